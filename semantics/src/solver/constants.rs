//! Functions at constant arguments, such as ``basic(`int`)``, are worked out once for a plan.
//!
//! A use costs no inference, the first included, so no search depends on those before it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Query;
use super::search::Search;
use super::store::Store;
use crate::derivation::{Record, Solution};
use crate::limit::Limits;
use crate::plan::{Clause, GoalKind, Plan, RelationId, RelationKind};
use crate::primitives::{Captured, Role};
use crate::term::{Term, Terms};

/// By relation and inputs, the derivation if there is one.
type Answers = FxHashMap<(RelationId, Terms), Option<Rc<Solution>>>;

/// A function that needs more is left to the search that asked, and to its limits.
const MOST_INFERENCES: u64 = 100_000;

pub(super) struct Constants {
    /// By relation: whether it always gives the same result for the same arguments, and does no more.
    pure: Vec<bool>,
    known: RefCell<Answers>,
}

impl Constants {
    pub fn new(plan: &Plan) -> Constants {
        let is_function = |kind| matches!(kind, RelationKind::Function | RelationKind::Each);
        let mut pure: Vec<bool> = plan.relations.iter().map(|own| is_function(own.kind)).collect();
        while let Some(clause) = (plan.clauses.iter())
            .find(|clause| pure[clause.relation.0 as usize] && !is_pure(clause, &pure))
        {
            pure[clause.relation.0 as usize] = false;
        }
        Constants { pure, known: RefCell::default() }
    }
}

fn is_pure(clause: &Clause, pure: &[bool]) -> bool {
    clause.body.iter().all(|goal| match goal.kind {
        GoalKind::Call { relation, .. } => pure[relation.0 as usize],
        GoalKind::Apply { primitive, .. } => {
            !primitive.effect
                && primitive.admits.is_none()
                && !matches!(primitive.role, Role::Generalise | Role::Guide | Role::Member)
        }
        _ => true,
    })
}

impl Search<'_> {
    /// The result of this call, if it is such a constant.
    #[inline]
    pub(super) fn constant(&self, relation: RelationId, inputs: &Terms) -> Option<Rc<Solution>> {
        let (own, constants) = (&self.plan[relation], self.constants?);
        // The generator has no other memory for an initial basis.
        let fixed = constants.pure[relation.0 as usize] && !own.control.memo
            || own.control.memo && self.generation.is_some();
        let is_symbol = |input: &Term| input.as_name().is_some();
        if !fixed || own.kind != RelationKind::Function || !inputs.iter().all(is_symbol) {
            return None;
        }
        let mut known = constants.known.borrow_mut();
        let work_out = || {
            let limits = Limits { inferences: MOST_INFERENCES, ..Limits::default() };
            let (store, host) = (Store::new(self.store.tables), &mut Captured::default());
            let record = Record::Clauses;
            let query = Query::first(relation, inputs, record);
            let solution = Search::new(store, host, limits, record).solutions(query).ok()?.pop()?;
            (!solution.outputs.iter().any(Term::is_open)).then(|| Rc::new(solution))
        };
        known.entry((relation, inputs.clone())).or_insert_with(work_out).clone()
    }
}
