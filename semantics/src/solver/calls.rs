//! Calling a relation: choosing a clause, entering it, and handing its outputs back.

use std::rc::Rc;

use smallvec::SmallVec;

use super::explain::Cause;
use super::generate::Budget;
use super::memo::{Ticket, key_of_inputs, key_of_subject};
use super::patterns::Scope;
use super::search::{Caller, Flow, Frame, Next, Options, Search, Task, Work};
use crate::derivation::{Node, Record};
use crate::language::SortId;
use crate::limit::Limit;
use crate::plan::{ClauseId, GoalKind, Pattern, RelationId, RelationKind};
use crate::term::{Term, Terms, Unknown};

/// How soon a goal that meets unknowns must be decided.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Urgency {
    /// It may wait.
    Patient,
    /// It may wait, except in the generator, where later premises need its answer.
    Premise,
    /// Nothing more will become known.
    Forced,
}

/// A call, with what was decided about how to try its clauses.
#[derive(Clone)]
pub(super) struct Invocation {
    pub relation: RelationId,
    pub inputs: Terms,
    pub caller: Caller,
    pub urgency: Urgency,
    /// The outputs, if they are unified before a clause's goals run.
    pub wanted: Option<Terms>,
    pub commit: bool,
    /// Whether a clause may decide the unknowns of its inputs.
    pub may_guess: bool,
    /// Whether the generator picks the clause.
    pub random: bool,
    pub budget: Budget,
    pub ticket: Option<Ticket>,
}

pub(super) type Candidates = SmallVec<[ClauseId; 6]>;

impl<'s> Search<'s> {
    pub fn call(
        &mut self,
        id: RelationId,
        mut inputs: Terms,
        caller: Caller,
        urgency: Urgency,
    ) -> Flow {
        if let Some(constant) = self.constant(id, &inputs) {
            if self.record == Record::Clauses {
                self.clauses.extend(&constant.clauses);
            }
            return Ok(self.deliver(&constant.outputs, &caller, (id, &inputs), None));
        }
        let relation = &self.plan[id];
        let mut open = false;
        for input in inputs.iter_mut().filter(|input| input.is_open()) {
            *input = self.store.spine(input);
            open |= input.is_open();
        }
        let pressing = urgency == Urgency::Premise && self.generation.is_some();
        if open && !pressing && !relation.control.waits.is_empty() {
            let awaited =
                relation.control.waits.iter().map(|index| self.store.open_spine(&inputs[*index]));
            if let Some(unknowns) = awaited.collect::<Option<SmallVec<[Unknown; 2]>>>() {
                if urgency != Urgency::Forced {
                    return Ok(Some(self.put_off(id, inputs, caller, &unknowns)));
                }
                if relation.control.strictly && self.generation.is_none() {
                    self.blame(&caller, || Cause::Undecided {
                        relation: Some(id),
                        primitive: None,
                        inputs: inputs.to_vec(),
                    });
                    return Ok(None);
                }
            }
        }
        let key = match relation.kind {
            _ if open || self.memo.is_none() => None,
            _ if relation.control.memo => Some(key_of_inputs(id, &inputs)),
            RelationKind::Judgment => self
                .store
                .tables
                .subject(id, &inputs)
                .and_then(|subject| key_of_subject(id, subject)),
            _ => None,
        };
        if let Some(outputs) = key.and_then(|key| self.memo.as_ref()?.get(key, id, &inputs)) {
            return Ok(self.deliver(&outputs, &caller, (id, &inputs), None));
        }
        let mut invocation = Invocation {
            relation: id,
            inputs,
            caller,
            urgency,
            wanted: None,
            commit: relation.control.first,
            may_guess: !open
                || relation.kind != RelationKind::Function
                || urgency == Urgency::Forced,
            random: false,
            budget: Budget::default(),
            ticket: key.map(|key| Ticket { key, inferences: self.inferences, tally: self.tally }),
        };
        if self.generation.is_some() && !self.plan_generation(&mut invocation, open) {
            return Ok(None);
        }
        self.invoke(invocation)
    }

    pub fn invoke(&mut self, invocation: Invocation) -> Flow {
        let fits = |patterns: &[Pattern], terms: &[Term]| {
            patterns.iter().zip(terms).all(|(pattern, term)| self.store.may_match(pattern, term))
        };
        let possible = |clause: &ClauseId| {
            let clause = &self.plan[*clause];
            fits(&clause.inputs, &invocation.inputs)
                && invocation.wanted.as_ref().is_none_or(|wanted| fits(&clause.outputs, wanted))
        };
        let indexed = self.store.tables.candidates(invocation.relation, &invocation.inputs);
        let mut candidates = Candidates::new();
        for clause in indexed.iter().rev().filter(|clause| indexed.len() == 1 || possible(clause)) {
            candidates.push(*clause);
        }
        let deadline = self.deadline(&invocation);
        self.retry_clauses(invocation, candidates, deadline)
    }

    /// Enters one of `candidates`, and leaves a choice for the others.
    pub fn retry_clauses(
        &mut self,
        mut invocation: Invocation,
        mut candidates: Candidates,
        deadline: u64,
    ) -> Flow {
        let picked = match invocation.random {
            true => self.pick(&mut invocation, &mut candidates, deadline),
            false => candidates.pop(),
        };
        let no_rule = |invocation: &Invocation| Cause::NoRule {
            relation: invocation.relation,
            inputs: invocation.inputs.to_vec(),
        };
        let Some(id) = picked else {
            self.blame(&invocation.caller, || no_rule(&invocation));
            return Ok(None);
        };
        self.inferences += 1;
        let (choices, last) = (self.choices.len(), candidates.is_empty());
        if !last {
            self.push_choice(Options::Clauses(invocation.clone(), candidates));
            self.choices[choices].deadline = deadline;
        }
        let (clause, mark) = (&self.plan[id], self.store.mark());
        let scope = Scope { clause, base: mark.slots };
        let premises = if self.record == Record::Tree { clause.body.len() } else { 0 };
        self.store.slots.resize(mark.slots + clause.slots.len() + premises, None);
        if !self.store.match_all(&clause.inputs, &invocation.inputs, scope) {
            if last && self.explainer.is_some() {
                self.store.undo(mark);
                self.blame(&invocation.caller, || no_rule(&invocation));
            }
            return Ok(None);
        }
        if !invocation.may_guess
            && let Some(unknown) = self.store.guessed(mark)
        {
            self.store.undo(mark);
            self.cut(choices);
            if self.generation.is_some() && self.run_backwards(&mut invocation, unknown) {
                return self.invoke(invocation);
            }
            return Ok(Some(self.put_off(
                invocation.relation,
                invocation.inputs,
                invocation.caller,
                &[unknown],
            )));
        }
        if invocation
            .wanted
            .as_ref()
            .is_some_and(|wanted| !self.store.match_all(&clause.outputs, wanted, scope))
        {
            return Ok(None);
        }
        let depth = match &invocation.caller {
            Caller::Goal { frame, .. } => self.frames[*frame].depth + 1,
            Caller::Task(..) => self.frames.last().map_or(0, |frame| frame.depth + 1),
        };
        // A frame here is far larger than one of the tuned engine, for which the limit is stated.
        if depth > self.limits.depth.min(MOST_DEPTH) {
            return Err(Limit::Depth(self.limits.depth.min(MOST_DEPTH)));
        }
        if self.record != Record::Nothing {
            self.clauses.push(id);
        }
        if let Some(generation) = &mut self.generation {
            generation.spent += u32::from(invocation.budget.counts);
        }

        self.frames.push(Frame {
            written: self.checking.is_some() && self.is_written_iteration(&invocation),
            clause: id,
            base: mark.slots,
            caller: invocation.caller,
            inputs: invocation.inputs,
            ticket: invocation.ticket,
            choices,
            commit: invocation.commit,
            random: invocation.random,
            outputs_given: invocation.wanted.is_some(),
            suspensions: mark.suspensions,
            depth,
            budget: invocation.budget,
            failures: self.explainer.as_ref().map_or(0, |explainer| explainer.clock),
        });
        Ok(Some(Next::Goal { frame: self.frames.len() - 1, goal: 0 }))
    }

    /// The patterns for the outputs of the call that is this goal.
    fn awaited(&self, frame: usize, goal: usize) -> &'s [Pattern] {
        match &self.scope(frame).clause.body[goal].kind {
            GoalKind::Call { outputs, .. } => outputs,
            _ => &[],
        }
    }

    /// What the caller wants the outputs to be.
    pub fn wanted(&mut self, caller: &Caller) -> Terms {
        match caller {
            &Caller::Goal { frame, goal } => {
                self.store.build_all(self.awaited(frame, goal), self.scope(frame))
            }
            Caller::Task(task, _) => match &task.work {
                Work::Call { outputs, .. } => outputs.clone(),
                _ => Terms::new(),
            },
        }
    }

    fn put_off(
        &mut self,
        relation: RelationId,
        inputs: Terms,
        caller: Caller,
        unknowns: &[Unknown],
    ) -> Next {
        let (task, next) = match caller {
            Caller::Task(task, next) => (task, next),
            Caller::Goal { frame, goal } => {
                let node = (self.record == Record::Tree).then(|| self.store.fresh(SortId::ANY));
                if let Some(node) = &node {
                    self.keep_premise(frame, goal, node.clone());
                }
                let work = Work::Call { relation, inputs, outputs: self.wanted(&caller), node };
                (
                    Rc::new(Task { work, site: self.site(&caller) }),
                    Next::Goal { frame, goal: goal + 1 },
                )
            }
        };
        self.store.suspend(task, unknowns.iter().copied());
        next
    }

    fn keep_premise(&mut self, frame: usize, goal: usize, node: Term) {
        let scope = self.scope(frame);
        self.store.set_slot(scope.base + scope.clause.slots.len() + goal, node);
    }

    /// Ends the clause of frame `index`, whose goals have all held.
    pub fn finish(&mut self, index: usize, goal: usize) -> Flow {
        let scope = self.scope(index);
        let (id, control) = (scope.clause.relation, &self.plan[scope.clause.relation].control);
        let suspensions = self.frames[index].suspensions;
        if control.settles && goal == scope.clause.body.len() {
            return Ok(Some(
                Next::Goal { frame: index, goal: goal + 1 }.after(Work::Settle(suspensions)),
            ));
        }
        if self.frames[index].commit {
            self.cut(self.frames[index].choices);
            if let Some(explainer) =
                self.explainer.as_ref().filter(|own| own.clock > self.frames[index].failures)
            {
                self.progress = self.progress.max(explainer.furthest);
            }
        }
        let mut outputs = Terms::new();
        if !self.frames[index].outputs_given {
            outputs = self.store.build_all(&scope.clause.outputs, scope);
        }
        if control.settles || control.memo {
            outputs.iter_mut().for_each(|output| *output = self.store.resolve(output));
        }
        let node = (self.record == Record::Tree).then(|| self.keep_node(index, &outputs));
        let ticket = self.frames[index].ticket;
        self.tally.ambiguities += u32::from(self.choices.len() > self.frames[index].choices);
        let (caller, inputs) = if self.is_protected(index) {
            (self.frames[index].caller.clone(), self.frames[index].inputs.clone())
        } else {
            self.frames.truncate(index + 1);
            self.store.slots.truncate(scope.base);
            let Some(frame) = self.frames.pop() else { return Ok(None) };
            (frame.caller, frame.inputs)
        };
        if let (Some(memo), Some(ticket)) = (&mut self.memo, ticket)
            && (control.memo || ticket.is_due(self.inferences, self.tally, control.first))
            && self.store.woken.is_empty()
            && self.store.suspensions[suspensions..].iter().rev().all(|suspension| suspension.done)
        {
            memo.put(
                ticket.key,
                id,
                &inputs,
                outputs.iter().map(|output| self.store.follow(output).clone()).collect(),
            );
        }
        Ok(self.deliver(&outputs, &caller, (id, &inputs), node))
    }

    fn keep_node(&mut self, index: usize, outputs: &[Term]) -> Term {
        let Scope { clause, base } = self.scope(index);
        let (slots, premises) = self.store.slots[base..].split_at(clause.slots.len());
        let node = Node {
            clause: self.frames[index].clause,
            bindings: slots.iter().map(|slot| slot.clone().unwrap_or(Term::EMPTY)).collect(),
            inputs: self.frames[index].inputs.to_vec(),
            outputs: outputs.to_vec(),
            premises: Vec::new(),
        };
        self.nodes.push((node, premises[..clause.body.len()].iter().flatten().cloned().collect()));
        Term::int(self.nodes.len() as i64 - 1)
    }

    fn deliver(
        &mut self,
        found: &[Term],
        caller: &Caller,
        call: (RelationId, &[Term]),
        node: Option<Term>,
    ) -> Option<Next> {
        match caller {
            &Caller::Goal { frame, goal } => {
                if let Some(node) = node {
                    self.keep_premise(frame, goal, node);
                }
                let received = self.receive(self.awaited(frame, goal), found, caller, Some(call));
                received.then_some(Next::Goal { frame, goal: goal + 1 })
            }
            Caller::Task(task, next) => {
                let Work::Call { outputs, node: awaited, .. } = &task.work else { return None };
                let mark = self.store.mark();
                if !self.store.unify_all(outputs, found) {
                    self.store.undo(mark);
                    self.blame(caller, || Cause::Mismatch {
                        premise: Some((call.0, call.1.to_vec())),
                        expected: outputs.to_vec(),
                        found: found.to_vec(),
                    });
                    return None;
                }
                awaited.iter().zip(&node).all(|(a, b)| self.store.unify(a, b)).then(|| next.clone())
            }
        }
    }
}

const MOST_DEPTH: u64 = 2_000_000;
