//! What a trace is made of.

use ponens_semantics::language::JudgmentId;
use ponens_semantics::plan::ClauseId;
use ponens_semantics::print::{Mark, Phrase, Printer, Tree};
use ponens_semantics::term::{Span, Symbol, Term};

use crate::run::Outcome;

/// One entry of a trace.
#[non_exhaustive]
pub enum Entry<'e> {
    /// A small step.
    Step(Step),
    /// A judgment of an evaluation by big-step rules.
    Judgment(Concluded<'e>),
}

/// One step of a run.
pub struct Step {
    /// Its number, from 1.
    pub number: u64,
    /// The rule that rewrote the redex.
    pub rule: String,
    /// The congruence rules and productions above that rule, outermost first.
    pub above: Vec<ClauseId>,
    /// The parts of the state before it.
    pub before: Vec<Term>,
    /// Where the redex is in those; the path is empty if it is all of them.
    pub redex: Mark,
    /// The parts of the state after it.
    pub after: Vec<Term>,
    /// What the program has written since the last step that was shown.
    pub written: Vec<u8>,
    pub(crate) judgment: JudgmentId,
}

impl Step {
    /// What it changed in the stores of the state.
    pub fn changes(&self, printer: &Printer) -> Vec<Phrase> {
        printer.state_changes(self.judgment, &self.before, &self.after)
    }

    /// Its changes, and then what was written.
    pub(crate) fn effects(&self, printer: &Printer) -> Vec<Phrase> {
        let mut effects = self.changes(printer);
        if !self.written.is_empty() {
            let writes = printer.text("writes").then(Phrase::spaces(1));
            effects.push(writes.then(printer.term(&Term::text(&self.written))));
        }
        effects
    }
}

/// One judgment of an evaluation.
pub struct Concluded<'e> {
    /// Its number among those shown, from 1.
    pub number: u64,
    /// Its rule.
    pub rule: &'e str,
    /// How many judgments wait for it.
    pub depth: usize,
    /// Its phrase in the source.
    pub span: Option<Span>,
    pub(super) tree: &'e Tree<'e>,
    pub(super) at: usize,
    /// Each state that it threads: its name, what the last premise left, and what it leaves.
    pub(super) threaded: Vec<(Symbol, Term, Term)>,
}

impl Concluded<'_> {
    /// The judgment.
    pub fn judgment(&self, printer: &Printer) -> Phrase {
        self.tree.conclusion(printer, self.at)
    }

    /// What its rule changed in the state.
    pub fn changes(&self, printer: &Printer) -> Vec<Phrase> {
        let states = self.threaded.iter();
        states.flat_map(|(name, old, new)| printer.changes(name.as_str(), old, new)).collect()
    }
}

/// How a trace ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct End {
    /// The outcome of the run.
    pub outcome: Outcome,
    /// The steps taken or, for big-step rules, the judgments shown.
    pub count: u64,
    /// The last state of a run by small steps.
    pub state: Vec<Term>,
    /// What the program wrote that is in no entry.
    pub output: Vec<u8>,
}
