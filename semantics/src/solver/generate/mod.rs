//! Random well-typed programs: the search, run with the program unknown and its choices made by chance.
//!
//! Each premise that makes a part of the program gets a share of a budget of size, keeps its first
//! derivation, and is given up after an amount of work in proportion to its share.

mod backwards;
mod budget;
mod facts;
mod names;

use std::rc::Rc;

use super::calls::Urgency;
use super::search::{Next, Search, Task, Work};
use super::store::Store;
use super::tables::Tables;
use crate::derivation::Record;
use crate::language::SortId;
use crate::limit::Limits;
use crate::plan::{ClauseId, Plan, RelationId};
use crate::primitives::Captured;
use crate::term::{Term, Terms};
pub(super) use budget::Budget;
use facts::{Facts, is_structural};
use names::Names;

/// How one program is generated.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Its budget, in uses of rules.
    pub size: u32,
    /// A factor for the weight of each of [`Plan::rules`] while there is budget; 1 for those not listed.
    pub scale: Vec<f32>,
}

/// A generated program. The generator takes short cuts, so it is well-typed only once it is checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The program.
    pub program: Term,
    /// The type that it was made to have.
    pub ty: Term,
}

/// Makes programs from a plan made by [`Plan::compile_for_generation`].
pub struct Generator<'p> {
    tables: Tables<'p>,
    facts: Facts,
}

/// A rule that the generator picks by weight from among others.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// Its index in [`Plan::rules`].
    pub rule: usize,
    /// Its share of the weight of its judgment.
    pub share: f32,
    /// The number of rules of that judgment that have any weight.
    pub among: usize,
    /// Whether that judgment's derivations can grow without bound, as those of phrases do.
    pub grows: bool,
}

/// The state of one generation.
pub(super) struct Generation<'s> {
    facts: &'s Facts,
    scale: &'s [f32],
    pub random: fastrand::Rng,
    /// The size so far.
    pub spent: u32,
    /// The size at which a derivation that will not close is abandoned.
    hopeless: u32,
    names: Names,
}

impl<'p> Generator<'p> {
    /// A generator for the language of `plan`.
    pub fn new(plan: &'p Plan) -> Generator<'p> {
        Generator { tables: Tables::new(plan), facts: Facts::new(plan) }
    }

    /// The rules among which it chooses.
    pub fn choices(&self) -> Vec<Choice> {
        let plan = self.tables.plan;
        let root = plan.language.soundness.generate.or(plan.language.soundness.program);
        let mut reached: Vec<RelationId> = root.into_iter().map(RelationId::from).collect();
        let (mut choices, mut next) = (Vec::new(), 0);
        while let Some(&relation) = reached.get(next) {
            let weight = |clause: &ClauseId| self.facts.weights[clause.0 as usize].open as f32;
            let total: f32 = plan[relation].clauses.iter().map(weight).sum();
            let weighty = || plan[relation].clauses.iter().filter(|clause| weight(clause) > 0.0);
            let (among, grows) = (weighty().count(), self.facts.grows[relation.0 as usize]);
            for clause in weighty() {
                if is_structural(plan, relation) && weight(clause) < total {
                    let share = weight(clause) / total;
                    choices.extend(plan[*clause].rule.map(|rule| Choice {
                        rule,
                        share,
                        among,
                        grows,
                    }));
                }
                for callee in plan.calls(*clause) {
                    reached.extend((!reached.contains(&callee)).then_some(callee));
                }
            }
            next += 1;
        }
        choices
    }

    /// The program for `seed`; `None` if the search gave up, or the language has no typing to run.
    pub fn generate(&self, seed: u64, options: &Options) -> Option<Generated> {
        let soundness = &self.tables.plan.language.soundness;
        let (inputs, outputs) =
            self.instance(soundness.generate.or(soundness.program)?.into(), &[], seed, options)?;
        Some(Generated {
            program: inputs.first()?.clone(),
            ty: outputs.first().cloned().unwrap_or(Term::EMPTY),
        })
    }

    /// A random instance of any judgment, as its inputs and its outputs. `given` fixes the inputs for
    /// which it has a term.
    pub fn instance(
        &self,
        relation: RelationId,
        given: &[Option<Term>],
        seed: u64,
        options: &Options,
    ) -> Option<(Vec<Term>, Vec<Term>)> {
        let limits =
            Limits { inferences: 15_000 + 400 * u64::from(options.size), ..Limits::default() };
        let mut host = Captured::default();
        let mut search = Search::new(Store::new(&self.tables), &mut host, limits, Record::Nothing);
        search.constants = Some(&self.tables.constants);
        let random = fastrand::Rng::with_seed(seed);
        search.generation = Some(Generation {
            facts: &self.facts,
            scale: &options.scale,
            random,
            spent: 0,
            hopeless: options.size.saturating_mul(4).saturating_add(200),
            names: Names::default(),
        });
        let own = &self.tables.plan[relation];
        let input = |(index, sort): (usize, &SortId)| {
            given.get(index).cloned().flatten().unwrap_or_else(|| search.store.fresh(*sort))
        };
        let inputs: Terms = own.inputs.iter().enumerate().map(input).collect();
        let outputs: Terms = own.outputs.iter().map(|sort| search.store.fresh(*sort)).collect();
        let everything = Term::seq(inputs.iter().chain(&outputs).cloned());
        let end =
            Next::Done.after(Work::Settle(0)).after(Work::Fill(everything)).after(Work::Settle(0));
        let work =
            Work::Call { relation, inputs: inputs.clone(), outputs: outputs.clone(), node: None };
        search.root_size = options.size;
        let flow = search.task(&Rc::new(Task { work, site: None }), end, Urgency::Premise).ok()?;
        search.run(flow).ok().filter(|found| *found)?;
        let resolved =
            |terms: &Terms| terms.iter().map(|term| search.store.resolve(term)).collect::<Vec<_>>();
        Some((resolved(&inputs), resolved(&outputs)))
            .filter(|(inputs, _)| !inputs.iter().any(Term::is_open))
    }
}

impl Generation<'_> {
    /// What a choice made now remembers: the size so far, and when it is given up.
    pub fn allowance(&self, inferences: u64) -> (u32, u64) {
        (self.spent, inferences + 400)
    }
}
