//! The mistakes found in the sources, and running their witnesses.

use std::sync::Arc;

use ponens_rules::catalog;
use ponens_semantics::language::Patch;
use serde::Serialize;

use super::agreement::{broken, run_both};
use super::explain::{describe_side, explain, explain_disagreement, why_ill_typed};
use super::options::Options;
use super::report::{Counterexample, Report};
use super::soundness::{Plans, Tester};
use super::subject::{Error, Subject};
use super::supervisor::Supervisor;

/// A mistake in a source, or a variant of the rules, with the language that declares it.
#[derive(Clone)]
pub struct Erratum {
    /// What the rules say about it.
    pub patch: Arc<Patch>,
    pub(crate) subject: Subject,
}

/// What an erratum's witness does.
#[derive(Clone, Debug, Serialize)]
pub struct Demonstration {
    /// What comes of it under the repaired rules.
    pub repaired: String,
    /// What comes of it under the printed ones, if they can be run.
    pub as_printed: Option<String>,
    /// The property that it breaks under the printed rules, with its trace.
    pub counterexample: Option<Counterexample>,
    /// Whether it is sound under the repaired rules and, under the printed ones, goes wrong in the way
    /// that the erratum says.
    pub confirmed: bool,
}

impl Erratum {
    /// The errata and variants of every built-in language, each under the first that has it.
    pub fn built_in() -> Result<Vec<Erratum>, Error> {
        let mut all: Vec<Erratum> = Vec::new();
        for name in catalog::names() {
            let new = |erratum: &Erratum| {
                let same = |old: &Erratum| old.patch.id == erratum.patch.id;
                !erratum.patch.erratum && erratum.patch.language == name || !all.iter().any(same)
            };
            let found: Vec<Erratum> = Erratum::of(&Subject::load(name)?).filter(new).collect();
            all.extend(found);
        }
        Ok(all)
    }

    /// Those of one language.
    pub fn of(subject: &Subject) -> impl Iterator<Item = Erratum> {
        let erratum =
            |patch: &Arc<Patch>| Erratum { patch: patch.clone(), subject: subject.clone() };
        subject.language.patches.iter().map(erratum)
    }

    /// The language to which `--as-printed` applies it.
    pub fn language(&self) -> &str {
        &self.subject.name
    }

    /// That language, without it.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// Whether it has a patch.
    pub fn can_run(&self) -> bool {
        self.patch.can_run()
    }

    /// The property that the tester finds broken, if there is one.
    pub fn breaks(&self) -> Option<&str> {
        self.patch.breaks.as_deref().filter(|_| self.can_run())
    }

    /// The one language that is tested, or the two that are compared; patched if `as_printed`.
    fn subjects(&self, as_printed: bool) -> Result<Vec<Subject>, Error> {
        let load = |name: &String| match *name == self.subject.language.name {
            true => Ok(self.subject.clone()),
            false => Subject::load(name),
        };
        let subjects = match &self.patch.found_by[..] {
            [command, first, second] if command == "agree" => vec![load(first)?, load(second)?],
            _ => vec![self.subject.clone()],
        };
        let id = &self.patch.id;
        let patch = |subject: Subject| match as_printed && subject.language.patch(id).is_some() {
            true => subject.as_printed(id),
            false => Ok(subject),
        };
        subjects.into_iter().map(patch).collect()
    }

    /// Looks for it among random programs, as its `found_by` says. The witness plays no part.
    pub fn search(&self, options: &Options, supervisor: &dyn Supervisor) -> Result<Report, Error> {
        match &self.subjects(true)?[..] {
            [first, second] => super::agree(first, second, options, supervisor),
            subjects => super::test(&subjects[0], options, supervisor),
        }
    }

    /// Runs its witness, if it has one.
    pub fn demonstrate(&self) -> Result<Option<Demonstration>, Error> {
        let Some(witness) = &self.patch.witness else { return Ok(None) };
        let (repaired, unsound) = self.run(witness, false)?;
        let printed = self.can_run().then(|| self.run(witness, true)).transpose()?;
        let (as_printed, counterexample) =
            printed.map_or((None, None), |(text, found)| (Some(text), found));
        let goes_wrong = match (self.breaks(), &as_printed) {
            (Some(property), _) => {
                counterexample.as_ref().is_some_and(|found| found.property == property)
            }
            (None, Some(as_printed)) => *as_printed != repaired,
            (None, None) => true,
        };
        let confirmed = unsound.is_none() && goes_wrong;
        Ok(Some(Demonstration { repaired, as_printed, counterexample, confirmed }))
    }

    /// What comes of the witness, in words, and the property that it breaks.
    fn run(
        &self,
        witness: &str,
        as_printed: bool,
    ) -> Result<(String, Option<Counterexample>), Error> {
        let subjects = self.subjects(as_printed)?;
        let plans = subjects.iter().map(Plans::new).collect::<Result<Vec<_>, _>>()?;
        let tester = |(subject, plans)| Tester::new(subject, plans, &Options::default());
        let mut testers: Vec<Tester<'_>> = subjects.iter().zip(&plans).map(tester).collect();
        let Subject { language, frontend, .. } = &subjects[0];
        let unreadable = |error: String| {
            Error::Usage(format!("the witness of {} cannot be read: {error}", self.patch.id))
        };
        let program =
            frontend.read(language, witness).map_err(|error| unreadable(error.to_string()))?;
        let program = frontend.invoking(language, program.clone(), &[]).unwrap_or(program);
        if let [first, second] = &mut testers[..]
            && let Some(sides) = run_both(first, second, &program)
        {
            let text = describe_side(second.subject, &sides[1]);
            let property = broken(&language.grammar, &sides);
            return Ok((
                text,
                property.and_then(|_| explain_disagreement(first, second, &program)),
            ));
        }
        let tester = &mut testers[0];
        let Some((typed, run)) = tester.try_program(&program) else {
            return Ok((format!("it is ill-typed\n{}", why_ill_typed(tester, &program)), None));
        };
        let found = run.fault().and_then(|_| explain(tester, &program));
        let text = match &found {
            Some(found) => format!("it breaks {}", found.property),
            None => describe_side(&subjects[0], &tester.side(typed)),
        };
        Ok((text, found))
    }
}
