//! The derivations of a source: the typing of each program in it, or the run of its one program.

use ponens_semantics::derivation::Derivation;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use crate::error::Error;
use crate::run::{Launch, Outcome, Transcript};
use crate::session::{Program, Session, Source};

/// What to derive.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeriveOptions {
    /// The run, and not the typing.
    pub evaluation: bool,
    /// The typing of the expansion of each derived form, and not of the form.
    pub expanded: bool,
    /// How the program is started.
    pub launch: Launch,
}

/// What was derived.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Derived {
    /// The derivations.
    pub derivations: Vec<Derivation>,
    /// The text that their spans refer to.
    pub text: String,
    /// For typing: each program, with its type.
    pub typed: Vec<(Program, Term)>,
    /// For a run: how it ended.
    pub outcome: Option<Outcome>,
    /// For a run: its standard output.
    pub output: Vec<u8>,
}

impl Session {
    /// Derives what `options` ask of `source`. A run that reaches a limit is an error, unless the
    /// budget gives `fuel`: then its first steps are the answer.
    pub fn derive_source(
        &self,
        source: &Source,
        options: &DeriveOptions,
        host: &mut dyn Host,
    ) -> Result<Derived, Error> {
        if !options.evaluation {
            return self.derive_types(source, options);
        }
        let started = self.start(&self.program(source)?, &options.launch)?;
        let mut transcript = Transcript::new(host, &self.budget);
        match started.derive(&mut transcript) {
            (_, Outcome::Limit(reached)) if self.budget.fuel.is_none() => {
                Err(Error::Limit(reached))
            }
            (derivations, outcome) => Ok(Derived {
                derivations,
                text: started.program.file.text.clone(),
                typed: Vec::new(),
                outcome: Some(outcome),
                output: transcript.take(),
            }),
        }
    }

    fn derive_types(&self, source: &Source, options: &DeriveOptions) -> Result<Derived, Error> {
        let (mut derived, call) = (Derived::default(), &options.launch.invoke);
        for mut program in self.programs(source)? {
            if !call.is_empty() {
                let called = self.frontend.invoking(self.language(), program.term, call);
                program.term = called.map_err(Error::Usage)?;
            }
            let expanded = options.expanded.then(|| self.expand(&program)).transpose()?;
            let typing = self.derive(expanded.as_ref().unwrap_or(&program))?;
            derived.derivations.push(typing.derivation);
            derived.typed.push((program, typing.ty));
        }
        derived.text.extend(derived.typed.last().map(|(program, _)| program.file.text.as_str()));
        Ok(derived)
    }
}
