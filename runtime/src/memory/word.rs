//! A value as one tagged word.
//!
//! | low bits | value |
//! |---|---|
//! | `0` | an integer of 63 bits |
//! | `001` | a list; address 0 is `[]` |
//! | `011` | a pair; the highest addresses are constants, such as the booleans and constructors without fields |
//! | `101` | a closure |
//! | `111` | any other object, whose header tells its kind |

use dashu_int::IBig;

pub(crate) mod tag {
    pub const MASK: u64 = 7;
    pub const LIST: u64 = 1;
    pub const PAIR: u64 = 3;
    pub const CLOSURE: u64 = 5;
    pub const OBJECT: u64 = 7;
}

/// The size of a value in bytes.
pub(crate) const WORD: usize = size_of::<Word>();

/// No process has memory at or above this address, so odd words from here on point to nothing.
pub(super) const RESERVED: u64 = u64::MAX << 55;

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
    /// The first word of an object that the collector has copied; the second is the copy.
    pub const FORWARDED: Word = Word::constant(3);
    pub const UNIT: Word = Word::constant(4);
    const FIRST_NULLARY: u64 = 5;

    /// Constants count down from the top, so that they fit in a sign-extended operand.
    const fn constant(index: u64) -> Word {
        Word(!index << 3 | tag::PAIR)
    }

    /// The value of a constructor without fields.
    #[inline(always)]
    pub fn nullary(constructor: u32) -> Word {
        Word::constant(Word::FIRST_NULLARY + u64::from(constructor))
    }

    /// The constructor that [`Word::nullary`] was given. For any other word with the tag `PAIR`,
    /// it is above every constructor.
    #[inline(always)]
    pub fn nullary_number(self) -> u64 {
        (!self.0 >> 3).wrapping_sub(Word::FIRST_NULLARY)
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

    /// The number that [`Word::count`] was given.
    #[inline(always)]
    pub fn as_count(self) -> u32 {
        (self.0 >> 1) as u32
    }

    pub fn from_integer(integer: &IBig) -> Option<Word> {
        Word::small(i64::try_from(integer).ok()?)
    }

    /// -1, 0 or 1.
    #[inline(always)]
    pub fn ordering(order: std::cmp::Ordering) -> Word {
        Word((order as i64 * 2) as u64)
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
        self.is_small() || self.0 as i64 <= Word::NIL.0 as i64
    }

    /// Whether it is an immediate that means the same in every machine.
    #[inline(always)]
    pub fn is_portable(self) -> bool {
        self.is_small()
            || matches!(self, Word::NIL | Word::FALSE | Word::TRUE | Word::UNSET | Word::UNIT)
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
}
