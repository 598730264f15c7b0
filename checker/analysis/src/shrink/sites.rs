//! The parts of a term, each with the sort of its position, and how large a term is.

use ponens_semantics::language::{Grammar, Shape, SortId};
use ponens_semantics::term::{Symbol, Term, View, deep};

/// A part of a term.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub term: Term,
    /// The sort that its position declares.
    pub sort: SortId,
    /// The site that holds it, and which child of that one it is.
    pub parent: Option<(usize, usize)>,
    /// The nearest constructor above it, and which argument of that one it is in.
    pub role: Option<(Symbol, usize)>,
    pub depth: usize,
    /// The index after its last descendant.
    pub end: usize,
}

/// Every part of a term, parents before their children.
#[derive(Clone, Debug)]
pub(crate) struct Sites(Vec<Site>);

impl Sites {
    pub fn new(grammar: &Grammar, term: &Term, sort: SortId) -> Sites {
        let mut sites = Sites(Vec::new());
        let root = Site { term: term.clone(), sort, parent: None, role: None, depth: 0, end: 0 };
        sites.add(grammar, root);
        sites
    }

    fn add(&mut self, grammar: &Grammar, site: Site) {
        let (at, term, depth) = (self.0.len(), site.term.clone(), site.depth + 1);
        let (sort, above) = (site.sort, site.role);
        self.0.push(site);
        for (index, child) in term.children().enumerate() {
            let child = Site {
                term: child.clone(),
                sort: child_sort(grammar, &term, sort, index),
                parent: Some((at, index)),
                role: term.as_node().map(|(name, _)| (name, index)).or(above),
                depth,
                end: 0,
            };
            deep(|| self.add(grammar, child));
        }
        self.0[at].end = self.0.len();
    }

    /// The sites strictly inside the one at `at`.
    pub fn below(&self, at: usize) -> &[Site] {
        &self.0[at + 1..self.0[at].end]
    }

    /// The indices of the children of the site at `at`.
    pub fn children(&self, at: usize) -> impl Iterator<Item = usize> {
        let inside = move |next: usize| (next < self.0[at].end).then_some(next);
        std::iter::successors(inside(at + 1), move |child| inside(self.0[*child].end))
    }

    /// The whole term with `new` at `at`.
    pub fn replace(&self, mut at: usize, mut new: Term) -> Term {
        while let Some((parent, index)) = self.0[at].parent {
            let mut parts: Vec<Term> = self.0[parent].term.children().cloned().collect();
            parts[index] = new;
            (at, new) = (parent, with_children(&self.0[parent].term, parts));
        }
        new
    }

    /// The whole term, with each site edited as `edit` says. A replacement is not looked into.
    pub fn rewrite(&self, edit: &impl Fn(usize, &Site) -> Edit) -> Term {
        self.rewrite_at(0, edit).unwrap_or_else(|| self.0[0].term.clone())
    }

    fn rewrite_at(&self, at: usize, edit: &impl Fn(usize, &Site) -> Edit) -> Option<Term> {
        let site = &self.0[at];
        let in_sequence = || site.parent.is_some_and(|(up, _)| self.0[up].term.as_seq().is_some());
        match edit(at, site) {
            Edit::Replace(new) => Some(new),
            Edit::Remove if in_sequence() => None,
            _ if site.end == at + 1 => Some(site.term.clone()),
            _ => {
                let parts = self.children(at).filter_map(|at| deep(|| self.rewrite_at(at, edit)));
                Some(with_children(&site.term, parts.collect()))
            }
        }
    }
}

impl std::ops::Deref for Sites {
    type Target = [Site];

    fn deref(&self) -> &[Site] {
        &self.0
    }
}

/// What [`Sites::rewrite`] does at a site.
pub(crate) enum Edit {
    Keep,
    Replace(Term),
    /// Takes an element out of its sequence.
    Remove,
}

fn with_children(term: &Term, parts: Vec<Term>) -> Term {
    match term.view() {
        View::Node(name, _) => Term::node(name, parts),
        View::Seq(_) => Term::seq(parts),
        View::Map(map) => Term::map(map.iter().map(|(key, _)| key.clone()).zip(parts)),
        _ => term.clone(),
    }
}

/// The sort of the position of child `index` of `term`, which stands where `sort` is expected.
pub(crate) fn child_sort(grammar: &Grammar, term: &Term, sort: SortId, index: usize) -> SortId {
    let declared = match (term.as_node(), grammar.shape(sort)) {
        (Some((name, _)), _) => grammar
            .constructor(name)
            .and_then(|declared| Some(declared.parameters.get(index)?.sort)),
        (None, Shape::Seq { element, .. }) => Some(*element),
        (None, Shape::Map { value, .. }) => Some(*value),
        _ => None,
    };
    declared.unwrap_or(SortId::ANY)
}

/// The syntax nodes of a program: its uses of constructors. A name or a number belongs to the
/// constructor that holds it.
pub fn nodes(program: &Term) -> usize {
    let mut count = usize::from(program.as_node().is_some());
    program.any_child(|child| {
        count += nodes(child);
        false
    });
    count
}

/// How many words `terms` would take written out, or `most` if that is fewer. It stops counting there,
/// so a term that sharing has made exponentially large costs no more than `most`.
pub(crate) fn bulk(terms: &[Term], most: usize) -> usize {
    fn exceeds(term: &Term, left: &mut usize) -> bool {
        *left = left.saturating_sub(match term.view() {
            View::Big(value) => 1 + value.bits() as usize / 4,
            View::Text(text) => 1 + text.len() / 8,
            _ => 1,
        });
        *left == 0 || term.any_child(|child| exceeds(child, left))
    }
    let mut left = most;
    if terms.iter().any(|term| exceeds(term, &mut left)) { most } else { most - left }
}
