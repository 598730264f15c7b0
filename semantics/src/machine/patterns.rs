//! Questions about the plan's patterns and goals, and rewriting them.

use crate::language::{Grammar, Shape};
use crate::plan::{Clause, GoalKind, Item, Pattern, Slot};

/// Whether only the solver can run `clause`: it builds a slot that nothing has set, or it matches a binder
/// whose name is already fixed, as the second `∀X` of `∀X. S <: ∀X. T` is. That holds up to renaming.
pub(super) fn needs_unknowns(grammar: &Grammar, clause: &Clause) -> bool {
    let (mut is_set, mut renames) = (vec![false; clause.slots.len()], false);
    let results = clause.body.iter().flat_map(|goal| goal.kind.sides().1);
    for pattern in clause.inputs.iter().chain(results) {
        pattern.walk(&mut |part| match part {
            Pattern::Slot(slot, _) => is_set[*slot] = true,
            Pattern::Node(head, args) if let Some(constructor) = grammar.constructor(*head) => {
                renames |= (constructor.binders.iter()).any(
                    |binder| matches!(args[binder.names], Pattern::Slot(slot, _) if is_set[slot]),
                );
            }
            _ => {}
        });
    }
    clause.infers || renames
}

/// The inputs of `clause`, with each name matched only where it first stands. They match all that the
/// solver would, whatever it renames.
pub(super) fn with_names_once(grammar: &Grammar, clause: &Clause) -> Vec<Pattern> {
    let mut seen = vec![false; clause.slots.len()];
    let is_name = |slot: Slot| *grammar.shape(clause.slots[slot].sort) == Shape::Name;
    let mut once = |leaf: &Pattern| match any_slot(leaf) {
        Some(slot) if is_name(slot) && std::mem::replace(&mut seen[slot], true) => Pattern::Any,
        _ => leaf.clone(),
    };
    clause.inputs.iter().map(|input| map_leaves(input, &mut once)).collect()
}

/// The pattern of an item, whether it is one element or a run.
pub(super) fn inside(item: &Item) -> &Pattern {
    let (Item::One(pattern) | Item::Many(pattern)) = item;
    pattern
}

/// `pattern` without the brackets around a lone run.
pub(super) fn bare(pattern: &Pattern) -> &Pattern {
    match pattern {
        Pattern::Seq(items) => match &items[..] {
            [Item::Many(run)] => run,
            _ => pattern,
        },
        _ => pattern,
    }
}

/// The slot that `pattern` is, if it matches whatever stands in its position.
pub(super) fn plain_slot(pattern: &Pattern) -> Option<Slot> {
    if let Pattern::Slot(slot, None) = bare(pattern) { Some(*slot) } else { None }
}

/// The slot that `pattern` is, with or without a check of its sort.
pub(super) fn any_slot(pattern: &Pattern) -> Option<Slot> {
    if let Pattern::Slot(slot, _) = bare(pattern) { Some(*slot) } else { None }
}

/// `pattern`, which stands where a sequence does, as items.
pub(super) fn items(pattern: &Pattern) -> Vec<Item> {
    match pattern {
        Pattern::Seq(items) => items.clone(),
        Pattern::Constant(term) if let Some(elements) = term.as_seq() => {
            elements.iter().map(|element| Item::One(Pattern::Constant(element.clone()))).collect()
        }
        _ => vec![Item::Many(pattern.clone())],
    }
}

/// Whether `test` holds of any slot, wildcard or constant in `pattern`.
pub(super) fn any_leaf(pattern: &Pattern, test: &mut impl FnMut(&Pattern) -> bool) -> bool {
    match pattern {
        Pattern::Node(_, args) => args.iter().any(|arg| any_leaf(arg, test)),
        Pattern::Seq(items) => items.iter().any(|item| any_leaf(inside(item), test)),
        Pattern::Map(entries) => entries.iter().any(|(_, value)| any_leaf(value, test)),
        leaf => test(leaf),
    }
}

/// `pattern` with each slot, wildcard and constant changed.
pub(super) fn map_leaves(
    pattern: &Pattern,
    change: &mut impl FnMut(&Pattern) -> Pattern,
) -> Pattern {
    match pattern {
        Pattern::Node(constructor, args) => {
            Pattern::Node(*constructor, args.iter().map(|arg| map_leaves(arg, change)).collect())
        }
        Pattern::Seq(items) => {
            let mut changed = Vec::new();
            for item in items {
                match item {
                    Item::One(element) => changed.push(Item::One(map_leaves(element, change))),
                    Item::Many(run) => changed.extend(self::items(&map_leaves(run, change))),
                }
            }
            Pattern::Seq(changed)
        }
        Pattern::Map(entries) => Pattern::Map(
            entries.iter().map(|(key, value)| (key.clone(), map_leaves(value, change))).collect(),
        ),
        leaf => change(leaf),
    }
}

/// `pattern` with other patterns in place of some slots. A run may become several items.
pub(super) fn replaced(pattern: &Pattern, pairs: &[(Slot, Pattern)]) -> Pattern {
    map_leaves(pattern, &mut |leaf| {
        let pair = pairs.iter().find(|(slot, _)| any_slot(leaf) == Some(*slot));
        pair.map_or(leaf, |(_, new)| new).clone()
    })
}

/// How often `slot` occurs in `patterns`.
pub(super) fn count<'a>(slot: Slot, patterns: impl IntoIterator<Item = &'a Pattern>) -> usize {
    let mut count = 0;
    for pattern in patterns {
        any_leaf(pattern, &mut |leaf| {
            count += usize::from(any_slot(leaf) == Some(slot));
            false
        });
    }
    count
}

/// Whether the two build the same term.
pub(super) fn same(a: &Pattern, b: &Pattern) -> bool {
    match (bare(a), bare(b)) {
        (Pattern::Slot(a, _), Pattern::Slot(b, _)) => a == b,
        (Pattern::Constant(a), Pattern::Constant(b)) => a == b,
        (Pattern::Node(c, a), Pattern::Node(d, b)) => {
            c == d && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Pattern::Seq(a), Pattern::Seq(b)) => {
            let pair = |pair: (&Item, &Item)| match pair {
                (Item::One(a), Item::One(b)) | (Item::Many(a), Item::Many(b)) => same(a, b),
                _ => false,
            };
            a.len() == b.len() && a.iter().zip(b).all(pair)
        }
        _ => false,
    }
}

/// A copy of `goal`.
pub(super) fn copy(goal: &GoalKind) -> GoalKind {
    match goal {
        GoalKind::Call { relation, inputs, outputs } => {
            GoalKind::Call { relation: *relation, inputs: inputs.clone(), outputs: outputs.clone() }
        }
        GoalKind::Apply { primitive, args, result } => {
            GoalKind::Apply { primitive, args: args.clone(), result: result.clone() }
        }
        GoalKind::Match { value, pattern } => {
            GoalKind::Match { value: value.clone(), pattern: pattern.clone() }
        }
        GoalKind::Differ { value, pattern } => {
            GoalKind::Differ { value: value.clone(), pattern: pattern.clone() }
        }
        GoalKind::Member { value, sort, negated } => {
            GoalKind::Member { value: value.clone(), sort: *sort, negated: *negated }
        }
    }
}
