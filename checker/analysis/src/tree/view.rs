//! What is shown of a derivation. A stored derivation is verified against the same view of it.

use ponens_semantics::derivation::Derivation;
use ponens_semantics::language::JudgmentId;
use ponens_semantics::print::{Above, Folding, Printer, Tree};
use ponens_semantics::term::Term;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::{Error, Reached};
use crate::session::Session;

/// The characters of a term in a stored judgment.
const STORED_WIDTH: usize = 1_000;

/// What decides the text of a derivation, beside the derivation itself.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct View {
    /// Whether auxiliary judgments have their trees.
    pub all: bool,
    /// Whether the library is unfolded.
    pub library: bool,
    /// Whether it is in ASCII.
    pub ascii: bool,
    /// Whether large terms are whole.
    pub full: bool,
}

impl View {
    /// The visible tree of the node `root` of `derivation`.
    pub(crate) fn tree<'d>(
        &self,
        session: &'d Session,
        derivation: &'d Derivation,
        root: usize,
    ) -> Result<Tree<'d>, Error> {
        let is_library = |judgment: JudgmentId, positions: &[Term]| {
            !self.library && session.frontend.is_library(session.language(), judgment, positions)
        };
        let most = session.budget.nodes;
        let folding = Folding {
            is_library: Some(&is_library),
            expanded: self.all,
            most: most.try_into().unwrap_or(usize::MAX),
        };
        Tree::at(&session.plan, derivation, root, folding)
            .map_err(|_| Error::Limit(Reached::nodes(most)))
    }

    /// The printer of a derivation that is stored.
    pub(crate) fn stored_printer<'s>(&self, session: &'s Session) -> Printer<'s> {
        let most = if self.full { 1 << 22 } else { STORED_WIDTH };
        session.printer(most).most(most).ascii(self.ascii).abbreviating()
    }
}

/// The side conditions of an inference.
pub(crate) fn conditions(tree: &Tree, printer: &Printer, at: usize) -> Vec<String> {
    let condition =
        |above| if let Above::Condition(phrase) = above { Some(phrase.to_string()) } else { None };
    tree.above(printer, at).into_iter().filter_map(condition).collect()
}

/// The short names that `printer` has given out, each with its meaning.
pub(crate) fn legend(printer: &Printer) -> serde_json::Map<String, serde_json::Value> {
    let definitions = printer.take_legend().into_iter();
    definitions.map(|short| (short.name, json!(short.meaning.to_string()))).collect()
}
