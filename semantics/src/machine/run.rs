//! Small steps with refocusing: the search for a redex starts where the last one was.
//!
//! At the focus the rules are tried in order. An axiom takes a step, and a congruence moves the focus
//! down. If none applies, the focus moves up, and the rules are tried there without the way just
//! taken. So a state has no step only once every way down from the root has been tried. Where rules
//! overlap, the focus goes back to the root after each step.

use std::ops::Range;

use super::Machine;
use super::code::{Found, Stop, Way};
use super::engine::{Engine, Exit};
use super::meter::Meter;
use super::mode::{Mode, Start};
use super::registers::Registers;
use super::replay::{Answers, Recorder};
use super::zipper::{Visit, Zipper};
use crate::derivation::{Derivation, Record};
use crate::limit::{Limit, Limits};
use crate::plan::{ClauseId, RelationId};
use crate::primitives::Host;
use crate::solver::Solver;
use crate::term::{Term, Unknown, View};

/// Where a step took place, in the state before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Redex {
    /// The index of a part of the state, then of an argument or element at each level below it.
    /// Empty if the rule rewrites the state as a whole.
    pub path: Vec<usize>,
    /// If `path` leads to a sequence: the elements that were rewritten.
    pub window: Option<Range<usize>>,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The clause that rewrote the redex.
    pub clause: ClauseId,
    /// The congruence rules and productions above it, outermost first.
    pub above: Vec<ClauseId>,
    /// Where the redex was.
    pub redex: Redex,
}

/// A state on its way through a small-step relation.
pub struct Run<'m> {
    engine: Engine<'m>,
    relation: RelationId,
    modes: &'m [Mode],
    zipper: Zipper<'m>,
    start: Start,
    /// The clauses of the last step, and its window.
    last: (Vec<ClauseId>, &'m [ClauseId], Option<(usize, usize)>),
}

impl<'m> Run<'m> {
    pub(super) fn new(
        machine: &'m Machine<'m>,
        relation: RelationId,
        state: Vec<Term>,
        limits: Limits,
    ) -> Run<'m> {
        let &(ref modes, start) = machine.modes(relation, false);
        let mut engine = Engine::new(machine, state, Meter::new(limits, false));
        let mut zipper = Zipper::new(&modes[0]);
        zipper.open(&mut engine.registers, &machine.sorts);
        Run { engine, relation, modes, zipper, start, last: Default::default() }
    }

    /// Takes a step and gives the clause that rewrote the redex; `None` if there is no step.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<Option<ClauseId>, Limit> {
        Ok(self
            .advance(host)?
            .then(|| self.last.1.last().or(self.last.0.first()).copied())
            .flatten())
    }

    /// Takes a step and says where. Unlike [`Run::step`], it costs the depth of the redex.
    pub fn step_traced(&mut self, host: &mut dyn Host) -> Result<Option<Step>, Limit> {
        let Some(clause) = self.step(host)? else { return Ok(None) };
        let frames = self.zipper.frames.iter().flat_map(|frame| frame.clauses);
        let above =
            frames.chain(self.last.1.split_last().map_or(&[][..], |own| own.1)).copied().collect();
        let window = self.last.2.map(|(first, pivot)| first..pivot + 1);
        let redex = if self.modes[0].descends { self.locate(window) } else { Redex::default() };
        Ok(Some(Step { clause, above, redex }))
    }

    /// Takes the step that [`Run::step`] would, and gives its derivation. It costs the whole state.
    pub fn step_derived(&mut self, host: &mut dyn Host) -> Result<Option<Derivation>, Limit> {
        let (before, mut recorder) = (self.state(), Recorder { host, answers: Answers::default() });
        if !self.advance(&mut recorder)? {
            return Ok(None);
        }
        let (machine, after, mut replay) = (self.engine.machine, self.state(), recorder.answers);
        let limits = self.engine.meter.limits;
        let one_step = Limits { steps: limits.inferences, ..limits };
        let first = machine.evaluate(
            self.relation,
            &before,
            Record::Tree,
            &one_step,
            &mut replay.clone(),
        )?;
        let Some(first) = first else { return Ok(None) };
        if first.outputs == after {
            return Ok(first.derivation);
        }
        let mut solver = Solver::new(machine.plan);
        solver.limits = limits;
        if let Some(taken) = solver.justify(self.relation, (&before, &after), &mut replay)? {
            return Ok(taken.derivation);
        }
        // The step made a stamp, which differs each time, so the run takes the derivation's.
        self.restart(first.outputs);
        Ok(first.derivation)
    }

    /// Goes on from the root of `state`.
    fn restart(&mut self, state: Vec<Term>) {
        self.engine.registers = Registers::new(state);
        self.zipper = Zipper::new(&self.modes[0]);
        self.zipper.open(&mut self.engine.registers, &self.engine.machine.sorts);
    }

    /// Takes steps until there is none.
    pub fn finish(&mut self, host: &mut dyn Host) -> Result<(), Limit> {
        while self.advance(host)? {}
        Ok(())
    }

    /// The parts of the present state. It costs the depth of the last redex.
    pub fn state(&self) -> Vec<Term> {
        self.zipper.root(&self.engine.registers, |_| {})
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.engine.meter.steps
    }

    /// The number of frames above the last redex.
    pub(super) fn depth(&self) -> usize {
        self.zipper.frames.len()
    }

    /// Whether the outside world was touched since this was last asked.
    pub(super) fn take_effects(&mut self) -> bool {
        std::mem::take(&mut self.engine.effects)
    }

    /// Finds the focus. One that is a tuple made for the way down is found by its deepest part.
    fn locate(&self, window: Option<Range<usize>>) -> Redex {
        let whole = self.locate_part(None, window);
        let subject = &self.engine.registers.stack[self.zipper.mode.subject];
        let count =
            subject.as_node().filter(|_| whole.path.is_empty()).map_or(0, |own| own.1.len());
        let parts = (0..count).map(|index| self.locate_part(Some(index), None));
        parts.max_by_key(|redex| redex.path.len()).unwrap_or(whole)
    }

    /// Finds the focus, or one of its arguments, by putting an unknown in its place.
    fn locate_part(&self, argument: Option<usize>, window: Option<Range<usize>>) -> Redex {
        let (subject, marker) = (self.zipper.mode.subject, Term::unknown(Unknown(u32::MAX)));
        let state = self.zipper.root(&self.engine.registers, |parts| {
            parts[subject] = match (parts[subject].view(), argument) {
                (View::Seq(_), _) => Term::seq([marker]),
                (View::Node(constructor, args), Some(marked)) => {
                    let arg = |at: usize| if at == marked { &marker } else { &args[at] }.clone();
                    Term::node(constructor, (0..args.len()).map(arg))
                }
                _ => marker,
            };
        });
        let (state, mut path) = (Term::seq(state), Vec::new());
        let mut at = &state;
        while let Some((index, inner)) = match at.view() {
            View::Node(_, args) => args.iter().enumerate().find(|(_, arg)| arg.is_open()),
            View::Seq(items) => items.iter().enumerate().find(|(_, item)| item.is_open()),
            _ => None,
        } {
            path.push(index);
            at = inner;
        }
        let sequence = self.zipper.open || self.engine.registers.stack[subject].as_seq().is_some();
        let start = path.pop_if(|_| sequence).unwrap_or(0);
        Redex { path, window: window.map(|own| start + own.start..start + own.end) }
    }

    #[inline]
    pub(super) fn advance(&mut self, host: &mut dyn Host) -> Result<bool, Limit> {
        self.engine.guessed = false;
        let stepped = self.search(host).inspect_err(|_| {
            self.engine.abandon();
            self.engine.registers.stack.truncate(self.zipper.mode.parts);
        })?;
        if stepped || !self.engine.guessed { Ok(stepped) } else { self.search_exhaustively() }
    }

    fn count_step(&mut self) -> Result<(), Limit> {
        let meter = &mut self.engine.meter;
        if meter.steps >= meter.limits.steps {
            return Err(Limit::Steps(meter.limits.steps));
        }
        meter.tick(false)?;
        meter.steps += 1;
        Ok(())
    }

    /// At the root, where a premise's first derivation led nowhere, tries its others.
    #[cold]
    fn search_exhaustively(&mut self) -> Result<bool, Limit> {
        let (machine, limits) = (self.engine.machine, self.engine.meter.limits);
        let Some(next) =
            machine.successors(self.relation, &self.state(), &limits)?.into_iter().next()
        else {
            return Ok(false);
        };
        self.count_step()?;
        self.restart(next.outputs);
        self.last = (next.clauses, &[], None);
        Ok(true)
    }

    #[inline]
    fn search(&mut self, host: &mut dyn Host) -> Result<bool, Limit> {
        let (machine, sorts) = (self.engine.machine, &self.engine.machine.sorts);
        while self.start == Start::Root && self.zipper.ascend(&mut self.engine.registers).is_some()
        {
        }
        let mut visit = Visit::default();
        // The subject that the focus last came up from.
        let mut below = Term::EMPTY;
        'focus: loop {
            let mode = self.zipper.mode;
            let root = if self.zipper.open {
                mode.windows.as_ref().map(|own| &own.0)
            } else {
                mode.whole.as_ref()
            };
            let (mut next, mut ways) = (root.map(|root| &**root), 0);
            (self.engine.consulted, self.engine.nesting) = (false, self.zipper.frames.len() as u64);
            while let Some(node) = next
                && let Exit::Stopped(leaf, stop) = self.engine.walk(node, 0, host)?
            {
                match &stop.found {
                    Found::Rewrite(rewrite) => {
                        self.count_step()?;
                        self.engine.choices.clear();
                        self.last.1 = &stop.clauses;
                        self.last.2 =
                            self.zipper.rewrite(rewrite, &mut self.engine.registers, sorts);
                        return Ok(true);
                    }
                    Found::Way(way) => {
                        ways += 1;
                        let target = &self.modes[way.mode];
                        visit.consulted |= way.consults[target.subject];
                        if ways > visit.tried && !self.leads_nowhere(stop, way, visit, &below) {
                            self.engine.check_depth()?;
                            self.engine.meter.tick(false)?;
                            self.engine.choices.clear();
                            let by = (way, &*stop.clauses, stop.choices == 0);
                            let left = (Visit { tried: ways, ..visit }, self.steps());
                            self.zipper.descend(by, left, target, &mut self.engine.registers);
                            self.zipper.open(&mut self.engine.registers, sorts);
                            visit = Visit::default();
                            continue 'focus;
                        }
                    }
                    Found::Row(_) => {}
                }
                next = Some(leaf.no(machine));
            }
            let registers = &mut self.engine.registers;
            registers.stack.truncate(mode.parts);
            if self.zipper.open {
                self.zipper.close(registers);
                visit.tried = 0;
                continue;
            }
            let consulted = visit.consulted
                || self.engine.consulted
                || self.engine.guessed
                || mode.windows.is_some();
            if let Some(inert) = mode.inert.filter(|_| !consulted) {
                inert.remember(&registers.stack[mode.subject], true);
            }
            if self.zipper.frames.last().is_some_and(|frame| !frame.unique) {
                below = registers.stack[mode.subject].clone();
            }
            let Some(frame) = self.zipper.ascend(registers) else { return Ok(false) };
            visit = frame.visit;
            if frame.steps != self.engine.meter.steps {
                visit = Visit { known: Some((frame.way.case, frame.open)), ..Visit::default() };
                if !frame.open {
                    self.zipper.open(registers, sorts);
                }
            }
            visit.consulted |= consulted;
        }
    }

    /// Whether the state that `way` leads to is known to have no step.
    #[inline]
    fn leads_nowhere(&self, stop: &Stop, way: &Way, visit: Visit, below: &Term) -> bool {
        let again = visit.known == Some((way.case, self.zipper.open));
        if again && stop.choices == 0 {
            return true;
        }
        let target = &self.modes[way.mode];
        let Some(subject) = self.engine.registers.peek(&way.inputs[target.subject], 0) else {
            return false;
        };
        !target.active[self.engine.machine.sorts.head(subject)]
            || target.inert.is_some_and(|inert| inert.recall(subject).is_some())
            || (again && subject.address().is_some() && subject.identical(below))
    }
}
