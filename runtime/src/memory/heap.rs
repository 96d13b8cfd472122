//! Two bump-allocated generations. Values never change, so an old one cannot point to a young one,
//! and no write barrier is needed.

use super::collector::{Collector, Extent, each_field};
use super::object::Object;
use super::region::Region;
use super::word::{WORD, Word};
use ouro_fallible::OutOfMemory;

/// A tier may fill in this many words of an object before it checks for room.
pub(crate) const MAX_SPECULATIVE_WORDS: usize = 16;

/// A machine that allocates little stays this small.
const FIRST_NURSERY_WORDS: usize = 128;
/// If nothing survives, a nursery beyond this only misses the cache more.
const QUIET_NURSERY_WORDS: usize = (64 << 10) / WORD;
const QUIET_COLLECTIONS_PER_DOUBLING: u32 = 1024;
/// Below that size even a busy nursery waits this long, so that a short run stays small.
const BUSY_COLLECTIONS_PER_DOUBLING: u32 = 128;
const LARGEST_NURSERY_WORDS: usize = (8 << 20) / WORD;
/// The nursery doubles when a collection works on more than this fraction of it.
const BUSY_FRACTION: usize = 16;
/// From this size on, an old space that is growing is marked before it is copied. It then gets
/// addresses to grow this many times over, which cost nothing until they are used.
const MARKED_WORDS: usize = (2 << 20) / WORD;
const ROOM_TO_GROW: usize = 256;
const MOST_CROWDED_COLLECTIONS: u32 = 8;

#[derive(Debug)]
pub(crate) struct Heap {
    nursery: Region,
    /// The words of the nursery in use, and how many may be.
    pub young: usize,
    pub young_limit: usize,
    old: Region,
    old_used: usize,
    /// Past this many old words, the next collection is a full one.
    full_at: usize,
    /// The old space is known to grow this large, so it gets no full collection before.
    pub expected_words: usize,
    quiet_collections: u32,
    /// The full collections in a row that have left more than the budget.
    crowded_collections: u32,
    busy: bool,
    /// Whether the old space was mostly live when that was last known.
    growing: bool,
    /// The most words that it was last allowed to commit.
    budget: usize,
    pub collections: u64,
    /// Until collections have worked on this many more words, every allocation causes one.
    pub stress_words: usize,
}

/// Garbage may overrun a budget by a fifth; else a nearly full heap would do nothing but collect.
fn with_leeway(budget: usize) -> usize {
    budget + budget / 5
}

fn is_most(part: usize, whole: usize) -> bool {
    part >= whole / 4 * 3
}

impl Heap {
    pub fn new() -> Heap {
        Heap {
            nursery: Region::EMPTY,
            young: 0,
            young_limit: 0,
            old: Region::EMPTY,
            old_used: 0,
            full_at: 0,
            expected_words: 0,
            quiet_collections: 0,
            crowded_collections: 0,
            busy: false,
            growing: false,
            budget: 0,
            collections: 0,
            stress_words: 0,
        }
    }

    #[inline(always)]
    pub fn nursery_start(&self) -> *mut Word {
        self.nursery.start()
    }

    #[cfg(feature = "checked")]
    pub fn nursery_range(&self) -> std::ops::Range<*const Word> {
        self.nursery.start()..self.nursery.start().wrapping_add(self.nursery.len())
    }

    #[inline(always)]
    pub fn has_room(&self, words: usize) -> bool {
        self.young_limit - self.young >= words
    }

    /// Makes an object, for which there must be room.
    #[inline(always)]
    pub fn allocate(&mut self, object: Object) -> Word {
        let free = &mut self.nursery.words_mut()[self.young..self.young_limit];
        self.young += object.words();
        object.write(&mut free[..object.words()])
    }

    /// The next `words` of the nursery, for which there must be room. They may be filled while
    /// values are read, and become an object once `young` is moved past them.
    pub fn unallocated(&self, words: usize) -> *mut [Word] {
        assert!(self.has_room(words));
        std::ptr::slice_from_raw_parts_mut(self.nursery.start().wrapping_add(self.young), words)
    }

    /// The words of the old space, garbage included.
    pub fn old_words(&self) -> usize {
        self.old_used
    }

    /// Lets go of an empty nursery that has grown large; the next allocation makes a small one.
    pub fn release_nursery(&mut self) {
        if self.young == 0 && self.nursery.len() > QUIET_NURSERY_WORDS {
            self.nursery = Region::EMPTY;
            (self.young_limit, self.busy) = (0, false);
        }
    }

    /// The words in memory now.
    pub fn held(&self) -> usize {
        self.nursery.len() + self.old_used
    }

    /// The words that count against the limit: old values count twice, for their next copy.
    pub fn committed(&self) -> usize {
        self.nursery.len() + 2 * self.old_used
    }

    /// Whether the next collection must be a full one, if the heap may commit `budget` words.
    pub fn wants_full_collection(&self, budget: usize) -> bool {
        self.old_used + self.young > self.full_at.min(self.ceiling(budget))
            || (self.stress_words > 0 && self.collections.is_multiple_of(4))
    }

    /// The most old words, garbage included.
    fn ceiling(&self, budget: usize) -> usize {
        with_leeway(budget.saturating_sub(self.nursery.len())) / 2
    }

    /// Whether a mark pass might show that the full collection which is due can wait.
    pub fn wants_mark_pass(&self, budget: usize) -> bool {
        let has_room = self.old_used + self.young <= self.old.len().min(self.ceiling(budget));
        self.growing && self.old_used >= MARKED_WORDS && has_room
    }

    /// Puts the next full collection off, if `live` old words are most of them.
    pub fn note_live(&mut self, live: usize, stack_words: usize) {
        if is_most(live, self.old_used) {
            self.full_at = self.next_full_at(self.old_used, stack_words).min(self.old.len());
        }
    }

    #[inline]
    pub fn is_old(&self, word: Word) -> bool {
        self.extents()[1].holds(word)
    }

    #[inline]
    fn extents(&self) -> [Extent; 2] {
        let extent = |region: &Region, used: usize| Extent {
            start: region.start().addr() as u64,
            bytes: (used * WORD) as u64,
        };
        [extent(&self.nursery, self.young), extent(&self.old, self.old_used)]
    }

    /// Empties the nursery, keeping what `roots` shows to the collector; `roots` tells how many
    /// words it searched. Gives the most words that were in memory meanwhile.
    ///
    /// # Safety
    ///
    /// `roots` must visit every value that is used later; unless `full`, it may skip old ones.
    pub unsafe fn collect(
        &mut self,
        full: bool,
        stack_words: usize,
        roots: impl FnOnce(&mut Collector) -> usize,
    ) -> Result<usize, OutOfMemory> {
        let mut from = self.extents();
        let mut evacuated = Region::EMPTY;
        let mut evacuated_words = 0;
        if full {
            let worst = self.old_used + self.young;
            // All of a small space is resident, so a steady one gets little room to spare.
            let usual = if !self.growing && worst < QUIET_NURSERY_WORDS {
                (worst + self.nursery.len()).max(self.expected_words)
            } else {
                self.next_full_at(self.old_used, stack_words).max(worst)
            };
            let ample =
                if worst >= MARKED_WORDS { self.budget.min(ROOM_TO_GROW * worst) } else { 0 };
            // The room to grow into is a luxury when the system is short of memory.
            let to = Region::new(usual.max(ample))
                .or_else(|_| Region::new(usual))
                .or_else(|_| Region::new(worst))?;
            evacuated = std::mem::replace(&mut self.old, to);
            evacuated_words = std::mem::take(&mut self.old_used);
        } else {
            assert!(self.old_used + self.young <= self.old.len());
            from[1] = Extent::default();
        }
        let first_copy = self.old.start().wrapping_add(self.old_used);
        let mut collector = Collector { from, free: first_copy };
        let visited = roots(&mut collector);
        // SAFETY: the copies start at `first_copy`, and end within the same region.
        let copied = unsafe { collector.finish(first_copy).offset_from_unsigned(first_copy) };
        drop(evacuated);

        self.old_used += copied;
        if full {
            self.growing = is_most(copied, evacuated_words);
            self.full_at = self.next_full_at(copied, stack_words).min(self.old.len());
        }
        self.stress_words = self.stress_words.saturating_sub(copied + visited);
        self.busy = (copied + visited) * BUSY_FRACTION > self.nursery.len();
        if visited > QUIET_NURSERY_WORDS {
            // The roots outweigh a small nursery, so keeping it small saves nothing.
            self.quiet_collections = QUIET_COLLECTIONS_PER_DOUBLING;
        }
        self.young = 0;
        self.collections += 1;
        Ok(self.held() + evacuated_words)
    }

    /// A full collection works on all that is live and on the whole stack, so as much again may be
    /// allocated before the next.
    fn next_full_at(&self, live: usize, stack_words: usize) -> usize {
        (2 * (live + self.nursery.len()) + stack_words).max(self.expected_words)
    }

    /// Sizes the empty nursery so that `needed` words fit, and the heap commits at most `budget`.
    pub fn fit_nursery(&mut self, needed: usize, budget: usize) -> Result<(), OutOfMemory> {
        assert_eq!(self.young, 0);
        self.budget = budget;
        if self.fits(needed, budget) {
            self.crowded_collections = 0;
        }
        let current = self.nursery.len();
        self.quiet_collections += 1;
        let grows = match self.busy {
            busy if current >= QUIET_NURSERY_WORDS => busy,
            true => self.quiet_collections >= BUSY_COLLECTIONS_PER_DOUBLING,
            false => self.quiet_collections >= QUIET_COLLECTIONS_PER_DOUBLING,
        };
        let wanted = if grows { (2 * current).min(LARGEST_NURSERY_WORDS) } else { 0 };
        // Several objects of the size that was asked for should fit between collections.
        let wanted = wanted.max(current).max(FIRST_NURSERY_WORDS).max(4 * needed);
        let least = needed + MAX_SPECULATIVE_WORDS;
        let words = wanted.min((budget / 32).max(FIRST_NURSERY_WORDS)).max(least);
        if words != current {
            self.quiet_collections = 0;
            match Region::new(words) {
                Ok(nursery) => self.nursery = nursery,
                Err(cause) if current < least => return Err(cause),
                Err(_) => {}
            }
        }
        self.quiet_collections = self.quiet_collections.min(QUIET_COLLECTIONS_PER_DOUBLING);
        self.young_limit =
            if self.stress_words > 0 { needed } else { self.nursery.len() - MAX_SPECULATIVE_WORDS };
        Ok(())
    }

    /// Gives a new heap room for `words`, to be filled without collecting.
    pub fn open_nursery(&mut self, words: usize) -> Result<(), OutOfMemory> {
        self.nursery = Region::new(words)?;
        self.young_limit = words;
        Ok(())
    }

    /// Makes the nursery of a new heap its old space.
    pub fn make_all_old(&mut self) {
        self.old = std::mem::replace(&mut self.nursery, Region::EMPTY);
        self.old_used = std::mem::take(&mut self.young);
        self.young_limit = 0;
    }

    /// Whether old values and an object of `needed` words fit in `budget`.
    fn fits(&self, needed: usize, budget: usize) -> bool {
        2 * self.old_used + needed + MAX_SPECULATIVE_WORDS <= budget
    }

    /// After a collection, whether the next full one can wait; only a `full` one left no garbage.
    pub fn can_go_on(&self, needed: usize, budget: usize, full: bool) -> bool {
        self.fits(needed, if full { budget } else { with_leeway(budget) })
    }

    /// After a full collection, whether the run may go on. Live values that pass the budget by less
    /// than garbage may are let off a few times; else a short peak would end a run only when a
    /// collection happened to fall on it.
    pub fn tolerates(&mut self, needed: usize, budget: usize) -> bool {
        self.crowded_collections = self.crowded_collections.saturating_add(1);
        self.fits(needed, budget)
            || (self.crowded_collections <= MOST_CROWDED_COLLECTIONS
                && self.old_used + needed + MAX_SPECULATIVE_WORDS <= self.ceiling(budget))
    }

    /// A copy of the heap, and the function that turns this one's values into the copy's.
    pub fn try_clone(&self) -> Result<(Heap, impl Fn(&mut Word) + use<>), OutOfMemory> {
        let mut copy = Heap {
            nursery: self.nursery.copy(self.nursery.len(), self.young)?,
            old: self.old.copy(self.old.len(), self.old_used)?,
            ..*self
        };
        let (from, to) = (self.extents(), copy.extents());
        let relocate = move |word: &mut Word| {
            if let Some(space) = (0..2).find(|&space| !word.is_small() && from[space].holds(*word))
            {
                word.0 = word.0 - from[space].start + to[space].start;
            }
        };
        each_field(&mut copy.nursery.words_mut()[..self.young], relocate);
        each_field(&mut copy.old.words_mut()[..self.old_used], relocate);
        Ok((copy, relocate))
    }

    /// A number below [`Heap::numbers`] that only this object has, if it is in the heap.
    #[inline]
    pub fn number(&self, word: Word) -> Option<usize> {
        let [young, old] = self.extents();
        let offset = match word {
            _ if word.is_small() => return None,
            _ if young.holds(word) => word.0 - young.start,
            _ if old.holds(word) => word.0 - old.start + young.bytes,
            _ => return None,
        };
        Some(offset as usize / (2 * WORD))
    }

    pub fn numbers(&self) -> usize {
        (self.young + self.old_used).div_ceil(2)
    }
}
