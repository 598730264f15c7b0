//! The plain-text format of a derivation: a heading, then a judgment on each line with its rule,
//! and its premises indented under it.

use std::sync::Arc;

use ponens_semantics::language::SourceFile;
use ponens_semantics::term::Span;

use crate::error::{Diagnostic, Error};

/// The version of the format.
pub const VERSION: u32 = 1;

/// Why a text is not in the format at all.
pub(super) struct SheetError {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
}

impl SheetError {
    pub fn in_file(self, file: &Arc<SourceFile>) -> Error {
        Error::Syntax(Box::new(Diagnostic::error(self.message).at(file, self.span)))
    }
}

/// One use of a rule.
#[derive(Clone, Debug)]
pub(super) struct Step {
    /// Its line, counted from 1.
    pub line: usize,
    pub judgment: Span,
    /// What follows `by`.
    pub rule: Option<Span>,
    pub parent: Option<usize>,
    pub premises: Vec<usize>,
}

/// A derivation whose lines are found, but whose judgments are not yet read.
#[derive(Clone, Debug, Default)]
pub(super) struct Sheet {
    /// The text, with a space for each `\` that continues a line.
    pub(super) text: String,
    pub(super) language: Option<Span>,
    pub(super) prove: Option<Span>,
    pub(super) run: Option<usize>,
    pub(super) steps: Vec<Step>,
}

/// The span of `part`, which is a slice of `text`.
fn span_of(text: &str, part: &str) -> Span {
    let start = part.as_ptr() as usize - text.as_ptr() as usize;
    Span::new(start, start + part.len())
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// `line` without the comment at its end. A comment's mark stands between spaces, outside strings.
fn uncommented(line: &str) -> &str {
    let mut quoted = false;
    let starts_comment = |&(at, c): &(usize, char)| {
        quoted ^= c == '"' && !line[..at].ends_with('\\');
        let is_mark = line[at..].starts_with("//") || line[at..].starts_with("--");
        is_mark
            && !quoted
            && (line[..at].trim_matches(is_space).is_empty() && !line[at..].starts_with("-->")
                || line[..at].ends_with(is_space)
                    && line[at + 2..].chars().next().is_none_or(is_space))
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

/// The judgment and the rule of a step, on either side of its last `by`.
fn divide(line: &str) -> (&str, Option<&str>) {
    let is_word = |&(at, _): &(usize, &str)| {
        line[..at].ends_with(is_space) && line[at + 2..].chars().next().is_none_or(is_space)
    };
    match line.rmatch_indices("by").find(is_word) {
        Some((at, _)) => {
            (line[..at].trim_matches(is_space), Some(line[at + 2..].trim_matches(is_space)))
        }
        None => (line, None),
    }
}

impl Sheet {
    /// Finds the heading and the steps of `text`.
    pub fn read(text: &str) -> Result<Sheet, SheetError> {
        let mut sheet = Sheet::default();
        // The first line and the bytes of each line, taken with those that continue it.
        let mut lines: Vec<(usize, std::ops::Range<usize>)> = Vec::new();
        let mut continues = false;
        for (index, line) in text.split_inclusive('\n').enumerate() {
            let (start, kept) = (sheet.text.len(), uncommented(line).trim_end_matches(is_space));
            let body = kept.strip_suffix('\\').unwrap_or(kept);
            sheet.text.push_str(body);
            match lines.last_mut().filter(|_| continues) {
                Some(last) => last.1.end = sheet.text.len(),
                None if kept.is_empty() => {}
                None => lines.push((index + 1, start..sheet.text.len())),
            }
            continues = body.len() < kept.len();
            sheet.text.extend(std::iter::repeat_n(' ', line.len() - body.len()));
        }
        let text = sheet.text.clone();
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (line, range) in lines {
            let content = text[range.clone()].trim_matches(is_space);
            let (judgment, rule) = divide(content);
            if content.is_empty()
                || sheet.steps.is_empty() && rule.is_none() && sheet.heading(&text, content)?
            {
                continue;
            }
            let margin = text[range].chars().take_while(|c| is_space(*c));
            let indent =
                margin.fold(0, |width, c| if c == '\t' { width / 8 * 8 + 8 } else { width + 1 });
            while open.pop_if(|(_, depth)| *depth >= indent).is_some() {}
            let (index, parent) = (sheet.steps.len(), open.last().map(|(step, _)| *step));
            parent.into_iter().for_each(|parent| sheet.steps[parent].premises.push(index));
            let (judgment, rule) =
                (span_of(&text, judgment), rule.map(|rule| span_of(&text, rule)));
            sheet.steps.push(Step { line, judgment, rule, parent, premises: Vec::new() });
            open.push((index, indent));
        }
        Ok(sheet)
    }

    /// Reads `line`, a slice of `text`, if it belongs to the heading.
    fn heading(&mut self, text: &str, line: &str) -> Result<bool, SheetError> {
        let Some((word, rest)) = line.split_once(is_space) else { return Ok(false) };
        let rest = rest.trim_matches(is_space);
        let span = span_of(text, rest);
        let fail = |message: String| Err(SheetError { message, span });
        match word {
            "derivation" if rest.parse() == Ok(VERSION) => {}
            "derivation" => {
                return fail(format!("this ponens reads derivations of version {VERSION}"));
            }
            "language" => self.language = Some(span),
            "prove" => self.prove = Some(span),
            "steps" => match rest.parse() {
                Ok(count @ 1..) => self.run = Some(count),
                _ => return fail("`steps` takes a number, from 1 up".to_owned()),
            },
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn at(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The language that its heading names.
    pub fn language(&self) -> Option<&str> {
        Some(self.at(self.language?).trim_matches(['"', '“', '”']))
    }
}
