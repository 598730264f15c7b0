//! Why a program has no type.

use std::sync::Arc;

use ponens_semantics::language::SourceFile;
use ponens_semantics::print::{Class, Page, Phrase};
use ponens_semantics::solver::Failure;

use super::account::{TERM_WIDTH, account, inset, is_visible};
use crate::error::{Diagnostic, Explanation};
use crate::session::Session;

/// So many of the rules in use are named, innermost first.
const MAX_WITHIN: usize = 6;

/// The report on a program of `file` whose typing ended in `failures`, furthest first.
pub(crate) fn ill_typed(
    session: &Session,
    file: &Arc<SourceFile>,
    failures: &[Failure],
) -> Diagnostic {
    let Some(failure) = failures.first() else {
        return Diagnostic::error("ill-typed: the typing rules give it no derivation");
    };
    let (plan, printer) = (&session.plan, session.printer(TERM_WIDTH).abbreviating());
    let page = Page { printer: &printer, width: session.style.width.saturating_sub(2) };
    let mut account = account(plan, &printer, failure);
    if let Some(reason) = session.frontend.reason(plan, &printer, failure) {
        account.facts.retain(|fact| fact.0 == "needs");
        account.facts.push(("but", printer.text(&reason)));
    }
    let mut lines = account.lines(page);
    let visible = failure.path.iter().rev().filter(|attempt| is_visible(plan, attempt));
    let mut within: Vec<&str> =
        visible.skip(1).filter_map(|attempt| Some(&*plan.rule_of(attempt.clause)?.name)).collect();
    within.dedup();
    if !within.is_empty() {
        let rest = if within.len() > MAX_WITHIN { ", …" } else { "" };
        let names = format!("{}{rest}", within[..within.len().min(MAX_WITHIN)].join(", "));
        lines.extend(page.hanging(Phrase::of(Class::Frame, "within    "), &printer.text(&names)));
    }
    // A context of more than a few lines would bury the message.
    lines.extend(Some(page.legend(0)).filter(|legend| legend.len() <= 4).unwrap_or_default());
    let fact =
        |word| account.facts.iter().find(|fact| fact.0 == word).map(|fact| fact.1.to_string());
    let label = match (fact("expected"), fact("found")) {
        (Some(expected), Some(found)) => Some(format!("expected {expected}, found {found}")),
        _ => fact("but"),
    };
    Diagnostic {
        label: label.filter(|label| label.chars().count() <= 72).unwrap_or_default(),
        details: inset(lines).collect(),
        explanation: Some(Explanation::IllTyped(account.finding())),
        ..Diagnostic::error(format!("ill-typed: {}", account.headline())).at(file, account.span)
    }
}
