//! JSON, in the shapes that the commands print.

mod derivation;
mod sheet;
mod trace;

use ponens_semantics::print::Phrase;
use serde_json::{Map, Value, json};

use crate::error::{Diagnostic, Explanation, Finding};
use crate::run::Outcome;
pub use derivation::forest;
pub use sheet::sheet;
pub use trace::trace;

fn texts(phrases: &[Phrase]) -> Vec<String> {
    phrases.iter().map(Phrase::to_string).collect()
}

fn fields<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Map<String, Value> {
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

fn finding(Finding { rule, premise, facts }: &Finding) -> Map<String, Value> {
    let facts = facts.iter().map(|(word, fact)| (*word, json!(fact)));
    fields([("rule", json!(rule)), ("premise", json!(premise))].into_iter().chain(facts))
}

/// An error or a warning.
pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let mut all = fields([("message", json!(diagnostic.message))]);
    if let Some((file, span)) = &diagnostic.place {
        let (line, column) = file.position(span.start);
        all.extend(fields([
            ("file", json!(file.path)),
            ("line", json!(line)),
            ("column", json!(column)),
            ("start", json!(span.start)),
            ("end", json!(span.end)),
        ]));
    }
    all.extend(fields(diagnostic.help.iter().map(|help| ("help", json!(help)))));
    all.extend(match &diagnostic.explanation {
        Some(Explanation::IllTyped(found)) => finding(found),
        Some(Explanation::Stuck { redex, nearly }) => {
            fields([("redex", json!(redex)), ("nearly", nearly.iter().map(finding).collect())])
        }
        None => Map::new(),
    });
    Value::Object(all)
}

/// The fields that say how a run ended.
pub fn outcome(outcome: &Outcome) -> Map<String, Value> {
    let value = match outcome {
        Outcome::Value(text) | Outcome::Exception(text) => Some(text.trim_end()),
        _ => None,
    };
    let error = outcome.diagnostic().map(|error| ("error", diagnostic(&error)));
    fields([("outcome", json!(outcome.name())), ("value", json!(value))].into_iter().chain(error))
}
