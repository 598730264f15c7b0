//! Lowers sequence patterns, so that they are matched with as few choices as their sorts allow.

use super::flow::*;
use super::lower::Lowering;
use super::patterns::{any_leaf, any_slot, inside};
use crate::language::{Shape, SortId};
use crate::plan::{GoalKind, Item, Pattern};
use crate::primitives::Role;

fn is_one(item: &&Item) -> bool {
    matches!(item, Item::One(_))
}

impl Lowering<'_> {
    pub(super) fn matches_items(&mut self, items: &[Item], seq: ValueId) {
        self.matches_stretch(items, Stretch { seq, from: Cut::Start(0), to: Cut::End(0) }, None);
    }

    /// The sort that the elements of a run are checked for, and whether it has at most one.
    fn run_sort(&self, run: &Pattern) -> Option<(SortId, bool)> {
        let Pattern::Slot(_, Some(sort)) = run else { return None };
        match self.machine.sorts.grammar.shape(*sort) {
            Shape::Seq { element, optional } => Some((*element, *optional)),
            _ => None,
        }
    }

    fn room(&mut self, stretch: Stretch, count: usize, exact: bool, wanted: bool) {
        match (stretch.from, stretch.to) {
            (Cut::Start(before), Cut::End(after)) => {
                self.test(Operation::Length(stretch.seq, before + count + after, exact), wanted)
            }
            _ if count == 0 && !exact => return,
            _ => self.test(Operation::Room(stretch, count, exact), wanted),
        };
    }

    fn element(&mut self, seq: ValueId, at: Cut) -> ValueId {
        match at {
            Cut::Start(before) => self.part(seq, Selector::Front(before)),
            Cut::End(after) => self.part(seq, Selector::Back(after - 1)),
            Cut::At(..) => {
                self.compute(Operation::First(Stretch { seq, from: at, to: Cut::End(0) }))
            }
        }
    }

    /// `known` is a sort that all the elements of the stretch are of.
    fn matches_stretch(&mut self, items: &[Item], mut stretch: Stretch, known: Option<SortId>) {
        let ones = items.iter().filter(is_one).count();
        if !matches!(items, [Item::Many(_)]) {
            self.room(stretch, ones, ones == items.len(), true);
        }
        let mut items = items;
        while let [Item::One(pattern), rest @ ..] = items {
            let element = self.element(stretch.seq, stretch.from);
            self.matches(pattern, element);
            (items, stretch.from) = (rest, stretch.from.moved(1));
        }
        while let [rest @ .., Item::One(pattern)] = items {
            (items, stretch.to) = (rest, stretch.to.moved(-1));
            let element = self.element(stretch.seq, stretch.to);
            self.matches(pattern, element);
        }
        match items {
            [] => {}
            [run] => self.matches_run(inside(run), stretch, known),
            _ => self.matches_runs(items, stretch, known),
        }
    }

    fn matches_run(&mut self, run: &Pattern, stretch: Stretch, known: Option<SortId>) {
        if let Some((element, optional)) = self.run_sort(run) {
            if optional {
                self.room(stretch, 2, false, false);
            }
            if !known.is_some_and(|known| self.machine.sorts.grammar.within(known, element)) {
                self.test_later(Operation::All(stretch, element));
            }
        }
        let value = match (stretch.from, stretch.to) {
            (Cut::Start(0), Cut::End(0)) => stretch.seq,
            _ => self.value(Value::Slice(stretch)),
        };
        match run {
            Pattern::Slot(slot, _) => self.matches(&Pattern::Slot(*slot, None), value),
            _ => self.matches(run, value),
        }
    }

    /// Matches items that begin and end with a run.
    fn matches_runs(&mut self, items: &[Item], stretch: Stretch, known: Option<SortId>) {
        let Some((sort, _)) = self.run_sort(inside(&items[0])) else {
            let cut = Cut::At(self.compute(Operation::Positions(stretch)), 0);
            self.matches_stretch(&items[1..], Stretch { from: cut, ..stretch }, known);
            return self.matches_stretch(&items[..1], Stretch { to: cut, ..stretch }, known);
        };
        let sorts = &self.machine.sorts;
        let end = if known.is_some_and(|known| sorts.grammar.within(known, sort)) {
            stretch.to
        } else {
            Cut::At(self.compute(Operation::Span(stretch, sort)), 0)
        };
        // An element that cannot be of the run's sort, after some that must, is where the run ends.
        let within = items.iter().take_while(|item| sorts.holds_item(sort, item)).count();
        let (split, cut) = match items.get(within) {
            Some(Item::One(pivot)) if sorts.excludes(sort, pivot) => (within, end),
            _ => {
                (1, Cut::At(self.compute(Operation::Positions(Stretch { to: end, ..stretch })), 0))
            }
        };
        self.matches_stretch(&items[split..], Stretch { from: cut, ..stretch }, known);
        self.matches_stretch(&items[..split], Stretch { to: cut, ..stretch }, Some(sort));
    }

    /// Matches the `operands` of a window, which are of `sort`, and runs `goals`. Gives the number
    /// of operands that are matched one by one, and the length of the run beyond them.
    pub(super) fn operands_and_goals(
        &mut self,
        operands: &[Item],
        sort: SortId,
        goals: &[&GoalKind],
    ) -> (usize, Option<ValueId>) {
        let fixed = operands.iter().rev().take_while(is_one).count();
        let (run, ones) = operands.split_at(operands.len() - fixed);
        if fixed > 0 {
            self.test(Operation::Operands(fixed), true);
        }
        for (index, item) in ones.iter().rev().enumerate() {
            let operand = self.value(Value::Operand(index));
            match inside(item) {
                Pattern::Slot(slot, Some(own)) if self.machine.sorts.grammar.within(sort, *own) => {
                    self.matches(&Pattern::Slot(*slot, None), operand);
                }
                pattern => self.matches(pattern, operand),
            }
        }
        if run.is_empty() {
            goals.iter().for_each(|goal| self.goal(goal));
            return (fixed, None);
        }
        // The goals that do not need the run go first, since they may say how long it is.
        let mut later: Vec<&GoalKind> = Vec::new();
        let mut effects = false;
        for goal in goals {
            effects |= self.machine.has_effects(goal);
            let mut unset =
                |leaf: &Pattern| any_slot(leaf).is_some_and(|at| self.slot(at).is_none());
            if effects || goal.sides().0.iter().any(|built| any_leaf(built, &mut unset)) {
                later.push(goal);
            } else {
                self.goal(goal);
            }
        }
        let stated = later.iter().enumerate().find_map(|(index, goal)| {
            let (GoalKind::Apply { primitive, args, result }, [Item::Many(run)]) = (goal, run)
            else {
                return None;
            };
            let of_run = primitive.role == Role::Length && any_slot(&args[0])? == any_slot(run)?;
            let known = any_slot(result)
                .map_or(matches!(result, Pattern::Constant(_)), |slot| self.slot(slot).is_some());
            (of_run && known).then_some((index, result))
        });
        let count = match stated {
            Some((index, length)) => {
                later.remove(index);
                self.build(length)
            }
            None => self.compute(Operation::Counts(fixed)),
        };
        let seq = self.compute(Operation::Take(fixed, count));
        self.matches_stretch(
            run,
            Stretch { seq, from: Cut::Start(0), to: Cut::End(0) },
            Some(sort),
        );
        later.iter().for_each(|goal| self.goal(goal));
        (fixed, Some(count))
    }
}
