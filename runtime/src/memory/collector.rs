//! Cheney's copying collection, which needs no stack however deep the values are.

use super::word::{Word, limb_count, tag};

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
        // SAFETY: the caller vouches for the value.
        *root = unsafe { self.forward(*root) };
    }

    #[inline(always)]
    unsafe fn forward(&mut self, word: Word) -> Word {
        if word.is_small() || !(self.from[0].holds(word) || self.from[1].holds(word)) {
            return word;
        }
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
            if tag == tag::CLOSURE {
                // Closures are short, and a call to copy them would cost more than the copy.
                for index in 2..word.closure_info().words as usize {
                    self.free.write_volatile(object.add(index).read());
                    self.free = self.free.add(1);
                }
            } else if tag == tag::OTHER {
                self.free.copy_from_nonoverlapping(object.add(2), limb_count(second));
                self.free = self.free.add(limb_count(second));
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
        // SAFETY: the words up to `free` are whole objects, in which all but limbs are values.
        unsafe {
            while scan < self.free {
                let word = scan.read();
                if word == Word::BIG {
                    scan = scan.add(2 + limb_count(scan.add(1).read()));
                } else {
                    scan.write(self.forward(word));
                    scan = scan.add(1);
                }
            }
        }
        self.free
    }
}

/// Visits every value in a run of whole objects.
pub(super) fn each_field(objects: &mut [Word], mut visit: impl FnMut(&mut Word)) {
    let mut index = 0;
    while index < objects.len() {
        if objects[index] == Word::BIG {
            index += 2 + limb_count(objects[index + 1]);
        } else {
            visit(&mut objects[index]);
            index += 1;
        }
    }
}
