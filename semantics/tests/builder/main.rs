//! Languages that `notation::Builder` makes from Rust values.

mod answers;
mod mistakes;
