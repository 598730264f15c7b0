//! The kernel of ponens: inference rules as data, and the engines that run them. It names no language.
//!
//! ```
//! use std::sync::Arc;
//!
//! use ponens_semantics::{concrete::Reader, derivation::Record, interpreter::Interpreter};
//! use ponens_semantics::{plan::Plan, verify::verify};
//!
//! let language = ponens_semantics::rules!(r#"
//!     language parity
//!     syntax n ::= z | s(n)
//!     syntax p ::= even | odd
//!     judgment parity "n is p" out p
//!
//!     rule "zero": z is even
//!     rule "odd":  s(n) is odd    if n is even
//!     rule "even": s(n) is even   if n is odd
//!
//!     soundness { program parity }
//! "#).unwrap();
//! let plan = Plan::compile(Arc::new(language)).unwrap();
//! let two = Reader::new(&plan.language).program("s(s(z))").unwrap();
//! let solution = Interpreter::new(&plan).check(&two, Record::Tree).unwrap().unwrap();
//! assert!(verify(&plan, &solution.derivation.unwrap()).is_ok());
//! ```
//!
//! [`interpreter::Interpreter`] is the way to ask a judgment. [`notation::Builder`] makes a language
//! from Rust values, with no text of rules.

pub mod binding;
mod compile;
pub mod concrete;
pub mod derivation;
pub mod interpreter;
pub mod language;
pub mod limit;
// Public only so that tests can compare it with the solver. Ask it through `interpreter`.
#[doc(hidden)]
pub mod machine;
pub mod mistake;
pub mod notation;
pub mod plan;
pub mod primitives;
pub mod print;
pub mod solver;
pub mod source;
pub mod term;
pub mod verify;
