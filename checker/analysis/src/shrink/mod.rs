//! Shrinking by the grammar alone: offers smaller programs, one at a time, for its caller to judge.

mod moves;
pub(crate) mod sites;
mod stock;

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;
use std::sync::Arc;

use ponens_semantics::language::{Grammar, SortId};
use ponens_semantics::term::{Term, View};

use moves::{MOVES, Scene};
use sites::Sites;
pub(crate) use stock::Stock;

/// How many programs one shrinking may offer. A count and not a time, so that results repeat.
const PATIENCE: usize = 30_000;

/// What shrinking lowers, so that it ends: constructors, then other parts, then how late in the
/// grammar the constructors come and how large the numbers are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Measure {
    nodes: usize,
    parts: usize,
    rank: u128,
}

impl Measure {
    pub fn of(grammar: &Grammar, term: &Term) -> Measure {
        let mut measure = Measure::default();
        measure.add(grammar, term);
        measure
    }

    fn add(&mut self, grammar: &Grammar, term: &Term) {
        self.parts += 1;
        self.rank += match term.view() {
            View::Node(name, _) => {
                self.nodes += 1;
                grammar.constructor_index(name).unwrap_or(0) as u128
            }
            View::Int(value) => value.unsigned_abs().into(),
            View::Big(value) => u128::from(value.bits()) << 64,
            View::Float(value) => (value.to_bits() != 0).into(),
            View::Text(text) => text.len() as u128,
            _ => 0,
        };
        term.any_child(|child| {
            self.add(grammar, child);
            false
        });
    }
}

/// An iterator over smaller programs, most of them ill-typed. [`Shrinker::accept`] moves it on to one.
#[derive(Clone)]
pub(crate) struct Shrinker {
    grammar: Arc<Grammar>,
    stock: Rc<Stock>,
    sites: Sites,
    measure: Measure,
    /// The move being tried, and the next site to try it at.
    cursor: (usize, usize),
    waiting: std::vec::IntoIter<Term>,
    /// Whether a program was accepted during this round of moves.
    moved: bool,
    offered: HashSet<u64>,
}

impl Shrinker {
    pub fn new(grammar: Arc<Grammar>, stock: Rc<Stock>, program: &Term, sort: SortId) -> Shrinker {
        Shrinker {
            sites: Sites::new(&grammar, program, sort),
            measure: Measure::of(&grammar, program),
            grammar,
            stock,
            cursor: (0, 0),
            waiting: Vec::new().into_iter(),
            moved: false,
            offered: HashSet::new(),
        }
    }

    /// The last program accepted.
    pub fn best(&self) -> &Term {
        &self.sites[0].term
    }

    /// Whether `program` would be an improvement.
    pub fn is_smaller(&self, program: &Term) -> bool {
        Measure::of(&self.grammar, program) < self.measure
    }

    /// Goes on from `program`, at the site where the last offer was made.
    pub fn accept(&mut self, program: &Term) {
        self.sites = Sites::new(&self.grammar, program, self.sites[0].sort);
        self.measure = Measure::of(&self.grammar, program);
        self.waiting = Vec::new().into_iter();
        self.cursor.1 = self.cursor.1.saturating_sub(1);
        self.moved = true;
    }

    /// Fills `waiting` from the next site; false when a whole round has changed nothing.
    fn advance(&mut self) -> bool {
        let (mut turn, mut at) = self.cursor;
        if at >= self.sites.len() {
            (turn, at) = (turn + 1, 0);
            // The costly moves wait until the cheap ones have nothing left.
            if self.moved && MOVES.get(turn).is_none_or(|next| next.costly) {
                (turn, self.moved) = (0, false);
            }
        }
        let Some(current) = MOVES.get(turn) else { return false };
        let scene = Scene { grammar: &self.grammar, stock: &self.stock, sites: &self.sites };
        self.waiting = (current.offers)(&scene, at).into_iter();
        self.cursor = (turn, at + 1);
        true
    }
}

impl Iterator for Shrinker {
    type Item = Term;

    fn next(&mut self) -> Option<Term> {
        while self.offered.len() < PATIENCE {
            let Some(program) = self.waiting.next() else {
                if self.advance() {
                    continue;
                }
                break;
            };
            let hash = || BuildHasherDefault::<DefaultHasher>::default().hash_one(&program);
            if self.is_smaller(&program) && self.offered.insert(hash()) {
                return Some(program);
            }
        }
        None
    }
}
