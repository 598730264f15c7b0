//! The plan: a language's rules compiled to flat clauses, which every engine runs.
//!
//! Conventions are expanded, metavariables are slots, nested calls are goals of their own, and goals
//! stand in an order in which their inputs are known. An iteration and a context each become a
//! relation of their own, so an engine needs to know only calls, primitives and matching.

use std::sync::Arc;

use crate::language::{Control, JudgmentId, Language, Place, Rule, SortId};
use crate::primitives::Primitive;
use crate::term::{Symbol, Term, View};

/// An index into [`Plan::relations`]. The first ones are the language's judgments, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(pub u32);

impl From<JudgmentId> for RelationId {
    fn from(judgment: JudgmentId) -> RelationId {
        RelationId(judgment.0)
    }
}

/// An index into [`Plan::clauses`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(pub u32);

/// An index into [`Clause::slots`].
pub type Slot = usize;

/// A compiled language. It holds terms, so each thread compiles its own.
#[derive(Debug)]
pub struct Plan {
    /// What it was compiled from.
    pub language: Arc<Language>,
    /// The rules in full, after the options and the state and exception conventions.
    pub rules: Vec<Arc<Rule>>,
    /// The relations.
    pub relations: Vec<Relation>,
    /// The clauses of all of them.
    pub clauses: Vec<Clause>,
    /// In a plan for generation: for a sort with a pool, the relation whose clauses give its members
    /// as their one output.
    pub pools: Vec<(SortId, RelationId)>,
}

/// Where a relation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelationKind {
    /// A judgment, with its inputs and its outputs each in the order of their positions.
    Judgment,
    /// A function or `:=`. The first clause that succeeds gives the one output.
    Function,
    /// An iteration. Its first clause is for empty sequences. The second takes their first elements
    /// and ends by calling itself on the rest. The iterated inputs are those that it waits for.
    Each,
    /// Splits its input into two outputs, a context and its filler, in every way. A clause either has
    /// its filler in its input pattern, or begins by calling such a relation on a slot of it.
    /// Conditions that mention the index are left to [`RelationKind::Index`].
    Split,
    /// Relates a context, as a term, to its index, which is an output if the productions determine
    /// it and a second input if not.
    Index,
    /// A pool of the generator.
    Pool,
}

/// A set of clauses with one signature.
#[derive(Debug)]
pub struct Relation {
    /// Its name, for messages.
    pub name: Symbol,
    /// Where it comes from.
    pub kind: RelationKind,
    /// The sorts of its inputs.
    pub inputs: Vec<SortId>,
    /// The sorts of its outputs.
    pub outputs: Vec<SortId>,
    /// How the search treats it. Here `waits` holds indices of `inputs`.
    pub control: Control,
    /// Its clauses, in the order they are tried.
    pub clauses: Vec<ClauseId>,
}

impl Relation {
    /// Whether it is a constant, such as an initial basis, that is worked out once.
    pub fn is_constant(&self) -> bool {
        self.control.memo && self.inputs.is_empty()
    }
}

/// A metavariable or a temporary.
#[derive(Clone, Debug)]
pub struct SlotInfo {
    /// The metavariable, unless it is a temporary.
    pub name: Option<Symbol>,
    /// The sort of what it holds: a sequence, if the metavariable is iterated.
    pub sort: SortId,
}

/// One rule, or one case of an iteration or context. The inputs are matched, the goals run in order,
/// and the outputs are built.
#[derive(Debug)]
pub struct Clause {
    /// What it concludes.
    pub relation: RelationId,
    /// The index in [`Plan::rules`] of the rule that it comes from; `None` in a pool.
    pub rule: Option<usize>,
    /// Its slots.
    pub slots: Vec<SlotInfo>,
    /// Matched against the inputs.
    pub inputs: Vec<Pattern>,
    /// Its goals.
    pub body: Vec<Goal>,
    /// Built for the outputs.
    pub outputs: Vec<Pattern>,
    /// Whether it builds a slot that nothing has set, which then becomes an unknown.
    pub infers: bool,
}

/// A term with slots. Matching sets the slots that are not yet set and compares the others, up to
/// the names of bound variables. Building reads them.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// Matches anything. Never built.
    Any,
    /// A slot, with the sort that matching must check if its position admits more.
    Slot(Slot, Option<SortId>),
    /// A constant, which may be or hold [`Term::hole`].
    Constant(Term),
    /// A constructor or record.
    Node(Symbol, Vec<Pattern>),
    /// A sequence. With several runs of unknown length it may match in several ways.
    Seq(Vec<Item>),
    /// A map with exactly these keys, which are in order.
    Map(Vec<(Term, Pattern)>),
}

/// A part of a sequence pattern.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// One element.
    One(Pattern),
    /// A run of elements: a [`Pattern::Slot`] of a sequence sort, or [`Pattern::Any`].
    Many(Pattern),
}

/// One step of a clause.
#[derive(Debug)]
pub struct Goal {
    /// What it does.
    pub kind: GoalKind,
    /// The index of the rule's premise that it comes from; `None` for the conclusion or a guide.
    pub premise: Option<usize>,
    /// Whether it works out part of the conclusion.
    pub concluding: bool,
    /// The premise or expression that it comes from.
    pub place: Place,
}

/// What a goal does.
#[derive(Debug)]
pub enum GoalKind {
    /// Builds the inputs, derives the relation, and matches its outputs.
    Call { relation: RelationId, inputs: Vec<Pattern>, outputs: Vec<Pattern> },
    /// Builds the arguments, applies the primitive, and matches its result. For a condition, the
    /// result is [`Pattern::Any`].
    Apply { primitive: &'static Primitive, args: Vec<Pattern>, result: Pattern },
    /// Builds `value` and matches `pattern` against it.
    Match { value: Pattern, pattern: Pattern },
    /// Builds `value`, and holds if `pattern`, whose slots are all set, does not match it. Here a
    /// [`Pattern::Any`] may stand anywhere.
    Differ { value: Pattern, pattern: Pattern },
    /// Builds `value`, and holds if it is of `sort` or, when `negated`, if it is not.
    Member { value: Pattern, sort: SortId, negated: bool },
}

impl Pattern {
    /// The same pattern, with the constructor or the sequence of a constant spelt out.
    pub fn unfolded(&self) -> Pattern {
        let Pattern::Constant(term) = self else { return self.clone() };
        let parts = term.children().cloned().map(Pattern::Constant);
        match term.view() {
            View::Node(head, _) => Pattern::Node(head, parts.collect()),
            View::Seq(_) => Pattern::Seq(parts.map(Item::One).collect()),
            _ => self.clone(),
        }
    }

    /// Calls `visit` on this pattern and each one inside it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Pattern)) {
        visit(self);
        match self {
            Pattern::Any | Pattern::Slot(..) | Pattern::Constant(_) => {}
            Pattern::Node(_, args) => args.iter().for_each(|arg| arg.walk(visit)),
            Pattern::Seq(items) => {
                items.iter().for_each(|(Item::One(item) | Item::Many(item))| item.walk(visit));
            }
            Pattern::Map(entries) => entries.iter().for_each(|(_, value)| value.walk(visit)),
        }
    }
}

impl GoalKind {
    /// The patterns that it builds, and those that it matches.
    pub(crate) fn sides(&self) -> (Vec<&Pattern>, &[Pattern]) {
        match self {
            GoalKind::Call { inputs, outputs, .. } => (inputs.iter().collect(), outputs),
            GoalKind::Apply { args, result, .. } => {
                (args.iter().collect(), std::slice::from_ref(result))
            }
            GoalKind::Match { value, pattern } => (vec![value], std::slice::from_ref(pattern)),
            GoalKind::Differ { value, pattern } => (vec![value, pattern], &[]),
            GoalKind::Member { value, .. } => (vec![value], &[]),
        }
    }

    /// All its patterns.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let (built, matched) = self.sides();
        built.into_iter().chain(matched)
    }
}

impl Plan {
    /// The rule that `clause` comes from.
    pub fn rule_of(&self, clause: ClauseId) -> Option<&Arc<Rule>> {
        Some(&self.rules[self[clause].rule?])
    }

    /// The name of that rule; empty for a clause that comes from none.
    pub fn rule_name(&self, clause: ClauseId) -> &str {
        self.rule_of(clause).map_or("", |rule| &rule.name)
    }

    /// The relations that `clause` calls, in order.
    pub fn calls(&self, clause: ClauseId) -> impl Iterator<Item = RelationId> {
        self[clause].body.iter().filter_map(|goal| match goal.kind {
            GoalKind::Call { relation, .. } => Some(relation),
            _ => None,
        })
    }

    /// The judgment, function or context that `relation` is, unless the compiler made it.
    pub fn judgment_of(&self, relation: RelationId) -> Option<JudgmentId> {
        ((relation.0 as usize) < self.language.judgments.len()).then_some(JudgmentId(relation.0))
    }

    /// The judgment that `relation` is, if derivations show it with a bar of its own: it is no
    /// function or context, and is not `hidden`.
    pub fn shown_judgment(&self, relation: RelationId) -> Option<JudgmentId> {
        let is_proper = self[relation].kind == RelationKind::Judgment;
        self.judgment_of(relation).filter(|own| is_proper && !self.language[*own].hidden)
    }
}

impl std::ops::Index<RelationId> for Plan {
    type Output = Relation;

    #[inline]
    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }
}

impl std::ops::Index<ClauseId> for Plan {
    type Output = Clause;

    #[inline]
    fn index(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.0 as usize]
    }
}
