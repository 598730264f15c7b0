//! Where a stuck state should have stepped.

use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::{ExprKind, JudgmentKind, Language, SortId};
use ponens_semantics::plan::{ClauseId, Plan, RelationId, RelationKind};
use ponens_semantics::solver::{Cause, Failure};
use ponens_semantics::term::Term;

/// So many ways to split a state into a context and its filler are compared.
const MAX_SPLITS: usize = 20_000;

/// The innermost judgment that ought to have had a derivation.
pub(super) struct Focus {
    pub relation: RelationId,
    pub inputs: Vec<Term>,
    /// If an evaluation context led to it: which input was in the hole.
    pub filler: Option<usize>,
    /// That context, where each rule names it and no rule lifts steps through it.
    pub named: Option<RelationId>,
}

impl Focus {
    pub fn new(relation: RelationId, inputs: &[Term]) -> Focus {
        Focus { relation, inputs: inputs.to_vec(), filler: None, named: None }
    }

    /// The focus on what stands at the furthest place that the context `split` reaches.
    fn within(mut self, interpreter: &mut Interpreter, split: RelationId) -> Option<Focus> {
        let plan = interpreter.solver.plan();
        let sort = plan.language.grammar.canonical(plan[split].inputs[0]);
        let at =
            self.inputs.iter().rposition(|input| plan.language.grammar.contains(sort, input))?;
        self.inputs[at] = furthest(interpreter, split, &self.inputs, at)?;
        Some(Focus { filler: Some(at), ..self })
    }
}

fn first_split(plan: &Plan, clause: ClauseId) -> Option<RelationId> {
    plan.calls(clause).find(|relation| plan[*relation].kind == RelationKind::Split)
}

/// The context that most rules of `relation` put around their redex, as in `E[app(v, v')]`.
fn usual_context(plan: &Plan, relation: RelationId) -> Option<RelationId> {
    let clauses = &plan[relation].clauses;
    let splits: Vec<_> = clauses.iter().filter_map(|clause| first_split(plan, *clause)).collect();
    let uses = |split: &RelationId| splits.iter().filter(|used| *used == split).count();
    splits.iter().copied().find(|split| 2 * uses(split) > clauses.len())
}

/// The index of the argument or element at each level, down to the hole of `context`.
fn way_to_hole(mut context: &Term) -> Vec<usize> {
    let mut way = Vec::new();
    while let Some((index, child)) = context.children().enumerate().find(|part| part.1.has_hole()) {
        way.push(index);
        context = child;
    }
    way
}

/// The sorts of what stands beside the hole of some context. That of values is among them.
fn passed_over(language: &Language) -> Vec<SortId> {
    let mut sorts = Vec::new();
    for rule in &language.rules {
        if language[rule.conclusion.judgment].kind == JudgmentKind::Context {
            rule.walk(&mut |expr| {
                if let ExprKind::Metavariable(metavariable) = expr.kind {
                    sorts.push(metavariable.sort);
                }
            });
        }
    }
    sorts
}

/// What stands at the furthest place that an evaluation context reaches in one `part` of `state`. In a
/// sequence, it is the first element that is not a value, with those before it.
fn furthest(
    interpreter: &mut Interpreter,
    split: RelationId,
    state: &[Term],
    part: usize,
) -> Option<Term> {
    let whole = &state[part];
    let inputs = std::slice::from_ref(whole);
    let splits = interpreter.solver.solve_all(split, inputs, Record::Nothing, MAX_SPLITS).ok()?;
    let way = splits.iter().filter_map(|split| Some(way_to_hole(split.outputs.first()?))).max()?;
    let mut spine = vec![whole];
    for index in &way {
        spine.extend(spine[spine.len() - 1].child(*index));
    }
    if whole.as_seq().is_none() {
        // The hole can also be put around a value, which is stuck only as a part of its parent.
        let plan = interpreter.solver.plan();
        let mut passed = passed_over(&plan.language);
        passed.retain(|sort| !plan.language.grammar.contains(*sort, whole));
        let mut is_value = |term: &Term| {
            let mut alone = state.to_vec();
            alone[part] = term.clone();
            passed.iter().any(|sort| plan.language.grammar.contains(*sort, term))
                || matches!(interpreter.outcome(&alone), Ok(Some(_)))
        };
        // A list of operands, or a field of a record, is on the way but is no phrase of its own.
        let is_phrase = |term: &Term| plan.language.grammar.contains(plan[split].outputs[1], term);
        return spine.into_iter().rev().find(|term| is_phrase(term) && !is_value(term)).cloned();
    }
    let places = spine.iter().zip(way).rev().filter_map(|(term, at)| Some((term.as_seq()?, at)));
    places.into_iter().find(|(seq, at)| *at < seq.len()).map(|(seq, at)| seq.slice(0..at + 1))
}

/// The focus within `whole`, whose search ended in `failures`.
pub(super) fn focus(interpreter: &mut Interpreter, whole: Focus, failures: &[Failure]) -> Focus {
    let plan = interpreter.solver.plan();
    let is_judgment = |relation: RelationId| plan[relation].kind == RelationKind::Judgment;
    let Some(deepest) = failures.iter().rev().max_by_key(|failure| failure.path.len()) else {
        return whole;
    };
    let mut attempts =
        deepest.path.iter().rev().filter(|attempt| is_judgment(plan[attempt.clause].relation));
    let Some(attempt) = attempts.next() else { return whole };
    let innermost = Focus::new(plan[attempt.clause].relation, &attempt.inputs);
    for attempt in [attempt].into_iter().chain(attempts.next()) {
        let split = first_split(plan, attempt.clause);
        let inner = plan
            .calls(attempt.clause)
            .find(|inner| is_judgment(*inner) && plan[*inner].inputs.len() == attempt.inputs.len());
        if let (Some(split), Some(relation)) = (split, inner)
            && let Some(focus) = Focus::new(relation, &attempt.inputs).within(interpreter, split)
        {
            return focus;
        }
    }
    if let Some(split) = usual_context(plan, whole.relation)
        && let Some(focus) = whole.within(interpreter, split)
    {
        return Focus { named: Some(split), ..focus };
    }
    match &deepest.cause {
        Cause::NoRule { relation, inputs } if is_judgment(*relation) => {
            let steps = Some(*relation) == plan.language.soundness.step.map(RelationId::from);
            let is_final = steps && matches!(interpreter.outcome(inputs), Ok(Some(_)));
            if is_final { innermost } else { Focus::new(*relation, inputs) }
        }
        _ => innermost,
    }
}
