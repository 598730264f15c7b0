//! The rules that come nearest to applying at a focus, by the solver's measure of fit.

use std::collections::HashSet;
use std::sync::Arc;

use ponens_semantics::language::{Expr, ExprKind, Rule};
use ponens_semantics::plan::{Clause, GoalKind, Item, Pattern};
use ponens_semantics::solver::{Misfit, Solver};

use super::focus::Focus;

/// So many rules are named.
const MAX_RULES: usize = 4;

/// A rule as printed, with how its left side fits.
pub(super) struct Near<'p> {
    pub rule: &'p Arc<Rule>,
    /// The number of its constructors that the focus has too.
    agreeing: usize,
    /// The parts that are of another form or sort.
    pub misfits: Vec<Misfit>,
    /// The parts that would make a metavariable two terms.
    pub clashes: Vec<Misfit>,
}

/// What the inputs of `focus` are compared with. That is the inputs of `clause`, but for one that a
/// context led to: there it is the redex, such as `app(v, v')` in `E[app(v, v')]`.
fn left_side(clause: &Clause, focus: &Focus) -> Vec<Pattern> {
    let mut patterns = clause.inputs.clone();
    let Some(pattern) = focus.filler.and_then(|at| patterns.get_mut(at)) else { return patterns };
    let filler = clause.body.iter().find_map(|goal| match &goal.kind {
        GoalKind::Call { relation, outputs, .. } if focus.named == Some(*relation) => {
            outputs.get(1)
        }
        _ => None,
    });
    *pattern = filler.unwrap_or(pattern).clone();
    // The focus holds all the values before its last element, of which the rule may take only some.
    if let Pattern::Seq(items) = pattern.unfolded() {
        let last_run = items.iter().rposition(|item| matches!(item, Item::Many(_)));
        let singles = &items[last_run.map_or(0, |at| at + 1)..];
        *pattern = Pattern::Seq([&[Item::Many(Pattern::Any)], singles].concat());
    }
    patterns
}

/// The rules whose conclusions are most like the focus, but for the rules that only lead into a term.
pub(super) fn nearest<'p>(solver: &Solver<'p>, focus: &Focus) -> Vec<Near<'p>> {
    let plan = solver.plan();
    let small_step = plan.language.soundness.step.is_some();
    let leads_on = |clause| plan.calls(clause).any(|relation| relation == focus.relation);
    let clauses = plan[focus.relation].clauses.iter().copied();
    let near = |clause| {
        let rule = plan.language.rule(&plan.rule_of(clause)?.name)?;
        let fit = solver.fit(clause, &left_side(&plan[clause], focus), &focus.inputs);
        let (clashes, misfits) = fit.misfits.into_iter().partition(|part| part.earlier.is_some());
        Some(Near { rule, agreeing: fit.agreeing, misfits, clashes })
    };
    let mut all: Vec<Near> =
        clauses.filter(|clause| !small_step || !leads_on(*clause)).filter_map(near).collect();
    let best = all.iter().map(|near| near.agreeing).max().unwrap_or(0).max(1);
    all.retain(|near| near.agreeing == best);
    // Of the versions that the conventions make of one rule, the nearest stands for all.
    all.sort_by_key(|near| near.misfits.len());
    let mut seen = HashSet::new();
    all.retain(|near| seen.insert(&near.rule.name));
    // Where every constructor of the state is one that many rules share, none of them is near.
    if all.len() > 2 * MAX_RULES && all.iter().all(|near| !near.misfits.is_empty()) {
        all.clear();
    }
    all.truncate(MAX_RULES);
    all
}

/// What is printed at `misfit` among the `inputs` of a rule's conclusion, or the nearest part around it.
pub(super) fn printed_at<'r>(
    inputs: &[&'r Option<Expr>],
    focus: &Focus,
    misfit: &Misfit,
) -> Option<&'r Expr> {
    let (input, path) = misfit.path.split_first()?;
    let mut expr = inputs.get(*input)?.as_ref()?;
    if let ExprKind::Context { context, filler: Some(filler), .. } = &expr.kind
        && focus.named == Some((*context).into())
    {
        expr = filler;
    }
    for &index in path {
        let part = match &expr.kind {
            ExprKind::Node(_, args) => args.get(index),
            ExprKind::Record(_, fields) => {
                fields.iter().find(|field| field.0 == index).map(|field| &field.1)
            }
            ExprKind::Seq { items, .. } => items.iter().nth_back(index).map(|item| &item.expr),
            _ => None,
        };
        let Some(part) = part else { break };
        expr = part;
    }
    Some(expr)
}
