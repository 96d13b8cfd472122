//! What a slow path may allocate from, and what it gives back.

use crate::memory::Word;

/// The free words of the nursery while a fast tier runs.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Nursery {
    pub top: *mut Word,
    pub end: *mut Word,
}

impl Nursery {
    /// Allocates `words`, which the caller must make an object of.
    ///
    /// # Safety
    ///
    /// The words from `top` to `end` must be free ones of a live nursery.
    #[inline(always)]
    pub unsafe fn take<'a>(&mut self, words: usize) -> Option<&'a mut [Word]> {
        let (start, end) = (self.top, self.top.wrapping_add(words));
        (end <= self.end).then(|| {
            self.top = end;
            // SAFETY: they are within the free words, and no longer among them.
            unsafe { std::slice::from_raw_parts_mut(start, words) }
        })
    }
}

/// An `Option<Word>` that fits in one register.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Outcome(Word);

impl Outcome {
    /// No value is ever this word.
    pub const NONE: Word = Word::FORWARDED;

    #[inline(always)]
    pub fn of(answer: Option<Word>) -> Outcome {
        Outcome(answer.unwrap_or(Outcome::NONE))
    }

    #[inline(always)]
    pub fn get(self) -> Option<Word> {
        (self.0 != Outcome::NONE).then_some(self.0)
    }
}
