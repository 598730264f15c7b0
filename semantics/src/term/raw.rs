//! A term as one word. This is the kernel's only unsafe code; `docs/performance.md` has its gain.
//!
//! The low bits of the word say what it is: a small integer, a constructor without arguments, a name,
//! another small value, or a pointer to an object. An object is one allocation: a counted header, and
//! after it the terms that are its parts. Objects never change, and never leave their thread. A word is
//! as wide as a pointer, so in a browser it has 32 bits.

#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::num::NonZero;
use std::ptr::NonNull;

use num_bigint::BigInt;

use super::symbol::Entry;
use super::{Bytes, Span, Summary, Symbol};

/// A term. Cloning is cheap. Equality, order and hashing are structural and ignore spans.
#[repr(transparent)]
pub struct Term(NonNull<Header>);

/// The bytes of a word, and the words of a span and of a foreign object's contents.
const WORD: usize = size_of::<Term>();
const SPAN_WORDS: usize = size_of::<Span>().div_ceil(WORD);
const FOREIGN_WORDS: usize = size_of::<Foreign>().div_ceil(WORD);

// Pointers leave three bits for the tag, and whatever follows a header or its parts is aligned.
const _: () = assert!(align_of::<Entry>() == 8 && align_of::<Header>() == 8);
const _: () = assert!(align_of::<Foreign>() <= 8 && align_of::<Span>() <= WORD);

const TAG: usize = 7;
const ATOM: usize = 2;
const NAME: usize = 4;
const OTHER: usize = 6;

/// The small values that are no integers or symbols.
#[derive(Clone, Copy)]
pub(super) enum Small {
    EmptySeq = 0,
    EmptyMap = 1,
    Unknown = 2,
    Splice = 3,
}

/// What an object is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Node,
    Flat,
    Slice,
    Join,
    Branch,
    Foreign,
    /// An integer of 64 bits that is not small.
    Wide,
    Float,
}

/// The contents of an object that has no terms as parts.
pub(super) enum Foreign {
    Text(Box<[u8]>),
    Bytes(Bytes),
    Big(BigInt),
}

/// The constructor of a [`Kind::Node`], and the number of every other kind.
#[derive(Clone, Copy)]
union Word {
    constructor: Symbol,
    number: u64,
}

#[repr(C, align(8))]
pub(super) struct Header {
    count: Cell<u32>,
    parts: u32,
    names: u32,
    /// The bits of the summary, and [`SPANNED`].
    flags: u8,
    kind: Kind,
    pub(super) free: Cell<u16>,
    /// Once the object is dead, it links the objects that are yet to be freed.
    pub(super) note: Cell<u64>,
    word: Word,
}

/// A span follows the parts.
const SPANNED: u8 = 1 << 7;

impl Header {
    #[inline(always)]
    pub(super) fn kind(&self) -> Kind {
        self.kind
    }

    #[inline(always)]
    pub(super) fn summary(&self) -> Summary {
        Summary { names: self.names, flags: self.flags & !SPANNED }
    }

    /// The length of a sequence or map, or the bits of a number.
    #[inline(always)]
    pub(super) fn number(&self) -> u64 {
        // SAFETY: every kind but a node is made with a number.
        if self.kind == Kind::Node { 0 } else { unsafe { self.word.number } }
    }

    /// The words that follow it.
    #[inline(always)]
    fn words(&self) -> usize {
        match self.kind {
            Kind::Foreign => FOREIGN_WORDS,
            _ => self.parts as usize + SPAN_WORDS * usize::from(self.flags & SPANNED != 0),
        }
    }
}

impl Term {
    #[inline(always)]
    const fn immediate(bits: usize) -> Term {
        match NonZero::new(bits) {
            Some(bits) => Term(NonNull::without_provenance(bits)),
            None => unreachable!(),
        }
    }

    /// Of `payload`, a 32-bit word keeps 27 bits: more unknowns than its memory has room for.
    #[inline(always)]
    pub(super) const fn small(kind: Small, payload: u32) -> Term {
        Term::immediate((payload as usize) << 5 | (kind as usize) << 3 | OTHER)
    }

    /// The integer, if it fits in a word beside its tag bit.
    #[inline(always)]
    pub(super) fn small_int(value: i64) -> Option<Term> {
        let word = isize::try_from(value).ok()?;
        (word << 1 >> 1 == word).then(|| Term::immediate((word << 1 | 1) as usize))
    }

    #[inline(always)]
    pub(super) fn symbol(symbol: Symbol, is_name: bool) -> Term {
        let tag = if is_name { NAME } else { ATOM };
        Term(NonNull::from(symbol.0).cast::<Header>().map_addr(|address| address | tag))
    }

    #[inline(always)]
    pub(super) fn bits(&self) -> usize {
        self.0.addr().get()
    }

    #[inline(always)]
    pub(super) fn as_small_int(&self) -> Option<i64> {
        (self.bits() & 1 == 1).then_some((self.bits() as isize >> 1) as i64)
    }

    #[inline(always)]
    pub(super) fn as_small(&self, kind: Small) -> Option<u32> {
        (self.bits() & 31 == (kind as usize) << 3 | OTHER).then_some((self.bits() >> 5) as u32)
    }

    #[inline(always)]
    pub(super) fn as_symbol(&self, is_name: bool) -> Option<Symbol> {
        let tag = if is_name { NAME } else { ATOM };
        // SAFETY: only `Term::symbol` sets this tag, on a pointer to an entry, and entries never die.
        (self.bits() & TAG == tag).then(|| Symbol(unsafe { self.0.byte_sub(tag).cast().as_ref() }))
    }

    #[inline(always)]
    pub(super) fn header(&self) -> Option<&Header> {
        // SAFETY: a word without a tag points to an object, which this term's count keeps alive.
        if self.bits() & TAG == 0 { Some(unsafe { self.0.as_ref() }) } else { None }
    }

    /// The header and the parts, if it is an object.
    #[inline(always)]
    pub(super) fn object(&self) -> Option<(&Header, &[Term])> {
        let header = self.header()?;
        // SAFETY: that many terms were written after the header before the term was handed out.
        let parts = unsafe {
            NonNull::slice_from_raw_parts(self.0.add(1).cast(), header.parts as usize).as_ref()
        };
        Some((header, parts))
    }

    /// The constructor and its arguments, if it has one.
    #[inline(always)]
    pub fn as_node(&self) -> Option<(Symbol, &[Term])> {
        match self.object() {
            Some((header, args)) if header.kind == Kind::Node => {
                // SAFETY: a node is made with a constructor.
                Some((unsafe { header.word.constructor }, args))
            }
            Some(_) => None,
            None => Some((self.as_symbol(false)?, &[])),
        }
    }

    /// Its place in the source, if it was read from one.
    #[inline]
    pub fn span(&self) -> Option<Span> {
        let header = self.header().filter(|header| header.flags & SPANNED != 0)?;
        // SAFETY: the flag is set only where a span was written after the parts.
        Some(unsafe { self.0.add(1).cast::<Term>().add(header.parts as usize).cast().read() })
    }

    pub(super) fn as_foreign(&self) -> Option<&Foreign> {
        // SAFETY: only `Term::foreign` makes this kind, with the contents after the header.
        (self.header()?.kind == Kind::Foreign).then(|| unsafe { self.0.add(1).cast().as_ref() })
    }

    pub(super) fn foreign(contents: Foreign) -> Term {
        let object = allocate(FOREIGN_WORDS);
        // SAFETY: the allocation has room for a header and the contents.
        unsafe {
            object.write(Header::new(Kind::Foreign, Word { number: 0 }, 0, Summary::default()));
            object.add(1).cast().write(contents);
        }
        Term(object)
    }

    /// A node of `count` arguments, whose summary holds at least `own`.
    #[inline(always)]
    pub(super) fn new_node(
        (constructor, span): (Symbol, Option<Span>),
        own: Summary,
        count: usize,
        arg: impl FnMut(usize) -> Term,
    ) -> Term {
        Term::new((Kind::Node, Word { constructor }, span), |all| all.with(own), count, arg)
    }

    /// An object of `count` parts and of any kind but a node or a foreign one. `summary` is given that
    /// of the parts.
    #[inline(always)]
    pub(super) fn new_object(
        (kind, number): (Kind, u64),
        summary: impl FnOnce(Summary) -> Summary,
        count: usize,
        part: impl FnMut(usize) -> Term,
    ) -> Term {
        assert!(kind != Kind::Node && kind != Kind::Foreign);
        Term::new((kind, Word { number }, None), summary, count, part)
    }

    #[inline(always)]
    fn new(
        (kind, word, span): (Kind, Word, Option<Span>),
        summary: impl FnOnce(Summary) -> Summary,
        count: usize,
        mut part: impl FnMut(usize) -> Term,
    ) -> Term {
        assert!(count < u32::MAX as usize, "a term has too many parts");
        let object = allocate(count + SPAN_WORDS * usize::from(span.is_some()));
        let mut all = Summary::default();
        for index in 0..count {
            let part = part(index);
            all = all.with(part.summary());
            // SAFETY: there is room for `count` parts. If `part` panics, they only leak.
            unsafe { object.add(1).cast::<Term>().add(index).write(part) };
        }
        let mut header = Header::new(kind, word, count as u32, summary(all));
        if let Some(span) = span {
            header.flags |= SPANNED;
            // SAFETY: there is room for it after the parts.
            unsafe { object.add(1).cast::<Term>().add(count).cast().write(span) };
        }
        // SAFETY: the allocation begins with room for the header.
        unsafe { object.write(header) };
        Term(object)
    }
}

impl Header {
    #[inline(always)]
    fn new(kind: Kind, word: Word, parts: u32, summary: Summary) -> Header {
        let (count, free, note) = (Cell::new(1), Cell::new(0), Cell::new(0));
        Header {
            count,
            parts,
            names: summary.names,
            flags: summary.flags & !SPANNED,
            kind,
            free,
            note,
            word,
        }
    }

    /// Gives up one reference, and says whether it was the last.
    #[inline(always)]
    fn release(&self) -> bool {
        self.count.set(self.count.get() - 1);
        self.count.get() == 0
    }
}

impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        if let Some(header) = self.header() {
            header.count.set(header.count.get().wrapping_add(1));
            if header.count.get() == 0 {
                std::process::abort();
            }
        }
        Term(self.0)
    }
}

impl Drop for Term {
    #[inline(always)]
    fn drop(&mut self) {
        if self.header().is_some_and(Header::release) {
            // SAFETY: that was the last reference.
            unsafe { destroy(self.0) }
        }
    }
}

/// Frees an object and all that only it refers to, in a loop, so that no depth troubles the stack.
///
/// # Safety
/// No term may refer to `object` any more.
#[inline(never)]
unsafe fn destroy(mut object: NonNull<Header>) {
    let mut pending: *mut Header = std::ptr::null_mut();
    // SAFETY: each object here is dead and not yet freed, so its parts and its note are ours. The
    // parts are released by hand and never dropped.
    unsafe {
        loop {
            let (header, parts) = (object.as_ref(), object.add(1).cast::<Term>());
            for index in 0..header.parts as usize {
                let part = parts.add(index).as_ref();
                if let Some(dead) = part.header().filter(|own| own.release()) {
                    dead.note.as_ptr().cast::<*mut Header>().write(pending);
                    pending = part.0.as_ptr();
                }
            }
            if header.kind == Kind::Foreign {
                parts.cast::<Foreign>().drop_in_place();
            }
            free(object, header.words());
            let Some(next) = NonNull::new(pending) else { return };
            (object, pending) = (next, next.as_ref().note.as_ptr().cast::<*mut Header>().read());
        }
    }
}

/// Objects of fewer words than this after the header are kept for reuse, up to so many of each size.
const POOLED: usize = 9;
const MOST_POOLED: u32 = 2048;

/// A list of free allocations of one size, linked through their first words.
struct Pool {
    first: Cell<Option<NonNull<Header>>>,
    len: Cell<u32>,
}

struct Pools([Pool; POOLED]);

thread_local! {
    static POOLS: Pools = const { Pools([const { Pool { first: Cell::new(None), len: Cell::new(0) } }; POOLED]) };
}

impl Pool {
    #[inline(always)]
    fn take(&self) -> Option<NonNull<Header>> {
        let first = self.first.get()?;
        // SAFETY: `free` wrote the link, and nothing else refers to a pooled allocation.
        self.first.set(unsafe { first.cast().read() });
        self.len.set(self.len.get() - 1);
        Some(first)
    }
}

impl Drop for Pools {
    fn drop(&mut self) {
        for (words, pool) in self.0.iter().enumerate() {
            while let Some(object) = pool.take() {
                // SAFETY: it was allocated with this layout.
                unsafe { dealloc(object.as_ptr().cast(), layout(words)) };
            }
        }
    }
}

#[inline(always)]
fn layout(words: usize) -> Layout {
    let layout = Layout::array::<Term>(size_of::<Header>() / WORD + words);
    layout.and_then(|own| own.align_to(align_of::<Header>())).expect("a term fits in memory")
}

/// Room for a header and `words` more.
#[inline(always)]
fn allocate(words: usize) -> NonNull<Header> {
    let pooled = POOLS.try_with(|pools| pools.0.get(words)?.take());
    pooled.ok().flatten().unwrap_or_else(|| {
        // SAFETY: the layout is not empty.
        let object = unsafe { alloc(layout(words)) };
        NonNull::new(object.cast()).unwrap_or_else(|| handle_alloc_error(layout(words)))
    })
}

/// # Safety
/// `object` must come from `allocate(words)`, and never be used again.
#[inline(always)]
unsafe fn free(object: NonNull<Header>, words: usize) {
    let pooled = POOLS.try_with(|pools| {
        let pool = pools.0.get(words).filter(|pool| pool.len.get() < MOST_POOLED)?;
        // SAFETY: the allocation is ours, and larger than a link.
        unsafe { object.cast().write(pool.first.replace(Some(object))) };
        pool.len.set(pool.len.get() + 1);
        Some(())
    });
    if pooled != Ok(Some(())) {
        // SAFETY: as the caller promises.
        unsafe { dealloc(object.as_ptr().cast(), layout(words)) };
    }
}
