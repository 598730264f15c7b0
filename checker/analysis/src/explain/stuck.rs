//! Why a state takes no step: where it is stuck, and the rules that nearly applied there.

use std::sync::Arc;

use ponens_semantics::interpreter::Interpreter;
use ponens_semantics::language::{Rule, SourceFile};
use ponens_semantics::plan::RelationId;
use ponens_semantics::print::{Class, Page, Phrase, Printer, span_of};
use ponens_semantics::solver::{Cause, Failure, Misfit};
use ponens_semantics::term::Term;

use super::account::{Account, TERM_WIDTH, account, goal, inset};
use super::focus::{Focus, focus};
use super::nearest::{Near, nearest, printed_at};
use crate::error::{Diagnostic, Explanation};
use crate::session::Session;

/// The explanation may repeat a whole evaluation by the plain search, so it gives up early.
const MAX_INFERENCES: u64 = 2_000_000;

/// The first failure within `rule` at the focus, or at one of the windows that end where it does.
fn premise_failure(interpreter: &mut Interpreter, focus: &Focus, rule: &Rule) -> Option<Failure> {
    let plan = interpreter.solver.plan();
    let window = focus.filler.and_then(|at| Some((at, focus.inputs[at].as_seq()?)));
    (0..window.map_or(1, |(_, seq)| seq.len().min(8))).find_map(|back| {
        let mut inputs = focus.inputs.clone();
        if let Some((at, seq)) = window {
            inputs[at] = seq.slice(seq.len() - back - 1..seq.len());
        }
        interpreter.solver.explain(focus.relation, &inputs).into_iter().find(|failure| {
            let first = failure.path.first().and_then(|attempt| plan.rule_of(attempt.clause));
            // A failure to match at some other hole of the context is about some other redex.
            let elsewhere = matches!(&failure.cause,
                Cause::Mismatch { premise: Some((split, _)), .. } if focus.named == Some(*split));
            first.is_some_and(|tried| tried.name == rule.name) && !elsewhere
        })
    })
}

/// How the left side of a rule fails to match.
fn misfit<'p>(printer: &Printer, focus: &Focus, near: &Near<'p>) -> Account<'p> {
    let conclusion = &near.rule.conclusion;
    let (inputs, _) = printer.language()[conclusion.judgment].separate(&conclusion.args);
    let mut parts = near.misfits.iter().chain(&near.clashes);
    let facts = match parts.find_map(|part| Some((printed_at(&inputs, focus, part)?, part))) {
        Some((expr, Misfit { earlier: Some(one), found: Some(other), .. })) => {
            let both = format!("cannot be both {} and {}", printer.term(one), printer.term(other));
            vec![("but", printer.expr(expr).then(Phrase::spaces(1)).then(printer.text(&both)))]
        }
        Some((expr, Misfit { found, .. })) => {
            let found =
                found.as_ref().map_or_else(|| printer.text("nothing"), |term| printer.term(term));
            vec![("expected", printer.expr(expr)), ("found", found)]
        }
        None => vec![("but", printer.text("its parts do not all agree with it"))],
    };
    Account { rule: Some(near.rule), premise: None, span: None, facts }
}

/// The report on `state`, for which `relation` has no derivation.
pub(crate) fn stuck(
    session: &Session,
    file: &Arc<SourceFile>,
    relation: RelationId,
    state: &[Term],
) -> Diagnostic {
    let (plan, printer) = (&session.plan, session.printer(TERM_WIDTH).abbreviating());
    let page = Page { printer: &printer, width: session.style.width.saturating_sub(2) };
    let mut interpreter = session.interpreter();
    interpreter.solver.limits.inferences = session.budget.inferences.min(MAX_INFERENCES);
    let failures = interpreter.solver.explain(relation, state);
    let whole = Focus::new(relation, state);
    let focus = focus(&mut interpreter, whole, &failures);
    let step =
        plan.language.soundness.step.filter(|step| RelationId::from(*step) == focus.relation);
    let subject = match (focus.filler, step) {
        (Some(at), _) => printer.term(&focus.inputs[at]),
        (None, Some(step)) => printer.state(step, &focus.inputs, None),
        (None, None) => goal(plan, &printer, focus.relation, &focus.inputs).unwrap_or_default(),
    };
    let mut accounts = Vec::new();
    for near in nearest(&interpreter.solver, &focus) {
        let failure =
            near.misfits.is_empty().then(|| premise_failure(&mut interpreter, &focus, near.rule));
        let is_vague = matches!(failure, Some(None)) && near.clashes.is_empty();
        if is_vague && !accounts.is_empty() {
            continue;
        }
        accounts.push(match failure.flatten() {
            Some(failure) => account(plan, &printer, &failure),
            None => misfit(&printer, &focus, &near),
        });
    }
    let mut details = vec![Phrase::default()];
    details.extend(page.hanging(Phrase::of(Class::Frame, "No rule applies to  "), &subject));
    details.push(Phrase::of(
        Class::Frame,
        match accounts.len() {
            0 => "None comes near.",
            1 => "This one nearly does:",
            _ => "These nearly do:",
        },
    ));
    details.extend(accounts.iter().flat_map(|account| inset(account.lines(page))));
    let last =
        |term: &Term| term.as_seq().and_then(|seq| seq.iter().last()).unwrap_or(term).clone();
    let parts: Vec<Term> = focus.inputs.iter().rev().map(last).collect();
    // A state of a machine has no place of its own, but the phrase that it works on has.
    let span = span_of(&parts).or_else(|| parts.first()?.children().find_map(Term::span));
    let nearly = accounts.iter().map(Account::finding).collect();
    Diagnostic {
        details,
        label: "stuck here".to_owned(),
        explanation: Some(Explanation::Stuck { redex: subject.to_string(), nearly }),
        ..Diagnostic::error("the program is stuck").at(file, span)
    }
}
