//! Running `warnings.rules` on a program, and placing what they find.

use ponens_semantics::derivation::Record;
use ponens_semantics::interpreter::{Forms, Interpreter};
use ponens_semantics::limit::Limit;
use ponens_semantics::plan::Plan;
use ponens_semantics::term::{Span, Term};

use super::StandardMl;
use super::terms::{items, parts};
use crate::frontend::{Frontend, Warning};

/// Deciding whether a match is exhaustive can take time exponential in its size.
const MOST_INFERENCES: u64 = 20_000_000;

pub(super) fn warnings(plan: &Plan, program: &Term) -> Vec<Warning> {
    let printer = (&StandardMl as &dyn Frontend).printer(&plan.language).most(400);
    let warning = |found: &Term| match parts(found).1 {
        [phrase, message] => {
            Some(Warning { message: printer.term(message).to_string(), span: place(phrase)? })
        }
        _ => None,
    };
    match found(plan, program) {
        Ok(found) => found.iter().flat_map(items).filter_map(warning).collect(),
        Err(limit) => {
            let message = format!("the matches were not checked: {limit}");
            vec![Warning { message, span: Span::default() }]
        }
    }
}

fn found(plan: &Plan, program: &Term) -> Result<Vec<Term>, Limit> {
    let Some(function) = plan.language.judgment("warnings") else { return Ok(Vec::new()) };
    let mut interpreter = Interpreter::new(plan);
    let bare = interpreter.expand(program, Forms::All, &mut Vec::new())?;
    interpreter.solver.limits.inferences = MOST_INFERENCES;
    let solution = interpreter.derive(function.into(), &[bare], Record::Nothing)?;
    Ok(solution.map_or(Vec::new(), |solution| solution.outputs))
}

/// Where `phrase` is. The pattern of a clause of `fun` is made by an expansion, which places it at
/// the whole declaration, so a pattern is placed by the parts of it that were written.
fn place(phrase: &Term) -> Option<Span> {
    fn widen(part: &Term, whole: Span, written: &mut Option<Span>) {
        match part.span().filter(|span| *span != whole) {
            Some(span) => {
                *written = Some(Span { start: written.unwrap_or(span).start, end: span.end })
            }
            None => drop(part.any_child(|inner| {
                widen(inner, whole, written);
                false
            })),
        }
    }
    let (whole, mut written) = (phrase.span()?, None);
    if parts(phrase).0 == "AtPat" {
        widen(phrase, whole, &mut written);
    }
    written.or(Some(whole))
}
