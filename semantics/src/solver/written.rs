//! Checking a step that a person wrote: the search, with a hook at the goals of one rule.
//!
//! Both sides of the conclusion are matched first. Where the rule needs a judgment that derivations
//! show, the hook pairs it with a written premise and derives nothing. Functions, contexts and `hidden`
//! judgments are searched for as usual.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Solver;
use super::calls::{Invocation, Urgency};
use super::claim::{Claim, Objection, Origin, Pairing, Rejection};
use super::explain::Cause;
use super::fit::Misfit;
use super::generate::Budget;
use super::search::{Caller, Flow, Frame, Next, Options, Search, Task, Work};
use super::store::Store;
use crate::derivation::Record;
use crate::language::{Metavariable, Place};
use crate::limit::Limit;
use crate::plan::{Clause, ClauseId, GoalKind, Pattern, RelationId, RelationKind, Slot};
use crate::primitives::{Captured, Demand};
use crate::term::{Term, Terms, Unknown};

/// Something that the attempt in progress has done.
pub(super) enum Event {
    /// It matched the inputs of the conclusion, or came to a goal or to the end.
    Advanced,
    Paired {
        frame: usize,
        goal: usize,
        premise: usize,
    },
    /// It passed over the goal at this place for want of a premise.
    Lacked(Place),
}

/// The state of the hook.
pub(super) struct Checking {
    /// The clause that the step claims to be an instance of.
    clause: ClauseId,
    /// Each written premise: its relation, its inputs and its outputs. The conclusion is last.
    claims: Vec<(RelationId, Vec<Term>, Vec<Term>)>,
    pairing: Pairing,
    /// Backtracking cuts it back.
    pub log: Vec<Event>,
    furthest: Rejection,
}

impl Checking {
    fn unused(&self) -> Vec<usize> {
        let mut used = vec![false; self.claims.len() - 1];
        for event in &self.log {
            if let Event::Paired { premise, .. } = event {
                used[*premise] = true;
            }
        }
        (0..used.len()).filter(|premise| !used[*premise]).collect()
    }

    /// The written premises to try for a goal, last first. Of equal ones the first stands for all.
    fn partners(&self) -> Vec<Option<usize>> {
        let mut seen = FxHashSet::default();
        let distinct =
            self.unused().into_iter().filter(|premise| seen.insert(&self.claims[*premise]));
        let most = if self.pairing == Pairing::InOrder { 1 } else { usize::MAX };
        let mut partners: Vec<_> = distinct.take(most).map(Some).collect();
        partners.extend((self.pairing == Pairing::Lacking).then_some(None));
        partners.reverse();
        partners
    }

    /// Whether an objection now would be kept. `Condition` is noted on coming to each goal, in case
    /// the search never gets past it, so anything else at that goal takes its place.
    fn would_keep(&self) -> bool {
        let is_presumed = matches!(self.furthest.objection, Objection::Condition);
        self.log.len() + usize::from(is_presumed) > self.furthest.progress
    }

    fn object(&mut self, objection: Objection, place: Option<Place>) {
        if self.would_keep() {
            self.furthest = Rejection { objection, place, progress: self.log.len() };
        }
    }

    /// Whether an attempt that has passed every goal is right; if not, notes why.
    fn accepts(&mut self) -> bool {
        let lacked = |event: &Event| if let Event::Lacked(at) = event { Some(*at) } else { None };
        let lacked: Vec<Place> = self.log.iter().filter_map(lacked).collect();
        // The attempt that lacks the fewest premises is the best account of what is missing.
        let progress = usize::MAX - lacked.len();
        match (self.unused().first(), lacked.first()) {
            (Some(extra), _) => {
                // Meeting the last goal counts for more than failing at it.
                self.log.push(Event::Advanced);
                self.object(Objection::Extra(*extra), None);
            }
            (None, Some(place)) if progress > self.furthest.progress => {
                let (objection, place) = (Objection::Missing, Some(*place));
                self.furthest = Rejection { objection, place, progress };
            }
            (None, _) => return self.pairing != Pairing::Lacking,
        }
        false
    }
}

impl Solver<'_> {
    /// `None` if `conclusion` follows from exactly `premises` by `clause`, and otherwise why not.
    pub fn check_step(
        &mut self,
        clause: ClauseId,
        conclusion: &Claim,
        premises: &[&Claim],
        pairing: Pairing,
    ) -> Result<Option<Rejection>, Limit> {
        let plan = self.plan();
        let by_mode = |claim: &Claim| {
            let terms = claim.positions.iter().cloned();
            let (inputs, outputs) = plan.language[claim.judgment].separate(terms);
            (claim.judgment.into(), inputs, outputs)
        };
        let claims = premises.iter().copied().chain([conclusion]).map(by_mode).collect();
        let furthest = Rejection { objection: Objection::Condition, place: None, progress: 0 };
        let (store, host) = (Store::new(&self.tables), &mut Captured::default());
        let mut search = Search::new(store, host, self.limits, Record::Nothing);
        (search.memo, search.constants) = (Some(&mut self.memo), Some(&self.tables.constants));
        search.checking =
            Some(Box::new(Checking { clause, claims, pairing, log: Vec::new(), furthest }));
        search.protect();
        // What only a premise that is lacking would decide is not held against the step.
        let end = match pairing {
            Pairing::Lacking => Next::Done,
            _ => Next::Done.after(Work::Settle(0)),
        };
        let mut flow = search.enter(clause, by_mode(conclusion), end);
        while search.run(flow.take())? {
            if search.checking.as_mut().is_some_and(|hook| hook.accepts()) {
                return Ok(None);
            }
        }
        Ok(search.checking.map(|hook| hook.furthest))
    }
}

impl Search<'_> {
    fn note(&mut self, event: Event) {
        if let Some(checking) = &mut self.checking {
            checking.log.push(event);
        }
    }

    fn object(&mut self, objection: Objection, place: Option<Place>) {
        if let Some(checking) = &mut self.checking {
            checking.object(objection, place);
        }
    }

    /// Starts `clause` on a conclusion whose outputs are given too.
    fn enter(
        &mut self,
        clause: ClauseId,
        (relation, inputs, outputs): (RelationId, Vec<Term>, Vec<Term>),
        end: Next,
    ) -> Option<Next> {
        let entered = &self.plan[clause];
        (entered.relation == relation).then_some(())?;
        self.store.slots.resize(entered.slots.len(), None);
        let work = Work::Call { relation, inputs: Terms::new(), outputs: Terms::new(), node: None };
        self.frames.push(Frame {
            clause,
            base: 0,
            caller: Caller::Task(Rc::new(Task { work, site: None }), end),
            inputs: inputs.iter().cloned().collect(),
            ticket: None,
            choices: 0,
            commit: false,
            random: false,
            outputs_given: true,
            written: true,
            suspensions: 0,
            depth: 0,
            budget: Budget::default(),
            failures: 0,
        });
        self.take((0, None), &entered.inputs, &inputs, Origin::Conclusion).then_some(())?;
        self.note(Event::Advanced);
        self.take((0, None), &entered.outputs, &outputs, Origin::Conclusion).then_some(())?;
        Some(Next::Goal { frame: 0, goal: 0 })
    }

    /// Whether `invocation` is an iteration of the rule that is being checked.
    pub(super) fn is_written_iteration(&self, invocation: &Invocation) -> bool {
        self.plan[invocation.relation].kind == RelationKind::Each
            && match &invocation.caller {
                Caller::Goal { frame, .. } => self.frames[*frame].written,
                Caller::Task(task, _) => task.site.is_some(),
            }
    }

    /// Runs a goal of the rule that is being checked, if that differs from running it as usual.
    pub(super) fn written_goal(&mut self, frame: usize, goal: usize) -> Option<Flow> {
        self.frames[frame].written.then_some(())?;
        let (scope, here) = (self.scope(frame), Caller::Goal { frame, goal });
        let current = &scope.clause.body[goal];
        self.note(Event::Advanced);
        self.object(Objection::Condition, Some(current.place));
        let work = match &current.kind {
            GoalKind::Call { relation, .. } if self.plan.shown_judgment(*relation).is_some() => {
                let untried = self.checking.as_ref()?.partners();
                if untried.is_empty() {
                    self.object(Objection::Missing, Some(current.place));
                }
                return Some(Ok(self.pair(frame, goal, untried)));
            }
            &GoalKind::Call { relation, ref inputs, .. }
                if self.plan[relation].kind != RelationKind::Each =>
            {
                let inputs = self.store.build_all(inputs, scope);
                inputs.iter().find_map(|input| self.store.first_unknown(input))?;
                Work::Call { relation, inputs, outputs: self.wanted(&here), node: None }
            }
            GoalKind::Apply { primitive, args, result }
                if primitive.admits.is_some() || primitive.demands.contains(&Demand::SoFar) =>
            {
                let args = self.store.build_all(args, scope);
                Work::Apply { primitive, args, result: self.store.build(result, scope) }
            }
            _ => return None,
        };
        let task = |work| Rc::new(Task { work, site: self.site(&here) });
        let waiting = task(Work::Written(task(work)));
        Some(self.task(&waiting, Next::Goal { frame, goal: goal + 1 }, Urgency::Patient))
    }

    /// Runs `goal` once the step has shown its inputs, or has no more to show. A primitive that chooses
    /// its result, such as a fresh name, only checks the choice that the step shows.
    pub(super) fn when_shown(
        &mut self,
        waiting: &Rc<Task>,
        goal: &Rc<Task>,
        next: Next,
        urgency: Urgency,
    ) -> Flow {
        let (inputs, choice) = match &goal.work {
            Work::Apply { primitive, args, result } => {
                (&args[..], primitive.admits.map(|admits| (admits, result)))
            }
            Work::Call { inputs, .. } => (&inputs[..], None),
            _ => (&[][..], None),
        };
        let mut awaited = inputs.iter().chain(choice.map(|(_, result)| result));
        if let Some(unknown) = awaited.find_map(|term| self.store.first_unknown(term))
            && urgency != Urgency::Forced
        {
            self.store.suspend(waiting.clone(), [unknown]);
            return Ok(Some(next));
        }
        match choice.map(|(admits, result)| (admits, self.store.resolve(result))) {
            Some((admits, chosen)) if !chosen.is_open() => {
                let args: Vec<Term> = inputs.iter().map(|arg| self.store.resolve(arg)).collect();
                Ok(admits(self.store.tables.grammar, &args, &chosen).then_some(next))
            }
            _ => self.task(goal, next, urgency),
        }
    }

    /// Pairs a goal with the last of `untried`, and leaves a choice for the others.
    pub(super) fn pair(
        &mut self,
        frame: usize,
        goal: usize,
        mut untried: Vec<Option<usize>>,
    ) -> Option<Next> {
        let partner = untried.pop()?;
        if !untried.is_empty() {
            self.push_choice(Options::Premises { frame, goal, untried });
        }
        let (current, next) =
            (&self.scope(frame).clause.body[goal], Next::Goal { frame, goal: goal + 1 });
        let Some(premise) = partner else {
            self.note(Event::Lacked(current.place));
            return Some(next);
        };
        let GoalKind::Call { relation, inputs, outputs } = &current.kind else { return None };
        let (written, given, results) = &self.checking.as_ref()?.claims[premise];
        if written != relation {
            self.object(Objection::Foreign(premise), Some(current.place));
            return None;
        }
        let (patterns, terms) = ([&inputs[..], outputs].concat(), [&given[..], results].concat());
        self.take((frame, Some(goal)), &patterns, &terms, Origin::Premise(premise)).then_some(())?;
        self.note(Event::Paired { frame, goal, premise });
        Some(next)
    }

    /// For an unknown that nothing determines, tries each part of the step's judgments, and then the
    /// simplest term of its sort.
    pub(super) fn guess(&mut self, unknown: Unknown, next: Next) -> Option<Next> {
        let (grammar, sort) = (self.store.tables.grammar, self.store.entry(unknown).sort);
        let claims = &self.checking.as_ref()?.claims;
        let mut parts: Vec<Term> =
            claims.iter().flat_map(|claim| claim.1.iter().chain(&claim.2)).cloned().collect();
        let (mut seen, mut terms) = (FxHashSet::default(), Vec::new());
        while let Some(part) = parts.pop() {
            part.any_child(|child| {
                parts.push(child.clone());
                false
            });
            terms.extend(
                (grammar.contains(sort, &part) && seen.insert(part.clone())).then_some(part),
            );
        }
        terms.reverse();
        self.push_choice(Options::Refill { unknown, tries: 0, next: next.clone() });
        self.choose(Options::Among { target: Term::unknown(unknown), terms, next })
    }

    /// Matches written `terms` at a goal of a frame, or at its conclusion.
    fn take(&mut self, at: At, patterns: &[Pattern], terms: &[Term], origin: Origin) -> bool {
        let (scope, mark) = (self.scope(at.0), self.store.mark());
        let mut pairs = patterns.iter().zip(terms);
        let holds = pairs.all(|(pattern, term)| self.store.matches_strictly(pattern, term, scope));
        if !holds {
            self.store.undo(mark);
            self.reject(at, patterns, terms, origin);
        }
        holds
    }

    /// Notes that what a goal of the rule gave does not match its `patterns`.
    pub(super) fn reject_result(
        &mut self,
        frame: usize,
        goal: usize,
        patterns: &[Pattern],
        found: &[Term],
    ) {
        let origin = Origin::Rule(self.scope(frame).clause.body[goal].place);
        self.reject((frame, Some(goal)), patterns, found, origin);
    }

    fn reject(&mut self, at: At, patterns: &[Pattern], terms: &[Term], origin: Origin) {
        if !self.checking.as_ref().is_some_and(|hook| hook.would_keep()) {
            return;
        }
        let scope = self.scope(at.0);
        let Some(misfit) = self.store.fit(patterns, terms, scope).misfits.into_iter().next() else {
            return;
        };
        let whole = self.store.resolve(&terms[misfit.path[0]]);
        let Misfit { found, earlier, slot, .. } = misfit;
        let found = (found.unwrap_or(whole), origin);
        let objection = match (slot, earlier) {
            (Some((slot, _)), Some(earlier)) => {
                let earlier = (earlier, self.origin(scope.clause, at, slot).unwrap_or(origin));
                Objection::Clash(scope.clause.metavariable(slot), [earlier, found])
            }
            (Some((_, sort)), None) => Objection::Sort(sort, found),
            (None, _) => Objection::Form(found),
        };
        self.object(objection, at.1.map(|goal| scope.clause.body[goal].place));
    }

    /// What set `slot` of `clause`, if that came before `at`.
    fn origin(&self, clause: &Clause, (frame, goal): At, slot: Slot) -> Option<Origin> {
        let mentions = |pattern: &Pattern| {
            let mut found = false;
            pattern.walk(&mut |part| found |= matches!(part, Pattern::Slot(at, _) if *at == slot));
            found
        };
        let is_input = clause.inputs.iter().any(mentions);
        match frame {
            0 if is_input || clause.outputs.iter().any(mentions) => {
                return Some(Origin::Conclusion);
            }
            _ if is_input => return Some(Origin::Rule(clause.body.last()?.place)),
            _ => {}
        }
        let first = clause.body[..goal?]
            .iter()
            .position(|earlier| earlier.kind.patterns().any(mentions))?;
        let paired = self.checking.as_ref()?.log.iter().rev().find_map(|event| match *event {
            Event::Paired { frame: within, goal, premise } if (within, goal) == (frame, first) => {
                Some(Origin::Premise(premise))
            }
            _ => None,
        });
        paired.or(Some(Origin::Rule(clause.body[first].place)))
    }

    /// The place of `task` in the rule that is being checked, if it is a goal of that rule.
    fn place_of(&self, task: &Task) -> Option<Place> {
        let site = task.site.as_ref()?;
        Some(self.plan[site.clause].body.get(site.goal)?.place)
    }

    /// Notes that a goal which was put off is being tried.
    pub(super) fn resume(&mut self, task: &Task) {
        if let Some(place) = self.place_of(task) {
            self.object(Objection::Condition, Some(place));
        }
    }

    /// Notes that a goal which was put off gave another result than the step shows.
    pub(super) fn reject_task(&mut self, caller: &Caller, cause: impl FnOnce() -> Cause) {
        if let Caller::Task(task, _) = caller
            && let Some(place) = self.place_of(task)
            && let Cause::Mismatch { expected, found, .. } = cause()
            && let Some((expected, found)) = expected.last().zip(found.last())
        {
            let found = (self.store.resolve(found), Origin::Rule(place));
            let objection = match self.result_slot(task) {
                Some((metavariable, origin)) => {
                    Objection::Clash(metavariable, [(self.store.resolve(expected), origin), found])
                }
                None => Objection::Form(found),
            };
            self.object(objection, Some(place));
        }
    }

    /// If `task` is a goal of the rule itself whose result is one slot: the slot's metavariable, and
    /// what set it. The rule's frame may be gone by now.
    fn result_slot(&self, task: &Task) -> Option<(Option<Metavariable>, Origin)> {
        let checked = self.checking.as_ref()?.clause;
        let (site, clause) =
            (task.site.as_ref().filter(|site| site.clause == checked)?, &self.plan[checked]);
        let result = match &clause.body.get(site.goal)?.kind {
            GoalKind::Apply { result, .. } => result,
            GoalKind::Call { outputs, .. } => outputs.last()?,
            _ => return None,
        };
        let &Pattern::Slot(slot, _) = result else { return None };
        Some((clause.metavariable(slot), self.origin(clause, (0, Some(site.goal)), slot)?))
    }
}

/// A frame, and one of its goals or else its conclusion.
type At = (usize, Option<usize>);
