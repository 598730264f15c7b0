//! Plain text, in the session's [`Style`].

mod colour;
mod diagnostic;
mod sheet;
mod trace;

use std::fmt;

use ponens_semantics::print::{Phrase, Shape, to_ascii};

use crate::error::Error;
use crate::session::Style;
use crate::tree::Forest;
pub use diagnostic::diagnostic;
pub use sheet::sheet;
pub use trace::trace;

/// Where text goes as it is made, so that a long trace need not be held.
pub trait Sink {
    /// Takes whole lines, each ended. An error stops the writing, and the run that is being traced.
    fn take(&mut self, lines: &str) -> Result<(), Error>;
}

impl Sink for String {
    fn take(&mut self, lines: &str) -> Result<(), Error> {
        self.push_str(lines);
        Ok(())
    }
}

/// Writes to a sink in a style.
pub struct Writer<'w> {
    style: Style,
    sink: &'w mut dyn Sink,
}

impl<'w> Writer<'w> {
    /// A writer to `sink`.
    pub fn new(style: Style, sink: &'w mut dyn Sink) -> Writer<'w> {
        Writer { style, sink }
    }

    /// Writes `text` on lines of its own.
    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        let text = format!("{}\n", text.strip_suffix('\n').unwrap_or(text));
        self.sink.take(&if self.style.ascii { to_ascii(&text) } else { text })
    }

    /// Writes a heading.
    pub fn heading(&mut self, text: &str) -> Result<(), Error> {
        self.text(&colour::paint(self.style, "1", text))
    }

    /// Writes a line. Without colour, a row of carets beneath it shows what is marked.
    fn line(&mut self, phrase: &Phrase) -> Result<(), Error> {
        self.text(&colour::painted(self.style, phrase))?;
        match phrase.carets().filter(|_| !self.style.colour) {
            Some(carets) => self.text(&carets),
            None => Ok(()),
        }
    }

    fn lines(&mut self, lines: &[Phrase]) -> Result<(), Error> {
        lines.iter().try_for_each(|line| self.line(line))
    }
}

/// Writes the trees of `forest`, and what their short names stand for.
pub fn forest(forest: &Forest, shape: Shape, sink: &mut dyn Sink) -> Result<(), Error> {
    let mut out = Writer::new(forest.session.style, sink);
    forest.lines(shape, &mut |line| out.line(&line))
}

impl fmt::Display for Forest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        forest(self, Shape::Fitting, &mut text).map_err(|_| fmt::Error)?;
        f.write_str(&text)
    }
}
