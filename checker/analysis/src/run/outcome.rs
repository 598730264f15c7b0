//! How a run ended.

use std::fmt;

use crate::error::{Diagnostic, Reached};

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// With this value, as the language prints it.
    Value(String),
    /// With this exception.
    Exception(String),
    /// In a trap.
    Trap,
    /// In failure.
    Failure,
    /// In a state that is not final and takes no step.
    Stuck(Box<Diagnostic>),
    /// At a limit.
    Limit(Reached),
}

impl Outcome {
    /// What JSON calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Exception(_) => "exception",
            Outcome::Trap => "trap",
            Outcome::Failure => "failure",
            Outcome::Stuck(_) => "stuck",
            Outcome::Limit(_) => "limit",
        }
    }

    /// What there is to say beyond the line that it prints as.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        match self {
            Outcome::Stuck(why) => Some((**why).clone()),
            Outcome::Limit(reached) => Some(Diagnostic::error(reached.to_string())),
            _ => None,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Value(value) => f.write_str(value),
            Outcome::Exception(exception) => write!(f, "uncaught exception {exception}"),
            _ => f.write_str(self.name()),
        }
    }
}
