//! Visiting and changing the parts of a term, whatever its form.

use super::{Term, Terms, View, deep};

impl Term {
    /// Its arguments, its elements, or the values of its entries, in order.
    pub fn children(&self) -> impl Iterator<Item = &Term> {
        let args = self.as_node().into_iter().flat_map(|(_, args)| args);
        let elements = self.as_seq().into_iter().flat_map(|seq| seq.iter());
        let values = self.as_map().into_iter().flat_map(|map| map.iter().map(|(_, value)| value));
        args.chain(elements).chain(values)
    }

    /// Its argument or element at `index`.
    pub fn child(&self, index: usize) -> Option<&Term> {
        self.argument(index).or_else(|| self.as_seq()?.get(index))
    }

    /// Calls `visit` on its arguments, its elements, or its keys and values, until one says true.
    pub fn any_child(&self, mut visit: impl FnMut(&Term) -> bool) -> bool {
        deep(|| match self.view() {
            View::Node(_, args) => args.iter().any(visit),
            View::Seq(seq) => seq.iter().any(visit),
            View::Map(map) => map.iter().any(|(key, value)| visit(key) || visit(value)),
            _ => false,
        })
    }

    /// Rebuilds it with the arguments, elements or map values for which `change` gives a new term;
    /// `None` if it gave none. Parts for which `concerns` is false are skipped whole.
    pub fn map_children(
        &self,
        concerns: &impl Fn(&Term) -> bool,
        change: &mut impl FnMut(&Term) -> Option<Term>,
    ) -> Option<Term> {
        if !concerns(self) {
            return None;
        }
        deep(|| match self.view() {
            View::Node(constructor, args) => {
                let args = changed(args.iter(), |arg| concerns(arg).then(|| change(arg))?)?;
                Some(Term::spanned(constructor, args, self.span()))
            }
            View::Seq(seq) => {
                changed(seq.iter(), |item| concerns(item).then(|| change(item))?).map(Term::seq)
            }
            View::Map(map) => map.map_values(concerns, change),
            _ => None,
        })
    }
}

/// All of `terms`, with those replaced for which `change` gives a new one; `None` if it gave none.
fn changed<'a>(
    terms: impl Iterator<Item = &'a Term> + Clone,
    mut change: impl FnMut(&'a Term) -> Option<Term>,
) -> Option<Terms> {
    let mut result: Option<Terms> = None;
    for (index, term) in terms.clone().enumerate() {
        match (change(term), &mut result) {
            (Some(new), Some(all)) => all.push(new),
            (None, Some(all)) => all.push(term.clone()),
            (Some(new), None) => {
                result = Some(terms.clone().take(index).cloned().chain([new]).collect());
            }
            (None, None) => {}
        }
    }
    result
}
