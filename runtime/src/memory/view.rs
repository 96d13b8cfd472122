//! Safe reading of values while their machine stands still.

use super::word::{Word, limb_count, tag};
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
}

impl<'m> Ref<'m> {
    pub(crate) const NIL: Ref<'m> = Ref(Word::NIL, PhantomData);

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
        let word = self.0;
        let fields = word.object().cast::<Ref>().cast_const();
        // SAFETY: the word is valid for `'m`, so its tag tells the layout of its object, and
        // objects never change.
        unsafe {
            match word {
                _ if word.is_small() => View::Small(word.0 as i64 >> 1),
                Word::NIL => View::Nil,
                _ if word.has_tag(tag::LIST) => View::Cons(&*fields.cast()),
                _ if word.has_tag(tag::PAIR) => View::Pair(&*fields.cast()),
                _ if word.has_tag(tag::CLOSURE) => match word.closure_info() {
                    info if info.arity == 0 => View::Partial(&*fields.add(2).cast()),
                    info => {
                        let captures =
                            slice::from_raw_parts(fields.add(1), info.words as usize - 1);
                        View::Closure(info.function, captures)
                    }
                },
                Word::TRUE => View::Bool(true),
                Word::FALSE => View::Bool(false),
                Word::UNSET => View::Unset,
                _ => {
                    let length = fields.add(1).read().0;
                    let limbs = slice::from_raw_parts(fields.add(2).cast(), limb_count(length));
                    View::Big((length.0 as i64) < 0, limbs)
                }
            }
        }
    }

    /// The values directly inside it.
    #[inline]
    pub fn children(self) -> &'m [Ref<'m>] {
        match self.view() {
            View::Cons(fields) | View::Pair(fields) | View::Partial(fields) => fields,
            View::Closure(_, captures) => captures,
            _ => &[],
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

    /// For a closure, its function and the number of arguments that it still needs.
    #[inline]
    pub(crate) fn callable(self) -> Option<(&'m super::ClosureInfo, u32)> {
        // SAFETY: the tag says that it is a closure, and a partial one holds its count second.
        self.0.has_tag(tag::CLOSURE).then(|| unsafe {
            match self.0.closure_info() {
                info if info.arity == 0 => (info, (self.0.object().add(1).read().0 >> 1) as u32),
                info => (info, info.arity),
            }
        })
    }
}
