//! What ponens can say of a language and its programs: questions in, typed answers out.
//!
//! This program checks a PCF program, prints its derivation and its trace, and tests the language:
//!
//! ```
//! use ponens_analysis::render::text;
//! use ponens_analysis::tester::{self, Alone, Options, Subject, Verdict};
//! use ponens_analysis::{Launch, Sealed, Session, Source, TraceOptions, View};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let pcf = Session::load("pcf")?;
//!     let program = pcf.program(&Source::new("double.pcf", "(λ (x : nat) x + x)(21)"))?;
//!     let ty = pcf.check(&program)?;
//!     assert_eq!(pcf.describe(&program, &ty), "nat");
//!
//!     let derivation = pcf.derive(&program)?.derivation;
//!     println!("{}", pcf.forest(&[derivation], View::default())?);
//!
//!     let started = pcf.start(&program, &Launch::default())?;
//!     let mut steps = String::new();
//!     let outcome = text::trace(&started.trace(&TraceOptions::default())?, &mut Sealed, &mut steps)?;
//!     println!("{steps}");
//!     assert_eq!(outcome.to_string(), "42");
//!
//!     let report = tester::test(&Subject::load("pcf")?, &Options::default(), &Alone)?;
//!     println!("{report}");
//!     assert_eq!(report.verdict, Verdict::Passed);
//!     Ok(())
//! }
//! ```
//!
//! | To ask | Use |
//! | --- | --- |
//! | A program's type, or why it has none | [`Session::check`], [`Session::derive`] |
//! | Its result, or why it is stuck | [`Session::start`], then [`Started::run`], [`Started::derive`] or [`Started::trace`] |
//! | Any other judgment | [`Session::interpreter`] |
//! | A language's rules | [`Session::sheet`] |
//! | Whether a derivation is right | [`certificate`] for a stored one, [`homework`] for a written one |
//! | Whether the rules are sound | [`tester`], [`mutation`] |
//! | An answer as text, JSON, LaTeX, Typst or HTML | [`render`] |
//!
//! The crate has no terminal, arguments, processes, clock or threads, and builds for WebAssembly. To
//! bound the time of a question, use [`Session::stop_when`]. To give the tester threads and a clock, use
//! a [`tester::Supervisor`].

pub mod certificate;
mod error;
mod explain;
pub mod homework;
pub mod mutation;
pub mod prose;
pub mod render;
mod run;
mod session;
mod sheet;
mod shrink;
pub mod tester;
mod trace;
mod tree;
mod typing;

pub use error::{Bound, Diagnostic, Error, Explanation, Finding, Reached};
pub use run::{Launch, Outcome, Script, Sealed, Started};
pub use session::{Budget, Program, Session, Source, Style};
pub use sheet::{Sheet, SheetOptions};
pub use trace::{Concluded, End, Entry, Step, Trace, TraceOptions};
pub use tree::{DeriveOptions, Derived, Forest, View};
pub use typing::Typing;
