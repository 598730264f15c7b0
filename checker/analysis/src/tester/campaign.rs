//! Shares numbered cases among threads, and adds up their results in the order of their numbers.
//!
//! Unless time runs out, what a campaign reports is an unbroken run of its cases that ends at the first
//! to fail, so the number of threads changes only how soon it ends.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::options::Options;
use super::supervisor::{Progress, Stopwatch, Supervisor};
use super::tally::Tally;

/// The cases that a thread takes at once.
const BATCH: u64 = 8;

/// Locks what threads share. A thread that panicked takes the process with it, so poison is moot.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What some consecutive cases gave.
#[derive(Default)]
pub(crate) struct Stretch {
    pub tally: Tally,
    /// The number of the last of them, if it failed.
    pub failed: Option<u64>,
}

/// The cases yet to run, and the results so far.
pub(crate) struct Campaign<'s> {
    options: &'s Options,
    clock: Stopwatch<'s>,
    next_batch: AtomicU64,
    /// No case from this number on is wanted.
    lowest_failure: AtomicU64,
    results: Mutex<Results>,
}

#[derive(Default)]
struct Results {
    settled: Stretch,
    settled_batches: u64,
    early: BTreeMap<u64, Stretch>,
}

impl<'s> Campaign<'s> {
    pub fn new(options: &'s Options, supervisor: &'s dyn Supervisor) -> Campaign<'s> {
        Campaign {
            options,
            clock: Stopwatch::start(supervisor),
            next_batch: AtomicU64::new(0),
            lowest_failure: AtomicU64::new(u64::MAX),
            results: Mutex::default(),
        }
    }

    /// Runs cases on this thread until none is left. `passes` runs the one with a number.
    pub fn work(&self, mut passes: impl FnMut(u64, &mut Tally) -> bool) {
        let shard = self.options.shard;
        let share = self.options.cases.map_or(u64::MAX, |cases| shard.share(cases));
        let wanted = |position: &u64| {
            *position < share && shard.number(*position) < self.lowest_failure.load(Relaxed)
        };
        while !self.clock.is_over() {
            let batch = self.next_batch.fetch_add(1, Relaxed);
            if !wanted(&(batch * BATCH)) {
                return;
            }
            let mut stretch = Stretch::default();
            let mut done = 0;
            for position in (batch * BATCH..(batch + 1) * BATCH).take_while(wanted) {
                if self.clock.is_over() {
                    break;
                }
                let number = shard.number(position);
                done += 1;
                if !passes(number, &mut stretch.tally) {
                    stretch.failed = Some(number);
                    self.lowest_failure.fetch_min(number, Relaxed);
                }
            }
            self.clock.supervisor.report(Progress::Done(done));
            self.settle(batch, stretch);
        }
    }

    fn settle(&self, batch: u64, stretch: Stretch) {
        let results = &mut *lock(&self.results);
        results.early.insert(batch, stretch);
        while results.settled.failed.is_none()
            && !results.settled.tally.is_starved()
            && let Some(next) = results.early.remove(&results.settled_batches)
        {
            results.settled.tally.absorb(&next.tally);
            results.settled.failed = next.failed;
            results.settled_batches += 1;
        }
        if results.settled.tally.is_starved() {
            self.lowest_failure.store(0, Relaxed);
        }
    }

    /// What all the threads found, and the seconds that they took.
    pub fn finish(self) -> (Stretch, f64) {
        let results = self.results.into_inner().unwrap_or_else(PoisonError::into_inner);
        (results.settled, self.clock.elapsed().as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_failure_wins_even_when_a_higher_one_is_found_first() {
        let options = Options::default();
        let campaign = Campaign::new(&options, &crate::tester::Alone);
        let work = || {
            campaign.work(|number, tally| {
                tally.cases += 1;
                if number == 3 {
                    std::thread::sleep(std::time::Duration::from_millis(30));
                }
                number != 5 && number != 20
            })
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
        let (stretch, _) = campaign.finish();
        assert_eq!((stretch.failed, stretch.tally.cases), (Some(5), 5));
    }
}
