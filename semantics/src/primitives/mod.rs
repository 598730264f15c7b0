//! Primitives: the few functions that sources define outside their rules.

mod collections;
mod numbers;
mod terms;

use std::sync::LazyLock;

pub use terms::stamp;

use crate::language::Language;
pub use crate::language::host::{Captured, Host};
pub use crate::language::primitive::{
    Admits, Applied, Demand, Primitive, Role, Surroundings, holds,
};
use crate::limit::Limit;
use crate::term::Term;

/// The most elements or bytes that a primitive makes at once.
const MOST_PARTS: u64 = 1 << 28;

/// `count` as a length, if it is not negative and not past the limit.
fn bounded(count: &Term) -> Result<Option<usize>, Limit> {
    match count.as_index() {
        Some(count) if count as u64 > MOST_PARTS => Err(Limit::Size(MOST_PARTS)),
        count => Ok(count),
    }
}

/// The primitives that every language has.
pub fn kernel() -> &'static [Primitive] {
    static ALL: LazyLock<Vec<Primitive>> = LazyLock::new(|| {
        numbers::ALL.into_iter().chain(collections::ALL).chain(terms::ALL).collect()
    });
    &ALL
}

/// The primitive that the rules of `language` call `name`.
pub fn find(language: &Language, name: &str) -> Option<&'static Primitive> {
    language.primitives.iter().copied().chain(kernel()).find(|primitive| primitive.name == name)
}

impl Primitive {
    /// Whether every language has it. A family's own may have the name of one that does.
    pub(crate) fn is_kernel(&self) -> bool {
        kernel().iter().any(|own| std::ptr::eq(own, self))
    }
}
