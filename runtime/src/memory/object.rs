//! The one description of heap objects: how each kind is written, measured and read.
//!
//! | tag | object | words |
//! |---|---|---|
//! | `LIST` | a list cell | head, tail |
//! | `PAIR` | a pair | left, right |
//! | `CLOSURE` | a closure | its function's header, captures |
//! | `CLOSURE` | a closure short of arguments | a [`Partial`] |
//! | `OBJECT` | a big integer | [`Header`], limbs |
//!
//! An object in the heap has two words or more. Each word reads as a value, except that a header
//! of *raw* data, which is like no value, tells how many words to skip. So a space can be scanned
//! word by word.

use super::descriptor::ClosureInfo;
use super::word::{RESERVED, WORD, Word, tag};
use dashu_int::{IBig, Sign};
use std::slice;

/// The size of a list cell or a pair.
pub(crate) const CELL_WORDS: usize = 2;
pub(crate) const PARTIAL_WORDS: usize = size_of::<Partial>() / WORD;

pub(crate) const fn closure_words(captures: usize) -> usize {
    1 + captures
}

const fn big_words(limbs: usize) -> usize {
    1 + limbs
}

/// A closure that has been given some of its arguments.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Partial {
    pub header: Word,
    /// How many arguments it lacks, as a small integer.
    pub missing: Word,
    /// The closure, or the partial one, that was applied.
    pub applied: Word,
    pub argument: Word,
}

impl Partial {
    /// `applied`, which lacks `missing` arguments and is described by `info`, with one more.
    #[inline(always)]
    pub fn new(info: &ClosureInfo, missing: u32, applied: Word, argument: Word) -> Partial {
        Partial {
            header: info.partial_header(),
            missing: Word::count(missing - 1),
            applied,
            argument: info.kept(missing, argument),
        }
    }

    #[inline(always)]
    pub fn words(self) -> [Word; PARTIAL_WORDS] {
        [self.header, self.missing, self.applied, self.argument]
    }
}

/// The kinds of object that have a [`Header`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    PositiveInteger,
    NegativeInteger,
}

/// The first word of an object with the tag `OBJECT`: its kind in bits 3 to 7, and above them the
/// length of the rest in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Header(Word);

impl Header {
    const RAW: u64 = RESERVED | tag::OBJECT;

    #[inline(always)]
    const fn raw(kind: Kind, bytes: usize) -> Header {
        Header(Word(Self::RAW | (bytes as u64) << 8 | (kind as u64) << 3))
    }

    #[inline(always)]
    fn kind(self) -> Kind {
        [Kind::PositiveInteger, Kind::NegativeInteger][(self.0.0 >> 3 & 1) as usize]
    }

    #[inline(always)]
    fn bytes(self) -> usize {
        ((self.0.0 & !RESERVED) >> 8) as usize
    }

    #[inline(always)]
    fn words(self) -> usize {
        match self.kind() {
            Kind::PositiveInteger | Kind::NegativeInteger => big_words(self.bytes() / WORD),
        }
    }
}

/// If a scan of a space meets the header of raw data, the words from it to the next object.
#[inline(always)]
pub(super) fn raw_words(word: Word) -> Option<usize> {
    (word.0 & Header::RAW == Header::RAW).then(|| Header(word).words())
}

/// The size of an object that has this `tag` and `first` word.
///
/// # Safety
///
/// They must be those of a valid object.
#[inline(always)]
pub(super) unsafe fn words(tag: u64, first: Word) -> usize {
    match tag {
        // SAFETY: a closure's first word is its header.
        tag::CLOSURE => unsafe { ClosureInfo::named_by(first).words as usize },
        tag::OBJECT => Header(first).words(),
        _ => CELL_WORDS,
    }
}

/// The contents of an object, to be written or as read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Object<'a> {
    Cons(&'a [Word; 2]),
    Pair(&'a [Word; 2]),
    Closure { header: Word, captures: &'a [Word] },
    Partial(&'a Partial),
    Big { negative: bool, limbs: &'a [u64] },
}

impl<'a> Object<'a> {
    /// An integer that is too large for a word.
    #[inline]
    pub fn big(integer: &'a IBig) -> Object<'a> {
        let (sign, limbs) = integer.as_sign_words();
        Object::Big { negative: sign == Sign::Negative, limbs }
    }

    /// # Safety
    ///
    /// `word` must point to an object that stays in place for `'a`.
    #[inline(always)]
    pub(super) unsafe fn read(word: Word) -> Object<'a> {
        let start = word.object().cast_const();
        // SAFETY: the tag and the first word tell what `write` put here, and objects never change.
        unsafe {
            match word.0 & tag::MASK {
                tag::LIST => Object::Cons(&*start.cast()),
                tag::PAIR => Object::Pair(&*start.cast()),
                tag::CLOSURE => match ClosureInfo::named_by(*start) {
                    info if info.arity == 0 => Object::Partial(&*start.cast()),
                    info => Object::Closure {
                        header: *start,
                        captures: slice::from_raw_parts(start.add(1), info.words as usize - 1),
                    },
                },
                _ => match Header(*start) {
                    header => match header.kind() {
                        kind @ (Kind::PositiveInteger | Kind::NegativeInteger) => Object::Big {
                            negative: kind == Kind::NegativeInteger,
                            limbs: slice::from_raw_parts(
                                start.add(1).cast(),
                                header.bytes() / WORD,
                            ),
                        },
                    },
                },
            }
        }
    }

    #[inline(always)]
    pub fn words(self) -> usize {
        match self {
            Object::Cons(_) | Object::Pair(_) => CELL_WORDS,
            Object::Closure { captures, .. } => closure_words(captures.len()),
            Object::Partial(_) => PARTIAL_WORDS,
            Object::Big { limbs, .. } => big_words(limbs.len()),
        }
    }

    /// Fills `place`, which has [`Object::words`] words, and gives the value that points to it.
    #[inline(always)]
    pub fn write(self, place: &mut [Word]) -> Word {
        let tag = match self {
            Object::Cons(parts) => {
                place.copy_from_slice(parts);
                tag::LIST
            }
            Object::Pair(parts) => {
                place.copy_from_slice(parts);
                tag::PAIR
            }
            Object::Closure { header, captures } => {
                place[0] = header;
                place[1..].copy_from_slice(captures);
                tag::CLOSURE
            }
            Object::Partial(partial) => {
                place.copy_from_slice(&partial.words());
                tag::CLOSURE
            }
            Object::Big { negative, limbs } => {
                let kind = if negative { Kind::NegativeInteger } else { Kind::PositiveInteger };
                place[0] = Header::raw(kind, size_of_val(limbs)).0;
                place[1..].iter_mut().zip(limbs).for_each(|(word, &limb)| *word = Word(limb));
                tag::OBJECT
            }
        };
        Word::pointer(place.as_mut_ptr(), tag)
    }
}

/// Unchecked reading of closures, for the tiers.
impl Word {
    /// # Safety
    ///
    /// The word must be a valid closure.
    #[inline(always)]
    pub unsafe fn closure_header(self) -> Word {
        // SAFETY: every closure has a first word.
        unsafe { self.untag::<Word>(tag::CLOSURE).read() }
    }

    /// # Safety
    ///
    /// The word must be a valid closure.
    #[inline(always)]
    pub unsafe fn closure_info<'a>(self) -> &'a ClosureInfo {
        // SAFETY: the first word of a closure is its header.
        unsafe { ClosureInfo::named_by(self.closure_header()) }
    }

    /// # Safety
    ///
    /// The word must be a valid partial closure.
    #[inline(always)]
    pub unsafe fn partial<'a>(self) -> &'a Partial {
        // SAFETY: the caller vouches for the object.
        unsafe { &*self.untag(tag::CLOSURE) }
    }
}
