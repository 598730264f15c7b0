//! A language's grammar and rules, as a book prints them.

use ponens_semantics::print::{Class, Page, Phrase};

use super::{Sink, Writer};
use crate::error::Error;
use crate::sheet::{Entry, Sheet, title};

/// Writes the productions and the rules of `sheet`.
pub fn sheet(sheet: &Sheet, sink: &mut dyn Sink) -> Result<(), Error> {
    let (session, out) = (sheet.session, &mut Writer { style: sheet.session.style, sink });
    let (language, printer) = (session.language(), session.printer(usize::MAX));
    let page = Page { printer: &printer, width: out.style.width };
    let mut started = !sheet.grammar.is_empty();
    if started {
        let colon = if language.about.is_empty() { "" } else { ": " };
        out.heading(&format!("{}{colon}{}\n\nGrammar", language.name, language.about))?;
        out.text("")?;
        let widths = sheet.grammar.iter().map(|production| production.metavariables.width());
        let gutter = widths.max().unwrap_or(0).min(14);
        for production in &sheet.grammar {
            out.lines(&page.production(production, gutter))?;
        }
    }
    let comment = |out: &mut Writer, text: &str| {
        let words = text.split_whitespace().map(|word| Phrase::of(Class::Frame, word));
        let words = words.reduce(|all, word| all.then(Phrase::spaces(1)).then(word));
        let lines = words.map(|words| words.lines(page.width.saturating_sub(3)));
        lines.into_iter().flatten().try_for_each(|mut line| {
            line.tokens.drain(..line.tokens.iter().take_while(|t| t.class == Class::Space).count());
            out.line(&Phrase::of(Class::Frame, "// ").then(line))
        })
    };
    let together = |a: &Entry, b: &Entry| {
        (&a.rule.source, &a.rule.section, a.rule.phase)
            == (&b.rule.source, &b.rule.section, b.rule.phase)
    };
    for section in sheet.rules.chunk_by(together) {
        let (name, source) = (title(&section[0].rule), &section[0].rule.source);
        if std::mem::replace(&mut started, true) {
            out.text("")?;
        }
        out.heading(&if source.is_empty() {
            name.to_owned()
        } else {
            format!("{name} ({source})")
        })?;
        let inline = section.iter().filter(|entry| entry.printed.inline);
        let gutter =
            inline.map(|entry| entry.printed.name.chars().count()).max().unwrap_or(0).min(20);
        let mut listing = None;
        for Entry { rule, printed, signature } in section {
            if let Some(signature) = signature {
                out.text("")?;
                out.lines(&page.hanging(Phrase::of(Class::Frame, "judgment "), signature))?;
                comment(out, &language[rule.conclusion.judgment].doc)?;
            }
            let listed = printed.inline.then_some(rule.conclusion.judgment);
            if listed.is_none()
                || std::mem::replace(&mut listing, listed) != listed
                || !rule.doc.is_empty()
            {
                out.text("")?;
            }
            listing = listed;
            comment(out, &rule.doc)?;
            if let Some(reason) = &rule.departs {
                comment(out, &format!("Departs from the source: {reason}"))?;
            }
            out.lines(&page.rule(printed, gutter))?;
        }
    }
    Ok(())
}
