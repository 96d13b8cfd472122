//! The stack of a walk over values, which may be as long as the heap.

use super::region::Region;
use super::view::Ref;
use super::word::WORD;
use ouro_fallible::OutOfMemory;
use std::marker::PhantomData;

const FIRST_WORDS: usize = 32;

/// Unlike a `Vec`, a long one grows without a copy, and goes back to the system when dropped.
pub(crate) struct WorkList<'m> {
    region: Region,
    len: usize,
    values: PhantomData<Ref<'m>>,
}

impl<'m> WorkList<'m> {
    pub fn new() -> Self {
        WorkList { region: Region::EMPTY, len: 0, values: PhantomData }
    }

    #[inline]
    pub fn push(&mut self, value: Ref<'m>) -> Result<(), OutOfMemory> {
        if self.len == self.region.len() {
            self.region.resize(FIRST_WORDS.max(2 * self.len))?;
        }
        self.region.words_mut()[self.len] = value.word();
        self.len += 1;
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Ref<'m>> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the word was pushed as a value that is valid for `'m`.
        Some(unsafe { Ref::new(self.region.words()[self.len]) })
    }

    /// The bytes in use.
    pub fn bytes(&self) -> usize {
        self.len * WORD
    }
}
