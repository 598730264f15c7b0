//! The model of derivations that every format is drawn from.

mod derived;
mod view;

use ponens_semantics::derivation::Derivation;
use ponens_semantics::print::{Page, Phrase, Shape, Tree};

use crate::error::Error;
use crate::session::Session;
pub use derived::{DeriveOptions, Derived};
pub use view::View;
pub(crate) use view::{conditions, legend};

/// The characters of a term in a judgment.
pub(crate) const JUDGMENT_WIDTH: usize = 150;

/// Derivations as a reader sees them: without functions and iterations, and with the library folded.
/// It prints as plain text; [`crate::render`] has the other formats.
pub struct Forest<'d> {
    pub(crate) session: &'d Session,
    pub(crate) view: View,
    pub(crate) derivations: &'d [Derivation],
    /// One for each derivation.
    pub trees: Vec<Tree<'d>>,
}

impl Session {
    /// What `view` shows of `derivations`.
    pub fn forest<'d>(
        &'d self,
        derivations: &'d [Derivation],
        view: View,
    ) -> Result<Forest<'d>, Error> {
        let trees =
            derivations.iter().map(|derivation| view.tree(self, derivation, derivation.root));
        Ok(Forest { session: self, view, derivations, trees: trees.collect::<Result<_, _>>()? })
    }
}

impl<'d> Forest<'d> {
    /// Each inference that is no premise, with its tree.
    pub(crate) fn roots(&self) -> impl Iterator<Item = (&Tree<'d>, usize)> {
        self.trees.iter().flat_map(|tree| tree.roots.iter().map(move |root| (tree, *root)))
    }

    /// Gives `line` each line of its trees as the kernel lays them out, and then their legend.
    pub(crate) fn lines<E>(
        &self,
        shape: Shape,
        line: &mut dyn FnMut(Phrase) -> Result<(), E>,
    ) -> Result<(), E> {
        let printer = self.session.printer(JUDGMENT_WIDTH).abbreviating();
        let page = Page { printer: &printer, width: self.session.style.width };
        for (index, (tree, root)) in self.roots().enumerate() {
            if index > 0 {
                line(Phrase::default())?;
            }
            page.derivation(tree, root, shape, line)?;
        }
        let legend = page.legend(0);
        (!legend.is_empty()).then(Phrase::default).into_iter().chain(legend).try_for_each(line)
    }
}
