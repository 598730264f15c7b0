//! Reads the clauses of a step relation as axioms and congruences.
//!
//! A clause is a congruence if it steps some parts of its state by one premise, puts the results back
//! where it found them, and asks nothing else of those parts. It then applies again after the step,
//! so a run may stay below it.

use super::Machine;
use super::context::Group;
use super::patterns::*;
use crate::language::Shape;
use crate::plan::{ClauseId, GoalKind, Item, Pattern, RelationId, RelationKind, Slot};

/// A set of rules over states of one layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Relation(RelationId),
    /// The rules of a group, anywhere within the contexts of a `Split` relation.
    Under(RelationId, usize),
    /// The rules of a group, without their context.
    Local(usize),
}

/// A congruence's premise.
#[derive(Clone, Debug)]
pub(super) struct Descent {
    pub(super) target: Key,
    pub(super) inputs: Vec<Pattern>,
    /// For each part below, what it comes back as; `None` if no step changes it.
    pub(super) outputs: Vec<Option<Pattern>>,
}

/// An axiom, or with a descent a congruence.
#[derive(Debug)]
pub(super) struct Rule {
    /// The clauses that it stands for, outermost first.
    pub(super) clauses: Vec<ClauseId>,
    pub(super) inputs: Vec<Pattern>,
    pub(super) goals: Vec<GoalKind>,
    pub(super) descent: Option<Descent>,
    /// For each part, what it becomes; `None` if it stays.
    pub(super) outputs: Vec<Option<Pattern>>,
    /// Above all its slots.
    pub(super) slots: usize,
}

impl Clone for Rule {
    fn clone(&self) -> Rule {
        Rule {
            clauses: self.clauses.clone(),
            inputs: self.inputs.clone(),
            goals: self.goals.iter().map(copy).collect(),
            descent: self.descent.clone(),
            outputs: self.outputs.clone(),
            slots: self.slots,
        }
    }
}

impl Rule {
    pub(super) fn new_slot(&mut self) -> Pattern {
        self.slots += 1;
        Pattern::Slot(self.slots - 1, None)
    }

    /// How often `slot` occurs in it.
    pub(super) fn count(&self, slot: Slot) -> usize {
        let below = self
            .descent
            .iter()
            .flat_map(|own| own.inputs.iter().chain(own.outputs.iter().flatten()));
        let goals = self.goals.iter().flat_map(GoalKind::patterns);
        count(
            slot,
            self.inputs.iter().chain(self.outputs.iter().flatten()).chain(goals).chain(below),
        )
    }
}

/// The rules of the keys that one step relation leads to.
pub(super) struct Reading<'a> {
    pub(super) machine: &'a Machine<'a>,
    pub(super) groups: Vec<Group>,
    /// Whether rules over one context share one search through it. That is faster, but tries them
    /// place by place and not in the order written.
    shares_contexts: bool,
    known: Vec<(Key, Vec<Rule>)>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(machine: &'a Machine<'a>, shares_contexts: bool) -> Reading<'a> {
        Reading { machine, shares_contexts, groups: Vec::new(), known: Vec::new() }
    }

    /// The number of parts in the states of `key`.
    pub(super) fn parts(&self, key: Key) -> usize {
        let relation = match key {
            Key::Relation(relation) => relation,
            Key::Under(_, group) | Key::Local(group) => self.groups[group].relation,
        };
        self.machine.plan[relation].inputs.len()
    }

    pub(super) fn rules(&mut self, key: Key) -> Vec<Rule> {
        if let Some((_, rules)) = self.known.iter().find(|(own, _)| *own == key) {
            return rules.clone();
        }
        let rules = match key {
            Key::Relation(relation) => self.of_relation(relation),
            Key::Under(split, group) => {
                let productions = &self.machine.plan[split].clauses;
                productions.iter().filter_map(|clause| self.production(*clause, group)).collect()
            }
            Key::Local(group) => self.groups[group].rules.clone(),
        };
        self.known.push((key, rules.clone()));
        rules
    }

    /// For each output of `relation`, the input that it is the next version of.
    fn successions(&self, relation: RelationId) -> Option<Vec<usize>> {
        let (own, grammar) = (&self.machine.plan[relation], self.machine.sorts.grammar);
        if own.inputs.len() == own.outputs.len() {
            return Some((0..own.inputs.len()).collect());
        }
        let mut parts = Vec::new();
        for output in own.outputs.iter().rev() {
            let fits = |at: &usize| !parts.contains(at) && grammar.within(*output, own.inputs[*at]);
            parts.insert(0, (0..own.inputs.len()).rev().find(fits)?);
        }
        Some(parts)
    }

    /// Whether no step of `relation` changes its output `index`, taking that for granted of `assumed`.
    fn is_invariant(
        &self,
        relation: RelationId,
        index: usize,
        assumed: &mut Vec<(RelationId, usize)>,
    ) -> bool {
        if assumed.contains(&(relation, index)) {
            return true;
        }
        assumed.push((relation, index));
        let Some(parts) = self.successions(relation) else { return false };
        self.machine.plan[relation].clauses.iter().all(|clause| {
            let clause = &self.machine.plan[*clause];
            let (input, output) = (&clause.inputs[parts[index]], &clause.outputs[index]);
            same(input, output)
                || clause.body.iter().any(|goal| {
                    let GoalKind::Call { relation, inputs, outputs } = &goal.kind else {
                        return false;
                    };
                    let Some(at) = outputs.iter().position(|own| same(own, output)) else {
                        return false;
                    };
                    self.successions(*relation).is_some_and(|parts| same(&inputs[parts[at]], input))
                        && self.is_invariant(*relation, at, assumed)
                })
        })
    }

    fn of_relation(&mut self, relation: RelationId) -> Vec<Rule> {
        let plan = self.machine.plan;
        let parts = self.successions(relation).unwrap_or_default();
        let (mut rules, first_group) = (Vec::new(), self.groups.len());
        for &id in &plan[relation].clauses {
            let clause = &plan[id];
            let mut rule = Rule {
                clauses: vec![id],
                inputs: clause.inputs.clone(),
                goals: clause.body.iter().map(|goal| copy(&goal.kind)).collect(),
                descent: None,
                outputs: vec![None; clause.inputs.len()],
                slots: clause.slots.len(),
            };
            parts
                .iter()
                .zip(&clause.outputs)
                .for_each(|(at, own)| rule.outputs[*at] = Some(own.clone()));
            if needs_unknowns(self.machine.sorts.grammar, clause) {
                rule.inputs = with_names_once(self.machine.sorts.grammar, clause);
                rules.push(left_to_the_solver(rule, relation, &parts));
            } else if let Some((split, site, local)) = self.without_context(&rule, relation) {
                let local = self.congruence(&local).unwrap_or(local);
                let shared = |group: &&mut Group| (group.split, group.site) == (split, site);
                match self.groups[first_group..]
                    .iter_mut()
                    .find(shared)
                    .filter(|_| self.shares_contexts)
                {
                    Some(group) => group.rules.push(local),
                    None => {
                        rules.push(passing_on(
                            rule.inputs.len(),
                            0,
                            Key::Under(split, self.groups.len()),
                        ));
                        self.groups.push(Group { relation, split, site, rules: vec![local] });
                    }
                }
            } else {
                rules.push(self.congruence(&rule).unwrap_or(rule));
            }
        }
        // A lone rule that lifts steps through a context stands above the context's productions.
        for rule in &mut rules {
            if let Some(Descent { target: Key::Under(_, group), .. }) = rule.descent
                && let [lifting @ Rule { descent: Some(_), .. }] = &mut self.groups[group].rules[..]
            {
                rule.clauses = std::mem::take(&mut lifting.clauses);
            }
        }
        rules
    }

    fn congruence(&self, rule: &Rule) -> Option<Rule> {
        (0..rule.goals.len()).rev().find_map(|at| self.congruence_by(rule, at))
    }

    /// `rule` as a congruence, if its goal `at` makes it one.
    fn congruence_by(&self, rule: &Rule, at: usize) -> Option<Rule> {
        let GoalKind::Call { relation, inputs, outputs } = &rule.goals[at] else { return None };
        let callee = &self.machine.plan[*relation];
        if callee.kind != RelationKind::Judgment || outputs.is_empty() {
            return None;
        }
        let mut lifted = rule.clone();
        lifted.goals.remove(at);
        if lifted.goals.iter().any(|goal| self.machine.has_effects(goal)) {
            return None;
        }
        let mut descent = Descent {
            target: Key::Relation(*relation),
            inputs: inputs.clone(),
            outputs: vec![None; inputs.len()],
        };
        let (mut stepped, mut unchanged) = (Vec::new(), Vec::new());
        let elsewhere = |slot: Slot| count(slot, lifted.goals.iter().flat_map(GoalKind::patterns));
        let new = |slot: Slot| {
            count(slot, &rule.inputs) + elsewhere(slot) == 0 && count(slot, outputs) == 1
        };
        for (index, (part, output)) in
            self.successions(*relation)?.into_iter().zip(outputs).enumerate()
        {
            if self.is_invariant(*relation, index, &mut Vec::new()) {
                match plain_slot(output).filter(|slot| new(*slot)) {
                    Some(slot) => unchanged.push((slot, inputs[part].clone())),
                    None => same(output, &inputs[part]).then_some(())?,
                }
            } else {
                self.pair_up(&inputs[part], output, callee.outputs[index], &mut stepped)?;
                descent.outputs[part] = Some(output.clone());
            }
        }
        for (before, after) in &stepped {
            let mut checked =
                |leaf: &Pattern| matches!(leaf, Pattern::Slot(own, Some(_)) if own == before);
            let free = count(*before, &rule.inputs) == 1
                && count(*before, inputs) == 1
                && elsewhere(*before) == 0
                && !rule.inputs.iter().any(|input| any_leaf(input, &mut checked));
            (free && new(any_slot(after)?)).then_some(())?;
        }
        for (input, output) in rule.inputs.iter().zip(&mut lifted.outputs) {
            *output = output.as_ref().map(|output| replaced(output, &unchanged));
            let again = replaced(input, &stepped);
            output.as_ref().map_or(again == *input, |output| same(&again, output)).then_some(())?;
        }
        (!stepped.is_empty()).then_some(Rule { descent: Some(descent), ..lifted })
    }

    /// Pairs the slots of a premise's input with those of its output, which every term of `sort`
    /// must match.
    fn pair_up(
        &self,
        input: &Pattern,
        output: &Pattern,
        sort: crate::language::SortId,
        pairs: &mut Vec<(Slot, Pattern)>,
    ) -> Option<()> {
        let grammar = self.machine.sorts.grammar;
        match (bare(input), bare(output)) {
            (Pattern::Slot(before, _), Pattern::Slot(_, None)) => {
                pairs.push((*before, bare(output).clone()))
            }
            (Pattern::Node(a, before), Pattern::Node(b, after)) if a == b => {
                let only = matches!(grammar.shape(sort), Shape::Union(all) if all.len() == 1);
                let parameters = &grammar.constructor(*a).filter(|_| only)?.parameters;
                for ((before, after), parameter) in before.iter().zip(after).zip(parameters) {
                    self.pair_up(before, after, parameter.sort, pairs)?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// Whether `goal` says that the context or run in `slot` is not the empty one.
pub(super) fn says_nonempty(goal: &GoalKind, slot: Slot) -> bool {
    let GoalKind::Differ { value, pattern } = goal else { return false };
    let hole = |pattern: &Pattern| matches!(pattern, Pattern::Constant(term) if term.is_hole());
    let empty = match &items(pattern)[..] {
        [] => true,
        [Item::One(only) | Item::Many(only)] => hole(only),
        _ => false,
    };
    empty && any_slot(value) == Some(slot)
}

/// The congruence that hands all the parts of a state to `target`. Its slots start at `first`.
pub(super) fn passing_on(parts: usize, first: Slot, target: Key) -> Rule {
    let slots = |from: Slot| (from..from + parts).map(|slot| Pattern::Slot(slot, None));
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        (slots(first).collect(), slots(first + parts).map(Some).collect());
    let descent = Some(Descent { target, inputs: inputs.clone(), outputs: outputs.clone() });
    Rule {
        clauses: Vec::new(),
        inputs,
        goals: Vec::new(),
        descent,
        outputs,
        slots: first + 2 * parts,
    }
}

/// An axiom that asks the solver for a step of `relation` wherever the inputs of `rule` match.
fn left_to_the_solver(mut rule: Rule, relation: RelationId, parts: &[usize]) -> Rule {
    let inputs: Vec<_> = (0..rule.inputs.len()).map(|_| rule.new_slot()).collect();
    let outputs: Vec<_> = parts.iter().map(|_| rule.new_slot()).collect();
    let patterns = std::mem::replace(&mut rule.inputs, inputs.clone());
    let matches = inputs
        .iter()
        .cloned()
        .zip(patterns)
        .map(|(value, pattern)| GoalKind::Match { value, pattern });
    rule.goals = matches.collect();
    parts.iter().zip(&outputs).for_each(|(at, own)| rule.outputs[*at] = Some(own.clone()));
    rule.goals.push(GoalKind::Call { relation, inputs, outputs });
    rule
}
