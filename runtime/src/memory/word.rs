//! A value as one tagged word, and the layout of the objects it can point to.
//!
//! | low bits | value | object |
//! |---|---|---|
//! | `0` | an integer of 63 bits | |
//! | `001` | a list; address 0 is `[]` | head, tail |
//! | `011` | a pair | left, right |
//! | `101` | a closure | header, captures |
//! | `101` | a closure short of arguments | header, how many, the closure before, argument |
//! | `111` | a big integer; the lowest addresses are constants | `BIG`, signed length, limbs |
//!
//! Everything but a limb reads as a value, so the collector scans objects word by word.

use crate::threaded::Op;
use dashu_int::{IBig, Sign};

pub(crate) mod tag {
    pub const MASK: u64 = 7;
    pub const LIST: u64 = 1;
    pub const PAIR: u64 = 3;
    pub const CLOSURE: u64 = 5;
    pub const OTHER: u64 = 7;
}

/// The size of a closure that is short of arguments.
pub(crate) const PARTIAL_WORDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Word(pub u64);

const _: () = assert!(size_of::<usize>() == 8, "Ouro needs a 64-bit target");

impl Word {
    pub const ZERO: Word = Word(0);
    pub const NIL: Word = Word(tag::LIST);
    pub const FALSE: Word = Word::constant(0);
    pub const TRUE: Word = Word::constant(1);
    /// A store variable that was never set.
    pub const UNSET: Word = Word::constant(2);
    /// The first word of an object that was copied; the second is the copy.
    pub const FORWARDED: Word = Word::constant(3);
    /// The first word of a big integer.
    pub const BIG: Word = Word::constant(4);

    const fn constant(index: u64) -> Word {
        Word(index << 3 | tag::OTHER)
    }

    #[inline(always)]
    pub fn small(integer: i64) -> Option<Word> {
        integer.checked_mul(2).map(|doubled| Word(doubled as u64))
    }

    /// A count or an index, which always fits.
    #[inline(always)]
    pub fn count(count: u32) -> Word {
        Word(u64::from(count) << 1)
    }

    pub fn from_integer(integer: &IBig) -> Option<Word> {
        Word::small(i64::try_from(integer).ok()?)
    }

    #[inline(always)]
    pub fn bool(truth: bool) -> Word {
        if truth { Word::TRUE } else { Word::FALSE }
    }

    #[inline(always)]
    pub fn pointer<T>(object: *const T, tag: u64) -> Word {
        Word(object.expose_provenance() as u64 + tag)
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        self.is_small().then_some(self.0 as i64 >> 1)
    }

    #[inline(always)]
    pub fn has_tag(self, tag: u64) -> bool {
        self.0.wrapping_sub(tag) & tag::MASK == 0
    }

    /// Whether it is a whole value that refers to no memory.
    #[inline(always)]
    pub fn is_immediate(self) -> bool {
        self.is_small() || matches!(self, Word::NIL | Word::FALSE | Word::TRUE | Word::UNSET)
    }

    /// The object behind a word known to have this tag.
    #[inline(always)]
    pub fn untag<T>(self, tag: u64) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.0.wrapping_sub(tag) as usize)
    }

    #[inline(always)]
    pub fn object(self) -> *mut Word {
        self.untag(self.0 & tag::MASK)
    }

    /// # Safety
    ///
    /// The word must be a valid closure.
    #[inline(always)]
    pub unsafe fn closure_info<'a>(self) -> &'a ClosureInfo {
        // SAFETY: a closure's header points just past its info.
        unsafe { &*self.closure_header().untag::<ClosureInfo>(0).sub(1) }
    }

    /// # Safety
    ///
    /// The word must be a valid closure.
    #[inline(always)]
    pub unsafe fn closure_header(self) -> Word {
        // SAFETY: every closure has a first word.
        unsafe { self.untag::<Word>(tag::CLOSURE).read() }
    }
}

/// What all closures of one function share.
///
/// It sits in the threaded code, as the operands of the operation before the function's first, and
/// that of the partial closures sits before it. A closure's *header* is the address after its info.
/// So a call finds the code in one load, and that chain of loads is what bounds its speed.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct ClosureInfo {
    /// The arguments that a closure still needs; 0 marks partial ones, which hold that number.
    pub arity: u32,
    pub words: u32,
    pub function: u32,
    pub parameters: u32,
    /// Bit n tells that the function never reads its n-th parameter from the end, so a partial
    /// closure must not keep it. Functions of more than 64 parameters keep all.
    pub unused: u64,
    /// The header of the function's whole closures. This word is all there is to a closure that
    /// captures nothing.
    pub header: Word,
}

const _: () = assert!(size_of::<ClosureInfo>() + 8 == size_of::<Op>());

impl ClosureInfo {
    /// The closure of a function that captures nothing, from its header.
    #[inline(always)]
    pub fn constant_closure(header: Word) -> Word {
        Word(header.0.wrapping_sub(8).wrapping_add(tag::CLOSURE))
    }

    #[inline(always)]
    pub fn partial_header(&self) -> Word {
        Word(self.header.0.wrapping_sub(size_of::<Op>() as u64))
    }

    /// `argument`, or 0 if the parameter that is `missing` from the end is never read.
    #[inline(always)]
    pub fn kept(&self, missing: u32, argument: Word) -> Word {
        if self.unused.wrapping_shr(missing) & 1 == 1 { Word::ZERO } else { argument }
    }
}

/// The words of a big integer's object, in two parts.
pub(crate) fn big_object(integer: &IBig) -> ([Word; 2], &[u64]) {
    let (sign, limbs) = integer.as_sign_words();
    let length = limbs.len() as i64 * if sign == Sign::Negative { -1 } else { 1 };
    ([Word::BIG, Word((length << 1) as u64)], limbs)
}

/// The number of limbs, from the second word of a big integer.
#[inline(always)]
pub(super) fn limb_count(length: Word) -> usize {
    (length.0 as i64 >> 1).unsigned_abs() as usize
}
