//! Why a program is ill-typed, and why a state is stuck. Both are read off the solver's failures.

mod account;
mod focus;
mod ill_typed;
mod nearest;
mod stuck;

pub(crate) use account::account;
pub(crate) use ill_typed::ill_typed;
pub(crate) use stuck::stuck;
