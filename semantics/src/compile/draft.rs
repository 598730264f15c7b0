//! A clause before its steps are put in order and given directions.

use crate::language::{Place, SortId};
use crate::plan::{GoalKind, Item, Pattern, RelationId, Slot, SlotInfo};
use crate::term::{Symbol, Term};

/// The slots and steps of a rule, or of the body of an iteration.
#[derive(Default)]
pub(super) struct Draft {
    pub slots: Vec<DraftSlot>,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub(super) struct DraftSlot {
    pub origin: Origin,
    pub sort: SortId,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// A metavariable, with the number of its dimensions that are not iterated here.
    Named(Symbol, usize),
    Wildcard,
    /// The value of a nested expression, which only its own step can give.
    Temporary,
}

impl Draft {
    pub fn slot_infos(&self) -> Vec<SlotInfo> {
        let info = |slot: &DraftSlot| SlotInfo {
            name: if let Origin::Named(name, _) = slot.origin { Some(name) } else { None },
            sort: slot.sort,
        };
        self.slots.iter().map(info).collect()
    }
}

pub(super) struct Step {
    pub kind: StepKind,
    pub from: Source,
    pub place: Place,
}

/// Which part of a rule a step comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Source {
    pub premise: Option<usize>,
    pub concluding: bool,
    /// A guide names it, so it runs where it stands.
    pub pinned: bool,
    /// It works out what the premise before it is expected to give.
    pub expected: bool,
}

pub(super) enum StepKind {
    /// Has one direction. `ordered` goals keep their order among themselves.
    Directed {
        goal: GoalKind,
        ordered: bool,
    },
    Equal(Pattern, Pattern),
    /// `base + by = sum`.
    Offset {
        base: Pattern,
        by: Term,
        sum: Pattern,
    },
    /// `context[filler] = whole`.
    Context {
        split: RelationId,
        context: Pattern,
        filler: Pattern,
        whole: Pattern,
    },
    Each(Each),
}

pub(super) struct Each {
    pub body: Draft,
    pub links: Vec<Link>,
    /// The `n` of `^n`, and a link for a sequence of that length to drive it if nothing else does.
    pub count: Option<(Pattern, Link)>,
}

/// A slot of an iteration's body and the slot outside that it stands for.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub inner: Slot,
    pub outer: Slot,
    /// Whether the inner one is an element of the outer one, and not the same term.
    pub iterated: bool,
}

impl StepKind {
    pub fn is_ordered(&self) -> bool {
        match self {
            StepKind::Directed { ordered, .. } => *ordered,
            StepKind::Each(each) => each.body.steps.iter().any(|step| step.kind.is_ordered()),
            _ => false,
        }
    }
}

impl Pattern {
    /// Calls `visit` on each pattern inside this one, and then on this one.
    pub(super) fn rewrite(&mut self, visit: &mut dyn FnMut(&mut Pattern)) {
        match self {
            Pattern::Any | Pattern::Slot(..) | Pattern::Constant(_) => {}
            Pattern::Node(_, args) => args.iter_mut().for_each(|arg| arg.rewrite(visit)),
            Pattern::Seq(items) => {
                items
                    .iter_mut()
                    .for_each(|(Item::One(item) | Item::Many(item))| item.rewrite(visit));
            }
            Pattern::Map(entries) => entries.iter_mut().for_each(|(_, value)| value.rewrite(visit)),
        }
        visit(self);
    }

    /// The term that it is, if it has no slots or wildcards.
    pub fn constant(&self) -> Option<Term> {
        match self {
            Pattern::Any | Pattern::Slot(..) => None,
            Pattern::Constant(term) => Some(term.clone()),
            Pattern::Node(head, args) => Some(Term::spanned(
                *head,
                args.iter().map(Pattern::constant).collect::<Option<_>>()?,
                None,
            )),
            Pattern::Seq(items) => {
                let one =
                    |item: &Item| if let Item::One(one) = item { one.constant() } else { None };
                items.iter().map(one).collect::<Option<Vec<_>>>().map(Term::seq)
            }
            Pattern::Map(entries) => {
                let entry = |(key, value): &(Term, Pattern)| Some((key.clone(), value.constant()?));
                entries.iter().map(entry).collect::<Option<Vec<_>>>().map(Term::map)
            }
        }
    }

    /// The same pattern, as a constant if it is one.
    pub(super) fn folded(self) -> Pattern {
        self.constant().map_or(self, Pattern::Constant)
    }
}
