//! The language under test, with the changes made to it, and why one cannot be tested.

use std::path::Path;
use std::sync::Arc;

use ponens_rules::catalog::{self, LoadError, Loaded};
use ponens_rules::frontend::Frontend;
use ponens_semantics::concrete::program_sort;
use ponens_semantics::language::{Language, SortId};
use ponens_semantics::mistake::Mistake;
use ponens_semantics::plan::Plan;

use crate::session::rules::{apply_patch, no_such_rule};

/// Why the tester could not start or finish. None of these is a verdict on the rules.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The language could not be loaded.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// Its rules do not compile.
    #[error("{}", .0.iter().map(Mistake::to_string).collect::<Vec<_>>().join("\n"))]
    Rules(Vec<Mistake>),
    /// What was asked for makes no sense.
    #[error("{0}")]
    Usage(String),
    /// A file could not be read or written.
    #[error("{path}: {reason}")]
    File {
        /// The file.
        path: String,
        /// What went wrong.
        reason: String,
    },
}

impl Error {
    /// That the file at `path` could not be read or written.
    pub fn file(path: &Path, reason: impl ToString) -> Error {
        Error::File { path: path.display().to_string(), reason: reason.to_string() }
    }
}

impl From<Error> for crate::error::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Load(error) => error.into(),
            Error::Rules(mistakes) => Self::Rules(mistakes),
            Error::Usage(message) => Self::Usage(message),
            Error::File { .. } => Self::Io(error.to_string()),
        }
    }
}

/// A language to test. Cloning is cheap.
#[derive(Clone)]
pub struct Subject {
    /// What a command line calls it.
    pub(crate) name: String,
    pub(crate) language: Arc<Language>,
    /// The language before any change was made to it.
    pub(crate) original: Arc<Language>,
    pub(crate) frontend: &'static dyn Frontend,
    pub(crate) without: Vec<String>,
    pub(crate) as_printed: Vec<String>,
}

impl Subject {
    /// A built-in language by its name, or a user's by the path of its `.rules` file.
    pub fn load(name_or_path: &str) -> Result<Subject, Error> {
        Ok(Subject { name: name_or_path.to_owned(), ..catalog::load(name_or_path)?.into() })
    }

    /// What a command line calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How its programs are read and written.
    pub fn frontend(&self) -> &'static dyn Frontend {
        self.frontend
    }

    /// The suffix of its programs' files.
    pub fn extension(&self) -> &str {
        self.language.extension.as_deref().unwrap_or(self.frontend.extension())
    }

    /// Its rules, as changed.
    pub fn language(&self) -> &Language {
        &self.language
    }

    /// Drops the rule called `name`.
    pub fn without(mut self, name: &str) -> Result<Subject, Error> {
        if self.without.iter().any(|gone| gone == name) {
            return Ok(self);
        }
        if !Arc::make_mut(&mut self.language).drop_rule(name) {
            return Err(Error::Usage(no_such_rule(&self.language, name)));
        }
        self.without.push(name.to_owned());
        Ok(self)
    }

    /// Applies the erratum or variant called `id`.
    pub fn as_printed(mut self, id: &str) -> Result<Subject, Error> {
        apply_patch(Arc::make_mut(&mut self.language), id).map_err(Error::Usage)?;
        self.as_printed.push(id.to_owned());
        Ok(self)
    }

    pub(crate) fn is_changed(&self) -> bool {
        !Arc::ptr_eq(&self.language, &self.original)
    }

    /// The same language without its changes.
    pub(crate) fn unchanged(&self) -> Subject {
        let (without, as_printed) = Default::default();
        Subject { language: self.original.clone(), without, as_printed, ..self.clone() }
    }

    /// Its rules compiled to run forwards. Each thread needs its own.
    pub(crate) fn plan(&self) -> Result<Plan, Error> {
        let claim = &self.language.soundness;
        let lines = [
            ("program", claim.program),
            ("start", claim.start.or(self.language.runs_programs_as_they_are())),
            ("step", claim.step.or(claim.evaluate)),
            ("final", claim.finished),
        ];
        if let Some((line, _)) = lines.iter().find(|(_, judgment)| judgment.is_none()) {
            return Err(self.lacks(line));
        }
        Plan::compile(self.language.clone()).map_err(Error::Rules)
    }

    /// Its rules compiled to run backwards.
    pub(crate) fn generation_plan(&self) -> Result<Plan, Error> {
        Plan::compile_for_generation(self.language.clone()).map_err(Error::Rules)
    }

    pub(crate) fn lacks(&self, line: &str) -> Error {
        let name = &self.name;
        Error::Usage(format!("the soundness statement of {name} has no `{line}` line"))
    }

    /// The sort of its programs.
    pub(crate) fn program_sort(&self) -> SortId {
        program_sort(&self.language).unwrap_or(SortId::ANY)
    }
}

impl From<Loaded> for Subject {
    fn from(Loaded { language, frontend }: Loaded) -> Subject {
        let (name, language) = (language.name.clone(), Arc::new(language));
        let (without, as_printed) = Default::default();
        Subject { name, original: language.clone(), language, frontend, without, as_printed }
    }
}
