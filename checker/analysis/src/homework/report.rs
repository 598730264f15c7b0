//! What checking a derivation finds.

use ponens_semantics::term::Span;
use serde::Serialize;

use crate::error::{Diagnostic, Error};

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// The line cannot be read.
    Syntax,
    /// A `?` has not been filled in.
    Blank,
    /// The rule named does not exist, or concludes nothing of this form.
    WrongRule,
    /// The rule has a premise that is not written.
    MissingPremise,
    /// A premise is written that the rule does not have.
    ExtraPremise,
    /// A metavariable of the rule would have to be two things at once.
    Metavariable,
    /// A term is not the one that the rule gives or needs there.
    Mismatch,
    /// A side condition is false.
    SideCondition,
    /// A step of a run does not start where the one before it ends.
    Chain,
    /// It does not prove what was set.
    Goal,
    /// Checking the step reached a limit.
    Limit,
}

/// Something wrong in a derivation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The line of the step, counted from 1.
    pub line: usize,
    /// The part of that step at fault.
    #[serde(skip)]
    pub span: Span,
    /// What kind of fault it is.
    pub kind: FaultKind,
    /// What is wrong.
    pub message: String,
    /// The lines of the other steps that it disagrees with.
    pub related: Vec<usize>,
}

/// What a derivation comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every step is right, and it proves what was set.
    Correct,
    /// Nothing was found wrong, but a step could not be checked within the limits.
    Limit,
    /// Something in it is wrong or missing.
    Wrong,
    /// Some of it cannot be read.
    Unreadable,
}

/// The result of checking a derivation.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many steps it has.
    pub steps: usize,
    /// How many were checked and found right, given their premises.
    pub correct_steps: usize,
    /// What is wrong, in the order of the lines.
    pub faults: Vec<Fault>,
}

impl Report {
    /// What its worst fault makes it.
    pub fn verdict(&self) -> Verdict {
        let of_fault = |fault: &Fault| match fault.kind {
            FaultKind::Syntax => Verdict::Unreadable,
            FaultKind::Limit => Verdict::Limit,
            _ => Verdict::Wrong,
        };
        self.faults.iter().map(of_fault).max().unwrap_or(Verdict::Correct)
    }
}

/// The report on a file that could not be checked at all.
impl From<&Error> for Report {
    fn from(error: &Error) -> Report {
        let kind =
            if matches!(error, Error::Limit(_)) { FaultKind::Limit } else { FaultKind::Syntax };
        let fault = |diagnostic: Diagnostic| {
            let line = diagnostic.place.map_or(1, |(file, span)| file.position(span.start).0);
            Fault {
                line,
                span: Span::default(),
                kind,
                message: diagnostic.message,
                related: Vec::new(),
            }
        };
        Report { faults: error.diagnostics().into_iter().map(fault).collect(), ..Report::default() }
    }
}
