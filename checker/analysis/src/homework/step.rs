//! Asks the solver whether one written step is an instance of its rule, and which account of a wrong
//! step is the most useful.

use ponens_semantics::limit::Limit;
use ponens_semantics::plan::{ClauseId, RelationId};
use ponens_semantics::solver::{Claim, Objection, Pairing, Rejection};

use super::check::Checker;
use super::complaint::{Complaint, Wording};
use super::report::FaultKind;

/// The searches that only look for a better message give up after so many inferences.
const MAX_INFERENCES_TO_EXPLAIN: u64 = 200_000;

/// What the clauses of a rule make of a step.
enum Tried {
    Accepted,
    /// This is the attempt that got furthest.
    Rejected(Rejection),
    /// The rule concludes another judgment.
    Unrelated,
}

impl Checker<'_> {
    fn attempt(
        &mut self,
        clauses: &[ClauseId],
        claim: &Claim,
        premises: &[&Claim],
        pairing: Pairing,
    ) -> Result<Tried, Limit> {
        let (plan, mut furthest) = (self.plan, None::<Rejection>);
        for &clause in
            clauses.iter().filter(|&&clause| plan[clause].relation == claim.judgment.into())
        {
            let Some(rejection) = self.solver.check_step(clause, claim, premises, pairing)? else {
                return Ok(Tried::Accepted);
            };
            if furthest.as_ref().is_none_or(|known| rejection.progress > known.progress) {
                furthest = Some(rejection);
            }
        }
        Ok(furthest.map_or(Tried::Unrelated, Tried::Rejected))
    }

    /// What is wrong with a step by the rule of `clauses`, if anything. `lines` are its premises'.
    pub(super) fn step(
        &mut self,
        clauses: &[ClauseId],
        claim: &Claim,
        premises: &[&Claim],
        lines: &[usize],
    ) -> Result<Option<Complaint>, Limit> {
        let mut rejection = match self.attempt(clauses, claim, premises, Pairing::InOrder)? {
            Tried::Accepted => return Ok(None),
            Tried::Rejected(rejection) => Some(rejection),
            Tried::Unrelated => None,
        };
        // Premises may stand in any order, so a step is wrong only once every order has failed.
        match self.attempt(clauses, claim, premises, Pairing::AnyOrder)? {
            Tried::Accepted => return Ok(None),
            Tried::Rejected(extra @ Rejection { objection: Objection::Extra(_), .. }) => {
                rejection = Some(extra);
            }
            _ => {}
        }
        let limits = self.solver.limits;
        self.solver.limits.inferences = limits.inferences.min(MAX_INFERENCES_TO_EXPLAIN);
        if let Ok(Tried::Rejected(lack @ Rejection { objection: Objection::Missing, .. })) =
            self.attempt(clauses, claim, premises, Pairing::Lacking)
        {
            rejection = Some(lack);
        }
        let other = self.plan[RelationId::from(claim.judgment)].clauses.iter().find(|other| {
            matches!(self.solver.check_step(**other, claim, premises, Pairing::InOrder), Ok(None))
        });
        self.solver.limits = limits;

        let mut complaint = self.complaint(clauses[0], rejection.as_ref(), lines);
        if let Some(other) = other.and_then(|other| self.plan.rule_of(*other)) {
            complaint.kind = FaultKind::WrongRule;
            complaint.message.push_str(&format!("; this step follows by {}", other.name));
        }
        Ok(Some(complaint))
    }

    fn complaint(&self, clause: ClauseId, why: Option<&Rejection>, lines: &[usize]) -> Complaint {
        let wrong_rule =
            |message| Complaint { kind: FaultKind::WrongRule, message, premises: vec![] };
        let Some(rule) = self.plan.rule_of(clause) else {
            return wrong_rule("this step is by no rule".to_owned());
        };
        // The rule as printed is the one that the writer has seen.
        let rule = self.plan.language.rule(&rule.name).unwrap_or(rule);
        match why {
            Some(rejection) => Wording { printer: &self.printer, rule, lines }.complaint(rejection),
            None => wrong_rule(format!(
                "{} concludes `{}`, which is another judgment",
                rule.name,
                self.printer.statement(&rule.conclusion)
            )),
        }
    }
}
