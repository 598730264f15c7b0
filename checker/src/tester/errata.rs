//! The mistakes found in the sources, searched for with [`Settings`].

use std::sync::Arc;

use ponens_analysis::tester::{self, Demonstration, Error, Report, Subject};
use ponens_semantics::language::Patch;

use super::settings::Settings;

/// A mistake in a source, or a variant of the rules, with the language that declares it.
#[derive(Clone)]
pub struct Erratum {
    /// What the rules say about it.
    pub patch: Arc<Patch>,
    declared: tester::Erratum,
}

impl Erratum {
    fn new(declared: tester::Erratum) -> Erratum {
        Erratum { patch: declared.patch.clone(), declared }
    }

    /// It with its `patch` as that is now, since a caller may have replaced it.
    fn current(&self) -> tester::Erratum {
        let mut erratum = self.declared.clone();
        erratum.patch = self.patch.clone();
        erratum
    }

    /// The errata and variants of every built-in language, each under the first that has it.
    pub fn built_in() -> Result<Vec<Erratum>, Error> {
        Ok(tester::Erratum::built_in()?.into_iter().map(Erratum::new).collect())
    }

    /// Those of one language.
    pub fn of(subject: &Subject) -> impl Iterator<Item = Erratum> {
        tester::Erratum::of(subject).map(Erratum::new)
    }

    /// The language to which `--as-printed` applies it.
    pub fn language(&self) -> &str {
        self.declared.language()
    }

    /// Whether it has a patch.
    pub fn can_run(&self) -> bool {
        self.patch.can_run()
    }

    /// The property that the tester finds broken, if there is one.
    pub fn breaks(&self) -> Option<&str> {
        self.patch.breaks.as_deref().filter(|_| self.can_run())
    }

    /// Looks for it among random programs, as its `found_by` says. The witness plays no part.
    pub fn search(&self, settings: &Settings) -> Result<Report, Error> {
        self.current().search(&settings.options(), settings)
    }

    /// Runs its witness, if it has one.
    pub fn demonstrate(&self) -> Result<Option<Demonstration>, Error> {
        self.current().demonstrate()
    }
}
