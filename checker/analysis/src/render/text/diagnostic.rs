//! A diagnostic, with an excerpt of its source.

use ariadne::{CharSet, Color, Config, IndexType, Label, Report, ReportKind};
use ponens_semantics::language::SourceFile;
use ponens_semantics::print::to_ascii;
use ponens_semantics::term::Span;

use super::colour::{paint, painted};
use crate::error::Diagnostic;
use crate::session::Style;

/// A source line is cut to about this many characters around the place meant.
const LONGEST_LINE: usize = 160;
/// A place of more lines than this is shown by its first.
const MAX_LINES: usize = 4;

/// A diagnostic as lines of text, each ended.
pub fn diagnostic(diagnostic: &Diagnostic, style: Style) -> String {
    let (word, code) = if diagnostic.warning { ("warning", "1;33") } else { ("error", "1;31") };
    let mut text = format!("{}: {}\n", paint(style, code, word), diagnostic.message);
    if let Some((file, span)) = &diagnostic.place {
        text.push_str(&excerpt(diagnostic, file, *span, style));
    }
    for line in &diagnostic.details {
        text.push_str(&painted(style, line));
        text.push('\n');
        text.extend(line.carets().filter(|_| !style.colour).map(|carets| carets + "\n"));
    }
    if let Some(help) = &diagnostic.help {
        text.push_str(&format!("{}: {help}\n", paint(style, "1;36", "help")));
    }
    if style.ascii { to_ascii(&text) } else { text }
}

fn excerpt(diagnostic: &Diagnostic, file: &SourceFile, span: Span, style: Style) -> String {
    // The end of the input is shown just after its last word.
    let text = file.text.as_str();
    let start = text.floor_char_boundary((span.start as usize).min(text.trim_end().len()));
    let mut end = text.ceil_char_boundary((span.end as usize).min(text.trim_end().len()));
    end = end.max(start);
    let line_end = |at: usize| text[at..].find('\n').map_or(text.len(), |length| at + length);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    if text[start..end].lines().count() > MAX_LINES || end - start > MAX_LINES * LONGEST_LINE {
        end = text.floor_char_boundary(line_end(start).min(start + LONGEST_LINE));
    }
    let from = text.floor_char_boundary(line_start.max(start.saturating_sub(LONGEST_LINE / 2)));
    let to = text.floor_char_boundary(line_end(end).min(end + LONGEST_LINE / 2));
    let (line, column) = file.position(start as u32);
    let lead = "\n".repeat(line - 1) + if from > line_start { "… " } else { "" };
    let trail = if to < line_end(end) { " …" } else { " " };
    let shown = format!("{lead}{}{trail}", &text[from..to]).replace(['\x0b', '\x0c', '\x1b'], " ");
    let offset = |at: usize| at - from + lead.len();
    let range = offset(start)..shown.ceil_char_boundary(offset(end).max(offset(start) + 1));
    let config = (Config::default().with_color(style.colour).with_index_type(IndexType::Byte))
        .with_char_set(if style.ascii { CharSet::Ascii } else { CharSet::Unicode });
    let label = Label::new(range.clone())
        .with_message(if diagnostic.label.is_empty() { "here" } else { &diagnostic.label })
        .with_color(if diagnostic.warning { Color::Yellow } else { Color::Red });
    let report = Report::build(ReportKind::Error, range).with_config(config).with_label(label);
    let source = ariadne::Source::from(shown);
    let mut written = Vec::new();
    // Writing to memory cannot fail.
    let _ = report.finish().write(source, &mut written);
    // The report's own heading knows neither the file nor what was cut from the line.
    let corner = paint(style, "2", if style.ascii { ",-" } else { "╭─" });
    let margin = " ".repeat((line + text[start..end].matches('\n').count()).to_string().len() + 2);
    let mut excerpt = format!("{margin}{corner} {}:{line}:{column}\n", file.path);
    for line in String::from_utf8_lossy(&written).lines().skip(3) {
        excerpt.push_str(line.trim_end());
        excerpt.push('\n');
    }
    excerpt
}
