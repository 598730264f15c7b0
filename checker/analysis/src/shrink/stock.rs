//! The small terms of each sort that shrinking puts in the place of larger ones.

use std::collections::BTreeMap;

use ponens_semantics::language::{Grammar, SortId};
use ponens_semantics::term::Term;

use super::Measure;
use super::sites::Sites;

const LARGEST: usize = 5;
const PER_CONSTRUCTOR: usize = 4;
const PER_SORT: usize = 28;

/// Small terms by sort, smallest first. They are parts of well-typed programs, so they are forms that
/// a program may hold and a front end can write.
#[derive(Debug, Default)]
pub(crate) struct Stock(BTreeMap<SortId, Vec<Term>>);

impl Stock {
    /// The commonest small parts of `programs`, which are of `sort`.
    pub fn gather(grammar: &Grammar, programs: &[Term], sort: SortId) -> Stock {
        let mut counts: BTreeMap<SortId, BTreeMap<Term, usize>> = BTreeMap::new();
        for program in programs {
            let sites = Sites::new(grammar, program, sort);
            for (at, site) in sites.iter().enumerate() {
                if site.term.as_node().is_some() && site.end - at <= 2 * LARGEST {
                    let of_sort = counts.entry(grammar.canonical(site.sort)).or_default();
                    *of_sort.entry(site.term.clone()).or_default() += 1;
                }
            }
        }
        Stock(counts.into_iter().map(|(sort, counts)| (sort, choose(grammar, counts))).collect())
    }

    pub fn of(&self, grammar: &Grammar, sort: SortId) -> &[Term] {
        self.0.get(&grammar.canonical(sort)).map_or(&[], Vec::as_slice)
    }
}

fn choose(grammar: &Grammar, counts: BTreeMap<Term, usize>) -> Vec<Term> {
    let mut found: Vec<(Measure, usize, Term)> = (counts.into_iter())
        .map(|(term, count)| (Measure::of(grammar, &term), count, term))
        .filter(|(measure, ..)| measure.nodes <= LARGEST)
        .collect();
    // A constant costs nothing to try; of the rest, what the generator closes programs with is common.
    found.sort_by_key(|(measure, count, _)| (measure.parts > 1, std::cmp::Reverse(*count)));
    let mut taken = BTreeMap::new();
    found.retain(|(_, _, term)| {
        let count = taken.entry(term.as_node().map(|(name, _)| name)).or_insert(0);
        *count += 1;
        *count <= PER_CONSTRUCTOR
    });
    found.truncate(PER_SORT);
    found.sort_by_key(|(measure, ..)| *measure);
    found.into_iter().map(|(_, _, term)| term).collect()
}
