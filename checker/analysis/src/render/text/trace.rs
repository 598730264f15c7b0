//! A trace as numbered states, with the rule of each step between them.

use ponens_semantics::primitives::Host;
use ponens_semantics::print::{Class, Page, Phrase};
use ponens_semantics::term::Term;

use super::{Sink, Writer};
use crate::error::Error;
use crate::run::Outcome;
use crate::trace::{Concluded, End, Entry, Step, Trace};

/// The columns for the number of a state.
const MARGIN: usize = 6;
/// The levels of a derivation that indentation shows.
const LEVELS: usize = 24;

struct Setter<'p, 'a> {
    trace: &'p Trace<'p>,
    page: Page<'p, 'a>,
    out: Writer<'p>,
    /// The state after the last step shown, with its number, which has yet to be set.
    pending: Option<(u64, Vec<Term>)>,
}

fn in_margin(text: &str) -> Phrase {
    Phrase::of(Class::Frame, format!("{text:>width$}  ", width = MARGIN - 2))
}

impl Setter<'_, '_> {
    fn numbered(&mut self, number: u64, state: &Phrase) -> Result<(), Error> {
        self.out.lines(&self.page.hanging(in_margin(&number.to_string()), state))?;
        self.out.lines(&self.page.legend(MARGIN))
    }

    /// Sets the state that is pending, unless it is the one numbered `next`.
    fn settle(&mut self, next: Option<u64>) -> Result<(), Error> {
        let Some((number, state)) = self.pending.take().filter(|state| Some(state.0) != next)
        else {
            return Ok(());
        };
        self.numbered(number, &self.trace.state(self.page.printer, &state, None))?;
        let gap = self.page.hanging(in_margin("⋮"), &Phrase::default());
        next.iter().try_for_each(|_| self.out.lines(&gap))
    }

    fn step(&mut self, step: Step) -> Result<(), Error> {
        let printer = self.page.printer;
        self.settle(Some(step.number - 1))?;
        self.numbered(
            step.number - 1,
            &self.trace.state(printer, &step.before, Some(&step.redex)),
        )?;
        let effects = step.effects(printer);
        let rule = Phrase::of(Class::Rule, step.rule);
        let mut lead = in_margin(&printer.arrow(step.judgment)).then(rule).then(Phrase::spaces(3));
        self.pending = Some((step.number, step.after));
        if effects.is_empty() {
            return self.out.line(&lead);
        }
        effects.iter().try_for_each(|effect| {
            let blank = Phrase::spaces(lead.width());
            self.out.lines(&self.page.hanging(std::mem::replace(&mut lead, blank), effect))
        })
    }

    fn judgment(&mut self, concluded: &Concluded) -> Result<(), Error> {
        let (page, Concluded { number, rule, depth, .. }) = (self.page, concluded);
        let (changes, judgment) =
            (concluded.changes(page.printer), concluded.judgment(page.printer));
        // The indentation starts again at the margin once it is deep, so that lines stay short.
        let shown = depth % LEVELS;
        let hidden = if shown == *depth { String::new() } else { format!("+{} ", depth - shown) };
        let lead = in_margin(&number.to_string())
            .then(Phrase::of(Class::Rule, format!("{:13} ", page.name(rule).to_string())))
            .then(Phrase::of(Class::Frame, hidden))
            .then(Phrase::spaces(shown));
        let blank = Phrase::spaces(lead.width() + 2);
        self.out.lines(&page.hanging(lead, &judgment))?;
        changes.iter().try_for_each(|change| self.out.lines(&page.hanging(blank.clone(), change)))
    }

    fn end(&mut self, End { outcome, count, output, .. }: &End) -> Result<(), Error> {
        self.settle(None)?;
        self.out.lines(&self.page.legend(MARGIN))?;
        if !output.is_empty() {
            self.out
                .text(&format!("\nThe program writes:\n{}", String::from_utf8_lossy(output)))?;
        }
        let unit = if self.trace.step_judgment().is_some() { "step" } else { "judgment" };
        let after = format!("after {count} {unit}{}", if *count == 1 { "" } else { "s" });
        self.out.text(&match outcome {
            Outcome::Limit(_) => return Ok(()),
            Outcome::Value(value) if value.trim_end().contains('\n') => {
                format!("\nvalue, {after}:\n{value}")
            }
            Outcome::Value(value) if value.is_empty() => format!("\ndone, {after}"),
            Outcome::Value(value) => format!("\nvalue {}, {after}", value.trim_end()),
            _ => format!("\n{outcome}, {after}"),
        })
    }
}

/// Runs a program, and writes its trace as it goes.
pub fn trace(trace: &Trace, host: &mut dyn Host, sink: &mut dyn Sink) -> Result<Outcome, Error> {
    let (printer, style) = (trace.printer(), trace.session().style);
    let first = trace.first_state().filter(|_| !trace.is_sparse());
    let mut setter = Setter {
        trace,
        page: Page { printer: &printer, width: style.width },
        out: Writer { style, sink },
        pending: first.map(|state| (0, state.to_vec())),
    };
    let end = trace.follow(host, &mut |entry| match entry {
        Entry::Step(step) => setter.step(step),
        Entry::Judgment(concluded) => setter.judgment(&concluded),
    })?;
    setter.end(&end)?;
    Ok(end.outcome)
}
