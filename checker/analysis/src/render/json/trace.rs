//! A trace as a list of entries.

use ponens_semantics::limit::Limit;
use ponens_semantics::primitives::Host;
use ponens_semantics::print::Printer;
use serde_json::{Value, json};

use super::{fields, outcome, texts};
use crate::error::Error;
use crate::run::Outcome;
use crate::trace::{Concluded, Entry, Step, Trace};
use crate::tree::legend;

/// The characters of a part of a state.
const STATE_WIDTH: usize = 2_000;
/// So many of the rules above a redex are listed.
const MAX_ABOVE: usize = 32;

/// An entry, with about how many characters it takes.
fn step(trace: &Trace, printer: &Printer, step: &Step) -> (Value, usize) {
    let before = trace.state(printer, &step.before, Some(&step.redex));
    let marked = before.tokens.iter().filter(|token| token.marked);
    let redex: String = marked.map(|token| token.text.as_str()).collect();
    let redex = if redex.is_empty() { before.to_string() } else { redex };
    let state = trace.state(printer, &step.after, None).to_string();
    let changes = texts(&step.changes(printer));
    let name = |clause| trace.session().plan.rule_name(clause);
    let innermost = &step.above[step.above.len().saturating_sub(MAX_ABOVE)..];
    let above: Vec<&str> = innermost.iter().copied().map(name).collect();
    let length = state.len() + redex.len() + 16 * above.len() + 100;
    let entry = json!({"rule": step.rule, "state": state, "number": step.number, "redex": redex,
        "above": above, "changes": changes, "output": String::from_utf8_lossy(&step.written)});
    (entry, length)
}

fn judgment(printer: &Printer, concluded: &Concluded) -> (Value, usize) {
    let changes = texts(&concluded.changes(printer));
    let state = concluded.judgment(printer).to_string();
    let length = state.len() + 100;
    let entry = json!({"rule": concluded.rule, "state": state, "number": concluded.number,
        "depth": concluded.depth, "changes": changes});
    (entry, length)
}

/// Runs a program, and gives its trace and its outcome.
pub fn trace(trace: &Trace, host: &mut dyn Host) -> Result<(Value, Outcome), Error> {
    let session = trace.session();
    let printer = session.printer(STATE_WIDTH).abbreviating();
    let initial = trace.first_state().map(|state| trace.state(&printer, state, None).to_string());
    let (mut steps, mut room) = (Vec::new(), session.budget.output);
    let end = trace.follow(host, &mut |entry| {
        let (entry, length) = match entry {
            Entry::Step(taken) => step(trace, &printer, &taken),
            Entry::Judgment(concluded) => judgment(&printer, &concluded),
        };
        room = room.checked_sub(length as u64).ok_or(Limit::Output(session.budget.output))?;
        steps.push(entry);
        Ok(())
    })?;
    let mut all = fields([("steps", steps.into())]);
    all.extend(outcome(&end.outcome));
    all.extend(fields([
        ("initial", json!(initial)),
        ("legend", legend(&printer).into()),
        ("output", json!(String::from_utf8_lossy(&end.output))),
    ]));
    Ok((Value::Object(all), end.outcome))
}
