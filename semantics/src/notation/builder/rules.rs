//! The calls that declare judgments, rules and the soundness statement.

use std::panic::Location;

use super::draft::{self, push};
use super::{Builder, Expression, Formula};
use crate::language::Phase;

/// A judgment. [`of`](Self::of) gives an instance of it, and the other methods add to its declaration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct JudgmentHandle<'b> {
    builder: &'b Builder,
    index: usize,
}

/// A rule that has no conclusion yet.
#[derive(Debug)]
#[non_exhaustive]
#[must_use = "a rule needs a conclusion"]
pub struct RuleHandle<'b> {
    builder: &'b Builder,
    index: usize,
}

/// The soundness statement: which judgment plays which part. Its methods are named as the fields of
/// [`Soundness`](crate::language::Soundness) are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SoundnessHandle<'b> {
    builder: &'b Builder,
}

/// Judgments and rules.
impl Builder {
    /// Declares a judgment by its printed form, such as `"Γ ⊢ e : τ"`. The metavariables in the form
    /// are its positions, from left to right. All are inputs until [`out`](JudgmentHandle::out) says
    /// otherwise.
    #[track_caller]
    pub fn judgment(&self, name: &str, form: &str) -> JudgmentHandle<'_> {
        let judgment = draft::Judgment {
            name: name.to_owned(),
            form: form.to_owned(),
            outputs: Vec::new(),
            phase: Phase::Static,
            hidden: false,
            caller: Location::caller(),
        };
        let index = push(&mut self.draft.borrow_mut().judgments, judgment);
        JudgmentHandle { builder: self, index }
    }

    /// Starts the rule called `name`. Rules are tried in the order in which they are started.
    #[track_caller]
    pub fn rule(&self, name: &str) -> RuleHandle<'_> {
        let (name, caller) = (name.to_owned(), Location::caller());
        let rule = draft::Rule { name, premises: Vec::new(), conclusion: None, caller };
        RuleHandle { builder: self, index: push(&mut self.draft.borrow_mut().rules, rule) }
    }

    /// The soundness statement, which says how programs are typed, run and tested.
    pub fn soundness(&self) -> SoundnessHandle<'_> {
        SoundnessHandle { builder: self }
    }
}

impl<'b> JudgmentHandle<'b> {
    /// The judgment with `args` in its positions, in the order of its form.
    #[track_caller]
    pub fn of(self, args: impl IntoIterator<Item = Expression<'b>>) -> Formula<'b> {
        let args = self.builder.indices(args);
        self.builder.formula(draft::Formula::Holds { judgment: self.index, args })
    }

    /// Makes an output of the position that the form spells `position`. Call it once for each output.
    #[track_caller]
    pub fn out(self, position: &str) -> Self {
        let output = (position.to_owned(), Location::caller());
        self.change(|judgment| judgment.outputs.push(output))
    }

    /// Sets the phase of the judgment and of its rules, which is otherwise [`Phase::Static`].
    pub fn phase(self, phase: Phase) -> Self {
        self.change(|judgment| judgment.phase = phase)
    }

    /// Leaves its inferences out of printed derivations.
    pub fn hidden(self) -> Self {
        self.change(|judgment| judgment.hidden = true)
    }

    fn change(self, change: impl FnOnce(&mut draft::Judgment)) -> Self {
        change(&mut self.builder.draft.borrow_mut().judgments[self.index]);
        self
    }
}

impl<'b> RuleHandle<'b> {
    /// Adds a premise or a side condition.
    #[track_caller]
    pub fn premise(self, premise: Formula<'b>) -> Self {
        if self.builder.owns(premise.builder) {
            self.builder.draft.borrow_mut().rules[self.index].premises.push(premise.index);
        }
        self
    }

    /// Ends the rule with its conclusion, an instance of a judgment.
    #[track_caller]
    pub fn conclude(self, conclusion: Formula<'b>) {
        if self.builder.owns(conclusion.builder) {
            self.builder.draft.borrow_mut().rules[self.index].conclusion = Some(conclusion.index);
        }
    }
}

macro_rules! roles {
    ($($(#[$doc:meta])* $method:ident => $keyword:literal,)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $method(self, judgment: JudgmentHandle<'b>) -> Self {
            if self.builder.owns(judgment.builder) {
                let role = ($keyword, judgment.index, Location::caller());
                self.builder.draft.borrow_mut().roles.push(role);
            }
            self
        }
    )*};
}

impl<'b> SoundnessHandle<'b> {
    roles! {
        /// Types a whole program: the program in, its type out.
        program => "program",
        /// Gives a program's first state. Without it, the program is its own first state.
        start => "start",
        /// Takes a small step: the state's parts in, and those of the next state out.
        step => "step",
        /// Evaluates by big steps, in place of `step`: the state's parts in, a result out.
        evaluate => "evaluate",
        /// Says how a run has ended: a last state or a result in, and an `outcome` out, such as
        /// `b.built_in("value", [v])`. The notation calls it `final`.
        finished => "final",
        /// Types a state, for preservation: its parts and the program's type, all inputs.
        state => "state",
        /// Types what `evaluate` gives, in place of `state`: the result and the type, all inputs.
        result => "result",
    }

    /// Claims that no state has two different next states.
    pub fn deterministic(self) -> Self {
        self.builder.draft.borrow_mut().deterministic = true;
        self
    }
}
