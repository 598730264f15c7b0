//! The derivations of a run: one for each small step, or the one of a big-step evaluation.

use ponens_semantics::derivation::{Derivation, Record};
use ponens_semantics::language::JudgmentId;
use ponens_semantics::limit::Limit;
use ponens_semantics::primitives::Host;
use ponens_semantics::term::Term;

use super::{Dynamics, Outcome, Started};
use crate::error::Reached;
use crate::session::Budget;

impl Started<'_> {
    /// Runs it as [`Started::run`] does, and gives the derivations too.
    pub fn derive(&self, host: &mut dyn Host) -> (Vec<Derivation>, Outcome) {
        self.session.polling(|| match (&self.state, self.dynamics) {
            (Err(why), _) => (Vec::new(), Outcome::Stuck(why.clone())),
            (Ok(state), Dynamics::Steps(step)) => self.derive_steps(step, state, host),
            (Ok(state), Dynamics::Evaluation(judgment)) => self.derive_whole(judgment, state, host),
        })
    }

    /// What the library does is recorded too, though it is not shown.
    fn max_recorded(&self) -> u64 {
        self.session.budget.nodes.saturating_mul(3)
    }

    fn too_large(&self) -> Outcome {
        Outcome::Limit(Reached::nodes(self.session.budget.nodes))
    }

    fn derive_steps(
        &self,
        step: JudgmentId,
        state: &[Term],
        host: &mut dyn Host,
    ) -> (Vec<Derivation>, Outcome) {
        let interpreter = self.interpreter(Budget::TRACE);
        let (mut run, mut derivations, mut nodes) =
            (interpreter.run(step, state.to_vec()), vec![], 0);
        let outcome = loop {
            match run.step_derived(host) {
                Ok(Some(derivation)) => {
                    nodes += derivation.nodes.len() as u64;
                    derivations.push(derivation);
                }
                Ok(None) => break self.outcome(&run.state()),
                Err(limit) => break Outcome::Limit(self.session.reached(limit)),
            }
            if nodes > self.max_recorded() {
                break self.too_large();
            } else if let Some(reached) = self.session.stopped() {
                break Outcome::Limit(reached);
            }
        };
        (derivations, outcome)
    }

    fn derive_whole(
        &self,
        judgment: JudgmentId,
        state: &[Term],
        host: &mut dyn Host,
    ) -> (Vec<Derivation>, Outcome) {
        let mut interpreter = self.interpreter(self.max_recorded());
        let outcome = match interpreter.derive_with(judgment.into(), state, Record::Tree, host) {
            Ok(Some(solution)) => {
                return (Vec::from_iter(solution.derivation), self.outcome(&solution.outputs));
            }
            Ok(None) => self.stuck(judgment, state),
            Err(Limit::Steps(_)) if self.session.budget.fuel.is_none() => self.too_large(),
            Err(limit) => Outcome::Limit(self.session.reached(limit)),
        };
        (Vec::new(), outcome)
    }
}
