//! A file in the format of written derivations: an exercise, or an answer to one.

use std::sync::Arc;

use ponens_semantics::language::SourceFile;

use super::sheet::Sheet;
use crate::error::Error;
use crate::session::Source;

/// A written derivation whose lines are found. Its judgments are read when it is checked.
#[derive(Clone, Debug)]
pub struct Paper {
    /// Its text.
    pub file: Arc<SourceFile>,
    pub(super) sheet: Sheet,
}

impl Paper {
    /// Finds the heading and the steps of `source`.
    pub fn read(source: &Source) -> Result<Paper, Error> {
        let file = Arc::new(SourceFile { path: source.name.clone(), text: source.text()? });
        let sheet = Sheet::read(&file.text).map_err(|error| error.in_file(&file))?;
        Ok(Paper { file, sheet })
    }

    /// The language that its heading names.
    pub fn language(&self) -> Option<&str> {
        self.sheet.language()
    }
}
