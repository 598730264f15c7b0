//! What each case asks of the generator. It depends on the seed and the case's number alone.
//!
//! The first cases are the smallest, so a shallow mistake is found at once and needs little shrinking.
//! Later ones each skew the weights of the rules in a way of their own: some rules are switched off, so
//! that the rest meet more often (swarm testing), and one or two are favoured. Every rule and every pair
//! is favoured equally often, which lifts the rare ones most.

use std::cell::OnceCell;
use std::rc::Rc;

use fastrand::Rng;
use ponens_semantics::language::SortId;
use ponens_semantics::plan::Plan;
use ponens_semantics::solver::{self, Choice, Generator};
use ponens_semantics::term::Term;

use super::options::Options;
use crate::shrink::{Shrinker, Stock};

/// The cases over which the budget grows from the least to the language's greatest.
const RAMP: u64 = 120;
/// The range of budgets of a language that gives none.
const USUAL_SIZES: (u32, u32) = (5, 40);

/// Chooses the programs of one language.
pub(crate) struct Search<'p> {
    plan: &'p Plan,
    generator: Generator<'p>,
    seed: u64,
    size: Option<u32>,
    ramp: u64,
    /// The rules that make phrases, and the others among which the generator chooses.
    phrases: Vec<Choice>,
    details: Vec<Choice>,
    stock: OnceCell<Rc<Stock>>,
}

/// The finaliser of SplitMix64, so that neighbouring numbers give unrelated streams.
fn mix(state: u64, more: u64) -> u64 {
    let mixed = (state ^ more).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

impl<'p> Search<'p> {
    /// How many programs may be discarded before a case is given up.
    pub const ATTEMPTS: u64 = 40;

    pub fn new(plan: &'p Plan, options: &Options) -> Search<'p> {
        let generator = Generator::new(plan);
        let (phrases, details) =
            generator.choices().into_iter().partition(|choice| choice.grows && choice.among > 3);
        let Options { seed, size, .. } = *options;
        Search { plan, generator, seed, size, ramp: RAMP, phrases, details, stock: OnceCell::new() }
    }

    /// Gives the first cases the same sizes as the others.
    pub fn skip_smallest(&mut self) {
        self.ramp = 0;
    }

    /// A program that is likely to be well-typed.
    pub fn generate(&self, case: u64, attempt: u64) -> Option<Term> {
        let random = &mut Rng::with_seed(mix(mix(mix(0, self.seed), case), attempt));
        let size =
            self.size.unwrap_or_else(|| self.budget(case.saturating_add(attempt / 4), random));
        // Skewed weights may be what starves a case, so its last attempts go without.
        let scale = if attempt < Search::ATTEMPTS / 2 { self.skew(random) } else { Vec::new() };
        Some(self.generator.generate(random.u64(..), &solver::Options { size, scale })?.program)
    }

    fn budget(&self, case: u64, random: &mut Rng) -> u32 {
        let (least, most) = self.plan.language.hints.size.unwrap_or(USUAL_SIZES);
        let (least, most) = (least.min(most).max(2), most.max(2));
        if case < self.ramp {
            let top = 3 + (u64::from(most) * case / self.ramp) as u32;
            return random.u32((top / 2).max(2)..=top);
        }
        match random.u8(..16) {
            0 | 1 => random.u32(2..=least),
            2 => random.u32(most..=most.saturating_mul(2)),
            _ => random.u32(least..=most),
        }
    }

    fn skew(&self, random: &mut Rng) -> Vec<f32> {
        let style = random.u8(..8);
        if style == 0 {
            return Vec::new();
        }
        let mut scale = vec![1.0; self.plan.rules.len()];
        if style >= 3 {
            let off = [0.3, 0.5, 0.5, 0.75][random.usize(..4)];
            for choice in self.phrases.iter().filter(|_| random.f32() < off) {
                scale[choice.rule] = 0.0;
            }
        }
        let favourites = [1, 2, 0, 1, 2, 2, 3][usize::from(style) - 1];
        for (choices, count) in [(&self.phrases, favourites), (&self.details, random.usize(..3))] {
            for choice in (0..count).filter_map(|_| random.choice(choices)) {
                scale[choice.rule] = (0.4 / choice.share).clamp(2.0, 60.0);
            }
        }
        scale
    }

    /// A shrinker for `program`. Its stock is the same for every seed.
    pub fn shrinker(&self, program: &Term, sort: SortId) -> Shrinker {
        let grammar = &self.plan.language.grammar;
        let stock = self.stock.get_or_init(|| {
            let sample = |turn: u32| {
                let options = solver::Options { size: 1 + turn % 12, scale: Vec::new() };
                Some(self.generator.generate(mix(1, turn.into()), &options)?.program)
            };
            Rc::new(Stock::gather(grammar, &(0..60).filter_map(sample).collect::<Vec<_>>(), sort))
        });
        Shrinker::new(grammar.clone(), stock.clone(), program, sort)
    }
}
