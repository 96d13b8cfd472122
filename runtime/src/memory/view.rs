//! Safe reading of values while their machine stands still.

use super::descriptor::ClosureInfo;
use super::object::Object;
use super::word::{Word, tag};
use dashu_int::{IBig, Sign, UBig};
use std::marker::PhantomData;
use std::slice;

/// A value in a machine that is borrowed for `'m`, and so cannot collect.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Ref<'m>(Word, PhantomData<&'m ()>);

/// One layer of a value.
#[derive(Clone, Copy, Debug)]
pub enum View<'m> {
    /// An integer of at most 63 bits.
    Small(i64),
    /// Any other integer: whether it is negative, and its limbs, least first.
    Big(bool, &'m [u64]),
    /// A boolean.
    Bool(bool),
    /// A store variable that was never set.
    Unset,
    /// The empty list.
    Nil,
    /// A list's head and tail.
    Cons(&'m [Ref<'m>; 2]),
    /// A pair.
    Pair(&'m [Ref<'m>; 2]),
    /// A function and what it captured.
    Closure(u32, &'m [Ref<'m>]),
    /// A closure, or another partial one, and the argument it was applied to.
    Partial(&'m [Ref<'m>; 2]),
    /// `()`.
    Unit,
    /// A string.
    String(&'m str),
    /// A constructor, by its number in the machine, and its fields. It may have none, and it has
    /// no name if it makes tuples.
    Data(u32, &'m [Ref<'m>]),
}

impl<'m> Ref<'m> {
    pub(crate) const NIL: Ref<'m> = Ref(Word::NIL, PhantomData);

    /// A count as a value, for a work list to hold between others.
    pub(crate) fn count(count: u32) -> Ref<'m> {
        Ref(Word::count(count), PhantomData)
    }

    /// # Safety
    ///
    /// `word` must be a valid value that stays in place for `'m`.
    #[inline(always)]
    pub(crate) unsafe fn new(word: Word) -> Ref<'m> {
        Ref(word, PhantomData)
    }

    #[inline(always)]
    pub(crate) fn word(self) -> Word {
        self.0
    }

    /// A number that two values share only if they are the same object or the same immediate.
    #[inline]
    pub fn identity(self) -> u64 {
        self.0.0
    }

    /// The value's outer layer.
    #[inline(always)]
    pub fn view(self) -> View<'m> {
        match self.0 {
            word if word.is_small() => View::Small(word.0 as i64 >> 1),
            word if word.is_immediate() => match word {
                Word::NIL => View::Nil,
                Word::TRUE => View::Bool(true),
                Word::FALSE => View::Bool(false),
                Word::UNSET => View::Unset,
                Word::UNIT => View::Unit,
                _ => View::Data(word.nullary_number() as u32, &[]),
            },
            // SAFETY: any other value points to an object, which stays in place for `'m`, as do the
            // values in it and the descriptor that a closure's header names.
            word => unsafe {
                let two = |first: *const Word| &*first.cast::<[Ref; 2]>();
                let all =
                    |words: &[Word]| slice::from_raw_parts(words.as_ptr().cast(), words.len());
                match Object::read(word) {
                    Object::Cons(parts) => View::Cons(two(parts.as_ptr())),
                    Object::Pair(parts) => View::Pair(two(parts.as_ptr())),
                    Object::Closure { header, captures } => {
                        View::Closure(ClosureInfo::named_by(header).function, all(captures))
                    }
                    Object::Partial(partial) => View::Partial(two(&raw const partial.applied)),
                    Object::Big { negative, limbs } => View::Big(negative, limbs),
                    Object::String(text) => View::String(text),
                    Object::Data { constructor, fields } => View::Data(constructor, all(fields)),
                }
            },
        }
    }

    /// Its object, unless it is an immediate.
    pub(crate) fn object(self) -> Option<Object<'m>> {
        // SAFETY: any other value points to an object, which stays in place for `'m`.
        (!self.0.is_immediate()).then(|| unsafe { Object::read(self.0) })
    }

    /// The values directly inside it.
    #[inline]
    pub fn children(self) -> &'m [Ref<'m>] {
        match self.view() {
            View::Cons(fields) | View::Pair(fields) | View::Partial(fields) => fields,
            View::Closure(_, fields) | View::Data(_, fields) => fields,
            View::Small(_)
            | View::Big(..)
            | View::Bool(_)
            | View::Unset
            | View::Nil
            | View::Unit
            | View::String(_) => &[],
        }
    }

    /// The integer that it is, if it is one.
    pub fn integer(self) -> Option<IBig> {
        match self.view() {
            View::Small(integer) => Some(integer.into()),
            View::Big(negative, limbs) => {
                let sign = if negative { Sign::Negative } else { Sign::Positive };
                Some(IBig::from_parts(sign, UBig::from_words(limbs)))
            }
            _ => None,
        }
    }

    /// For a closure, its descriptor and the number of arguments that it still needs.
    #[inline]
    pub(crate) fn callable(self) -> Option<(&'m ClosureInfo, u32)> {
        // SAFETY: the tag says that it is a closure, and an arity of 0 that it is a partial one.
        self.0.has_tag(tag::CLOSURE).then(|| unsafe {
            match self.0.closure_info() {
                info if info.arity == 0 => (info, self.0.partial().missing.as_count()),
                info => (info, info.arity),
            }
        })
    }
}
