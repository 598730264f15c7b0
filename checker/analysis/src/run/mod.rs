//! Starting a program and running it.

mod evaluation;
mod host;
mod outcome;
mod script;

use ponens_rules::frontend::Ending;
use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::JudgmentId;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use crate::error::{Diagnostic, Error, Reached};
use crate::explain::stuck;
use crate::session::{Budget, Program, Session};
use crate::typing::RESULT_WIDTH;
pub use host::Sealed;
pub(crate) use host::Transcript;
pub use outcome::Outcome;
pub use script::Script;

/// How a program is started.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Launch {
    /// For a language whose programs have exports: the one to call, and then its arguments.
    pub invoke: Vec<String>,
    /// Whether to run it without checking its type.
    pub unchecked: bool,
}

/// How a language runs its programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dynamics {
    /// By steps of this judgment.
    Steps(JudgmentId),
    /// By one derivation of this judgment.
    Evaluation(JudgmentId),
}

/// A program that is ready to run.
pub struct Started<'s> {
    pub(crate) session: &'s Session,
    /// The program, with the call that its launch asks for.
    pub program: Program,
    /// Its type, unless it is unchecked.
    pub ty: Option<Term>,
    pub(crate) dynamics: Dynamics,
    /// Its first state, or why it has none.
    pub(crate) state: Result<Vec<Term>, Box<Diagnostic>>,
}

impl Session {
    /// Checks `program`, unless told not to, and makes its first state.
    pub fn start(&self, program: &Program, launch: &Launch) -> Result<Started<'_>, Error> {
        let (language, soundness) = (self.language(), &self.language().soundness);
        let dynamics =
            soundness.step.map(Dynamics::Steps).or(soundness.evaluate.map(Dynamics::Evaluation));
        let dynamics = dynamics.ok_or_else(|| {
            Error::Usage(format!(
                "{} names no `step` or `evaluate` in its `soundness`",
                language.name
            ))
        })?;
        let typed = !launch.unchecked && soundness.program.is_some();
        let term = match self.frontend.invoking(language, program.term.clone(), &launch.invoke) {
            Ok(term) => term,
            Err(message) => {
                // That a module is invalid matters more than that it has nothing to call.
                typed.then(|| self.check(program)).transpose()?;
                return Err(Error::Usage(message));
            }
        };
        let program = Program { term, ..program.clone() };
        let ty = typed.then(|| self.check(&program)).transpose()?;
        let state = self.ask(|interpreter| interpreter.start(&program.term, Record::Nothing))?;
        let state = state.map(|solution| solution.outputs).ok_or_else(|| {
            let inputs = std::slice::from_ref(&program.term);
            Box::new(match soundness.start {
                Some(start) => self.polling(|| stuck(self, &program.file, start.into(), inputs)),
                None => Diagnostic::error(format!(
                    "{} names no `start` in its `soundness`",
                    language.name
                )),
            })
        });
        Ok(Started { session: self, program, ty, dynamics, state })
    }
}

impl Started<'_> {
    /// The outcome of a run that has stopped at `state`: the last state, or the evaluation's outputs.
    /// Where the language does not say which states are final, every normal form is.
    pub(crate) fn outcome(&self, state: &[Term]) -> Outcome {
        let session = self.session;
        let printer = session.printer(RESULT_WIDTH);
        let Some(finished) = session.language().soundness.finished else {
            let parts: Vec<_> = state.iter().map(|part| printer.term(part).to_string()).collect();
            return Outcome::Value(parts.join(", "));
        };
        let outcome = match (session.interpreter().outcome(state), self.dynamics) {
            (Ok(Some(outcome)), _) => outcome,
            (Err(limit), _) => return Outcome::Limit(session.reached(limit)),
            (Ok(None), Dynamics::Steps(step)) => return self.stuck(step, state),
            (Ok(None), Dynamics::Evaluation(_)) => return self.stuck(finished, state),
        };
        let describe = |result: &Term| {
            let (program, ty) = (&self.program.term, self.ty.as_ref());
            let ending = Ending { program, ty, outcome: &outcome, state };
            let described = session.frontend.describe_ending(&printer, &ending);
            described.unwrap_or_else(|| printer.term(result).to_string())
        };
        match outcome.as_node().map(|(name, args)| (name.as_str(), args)) {
            Some(("value", [value])) => Outcome::Value(describe(value)),
            Some(("exception", [exception])) => Outcome::Exception(describe(exception)),
            Some(("trap", _)) => Outcome::Trap,
            _ => Outcome::Failure,
        }
    }

    /// The outcome of a run in which `judgment` has no derivation for `state`.
    fn stuck(&self, judgment: JudgmentId, state: &[Term]) -> Outcome {
        Outcome::Stuck(Box::new(stuck(self.session, &self.program.file, judgment.into(), state)))
    }

    /// An interpreter that stops after so many steps, unless the budget gives its own number.
    pub(crate) fn interpreter(&self, steps: u64) -> Interpreter<'_> {
        let mut interpreter = self.session.interpreter();
        interpreter.solver.limits = self.session.budget.limits(steps);
        interpreter
    }

    /// Runs it to its end. Gives the outcome and the steps taken; for big-step rules, the judgments.
    pub fn run(&self, host: &mut dyn Host) -> (Outcome, u64) {
        self.session.polling(|| match (&self.state, self.dynamics) {
            (Err(why), _) => (Outcome::Stuck(why.clone()), 0),
            (Ok(state), Dynamics::Steps(step)) => self.run_by_steps(step, state, host),
            (Ok(state), Dynamics::Evaluation(judgment)) => self.evaluate(judgment, state, host),
        })
    }

    fn run_by_steps(
        &self,
        step: JudgmentId,
        state: &[Term],
        host: &mut dyn Host,
    ) -> (Outcome, u64) {
        let interpreter = self.interpreter(Budget::RUN);
        let mut run = interpreter.run(step, state.to_vec());
        // `--fuel` turns cycle detection off.
        let cycle = match self.session.budget.fuel {
            Some(_) => run.finish(host).map(|()| None),
            None => run.finish_or_circle(host),
        };
        let outcome = match cycle {
            Ok(None) => self.outcome(&run.state()),
            Ok(Some(length)) => Outcome::Limit(Reached::cycle(length)),
            Err(limit) => Outcome::Limit(self.session.reached(limit)),
        };
        (outcome, run.steps())
    }

    fn evaluate(
        &self,
        judgment: JudgmentId,
        state: &[Term],
        host: &mut dyn Host,
    ) -> (Outcome, u64) {
        let mut interpreter = self.interpreter(Budget::EVALUATION);
        let outcome = match interpreter.derive_with(judgment.into(), state, Record::Nothing, host) {
            Ok(Some(solution)) => self.outcome(&solution.outputs),
            Ok(None) => self.stuck(judgment, state),
            Err(limit) => Outcome::Limit(self.session.reached(limit)),
        };
        (outcome, interpreter.judgments())
    }

    /// What to print when the rules report `milestone` to the host, such as the bindings of a
    /// declaration. Once this has given something, the final value need not be printed.
    pub fn announce(&self, milestone: &Term) -> Option<String> {
        let printer = self.session.printer(RESULT_WIDTH);
        self.session.frontend.announce(&printer, &self.program.term, self.ty.as_ref(), milestone)
    }
}
