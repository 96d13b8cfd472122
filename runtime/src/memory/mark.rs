//! The mark pass, which counts what is live without moving it.
//!
//! Copying a heap that is all live gains nothing and holds it twice, so a large heap is marked
//! first.

use super::heap::Heap;
use super::object::Object;
use super::region::Region;
use super::view::Ref;

/// Values beyond this many that wait to be marked are skipped, to save memory.
const MOST_WAITING: usize = 1 << 18;

pub(crate) struct MarkPass<'m> {
    heap: &'m Heap,
    /// One bit for each object; its untouched pages cost nothing.
    marks: Region,
    waiting: Vec<Ref<'m>>,
    /// The words of old objects found so far. Skipping values only makes this too low.
    pub old_words: usize,
    /// Those of young ones, if it is thorough.
    pub young_words: usize,
    /// Whether it skips values only when the system has no room for them to wait.
    pub is_thorough: bool,
    /// The pass stops once it has found more old words than this.
    enough: usize,
}

impl<'m> MarkPass<'m> {
    pub fn new(heap: &'m Heap, enough: usize) -> Option<MarkPass<'m>> {
        let marks = Region::new(heap.numbers().div_ceil(64)).ok()?;
        let mut waiting = Vec::new();
        waiting.try_reserve_exact(MOST_WAITING).ok()?;
        Some(MarkPass {
            heap,
            marks,
            waiting,
            old_words: 0,
            young_words: 0,
            is_thorough: false,
            enough,
        })
    }

    /// Marks what `root` leads to.
    pub fn mark(&mut self, root: Ref<'m>) {
        let (heap, marks, waiting) = (self.heap, self.marks.words_mut(), &mut self.waiting);
        let mut is_new = |value: Ref| {
            heap.number(value.word()).is_some_and(|number| {
                let (word, bit) = (&mut marks[number / 64].0, 1 << (number % 64));
                std::mem::replace(word, *word | bit) & bit == 0
            })
        };
        let mut old_words = self.old_words;
        let mut next = Some(root).filter(|&root| is_new(root));
        while let Some(value) = next.take().or_else(|| waiting.pop())
            && old_words <= self.enough
        {
            if heap.is_old(value.word()) {
                // SAFETY: the value is in the heap, so it points to an object.
                old_words += unsafe { Object::read(value.word()) }.words();
            } else if self.is_thorough {
                // SAFETY: as above.
                self.young_words += unsafe { Object::read(value.word()) }.words();
            }
            // Heads before tails, so that a long list never waits.
            for &child in value.children().iter().rev().filter(|&&child| is_new(child)) {
                if let Some(sibling) = next.replace(child)
                    && (waiting.len() < MOST_WAITING
                        || (self.is_thorough && waiting.try_reserve(1).is_ok()))
                {
                    waiting.push(sibling);
                }
            }
        }
        self.old_words = old_words;
    }
}
