//! How far a question may go, and how its answer is set.

use ponens_semantics::limit::Limits;

/// The stated limits of a question. To bound time or memory, see [`super::Session::stop_when`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// The steps of a run, if not the usual for the question. Giving them turns cycle detection off.
    pub fuel: Option<u64>,
    /// The rules tried in one search.
    pub inferences: u64,
    /// The depth of a derivation or context.
    pub depth: u64,
    /// The parts of an inferred term.
    pub parts: u64,
    /// The judgments of a printed derivation.
    pub nodes: u64,
    /// The bytes of an answer, or of what a program writes.
    pub output: u64,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            fuel: None,
            inferences: 20_000_000,
            depth: 2_000_000,
            parts: Limits::USUAL.parts,
            nodes: 200_000,
            output: 256 << 20,
        }
    }
}

impl Budget {
    /// The steps of a run whose steps are not printed.
    pub(crate) const RUN: u64 = 200_000_000;
    /// The judgments of an evaluation by big-step rules, of which a turn of a loop takes dozens.
    pub(crate) const EVALUATION: u64 = 500_000_000;
    /// The steps of a run whose steps are printed.
    pub(crate) const TRACE: u64 = 100_000;

    /// The engines' limits, with this many steps unless `fuel` says otherwise.
    pub(crate) fn limits(&self, steps: u64) -> Limits {
        let Budget { inferences, depth, parts, .. } = *self;
        Limits { steps: self.fuel.unwrap_or(steps), inferences, depth, parts }
    }
}

/// How text is set.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Style {
    /// Whether it is coloured.
    pub colour: bool,
    /// Whether it avoids Unicode.
    pub ascii: bool,
    /// The columns of a line.
    pub width: usize,
    /// Whether large terms are printed whole.
    pub full: bool,
}

impl Default for Style {
    fn default() -> Style {
        Style { colour: false, ascii: false, width: 100, full: false }
    }
}
