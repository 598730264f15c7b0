//! Well-typed programs as a `proptest` strategy.

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::programs::{Program, Programs};
use crate::shrink::Shrinker;

impl Strategy for Programs {
    type Tree = ProgramTree;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Programs> {
        let program = self.generate(runner.rng().next_u64());
        let best = program.ok_or("the generator found no well-typed program")?;
        Ok(ProgramTree { best, offer: None, shrinker: None })
    }
}

/// A program as `proptest` shrinks it.
pub struct ProgramTree {
    /// The smallest that is known to fail.
    best: Program,
    /// The one now being tried, if not that.
    offer: Option<Program>,
    shrinker: Option<Shrinker>,
}

impl ValueTree for ProgramTree {
    type Value = Program;

    fn current(&self) -> Program {
        self.offer.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        let shrinker = self.shrinker.get_or_insert_with(|| self.best.shrinker());
        if let Some(failing) = self.offer.take() {
            shrinker.accept(failing.term());
            self.best = failing;
        }
        self.offer = self.best.next_smaller(shrinker);
        self.offer.is_some()
    }

    fn complicate(&mut self) -> bool {
        let Some((_, shrinker)) = self.offer.take().zip(self.shrinker.as_mut()) else {
            return false;
        };
        self.offer = self.best.next_smaller(shrinker);
        true
    }
}
