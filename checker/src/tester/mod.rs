//! Tests the soundness of any language on random well-typed programs.
//!
//! [`test()`] checks a language's soundness statement, [`agree`] compares two dynamics, and [`mutate()`]
//! measures the tester itself. [`Programs`] and [`WellTyped`] hand the same programs to `proptest` and
//! `quickcheck`.
//!
//! ```
//! use ponens::tester::{Settings, Subject, test};
//!
//! let broken = Subject::load("pcf")?.without("E-app")?;
//! let found = test(&broken, &Settings::default())?.counterexample.unwrap();
//! assert_eq!(found.property, "progress");
//! # Ok::<(), ponens::tester::Error>(())
//! ```
//!
//! The work is done by [`ponens_analysis::tester`]. This module adds threads, a clock, a progress bar
//! and the disk.

mod errata;
mod mutate;
mod mutation_report;
mod settings;

pub use errata::Erratum;
pub use mutate::{Selection, mutate};
pub use mutation_report::{ChangeKind, Fate, MutationReport};
use ponens_analysis::tester;
pub use ponens_analysis::tester::{
    Counterexample, Coverage, Demonstration, Ending, Error, Named, Program, ProgramTree, Programs,
    Report, Setup, Shard, Spread, Subject, Tally, TraceStep, Verdict, WellTyped, nodes,
};
pub use settings::Settings;

/// Tests the soundness statement of `subject` on random programs.
pub fn test(subject: &Subject, settings: &Settings) -> Result<Report, Error> {
    tester::test(subject, &settings.options(), settings)
}

/// Tests that two languages give the same results on random programs that both accept.
pub fn agree(first: &Subject, second: &Subject, settings: &Settings) -> Result<Report, Error> {
    tester::agree(first, second, &settings.options(), settings)
}
