//! How nearly some terms match a clause's patterns. Whether a part matches is for the search's own
//! matching to say; this only narrows a failure down to the parts at fault.

use rustc_hash::FxHashMap;

use super::Solver;
use super::patterns::Scope;
use super::store::Store;
use crate::language::{Metavariable, SortId};
use crate::plan::{Clause, ClauseId, Item, Pattern, Slot};
use crate::term::{Term, View};

/// How well some terms match some patterns.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fit {
    /// The number of the patterns' constructors that the terms have too.
    pub agreeing: usize,
    /// The parts that do not match, in the order met.
    pub misfits: Vec<Misfit>,
}

/// A part of a pattern that does not match.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Misfit {
    /// The index of its pattern, and then at each level that of an argument, or that of an item of a
    /// sequence counted from its end.
    pub path: Vec<usize>,
    /// What stands there; `None` if the sequence is too short to have it.
    pub found: Option<Term>,
    /// If the part is a slot that holds another term already: that term.
    pub earlier: Option<Term>,
    /// If the part is a slot: which, and the sort that it asks for.
    pub(super) slot: Option<(Slot, SortId)>,
}

impl Solver<'_> {
    /// Matches `patterns`, whose slots are those of `clause`, against `terms`, going on past the parts
    /// that do not match.
    pub fn fit(&self, clause: ClauseId, patterns: &[Pattern], terms: &[Term]) -> Fit {
        let (mut store, clause) = (Store::new(&self.tables), &self.plan()[clause]);
        store.slots.resize(clause.slots.len(), None);
        store.protected = usize::MAX;
        let mut imported = FxHashMap::default();
        let terms: Vec<Term> = terms.iter().map(|term| store.import(term, &mut imported)).collect();
        store.fit(patterns, &terms, Scope { clause, base: 0 })
    }
}

impl Clause {
    /// The metavariable in `slot`, unless that is a temporary.
    pub(super) fn metavariable(&self, slot: Slot) -> Option<Metavariable> {
        let info = &self.slots[slot];
        Some(Metavariable { name: info.name?, sort: info.sort })
    }
}

impl Store<'_> {
    /// Like [`Store::matches`], for a pattern that the clause may only have meant to build. The compiler
    /// gives such a pattern no checks of sorts, so the `v` of a result would match any `e`.
    pub fn matches_strictly(&mut self, pattern: &Pattern, term: &Term, scope: Scope<'_>) -> bool {
        let mut holds = self.matches(pattern, term, scope);
        pattern.walk(&mut |part| {
            if let (true, &Pattern::Slot(slot, check)) = (holds, part)
                && let Some(sort) =
                    check.or(scope.clause.metavariable(slot).map(|declared| declared.sort))
                && let Some(value) = self.slots[scope.base + slot].clone()
            {
                holds = value.has_hole() || self.constrain(&value, sort);
            }
        });
        holds
    }

    /// Sets the slots of the parts that match. All the slots must be protected.
    pub fn fit(&mut self, patterns: &[Pattern], terms: &[Term], scope: Scope<'_>) -> Fit {
        let mut fit = Fit::default();
        for (index, (pattern, term)) in patterns.iter().zip(terms).enumerate() {
            self.probe(pattern, term, scope, &[index], &mut fit);
        }
        fit
    }

    fn probe(
        &mut self,
        pattern: &Pattern,
        term: &Term,
        scope: Scope<'_>,
        path: &[usize],
        fit: &mut Fit,
    ) {
        let mark = self.mark();
        if self.matches_strictly(pattern, term, scope) {
            fit.agreeing += constructors(pattern);
            return;
        }
        self.undo(mark);
        let (term, known) = (self.resolve(term), fit.misfits.len());
        let mut misfit =
            Misfit { path: path.to_vec(), found: Some(term.clone()), earlier: None, slot: None };
        let below = |index: usize| [path, &[index]].concat();
        match (pattern.unfolded(), term.view()) {
            (Pattern::Slot(slot, check), _) => {
                let earlier = self.slots[scope.base + slot].as_ref();
                misfit.earlier =
                    earlier.map(|held| self.resolve(held)).filter(|held| *held != term);
                misfit.slot = Some((slot, check.unwrap_or(scope.clause.slots[slot].sort)));
            }
            (Pattern::Node(head, args), View::Node(name, terms)) if head == name => {
                fit.agreeing += 1;
                for (index, (arg, term)) in args.iter().zip(terms).enumerate() {
                    self.probe(arg, term, scope, &below(index), fit);
                }
            }
            // Operands stand before their instruction, so sequences are lined up at their ends.
            (Pattern::Seq(items), View::Seq(elements)) => {
                let agreeing = fit.agreeing;
                for (back, item) in items.iter().rev().enumerate() {
                    let Item::One(one) = item else { break };
                    match elements.len().checked_sub(back + 1).and_then(|at| elements.get(at)) {
                        Some(element) => self.probe(one, element, scope, &below(back), fit),
                        None => fit.misfits.push(Misfit {
                            path: below(back),
                            found: None,
                            ..misfit.clone()
                        }),
                    }
                    if fit.agreeing == agreeing {
                        break;
                    }
                }
                // What stands before a run, as the newest entry of a context does, is at the start.
                let run = items.iter().position(|item| matches!(item, Item::Many(_)));
                let leading = &items[..run.filter(|_| fit.misfits.len() == known).unwrap_or(0)];
                for (index, (item, element)) in leading.iter().zip(elements.iter()).enumerate() {
                    let Item::One(one) = item else { break };
                    self.probe(one, element, scope, &below(items.len() - 1 - index), fit);
                }
            }
            _ => {}
        }
        if fit.misfits.len() == known {
            fit.misfits.push(misfit);
        }
    }
}

fn constructors(pattern: &Pattern) -> usize {
    match pattern.unfolded() {
        Pattern::Node(_, args) => 1 + args.iter().map(constructors).sum::<usize>(),
        Pattern::Seq(items) => {
            items.iter().map(|(Item::One(item) | Item::Many(item))| constructors(item)).sum()
        }
        _ => 0,
    }
}
