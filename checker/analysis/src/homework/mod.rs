//! Homework: derivations that people write as plain text, the check of each of their steps, and
//! exercises to set.

mod check;
mod complaint;
mod exercise;
mod paper;
mod report;
mod sheet;
mod step;
mod task;

pub use check::Checker;
pub use exercise::{Blank, Exercise, Setter, Topic};
pub use paper::Paper;
pub use report::{Fault, FaultKind, Report, Verdict};
pub use sheet::VERSION;
