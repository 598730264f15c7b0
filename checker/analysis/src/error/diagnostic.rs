//! Messages that point into a source text.

use std::fmt;
use std::sync::Arc;

use ponens_semantics::language::SourceFile;
use ponens_semantics::mistake::Mistake;
use ponens_semantics::print::Phrase;
use ponens_semantics::term::Span;

/// An error or a warning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is only a warning.
    pub warning: bool,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub place: Option<(Arc<SourceFile>, Span)>,
    /// What is written beside that place.
    pub label: String,
    /// The lines that follow the source, already laid out.
    pub details: Vec<Phrase>,
    /// What might put it right.
    pub help: Option<String>,
    /// What `details` say, as data.
    pub explanation: Option<Explanation>,
}

impl From<&Mistake> for Diagnostic {
    fn from(mistake: &Mistake) -> Diagnostic {
        let help = mistake.help.clone();
        Diagnostic { help, ..Diagnostic::error(&mistake.message).at(&mistake.file, mistake.span) }
    }
}

impl Diagnostic {
    /// An error with no place.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), ..Diagnostic::default() }
    }

    /// A warning with no place.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { warning: true, ..Diagnostic::error(message) }
    }

    /// The same, at `span` of `file`, if that is a place in it.
    pub fn at(self, file: &Arc<SourceFile>, span: impl Into<Option<Span>>) -> Diagnostic {
        let within = |span: &Span| !file.text.is_empty() && span.start as usize <= file.text.len();
        Diagnostic { place: span.into().filter(within).map(|span| (file.clone(), span)), ..self }
    }
}

/// Its place and its message, on one line. [`crate::render::text::diagnostic`] gives all of it.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((file, span)) = &self.place {
            let (line, column) = file.position(span.start);
            write!(f, "{}:{line}:{column}: ", file.path)?;
        }
        f.write_str(&self.message)
    }
}

/// Why a judgment has no derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Explanation {
    /// A program has no type, since this rule fails.
    IllTyped(Finding),
    /// A state takes no step.
    #[non_exhaustive]
    Stuck {
        /// The part of it that should have stepped.
        redex: String,
        /// The rules that nearly apply there, nearest first.
        nearly: Vec<Finding>,
    },
}

/// How one rule fails to apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its name; `None` if no rule applies at all.
    pub rule: Option<String>,
    /// The number of its premise that fails, from 1; `None` for its conclusion.
    pub premise: Option<usize>,
    /// What is known, each with the word for it: `needs`, `expected`, `found` or `but`.
    pub facts: Vec<(&'static str, String)>,
}
