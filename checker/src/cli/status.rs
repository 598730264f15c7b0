//! Exit statuses.

use ponens_analysis::homework::Verdict;
use ponens_analysis::{Error, Outcome};

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The judgment holds, or the run gave a value.
    Holds = 0,
    /// It does not.
    Fails = 1,
    /// The command, its input or its output is at fault.
    Unusable = 2,
    /// A stated limit was reached.
    Limit = 3,
    /// Ctrl-C ended a campaign before it found anything.
    Interrupted = 130,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Status {
        match error {
            Error::Closed => Status::Holds,
            Error::IllTyped(_) => Status::Fails,
            Error::Limit(_) => Status::Limit,
            _ => Status::Unusable,
        }
    }
}

impl From<&Outcome> for Status {
    fn from(outcome: &Outcome) -> Status {
        match outcome {
            Outcome::Value(_) => Status::Holds,
            Outcome::Limit(_) => Status::Limit,
            _ => Status::Fails,
        }
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Status {
        match verdict {
            Verdict::Correct => Status::Holds,
            Verdict::Unreadable => Status::Unusable,
            Verdict::Limit => Status::Limit,
            _ => Status::Fails,
        }
    }
}
