//! The front ends of ponens, and its tester with threads and a progress bar.
//!
//! ```
//! use ponens::tester::{Settings, Subject, Verdict, test};
//!
//! let settings = Settings { cases: Some(100), ..Settings::default() };
//! assert_eq!(test(&Subject::load("pcf")?, &settings)?.verdict, Verdict::Passed);
//! # Ok::<(), ponens::tester::Error>(())
//! ```
//!
//! To check, derive, run or trace a program, use [`analysis`].

mod assets;
mod cli;
mod explorer;
mod files;
pub mod tester;

pub use cli::main;
pub use ponens_analysis as analysis;
