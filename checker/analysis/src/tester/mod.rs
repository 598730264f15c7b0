//! Tests the soundness of any language on random well-typed programs.
//!
//! [`test()`] checks a language's soundness statement, and [`agree`] compares two dynamics. A
//! [`Supervisor`] lends them threads and a clock; [`Alone`] lends neither. With the features of those
//! names, [`Programs`] is a `proptest` strategy, and `WellTyped` a `quickcheck` `Arbitrary`.
//!
//! ```
//! use ponens_analysis::tester::{Alone, Options, Subject, test};
//!
//! let broken = Subject::load("pcf")?.without("E-app")?;
//! let found = test(&broken, &Options::default(), &Alone)?.counterexample.unwrap();
//! assert_eq!(found.property, "progress");
//! # Ok::<(), ponens_analysis::tester::Error>(())
//! ```

pub(crate) mod agreement;
#[cfg(feature = "quickcheck")]
mod arbitrary;
pub(crate) mod campaign;
pub(crate) mod coverage;
mod engine;
mod errata;
pub(crate) mod examine;
mod explain;
mod generate;
mod options;
mod programs;
mod rename;
mod report;
mod search;
pub(crate) mod soundness;
#[cfg(feature = "proptest")]
mod strategy;
mod subject;
pub(crate) mod supervisor;
mod tally;
mod text;

pub use agreement::agree;
#[cfg(feature = "quickcheck")]
pub use arbitrary::{Named, WellTyped};
pub use errata::{Demonstration, Erratum};
pub use generate::generate;
pub use options::{Options, Shard};
pub use programs::{Ending, Program, Programs};
pub use report::{Counterexample, Coverage, Report, Setup, TraceStep, VERSION, Verdict};
pub use soundness::test;
#[cfg(feature = "proptest")]
pub use strategy::ProgramTree;
pub use subject::{Error, Subject};
pub use supervisor::{Alone, Progress, Supervisor};
pub use tally::{Spread, Tally};

pub use crate::shrink::sites::nodes;
