//! Which printed rules the soundness statement can reach, and which of them a program used.

use std::collections::HashMap;

use ponens_semantics::language::{JudgmentId, JudgmentKind, Phase};
use ponens_semantics::plan::{ClauseId, Plan, RelationId};

/// The rules that some relations can use, as indices into the language's rules, in order. Those that
/// only build a constant are left out, since no program has any say in their use.
fn reachable(plan: &Plan, roots: impl IntoIterator<Item = JudgmentId>) -> Vec<usize> {
    let mut seen = vec![false; plan.relations.len()];
    let mut waiting: Vec<RelationId> = roots.into_iter().map(RelationId::from).collect();
    let mut used = Used::new(plan);
    while let Some(relation) = waiting.pop() {
        if !std::mem::replace(&mut seen[relation.0 as usize], true) && !plan[relation].is_constant()
        {
            used.note(&plan[relation].clauses);
            waiting.extend(plan[relation].clauses.iter().flat_map(|clause| plan.calls(*clause)));
        }
    }
    let mut rules: Vec<usize> = used.take().collect();
    rules.sort_unstable();
    rules
}

/// The rules that `test` can use.
pub(crate) fn testable(plan: &Plan) -> Vec<usize> {
    with_programs(plan, claims(plan).chain(plan.language.soundness.observe))
}

/// The rules on which soundness depends.
pub(crate) fn mutable(plan: &Plan) -> Vec<usize> {
    with_programs(plan, claims(plan))
}

/// The rules that `agree` can use.
pub(crate) fn executable(plan: &Plan) -> Vec<usize> {
    with_programs(plan, plan.language.soundness.observe.into_iter())
}

fn claims(plan: &Plan) -> impl Iterator<Item = JudgmentId> {
    let claim = &plan.language.soundness;
    let properties = claim.properties.iter().map(|(_, judgment)| *judgment);
    claim.state.into_iter().chain(claim.result).chain(properties)
}

fn with_programs(plan: &Plan, more: impl Iterator<Item = JudgmentId>) -> Vec<usize> {
    let (language, claim) = (&plan.language, &plan.language.soundness);
    let derived = (0..language.judgments.len() as u32)
        .map(JudgmentId)
        .filter(|judgment| language[*judgment].kind == JudgmentKind::Derived);
    let dynamics = claim.evaluate.or(claim.step);
    let roots = [claim.program, claim.start, dynamics, claim.finished];
    let mut rules = reachable(plan, roots.into_iter().flatten().chain(derived).chain(more));
    rules.retain(|rule| language.rules[*rule].phase != Phase::Generation);
    rules
}

/// The printed rules used since the last [`Used::take`].
pub(crate) struct Used {
    /// By clause, the index of its printed rule.
    printed: Vec<Option<usize>>,
    marked: Vec<bool>,
    rules: Vec<usize>,
}

impl Used {
    pub fn new(plan: &Plan) -> Used {
        let rules = &plan.language.rules;
        let index: HashMap<&str, usize> =
            rules.iter().enumerate().map(|(index, rule)| (rule.name.as_str(), index)).collect();
        let of = |clause| index.get(plan.rule_of(ClauseId(clause))?.name.as_str()).copied();
        let printed = (0..plan.clauses.len() as u32).map(of).collect();
        Used { printed, marked: vec![false; rules.len()], rules: Vec::new() }
    }

    pub fn note(&mut self, clauses: &[ClauseId]) {
        for rule in clauses.iter().filter_map(|clause| self.printed[clause.0 as usize]) {
            if !std::mem::replace(&mut self.marked[rule], true) {
                self.rules.push(rule);
            }
        }
    }

    pub fn has(&self, rule: usize) -> bool {
        self.marked[rule]
    }

    pub fn count(&self) -> usize {
        self.rules.len()
    }

    /// Gives them, each once, and starts afresh.
    pub fn take(&mut self) -> impl Iterator<Item = usize> {
        self.rules.iter().for_each(|rule| self.marked[*rule] = false);
        self.rules.drain(..)
    }
}
