//! Renaming the names of one sort throughout a state, to test equivariance.

use std::collections::{BTreeMap, BTreeSet};

use ponens_semantics::binding::alpha_equal;
use ponens_semantics::language::{Alternative, Grammar, Shape, SortId};
use ponens_semantics::plan::{Pattern, Plan};
use ponens_semantics::term::{Symbol, Term, View, deep};

use crate::shrink::sites::child_sort;

/// A one-to-one renaming; a name that it lacks stays.
pub(crate) type Renaming = BTreeMap<Symbol, Symbol>;

/// Renames within the states of one language.
pub(crate) struct Renamer<'p> {
    grammar: &'p Grammar,
    /// The sorts of a state's parts.
    parts: &'p [SortId],
    /// By sort: whether a name that stands there is one to rename.
    renames: Vec<bool>,
    /// The names that the rules spell out, which no renaming may move.
    fixed: BTreeSet<Symbol>,
}

impl<'p> Renamer<'p> {
    pub fn new(plan: &'p Plan, parts: &'p [SortId], names: SortId) -> Renamer<'p> {
        let grammar = &*plan.language.grammar;
        let sorts = (0..grammar.sorts.len() as u32).map(SortId);
        let renames = sorts.map(|sort| includes(grammar, sort, grammar.canonical(names))).collect();
        let mut fixed = BTreeSet::new();
        for clause in &plan.clauses {
            let goals = clause.body.iter().flat_map(|goal| goal.kind.patterns());
            for pattern in clause.inputs.iter().chain(&clause.outputs).chain(goals) {
                spelt_out(pattern, &mut fixed);
            }
        }
        Renamer { grammar, parts, renames, fixed }
    }

    /// The renaming that reverses the order of the names in `state`; `None` if it has under two.
    pub fn reversal(&self, state: &[Term]) -> Option<Renaming> {
        let names = self.names(state);
        (names.len() > 1).then(|| names.iter().copied().zip(names.iter().rev().copied()).collect())
    }

    pub fn apply(&self, renaming: &Renaming, state: &[Term]) -> Vec<Term> {
        self.map(state, &mut |name| renaming.get(&name).copied().unwrap_or(name))
    }

    /// Whether two next states are the same but for which names the step chose as new. `before` is
    /// the state that both come from.
    pub fn same(&self, before: &[Term], a: &[Term], b: &[Term]) -> bool {
        let equal = |a: &[Term]| a.iter().zip(b).all(|(a, b)| alpha_equal(self.grammar, a, b));
        if equal(a) {
            return true;
        }
        let old = self.free_names(before);
        let new =
            |state| -> Vec<Symbol> { self.free_names(state).difference(&old).copied().collect() };
        let (ours, mut theirs) = (new(a), new(b));
        // Each rotation pairs the new names another way; a step seldom makes more than two.
        ours.len() == theirs.len()
            && (0..ours.len()).any(|_| {
                theirs.rotate_left(1);
                let swap = |state: Vec<Term>, (x, y): (&Symbol, &Symbol)| {
                    self.apply(&Renaming::from([(*x, *y), (*y, *x)]), &state)
                };
                equal(&ours.iter().zip(&theirs).fold(a.to_vec(), swap))
            })
    }

    fn names(&self, state: &[Term]) -> BTreeSet<Symbol> {
        let mut names = BTreeSet::new();
        self.map(state, &mut |name| {
            names.insert(name);
            name
        });
        names
    }

    /// A name is free if changing it everywhere changes the state, up to bound names.
    fn free_names(&self, state: &[Term]) -> BTreeSet<Symbol> {
        let mut names = self.names(state);
        names.retain(|name| {
            let changed = self.apply(&Renaming::from([(*name, Symbol::new(" "))]), state);
            !changed.iter().zip(state).all(|(a, b)| alpha_equal(self.grammar, a, b))
        });
        names
    }

    fn map(&self, state: &[Term], change: &mut dyn FnMut(Symbol) -> Symbol) -> Vec<Term> {
        state.iter().zip(self.parts).map(|(part, sort)| self.map_at(part, *sort, change)).collect()
    }

    fn map_at(&self, term: &Term, sort: SortId, change: &mut dyn FnMut(Symbol) -> Symbol) -> Term {
        if !term.may_have_names() {
            return term.clone();
        }
        let mut inside = |index: usize, child: &Term| {
            self.map_at(child, child_sort(self.grammar, term, sort, index), change)
        };
        deep(|| match term.view() {
            View::Node(name, args) => {
                Some(Term::node(name, args.iter().enumerate().map(|(at, arg)| inside(at, arg))))
            }
            View::Seq(seq) => Some(Term::seq(seq.iter().map(|item| inside(0, item)))),
            _ => None,
        })
        .unwrap_or_else(|| match (term.view(), self.grammar.shape(sort)) {
            (View::Name(name), _)
                if self.renames[sort.0 as usize] && !self.fixed.contains(&name) =>
            {
                Term::name(change(name))
            }
            (View::Map(map), Shape::Map { key, value }) => deep(|| {
                let entry = |(k, v)| (self.map_at(k, *key, change), self.map_at(v, *value, change));
                Term::map(map.iter().map(entry))
            }),
            _ => term.clone(),
        })
    }
}

fn includes(grammar: &Grammar, sort: SortId, part: SortId) -> bool {
    let included = |alternative: &Alternative| match alternative {
        Alternative::Sort(inner) => includes(grammar, *inner, part),
        Alternative::Constructor { .. } => false,
    };
    sort == part || matches!(&grammar[sort].shape, Shape::Union(all) if all.iter().any(included))
}

fn spelt_out(pattern: &Pattern, names: &mut BTreeSet<Symbol>) {
    fn in_term(term: &Term, names: &mut BTreeSet<Symbol>) -> bool {
        names.extend(term.as_name());
        term.any_child(|child| in_term(child, names))
    }
    pattern.walk(&mut |part| match part {
        Pattern::Constant(term) => _ = in_term(term, names),
        Pattern::Map(entries) => entries.iter().for_each(|(key, _)| _ = in_term(key, names)),
        _ => {}
    });
}
