//! Rules as they are printed. Names are resolved and sorts are checked, but nothing is rearranged.

use super::{JudgmentId, Phase, Place, SortId};
use crate::term::{Symbol, Term};

/// A rule, a function's equation, a context's production or a derived form.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name or number.
    pub name: String,
    /// For a rule made by a convention, which version of the printed rule it is.
    pub version: Option<String>,
    /// For such a rule, each level of options with whether this version has them.
    pub(crate) options: Vec<(u8, bool)>,
    /// The text that it comes from.
    pub source: String,
    /// The heading that it stands under.
    pub section: String,
    /// Its doc comment.
    pub doc: String,
    /// Why it differs from its source.
    pub departs: Option<String>,
    /// Its phase.
    pub phase: Phase,
    /// Whether it is written on a line, with `if`, and not around a bar.
    pub inline: bool,
    /// Whether the exception convention passes it by.
    pub arrests: bool,
    /// The rule that it is tried before.
    pub before: Option<String>,
    /// Its premises, in the order written.
    pub premises: Vec<Premise>,
    /// Its conclusion.
    pub conclusion: Statement,
    /// Where it is written.
    pub place: Place,
}

/// A judgment with an expression in each position.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Which judgment.
    pub judgment: JudgmentId,
    /// Which of its forms is written.
    pub form: usize,
    /// One for each position; `None` where the form leaves it out.
    pub args: Vec<Option<Expr>>,
}

/// A premise or side condition.
#[derive(Clone, Debug, PartialEq)]
pub struct Premise {
    /// What it says.
    pub kind: PremiseKind,
    /// Where it is written.
    pub place: Place,
}

/// What a premise says.
#[derive(Clone, Debug, PartialEq)]
pub enum PremiseKind {
    /// A judgment holds.
    Holds(Statement),
    /// Two expressions are related.
    Compare(Comparison, Expr, Expr),
    /// `e is v`, or `e isnot v`.
    Is { subject: Expr, sort: Metavariable, negated: bool },
    /// A primitive that is a condition.
    Condition(Symbol, Vec<Expr>),
    /// `(P Q)*`.
    Iterated(Vec<Premise>, Iteration),
    /// `⟨P⟩`, with the number of brackets.
    Optional(u8, Vec<Premise>),
    /// Nothing: where a mutant has lost a premise and the others keep their numbers.
    Omitted,
}

/// A relation between two expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `≠`
    Differ,
    /// `<`
    Less,
    /// `≤`
    AtMost,
    /// `>`
    Greater,
    /// `≥`
    AtLeast,
    /// `∈`
    In,
    /// `∉`
    NotIn,
}

impl Comparison {
    /// Its symbol, with a space on each side.
    pub(crate) fn spaced(self) -> &'static str {
        match self {
            Comparison::Equal => " = ",
            Comparison::Differ => " ≠ ",
            Comparison::Less => " < ",
            Comparison::AtMost => " ≤ ",
            Comparison::Greater => " > ",
            Comparison::AtLeast => " ≥ ",
            Comparison::In => " ∈ ",
            Comparison::NotIn => " ∉ ",
        }
    }
}

/// How often something repeats.
#[derive(Clone, Debug, PartialEq)]
pub enum Iteration {
    /// `*`
    Star,
    /// `?`
    Maybe,
    /// `^n`
    Times(Box<Expr>),
}

/// An occurrence of a metavariable. Within a rule, one spelling is one metavariable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Metavariable {
    /// As written, without iteration marks: `instr'`.
    pub name: Symbol,
    /// The sort of one element.
    pub sort: SortId,
}

/// An expression of a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// Its sort.
    pub sort: SortId,
    /// Where it is written.
    pub place: Place,
}

/// A constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// An integer.
    Int(i128),
    /// A floating-point number.
    Float(f64),
    /// A string.
    Text(Vec<u8>),
    /// An identifier.
    Name(Symbol),
}

impl Literal {
    pub(crate) fn term(&self) -> Term {
        match self {
            Literal::Int(value) => Term::big((*value).into()),
            Literal::Float(value) => Term::float(*value),
            Literal::Text(text) => Term::text(text),
            Literal::Name(name) => Term::name(*name),
        }
    }
}

/// An item of a sequence.
#[derive(Clone, Debug, PartialEq)]
pub struct SeqItem {
    /// The item.
    pub expr: Expr,
    /// Whether it is a sequence whose elements join in, and not one element.
    pub spliced: bool,
}

/// One step into a term.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// `.labels`: the record's constructor, and the field's index.
    Field(Symbol, usize),
    /// `[i]`
    Index(Expr),
    /// `(k)`
    Key(Expr),
}

/// What an update does at the end of its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// `[path = e]`
    Set,
    /// `[path += e]`: `e` is a sequence to append, or a map that overrides.
    Append,
    /// `C, field e`: `e` is a sequence to put first.
    Prepend,
}

/// What is applied to arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// A function defined by equations.
    Function(JudgmentId),
    /// A primitive.
    Primitive(Symbol),
}

/// The form of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `_`
    Wildcard,
    /// `e_1`. In `t*` it stands inside an [`ExprKind::Iterated`].
    Metavariable(Metavariable),
    /// A constant.
    Literal(Literal),
    /// A constructor with its arguments.
    Node(Symbol, Vec<Expr>),
    /// A sequence. A lone element where a sequence is expected is wrapped in one.
    Seq { items: Vec<SeqItem>, bracketed: bool },
    /// `e*`, `e?`, `e^n`: a sequence with an element for each turn.
    Iterated(Box<Expr>, Iteration),
    /// `{k ↦ v}`
    Map(Vec<(Expr, Expr)>),
    /// `{field e}`: the record's constructor, and the fields written, by index.
    Record(Symbol, Vec<(usize, Expr)>),
    /// `e.field`, `e[i]`, `e(k)`
    Select(Box<Expr>, Box<Selector>),
    /// `e[path = e']` and its kin.
    Update { subject: Box<Expr>, path: Vec<Selector>, change: Change, value: Box<Expr> },
    /// `f(e, e')`, and `|e|`, which is the primitive `length`.
    Call(Callee, Vec<Expr>),
    /// `e + e'`, with the operator as written.
    Operator(Symbol, Callee, Box<Expr>, Box<Expr>),
    /// `[replacement/name]body`
    Substitute { replacement: Box<Expr>, name: Box<Expr>, body: Box<Expr> },
    /// `B^k[e]`. Without a filler it is the inner context of a production, or the context as a term.
    Context {
        context: JudgmentId,
        name: Metavariable,
        index: Option<Box<Expr>>,
        filler: Option<Box<Expr>>,
    },
    /// `[_]` in a production, or `hole`.
    Hole,
    /// What stands here without and with the options of `level` brackets. `absent` is `None` for
    /// `⟨e⟩`, which is then a sequence of one element or none.
    Optional { level: u8, absent: Option<Box<Expr>>, present: Box<Expr> },
}
