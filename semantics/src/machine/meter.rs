//! Keeps an evaluation or a run within its limits, at the cost of one decrement for each call.

use crate::limit::{Limit, Limits};

/// The calls between two looks at the limits.
const PERIOD: u64 = 1 << 17;

pub(super) struct Meter {
    pub(super) limits: Limits,
    /// The steps of a run, or the judgments of an evaluation.
    pub(super) steps: u64,
    /// 1 if judgments count as steps, and otherwise 0.
    pub(super) per_judgment: u64,
    fuel: u64,
    granted: u64,
    /// The calls since the steps last grew, and the steps then.
    idle: (u64, u64),
}

impl Meter {
    pub(super) fn new(limits: Limits, counts_judgments: bool) -> Meter {
        let per_judgment = counts_judgments.into();
        let mut meter = Meter { limits, steps: 0, per_judgment, fuel: 0, granted: 0, idle: (0, 0) };
        meter.refuel();
        meter
    }

    fn refuel(&mut self) {
        let steps = match self.per_judgment {
            0 => u64::MAX,
            _ => self.limits.steps.saturating_sub(self.steps),
        };
        let inferences = self.limits.inferences.saturating_sub(self.idle.0);
        self.granted = steps.min(inferences).min(PERIOD - 1) + 1;
        self.fuel = self.granted;
    }

    /// Counts one call.
    #[inline(always)]
    pub(super) fn tick(&mut self, judgment: bool) -> Result<(), Limit> {
        self.steps += u64::from(judgment) & self.per_judgment;
        self.fuel -= 1;
        if self.fuel == 0 { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        let (spent, limits) = (self.granted, self.limits);
        self.idle = (if self.idle.1 == self.steps { self.idle.0 + spent } else { 0 }, self.steps);
        self.refuel();
        if self.steps > limits.steps {
            return Err(Limit::Steps(limits.steps));
        }
        if self.idle.0 > limits.inferences {
            return Err(Limit::Inferences(limits.inferences));
        }
        crate::limit::poll(self.idle.0)
    }
}
