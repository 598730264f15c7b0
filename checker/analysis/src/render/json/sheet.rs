//! A language's grammar and rules.

use ponens_semantics::language::JudgmentKind;
use ponens_semantics::print::Production;
use serde_json::{Value, json};

use super::texts;
use crate::sheet::{Entry, Sheet, phase_name};

/// The productions and the rules of `sheet`.
pub fn sheet(sheet: &Sheet) -> Value {
    let language = sheet.session.language();
    let production = |Production { metavariables, alternatives, .. }: &Production| json!({"sort": metavariables.to_string(), "alternatives": texts(alternatives)});
    let entry = |Entry { rule, printed, .. }: &Entry| {
        let judgment = &language[rule.conclusion.judgment];
        json!({
            "name": rule.name,
            "version": rule.version,
            "judgment": judgment.name.as_str(),
            "kind": match judgment.kind {
                JudgmentKind::Judgment => "rule",
                JudgmentKind::Function => "equation",
                JudgmentKind::Context => "production",
                JudgmentKind::Derived => "derived-form",
            },
            "source": rule.source,
            "section": rule.section,
            "phase": phase_name(rule.phase),
            "premises": texts(&printed.premises),
            "conclusion": printed.conclusion.to_string(),
            "doc": rule.doc,
            "departs": rule.departs,
        })
    };
    json!({
        "language": language.name,
        "grammar": sheet.grammar.iter().map(production).collect::<Vec<_>>(),
        "rules": sheet.rules.iter().map(entry).collect::<Vec<_>>(),
    })
}
