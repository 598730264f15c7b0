//! Checks the soundness statement on one program, at every step of its run.

use ponens_semantics::binding::alpha_equal;
use ponens_semantics::derivation::Solution;
use ponens_semantics::language::{JudgmentId, Language};
use ponens_semantics::limit::Limit;
use ponens_semantics::plan::RelationId;
use ponens_semantics::primitives::Captured;
use ponens_semantics::term::Term;

use super::engine::{Engine, Typed};
use super::rename::{Renamer, Renaming};
use crate::shrink::sites::bulk;

/// How many steps a run may take beyond twice those it took to reach the last rule that was new to it.
/// Each state is typed, so a run that only repeats itself would otherwise cost more than all the rest.
const PATIENCE: u64 = 40;
/// The same for runs whose states are not typed.
const LONG_PATIENCE: u64 = 300;
/// The most steps of a run; for big-step rules, the most judgments.
const FUEL: u64 = 10_000;

/// The properties that `language` claims, in the order they are checked.
pub(crate) fn claimed(language: &Language) -> Vec<String> {
    let claim = &language.soundness;
    let small_step = claim.evaluate.is_none();
    let built_in = [
        ("progress", true),
        ("preservation", if small_step { claim.state } else { claim.result }.is_some()),
        ("determinism", small_step && claim.deterministic),
        ("equivariance", small_step && !claim.equivariant.is_empty()),
    ];
    let built_in = built_in.into_iter().filter(|(_, claimed)| *claimed);
    let further = claim.properties.iter().map(|(name, _)| name.clone());
    built_in.map(|(name, _)| name.to_owned()).chain(further).collect()
}

/// How a property fails. A state is the list of its parts.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// A judgment that every well-typed program must satisfy has no derivation.
    Property(String, JudgmentId),
    /// The program has no first state.
    NoStart,
    /// The first state does not have the program's type: the inputs of `state`.
    FirstState(Vec<Term>),
    /// The program's expansion has no type, or another.
    Expansion,
    /// This state is not final and does not step.
    Stuck(Vec<Term>),
    /// The last step leads to a state without the program's type: the inputs of `state`.
    Unpreserved(Vec<Term>),
    /// The last state has these two next states.
    Ambiguous(Box<[Solution; 2]>),
    /// This state, renamed, does not step to its next state, renamed.
    Unequivariant {
        renaming: Renaming,
        renamed: Vec<Term>,
        expected: Vec<Term>,
        found: Vec<Solution>,
    },
    /// Big-step rules give this state no result.
    NoResult(Vec<Term>),
    /// The result does not fit the program's type: the inputs of `result`.
    Misfit(Vec<Term>),
    /// The result is no outcome.
    NoOutcome(Vec<Term>),
}

impl Fault {
    pub fn property(&self) -> &str {
        match self {
            Fault::Property(name, _) => name,
            Fault::NoStart | Fault::Stuck(_) | Fault::NoResult(_) | Fault::NoOutcome(_) => {
                "progress"
            }
            Fault::FirstState(_) | Fault::Expansion | Fault::Unpreserved(_) | Fault::Misfit(_) => {
                "preservation"
            }
            Fault::Ambiguous(..) => "determinism",
            Fault::Unequivariant { .. } => "equivariance",
        }
    }

    /// Whether the two are one property failing in one way.
    pub fn resembles(&self, other: &Fault) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.property() == other.property()
    }
}

/// Why a run gave no outcome.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    /// It reached a limit, or went wrong in a way that was not asked about.
    Undecided,
    Fault(Fault),
}

impl From<Limit> for Halt {
    fn from(_: Limit) -> Halt {
        Halt::Undecided
    }
}

/// What one program did.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub end: Result<Term, Halt>,
    pub steps: u64,
    /// What it wrote, if it ran by [`Examiner::execute`].
    pub output: Vec<u8>,
}

impl Run {
    pub fn fault(&self) -> Option<&Fault> {
        if let Err(Halt::Fault(fault)) = &self.end { Some(fault) } else { None }
    }

    /// `value`, `exception`, `trap`, `failure`, `limit`, or `stuck` for any fault.
    pub fn outcome(&self) -> &'static str {
        match &self.end {
            Ok(outcome) => outcome.as_node().map_or("value", |(name, _)| name.as_str()),
            Err(Halt::Undecided) => "limit",
            Err(Halt::Fault(_)) => "stuck",
        }
    }

    /// Whether `program`, whose run this is, was anything but a value.
    pub fn computed(&self, program: &Term) -> bool {
        let Ok(outcome) = &self.end else { return true };
        let result = outcome.as_node().and_then(|(_, args)| args.first());
        self.steps > 0 && (self.outcome() != "value" || result != Some(program))
    }
}

/// Notices a run that will never end, that shows nothing new, or whose states grow too large to check.
struct Watchdog {
    /// The step limit, if one was asked for. Patience is then endless.
    fuel: Option<u64>,
    patience: u64,
    /// The number of rules used so far, and the step at which it last rose.
    news: (usize, u64),
    /// The state at the last step whose number was a power of two.
    landmark: Vec<Term>,
    largest: Option<usize>,
}

impl Watchdog {
    fn new(fuel: Option<u64>, patience: u64, first: &[Term]) -> Watchdog {
        Watchdog { fuel, patience, news: (0, 0), landmark: first.to_vec(), largest: None }
    }

    /// Whether the run, having used `rules` rules in `steps` steps, may step on from `state`.
    fn allow(&mut self, state: &[Term], steps: u64, rules: usize) -> Result<(), Halt> {
        if rules > self.news.0 {
            self.news = (rules, steps);
        }
        let last = self.fuel.unwrap_or(FUEL.min(2 * self.news.1 + self.patience));
        if steps >= last || (steps > 0 && state == self.landmark) {
            return Err(Halt::Undecided);
        }
        if steps > 0 && steps.is_multiple_of(8) {
            let room = if self.fuel.is_some() { 20_000 } else { 20 * self.patience as usize };
            let largest =
                *self.largest.get_or_insert_with(|| room + 3 * bulk(&self.landmark, 50_000));
            if bulk(state, largest) == largest {
                return Err(Halt::Undecided);
            }
        }
        if steps.is_power_of_two() {
            self.landmark = state.to_vec();
        }
        Ok(())
    }
}

/// Runs the programs of one language on one thread.
pub(crate) struct Examiner<'p> {
    pub engine: Engine<'p>,
    pub fuel: Option<u64>,
    /// The properties to check; all if empty.
    chosen: Vec<String>,
    renamers: Vec<Renamer<'p>>,
    steps: u64,
    /// While it is `Some`, each state is added to it, with the clauses that led there.
    pub history: Option<Vec<Solution>>,
}

impl<'p> Examiner<'p> {
    pub fn new(engine: Engine<'p>, fuel: Option<u64>, chosen: &[String]) -> Examiner<'p> {
        let (plan, claim) = (engine.plan, &engine.plan.language.soundness);
        let parts = claim.step.map_or(&[][..], |step| &plan[RelationId::from(step)].inputs);
        let renamers = claim.equivariant.iter().map(|sort| Renamer::new(plan, parts, *sort));
        let (renamers, chosen) = (renamers.collect(), chosen.to_vec());
        Examiner { engine, fuel, chosen, renamers, steps: 0, history: None }
    }

    fn language(&self) -> &'p Language {
        &self.engine.plan.language
    }

    fn checks(&self, property: &str) -> bool {
        self.chosen.is_empty() || self.chosen.iter().any(|chosen| chosen == property)
    }

    fn fail<T>(&self, fault: Fault) -> Result<T, Halt> {
        Err(if self.checks(fault.property()) { Halt::Fault(fault) } else { Halt::Undecided })
    }

    fn remember(&mut self, step: impl FnOnce() -> Solution) {
        if let Some(history) = &mut self.history {
            history.push(step());
        }
    }

    /// Runs a well-typed program, checking every property.
    pub fn examine(&mut self, typed: &Typed) -> Run {
        self.steps = 0;
        let end = self.check_all(typed);
        Run { end, steps: self.steps, output: Vec::new() }
    }

    /// Runs a well-typed program, checking only that it is never stuck.
    pub fn execute(&mut self, typed: &Typed) -> Run {
        self.steps = 0;
        let mut host = Captured::default();
        let end = self.start(typed).and_then(|state| match self.language().soundness.evaluate {
            Some(evaluate) => self.evaluate(evaluate, state, None, &mut host),
            None => self.step_freely(state, &mut host),
        });
        Run { end, steps: self.steps, output: host.output }
    }

    fn check_all(&mut self, typed: &Typed) -> Result<Term, Halt> {
        let (claim, mut host) = (&self.language().soundness, Captured::default());
        let state = self.start(typed)?;
        if claim.state.is_none()
            && self.checks("preservation")
            && !self.engine.expansion_fits(typed)?
        {
            return self.fail(Fault::Expansion);
        }
        let end = match claim.evaluate {
            Some(evaluate) => self.evaluate(evaluate, state, Some(&typed.ty), &mut host),
            None => self.step_carefully(state, &typed.ty),
        };
        if let Err(Halt::Fault(_)) = end {
            return end;
        }
        for (name, judgment) in &claim.properties {
            let program = std::slice::from_ref(&typed.program);
            if self.checks(name) && self.engine.derive(*judgment, program)?.is_none() {
                return self.fail(Fault::Property(name.clone(), *judgment));
            }
        }
        end
    }

    fn start(&mut self, typed: &Typed) -> Result<Vec<Term>, Halt> {
        let Some(state) = self.engine.start(&typed.program)? else {
            return self.fail(Fault::NoStart);
        };
        self.remember(|| Solution { outputs: state.clone(), ..Solution::default() });
        Ok(state)
    }

    fn evaluate(
        &mut self,
        evaluate: JudgmentId,
        state: Vec<Term>,
        ty: Option<&Term>,
        host: &mut Captured,
    ) -> Result<Term, Halt> {
        let fuel = self.fuel.unwrap_or(FUEL);
        let Some((result, steps)) = self.engine.evaluate(evaluate, &state, fuel, host)? else {
            return self.fail(Fault::NoResult(state));
        };
        self.steps = steps;
        if let Some((fits, ty)) = self.language().soundness.result.zip(ty)
            && self.checks("preservation")
        {
            let inputs = [&result[..], std::slice::from_ref(ty)].concat();
            if self.engine.derive(fits, &inputs)?.is_none() {
                return self.fail(Fault::Misfit(inputs));
            }
        }
        self.engine.outcome(&result)?.map_or_else(|| self.fail(Fault::NoOutcome(result)), Ok)
    }

    fn finish(&mut self, state: Vec<Term>) -> Result<Term, Halt> {
        self.engine.outcome(&state)?.map_or_else(|| self.fail(Fault::Stuck(state)), Ok)
    }

    fn step_freely(&mut self, mut state: Vec<Term>, host: &mut Captured) -> Result<Term, Halt> {
        let mut watchdog = Watchdog::new(self.fuel, LONG_PATIENCE, &state);
        while let Some(step) = self.engine.step(&state, host)? {
            watchdog.allow(&state, self.steps, self.engine.used.count())?;
            self.steps += 1;
            self.remember(|| step.clone());
            state = step.outputs;
        }
        self.finish(state)
    }

    fn step_carefully(&mut self, mut state: Vec<Term>, ty: &Term) -> Result<Term, Halt> {
        let mut watchdog = Watchdog::new(self.fuel, PATIENCE, &state);
        let first_typing = self.engine.interpreter.store_typing();
        let mut store_typing = match self.type_state(&state, ty, first_typing.as_ref())? {
            Ok(extended) => extended,
            Err(inputs) => return self.fail(Fault::FirstState(inputs)),
        };
        loop {
            let mut next = self.next_states(&state)?;
            if next.is_empty() {
                return self.finish(state);
            }
            watchdog.allow(&state, self.steps, self.engine.used.count())?;
            let mut typings = Vec::with_capacity(next.len());
            for step in &next {
                match self.type_state(&step.outputs, ty, store_typing.as_ref())? {
                    Ok(extended) => typings.push(extended),
                    Err(inputs) => {
                        self.remember(|| step.clone());
                        return self.fail(Fault::Unpreserved(inputs));
                    }
                }
            }
            if let [a, b, ..] = &next[..]
                && self.language().soundness.deterministic
                && self.checks("determinism")
            {
                return self.fail(Fault::Ambiguous(Box::new([a.clone(), b.clone()])));
            }
            if self.checks("equivariance") {
                self.check_equivariance(&state, &next)?;
            }
            // Where there is a choice it varies, but is the same whenever this program runs.
            let chosen = match next.len() {
                1 => 0,
                several => {
                    fastrand::Rng::with_seed(self.steps + bulk(&state, 999) as u64).usize(..several)
                }
            };
            let step = next.swap_remove(chosen);
            self.steps += 1;
            self.remember(|| step.clone());
            (state, store_typing) = (step.outputs, typings.swap_remove(chosen));
        }
    }

    /// The different next states.
    fn next_states(&mut self, state: &[Term]) -> Result<Vec<Solution>, Limit> {
        let grammar = &self.language().grammar;
        let mut distinct: Vec<Solution> = Vec::new();
        for step in self.engine.successors(state)? {
            let same = |other: &Solution| {
                other.outputs.iter().zip(&step.outputs).all(|(a, b)| alpha_equal(grammar, a, b))
            };
            if !distinct.iter().any(same) {
                distinct.push(step);
            }
        }
        Ok(distinct)
    }

    /// The extended store typing, if the language has one; or else the inputs that have no derivation.
    fn type_state(
        &mut self,
        state: &[Term],
        ty: &Term,
        store_typing: Option<&Term>,
    ) -> Result<Result<Option<Term>, Vec<Term>>, Limit> {
        let judgment = self.language().soundness.state.filter(|_| self.checks("preservation"));
        let Some(judgment) = judgment else { return Ok(Ok(None)) };
        let mut inputs: Vec<Term> = state.iter().chain([ty]).cloned().collect();
        if let Some(store_typing) = store_typing {
            // It stands wherever the judgment has an input of the sort of its extension.
            let relation = &self.engine.plan[RelationId::from(judgment)];
            let at = relation.inputs.iter().rposition(|sort| relation.outputs.last() == Some(sort));
            inputs.insert(at.unwrap_or(usize::MAX).min(inputs.len()), store_typing.clone());
        }
        Ok(self.engine.derive(judgment, &inputs)?.map(|mut outputs| outputs.pop()).ok_or(inputs))
    }

    fn check_equivariance(&mut self, state: &[Term], next: &[Solution]) -> Result<(), Halt> {
        for renamer in &self.renamers {
            let Some(renaming) = renamer.reversal(state) else { continue };
            let renamed = renamer.apply(&renaming, state);
            let found = self.engine.successors(&renamed)?;
            for step in next {
                let expected = renamer.apply(&renaming, &step.outputs);
                if !found.iter().any(|other| renamer.same(&renamed, &expected, &other.outputs)) {
                    return self.fail(Fault::Unequivariant { renaming, renamed, expected, found });
                }
            }
        }
        Ok(())
    }
}
