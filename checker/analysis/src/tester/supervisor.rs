//! What a campaign borrows from whoever runs it: threads, a clock, and somewhere to show progress.

use std::time::Duration;

/// How far a campaign has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// So many more cases, or mutants, are done.
    Done(u64),
    /// The search is over, and any counterexample is being shrunk.
    Shrinking,
    /// A round of mutation begins.
    Round {
        /// How many mutants are left to try.
        mutants: u64,
        /// The last case that each will meet.
        last_case: u64,
    },
}

/// Runs a campaign. What it does changes how soon the campaign ends, and never what a case gives.
pub trait Supervisor: Sync {
    /// Calls `here` on this thread and, meanwhile, `other` on each of up to `most` more. It returns
    /// once they all have.
    fn in_parallel(&self, _most: usize, _other: &(dyn Fn() + Sync), here: &mut dyn FnMut()) {
        here();
    }

    /// The time since any fixed moment.
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    /// How long a campaign may go on starting cases.
    fn time_limit(&self) -> Option<Duration> {
        None
    }

    /// Whether a person has asked it to stop.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// Hears how far it has come.
    fn report(&self, _progress: Progress) {}
}

/// Runs every case on the calling thread, with no clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Alone;

impl Supervisor for Alone {}

/// A supervisor's clock, from the start of a campaign.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch<'s> {
    pub supervisor: &'s dyn Supervisor,
    start: Duration,
}

impl<'s> Stopwatch<'s> {
    pub fn start(supervisor: &'s dyn Supervisor) -> Stopwatch<'s> {
        Stopwatch { supervisor, start: supervisor.now() }
    }

    pub fn elapsed(&self) -> Duration {
        self.supervisor.now().saturating_sub(self.start)
    }

    /// Whether the campaign should start nothing more.
    pub fn is_over(&self) -> bool {
        self.supervisor.is_interrupted()
            || self.supervisor.time_limit().is_some_and(|limit| self.elapsed() >= limit)
    }
}
