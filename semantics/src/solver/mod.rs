//! The plain search: unification, backtracking, and goals that wait for their unknowns.
//!
//! It runs any relation. Typing uses it, the tuned engine is tested against it, and the generator is
//! the same search with its choices made at random. Three hooks use its matching for other ends:
//! [`Solver::explain`] says why there is no derivation, [`Solver::fit`] how nearly a rule applies, and
//! [`Solver::check_step`] whether a step that a person wrote is an instance of a rule.
//!
//! To derive a judgment, ask an [`Interpreter`](crate::interpreter::Interpreter).

mod calls;
mod claim;
mod conditions;
mod constants;
mod explain;
mod fill;
mod fit;
mod generate;
mod memo;
mod patterns;
mod search;
mod settle;
mod store;
mod tables;
mod unify;
mod written;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use claim::{Claim, Objection, Origin, Pairing, Rejection};
pub use explain::{Attempt, Cause, Failure};
pub use fit::{Fit, Misfit};
pub use generate::{Choice, Generated, Generator, Options};
pub use settle::settle;

use crate::derivation::{Derivation, Record, Solution};
use crate::language::SortId;
use crate::limit::{Limit, Limits};
use crate::plan::{Plan, RelationId};
use crate::primitives::{Captured, Host};
use crate::term::{Term, Terms};
use explain::Explainer;
use memo::Memo;
use search::{Next, Search, Task, Work};
use store::Store;
use tables::Tables;

/// Derives judgments by the plain search.
pub struct Solver<'p> {
    /// How far one search may go.
    pub limits: Limits,
    tables: Tables<'p>,
    memo: Memo,
}

/// What is asked.
#[derive(Clone, Copy)]
struct Query<'q> {
    relation: RelationId,
    inputs: &'q [Term],
    /// What the outputs must be, if that is given.
    outputs: Option<&'q [Term]>,
    record: Record,
    /// Whether the unknowns left in the outputs are filled.
    ground: bool,
    most: usize,
}

impl<'q> Query<'q> {
    /// Asks for the first derivation.
    fn first(relation: RelationId, inputs: &'q [Term], record: Record) -> Query<'q> {
        Query { relation, inputs, outputs: None, record, ground: false, most: 1 }
    }
}

impl<'p> Solver<'p> {
    /// A solver for `plan`. It indexes relations as it meets them, so keep it.
    pub fn new(plan: &'p Plan) -> Solver<'p> {
        Solver { limits: Limits::default(), tables: Tables::new(plan), memo: Memo::default() }
    }

    /// The plan that it runs.
    pub fn plan(&self) -> &'p Plan {
        self.tables.plan
    }

    /// Forgets the results that it remembers, but for constants. A remembered result lists no clauses.
    pub fn forget(&mut self) {
        self.memo.forget();
    }

    /// The first derivation of `relation` for `inputs`, if there is one. The unknowns of the inputs may
    /// be decided; an unknown left in the solution stands for any term.
    pub fn solve(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
    ) -> Result<Option<Solution>, Limit> {
        self.solve_with(relation, inputs, record, &mut Captured::default())
    }

    /// The same, with a host for the effects of primitives. Backtracking does not take them back.
    pub fn solve_with(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
        host: &mut dyn Host,
    ) -> Result<Option<Solution>, Limit> {
        Ok(self.ask(Query::first(relation, inputs, record), host)?.pop())
    }

    /// The same, with the simplest term of its sort for each unknown left in the outputs.
    pub(crate) fn solve_ground(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
    ) -> Result<Option<Solution>, Limit> {
        let query = Query { ground: true, ..Query::first(relation, inputs, record) };
        Ok(self.ask(query, &mut Captured::default())?.pop())
    }

    /// The tree of the first derivation that gives these `outputs`.
    pub(crate) fn justify(
        &mut self,
        relation: RelationId,
        (inputs, outputs): (&[Term], &[Term]),
        host: &mut dyn Host,
    ) -> Result<Option<Solution>, Limit> {
        let first = Query::first(relation, inputs, Record::Tree);
        Ok(self.ask(Query { outputs: Some(outputs), ..first }, host)?.pop())
    }

    /// The first `most` derivations.
    pub fn solve_all(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
        most: usize,
    ) -> Result<Vec<Solution>, Limit> {
        self.ask(Query { most, ..Query::first(relation, inputs, record) }, &mut Captured::default())
    }

    /// Why there is no derivation: the furthest failure of each of a few rules, furthest first. Empty
    /// if there is one.
    pub fn explain(&mut self, relation: RelationId, inputs: &[Term]) -> Vec<Failure> {
        let query = Query::first(relation, inputs, Record::Nothing);
        let pass = |explainer: Explainer| {
            let mut host = Captured::default();
            let mut search =
                Search::new(Store::new(&self.tables), &mut host, self.limits, Record::Nothing);
            search.explainer = Some(explainer);
            search.protect();
            let derived = search.solutions(query).is_ok_and(|found| !found.is_empty());
            search.explainer.filter(|_| !derived)
        };
        pass(Explainer::default())
            .and_then(|first| pass(first.again()))
            .map_or(Vec::new(), Explainer::failures)
    }

    fn ask(&mut self, query: Query<'_>, host: &mut dyn Host) -> Result<Vec<Solution>, Limit> {
        let mut search = Search::new(Store::new(&self.tables), host, self.limits, query.record);
        if query.record != Record::Tree {
            (search.memo, search.constants) = (Some(&mut self.memo), Some(&self.tables.constants));
        }
        search.solutions(query)
    }
}

impl Search<'_> {
    fn solutions(&mut self, query: Query<'_>) -> Result<Vec<Solution>, Limit> {
        let mut imported = FxHashMap::default();
        let inputs =
            query.inputs.iter().map(|input| self.store.import(input, &mut imported)).collect();
        let sorts = self.plan[query.relation].outputs.iter();
        let outputs: Terms = match query.outputs {
            Some(given) => given.iter().map(|own| self.store.import(own, &mut imported)).collect(),
            None => sorts.map(|_| self.store.fresh(SortId::ANY)).collect(),
        };
        let root = self.store.fresh(SortId::ANY);
        let mut end = Next::Done;
        if query.ground {
            end = end.after(Work::Settle(0)).after(Work::Fill(Term::seq(outputs.clone())));
        }
        let work = Work::Call {
            relation: query.relation,
            inputs,
            outputs: outputs.clone(),
            node: Some(root.clone()),
        };
        let mut flow = Some(Next::Task(Rc::new((
            Rc::new(Task { work, site: None }),
            end.after(Work::Settle(0)),
        ))));
        let mut solutions = Vec::new();
        while solutions.len() < query.most && self.run(flow.take())? {
            solutions.push(self.solution(&outputs, &root)?);
        }
        Ok(solutions)
    }

    fn solution(&self, outputs: &[Term], root: &Term) -> Result<Solution, Limit> {
        let mut shared = (self.record == Record::Tree).then(FxHashMap::default);
        let mut resolve = |terms: &[Term]| -> Vec<Term> {
            self.store.start_walk();
            terms.iter().map(|term| self.store.resolve_sharing(term, &mut shared)).collect()
        };
        let index = |node: &Term| self.store.follow(node).as_index();
        let outputs = resolve(outputs);
        let derivation = index(root).map(|root| {
            let node =
                |(node, premises): &(crate::derivation::Node, Vec<Term>)| crate::derivation::Node {
                    clause: node.clause,
                    bindings: resolve(&node.bindings),
                    inputs: resolve(&node.inputs),
                    outputs: resolve(&node.outputs),
                    premises: premises.iter().filter_map(index).collect(),
                };
            Derivation { nodes: self.nodes.iter().map(node).collect(), root }
        });
        if self.store.overflowed.get() {
            return Err(Limit::Parts(self.limits.parts));
        }
        Ok(Solution { outputs, derivation, clauses: self.clauses.clone() })
    }
}
