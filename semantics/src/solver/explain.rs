//! Why there is no derivation: the failures at which the search had got furthest.

use rustc_hash::FxHashMap;

use super::search::{Caller, Next, Search};
use crate::language::SortId;
use crate::plan::{ClauseId, RelationId};
use crate::primitives::Primitive;
use crate::term::Term;

/// One place where the search failed. Its terms may hold unknowns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The clauses in use, from the root down to the one whose goal failed; empty if no rule applies
    /// to the root.
    pub path: Vec<Attempt>,
    /// If the goal that failed had been put off: where it was written. The path then leads to the goal
    /// that decided its unknowns.
    pub put_off_at: Option<Attempt>,
    /// What went wrong.
    pub cause: Cause,
}

/// A clause in use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// The clause.
    pub clause: ClauseId,
    /// The index in its body of the goal being worked on. It is past the end while goals that were put
    /// off are decided.
    pub goal: usize,
    /// The inputs of its conclusion.
    pub inputs: Vec<Term>,
    /// Its slots so far.
    pub bindings: Vec<Option<Term>>,
}

/// What went wrong with a goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cause {
    /// No clause of the relation matches these inputs.
    NoRule { relation: RelationId, inputs: Vec<Term> },
    /// What was found is not what the rule needs. `premise` is the call that found it, if one did.
    Mismatch { premise: Option<(RelationId, Vec<Term>)>, expected: Vec<Term>, found: Vec<Term> },
    /// A primitive is undefined here, or a condition is false.
    Undefined { primitive: &'static Primitive, args: Vec<Term> },
    /// Two terms must differ and do not.
    Equal(Term, Term),
    /// A term is not of a sort or, when `negated`, is.
    Sort { term: Term, sort: SortId, negated: bool },
    /// Nothing ever determined the unknowns that this relation or primitive waited for.
    Undecided {
        relation: Option<RelationId>,
        primitive: Option<&'static Primitive>,
        inputs: Vec<Term>,
    },
}

impl Cause {
    fn terms(&mut self) -> Vec<&mut Term> {
        match self {
            Cause::NoRule { inputs, .. } | Cause::Undecided { inputs, .. } => {
                inputs.iter_mut().collect()
            }
            Cause::Mismatch { premise, expected, found } => premise
                .iter_mut()
                .flat_map(|(_, inputs)| inputs)
                .chain(expected)
                .chain(found)
                .collect(),
            Cause::Undefined { args, .. } => args.iter_mut().collect(),
            Cause::Equal(a, b) => vec![a, b],
            Cause::Sort { term, .. } => vec![term],
        }
    }
}

pub(super) type Site = Box<Attempt>;

/// Describing a failure costs the depth of the search. So a first pass only ranks the failures, by
/// their number, and a second describes the best.
#[derive(Default)]
pub(super) struct Explainer {
    /// The number of failures so far.
    pub clock: u64,
    /// The most progress at any of them.
    pub furthest: u64,
    /// For each clause: the progress and the number of its furthest failure.
    best: FxHashMap<Option<ClauseId>, (u64, u64)>,
    wanted: Vec<(u64, Option<Failure>)>,
}

impl Explainer {
    const MOST: usize = 6;

    /// The explainer for the second pass.
    pub fn again(self) -> Explainer {
        let mut best: Vec<(u64, u64)> = self.best.into_values().collect();
        best.sort_by_key(|&(progress, clock)| (std::cmp::Reverse(progress), clock));
        let wanted =
            best.into_iter().take(Explainer::MOST).map(|(_, clock)| (clock, None)).collect();
        Explainer { wanted, ..Explainer::default() }
    }

    pub fn failures(self) -> Vec<Failure> {
        self.wanted.into_iter().filter_map(|(_, failure)| failure).collect()
    }
}

impl Search<'_> {
    fn snapshot(&self, frame: usize, goal: usize) -> Attempt {
        let (scope, own) = (self.scope(frame), &self.frames[frame]);
        let bindings = self.store.slots[scope.base..][..scope.clause.slots.len()].to_vec();
        Attempt { clause: own.clause, goal, inputs: own.inputs.to_vec(), bindings }
    }

    pub(super) fn site(&self, caller: &Caller) -> Option<Site> {
        let &Caller::Goal { frame, goal } = caller else { return None };
        let is_wanted = self.explainer.is_some() || self.frames[frame].written;
        is_wanted.then(|| Box::new(self.snapshot(frame, goal)))
    }

    /// Notes that the goal of `caller` has failed.
    #[inline]
    pub(super) fn blame(&mut self, caller: &Caller, cause: impl FnOnce() -> Cause) {
        if self.checking.is_some() {
            return self.reject_task(caller, cause);
        }
        let Some(explainer) = &mut self.explainer else { return };
        explainer.clock += 1;
        explainer.furthest = explainer.furthest.max(self.progress);
        let clause = position(caller).map(|(frame, _)| self.frames[frame].clause);
        let best = explainer.best.entry(clause).or_insert((self.progress, explainer.clock));
        if self.progress > best.0 {
            *best = (self.progress, explainer.clock);
        }
        if let Some(index) =
            explainer.wanted.iter().position(|(clock, _)| *clock == explainer.clock)
        {
            let failure = Some(self.describe(caller, cause()));
            self.explainer.iter_mut().for_each(|own| own.wanted[index].1 = failure.clone());
        }
    }

    fn describe<'c>(&'c self, mut caller: &'c Caller, cause: Cause) -> Failure {
        let mut failure = Failure { path: Vec::new(), put_off_at: None, cause };
        loop {
            let here = position(caller);
            if let Caller::Task(task, _) = caller
                && let Some(site) = task.site.as_deref().filter(|_| failure.put_off_at.is_none())
                && here.is_none_or(|(frame, goal)| {
                    (self.frames[frame].clause, goal) != (site.clause, site.goal)
                })
            {
                failure.put_off_at = Some(site.clone());
            }
            let Some((frame, goal)) = here else { break };
            failure.path.push(self.snapshot(frame, goal));
            caller = &self.frames[frame].caller;
        }
        failure.path.reverse();
        let mut shared = Some(FxHashMap::default());
        let attempts = failure.path.iter_mut().chain(&mut failure.put_off_at);
        let held =
            attempts.flat_map(|own| own.inputs.iter_mut().chain(own.bindings.iter_mut().flatten()));
        for term in held.chain(failure.cause.terms()) {
            self.store.start_walk();
            *term = self.store.resolve_sharing(term, &mut shared);
        }
        failure
    }
}

/// The frame and the goal on whose behalf `caller` works.
fn position(caller: &Caller) -> Option<(usize, usize)> {
    let mut next = match caller {
        &Caller::Goal { frame, goal } => return Some((frame, goal)),
        Caller::Task(_, next) => next,
    };
    loop {
        match next {
            &Next::Goal { frame, goal } => return Some((frame, goal.saturating_sub(1))),
            Next::Task(pending) => next = &pending.1,
            Next::Done => return None,
        }
    }
}
