//! Draws the answers. Every format of a derivation comes from a [`crate::Forest`], of a run from a
//! [`crate::Trace`], and of a language from a [`crate::Sheet`]. Nothing else in the crate uses this module.

pub mod json;
pub mod marks;
pub mod text;
pub mod typeset;
