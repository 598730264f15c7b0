//! Finds the redex of a step that a run took as a whole.
//!
//! A run stays below a congruence only if that asks nothing else of the part which steps. One with a
//! side condition on that part is an axiom to the run, but a reader wants the rule underneath.

use std::cell::LazyCell;

use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::{Interpreter, Redex, Step};
use ponens_semantics::plan::{Plan, RelationId};
use ponens_semantics::term::{Term, deep};

/// The step `taken` from `before` to `after`, told by its innermost rule, if that is another.
/// Most runs never need `interpreter`.
pub(super) fn innermost<'p>(
    plan: &Plan,
    interpreter: &mut LazyCell<Interpreter<'p>, impl FnOnce() -> Interpreter<'p>>,
    relation: RelationId,
    taken: &Step,
    (before, after): (&[Term], &[Term]),
) -> Option<Step> {
    if !plan.calls(taken.clause).any(|callee| callee == relation) {
        return None;
    }
    let solution = interpreter.derive(relation, before, Record::Tree).ok()??;
    let derivation = solution.derivation.filter(|_| solution.outputs == after)?;
    let (mut node, mut above) = (&derivation.nodes[derivation.root], Vec::new());
    loop {
        let premises = node.premises.iter().map(|premise| &derivation.nodes[*premise]);
        let steps: Vec<_> =
            premises.filter(|premise| plan[premise.clause].relation == relation).collect();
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
            // A path has no way to name an entry of a map.
            false if old.identical(new) || old.as_map().is_some() => return None,
            false => deep(|| place(old.children(), new.children(), change))?,
        };
        path.push(index);
        Some(path)
    })
}
