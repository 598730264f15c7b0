//! Derivations that are stored, and their check by the kernel's verifier.

mod document;
mod table;

pub use document::{Document, Verified};
pub(crate) use table::Certificate;
