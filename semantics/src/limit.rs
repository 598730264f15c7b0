//! The stated limits. Reaching one is never a verdict on the program.
//!
//! The kernel has no clock. To bound time or memory, or to let a person stop the work, run it within
//! [`polling`].

use std::cell::RefCell;
use std::rc::Rc;

/// A limit that was reached, with its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    /// A run took this many steps.
    #[error("the run reached the limit of {0} steps")]
    Steps(u64),
    /// The search for one derivation tried this many rules.
    #[error("the search reached the limit of {0} inferences")]
    Inferences(u64),
    /// A derivation or an evaluation context grew this deep.
    #[error("the nesting reached the limit of {0} levels")]
    Depth(u64),
    /// A type, or another term that the search infers, has this many parts when it is written out.
    #[error("an inferred term reached the limit of {0} parts")]
    Parts(u64),
    /// A primitive would make a value of this many parts at once, which is the most that it can.
    #[error("a value reached the limit of {0} parts")]
    Size(u64),
    /// A product would have more than this many bits.
    #[error("an integer reached the limit of {0} bits")]
    Bits(u64),
    /// The program wrote this many bytes.
    #[error("the output reached the limit of {0} bytes")]
    Output(u64),
    /// The process holds this many bytes.
    #[error("the memory in use reached the limit of {0} bytes")]
    Memory(u64),
}

/// How far an engine may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The steps of one run; for big-step rules, its judgments.
    pub steps: u64,
    /// The rules tried in one search.
    pub inferences: u64,
    /// The depth of a derivation or of an evaluation context.
    pub depth: u64,
    /// The parts of an inferred term. One that shares its parts can be far larger than its memory.
    pub parts: u64,
}

impl Limits {
    /// The default.
    pub const USUAL: Limits =
        Limits { steps: 500_000_000, inferences: 50_000_000, depth: 10_000_000, parts: 4_000_000 };
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::USUAL
    }
}

/// Says whether the work should stop.
pub type Hook = Rc<dyn Fn() -> bool>;

thread_local! {
    static HOOK: RefCell<Option<Hook>> = const { RefCell::new(None) };
}

/// Does `work`, during which every engine on this thread calls `hook` now and then. Once that gives
/// true, the engine ends with [`Limit::Inferences`] and the count that it had reached.
pub fn polling<T>(hook: Hook, work: impl FnOnce() -> T) -> T {
    struct Outer(Option<Hook>);
    impl Drop for Outer {
        fn drop(&mut self) {
            HOOK.set(self.0.take());
        }
    }
    let _outer = Outer(HOOK.replace(Some(hook)));
    work()
}

/// Calls the hook for an engine that has made so many inferences.
pub(crate) fn poll(inferences: u64) -> Result<(), Limit> {
    match HOOK.with_borrow(Option::clone) {
        Some(should_stop) if should_stop() => Err(Limit::Inferences(inferences)),
        _ => Ok(()),
    }
}
