//! Interned names of constructors, metavariables and identifiers.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// An interned string. Equality is one comparison, and the order is alphabetical, so that nothing
/// depends on which thread met a name first.
#[derive(Clone, Copy)]
pub struct Symbol(pub(super) &'static Entry);

/// Aligned so that a term can keep its tag in the low bits of a pointer to it.
#[repr(align(8))]
pub(super) struct Entry {
    /// The first eight bytes, big-endian: decides most comparisons.
    prefix: u64,
    index: u32,
    bit: u32,
    text: &'static str,
}

static TABLE: LazyLock<RwLock<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Default::default);

impl Symbol {
    /// The symbol spelt `text`.
    pub fn new(text: &str) -> Symbol {
        if let Some(known) = TABLE.read().unwrap_or_else(PoisonError::into_inner).get(text) {
            return *known;
        }
        let mut table = TABLE.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table.get(text) {
            return *known;
        }
        let mut prefix = [0; 8];
        for (to, from) in prefix.iter_mut().zip(text.bytes()) {
            *to = from;
        }
        let text: &'static str = Box::leak(text.into());
        let hash = std::hash::BuildHasher::hash_one(&FxBuildHasher, text);
        let symbol = Symbol(Box::leak(Box::new(Entry {
            prefix: u64::from_be_bytes(prefix),
            index: table.len() as u32,
            bit: 1 << (hash % 32),
            text,
        })));
        table.insert(text, symbol);
        symbol
    }

    /// Its spelling.
    #[inline]
    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    /// A small number of its own, for tables. It differs from run to run.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.index as usize
    }

    /// Its bit in the summary of the names that a term holds.
    #[inline]
    pub(super) fn bit(self) -> u32 {
        self.0.bit
    }
}

/// The symbol for a string literal, interned once: `symbol!("app")`.
#[macro_export]
macro_rules! symbol {
    ($text:literal) => {{
        static SYMBOL: std::sync::LazyLock<$crate::term::Symbol> =
            std::sync::LazyLock::new(|| $crate::term::Symbol::new($text));
        *SYMBOL
    }};
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Symbol {
        Symbol::new(text)
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Ord for Symbol {
    #[inline]
    fn cmp(&self, other: &Symbol) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        self.0.prefix.cmp(&other.0.prefix).then_with(|| self.0.text.cmp(other.0.text))
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.prefix ^ self.0.text.len() as u64);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
