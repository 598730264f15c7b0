//! Puts a failure into words: the program, its typing, the trace up to the bad step, and why it is bad.

use std::convert::Infallible;
use std::sync::Arc;

use ponens_semantics::derivation::{Record, Solution};
use ponens_semantics::interpreter::Forms;
use ponens_semantics::language::{JudgmentId, SourceFile};
use ponens_semantics::plan::ClauseId;
use ponens_semantics::print::{Page, Phrase, Printer, Shape};
use ponens_semantics::term::Term;

use super::agreement::{Side, broken, run_both};
use super::engine::{Engine, Typed};
use super::examine::{Fault, Halt};
use super::report::{Counterexample, TraceStep};
use super::soundness::Tester;
use super::subject::Subject;
use crate::error::Explanation;
use crate::explain::{account, stuck};
use crate::prose::{counted, indented};
use crate::session::Session;
use crate::shrink::sites::nodes;
use crate::tree::View;

const WIDTH: usize = 96;
/// The states of a trace that are shown, counted from its end.
const LAST_STATES: usize = 12;

/// The lines of a typing derivation that are shown.
const MAX_LINES: usize = 60;

/// Sets out one language's failures as the other commands do.
struct Narrator<'t, 'p> {
    engine: &'t mut Engine<'p>,
    session: &'t Session,
    printer: Printer<'t>,
}

fn narrate<T>(tester: &mut Tester<'_>, tell: impl FnOnce(&mut Narrator) -> T) -> Option<T> {
    let (plan, frontend) = (tester.subject.plan().ok()?, tester.subject.frontend);
    let mut session = Session::of_plan(plan, frontend);
    session.style.width = WIDTH;
    let printer = session.printer(700).abbreviating();
    Some(tell(&mut Narrator { engine: &mut tester.examiner.engine, session: &session, printer }))
}

/// Lines as text, with carets beneath what is marked.
fn text(lines: &[Phrase]) -> String {
    let line = |line: &Phrase| std::iter::once(line.to_string()).chain(line.carets());
    lines.iter().flat_map(line).map(|line| format!("{}\n", line.trim_end())).collect()
}

impl Narrator<'_, '_> {
    fn typing(&self, typed: &Typed) -> String {
        // A phrase with no place in a text would be taken for part of the library.
        let (frontend, language) = (self.session.frontend, self.session.language());
        let placed = frontend.read(language, &frontend.write(language, &typed.program)).ok();
        let program =
            placed.as_ref().filter(|read| **read == typed.program).unwrap_or(&typed.program);
        let checked = self.session.interpreter().check_ground(program, Record::Tree);
        let derivation: Vec<_> =
            checked.ok().flatten().and_then(|typing| typing.derivation).into_iter().collect();
        let mut lines = Vec::new();
        if let Ok(forest) = self.session.forest(&derivation, View::default()) {
            let Ok(()) = forest.lines(Shape::Fitting, &mut |line| {
                lines.push(line);
                Ok::<_, Infallible>(())
            });
        }
        match lines.len() {
            0..=MAX_LINES => text(&lines),
            _ => format!("{}… (`ponens derive` prints it all)\n", text(&lines[..MAX_LINES / 3])),
        }
    }

    fn state(&self, parts: &[Term]) -> String {
        let step = self.session.language().soundness.step;
        text(
            &step.map_or_else(Vec::new, |step| {
                self.printer.state(step, parts, None).lines(WIDTH - 20)
            }),
        )
    }

    /// The state after `step`, and what changed in its stores since `before`.
    fn change(&self, before: &Solution, step: &Solution) -> String {
        let changes = (self.session.language().soundness.step.iter()).flat_map(|judgment| {
            self.printer.state_changes(*judgment, &before.outputs, &step.outputs)
        });
        let lines: Vec<Phrase> =
            changes.take(4).flat_map(|change| change.lines(WIDTH - 24)).collect();
        self.state(&step.outputs) + &indented(&text(&lines), 4)
    }

    /// What the short names used so far stand for.
    fn legend(&self) -> String {
        match text(&Page { printer: &self.printer, width: WIDTH }.legend(0)) {
            legend if legend.is_empty() => legend,
            legend => format!("\n{legend}"),
        }
    }

    /// The rule that rewrote the redex: the innermost of those that relate states to states.
    fn rule_of(&self, step: &Solution) -> Option<String> {
        let plan = self.engine.plan;
        let rewrites = |clause: &&ClauseId| {
            let relation = &plan[plan[**clause].relation];
            self.engine.is_judgment(**clause)
                && relation.outputs.last().is_some_and(|output| relation.inputs.contains(output))
        };
        let clause = step.clauses.iter().rfind(rewrites).or(step.clauses.first())?;
        Some(plan.rule_of(*clause)?.name.clone())
    }

    fn trace(&self, history: &[Solution]) -> (u64, Vec<TraceStep>) {
        let skipped = history.len().saturating_sub(LAST_STATES);
        let step = |at: usize| {
            let (before, step) = (&history[at.saturating_sub(1)], &history[at]);
            let rule = self.rule_of(step).filter(|_| at > skipped);
            TraceStep { rule, state: self.change(before, step).trim_end().to_owned() }
        };
        (skipped as u64, (skipped..history.len()).map(step).collect())
    }

    /// Why `judgment` has no derivation, and the rule that came nearest.
    fn why_not(&self, judgment: Option<JudgmentId>, inputs: &[Term]) -> (String, Option<String>) {
        let Some(judgment) = judgment else { return Default::default() };
        let claim = &self.session.language().soundness;
        if [claim.step, claim.evaluate].contains(&Some(judgment)) {
            let file = Arc::new(SourceFile { path: String::new(), text: String::new() });
            let stuck = stuck(self.session, &file, judgment.into(), inputs);
            let nearest = match &stuck.explanation {
                Some(Explanation::Stuck { nearly, .. }) => {
                    nearly.first().and_then(|first| first.rule.clone())
                }
                _ => None,
            };
            return (text(&stuck.details).trim_start().to_owned(), nearest);
        }
        let failures = self.session.interpreter().solver.explain(judgment.into(), inputs);
        let Some(failure) = failures.first() else { return Default::default() };
        let account = account(&self.session.plan, &self.printer, failure);
        let lines = text(&account.lines(Page { printer: &self.printer, width: WIDTH - 2 }));
        let why = format!("In its derivation, {}:\n\n{}", account.headline(), indented(&lines, 2));
        (why, account.rule.map(|rule| rule.name.clone()))
    }

    /// What is wrong, and the rule at fault.
    fn reason(
        &mut self,
        typed: &Typed,
        fault: &Fault,
        last: Option<&Solution>,
    ) -> (String, Option<String>) {
        let claim = &self.engine.plan.language.soundness;
        let ty = self.printer.term(&typed.ty);
        let expand = |engine: &mut Engine<'_>, forms| {
            let expanded = engine.interpreter.expand(&typed.program, forms, &mut Vec::new());
            expanded.unwrap_or_else(|_| typed.program.clone())
        };
        let (program, expanded) =
            (expand(self.engine, Forms::Untyped), expand(self.engine, Forms::All));
        let stepped = last.and_then(|step| self.rule_of(step));
        let (lead, judgment, inputs) = match fault {
            Fault::Property(name, judgment) => (
                format!("The property {name} does not hold of it."),
                Some(*judgment),
                vec![typed.program.clone()],
            ),
            Fault::NoStart => ("It has no first state.".to_owned(), claim.start, vec![expanded]),
            Fault::FirstState(inputs) if program != expanded => (
                format!("With its derived forms expanded, it no longer has the type {ty}."),
                claim.state,
                inputs.clone(),
            ),
            Fault::FirstState(inputs) => (
                format!("Its first state does not have the type {ty}."),
                claim.state,
                inputs.clone(),
            ),
            Fault::Expansion => (
                format!("With its derived forms expanded, it no longer has the type {ty}."),
                claim.program,
                vec![expanded],
            ),
            Fault::Stuck(state) => (
                "That state is stuck: it is not final, and it does not step.".to_owned(),
                claim.step,
                state.clone(),
            ),
            Fault::Unpreserved(inputs) => {
                let rule = stepped.as_deref().unwrap_or_default();
                let lead = format!(
                    "The step by {rule} is at fault: the state after it does not have the type {ty}."
                );
                return (format!("{lead}\n\n{}", self.why_not(claim.state, inputs).0), stepped);
            }
            Fault::NoResult(state) => {
                ("Its evaluation is stuck.".to_owned(), claim.evaluate, state.clone())
            }
            Fault::Misfit(inputs) => {
                (format!("Its result does not fit the type {ty}."), claim.result, inputs.clone())
            }
            Fault::NoOutcome(result) => {
                ("Its result is no outcome.".to_owned(), claim.finished, result.clone())
            }
            Fault::Ambiguous(steps) => {
                let by = |step: &Solution| {
                    let rule = self.rule_of(step).unwrap_or_default();
                    format!("\n  by {rule}\n{}", indented(&self.state(&step.outputs), 4))
                };
                let both: String = steps.iter().map(by).collect();
                return (
                    format!("That state has two different next states:\n{both}"),
                    self.rule_of(&steps[1]),
                );
            }
            Fault::Unequivariant { renaming, renamed, expected, found } => {
                let pairs =
                    renaming.iter().filter(|(a, b)| a < b).map(|(a, b)| format!("{a} with {b}"));
                let shown = |parts: &[Term]| indented(&self.state(parts), 2);
                let rule = found.first().and_then(|step| self.rule_of(step));
                let outcome = match (found.first(), &rule) {
                    (Some(step), Some(rule)) => {
                        format!("but {rule} takes it to\n\n{}", shown(&step.outputs))
                    }
                    _ => "but it does not step.".to_owned(),
                };
                let text = format!(
                    "Renaming does not commute with the next step. Swapping {} gives\n\n{}\nwhich should step to\n\n{}\n{outcome}",
                    pairs.collect::<Vec<_>>().join(", "),
                    shown(renamed),
                    shown(expected),
                );
                return (text, rule);
            }
        };
        let (why, rule) = self.why_not(judgment, &inputs);
        (format!("{lead}\n\n{why}"), rule)
    }
}

/// The parts of a report that depend only on the program and its type.
fn about(tester: &mut Tester<'_>, typed: &Typed, property: &str) -> Counterexample {
    let Subject { language, frontend, .. } = tester.subject;
    Counterexample {
        property: property.to_owned(),
        program: frontend.write(language, &typed.program).trim_end().to_owned(),
        size: nodes(&typed.program),
        original_size: nodes(&typed.program),
        ty: frontend.printer(language).most(700).term(&typed.ty).to_string(),
        typing: narrate(tester, |narrator| narrator.typing(typed)).unwrap_or_default(),
        ..Counterexample::default()
    }
}

/// The report on a program that breaks a property; `None` if it breaks none.
pub(crate) fn explain(tester: &mut Tester<'_>, program: &Term) -> Option<Counterexample> {
    tester.examiner.history = Some(Vec::new());
    let tried = tester.try_program(program);
    let mut history = tester.examiner.history.take()?;
    let (typed, run) = tried?;
    let fault = run.fault()?;
    if tester.subject.language.soundness.evaluate.is_some() || matches!(fault, Fault::Property(..))
    {
        history.clear();
    }
    let about = about(tester, &typed, fault.property());
    narrate(tester, |narrator| {
        let (skipped, trace) = narrator.trace(&history);
        let (reason, rule) = narrator.reason(&typed, fault, history.last());
        Counterexample { skipped, trace, reason: reason + &narrator.legend(), rule, ..about }
    })
}

/// How a run ended, in words.
pub(crate) fn describe_side(subject: &Subject, side: &Side) -> String {
    let printer = subject.frontend.printer(&subject.language).most(300);
    let observed = side.observed.as_ref();
    let held = observed.and_then(Term::as_node).map(|(name, args)| (name.as_str(), args.first()));
    let ending = match (&side.run.end, held, observed) {
        (_, Some(("value", Some(value))), _) => format!("it gives {}", printer.term(value)),
        (_, Some(("exception", Some(value))), _) => format!("it raises {}", printer.term(value)),
        (_, Some(("trap", None)), _) => "it traps".to_owned(),
        (_, Some(("failure", None)), _) => "it fails".to_owned(),
        (.., Some(other)) => format!("it gives {}", printer.term(other)),
        (Err(Halt::Fault(_)), ..) => {
            format!("it is stuck after {}", counted(side.run.steps, "step"))
        }
        _ => "it reaches a limit".to_owned(),
    };
    match &side.run.output[..] {
        [] => ending,
        output => format!(
            "{ending}, having written \"{}\"",
            output[..output.len().min(300)].escape_ascii()
        ),
    }
}

/// The report on a program that two languages treat differently; `None` if they do not.
pub(crate) fn explain_disagreement(
    first: &mut Tester<'_>,
    second: &mut Tester<'_>,
    program: &Term,
) -> Option<Counterexample> {
    (first.examiner.history, second.examiner.history) = (Some(Vec::new()), Some(Vec::new()));
    let sides = run_both(first, second, program);
    let histories = [first.examiner.history.take()?, second.examiner.history.take()?];
    let sides = sides?;
    let about = about(first, &sides[0].typed, broken(&first.subject.language.grammar, &sides)?);
    let mut reason = String::new();
    for (subject, side) in [first.subject, second.subject].into_iter().zip(&sides) {
        reason += &format!("Under {} {}.\n", subject.name, describe_side(subject, side));
    }
    // The run to show is the one that is stuck, or else the one under changed rules.
    let stuck = sides.iter().position(|side| side.run.fault().is_some());
    let shown =
        stuck.unwrap_or(usize::from(second.subject.is_changed() || !first.subject.is_changed()));
    if shown == 0 {
        with_run(first, &sides[0], &histories[0], Counterexample { reason, ..about })
    } else {
        with_run(second, &sides[1], &histories[1], Counterexample { reason, ..about })
    }
}

fn with_run(
    tester: &mut Tester<'_>,
    side: &Side,
    history: &[Solution],
    mut report: Counterexample,
) -> Option<Counterexample> {
    report.traced = Some(tester.subject.name.clone());
    let small_step = tester.subject.language.soundness.evaluate.is_none();
    narrate(tester, |narrator| {
        if small_step {
            (report.skipped, report.trace) = narrator.trace(history);
        }
        if let Some(fault) = side.run.fault() {
            let (why, rule) = narrator.reason(&side.typed, fault, history.last());
            (report.reason, report.rule) =
                (format!("{}\n\n{}", why.trim_end(), report.reason), rule);
        }
        report.reason += &narrator.legend();
        report
    })
}

/// Why a program has no type.
pub(crate) fn why_ill_typed(tester: &mut Tester<'_>, program: &Term) -> String {
    let why = narrate(tester, |narrator| {
        let expanded = narrator.engine.interpreter.expand(program, Forms::Untyped, &mut Vec::new());
        let typing = narrator.engine.plan.language.soundness.program;
        narrator.why_not(typing, &[expanded.unwrap_or_else(|_| program.clone())]).0
    });
    why.unwrap_or_default()
}
