//! The tuned engine: runs dynamics, on terms without unknowns.
//!
//! A relation's clauses are lowered to data flow (`flow`, `lower`, `sequence`) and merged into a
//! decision tree (`tree`, `emit`, `places`, `tail`, `code`), which the `engine` walks. A step relation is first read as
//! axioms and congruences (`congruence`, `context`, `mode`), so that a `run` can stay at its last redex,
//! unless the rules `overlap`.
//!
//! A call keeps its first derivation. The engine notes when that was a guess, and a failure that may
//! be due to one is searched again in full. Whatever needs unknowns goes to the solver.

mod code;
mod congruence;
mod context;
mod cycle;
mod detour;
mod emit;
mod engine;
mod flow;
mod lower;
mod meter;
mod mode;
mod overlap;
mod patterns;
mod places;
mod record;
mod registers;
mod replay;
mod run;
mod sequence;
mod sorts;
mod split;
mod successors;
mod tail;
mod tree;
mod zipper;

use std::cell::{Cell, OnceCell};

pub use run::{Redex, Run, Step};

use crate::derivation::{Record, Solution};
use crate::limit::{Limit, Limits};
use crate::plan::{GoalKind, Plan, RelationId, RelationKind};
use crate::primitives::{Captured, Host, Role};
use crate::term::Term;
use engine::Engine;
use meter::Meter;
use mode::{Mode, Start};
use sorts::{Fact, Sorts};
use tree::Node;

/// A plan, indexed for speed. Relations are compiled at first use, so keep one for many runs.
pub struct Machine<'p> {
    plan: &'p Plan,
    sorts: Sorts<'p>,
    relations: Vec<Compiled>,
    reach: OnceCell<Vec<Reach>>,
    judgments: Cell<u64>,
}

/// What has been made of one relation.
#[derive(Default)]
struct Compiled {
    /// Its tree for each kind of [`Record`].
    roots: [OnceCell<Box<Node>>; 3],
    /// As a step relation: its modes for a run, and for every successor.
    modes: [OnceCell<(Vec<Mode>, Start)>; 2],
    fact: OnceCell<Option<Fact>>,
}

/// What deriving a relation may lead to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Reach {
    /// Unknowns, which only the solver has.
    unknowns: bool,
    /// Work that the solver does better: unknowns at any depth, or results that it keeps for long.
    search: bool,
    /// A primitive that touches the outside world.
    effects: bool,
    /// A judgment that may have several results.
    choices: bool,
    /// Of a context: a production that stands within another context, and so is no single frame.
    composes: bool,
}

impl<'p> Machine<'p> {
    /// A machine for `plan`.
    pub fn new(plan: &'p Plan) -> Machine<'p> {
        let relations = plan.relations.iter().map(|_| Compiled::default()).collect();
        let sorts = Sorts::new(&plan.language.grammar);
        Machine { plan, sorts, relations, reach: OnceCell::new(), judgments: Cell::new(0) }
    }

    /// The plan that it runs.
    pub fn plan(&self) -> &'p Plan {
        self.plan
    }

    /// The first derivation of `relation` from `inputs`; `None` if there is none.
    pub fn evaluate(
        &self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
        limits: &Limits,
        host: &mut dyn Host,
    ) -> Result<Option<Solution>, Limit> {
        let mut engine = Engine::new(self, inputs.to_vec(), Meter::new(*limits, true));
        self.judgments.set(0);
        if inputs.len() != self.plan[relation].inputs.len() {
            return Ok(None);
        }
        if self.reach(relation).unknowns || inputs.iter().any(Term::is_open) {
            return engine.solve(relation, inputs, record, host);
        }
        let judgment = self.plan[relation].kind == RelationKind::Judgment;
        let derived =
            engine.meter.tick(judgment).and_then(|()| engine.derive(relation, record, 0, host));
        self.judgments.set(engine.meter.steps.min(limits.steps));
        match derived? {
            (true, _) => Ok(Some(record::solution(engine.registers.stack, record))),
            (false, false) if !engine.effects => engine.solve(relation, inputs, record, host),
            (false, _) => Ok(None),
        }
    }

    /// Whether it derives `relation` with no help from the solver, unless a guess fails.
    pub fn suffices_for(&self, relation: RelationId) -> bool {
        !self.reach(relation).search
    }

    /// The judgments that the last [`Machine::evaluate`] went through, which are its steps.
    pub fn judgments(&self) -> u64 {
        self.judgments.get()
    }

    /// Starts a run of `relation`, whose inputs and outputs are both the parts of a state.
    pub fn run(&self, relation: RelationId, state: Vec<Term>, limits: Limits) -> Run<'_> {
        Run::new(self, relation, state, limits)
    }

    /// Whether a run of `relation` looks for each redex from the last, and not from the root.
    pub fn refocuses(&self, relation: RelationId) -> bool {
        self.modes(relation, false).1 == Start::LastRedex
    }

    /// Every next state, each with [`Solution::clauses`]. What the steps write is thrown away.
    pub fn successors(
        &self,
        step: RelationId,
        state: &[Term],
        limits: &Limits,
    ) -> Result<Vec<Solution>, Limit> {
        let (modes, mut all) = (&self.modes(step, true).0, Vec::new());
        let mut engine = Engine::new(self, state.to_vec(), Meter::new(*limits, false));
        engine.successors((modes, &modes[0]), 0, &mut all, &mut Captured::default())?;
        if self.plan[step].control.first {
            all.truncate(1);
        }
        all.iter_mut().for_each(|next| next.clauses.reverse());
        // Only a search that left nothing out may say that there is no step.
        if all.is_empty() && engine.truncated {
            all.extend(engine.solve(step, state, Record::Clauses, &mut Captured::default())?);
        }
        Ok(all)
    }

    #[inline(always)]
    fn root(&self, relation: RelationId, record: Record) -> &Node {
        let root = &self.relations[relation.0 as usize].roots[record as usize];
        root.get_or_init(|| Node::root(self, lower::relation(self, relation, record)))
    }

    fn modes(&self, relation: RelationId, exhaustive: bool) -> &(Vec<Mode>, Start) {
        let modes = &self.relations[relation.0 as usize].modes[usize::from(exhaustive)];
        modes.get_or_init(|| mode::modes(self, relation, exhaustive))
    }

    /// Where terms note whether `relation`, which has no output, holds of them, if they can.
    fn fact(&self, relation: RelationId) -> Option<Fact> {
        *self.relations[relation.0 as usize].fact.get_or_init(|| {
            let unary = self.plan[relation].inputs.len() == 1 && !self.reach(relation).effects;
            unary.then(|| self.sorts.new_fact()).flatten()
        })
    }

    fn has_effects(&self, goal: &GoalKind) -> bool {
        match goal {
            GoalKind::Call { relation, .. } => self.reach(*relation).effects,
            GoalKind::Apply { primitive, .. } => primitive.effect,
            _ => false,
        }
    }

    fn reach(&self, relation: RelationId) -> Reach {
        self.reach.get_or_init(|| reaches(self.plan))[relation.0 as usize]
    }
}

fn reaches(plan: &Plan) -> Vec<Reach> {
    let several = |own: &crate::plan::Relation| {
        own.kind == RelationKind::Judgment && !own.outputs.is_empty() && !own.control.first
    };
    let mut all: Vec<_> = plan
        .relations
        .iter()
        .map(|own| Reach { choices: several(own), ..Reach::default() })
        .collect();
    let grammar = &plan.language.grammar;
    let has_binders = grammar.constructors().iter().any(|declared| !declared.binders.is_empty());
    for clause in &plan.clauses {
        all[clause.relation.0 as usize].unknowns |=
            clause.infers || has_binders && patterns::needs_unknowns(grammar, clause);
    }
    loop {
        let before = all.clone();
        for clause in &plan.clauses {
            let mut reach = all[clause.relation.0 as usize];
            let splits = plan[clause.relation].kind == RelationKind::Split;
            for goal in &clause.body {
                match &goal.kind {
                    GoalKind::Call { relation, outputs, .. } => {
                        let callee = all[relation.0 as usize];
                        // Without outputs, a callee keeps its unknowns to itself.
                        reach.unknowns |= callee.unknowns && !outputs.is_empty();
                        reach.search |= callee.search;
                        reach.effects |= callee.effects;
                        reach.choices |= callee.choices;
                        reach.composes |= splits && callee.composes;
                    }
                    GoalKind::Apply { primitive, .. } => {
                        reach.unknowns |= primitive.role == Role::Generalise;
                        reach.effects |= primitive.effect;
                        reach.composes |= splits && primitive.name == "plug";
                    }
                    _ => {}
                }
            }
            reach.search |= reach.unknowns || plan[clause.relation].control.memo;
            all[clause.relation.0 as usize] = reach;
        }
        if all == before {
            return all;
        }
    }
}
