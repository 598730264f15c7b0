//! One failure of the search: the rule, the premise that failed, and what was expected and found.

use std::sync::Arc;

use ponens_semantics::language::{Expr, JudgmentKind, Phase, PremiseKind, Rule};
use ponens_semantics::plan::{GoalKind, Pattern, Plan, RelationId, RelationKind};
use ponens_semantics::print::{Class, Page, Phrase, Printer, span_of};
use ponens_semantics::solver::{Attempt, Cause, Failure};
use ponens_semantics::term::{Span, Term};

use crate::error::Finding;

/// The characters of a term in a message.
pub(super) const TERM_WIDTH: usize = 400;

/// One failure, in the terms of the rules as they are printed.
pub(crate) struct Account<'p> {
    /// The innermost rule that a reader sees, if any applied.
    pub rule: Option<&'p Arc<Rule>>,
    /// The index of its premise that failed; `None` for its conclusion.
    pub premise: Option<usize>,
    /// The phrase at fault.
    pub span: Option<Span>,
    /// What is known, each with the word for it: `needs`, `expected`, `found` or `but`.
    pub facts: Vec<(&'static str, Phrase)>,
}

/// Whether `attempt` is of a rule that derivations show.
pub(super) fn is_visible(plan: &Plan, attempt: &Attempt) -> bool {
    plan.shown_judgment(plan[attempt.clause].relation).is_some()
}

/// A relation with these inputs, in the form that most of its rules are written in.
pub(super) fn goal(
    plan: &Plan,
    printer: &Printer,
    relation: RelationId,
    inputs: &[Term],
) -> Option<Phrase> {
    let judgment = plan.judgment_of(relation)?;
    let mut uses = vec![0; plan.language[judgment].forms.len().max(1)];
    let concluding = plan.language.rules.iter().filter(|rule| rule.conclusion.judgment == judgment);
    concluding.for_each(|rule| uses[rule.conclusion.form] += 1);
    let form = (0..uses.len()).max_by_key(|form| uses[*form])?;
    Some(match plan.language[judgment].kind {
        JudgmentKind::Function => printer.call(judgment, inputs),
        _ => printer.goal(judgment, form, inputs),
    })
}

/// For a judgment of subtyping, the type found and the type expected.
fn subtyping(
    plan: &Plan,
    printer: &Printer,
    relation: RelationId,
    inputs: &[Term],
) -> Option<[Phrase; 2]> {
    let judgment = plan.judgment_of(relation).filter(|_| plan[relation].outputs.is_empty())?;
    let signature = printer.signature(judgment, 0).to_string();
    let [.., found, expected] = inputs else { return None };
    let enclosed = |term: &Term| match term.as_seq() {
        Some(_) => printer.term(&Term::seq([term.clone()])),
        None => printer.term(term),
    };
    let orders = [" ≤ ", " <= ", " <: "].iter().any(|sign| signature.contains(sign));
    orders.then(|| [enclosed(found), enclosed(expected)])
}

/// If `attempt` has derived a judgment and is now checking its result: the inputs of that judgment.
fn checked_premise(plan: &Plan, attempt: &Attempt) -> Option<Vec<Term>> {
    let (earlier, later) = plan[attempt.clause].body.split_at_checked(attempt.goal)?;
    let premise = later.first()?.premise?;
    earlier.iter().rev().find_map(|goal| match &goal.kind {
        GoalKind::Call { relation, inputs, .. }
            if goal.premise == Some(premise) && plan[*relation].kind == RelationKind::Judgment =>
        {
            Some(inputs.iter().filter_map(|input| held(attempt, input)).cloned().collect())
        }
        _ => None,
    })
}

/// The first output of a premise of `rule` that is not a threaded state, with its index among the outputs.
fn written_result<'r>(plan: &Plan, rule: &'r Rule, premise: usize) -> Option<(usize, &'r Expr)> {
    let PremiseKind::Holds(statement) = &rule.premises.get(premise)?.kind else { return None };
    let declared = &plan.language[statement.judgment];
    let mut outputs = (0..declared.outputs.len()).filter(|at| declared.outputs[*at]).enumerate();
    let (index, at) =
        outputs.find(|(_, at)| declared.threads.iter().all(|thread| thread.1 != *at))?;
    Some((index, statement.args.get(at)?.as_ref()?))
}

fn held<'a>(attempt: &'a Attempt, pattern: &Pattern) -> Option<&'a Term> {
    if let Pattern::Slot(slot, _) = pattern { attempt.bindings.get(*slot)?.as_ref() } else { None }
}

/// For a rule about a whole sequence: the place of the element that its premises came to last.
fn element_at_fault(plan: &Plan, attempt: &Attempt) -> Option<Span> {
    attempt.inputs.iter().all(|input| input.span().is_none()).then_some(())?;
    let earlier = plan[attempt.clause].body.iter().take(attempt.goal).rev();
    let mut given = earlier.flat_map(|goal| match &goal.kind {
        GoalKind::Call { inputs, .. } => &inputs[..],
        _ => &[],
    });
    given.find_map(|input| held(attempt, input)?.span())
}

/// Puts a failure in the reader's terms.
pub(crate) fn account<'p>(plan: &'p Plan, printer: &Printer, failure: &Failure) -> Account<'p> {
    let at = failure.path.iter().rposition(|attempt| is_visible(plan, attempt));
    let attempt = at.or(failure.path.len().checked_sub(1)).map(|at| &failure.path[at]);
    let rule = attempt.and_then(|attempt| plan.rule_of(attempt.clause));
    let premise = attempt.and_then(|attempt| plan[attempt.clause].body.get(attempt.goal)?.premise);
    // What waited to the end is at fault where it was put off, not where the search gave up on it.
    let waited = matches!(failure.cause, Cause::Undecided { .. })
        || attempt.is_some_and(|attempt| attempt.goal >= plan[attempt.clause].body.len());
    let put_off = failure.put_off_at.iter().filter(|_| waited);
    let mut facts = Vec::new();
    if let (Some(attempt), Some(premise)) = (attempt, premise.and_then(|at| rule?.premises.get(at)))
    {
        let slot = |slot: usize| attempt.bindings.get(slot).cloned().flatten();
        facts.push(("needs", printer.premise_instance(premise, &plan[attempt.clause], slot)));
    }
    let listed = |terms: &[Term]| {
        let phrases = terms.iter().map(|term| printer.term(term));
        phrases
            .reduce(|all, next| all.then(Phrase::of(Class::Symbol, ", ")).then(next))
            .unwrap_or_default()
    };
    let said =
        |phrase: Phrase, words: &str| phrase.then(Phrase::spaces(1)).then(printer.text(words));
    let saying =
        |words: &str, phrase: Phrase| printer.text(words).then(Phrase::spaces(1)).then(phrase);
    let within = &failure.path[at.map_or(0, |at| at + 1)..];
    let mut calls: Vec<_> =
        within.iter().map(|attempt| (plan[attempt.clause].relation, &attempt.inputs)).collect();
    if let Cause::NoRule { relation, inputs } = &failure.cause {
        calls.push((*relation, inputs));
    }
    let ordered =
        calls.iter().find_map(|(relation, inputs)| subtyping(plan, printer, *relation, inputs));
    let checked = failure.path.last().and_then(|attempt| checked_premise(plan, attempt));
    let mut about: &[Term] = &[];
    match (ordered, &failure.cause) {
        (Some([found, expected]), _) => facts.extend([("expected", expected), ("found", found)]),
        // In a run, the form that a result must have is best said as the rule says it.
        (_, Cause::Mismatch { premise: Some((_, inputs)), found, .. })
            if within.is_empty()
                && rule.is_some_and(|rule| rule.phase == Phase::Dynamic)
                && let Some((at, written)) = rule
                    .zip(premise)
                    .and_then(|(rule, index)| written_result(plan, rule, index))
                && let Some(found) = found.get(at) =>
        {
            about = inputs;
            facts = vec![("expected", printer.expr(written)), ("found", printer.term(found))];
        }
        (_, Cause::Mismatch { premise, expected, found }) => {
            about = premise.as_ref().map_or(about, |(_, inputs)| inputs);
            // A state that a judgment threads is the same on both sides, and beside the point.
            let pairs = expected.iter().zip(found);
            let decided =
                pairs.filter(|(a, b)| a != b && (found.len() == 1 || a.as_unknown().is_none()));
            let (some, others): (Vec<Term>, Vec<Term>) =
                decided.map(|(a, b)| (a.clone(), b.clone())).unzip();
            let (expected, found) =
                if some.is_empty() { (expected, found) } else { (&some, &others) };
            // Where a rule works out what a premise must give, it is that which is expected.
            let (expected, found) =
                if checked.is_some() { (found, expected) } else { (expected, found) };
            about = checked.as_deref().unwrap_or(about);
            facts.extend([("expected", listed(expected)), ("found", listed(found))]);
        }
        (_, Cause::NoRule { relation, inputs }) => {
            about = inputs;
            facts.push((
                "but",
                match (plan[*relation].kind, goal(plan, printer, *relation, inputs)) {
                    (RelationKind::Function, Some(call)) => said(call, "is undefined"),
                    (RelationKind::Judgment, Some(goal)) => saying("no rule concludes", goal),
                    (RelationKind::Each, _) => {
                        printer.text("its sequences differ in length or in form")
                    }
                    _ => said(listed(inputs), "is not of that form"),
                },
            ));
        }
        (_, Cause::Undefined { primitive, args }) => {
            let verdict = if primitive.result.is_some() { "is undefined" } else { "does not hold" };
            facts.push((
                "but",
                match (primitive.name, &args[..]) {
                    ("lookup", [whole, key]) if whole.as_map().is_some() => {
                        saying("there is no entry for", printer.term(key))
                    }
                    ("lookup", [whole, index]) if let Some(items) = whole.as_seq() => {
                        let words = format!(
                            "there is no index {}; the length is {}",
                            printer.term(index),
                            items.len()
                        );
                        printer.text(&words)
                    }
                    _ => said(printer.primitive(primitive, args), verdict),
                },
            ));
        }
        (_, Cause::Equal(term, _)) => facts.push(("but", saying("both are", printer.term(term)))),
        (_, Cause::Sort { term, sort, negated }) => {
            let is = said(
                printer.term(term),
                if *negated { "is of the sort" } else { "is not of the sort" },
            );
            facts.push(("but", is.then(Phrase::spaces(1)).then(printer.sort_name(*sort))));
        }
        (_, Cause::Undecided { relation, inputs, .. }) => {
            let goal = relation.and_then(|relation| goal(plan, printer, relation, inputs));
            facts.push(("but", saying("nothing decides", goal.unwrap_or_else(|| listed(inputs)))));
        }
        // A cause that has no words here leaves the rule and the premise to speak.
        _ => {}
    }
    let mut outward = put_off.chain(failure.path.iter().rev()).map(|attempt| &attempt.inputs[..]);
    let element = attempt.and_then(|attempt| element_at_fault(plan, attempt));
    let span = match span_of(about) {
        Some(span) => Some(narrowed(span, about, outward)),
        None => element.or_else(|| outward.find_map(span_of)),
    };
    Account { rule, premise, span, facts }
}

/// What the parts of `terms` cover that have another place than `whole`.
fn covered(whole: Span, terms: &[Term]) -> Option<Span> {
    fn widen(whole: Span, term: &Term, cover: &mut Option<Span>) -> bool {
        match term.span().filter(|span| *span != whole) {
            Some(span) => {
                let Span { start, end } = cover.unwrap_or(span);
                *cover = Some(Span { start: start.min(span.start), end: end.max(span.end) });
            }
            None => _ = term.any_child(|part| widen(whole, part, cover)),
        }
        false
    }
    let mut cover = None;
    terms.iter().find(|term| term.span() == Some(whole)).map(|term| widen(whole, term, &mut cover));
    cover
}

/// Each part of a derived form's expansion is placed at the whole form. One that holds only some of the
/// phrases that were written, such as one branch of an `if`, is better shown at those.
fn narrowed<'t>(span: Span, about: &[Term], outward: impl Iterator<Item = &'t [Term]>) -> Span {
    let inner = covered(span, about);
    let mut around = outward.filter_map(|outer| covered(span, outer));
    inner.filter(|inner| around.any(|outer| outer != *inner)).unwrap_or(span)
}

impl Account<'_> {
    /// Which part of which rule fails.
    pub fn headline(&self) -> String {
        match (self.rule, self.premise) {
            (Some(rule), Some(index)) => {
                format!("premise {} of rule {} fails", index + 1, rule.name)
            }
            (Some(rule), None) => format!("the conclusion of rule {} does not fit", rule.name),
            (None, _) => "no rule applies".to_owned(),
        }
    }

    /// The rule with the part that fails marked, and then the facts.
    pub fn lines(&self, page: Page<'_, '_>) -> Vec<Phrase> {
        let mut lines = Vec::new();
        if let Some(rule) = self.rule {
            // The conventions add to a rule's premises nothing but states, and only cut them short.
            let as_printed = page.printer.language().rule(&rule.name).filter(|printed| {
                let places =
                    |rule: &Rule| rule.premises.iter().map(|p| p.place).collect::<Vec<_>>();
                places(printed).starts_with(&places(rule))
            });
            let mut printed = page.printer.rule(as_printed.unwrap_or(rule));
            if let Some(failing) = self.premise.and_then(|index| printed.premises.get_mut(index)) {
                failing.tokens.iter_mut().for_each(|token| token.marked = true);
            }
            lines = page.rule(&printed, 0);
            lines.extend((!printed.inline).then(Phrase::default));
        }
        for (word, fact) in &self.facts {
            lines.extend(page.hanging(Phrase::of(Class::Frame, format!("{word:10}")), fact));
        }
        lines
    }

    /// The rule, the premise and the facts, as data.
    pub fn finding(&self) -> Finding {
        Finding {
            rule: self.rule.map(|rule| rule.name.clone()),
            premise: self.premise.map(|index| index + 1),
            facts: self.facts.iter().map(|(word, fact)| (*word, fact.to_string())).collect(),
        }
    }
}

/// `lines`, set in from the margin, after an empty line.
pub(super) fn inset(lines: Vec<Phrase>) -> impl Iterator<Item = Phrase> {
    [Phrase::default()]
        .into_iter()
        .chain(lines.into_iter().map(|line| Phrase::spaces(2).then(line)))
}
