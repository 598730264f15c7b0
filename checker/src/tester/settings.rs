//! A campaign's options, with the threads, the clock and the progress bar that it runs with.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use ponens_analysis::tester::{Options, Progress, Shard, Supervisor};

/// Which cases to run, and how.
#[derive(Clone, Debug)]
pub struct Settings {
    /// With a case's number, it decides the case.
    pub seed: u64,
    /// The number of the last case; `None` to go on until `time` is up.
    pub cases: Option<u64>,
    /// When to stop starting cases.
    pub time: Option<Duration>,
    /// The number of threads.
    pub jobs: usize,
    /// Which of the cases to run.
    pub shard: Shard,
    /// The steps after which a program is counted as having reached the limit, if not the usual.
    pub fuel: Option<u64>,
    /// The budget of every program, in uses of rules, if not the language's own range.
    pub size: Option<u32>,
    /// The properties to check; all if empty.
    pub properties: Vec<String>,
    /// Whether to shrink a counterexample.
    pub shrink: bool,
    /// Advanced by one for each case.
    pub progress: ProgressBar,
    /// Ends the campaign early once it is set.
    pub interrupt: Option<&'static AtomicBool>,
}

impl Default for Settings {
    fn default() -> Settings {
        let Options { seed, cases, shard, fuel, size, properties, shrink, .. } = Options::default();
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        let (time, progress, interrupt) = (None, ProgressBar::hidden(), None);
        Settings {
            seed,
            cases,
            time,
            jobs,
            shard,
            fuel,
            size,
            properties,
            shrink,
            progress,
            interrupt,
        }
    }
}

impl Settings {
    /// The part of it that decides the results.
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.seed, options.cases, options.shard) = (self.seed, self.cases, self.shard);
        (options.fuel, options.size, options.shrink) = (self.fuel, self.size, self.shrink);
        options.properties = self.properties.clone();
        options
    }
}

impl Supervisor for Settings {
    /// If the system gives no threads, `here` does all the work.
    fn in_parallel(&self, most: usize, other: &(dyn Fn() + Sync), here: &mut dyn FnMut()) {
        let more = self.jobs.saturating_sub(1).min(most);
        let pool = (more > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(more).build());
        let Some(Ok(pool)) = pool else { return here() };
        pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| other());
            here();
        });
    }

    fn now(&self) -> Duration {
        static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
        ORIGIN.elapsed()
    }

    fn time_limit(&self) -> Option<Duration> {
        self.time
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Relaxed))
    }

    fn report(&self, progress: Progress) {
        match progress {
            Progress::Done(count) => self.progress.inc(count),
            Progress::Shrinking => self.progress.set_message("shrinking"),
            Progress::Round { mutants, last_case } => {
                self.progress.reset();
                self.progress.set_length(mutants);
                self.progress.set_message(format!("(up to case {last_case})"));
            }
            _ => {}
        }
    }
}
