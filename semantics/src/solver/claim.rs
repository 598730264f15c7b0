//! A step that a person wrote, and what the solver may have against it.

use crate::language::{JudgmentId, Metavariable, Place, SortId};
use crate::term::Term;

/// A judgment with a term in each position.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Claim {
    /// Which judgment.
    pub judgment: JudgmentId,
    /// The terms, which hold no unknowns.
    pub positions: Vec<Term>,
}

impl Claim {
    /// The claim that `judgment` holds of `positions`.
    pub fn new(judgment: JudgmentId, positions: Vec<Term>) -> Claim {
        Claim { judgment, positions }
    }
}

/// How freely the premises written are paired with the rule's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pairing {
    /// In the rule's order.
    InOrder,
    /// In any order.
    AnyOrder,
    /// In any order, going on where one of the rule's has no partner. It accepts no step, and serves
    /// to find which premise is missing.
    Lacking,
}

/// Where a term comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The conclusion written.
    Conclusion,
    /// The premise written with this index.
    Premise(usize),
    /// The part of the rule at this place.
    Rule(Place),
}

/// What is wrong with a step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Objection {
    /// A metavariable, or else a part that the rule computes, would have to be both terms.
    Clash(Option<Metavariable>, [(Term, Origin); 2]),
    /// The rule needs a term of this sort.
    Sort(SortId, (Term, Origin)),
    /// The rule needs a term of another form.
    Form((Term, Origin)),
    /// A side condition is false, or an expression is undefined.
    Condition,
    /// No premise is written for one of the rule's.
    Missing,
    /// The premise with this index is of another judgment than the rule's.
    Foreign(usize),
    /// The rule has no use for the premise with this index.
    Extra(usize),
}

/// Why a step is no instance of a clause, by the attempt that got furthest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rejection {
    /// What is wrong.
    pub objection: Objection,
    /// The part of the rule concerned; `None` for its conclusion, or for all of it.
    pub place: Option<Place>,
    /// How far the attempt got; 0 if not even the inputs of the conclusion fit.
    pub progress: usize,
}
