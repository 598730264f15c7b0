//! The search itself: depth first, with its frames and its choices on the heap.

use std::rc::Rc;

use smallvec::SmallVec;

use super::calls::{Invocation, Urgency};
use super::constants::Constants;
use super::explain::{Cause, Explainer, Site};
use super::generate::{Budget, Generation};
use super::memo::{Memo, Tally, Ticket};
use super::patterns::Scope;
use super::store::{Mark, Store};
use super::written::Checking;
use crate::derivation::{Node, Record};
use crate::language::SortId;
use crate::limit::{Limit, Limits};
use crate::plan::{ClauseId, GoalKind, Plan, RelationId};
use crate::primitives::{Host, Primitive, Role};
use crate::term::{Term, Terms, Unknown};

/// The inferences between two calls of the hook for limits.
const POLL_PERIOD: u64 = 1 << 12;

/// A goal whose arguments are terms, so that it can outlive its clause.
pub(super) struct Task {
    pub work: Work,
    /// Where it was put off, when a failure is being explained or it is a goal of a written step.
    pub site: Option<Site>,
}

pub(super) enum Work {
    /// `node` is an unknown that becomes the index of the call's node in the derivation.
    Call {
        relation: RelationId,
        inputs: Terms,
        outputs: Terms,
        node: Option<Term>,
    },
    Apply {
        primitive: &'static Primitive,
        args: Terms,
        result: Term,
    },
    /// The unknowns in `universal` stand for every term.
    Differ {
        value: Term,
        pattern: Term,
        universal: std::ops::Range<u32>,
    },
    Member {
        value: Term,
        sort: SortId,
        negated: bool,
    },
    /// A goal of a step that is being checked. It waits until the step has shown all its terms.
    Written(Rc<Task>),
    /// Two sequences that can be equal in several ways.
    Split(Term, Term),
    /// Decides the goals that are still put off, from the one with this index.
    Settle(usize),
    /// Gives every unknown of a term a value.
    Fill(Term),
}

/// What is left to do.
#[derive(Clone)]
pub(super) enum Next {
    Goal { frame: usize, goal: usize },
    Task(Rc<(Rc<Task>, Next)>),
    Done,
}

impl Next {
    pub fn after(self, work: Work) -> Next {
        Next::Task(Rc::new((Rc::new(Task { work, site: None }), self)))
    }
}

/// Who wants a call's outputs.
#[derive(Clone)]
pub(super) enum Caller {
    Goal {
        frame: usize,
        goal: usize,
    },
    /// A [`Work::Call`], and what follows it.
    Task(Rc<Task>, Next),
}

/// A clause that is being used.
pub(super) struct Frame {
    pub clause: ClauseId,
    pub base: usize,
    pub caller: Caller,
    pub inputs: Terms,
    pub ticket: Option<Ticket>,
    /// The number of choices that were open before it.
    pub choices: usize,
    /// Whether only its first derivation counts.
    pub commit: bool,
    /// Whether the generator picked it.
    pub random: bool,
    /// Whether its outputs were unified before its goals ran.
    pub outputs_given: bool,
    /// Whether it is the rule of the step that is being checked, or one of that rule's iterations.
    pub written: bool,
    pub suspensions: usize,
    pub depth: u64,
    pub budget: Budget,
    pub failures: u64,
}

/// Somewhere the search may go back to.
pub(super) struct Choice {
    pub options: Options,
    pub mark: Mark,
    frames: usize,
    nodes: usize,
    clauses: usize,
    progress: u64,
    /// The length of the log of the step that is being checked.
    logged: u32,
    /// In the generator: the size so far, and the count of inferences past which it is given up.
    pub spent: u32,
    pub deadline: u64,
}

pub(super) enum Options {
    /// The clauses not tried yet, last first.
    Clauses(Invocation, SmallVec<[ClauseId; 6]>),
    /// Terms that `target` may be, last first.
    Among { target: Term, terms: Vec<Term>, next: Next },
    /// For each of [`Store::splits`], the lengths not tried yet, last first.
    Splits { a: Term, b: Term, ways: Vec<(Unknown, Term, Vec<usize>)>, next: Next },
    /// The generator may fill `unknown` this many times more.
    Refill { unknown: Unknown, tries: u8, next: Next },
    /// The written premises that a goal may yet be paired with, last first; `None` for no premise.
    Premises { frame: usize, goal: usize, untried: Vec<Option<usize>> },
    /// The end of a search inside the search.
    Barrier,
}

/// The next thing to do, or `None` for a failure.
pub(super) type Flow = Result<Option<Next>, Limit>;

pub(super) struct Search<'s> {
    pub plan: &'s Plan,
    pub store: Store<'s>,
    pub host: &'s mut dyn Host,
    pub limits: Limits,
    pub record: Record,
    pub memo: Option<&'s mut Memo>,
    pub constants: Option<&'s Constants>,
    pub explainer: Option<Explainer>,
    pub checking: Option<Box<Checking>>,
    pub generation: Option<Generation<'s>>,
    pub frames: Vec<Frame>,
    pub choices: Vec<Choice>,
    /// The finished nodes, each with its premises as terms: indices, or unknowns that will be.
    pub nodes: Vec<(Node, Vec<Term>)>,
    pub clauses: Vec<ClauseId>,
    pub inferences: u64,
    /// The amount of work after which the hook for limits is next called.
    next_poll: u64,
    pub tally: Tally,
    /// The number of goals passed on the way here.
    pub progress: u64,
    /// In the generator: the budget that the first call will take.
    pub root_size: u32,
}

impl<'s> Search<'s> {
    pub fn new(
        mut store: Store<'s>,
        host: &'s mut dyn Host,
        limits: Limits,
        record: Record,
    ) -> Search<'s> {
        store.most_visits = limits.parts;
        Search {
            plan: store.tables.plan,
            store,
            host,
            limits,
            record,
            memo: None,
            constants: None,
            explainer: None,
            checking: None,
            generation: None,
            frames: Vec::with_capacity(128),
            choices: Vec::new(),
            nodes: Vec::new(),
            clauses: Vec::new(),
            inferences: 0,
            next_poll: 0,
            tally: Tally::default(),
            progress: 0,
            root_size: 0,
        }
    }

    /// Goes on from `flow`, backtracking as needed, until nothing is left to do or to try.
    pub fn run(&mut self, mut flow: Option<Next>) -> Result<bool, Limit> {
        loop {
            if self.store.overflowed.get() {
                return Err(Limit::Parts(self.limits.parts));
            }
            let work = self.inferences.max(self.store.work_done());
            if work > self.limits.inferences.min(self.next_poll) {
                self.check_limits(work)?;
            }
            self.store.start_walk();
            let Some(mut next) = flow else {
                let Some(choice) = self.pop_choice() else { return Ok(false) };
                if let Options::Barrier = choice.options {
                    return Ok(false);
                }
                flow = self.retry(choice)?;
                continue;
            };
            // A split is a guess, so it comes after the goals that may decide it. The generator
            // guesses first, since nothing else would.
            if !self.store.woken.is_empty() {
                let generating = self.generation.is_some();
                self.store
                    .woken
                    .sort_by_key(|task| matches!(task.work, Work::Split(..)) == generating);
                for task in self.store.woken.drain(..) {
                    next = Next::Task(Rc::new((task, next)));
                }
            }
            self.progress += 1;
            flow = match next {
                Next::Goal { frame, goal } => self.goal(frame, goal)?,
                Next::Task(pending) => {
                    self.task(&pending.0, pending.1.clone(), Urgency::Patient)?
                }
                Next::Done => return Ok(true),
            };
        }
    }

    #[cold]
    fn check_limits(&mut self, work: u64) -> Result<(), Limit> {
        if work > self.limits.inferences {
            return Err(Limit::Inferences(self.limits.inferences));
        }
        self.next_poll = work + POLL_PERIOD;
        crate::limit::poll(work)
    }

    /// Runs `next` as a search of its own and keeps its first success. A failure leaves no trace.
    pub fn attempt(&mut self, start: impl FnOnce(&mut Self) -> bool) -> Result<bool, Limit> {
        let outer = self.choices.len();
        let explainer = self.explainer.take();
        self.push_choice(Options::Barrier);
        let flow = start(self).then_some(Next::Done);
        let succeeded = self.run(flow);
        self.explainer = explainer;
        self.cut(outer);
        succeeded
    }

    pub fn push_choice(&mut self, options: Options) {
        let (spent, deadline) =
            self.generation.as_ref().map_or((0, u64::MAX), |own| own.allowance(self.inferences));
        self.choices.push(Choice {
            options,
            mark: self.store.mark(),
            frames: self.frames.len(),
            nodes: self.nodes.len(),
            clauses: self.clauses.len(),
            progress: self.progress,
            logged: self.checking.as_ref().map_or(0, |own| own.log.len() as u32),
            spent,
            deadline,
        });
        self.protect();
    }

    /// Takes the latest choice, and goes back to the moment it was made.
    fn pop_choice(&mut self) -> Option<Choice> {
        let choice = self.choices.pop()?;
        self.store.undo(choice.mark);
        self.frames.truncate(choice.frames);
        self.nodes.truncate(choice.nodes);
        self.clauses.truncate(choice.clauses);
        self.progress = choice.progress;
        if let Some(checking) = &mut self.checking {
            checking.log.truncate(choice.logged as usize);
        }
        if let Some(generation) = &mut self.generation {
            generation.spent = choice.spent;
        }
        self.protect();
        Some(choice)
    }

    pub fn cut(&mut self, choices: usize) {
        self.choices.truncate(choices);
        self.protect();
    }

    pub fn protect(&mut self) {
        // Describing a match that failed starts by taking all of it back.
        self.store.protected = match self.explainer.is_some() || self.checking.is_some() {
            true => usize::MAX,
            false => self.choices.last().map_or(0, |choice| choice.mark.slots),
        };
    }

    /// Whether some choice may return to the frame at `index`.
    pub fn is_protected(&self, index: usize) -> bool {
        self.choices.last().is_some_and(|choice| choice.frames > index)
    }

    fn retry(&mut self, choice: Choice) -> Flow {
        self.inferences += 1;
        let late = self.inferences > choice.deadline;
        let before = self.choices.len();
        let flow = match choice.options {
            Options::Clauses(invocation, rest) => {
                return self.retry_clauses(invocation, rest, choice.deadline);
            }
            _ if late => None,
            options => self.choose(options),
        };
        if let Some(again) = self.choices.get_mut(before) {
            again.deadline = choice.deadline;
        }
        Ok(flow)
    }

    /// Takes the first of `options`, and leaves a choice for the others.
    pub fn choose(&mut self, options: Options) -> Option<Next> {
        match options {
            Options::Among { target, mut terms, next } => {
                let term = terms.pop()?;
                if !terms.is_empty() {
                    self.push_choice(Options::Among {
                        target: target.clone(),
                        terms,
                        next: next.clone(),
                    });
                }
                self.store.unify(&target, &term).then_some(next)
            }
            Options::Splits { a, b, mut ways, next } => {
                let (run, source, lengths) = ways.first_mut()?;
                let (run, source, length) = (*run, source.clone(), lengths.pop()?);
                ways.retain(|(.., lengths)| !lengths.is_empty());
                if !ways.is_empty() {
                    self.push_choice(Options::Splits {
                        a: a.clone(),
                        b: b.clone(),
                        ways,
                        next: next.clone(),
                    });
                }
                self.store.split((run, &source, length), &a, &b).then_some(next)
            }
            Options::Premises { frame, goal, untried } => self.pair(frame, goal, untried),
            Options::Refill { unknown, tries: 1.., next } if self.checking.is_some() => {
                self.guess(unknown, next)
            }
            Options::Refill { unknown, tries, next } => {
                if tries > 0 && self.generation.is_some() {
                    self.push_choice(Options::Refill {
                        unknown,
                        tries: tries - 1,
                        next: next.clone(),
                    });
                }
                self.fill(&Term::unknown(unknown)).then_some(next)
            }
            Options::Clauses(..) | Options::Barrier => None,
        }
    }

    pub fn scope(&self, frame: usize) -> Scope<'s> {
        let frame = &self.frames[frame];
        Scope { clause: &self.plan[frame.clause], base: frame.base }
    }

    fn goal(&mut self, frame: usize, goal: usize) -> Flow {
        let scope = self.scope(frame);
        let Some(own) = scope.clause.body.get(goal) else { return self.finish(frame, goal) };
        if self.checking.is_some()
            && let Some(flow) = self.written_goal(frame, goal)
        {
            return flow;
        }
        let (here, next) = (Caller::Goal { frame, goal }, Next::Goal { frame, goal: goal + 1 });
        let mut urgency = if own.concluding { Urgency::Patient } else { Urgency::Premise };
        let work = match &own.kind {
            GoalKind::Call { relation, inputs, .. } => {
                let inputs = self.store.build_all(inputs, scope);
                return self.call(*relation, inputs, here, urgency);
            }
            GoalKind::Match { value, pattern } => {
                let value = self.store.build(value, scope);
                let matched = self.receive(std::slice::from_ref(pattern), &[value], &here, None);
                return Ok(matched.then_some(next));
            }
            GoalKind::Apply { primitive, args, result } => {
                let mut args = self.store.build_all(args, scope);
                if self.is_ready(primitive, &mut args) {
                    let Some(value) = self.compute(primitive, &args, &here)? else {
                        return Ok(None);
                    };
                    return Ok(self
                        .receive(std::slice::from_ref(result), &[value], &here, None)
                        .then_some(next));
                }
                // In `Γ |- x : Γ(x)`, the generator must see now whether there is such a variable.
                if primitive.role == Role::Lookup
                    && self.frames[frame].budget.counts
                    && args[0].as_map().is_some()
                {
                    urgency = Urgency::Premise;
                }
                Work::Apply { primitive, args, result: self.store.build(result, scope) }
            }
            GoalKind::Differ { value, pattern } => {
                let value = self.store.build(value, scope);
                if !self.store.may_match(pattern, &value) {
                    return Ok(Some(next));
                }
                let (pattern, universal) = self.build_universal(pattern, scope);
                Work::Differ { value, pattern, universal }
            }
            GoalKind::Member { value, sort, negated } => Work::Member {
                value: self.store.build(value, scope),
                sort: *sort,
                negated: *negated,
            },
        };
        let task = Rc::new(Task { work, site: self.site(&here) });
        self.task(&task, next, urgency)
    }

    /// Matches a goal's `patterns` against what it gave; `premise` is the call that gave them.
    pub fn receive(
        &mut self,
        patterns: &[crate::plan::Pattern],
        found: &[Term],
        caller: &Caller,
        premise: Option<(RelationId, &[Term])>,
    ) -> bool {
        let &Caller::Goal { frame, goal } = caller else { return false };
        let (scope, mark) = (self.scope(frame), self.store.mark());
        if self.store.match_all(patterns, found, scope) {
            return true;
        }
        if self.explainer.is_some() {
            self.store.undo(mark);
            let expected = self.store.build_all(patterns, scope).into_vec();
            let premise = premise.map(|(relation, inputs)| (relation, inputs.to_vec()));
            self.blame(caller, || Cause::Mismatch { premise, expected, found: found.to_vec() });
        } else if self.frames[frame].written {
            self.store.undo(mark);
            self.reject_result(frame, goal, patterns, found);
        }
        false
    }
}
