//! What a builder has been told, unchecked. Its parts refer to one another by index.

use std::panic::Location;

use crate::language::{Associativity, Comparison, Phase};
use crate::term::Symbol;

/// The call that said something.
pub(super) type Caller = &'static Location<'static>;

#[derive(Default)]
pub(super) struct Draft {
    pub sorts: Vec<Sort>,
    pub constructors: Vec<Constructor>,
    pub judgments: Vec<Judgment>,
    pub expressions: Vec<Expression>,
    pub formulas: Vec<(Formula, Caller)>,
    pub rules: Vec<Rule>,
    /// The lines of the soundness statement: each one's keyword and judgment.
    pub roles: Vec<(&'static str, usize, Caller)>,
    pub deterministic: bool,
    /// Handles used where they make no sense. After one, indices may be placeholders, so nothing else
    /// is checked.
    pub misuses: Vec<(Caller, String)>,
}

#[derive(Clone, Copy)]
pub(super) struct Metavariable {
    pub name: Symbol,
    pub sort: usize,
}

pub(super) struct Sort {
    /// Its metavariables. There is at least one.
    pub names: Vec<(Symbol, Caller)>,
    pub shape: Shape,
    pub inferred: bool,
}

pub(super) enum Shape {
    Names,
    Integers,
    Map { key: Metavariable, value: Metavariable, entry: String },
    Union(Vec<(Alternative, Caller)>),
}

pub(super) enum Alternative {
    /// The declaration of a constructor.
    Constructor(usize),
    /// A constructor of another sort, over arguments that may be narrower.
    Narrowed(Symbol, Vec<Metavariable>),
    Sort(Metavariable),
}

pub(super) struct Constructor {
    pub name: Symbol,
    pub parameters: Vec<Metavariable>,
    pub attributes: Vec<(Attribute, Caller)>,
}

pub(super) enum Attribute {
    Prints(String),
    Precedence(u8, Associativity),
    Variable,
    Binds { name: Symbol, scope: Symbol },
}

pub(super) struct Judgment {
    pub name: String,
    pub form: String,
    pub outputs: Vec<(String, Caller)>,
    pub phase: Phase,
    pub hidden: bool,
    pub caller: Caller,
}

pub(super) struct Expression {
    pub form: Form,
    pub depth: usize,
    pub caller: Caller,
}

#[derive(Clone)]
pub(super) enum Form {
    Metavariable(Metavariable),
    Integer(i64),
    /// A constructor or a primitive, with its arguments.
    Apply(Symbol, Vec<usize>),
    Operator(&'static str, [usize; 2]),
    Map(Vec<[usize; 2]>),
    /// The map and the key.
    Lookup([usize; 2]),
    /// The replacement, the name and the body.
    Substitute([usize; 3]),
}

impl Form {
    pub fn children(&self) -> &[usize] {
        match self {
            Form::Metavariable(_) | Form::Integer(_) => &[],
            Form::Apply(_, args) => args,
            Form::Operator(_, pair) | Form::Lookup(pair) => pair,
            Form::Map(entries) => entries.as_flattened(),
            Form::Substitute(parts) => parts,
        }
    }
}

pub(super) enum Formula {
    Holds { judgment: usize, args: Vec<usize> },
    Compare(Comparison, [usize; 2]),
    Is { subject: usize, sort: Metavariable, negated: bool },
}

pub(super) struct Rule {
    pub name: String,
    pub premises: Vec<usize>,
    pub conclusion: Option<usize>,
    pub caller: Caller,
}

/// Adds `item` to `items`, and gives its index.
pub(super) fn push<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}
