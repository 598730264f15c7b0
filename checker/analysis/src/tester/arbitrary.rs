//! Well-typed programs for `quickcheck`.

use std::any::TypeId;
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::programs::{Program, Programs};

/// Names a language by a type, for [`WellTyped`].
pub trait Named: 'static {
    /// A built-in language, or the path of a `.rules` file.
    const LANGUAGE: &'static str;
}

/// A well-typed program of the language `L`, as a `quickcheck` `Arbitrary`. Generating one panics if
/// the language does not load or has no programs.
pub struct WellTyped<L>(pub Program, PhantomData<L>);

impl<L> Clone for WellTyped<L> {
    fn clone(&self) -> Self {
        WellTyped(self.0.clone(), PhantomData)
    }
}

impl<L> Deref for WellTyped<L> {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

impl<L> fmt::Debug for WellTyped<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

thread_local! {
    static COMPILED: RefCell<HashMap<TypeId, Programs>> = RefCell::default();
}

impl<L: Named> quickcheck::Arbitrary for WellTyped<L> {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        let load = || Programs::of(L::LANGUAGE).unwrap_or_else(|error| panic!("{error}"));
        let programs = COMPILED
            .with_borrow_mut(|all| all.entry(TypeId::of::<L>()).or_insert_with(load).clone());
        // Several draws, since `quickcheck` favours a few special numbers.
        let seed = (0..3).fold(0, |seed: u64, _| seed.rotate_left(21) ^ u64::arbitrary(source));
        let program = programs.generate(seed);
        WellTyped(program.unwrap_or_else(|| panic!("{} has no programs", L::LANGUAGE)), PhantomData)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (program, mut shrinker) = (self.0.clone(), self.0.shrinker());
        let smaller = std::iter::from_fn(move || program.next_smaller(&mut shrinker));
        Box::new(smaller.map(|program| WellTyped(program, PhantomData)))
    }
}
