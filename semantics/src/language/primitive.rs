//! What a primitive is: a function on terms, written in Rust, that a language's rules may call.

use super::Grammar;
use super::host::Host;
use crate::limit::Limit;
use crate::term::Term;

/// What a primitive may consult.
pub struct Surroundings<'a> {
    /// The language's grammar, for its binding structure.
    pub grammar: &'a Grammar,
    /// The outside world. Only a primitive with [`Primitive::effect`] touches it.
    pub host: &'a mut dyn Host,
}

/// A primitive's result; `None` where it is undefined or, for a condition, false.
pub type Applied = Result<Option<Term>, Limit>;

/// What a condition gives.
#[inline]
pub fn holds(condition: bool) -> Applied {
    Ok(condition.then_some(Term::EMPTY))
}

/// How much of an argument must be known before a primitive can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// Nothing: it is only passed on.
    Nothing,
    /// Its outermost form; for a sequence, its length.
    Spine,
    /// As much as is known so far, with unknowns treated as constants.
    SoFar,
    /// All of it.
    Whole,
}

/// Whether a result is one that a primitive may give for some arguments.
pub type Admits = fn(&Grammar, &[Term], &Term) -> bool;

/// A function on terms, written in Rust. It never calls a judgment.
#[derive(Debug)]
pub struct Primitive {
    /// What rules call it.
    pub name: &'static str,
    /// The sorts of its arguments, by metavariable, such as `int`, `numtype` or `val*`. A capital
    /// letter after `'` is any sort, the same at each place: `'A*`, `{'K |-> 'V}`.
    pub parameters: &'static [&'static str],
    /// The sort of its result; `None` for a condition.
    pub result: Option<&'static str>,
    /// How it prints, with `{0}`, `{1}`, … for its arguments; empty for `name(…)`.
    pub printed: &'static str,
    /// Its line in the manual.
    pub doc: &'static str,
    /// What it needs of each argument; [`Demand::Whole`] for those not listed.
    pub demands: &'static [Demand],
    /// Whether it reads or writes the outside world, so that it must run exactly once.
    pub effect: bool,
    /// Computes it.
    pub apply: fn(&mut Surroundings<'_>, &[Term]) -> Applied,
    /// For one that chooses among several right results: which are right.
    pub admits: Option<Admits>,
    /// What the search does with it beyond applying it. Only the kernel's own have a role.
    pub role: Role,
}

/// The kernel's primitives that the search can run backwards, or that steer it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// None of them.
    Plain,
    /// A look-up, which can choose its key.
    Lookup,
    /// `∈`, which can choose its element.
    Member,
    /// A length, which can make a sequence of unknowns.
    Length,
    /// Substitution, which the generator can undo.
    Substitute,
    /// `generalise`, which only the search can compute.
    Generalise,
    /// A condition of guides, which holds always outside the generator.
    Guide,
}

impl Primitive {
    /// The usual values of the fields, for `..Primitive::PURE`.
    pub const PURE: Primitive = Primitive {
        name: "",
        parameters: &[],
        result: None,
        printed: "",
        doc: "",
        demands: &[],
        effect: false,
        apply: |_, _| Ok(None),
        admits: None,
        role: Role::Plain,
    };
}
