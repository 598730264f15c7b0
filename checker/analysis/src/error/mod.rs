//! Why a question has no answer.

mod diagnostic;
mod reached;

use std::fmt;

use ponens_rules::catalog::LoadError;
use ponens_semantics::limit::Limit;
use ponens_semantics::mistake::Mistake;

pub use diagnostic::{Diagnostic, Explanation, Finding};
pub use reached::{Bound, Reached};

/// Why a question has no answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// What was asked makes no sense for this language.
    Usage(String),
    /// A file cannot be read or written.
    Io(String),
    /// The text is not a program.
    Syntax(Box<Diagnostic>),
    /// The program uses a feature outside the language.
    Unsupported(Box<Diagnostic>),
    /// The rules have mistakes.
    Rules(Vec<Mistake>),
    /// The program has no type.
    IllTyped(Box<Diagnostic>),
    /// A stated limit was reached.
    Limit(Reached),
    /// Whatever was reading the output has gone.
    Closed,
}

impl Error {
    /// What JSON calls it.
    pub fn kind(&self) -> &'static str {
        match self {
            Error::Usage(_) => "usage",
            Error::Io(_) | Error::Closed => "io",
            Error::Syntax(_) => "syntax",
            Error::Unsupported(_) => "unsupported",
            Error::Rules(_) => "rules",
            Error::IllTyped(_) => "ill-typed",
            Error::Limit(_) => "limit",
        }
    }

    /// What to tell the user.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        match self {
            Error::Usage(message) | Error::Io(message) => vec![Diagnostic::error(message)],
            Error::Syntax(why) | Error::Unsupported(why) | Error::IllTyped(why) => {
                vec![(**why).clone()]
            }
            Error::Rules(mistakes) => mistakes.iter().map(Diagnostic::from).collect(),
            Error::Limit(reached) => vec![Diagnostic::error(reached.to_string())],
            Error::Closed => Vec::new(),
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::Limit(limit.into())
    }
}

impl From<LoadError> for Error {
    fn from(error: LoadError) -> Error {
        match error {
            LoadError::Mistakes(mistakes) => Error::Rules(mistakes),
            LoadError::Unreadable { .. } => Error::Io(error.to_string()),
            LoadError::Unknown { .. } => Error::Usage(error.to_string()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<String> = self.diagnostics().iter().map(Diagnostic::to_string).collect();
        f.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for Error {}
