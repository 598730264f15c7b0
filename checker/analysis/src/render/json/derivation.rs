//! Derivations as the document that `verify` reads back.

use std::fmt::Write;

use ponens_semantics::limit::Limit;
use ponens_semantics::print::{Printer, Tree};
use ponens_semantics::term::deep;
use serde_json::{Map, Value, json};

use crate::certificate::Certificate;
use crate::error::Error;
use crate::tree::{Forest, conditions, legend};

/// Appends the JSON of an inference and of all above it.
fn node_json(
    tree: &Tree,
    printer: &Printer,
    at: usize,
    json: &mut String,
    most: u64,
) -> Result<(), Limit> {
    if json.len() as u64 > most {
        return Err(Limit::Output(most));
    }
    let (rule, conclusion) =
        (json!(tree.rule_name(at)), json!(tree.conclusion(printer, at).to_string()));
    let inference = &tree.inferences[at];
    // Writing to a string cannot fail.
    let _ = write!(json, "\n{{\"rule\":{rule},\"conclusion\":{conclusion}");
    let conditions = conditions(tree, printer, at);
    let extras = [
        ("conditions", (!conditions.is_empty()).then(|| json!(conditions))),
        ("span", inference.span.map(|span| json!([span.start, span.end]))),
        ("folded", inference.folded.then_some(json!(true))),
    ];
    for (name, value) in extras {
        json.extend(value.map(|value| format!(",\"{name}\":{value}")));
    }
    json.push_str(",\"premises\":[");
    for (index, premise) in inference.premises.iter().enumerate() {
        json.push_str(if index > 0 { "," } else { "" });
        deep(|| node_json(tree, printer, *premise, json, most))?;
    }
    json.push_str("]}");
    Ok(())
}

/// The document for `forest`, with the further fields `extra`. It is text, since a [`Value`] as deep as
/// a derivation would overflow the stack.
pub fn forest(forest: &Forest, extra: Map<String, Value>) -> Result<String, Error> {
    let Forest { session, view, derivations, .. } = forest;
    let printer = view.stored_printer(session);
    let language = json!(session.language().name);
    let mut json = format!("{{\"version\":1,\"language\":{language},\"derivations\":[");
    for (index, (tree, root)) in forest.roots().enumerate() {
        json.push_str(if index > 0 { "," } else { "" });
        node_json(tree, &printer, root, &mut json, session.budget.output)?;
    }
    json.push(']');
    let fields = [("legend".to_owned(), legend(&printer).into()), ("view".to_owned(), json!(view))];
    for (name, value) in fields.into_iter().chain(extra) {
        let _ = write!(json, ",\n\"{name}\":{value}");
    }
    let certificate = Certificate::of(&session.plan, derivations);
    let certificate =
        serde_json::to_string(&certificate).map_err(|why| Error::Io(why.to_string()))?;
    Ok(format!("{json},\n\"certificate\":{certificate}}}"))
}
