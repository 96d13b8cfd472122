//! The one description of heap objects: how each kind is written, measured and read.
//!
//! | tag | object | words |
//! |---|---|---|
//! | `LIST` | a list cell | head, tail |
//! | `PAIR` | a pair | left, right |
//! | `CLOSURE` | a closure | its function's header, captures |
//! | `CLOSURE` | a closure short of arguments | a [`Partial`] |
//! | `OBJECT` | a big integer | [`Header`], limbs |
//! | `OBJECT` | a string | [`Header`], UTF-8, zeros up to a whole word |
//! | `OBJECT` | constructed data, or a long tuple | [`Header`], fields |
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

pub(crate) const fn data_words(fields: usize) -> usize {
    1 + fields
}

pub(crate) const fn big_words(limbs: usize) -> usize {
    1 + limbs
}

/// Even an empty string has a second word, for the collector's forwarding address.
pub(crate) const fn string_words(bytes: usize) -> usize {
    if bytes == 0 { 2 } else { 1 + bytes.div_ceil(WORD) }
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
pub(crate) enum Kind {
    PositiveInteger,
    NegativeInteger,
    String,
    Data,
}

/// The first word of an object with the tag `OBJECT`.
///
/// That of raw data has its kind in bits 3 to 7, and above them the length of the rest in bytes.
/// That of constructed data reads as a small integer: its constructor in the low half, and the
/// number of its fields in the high half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub Word);

impl Header {
    const RAW: u64 = RESERVED | tag::OBJECT;

    #[inline(always)]
    const fn raw(kind: Kind, bytes: usize) -> Header {
        Header(Word(Self::RAW | (bytes as u64) << 8 | (kind as u64) << 3))
    }

    #[inline(always)]
    pub const fn big(negative: bool, limbs: usize) -> Header {
        Header::raw(
            if negative { Kind::NegativeInteger } else { Kind::PositiveInteger },
            limbs * WORD,
        )
    }

    #[inline(always)]
    pub const fn string(bytes: usize) -> Header {
        Header::raw(Kind::String, bytes)
    }

    #[inline(always)]
    pub const fn data(constructor: u32, fields: u32) -> Header {
        Header(Word((fields as u64) << 32 | (constructor as u64) << 1))
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self.0.0 >> 3 & 3 {
            _ if self.0.is_small() => Kind::Data,
            0 => Kind::PositiveInteger,
            1 => Kind::NegativeInteger,
            _ => Kind::String,
        }
    }

    #[inline(always)]
    fn bytes(self) -> usize {
        ((self.0.0 & !RESERVED) >> 8) as usize
    }

    #[inline(always)]
    fn fields(self) -> usize {
        (self.0.0 >> 32) as usize
    }

    /// The half that tells constructors apart, from each other and from raw data.
    #[inline(always)]
    pub fn low_half(self) -> u32 {
        self.0.0 as u32
    }

    #[inline(always)]
    fn words(self) -> usize {
        match self.kind() {
            Kind::Data => data_words(self.fields()),
            Kind::PositiveInteger | Kind::NegativeInteger => big_words(self.bytes() / WORD),
            Kind::String => string_words(self.bytes()),
        }
    }
}

/// Starts a string of so many `bytes` in `place`, which has [`string_words`] words. Gives its
/// value, and its bytes, which must be filled with UTF-8 before the value is used.
#[inline]
pub(crate) fn blank_string(place: &mut [Word], bytes: usize) -> (Word, &mut [u8]) {
    place[string_words(bytes) - 1] = Word::ZERO;
    place[0] = Header::string(bytes).0;
    let start = place.as_mut_ptr();
    // SAFETY: the words after the header hold this many bytes, and any bytes make a valid word.
    (Word::pointer(start, tag::OBJECT), unsafe {
        slice::from_raw_parts_mut(start.add(1).cast(), bytes)
    })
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
    String(&'a str),
    Data { constructor: u32, fields: &'a [Word] },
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
    pub unsafe fn read(word: Word) -> Object<'a> {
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
                _ => {
                    let (header, rest) = (Header(*start), start.add(1));
                    match header.kind() {
                        Kind::Data => Object::Data {
                            constructor: header.low_half() >> 1,
                            fields: slice::from_raw_parts(rest, header.fields()),
                        },
                        kind @ (Kind::PositiveInteger | Kind::NegativeInteger) => Object::Big {
                            negative: kind == Kind::NegativeInteger,
                            limbs: slice::from_raw_parts(rest.cast(), header.bytes() / WORD),
                        },
                        Kind::String => Object::String(str::from_utf8_unchecked(
                            slice::from_raw_parts(rest.cast(), header.bytes()),
                        )),
                    }
                }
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
            Object::String(text) => string_words(text.len()),
            Object::Data { fields, .. } => data_words(fields.len()),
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
                place[0] = Header::big(negative, limbs.len()).0;
                place[1..].iter_mut().zip(limbs).for_each(|(word, &limb)| *word = Word(limb));
                tag::OBJECT
            }
            Object::String(text) => {
                blank_string(place, text.len()).1.copy_from_slice(text.as_bytes());
                tag::OBJECT
            }
            Object::Data { constructor, fields } => {
                place[0] = Header::data(constructor, fields.len() as u32).0;
                place[1..].copy_from_slice(fields);
                tag::OBJECT
            }
        };
        Word::pointer(place.as_mut_ptr(), tag)
    }
}

/// Unchecked reading of objects, for the tiers.
impl Word {
    /// # Safety
    ///
    /// The word must be a valid value with the tag `OBJECT`.
    #[inline(always)]
    pub unsafe fn header(self) -> Header {
        // SAFETY: every such object starts with its header.
        Header(unsafe { self.untag::<Word>(tag::OBJECT).read() })
    }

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
