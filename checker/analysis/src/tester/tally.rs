//! The counts that a campaign keeps. They only add up, so any split of the cases gives the same totals.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How some quantity was spread over the programs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spread {
    /// The sum.
    pub total: u64,
    /// The greatest.
    pub most: u64,
    /// How many were 0, 1, 2 to 3, 4 to 7, and so on.
    pub doublings: Vec<u64>,
}

impl Spread {
    pub(crate) fn add(&mut self, value: u64) {
        self.total += value;
        self.most = self.most.max(value);
        *slot(&mut self.doublings, (u64::BITS - value.leading_zeros()) as usize) += 1;
    }

    fn absorb(&mut self, other: &Spread) {
        self.total = self.total.saturating_add(other.total);
        self.most = self.most.max(other.most);
        add_each(&mut self.doublings, &other.doublings);
    }
}

/// What some cases did.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// The well-typed programs that were tested.
    pub cases: u64,
    /// The attempts that gave no program, or one that the rules rejected.
    pub discarded: u64,
    /// The case numbers at which every attempt was discarded.
    pub barren: u64,
    /// The steps checked; for big-step rules, the judgments of the evaluations.
    pub steps: u64,
    /// The programs that were not values from the start.
    pub computed: u64,
    /// How many programs ended in each way: `value`, `exception`, `trap`, `failure` or `limit`.
    pub outcomes: BTreeMap<String, u64>,
    /// The sizes of the programs, in syntax nodes.
    pub sizes: Spread,
    /// The lengths of their runs.
    pub runs: Spread,
    /// By rule, the programs that used it. A report holds these by name.
    #[serde(skip)]
    pub(crate) uses: Vec<u64>,
}

impl Tally {
    pub(crate) fn absorb(&mut self, other: &Tally) {
        let add = |total: &mut u64, more: u64| *total = total.saturating_add(more);
        add(&mut self.cases, other.cases);
        add(&mut self.discarded, other.discarded);
        add(&mut self.barren, other.barren);
        add(&mut self.steps, other.steps);
        add(&mut self.computed, other.computed);
        for (outcome, count) in &other.outcomes {
            add(self.outcomes.entry(outcome.clone()).or_default(), *count);
        }
        self.sizes.absorb(&other.sizes);
        self.runs.absorb(&other.runs);
        add_each(&mut self.uses, &other.uses);
    }

    /// Whether so many cases have gone by without a single program that more would be a waste.
    pub(crate) fn is_starved(&self) -> bool {
        self.cases == 0 && self.barren >= 24
    }

    /// Counts one program.
    pub(crate) fn count(&mut self, size: usize, steps: u64, outcome: &str, computed: bool) {
        self.cases += 1;
        self.steps += steps;
        self.computed += u64::from(computed);
        self.sizes.add(size as u64);
        self.runs.add(steps);
        match self.outcomes.get_mut(outcome) {
            Some(count) => *count += 1,
            None => _ = self.outcomes.insert(outcome.to_owned(), 1),
        }
    }

    /// Counts the rules that one program used.
    pub(crate) fn count_rules(&mut self, rules: impl Iterator<Item = usize>) {
        rules.for_each(|rule| *slot(&mut self.uses, rule) += 1);
    }
}

fn slot(counts: &mut Vec<u64>, index: usize) -> &mut u64 {
    if counts.len() <= index {
        counts.resize(index + 1, 0);
    }
    &mut counts[index]
}

fn add_each(counts: &mut Vec<u64>, more: &[u64]) {
    for (index, count) in more.iter().enumerate() {
        let total = slot(counts, index);
        *total = total.saturating_add(*count);
    }
}
