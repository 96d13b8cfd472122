//! Counting what is live without moving it.
//!
//! Copying a heap that is all live gains nothing and holds it twice, so a heap that is growing is
//! counted first.

use super::{Heap, Ref, View};

/// Past this many values waiting to be counted, the count is given up to save memory.
const MOST_WAITING: usize = 1 << 18;

pub(crate) struct Census<'m> {
    heap: &'m Heap,
    seen: Vec<u64>,
    waiting: Vec<Ref<'m>>,
    /// The words of old objects found so far. Giving up only makes this too low.
    pub old_words: usize,
}

impl<'m> Census<'m> {
    pub fn new(heap: &'m Heap) -> Option<Census<'m>> {
        let mut census = Census { heap, seen: Vec::new(), waiting: Vec::new(), old_words: 0 };
        census.seen.try_reserve_exact(heap.numbers().div_ceil(64)).ok()?;
        census.seen.resize(heap.numbers().div_ceil(64), 0);
        census.waiting.try_reserve_exact(MOST_WAITING).ok()?;
        Some(census)
    }

    /// Counts what `root` leads to.
    pub fn count(&mut self, root: Ref<'m>) {
        self.meet(root);
        while let Some(object) = self.waiting.pop() {
            let children = object.children();
            if self.heap.is_old(object.word()) {
                self.old_words += match object.view() {
                    View::Big(_, limbs) => 2 + limbs.len(),
                    View::Closure(..) => 1 + children.len(),
                    View::Partial(_) => super::PARTIAL_WORDS,
                    _ => children.len(),
                };
            }
            // Heads before tails, so that a long list never waits.
            children.iter().rev().for_each(|&child| self.meet(child));
        }
    }

    #[inline]
    fn meet(&mut self, value: Ref<'m>) {
        let Some(number) = self.heap.number(value.word()) else { return };
        let (word, bit) = (&mut self.seen[number / 64], 1 << (number % 64));
        if *word & bit == 0 && self.waiting.len() < MOST_WAITING {
            *word |= bit;
            self.waiting.push(value);
        }
    }
}
