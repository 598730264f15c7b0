//! Derives the judgments of a soundness statement, noting the rules that each derivation uses.

use ponens_semantics::derivation::{Record, Solution};
use ponens_semantics::interpreter::{Forms, Interpreter};
use ponens_semantics::language::JudgmentId;
use ponens_semantics::limit::{Limit, Limits};
use ponens_semantics::plan::{ClauseId, Plan};
use ponens_semantics::primitives::Captured;
use ponens_semantics::term::Term;

use super::coverage::Used;

/// Far more than a generated program needs, and soon reached by rules that loop.
const LIMITS: Limits =
    Limits { steps: 200_000, inferences: 400_000, depth: 20_000, parts: 200_000 };

/// A well-typed program.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub program: Term,
    /// One of its types, without unknowns.
    pub ty: Term,
}

/// Derives the judgments of a soundness statement.
pub(crate) struct Engine<'p> {
    pub plan: &'p Plan,
    pub interpreter: Interpreter<'p>,
    pub used: Used,
}

impl<'p> Engine<'p> {
    pub fn new(plan: &'p Plan) -> Engine<'p> {
        let mut interpreter = Interpreter::new(plan);
        // Worked out now, so that no case does more than another thread's would.
        interpreter.work_out_constants();
        interpreter.solver.limits = LIMITS;
        Engine { plan, interpreter, used: Used::new(plan) }
    }

    fn noted(&mut self, solution: Option<Solution>) -> Option<Vec<Term>> {
        let solution = solution?;
        self.used.note(&solution.clauses);
        Some(solution.outputs)
    }

    /// The outputs of `judgment`.
    pub fn derive(
        &mut self,
        judgment: JudgmentId,
        inputs: &[Term],
    ) -> Result<Option<Vec<Term>>, Limit> {
        let solution = self.interpreter.derive(judgment.into(), inputs, Record::Clauses)?;
        Ok(self.noted(solution))
    }

    /// `program` with a type, if one is found within the limits. The rules in use are counted from here.
    pub fn check(&mut self, program: &Term) -> Option<Typed> {
        self.used.take().for_each(drop);
        // A remembered result lists no rules, so what one case counts must not depend on the last.
        self.interpreter.solver.forget();
        let solution = self.interpreter.check_ground(program, Record::Clauses).ok()?;
        let ty = self.noted(solution)?.pop().unwrap_or(Term::EMPTY);
        Some(Typed { program: program.clone(), ty })
    }

    /// Whether the program's expansion has its type, for a language that types no states.
    pub fn expansion_fits(&mut self, Typed { program, ty }: &Typed) -> Result<bool, Limit> {
        let mut expand = |forms| self.interpreter.expand(program, forms, &mut Vec::new());
        let (typed, expanded) = (expand(Forms::Untyped)?, expand(Forms::All)?);
        if typed == expanded {
            return Ok(true);
        }
        // An expansion may have a more general type.
        let found = self.interpreter.check(&expanded, Record::Nothing)?;
        Ok(found.is_some_and(|found| {
            found.outputs.last().is_none_or(|general| generalises(general, ty))
        }))
    }

    pub fn start(&mut self, program: &Term) -> Result<Option<Vec<Term>>, Limit> {
        let solution = self.interpreter.start(program, Record::Clauses)?;
        Ok(self.noted(solution))
    }

    /// The outcome of a state, or of a result of big-step rules, if it is final.
    pub fn outcome(&mut self, state: &[Term]) -> Result<Option<Term>, Limit> {
        let Some(finished) = self.plan.language.soundness.finished else { return Ok(None) };
        Ok(self.derive(finished, state)?.and_then(|mut outputs| outputs.pop()))
    }

    /// What two dynamics must agree on, of this outcome.
    pub fn observe(&mut self, outcome: &Term) -> Result<Term, Limit> {
        let observed = match self.plan.language.soundness.observe {
            Some(observe) => self.derive(observe, std::slice::from_ref(outcome))?,
            None => None,
        };
        Ok(observed.and_then(|mut outputs| outputs.pop()).unwrap_or_else(|| outcome.clone()))
    }

    /// Every next state.
    pub fn successors(&mut self, state: &[Term]) -> Result<Vec<Solution>, Limit> {
        let Some(step) = self.plan.language.soundness.step else { return Ok(Vec::new()) };
        let next = self.interpreter.successors(step, state)?;
        next.iter().for_each(|step| self.used.note(&step.clauses));
        Ok(next)
    }

    /// The first next state, with its effects.
    pub fn step(&mut self, state: &[Term], host: &mut Captured) -> Result<Option<Solution>, Limit> {
        let Some(step) = self.plan.language.soundness.step else { return Ok(None) };
        let next = self.interpreter.derive_with(step.into(), state, Record::Clauses, host)?;
        next.iter().for_each(|step| self.used.note(&step.clauses));
        Ok(next)
    }

    /// The result by big-step rules, and the number of judgments in its derivation.
    pub fn evaluate(
        &mut self,
        evaluate: JudgmentId,
        state: &[Term],
        fuel: u64,
        host: &mut Captured,
    ) -> Result<Option<(Vec<Term>, u64)>, Limit> {
        self.interpreter.solver.limits = Limits {
            steps: fuel,
            inferences: fuel.saturating_mul(100).max(LIMITS.inferences),
            ..LIMITS
        };
        let solution = self.interpreter.derive_with(evaluate.into(), state, Record::Clauses, host);
        self.interpreter.solver.limits = LIMITS;
        let solution = solution?;
        let clauses = solution.iter().flat_map(|solution| &solution.clauses);
        let steps = clauses.filter(|clause| self.is_judgment(**clause)).count() as u64;
        Ok(self.noted(solution).map(|outputs| (outputs, steps)))
    }

    /// Whether `clause` is a rule of a judgment proper, which derivations show.
    pub fn is_judgment(&self, clause: ClauseId) -> bool {
        self.plan.shown_judgment(self.plan[clause].relation).is_some()
    }
}

/// Whether `ty` has the form of `general`, in which an unknown stands for anything.
fn generalises(general: &Term, ty: &Term) -> bool {
    if !general.is_open() {
        return general == ty;
    }
    match (general.as_node(), ty.as_node()) {
        (Some((a, ours)), Some((b, theirs))) => {
            a == b && ours.iter().zip(theirs).all(|(ours, theirs)| generalises(ours, theirs))
        }
        _ => true,
    }
}
