//! The limits that the flags set, and the watch on memory and time.

use std::sync::OnceLock;
use std::time::Duration;

use ponens_analysis::{Bound, Budget, Error, Outcome, Reached};
use ponens_semantics::limit::Limit;

use super::args::Common;

const USUAL_INPUT_MIB: u64 = 64;
const USUAL_MEMORY_MIB: u64 = 1536;
const USUAL_SECONDS: u64 = 28;
/// Work that no engine is doing, such as reading a program, is ended from outside after this much more.
const GRACE: Duration = Duration::from_secs(1);

static OUT_OF_TIME: OnceLock<Reached> = OnceLock::new();

/// The hook that the engines poll: the limit on time, once the watch has seen it pass.
pub fn out_of_time() -> Option<Reached> {
    OUT_OF_TIME.get().cloned()
}

/// Fails if a run ran out of time. The command then ends as it would had the watch ended it, with no
/// partial answer, since how far it got depends on the machine.
pub fn require_in_time(outcome: &Outcome) -> Result<(), Error> {
    match outcome {
        Outcome::Limit(reached) if reached.bound == Some(Bound::Time) => {
            Err(Error::Limit(reached.clone()))
        }
        _ => Ok(()),
    }
}

fn bytes(mib: u64) -> u64 {
    mib.saturating_mul(1 << 20)
}

impl Common {
    /// The usual budget, but for what the flags say.
    pub fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        budget.fuel = self.fuel;
        budget.inferences = self.max_inferences.unwrap_or(budget.inferences);
        budget.depth = self.max_depth.unwrap_or(budget.depth);
        budget.parts = self.max_parts.unwrap_or(budget.parts);
        budget.nodes = self.max_nodes.unwrap_or(budget.nodes);
        budget.output = self.max_output.map_or(budget.output, bytes);
        budget
    }

    /// The most bytes of an input file.
    pub fn max_input_bytes(&self) -> u64 {
        bytes(self.max_input.unwrap_or(USUAL_INPUT_MIB))
    }

    /// Calls `stop`, on another thread, if the process ever holds more memory than it may or, if it is
    /// `timed`, goes on after [`out_of_time`] has told it to end.
    pub fn watch(&self, timed: bool, stop: impl FnOnce(Reached) + Send + 'static) {
        let memory = bytes(self.max_memory.unwrap_or(USUAL_MEMORY_MIB));
        // `--fuel` says how long the run may be, so it lifts the usual limit on time.
        let seconds = self.max_seconds.or(self.fuel.is_none().then_some(USUAL_SECONDS));
        let seconds = seconds.filter(|seconds| timed && *seconds > 0);
        let passed = move || {
            std::thread::sleep(Duration::from_millis(20));
            if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > memory) {
                return Some(Limit::Memory(memory).into());
            }
            let (seconds, used) = (seconds?, cpu_time::ProcessTime::try_now().ok()?.as_duration());
            let late = used.checked_sub(Duration::from_secs(seconds))?;
            let reached = OUT_OF_TIME.get_or_init(|| {
                Reached::new(
                    format!("the work reached the limit of {seconds} seconds"),
                    Bound::Time,
                )
            });
            (late >= GRACE).then(|| reached.clone())
        };
        let watch = move || std::iter::repeat_with(passed).flatten().next().map(stop);
        // Without the thread there is only the system's own limit.
        let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(watch);
    }
}
