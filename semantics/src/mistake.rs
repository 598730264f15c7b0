//! Mistakes in rules, found before anything runs.

use std::fmt;
use std::sync::Arc;

use crate::language::SourceFile;
use crate::term::Span;

/// A mistake in a file of rules, at its place.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// The file.
    pub file: Arc<SourceFile>,
    /// The bytes at fault.
    pub span: Span,
    /// What is wrong, in the author's words.
    pub message: String,
    /// What might put it right.
    pub help: Option<String>,
}

impl Mistake {
    /// The line and the column, counted from 1.
    pub fn position(&self) -> (usize, usize) {
        self.file.position(self.span.start)
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.position();
        write!(f, "{}:{line}:{column}: {}", self.file.path, self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Mistake {}
