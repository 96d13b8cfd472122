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
        let Census { heap, seen, waiting, old_words } = self;
        *old_words += count_from(root, heap, seen, waiting);
    }
}

fn count_from<'m>(
    root: Ref<'m>,
    heap: &Heap,
    seen: &mut [u64],
    waiting: &mut Vec<Ref<'m>>,
) -> usize {
    let mut is_new = |value: Ref| {
        heap.number(value.word()).is_some_and(|number| {
            let (word, bit) = (&mut seen[number / 64], 1 << (number % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        })
    };
    let mut old_words = 0;
    let mut next = Some(root).filter(|&root| is_new(root));
    while let Some(object) = next.take().or_else(|| waiting.pop()) {
        let (words, children) = match object.view() {
            View::Cons(parts) | View::Pair(parts) => (2, &parts[..]),
            View::Partial(parts) => (super::PARTIAL_WORDS, &parts[..]),
            View::Closure(_, captures) => (1 + captures.len(), captures),
            View::Big(_, limbs) => (2 + limbs.len(), &[][..]),
            _ => continue,
        };
        old_words += if heap.is_old(object.word()) { words } else { 0 };
        // Heads before tails, so that a long list never waits.
        for &child in children.iter().rev().filter(|&&child| is_new(child)) {
            waiting.extend(next.replace(child).filter(|_| waiting.len() < MOST_WAITING));
        }
    }
    old_words
}
