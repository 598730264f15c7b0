//! Finds the redex of a step that a run took as a whole.
//!
//! A run stays below a congruence only if that asks nothing else of the part which steps. One with a
//! side condition on that part is an axiom to the run, but a reader wants the rule underneath.

use ponens_semantics::derivation::Record;
use ponens_semantics::limit::Limits;
use ponens_semantics::machine::{Machine, Redex, Step};
use ponens_semantics::plan::RelationId;
use ponens_semantics::primitives::Captured;
use ponens_semantics::term::{Term, deep};

use super::stuck::children;

/// The step `taken` from `before` to `after`, told by its innermost rule, if that is another.
pub(super) fn innermost(
    machine: &Machine<'_>,
    relation: RelationId,
    taken: &Step,
    before: &[Term],
    after: &[Term],
    limits: &Limits,
) -> Option<Step> {
    let plan = machine.plan();
    if !plan.calls(taken.clause).any(|callee| callee == relation) {
        return None;
    }
    let host = &mut Captured::default();
    let solution = machine.evaluate(relation, before, Record::Tree, limits, host).ok()??;
    let derivation = solution.derivation.filter(|_| solution.outputs == after)?;
    let (mut node, mut above) = (&derivation.nodes[derivation.root], Vec::new());
    loop {
        let premises = node.premises.iter().map(|premise| &derivation.nodes[*premise]);
        let steps: Vec<_> = premises.filter(|own| plan[own.clause].relation == relation).collect();
        let [below] = steps[..] else { break };
        above.push(std::mem::replace(&mut node, below).clause);
    }
    // The part that is a phrase lies deepest; a store is found at the top.
    let paths =
        node.inputs.iter().zip(&node.outputs).filter_map(|change| place(before, after, change));
    let mut path = paths.max_by_key(Vec::len).filter(|path| path.len() > 1)?;
    path.reverse();
    let mut step = taken.clone();
    (step.clause, step.above, step.redex) = (node.clause, above, Redex { path, window: None });
    Some(step)
}

/// Where one term of `change` became the other, as indices from the innermost outwards.
fn place<'t>(
    before: impl IntoIterator<Item = &'t Term>,
    after: impl IntoIterator<Item = &'t Term>,
    change: (&Term, &Term),
) -> Option<Vec<usize>> {
    before.into_iter().zip(after).enumerate().find_map(|(index, (old, new))| {
        let mut path = match old.identical(change.0) && new == change.1 {
            true => Vec::new(),
            false if old.identical(new) => return None,
            false => deep(|| place(children(old), children(new), change))?,
        };
        path.push(index);
        Some(path)
    })
}
