//! Modes: the rules that apply at a focus, as decision trees.
//!
//! A congruence that only hands its state on is replaced by the rules that it hands it to. Where one
//! steps any run of a sequence that has only values to its left, those rules are matched as windows:
//! from the pivot, which is the first element that is no value, leftwards.

use super::Machine;
use super::congruence::{Key, Reading, Rule, says_nonempty};
use super::flow::{Ending, Flow, Replacement, Value};
use super::lower::Lowering;
use super::overlap::{Possible, overlap};
use super::patterns::*;
use super::sorts::Fact;
use super::tree::Node;
use crate::derivation::Record;
use crate::language::SortId;
use crate::plan::{GoalKind, Item, Pattern, RelationId, RelationKind};
use crate::term::Term;

/// The rules for states of one layout.
pub(super) struct Mode {
    /// The number of parts of a state.
    pub(super) parts: usize,
    /// The part of the state that the rules mostly look at.
    pub(super) subject: usize,
    /// The rules for windows of the subject, with the sort of the values. They go first.
    pub(super) windows: Option<(Box<Node>, SortId)>,
    /// The rules for the state as a whole.
    pub(super) whole: Option<Box<Node>>,
    /// For each head of the subject, whether any rule may apply.
    pub(super) active: Box<[bool]>,
    /// Holds of a subject that has no step, whatever the other parts are.
    pub(super) inert: Option<Fact>,
    /// Whether it has a congruence or a window.
    pub(super) descends: bool,
}

/// Where the search for a redex starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// Where the last redex was.
    LastRedex,
    /// At the root, with the rules in the order written.
    Root,
}

/// The modes that a step relation leads to; its own is the first. If `exhaustive`, they try every
/// derivation of each premise, and record clauses.
pub(super) fn modes(
    machine: &Machine<'_>,
    relation: RelationId,
    exhaustive: bool,
) -> (Vec<Mode>, Start) {
    let mut gathered = gather(machine, relation, true);
    let start = if exhaustive { Start::Root } else { start(machine, relation, &gathered) };
    if start == Start::Root && !exhaustive {
        gathered = gather(machine, relation, false);
    }
    let keys: Vec<Key> = gathered.iter().map(|own| own.0).collect();
    (gathered.into_iter().map(|own| own.1.compile(&keys, exhaustive)).collect(), start)
}

fn gather<'a>(
    machine: &'a Machine<'a>,
    relation: RelationId,
    shares_contexts: bool,
) -> Vec<(Key, Gathering<'a>)> {
    let mut reading = Reading::new(machine, shares_contexts);
    let (mut keys, mut all) = (vec![Key::Relation(relation)], Vec::new());
    while let Some(&key) = keys.get(all.len()) {
        let gathered = Gathering::of(machine, &mut reading, key);
        let rules = gathered.whole.iter().chain(gathered.windows.iter().map(|own| &own.0));
        for descent in rules.filter_map(|rule| rule.descent.as_ref()) {
            keys.extend((!keys.contains(&descent.target)).then_some(descent.target));
        }
        all.push((key, gathered));
    }
    all
}

/// Where only side conditions could keep rules apart, the language's claim to be `deterministic` is
/// taken for it. Windows are always searched from the last redex, leftmost first.
fn start(machine: &Machine<'_>, relation: RelationId, gathered: &[(Key, Gathering)]) -> Start {
    if gathered.iter().any(|own| own.1.sequence.is_some()) {
        return Start::LastRedex;
    }
    let plan = machine.plan;
    let is_claimed = plan.language.soundness.deterministic && !plan[relation].control.first;
    let modes: Vec<_> = gathered.iter().map(|(key, own)| (*key, &own.whole[..])).collect();
    match overlap(machine.sorts.grammar, &modes) {
        Possible::No => Start::LastRedex,
        Possible::Perhaps if is_claimed => Start::LastRedex,
        _ => Start::Root,
    }
}

/// For each part of some rules' states, the part of the mode's state that it is.
type Layout = Vec<usize>;

struct Gathering<'a> {
    machine: &'a Machine<'a>,
    parts: usize,
    /// The part whose windows are stepped, and the sort of its values.
    sequence: Option<(usize, SortId)>,
    seen: Vec<(Key, Layout, bool)>,
    /// The sets of rules that are known to apply to windows, and so to the whole as well.
    windowed: Vec<(Key, Layout)>,
    whole: Vec<Rule>,
    /// Each rule has its pivot as its subject, and comes with its operands.
    windows: Vec<(Rule, Vec<Item>)>,
}

impl<'a> Gathering<'a> {
    fn of(machine: &'a Machine<'a>, reading: &mut Reading<'_>, key: Key) -> Gathering<'a> {
        let parts = reading.parts(key);
        let mut pass = |sequence, windowed| {
            let (seen, whole, windows) = Default::default();
            let mut this = Gathering { machine, parts, sequence, seen, windowed, whole, windows };
            this.gather(reading, key, (0..parts).collect(), &[], false);
            this
        };
        let first = pass(None, Vec::new());
        let windowed = first.seen.iter().filter(|own| own.2).map(|own| (own.0, own.1.clone()));
        let windowed: Vec<_> = windowed.collect();
        let twice =
            |(key, layout): &(Key, Layout)| first.seen.contains(&(*key, layout.clone(), false));
        if windowed.iter().any(twice) { pass(first.sequence, windowed) } else { first }
    }

    fn gather(
        &mut self,
        reading: &mut Reading<'_>,
        key: Key,
        layout: Layout,
        above: &[crate::plan::ClauseId],
        window: bool,
    ) {
        let window = window || self.windowed.contains(&(key, layout.clone()));
        if self.seen.contains(&(key, layout.clone(), window)) {
            return;
        }
        self.seen.push((key, layout.clone(), window));
        for own in reading.rules(key) {
            let (mut inputs, mut outputs) =
                (vec![Pattern::Any; self.parts], vec![None; self.parts]);
            for ((part, input), output) in layout.iter().zip(own.inputs).zip(own.outputs) {
                (inputs[*part], outputs[*part]) = (input, output);
            }
            let mut rule = Rule { clauses: [above, &own.clauses].concat(), inputs, outputs, ..own };
            let window = self.strip(&mut rule, key) || window;
            let reaches = |layout: &Layout| {
                !window || self.sequence.is_some_and(|own| layout.contains(&own.0))
            };
            match (handed_on(&rule).filter(|(_, layout)| reaches(layout)), self.sequence) {
                (Some((target, layout)), _) => {
                    self.gather(reading, target, layout, &rule.clauses, window)
                }
                (None, Some((part, sort))) if window => self.add_window(rule, part, sort),
                (None, _) => self.whole.push(rule),
            }
        }
    }

    /// Takes `values [ … ] rest` off a part of `rule` that only puts both back; false if it has none.
    fn strip(&mut self, rule: &mut Rule, key: Key) -> bool {
        let lifts_itself = rule.descent.as_ref().is_some_and(|descent| descent.target == key);
        let stripped = |part: usize| {
            let (Pattern::Seq(before), Some(Pattern::Seq(after))) =
                (&rule.inputs[part], &rule.outputs[part])
            else {
                return None;
            };
            let (
                [
                    Item::Many(values @ Pattern::Slot(left, Some(sort))),
                    before @ ..,
                    Item::Many(rest),
                ],
                [Item::Many(first), after @ .., Item::Many(last)],
            ) = (&before[..], &after[..])
            else {
                return None;
            };
            let (right, sort) = (plain_slot(rest)?, self.machine.sorts.grammar.element(*sort)?);
            let mut inner = rule.clone();
            inner.inputs[part] = bare(&Pattern::Seq(before.to_vec())).clone();
            inner.outputs[part] = Some(bare(&Pattern::Seq(after.to_vec())).clone());
            inner.goals.retain(|goal| {
                !(lifts_itself && [*left, right].iter().any(|run| says_nonempty(goal, *run)))
            });
            let apart = same(values, first)
                && same(rest, last)
                && inner.count(*left) + inner.count(right) == 0;
            let sequence = (part, self.machine.sorts.grammar.canonical(sort));
            (apart && self.sequence.is_none_or(|own| own == sequence)).then_some((inner, sequence))
        };
        let Some((inner, sequence)) = (0..self.parts).find_map(stripped) else { return false };
        (*rule, self.sequence) = (inner, Some(sequence));
        true
    }

    fn add_window(&mut self, mut rule: Rule, part: usize, sort: SortId) {
        let sorts = &self.machine.sorts;
        let before = items(&rule.inputs[part]);
        let after = rule.outputs[part].as_ref().map_or(before.clone(), items);
        if let [operands @ .., Item::One(pivot)] = &before[..]
            && sorts.excludes(sort, pivot)
            && operands.iter().all(|item| sorts.holds_item(sort, item))
            && (rule.descent.is_none() || operands.is_empty())
        {
            rule.inputs[part] = pivot.clone();
            rule.outputs[part] = Some(match &after[..] {
                [Item::One(pivot)] if rule.descent.is_some() => pivot.clone(),
                _ => Pattern::Seq(after),
            });
            return self.windows.push((rule, operands.to_vec()));
        }
        // A context that fits a window fits the whole sequence too. Other rules need every window.
        if self.split_of(&rule, part).is_none() {
            let grammar = sorts.grammar;
            let run = (0..grammar.sorts.len() as u32).map(SortId).find(|own| {
                matches!(grammar.shape(*own), crate::language::Shape::Seq { element, optional: false }
                    if grammar.canonical(*element) == sort)
            });
            let (values, rest) =
                (Pattern::Slot(rule.slots, run), Pattern::Slot(rule.slots + 1, None));
            let around = |middle| {
                Pattern::Seq(
                    [vec![Item::Many(values.clone())], middle, vec![Item::Many(rest.clone())]]
                        .concat(),
                )
            };
            (rule.inputs[part], rule.outputs[part]) = (around(before), Some(around(after)));
            rule.slots += 2;
        }
        self.whole.push(rule);
    }

    /// The `Split` relation that `rule` applies to the whole of `part`.
    fn split_of(&self, rule: &Rule, part: usize) -> Option<RelationId> {
        let slot = any_slot(&rule.inputs[part])?;
        self.splits(rule)
            .find(|(_, whole)| any_slot(whole) == Some(slot))
            .map(|(relation, _)| relation)
    }

    fn splits<'r>(&self, rule: &'r Rule) -> impl Iterator<Item = (RelationId, &'r Pattern)> {
        rule.goals.iter().filter_map(|goal| match goal {
            GoalKind::Call { relation, inputs, .. }
                if self.machine.plan[*relation].kind == RelationKind::Split =>
            {
                Some((*relation, &inputs[0]))
            }
            _ => None,
        })
    }

    fn compile(mut self, keys: &[Key], exhaustive: bool) -> Mode {
        let (machine, sorts) = (self.machine, &self.machine.sorts);
        // A search through a context is dear, so where the order is free it waits for the ways down.
        if !exhaustive && self.sequence.is_some() {
            let mut windows = std::mem::take(&mut self.windows);
            windows.sort_by_key(|(rule, _)| self.splits(rule).next().is_some());
            self.windows = windows;
        }
        let examined = |part: &usize| {
            let looks = |rule: &&Rule| match &rule.inputs[*part] {
                Pattern::Any => false,
                input => plain_slot(input).is_none() || self.split_of(rule, *part).is_some(),
            };
            self.whole.iter().filter(looks).count()
        };
        let subject =
            self.sequence.map_or((0..self.parts).max_by_key(examined).unwrap_or(0), |own| own.0);
        let mut active = vec![!self.windows.is_empty(); sorts.heads()];
        for rule in self.whole.iter().filter(|_| self.parts > 0) {
            let productions =
                self.split_of(rule, subject).map(|split| &machine.plan[split].clauses);
            let patterns = match productions {
                Some(all) => all.iter().map(|clause| &machine.plan[*clause].inputs[0]).collect(),
                None => vec![&rule.inputs[subject]],
            };
            for admitted in patterns.into_iter().map(|pattern| sorts.admits(pattern)) {
                active.iter_mut().zip(admitted).for_each(|(active, admitted)| *active |= admitted);
            }
        }
        let record = if exhaustive { Record::Clauses } else { Record::Nothing };
        let new = || Flow {
            inputs: self.parts,
            record,
            exhaustive,
            subject: Some(subject),
            ..Flow::default()
        };
        let (mut whole, mut windows) = (new(), new());
        for rule in &self.whole {
            lower(Lowering::new(machine, &mut whole), rule, None, keys);
        }
        for ((rule, operands), (_, sort)) in self.windows.iter().zip(self.sequence.iter().cycle()) {
            lower(Lowering::new(machine, &mut windows), rule, Some((operands, *sort)), keys);
        }
        let sequence = self.sequence.filter(|_| !self.windows.is_empty());
        let descends = sequence.is_some() || self.whole.iter().any(|rule| rule.descent.is_some());
        Mode {
            parts: self.parts,
            subject,
            windows: sequence.map(|(_, sort)| (Node::root(machine, windows), sort)),
            whole: (!self.whole.is_empty()).then(|| Node::root(machine, whole)),
            active: active.into(),
            inert: (descends && sequence.is_none() && !exhaustive)
                .then(|| sorts.new_fact())
                .flatten(),
            descends,
        }
    }
}

/// If `rule` only hands parts of its state on: to which rules, and which parts.
fn handed_on(rule: &Rule) -> Option<(Key, Layout)> {
    let descent = rule.descent.as_ref().filter(|_| rule.goals.is_empty())?;
    let mut plain = rule.inputs.iter().filter(|input| **input != Pattern::Any);
    plain
        .all(|input| plain_slot(input).is_some_and(|slot| count(slot, &rule.inputs) == 1))
        .then_some(())?;
    let part = |below: &Pattern| {
        let slot = any_slot(below).filter(|slot| count(*slot, &descent.inputs) == 1)?;
        rule.inputs.iter().position(|input| plain_slot(input) == Some(slot))
    };
    Some((descent.target, descent.inputs.iter().map(part).collect::<Option<_>>()?))
}

fn lower(mut lowering: Lowering<'_>, rule: &Rule, window: Option<(&[Item], SortId)>, keys: &[Key]) {
    lowering.inputs(&rule.inputs);
    let goals: Vec<_> = rule.goals.iter().collect();
    let (operands, sort) = window.unwrap_or((&[], SortId::ANY));
    let (fixed, run) = lowering.operands_and_goals(operands, sort, &goals);
    let mut below = Vec::new();
    if let Some(descent) = &rule.descent {
        below = lowering.build_all(&descent.inputs);
        for (index, output) in descent.outputs.iter().enumerate() {
            let returned = lowering.value(Value::Returned(index));
            output.iter().for_each(|output| lowering.binds(output, returned));
        }
    }
    let mut parts = Vec::new();
    for (part, output) in rule.outputs.iter().enumerate() {
        let input = lowering.value(Value::Input(part));
        parts.push((part, input, output.as_ref().map_or(input, |output| lowering.build(output))));
    }
    let ending = match &rule.descent {
        Some(descent) => {
            let mode = keys.iter().position(|key| *key == descent.target).unwrap_or_default();
            // What goes down and cannot change need not be kept as well.
            let mut back = |value| match (0..below.len())
                .find(|at| below[*at] == value && descent.outputs[*at].is_none())
            {
                Some(at) => lowering.value(Value::Returned(at)),
                None => value,
            };
            let rebuilt = parts.iter().map(|part| back(part.2)).collect();
            Ending::Descend { mode, inputs: below, rebuilt }
        }
        None => {
            let window = window.and(lowering.flow.subject).map(|subject| {
                let (.., value) = parts.remove(subject);
                let items = match lowering.flow.values[value].clone() {
                    Value::Seq(items) => items,
                    Value::Constant(ref term) if let Some(elements) = term.as_seq() => {
                        let constant = |element: &Term| {
                            (false, lowering.value(Value::Constant(element.clone())))
                        };
                        elements.iter().map(constant).collect()
                    }
                    _ => vec![(true, value)],
                };
                Replacement { fixed, run, items }
            });
            let changed = parts.iter().filter(|(_, input, output)| input != output);
            Ending::Rewrite { parts: changed.map(|part| (part.0, part.2)).collect(), window }
        }
    };
    lowering.finish(ending, &rule.clauses);
}
