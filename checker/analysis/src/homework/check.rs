//! Checks every step of a derivation that a person wrote.

use ponens_semantics::concrete::{Reader, SyntaxError, Written};
use ponens_semantics::language::{JudgmentId, Language, Shape};
use ponens_semantics::notation::closest;
use ponens_semantics::plan::{ClauseId, Plan, RelationId};
use ponens_semantics::print::Printer;
use ponens_semantics::solver::{Claim, Solver};
use ponens_semantics::source::{read_forgiving, unusual_character};
use ponens_semantics::term::{Span, Term};

use super::complaint::Complaint;
use super::paper::Paper;
use super::report::{Fault, FaultKind, Report};
use super::sheet::{Sheet, Step};
use super::task::Task;
use crate::error::Error;
use crate::session::Session;

/// Checks derivations in one language.
pub struct Checker<'p> {
    session: &'p Session,
    pub(super) plan: &'p Plan,
    pub(super) solver: Solver<'p>,
    reader: Reader<'p>,
    pub(super) printer: Printer<'p>,
}

/// The term that a position has when a short form leaves it out. An input is as in the judgment
/// `below`, or as the step `before` leaves it, or else empty; a threaded output is unchanged.
pub(super) fn implied(
    language: &Language,
    judgment: JudgmentId,
    index: usize,
    term_at: &dyn Fn(usize) -> Option<Term>,
    (below, before): (Option<&Claim>, Option<&Claim>),
) -> Option<Term> {
    let declared = &language[judgment];
    if declared.outputs[index] {
        return term_at(declared.threads.iter().find(|pair| pair.1 == index)?.0);
    }
    let position = &declared.positions[index];
    let inherited = below.and_then(|below| {
        let at = language[below.judgment].positions.iter().position(|other| other == position)?;
        Some(below.positions[at].clone())
    });
    let left = before.filter(|before| before.judgment == judgment).and_then(|before| {
        Some(before.positions[declared.threads.iter().find(|pair| pair.0 == index)?.1].clone())
    });
    inherited.or(left).or(match language.grammar.shape(position.sort) {
        Shape::Map { .. } => Some(Term::EMPTY_MAP),
        Shape::Seq { .. } => Some(Term::EMPTY),
        _ => None,
    })
}

pub(super) fn fault(step: &Step, span: Span, kind: FaultKind, message: impl Into<String>) -> Fault {
    Fault { line: step.line, span, kind, message: message.into(), related: Vec::new() }
}

impl<'p> Checker<'p> {
    /// A checker whose searches stay within the limits of `session`.
    pub fn new(session: &'p Session) -> Checker<'p> {
        let (plan, solver) = (&session.plan, session.interpreter().solver);
        let (reader, printer) =
            (Reader::new(&plan.language), Printer::new(&plan.language).most(200));
        Checker { session, plan, solver, reader, printer }
    }

    /// Checks each step of `paper`, and that it proves what `exercise` sets, or else what its own
    /// heading does.
    pub fn check(&mut self, paper: &Paper, exercise: Option<&Paper>) -> Result<Report, Error> {
        let setter = exercise.unwrap_or(paper);
        let task = self.task(&setter.sheet).map_err(|error| error.in_file(&setter.file))?;
        if task.is_none() && exercise.is_some() {
            let path = &setter.file.path;
            return Err(Error::Usage(format!("{path} has no line `prove`, so it sets nothing")));
        }
        // What one paper leaves remembered must not spare the next a limit.
        self.solver.forget();
        Ok(self.session.polling(|| self.check_sheet(&paper.sheet, task.as_ref())))
    }

    fn judgments(&self) -> Vec<JudgmentId> {
        let relations = (0..self.plan.language.judgments.len() as u32).map(RelationId);
        relations.filter_map(|relation| self.plan.shown_judgment(relation)).collect()
    }

    fn read_as(
        &mut self,
        judgment: JudgmentId,
        sheet: &Sheet,
        span: Span,
    ) -> Result<Vec<Written>, SyntaxError> {
        let mut text = sheet.at(span).to_owned();
        let read = read_forgiving(
            &mut text,
            |text| self.reader.judgment(judgment, text),
            |error| Some(error.span),
        );
        read.map_err(|mut error| {
            let unusual =
                unusual_character(&text, error.span).filter(|_| error.message.contains("U+"));
            error.message.extend(unusual.map(|what| format!("; {what}")));
            let inside =
                Span { start: span.start + error.span.start, end: span.start + error.span.end };
            SyntaxError { span: if text == sheet.at(span) { inside } else { span }, ..error }
        })
    }

    /// The judgments that the text at `span` can be read as, or the error that is furthest in.
    pub(super) fn readings(
        &mut self,
        sheet: &Sheet,
        span: Span,
    ) -> Result<Vec<(JudgmentId, Vec<Written>)>, SyntaxError> {
        let message = "this language has no judgments".to_owned();
        let (mut readings, mut furthest) = (Vec::new(), None::<SyntaxError>);
        for judgment in self.judgments() {
            match self.read_as(judgment, sheet, span) {
                Ok(written) => readings.push((judgment, written)),
                Err(error)
                    if furthest
                        .as_ref()
                        .is_some_and(|known| known.span.start >= error.span.start) => {}
                Err(error) => furthest = Some(error),
            }
        }
        if readings.is_empty() {
            return Err(furthest.unwrap_or(SyntaxError { message, span, limit: false }));
        }
        Ok(readings)
    }

    fn check_sheet(&mut self, sheet: &Sheet, task: Option<&Task>) -> Report {
        let mut report = Report { steps: sheet.steps.len(), ..Report::default() };
        let (mut claims, mut rules): (Vec<Option<Claim>>, Vec<_>) = (Vec::new(), Vec::new());
        let mut roots: Vec<usize> = Vec::new();
        for (index, step) in sheet.steps.iter().enumerate() {
            let rule = self.rule(sheet, step);
            let neighbour = step.parent.or(roots.last().copied());
            let known = neighbour.and_then(|neighbour| claims[neighbour].as_ref());
            let around = if step.parent.is_some() { (known, None) } else { (None, known) };
            let claim = self.claim(
                sheet,
                step,
                rule.as_ref().ok(),
                around,
                neighbour.is_none() || known.is_some(),
            );
            // A line's judgment is mended before its rule.
            report.faults.extend(claim.as_ref().err().or(rule.as_ref().err()).cloned());
            claims.push(claim.ok().flatten());
            rules.push(rule.ok());
            roots.extend(step.parent.is_none().then_some(index));
        }
        for ((step, claim), clauses) in sheet.steps.iter().zip(&claims).zip(&rules) {
            let premises: Option<Vec<&Claim>> =
                step.premises.iter().map(|&at| claims[at].as_ref()).collect();
            if let (Some(claim), Some(premises), Some(clauses)) = (claim, premises, clauses) {
                let lines: Vec<usize> =
                    step.premises.iter().map(|&at| sheet.steps[at].line).collect();
                match self.step(clauses, claim, &premises, &lines) {
                    Ok(None) => report.correct_steps += 1,
                    Ok(Some(Complaint { kind, message, premises })) => {
                        let span = step
                            .rule
                            .filter(|_| kind == FaultKind::WrongRule)
                            .unwrap_or(step.judgment);
                        let related = premises.into_iter().map(|index| lines[index]).collect();
                        report.faults.push(Fault { related, ..fault(step, span, kind, message) });
                    }
                    Err(limit) => report.faults.push(fault(
                        step,
                        step.judgment,
                        FaultKind::Limit,
                        self.session.reached(limit).message,
                    )),
                }
            }
        }
        let roots: Vec<_> =
            roots.into_iter().map(|root| (&sheet.steps[root], claims[root].as_ref())).collect();
        report.faults.extend(roots.windows(2).filter_map(|pair| self.chain(pair[0], pair[1])));
        report.faults.extend(self.goal(sheet, &roots, task));
        report.faults.sort_by_key(|fault| fault.line);
        report
    }

    /// The clauses of the rule that `step` names.
    fn rule(&self, sheet: &Sheet, step: &Step) -> Result<Vec<ClauseId>, Fault> {
        let Some(span) = step.rule.filter(|span| span.start < span.end) else {
            let message = "this step names no rule; end its line with `by` and the rule's name";
            return Err(fault(step, step.judgment, FaultKind::Syntax, message));
        };
        let (plan, written) = (self.plan, sheet.at(span));
        if written == "?" {
            return Err(fault(step, span, FaultKind::Blank, "the rule is still to be filled in"));
        }
        let names = || plan.rules.iter().map(|rule| rule.name.as_str());
        let find = |name: &str| {
            let bare = name.trim_matches(['"', '(', ')', '[', ']']);
            let exact =
                names().find(|rule| *rule == name).or_else(|| names().find(|rule| *rule == bare));
            exact.or_else(|| names().find(|rule| rule.eq_ignore_ascii_case(bare))).ok_or(())
        };
        let Ok(name) = read_forgiving(&mut written.to_owned(), find, |()| Some(Span::default()))
        else {
            let hint = closest(written, names()).map(|other| format!("; did you mean {other}?"));
            let message =
                format!("{} has no rule {written}{}", plan.language.name, hint.unwrap_or_default());
            return Err(fault(step, span, FaultKind::WrongRule, message));
        };
        let all = self.judgments().into_iter().flat_map(|id| &plan[RelationId::from(id)].clauses);
        let clauses: Vec<ClauseId> = all
            .copied()
            .filter(|&clause| plan.rule_of(clause).is_some_and(|rule| rule.name == name))
            .collect();
        if clauses.is_empty() {
            let message =
                format!("{name} concludes a side condition, which a derivation leaves out");
            return Err(fault(step, span, FaultKind::WrongRule, message));
        }
        Ok(clauses)
    }

    /// What `step` concludes; `None` if that depends on a line that could not be read, as `complete`
    /// says that none around it is.
    fn claim(
        &mut self,
        sheet: &Sheet,
        step: &Step,
        clauses: Option<&Vec<ClauseId>>,
        around: (Option<&Claim>, Option<&Claim>),
        complete: bool,
    ) -> Result<Option<Claim>, Fault> {
        let (plan, span) = (self.plan, step.judgment);
        let named = clauses.and_then(|clauses| plan.judgment_of(plan[clauses[0]].relation));
        let read = match named.map(|judgment| (judgment, self.read_as(judgment, sheet, span))) {
            Some((judgment, Ok(written))) => Ok((judgment, written)),
            Some((_, Err(error))) => {
                self.readings(sheet, span).map(|mut all| all.swap_remove(0)).map_err(|_| error)
            }
            None => self.readings(sheet, span).map(|mut all| all.swap_remove(0)),
        };
        let (judgment, written) = read.map_err(|error| {
            fault(
                step,
                error.span,
                if error.limit { FaultKind::Limit } else { FaultKind::Syntax },
                error.message,
            )
        })?;
        if written.contains(&Written::Blank) {
            return Err(fault(step, span, FaultKind::Blank, "a `?` is still to be filled in"));
        }
        if written.contains(&Written::Omitted) && !complete {
            return Ok(None);
        }
        let given = |index: usize| {
            if let Written::Term(term) = &written[index] { Some(term.clone()) } else { None }
        };
        let input = |index| {
            given(index).or_else(|| implied(&plan.language, judgment, index, &given, around))
        };
        let position = |index| {
            given(index)
                .or_else(|| implied(&plan.language, judgment, index, &input, around))
                .ok_or_else(|| {
                    let message = format!(
                        "write this judgment in full, as `{}`",
                        self.printer.signature(judgment, 0)
                    );
                    fault(step, span, FaultKind::Syntax, message)
                })
        };
        Ok(Some(Claim::new(judgment, (0..written.len()).map(position).collect::<Result<_, _>>()?)))
    }
}
