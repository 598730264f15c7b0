//! The one way to ask a judgment, and the soundness statement put to work: from a program to its type,
//! its first state and its outcome.
//!
//! The rules decide which engine derives a relation. What is recorded of the derivation has no say in it.

use crate::derivation::{Record, Solution};
use crate::language::{ExprKind, JudgmentId, JudgmentKind, Phase};
use crate::limit::{Limit, Limits};
use crate::machine::Machine;
pub use crate::machine::{Redex, Run, Step};
use crate::plan::{ClauseId, Pattern, Plan, RelationId};
use crate::primitives::{Captured, Host};
use crate::solver::{Failure, Solver};
use crate::term::{Span, Symbol, Term, View, deep};

/// Which derived forms to expand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forms {
    /// Those that no static rule concludes about, as before typing.
    Untyped,
    /// All, as before running.
    All,
}

/// How a relation is derived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    /// By the solver, since it infers or remembers its results.
    Search,
    /// By the machine, with its judgments counted as inferences.
    Machine,
    /// By the machine, with its judgments counted as the steps of a run.
    Evaluation,
}

/// Derives judgments. It checks programs and starts them by those that a language's soundness statement
/// names. Where that names none, nothing is derivable, except that a program may be its own first state.
pub struct Interpreter<'p> {
    /// The search that it uses, whose limits hold for both engines.
    pub solver: Solver<'p>,
    machine: Machine<'p>,
    derived: Option<RelationId>,
    /// The constructors of derived forms, each with whether a static rule concludes about it.
    forms: Vec<(Symbol, bool)>,
}

impl<'p> Interpreter<'p> {
    /// An interpreter for the language of `plan`.
    pub fn new(plan: &'p Plan) -> Interpreter<'p> {
        let language = &plan.language;
        let derived =
            language.judgments.iter().position(|judgment| judgment.kind == JudgmentKind::Derived);
        let derived = derived.map(|index| RelationId(index as u32));
        let head = |clause: &ClauseId| match plan[*clause].inputs.first()? {
            Pattern::Node(head, _) => Some(*head),
            Pattern::Constant(term) => Some(term.as_node()?.0),
            _ => None,
        };
        let typed = |head: Symbol| {
            let mut statics = language.rules.iter().filter(|rule| {
                rule.phase == Phase::Static
                    && language[rule.conclusion.judgment].kind == JudgmentKind::Judgment
            });
            statics.any(|rule| {
                rule.conclusion
                    .args
                    .iter()
                    .flatten()
                    .any(|arg| matches!(arg.kind, ExprKind::Node(name, _) if name == head))
            })
        };
        let clauses = derived.map_or(&[][..], |relation| &plan[relation].clauses);
        let forms = clauses.iter().filter_map(head).map(|head| (head, typed(head))).collect();
        Interpreter { solver: Solver::new(plan), machine: Machine::new(plan), derived, forms }
    }

    fn solve(
        &mut self,
        judgment: Option<JudgmentId>,
        inputs: &[Term],
        record: Record,
    ) -> Result<Option<Solution>, Limit> {
        judgment.map_or(Ok(None), |judgment| self.derive(judgment.into(), inputs, record))
    }

    fn strategy(&self, relation: RelationId) -> Strategy {
        let plan = self.solver.plan();
        let (soundness, judgment) = (&plan.language.soundness, plan.judgment_of(relation));
        match judgment {
            Some(_) if judgment == soundness.evaluate => Strategy::Evaluation,
            Some(_) if judgment == soundness.step => Strategy::Machine,
            _ if self.machine.suffices_for(relation) => Strategy::Machine,
            _ => Strategy::Search,
        }
    }

    /// The first derivation of `relation` for `inputs`, if there is one.
    pub fn derive(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
    ) -> Result<Option<Solution>, Limit> {
        self.derive_with(relation, inputs, record, &mut Captured::default())
    }

    /// The same, with a host for the effects of primitives.
    pub fn derive_with(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        record: Record,
        host: &mut dyn Host,
    ) -> Result<Option<Solution>, Limit> {
        let limits = self.solver.limits;
        match self.strategy(relation) {
            _ if inputs.iter().any(Term::is_open) => {
                self.solver.solve_with(relation, inputs, record, host)
            }
            Strategy::Search => self.solver.solve_with(relation, inputs, record, host),
            Strategy::Evaluation => self.machine.evaluate(relation, inputs, record, &limits, host),
            Strategy::Machine => {
                let limits = Limits { steps: limits.inferences, ..limits };
                match self.machine.evaluate(relation, inputs, record, &limits, host) {
                    Err(Limit::Steps(most)) => Err(Limit::Inferences(most)),
                    derived => derived,
                }
            }
        }
    }

    /// Has both engines work out the constants, such as an initial basis, now and not at first use.
    pub fn work_out_constants(&mut self) {
        let (relations, limits) = (self.solver.plan().relations.iter(), self.solver.limits);
        for (index, _) in relations.enumerate().filter(|(_, relation)| relation.is_constant()) {
            let (constant, host) = (RelationId(index as u32), &mut Captured::default());
            // One that reaches a limit reaches it again where it is used.
            _ = self.solver.solve(constant, &[], Record::Nothing);
            _ = self.machine.evaluate(constant, &[], Record::Nothing, &limits, host);
        }
    }

    /// The judgments that the last evaluation by big-step rules went through, which are its steps.
    pub fn judgments(&self) -> u64 {
        self.machine.judgments()
    }

    /// Starts a run of the judgment `step`, whose inputs and outputs are both the parts of a state.
    pub fn run(&self, step: JudgmentId, state: Vec<Term>) -> Run<'_> {
        self.machine.run(step.into(), state, self.solver.limits)
    }

    /// Every next state, each with [`Solution::clauses`]. What the steps write is thrown away.
    pub fn successors(&self, step: JudgmentId, state: &[Term]) -> Result<Vec<Solution>, Limit> {
        self.machine.successors(step.into(), state, &self.solver.limits)
    }

    /// Types `program`; the one output is its type, which may hold unknowns.
    pub fn check(&mut self, program: &Term, record: Record) -> Result<Option<Solution>, Limit> {
        self.check_by(program, |this, typing, inputs| this.derive(typing, inputs, record))
    }

    /// Types `program`, choosing a type without unknowns.
    pub fn check_ground(
        &mut self,
        program: &Term,
        record: Record,
    ) -> Result<Option<Solution>, Limit> {
        self.check_by(program, |this, typing, inputs| match this.strategy(typing) {
            Strategy::Search => this.solver.solve_ground(typing, inputs, record),
            _ => this.derive(typing, inputs, record),
        })
    }

    fn check_by(
        &mut self,
        program: &Term,
        derive: impl FnOnce(&mut Self, RelationId, &[Term]) -> Result<Option<Solution>, Limit>,
    ) -> Result<Option<Solution>, Limit> {
        let Some(typing) = self.solver.plan().language.soundness.program else { return Ok(None) };
        let mut clauses = Vec::new();
        let program = self.expand(program, Forms::Untyped, &mut clauses)?;
        let mut solution = derive(self, typing.into(), &[program])?;
        solution.iter_mut().for_each(|solution| solution.clauses.append(&mut clauses));
        Ok(solution)
    }

    /// Why `program` has no type.
    pub fn explain(&mut self, program: &Term) -> Vec<Failure> {
        let typing = self.solver.plan().language.soundness.program;
        match (typing, self.expand(program, Forms::Untyped, &mut Vec::new())) {
            (Some(typing), Ok(program)) => self.solver.explain(typing.into(), &[program]),
            _ => Vec::new(),
        }
    }

    /// The first state of `program`, as the outputs of a solution.
    pub fn start(&mut self, program: &Term, record: Record) -> Result<Option<Solution>, Limit> {
        let mut clauses = Vec::new();
        let program = self.expand(program, Forms::All, &mut clauses)?;
        let language = &self.solver.plan().language;
        let mut solution = match language.runs_programs_as_they_are() {
            Some(_) => Some(Solution { outputs: vec![program], ..Solution::default() }),
            None => self.solve(language.soundness.start, &[program], record)?,
        };
        solution.iter_mut().for_each(|solution| solution.clauses.append(&mut clauses));
        Ok(solution)
    }

    /// The outcome of `state`, or of the result of a big-step evaluation, if it is final.
    pub fn outcome(&mut self, state: &[Term]) -> Result<Option<Term>, Limit> {
        let finished = self.solver.plan().language.soundness.finished;
        Ok(self
            .solve(finished, state, Record::Nothing)?
            .and_then(|mut solution| solution.outputs.pop()))
    }

    /// The first store typing, if the language has them.
    pub fn store_typing(&self) -> Option<Term> {
        let plan = self.solver.plan();
        plan.constant(plan.language.soundness.store_typing.as_ref()?)
    }

    /// `term` with its derived forms expanded, outermost first; `used` gets the clauses that did it. The
    /// new parts of an expansion are placed where the form was.
    pub fn expand(
        &mut self,
        term: &Term,
        forms: Forms,
        used: &mut Vec<ClauseId>,
    ) -> Result<Term, Limit> {
        if !self.forms.iter().any(|(_, typed)| forms == Forms::All || !typed) {
            return Ok(term.clone());
        }
        Ok(self.expanded(term, forms, used, 0)?.unwrap_or_else(|| term.clone()))
    }

    fn expanded(
        &mut self,
        term: &Term,
        forms: Forms,
        used: &mut Vec<ClauseId>,
        nesting: u64,
    ) -> Result<Option<Term>, Limit> {
        const MAX_NESTING: u64 = 1_000_000;
        let wanted =
            |head| self.forms.iter().any(|form| form.0 == head && (forms == Forms::All || !form.1));
        if let Some(derived) =
            self.derived.filter(|_| term.as_node().is_some_and(|(head, _)| wanted(head)))
            && let Some(solution) =
                self.solver.solve(derived, std::slice::from_ref(term), Record::Clauses)?
            && let Some(expansion) = solution.outputs.first().filter(|new| *new != term)
        {
            if nesting > MAX_NESTING {
                return Err(Limit::Depth(MAX_NESTING));
            }
            used.extend(solution.clauses);
            let expansion = term
                .span()
                .and_then(|span| placed(expansion, span))
                .unwrap_or_else(|| expansion.clone());
            return Ok(
                deep(|| self.expanded(&expansion, forms, used, nesting + 1))?.or(Some(expansion))
            );
        }
        let mut limit = None;
        let changed = term.map_children(&|_| true, &mut |part| match limit {
            None => self
                .expanded(part, forms, used, nesting)
                .map_err(|reached| limit = Some(reached))
                .ok()?,
            Some(_) => None,
        });
        limit.map_or(Ok(changed), Err)
    }
}

/// `term` with `span` on each constructor that has no place, down to those that have.
fn placed(term: &Term, span: Span) -> Option<Term> {
    if term.span().is_some() {
        return None;
    }
    let inner = term.map_children(&|_| true, &mut |part| placed(part, span));
    match term.view() {
        View::Node(..) => Some(inner.unwrap_or_else(|| term.clone()).at(span)),
        _ => inner,
    }
}
