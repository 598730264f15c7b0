//! How deeply each metavariable of a rule is iterated.

use rustc_hash::FxHashMap;

use super::{Expr, ExprKind, Iteration, Premise, PremiseKind, Rule, SortId};
use crate::term::Symbol;

/// The number of dimensions of each metavariable: the fewest iterations around it.
#[derive(Clone, Debug, Default)]
pub struct Dimensions(FxHashMap<Symbol, (usize, SortId)>);

impl Dimensions {
    /// Those of the metavariables of `rule`.
    pub fn of_rule(rule: &Rule) -> Dimensions {
        let mut dimensions = Dimensions::default();
        rule.conclusion.args.iter().flatten().for_each(|arg| dimensions.expr(arg, 0));
        rule.premises.iter().for_each(|premise| dimensions.premise(premise, 0));
        dimensions
    }

    pub(crate) fn expr(&mut self, expr: &Expr, depth: usize) {
        if let ExprKind::Metavariable(own) | ExprKind::Context { name: own, .. } = &expr.kind {
            let entry = self.0.entry(own.name).or_insert((depth, own.sort));
            entry.0 = entry.0.min(depth);
        }
        let iterated = matches!(expr.kind, ExprKind::Iterated(..));
        for (index, child) in expr.children().into_iter().enumerate() {
            self.expr(child, depth + usize::from(iterated && index == 0));
        }
    }

    pub(crate) fn premise(&mut self, premise: &Premise, depth: usize) {
        match &premise.kind {
            PremiseKind::Iterated(inner, iteration) => {
                inner.iter().for_each(|premise| self.premise(premise, depth + 1));
                if let Iteration::Times(count) = iteration {
                    self.expr(count, depth);
                }
            }
            _ => premise.children().into_iter().for_each(|expr| self.expr(expr, depth)),
        }
    }

    /// The dimensions of the metavariable called `name`, and the sort of one of its elements.
    pub fn of(&self, name: Symbol) -> (usize, SortId) {
        self.0.get(&name).copied().unwrap_or((0, SortId::ANY))
    }
}
