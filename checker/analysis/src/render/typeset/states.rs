//! Makes the document of a part of a trace.

use std::collections::VecDeque;

use ponens_semantics::language::JudgmentId;
use ponens_semantics::primitives::Host;
use ponens_semantics::print::{Class, Phrase, Printer};

use super::Medium;
use super::document::{self, State};
use super::drawing::{self, Artist};
use super::formula::Formula;
use super::gather::{legend, place};
use crate::error::Error;
use crate::render::text;
use crate::run::Outcome;
use crate::session::Style;
use crate::trace::{Concluded, End, Entry, Step, Trace};

/// The steps of a run, unless the budget gives its own number.
const MAX_STEPS: u64 = 10_000;
/// So many of the rules above a redex are named.
const MAX_VIA: usize = 6;

/// Which states of a run to keep.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    most: usize,
    around: u64,
}

impl Window {
    /// At most so many states, with the step `around` in their middle as far as the run's ends allow.
    pub fn new(most: usize, around: u64) -> Window {
        Window { most, around }
    }
}

/// The items of a run that fall in a window, and how many there were in all.
struct Kept<T> {
    window: Window,
    items: VecDeque<T>,
    from: u64,
    count: u64,
}

impl<T> Kept<T> {
    fn new(window: Window) -> Self {
        Kept { window, items: VecDeque::new(), from: 0, count: 0 }
    }

    fn offer(&mut self, item: impl FnOnce() -> T) {
        self.count += 1;
        if self.items.len() >= self.window.most {
            if self.from + self.window.most as u64 / 2 >= self.window.around {
                return;
            }
            self.items.pop_front();
            self.from += 1;
        }
        self.items.push_back(item());
    }
}

/// An entry that is kept. A state is printed only once it is sure to stay in the window.
enum Moment {
    Step(Step),
    Printed(State),
    /// What comes after the last entry.
    Last,
}

fn formulas(phrases: Vec<Phrase>) -> Vec<Formula> {
    phrases.into_iter().map(Formula).collect()
}

fn judgment(printer: &Printer, concluded: &Concluded) -> State {
    State {
        rule: Some(concluded.rule.to_owned()),
        changes: formulas(concluded.changes(printer)),
        state: Formula(concluded.judgment(printer)),
        span: place(concluded.span),
        ..State::default()
    }
}

fn step(trace: &Trace, printer: &Printer, artist: Option<&Artist>, mut step: Step) -> State {
    // A rule that rewrites a whole state is about its last part, the others being its setting.
    if step.redex.path.is_empty() {
        step.redex.path.push(step.before.len().saturating_sub(1));
    }
    let name = |clause| trace.session().plan.rule_name(clause);
    let mut state = State {
        via: step.above.iter().rev().take(MAX_VIA).map(|clause| name(*clause).to_owned()).collect(),
        changes: formulas(step.effects(printer)),
        state: Formula(trace.state(printer, &step.before, Some(&step.redex))),
        span: place(drawing::span(&step.before, &step.redex)),
        rule: Some(step.rule),
        ..State::default()
    };
    artist.inspect(|artist| artist.draw(printer, &step.before, Some(&step.redex), &mut state));
    state
}

fn last(trace: &Trace, printer: &Printer, artist: Option<&Artist>, end: &End) -> State {
    let mut state =
        State { state: Formula(trace.state(printer, &end.state, None)), ..State::default() };
    artist.inspect(|artist| artist.draw(printer, &end.state, None, &mut state));
    state
}

fn ending(End { outcome, output, .. }: &End) -> String {
    let mut ending = match (outcome, outcome.diagnostic()) {
        (_, Some(diagnostic)) => text::diagnostic(&diagnostic, Style::default()),
        (Outcome::Value(value), _) if !value.trim_end().contains('\n') => format!("value {value}"),
        _ => outcome.to_string(),
    };
    if !output.is_empty() {
        ending += &format!("\n\nThe program writes:\n{}", String::from_utf8_lossy(output));
    }
    ending
}

/// Runs a program, and gives the document of the part of its trace that is in `window`.
pub fn trace(
    trace: &Trace,
    window: Window,
    medium: Medium,
    host: &mut dyn Host,
) -> Result<(document::Trace, Outcome), Error> {
    let (printer, mut kept) = (&trace.printer(), Kept::new(window));
    let end = trace.follow_for(MAX_STEPS, host, &mut |entry| {
        match entry {
            Entry::Step(step) => kept.offer(|| Moment::Step(step)),
            Entry::Judgment(concluded) => {
                kept.offer(|| Moment::Printed(judgment(printer, &concluded)))
            }
        }
        Ok(())
    })?;
    kept.offer(|| Moment::Last);
    let drawn = trace.step_judgment().filter(|_| medium == Medium::Screen);
    let artist = drawn.map(|step| Artist::new(trace.session(), step));
    let state = |moment| match moment {
        Moment::Step(taken) => step(trace, printer, artist.as_ref(), taken),
        Moment::Printed(state) => state,
        Moment::Last => last(trace, printer, artist.as_ref(), &end),
    };
    let mut states: Vec<State> = kept.items.into_iter().map(state).collect();
    drawing::drop_unused_stores(&mut states);
    let arrow = |step: JudgmentId| Formula::of(Class::Symbol, printer.arrow(step));
    let document = document::Trace {
        from: kept.from,
        steps: kept.count - 1,
        states,
        outcome: end.outcome.name().to_owned(),
        ending: ending(&end),
        arrow: trace.step_judgment().map(arrow),
        sparse: trace.is_sparse() && trace.step_judgment().is_some(),
        legend: legend(printer),
    };
    Ok((document, end.outcome))
}
