//! A limit that was reached, and the setting that raises it.

use std::fmt;

use ponens_semantics::limit::Limit;

use crate::prose::counted;

/// A limit that a user can raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// The steps of a run.
    Steps,
    /// The rules tried in one search.
    Inferences,
    /// The depth of a derivation or a context.
    Depth,
    /// The parts of an inferred term.
    Parts,
    /// The judgments of a printed derivation.
    Nodes,
    /// The bytes of an input.
    Input,
    /// The bytes written.
    Output,
    /// The memory in use.
    Memory,
    /// The time taken.
    Time,
}

impl Bound {
    /// The flag of `ponens` that raises it.
    fn flag(self) -> &'static str {
        match self {
            Bound::Steps => "--fuel",
            Bound::Inferences => "--max-inferences",
            Bound::Depth => "--max-depth",
            Bound::Parts => "--max-parts",
            Bound::Nodes => "--max-nodes",
            Bound::Input => "--max-input",
            Bound::Output => "--max-output",
            Bound::Memory => "--max-memory",
            Bound::Time => "--max-seconds",
        }
    }
}

/// A limit that was reached. It is never a verdict on the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached {
    /// What happened.
    pub message: String,
    /// Which limit it was, if it can be raised.
    pub bound: Option<Bound>,
}

impl Reached {
    /// A limit in these words.
    pub fn new(message: impl Into<String>, bound: impl Into<Option<Bound>>) -> Reached {
        Reached { message: message.into(), bound: bound.into() }
    }

    /// A derivation has more judgments than are printed.
    pub(crate) fn nodes(most: u64) -> Reached {
        Reached::new(format!("the derivation reached the limit of {most} judgments"), Bound::Nodes)
    }

    /// A run comes back to a state after this many steps.
    pub(crate) fn cycle(length: u64) -> Reached {
        let steps = if length == 1 { "step".to_owned() } else { counted(length, "step") };
        let message =
            format!("the run repeats its state every {steps}, which is taken as its limit");
        Reached::new(message, Bound::Steps)
    }
}

impl From<Limit> for Reached {
    fn from(limit: Limit) -> Reached {
        let in_mib =
            |what: &str, most: u64| format!("{what} reached the limit of {} MiB", most >> 20);
        match limit {
            Limit::Steps(_) => Reached::new(limit.to_string(), Bound::Steps),
            Limit::Inferences(_) => Reached::new(limit.to_string(), Bound::Inferences),
            Limit::Depth(_) => Reached::new(limit.to_string(), Bound::Depth),
            Limit::Parts(_) => Reached::new(limit.to_string(), Bound::Parts),
            Limit::Size(_) | Limit::Bits(_) => Reached::new(limit.to_string(), None),
            Limit::Output(most) => Reached::new(in_mib("the output", most), Bound::Output),
            Limit::Memory(most) => Reached::new(in_mib("the memory in use", most), Bound::Memory),
        }
    }
}

impl fmt::Display for Reached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.bound.iter().try_for_each(|bound| write!(f, "; {} raises it", bound.flag()))
    }
}
