//! Cheney's copying collection, which needs no stack however deep the values are.

use super::object::{self, raw_words};
use super::word::{Word, tag};

/// The addresses of a space's objects.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub start: u64,
    pub bytes: u64,
}

impl Extent {
    #[inline(always)]
    pub fn holds(self, word: Word) -> bool {
        word.0.wrapping_sub(self.start) < self.bytes
    }
}

/// A collection under way. Constants live in the module, outside both spaces, and stay put.
pub(crate) struct Collector {
    pub(super) from: [Extent; 2],
    /// The next free word of a space with room for all of `from`.
    pub(super) free: *mut Word,
}

impl Collector {
    /// Updates a root.
    ///
    /// # Safety
    ///
    /// `root` must hold a valid value.
    #[inline(always)]
    pub unsafe fn keep(&mut self, root: &mut Word) {
        if self.moves(*root) {
            // SAFETY: the caller vouches for the value.
            *root = unsafe { self.forward(*root) };
        }
    }

    #[inline(always)]
    fn moves(&self, word: Word) -> bool {
        !word.is_small() && (self.from[0].holds(word) || self.from[1].holds(word))
    }

    #[inline(always)]
    unsafe fn forward(&mut self, word: Word) -> Word {
        let (object, tag) = (word.object(), word.0 & tag::MASK);
        // SAFETY: the word points to an object in a from-space, of two words or more. Each is
        // copied once, so the to-space has room.
        unsafe {
            let (first, second) = (object.read(), object.add(1).read());
            if first == Word::FORWARDED {
                return second;
            }
            let copy = self.free;
            copy.write(first);
            copy.add(1).write(second);
            self.free = copy.add(2);
            if tag >= tag::CLOSURE {
                // Most objects are short, and a call to copy them would cost more than the copy.
                for index in 2..object::words(tag, first) {
                    self.free.write_volatile(object.add(index).read());
                    self.free = self.free.add(1);
                }
            }
            let moved = Word::pointer(copy, tag);
            object.write(Word::FORWARDED);
            object.add(1).write(moved);
            moved
        }
    }

    /// Copies everything that the objects from `scan` on lead to, and gives the end of the copies.
    ///
    /// # Safety
    ///
    /// `scan` must be where this collection's copies start.
    pub(super) unsafe fn finish(mut self, mut scan: *mut Word) -> *mut Word {
        // SAFETY: the words up to `free` are whole objects, in which all but raw data are values.
        unsafe {
            while scan < self.free {
                let word = scan.read();
                if self.moves(word) {
                    scan.write(self.forward(word));
                } else if let Some(words) = raw_words(word) {
                    scan = scan.add(words - 1);
                }
                scan = scan.add(1);
            }
        }
        self.free
    }
}

/// Visits every value in a run of whole objects.
pub(super) fn each_field(objects: &mut [Word], mut visit: impl FnMut(&mut Word)) {
    let mut index = 0;
    while index < objects.len() {
        if let Some(words) = raw_words(objects[index]) {
            index += words;
        } else {
            visit(&mut objects[index]);
            index += 1;
        }
    }
}
