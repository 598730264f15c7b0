//! Terms: the immutable, shared values that programs, types, contexts and states are made of.

mod bytes;
mod children;
mod compare;
mod map;
mod raw;
mod seq;
mod symbol;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

pub use bytes::Bytes;
pub use map::Map;
pub use raw::Term;
use raw::{Foreign, Kind, Small};
pub use seq::Seq;
pub use symbol::Symbol;

/// Runs `work`, on a new segment of stack if this one is nearly full. Every recursion over terms or
/// derivations goes through it, so that depth is bounded by memory.
#[inline]
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

const RED_ZONE: usize = 96 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The same bytes, for slicing.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A term that unification has yet to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub u32);

/// The arguments of a constructor, or a short run of elements.
pub type Terms = SmallVec<[Term; 4]>;

/// What a term holds anywhere inside it, so that traversals can skip the rest.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// One bit for each name; several names share each.
    names: u32,
    flags: u8,
}

impl Summary {
    const OPEN: u8 = 1;
    const HOLE: u8 = 2;

    #[inline(always)]
    fn with(self, other: Summary) -> Summary {
        Summary { names: self.names | other.names, flags: self.flags | other.flags }
    }
}

/// The number of `terms`, if their iterator tells it.
#[inline(always)]
fn exact_count(terms: &impl Iterator<Item = Term>) -> Option<usize> {
    let (least, most) = terms.size_hint();
    most.filter(|most| *most == least)
}

/// A term's outermost form.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// An integer that fits in 64 bits.
    Int(i64),
    /// An integer that does not.
    Big(&'a BigInt),
    /// A floating-point number.
    Float(f64),
    /// An identifier.
    Name(Symbol),
    /// A string of bytes.
    Text(&'a [u8]),
    /// A large, sparse array of bytes.
    Bytes(&'a Bytes),
    /// A constructor with its arguments. A record is the constructor named after its sort.
    Node(Symbol, &'a [Term]),
    /// A sequence.
    Seq(Seq<'a>),
    /// A finite map.
    Map(Map<'a>),
    /// An unknown term.
    Unknown(Unknown),
    /// As an element of a sequence: an unknown run of elements.
    Splice(Unknown),
}

impl Term {
    /// The sequence with no elements.
    pub const EMPTY: Term = Term::small(Small::EmptySeq, 0);
    /// The map with no entries.
    pub const EMPTY_MAP: Term = Term::small(Small::EmptyMap, 0);

    /// An object with these parts.
    #[inline(always)]
    fn of_parts<const N: usize>(kind: Kind, number: usize, parts: [Term; N]) -> Term {
        let mut parts = parts.into_iter();
        Term::new_object(
            (kind, number as u64),
            |all| all,
            N,
            |_| parts.next().unwrap_or(Term::EMPTY),
        )
    }

    #[inline(never)]
    fn scalar(kind: Kind, bits: u64) -> Term {
        Term::new_object((kind, bits), |all| all, 0, |_| Term::EMPTY)
    }

    #[inline(always)]
    fn as_scalar(&self, kind: Kind) -> Option<u64> {
        Some(self.header().filter(|header| header.kind() == kind)?.number())
    }

    /// An integer.
    #[inline]
    pub fn int(value: i64) -> Term {
        Term::small_int(value).unwrap_or_else(|| Term::scalar(Kind::Wide, value as u64))
    }

    /// An integer of any size.
    pub fn big(value: BigInt) -> Term {
        match value.to_i64() {
            Some(small) => Term::int(small),
            None => Term::foreign(Foreign::Big(value)),
        }
    }

    /// A floating-point number. Two are equal when their bits are.
    pub fn float(value: f64) -> Term {
        Term::scalar(Kind::Float, value.to_bits())
    }

    /// An identifier.
    #[inline]
    pub fn name(name: impl Into<Symbol>) -> Term {
        Term::symbol(name.into(), true)
    }

    /// A string of bytes.
    pub fn text(text: impl AsRef<[u8]>) -> Term {
        Term::foreign(Foreign::Text(text.as_ref().into()))
    }

    /// An array of bytes.
    pub fn bytes(bytes: Bytes) -> Term {
        Term::foreign(Foreign::Bytes(bytes))
    }

    /// A constructor without arguments.
    #[inline]
    pub fn atom(constructor: impl Into<Symbol>) -> Term {
        Term::symbol(constructor.into(), false)
    }

    /// A constructor with arguments.
    #[inline]
    pub fn node(constructor: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Term {
        let (constructor, mut args) = (constructor.into(), args.into_iter());
        match exact_count(&args) {
            Some(count) => {
                Term::node_by(constructor, None, count, |_| args.next().unwrap_or(Term::EMPTY))
            }
            None => Term::spanned(constructor, args.collect(), None),
        }
    }

    /// A constructor with arguments and, if it was read from a source, its place there.
    pub fn spanned(constructor: Symbol, mut args: Terms, span: Option<Span>) -> Term {
        let args = &mut args[..];
        Term::node_by(constructor, span, args.len(), |at| {
            std::mem::replace(&mut args[at], Term::EMPTY)
        })
    }

    /// A constructor with `count` arguments, which `arg` gives in order.
    #[inline(always)]
    pub(crate) fn node_by(
        constructor: Symbol,
        span: Option<Span>,
        count: usize,
        arg: impl FnMut(usize) -> Term,
    ) -> Term {
        match span.filter(|span| span.end > 0) {
            None if count == 0 => Term::atom(constructor),
            span => Term::new_node((constructor, span), Summary::default(), count, arg),
        }
    }

    /// The same term, placed at `span`. Only constructors have places.
    pub fn at(self, span: Span) -> Term {
        match self.as_node() {
            Some((constructor, args)) => {
                Term::spanned(constructor, args.iter().cloned().collect(), Some(span))
            }
            None => self,
        }
    }

    /// The hole of a context.
    pub fn hole() -> Term {
        let summary = Summary { names: 0, flags: Summary::HOLE };
        Term::new_node((crate::symbol!("hole"), None), summary, 0, |_| Term::EMPTY)
    }

    /// An unknown term.
    #[inline]
    pub fn unknown(unknown: Unknown) -> Term {
        Term::small(Small::Unknown, unknown.0)
    }

    /// The element that stands for an unknown run of a sequence.
    #[inline]
    pub fn splice(unknown: Unknown) -> Term {
        Term::small(Small::Splice, unknown.0)
    }

    /// Its outermost form.
    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some((constructor, args)) = self.as_node() {
            View::Node(constructor, args)
        } else if let Some(unknown) = self.as_unknown() {
            View::Unknown(unknown)
        } else if let Some(seq) = self.as_seq() {
            View::Seq(seq)
        } else if let Some(value) = self.as_int() {
            View::Int(value)
        } else if let Some(name) = self.as_name() {
            View::Name(name)
        } else if let Some(map) = self.as_map() {
            View::Map(map)
        } else if let Some(unknown) = self.as_splice() {
            View::Splice(unknown)
        } else {
            match self.as_foreign() {
                Some(Foreign::Text(text)) => View::Text(text),
                Some(Foreign::Bytes(bytes)) => View::Bytes(bytes),
                Some(Foreign::Big(value)) => View::Big(value),
                None => View::Float(self.as_float().unwrap_or_default()),
            }
        }
    }

    /// The integer, if it is one that fits in 64 bits.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        self.as_small_int().or_else(|| Some(self.as_scalar(Kind::Wide)? as i64))
    }

    /// The integer, if it is one that can index a sequence.
    #[inline]
    pub fn as_index(&self) -> Option<usize> {
        self.as_int()?.try_into().ok()
    }

    /// The integer, of any size.
    pub fn as_big(&self) -> Option<BigInt> {
        match self.view() {
            View::Int(value) => Some(value.into()),
            View::Big(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// The floating-point number, if it is one.
    pub fn as_float(&self) -> Option<f64> {
        self.as_scalar(Kind::Float).map(f64::from_bits)
    }

    /// The identifier, if it is one.
    #[inline]
    pub fn as_name(&self) -> Option<Symbol> {
        self.as_symbol(true)
    }

    /// The string, if it is one.
    pub fn as_text(&self) -> Option<&[u8]> {
        if let Foreign::Text(text) = self.as_foreign()? { Some(text) } else { None }
    }

    /// The array of bytes, if it is one.
    pub fn as_bytes(&self) -> Option<&Bytes> {
        if let Foreign::Bytes(bytes) = self.as_foreign()? { Some(bytes) } else { None }
    }

    /// Whether it has this constructor.
    #[inline]
    pub(crate) fn has_head(&self, constructor: Symbol) -> bool {
        self.as_node().is_some_and(|(own, _)| own == constructor)
    }

    /// Its argument at `index`, if it has a constructor with one.
    #[inline]
    pub fn argument(&self, index: usize) -> Option<&Term> {
        self.as_node()?.1.get(index)
    }

    /// The sequence, if it is one.
    #[inline]
    pub fn as_seq(&self) -> Option<Seq<'_>> {
        let is_seq = match self.header() {
            Some(header) => matches!(header.kind(), Kind::Flat | Kind::Slice | Kind::Join),
            None => self.as_small(Small::EmptySeq).is_some(),
        };
        is_seq.then_some(Seq(self))
    }

    /// The map, if it is one.
    #[inline]
    pub fn as_map(&self) -> Option<Map<'_>> {
        let is_map = match self.header() {
            Some(header) => header.kind() == Kind::Branch,
            None => self.as_small(Small::EmptyMap).is_some(),
        };
        is_map.then_some(Map(self))
    }

    /// The unknown, if the term is one.
    #[inline]
    pub fn as_unknown(&self) -> Option<Unknown> {
        self.as_small(Small::Unknown).map(Unknown)
    }

    /// The unknown run, if the element is one.
    #[inline]
    pub fn as_splice(&self) -> Option<Unknown> {
        self.as_small(Small::Splice).map(Unknown)
    }

    #[inline(always)]
    fn summary(&self) -> Summary {
        if let Some(header) = self.header() {
            return header.summary();
        }
        let open = self.as_unknown().is_some() || self.as_splice().is_some();
        Summary {
            names: self.as_name().map_or(0, Symbol::bit),
            flags: if open { Summary::OPEN } else { 0 },
        }
    }

    /// Whether it holds an unknown.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.summary().flags & Summary::OPEN != 0
    }

    /// Whether it holds the hole of a context.
    #[inline]
    pub fn has_hole(&self) -> bool {
        self.summary().flags & Summary::HOLE != 0
    }

    /// Whether it is the hole of a context.
    pub fn is_hole(&self) -> bool {
        self.has_hole() && self.as_node().is_some_and(|(_, args)| args.is_empty())
    }

    /// False only if `name` occurs nowhere in it, free or bound.
    #[inline]
    pub fn may_mention(&self, name: Symbol) -> bool {
        self.summary().names & name.bit() != 0
    }

    /// False only if no name occurs in it.
    #[inline]
    pub fn may_have_names(&self) -> bool {
        self.summary().names != 0
    }

    /// Where it lives, if it is shared by reference. Two live terms at one address are equal.
    #[inline]
    pub fn address(&self) -> Option<usize> {
        let shared = !matches!(self.header()?.kind(), Kind::Wide | Kind::Float);
        shared.then(|| self.bits())
    }

    /// A word in which an engine may remember facts about this term. It starts at zero.
    #[inline]
    pub(crate) fn note(&self) -> Option<&Cell<u64>> {
        Some(&self.header()?.note)
    }

    /// Where substitution may remember which names are free in it. It starts at zero.
    #[inline]
    pub(crate) fn free_summary(&self) -> Option<&Cell<u16>> {
        Some(&self.header()?.free)
    }
}
