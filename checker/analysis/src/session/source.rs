//! From the bytes of an input to its programs.

use std::sync::Arc;

use ponens_rules::frontend::{ReadError, ReadErrorKind};
use ponens_semantics::language::SourceFile;
use ponens_semantics::source;
use ponens_semantics::term::Term;

use super::Session;
use crate::error::{Diagnostic, Error, Reached};

/// The bytes of an input, and what messages call it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// Its path, or a stand-in for one.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// A program, with the text that its spans refer to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// The text, which is empty if the program was binary.
    pub file: Arc<SourceFile>,
    /// The program.
    pub term: Term,
}

impl Source {
    /// The most bytes of a source, since spans are 32 bits wide and decoding may lengthen a text.
    pub const LARGEST: u64 = u32::MAX as u64 / 4;

    /// An input that messages call `name`.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Source {
        Source { name: name.into(), bytes: bytes.into() }
    }

    /// Its text, however it was saved.
    pub fn text(&self) -> Result<String, Error> {
        if self.bytes.len() as u64 > Source::LARGEST {
            let message = format!("{} is past the limit of {} bytes", self.name, Source::LARGEST);
            return Err(Error::Limit(Reached::new(message, None)));
        }
        source::decode(&self.bytes)
            .map_err(|why| Error::Io(format!("cannot read {}: {why}", self.name)))
    }

    /// Applies a reader to its text, forgiving look-alike characters.
    pub(crate) fn parse<T>(
        &self,
        read: impl FnMut(&str) -> Result<T, ReadError>,
    ) -> Result<(Arc<SourceFile>, T), Error> {
        let mut text = self.text()?;
        let place = |error: &ReadError| (error.kind == ReadErrorKind::Syntax).then_some(error.span);
        let result = source::read_forgiving(&mut text, read, place);
        let file = Arc::new(SourceFile { path: self.name.clone(), text });
        result.map_err(|error| unreadable(&file, error)).map(|value| (file, value))
    }
}

fn unreadable(file: &Arc<SourceFile>, error: ReadError) -> Error {
    let mut diagnostic = Diagnostic::error(&error.message).at(file, error.span);
    if diagnostic.place.is_none() {
        diagnostic.message = format!("{}: {}", file.path, error.message);
    }
    match error.kind {
        ReadErrorKind::Syntax => {
            diagnostic.help = source::unusual_character(&file.text, error.span);
            Error::Syntax(Box::new(diagnostic))
        }
        ReadErrorKind::Unsupported => Error::Unsupported(Box::new(diagnostic)),
        ReadErrorKind::Limit => {
            Error::Limit(Reached::new(format!("{}: {}", file.path, error.message), None))
        }
    }
}

impl Session {
    /// The one program of `source`.
    pub fn program(&self, source: &Source) -> Result<Program, Error> {
        if let Some(binary) = self.binary(source) {
            return binary;
        }
        let (file, term) = source.parse(|text| self.frontend.read(self.language(), text))?;
        Ok(Program { file, term })
    }

    /// The programs of `source`: several, if it is a script.
    pub fn programs(&self, source: &Source) -> Result<Vec<Program>, Error> {
        if let Some(binary) = self.binary(source) {
            return Ok(vec![binary?]);
        }
        let (file, terms) = source.parse(|text| self.frontend.read_all(self.language(), text))?;
        Ok(terms.into_iter().map(|term| Program { file: file.clone(), term }).collect())
    }

    fn binary(&self, source: &Source) -> Option<Result<Program, Error>> {
        let read = self.frontend.read_binary(self.language(), &source.bytes)?;
        let file = Arc::new(SourceFile { path: source.name.clone(), text: String::new() });
        Some(read.map_err(|error| unreadable(&file, error)).map(|term| Program { file, term }))
    }
}
