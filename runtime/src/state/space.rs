//! Sharing the memory limit between the stack, the heap and the host's handles.

use super::handles::{Handles, Value};
use super::position::Phase;
use super::running::{State, least_stack, new_interrupt_flag};
use crate::memory::{MarkPass, Object, Ref, WORD, Word};
use ouro_fallible::{OutOfMemory, probe};
use std::collections::VecDeque;

/// A stack doubles up to this size, and then grows by halves.
const SMALL_STACK_WORDS: usize = 1 << 20;
/// One instruction may use this much whatever the limit.
const SCRATCH_BYTES: u64 = 1 << 20;

impl State {
    /// The words that the stack, the heap and the handles have in memory.
    pub fn resident_words(&self) -> usize {
        self.stack.touched() + self.heap.held() + self.host_words()
    }

    fn host_words(&self) -> usize {
        self.handles.counted_words()
            + self.names.words
            + self.foreign.words
            + self.suspended.words()
    }

    /// The most that [`State::resident_words`] has been, counting the collector's copies.
    pub fn peak_resident_words(&self) -> usize {
        self.resident_words().max(self.peak_words)
    }

    /// A state that goes its own way, with the named values but no handles, and an interrupt flag of its own.
    pub fn try_clone(&self) -> Result<State, OutOfMemory> {
        let (heap, relocate) = self.heap.try_clone()?;
        let mut inputs = VecDeque::new();
        inputs.try_reserve_exact(self.inputs.len())?;
        let (stack, interrupt) =
            (self.stack.try_clone(self.stack_written())?, new_interrupt_flag()?);
        probe(State::bytes_to_clone(self.inputs.iter()))?;
        inputs.extend(self.inputs.iter().cloned());
        let (code, handles, foreign) =
            (self.code.clone(), Handles::new(), self.foreign.try_clone()?);
        let (names, suspended) = (self.names.try_clone()?, self.suspended.try_clone()?);
        let mut copy = State {
            code,
            stack,
            heap,
            handles,
            names,
            suspended,
            inputs,
            interrupt,
            foreign,
            ..*self
        };
        copy.heap_and_roots().1.each(true, relocate);
        Ok(copy)
    }

    /// About what cloning these integers allocates, which cannot be refused.
    pub fn bytes_to_clone<'a>(integers: impl Iterator<Item = &'a dashu_int::IBig>) -> usize {
        let limbs = integers.map(|integer| integer.as_sign_words().1.len());
        2 * WORD * limbs.filter(|&limbs| limbs > 2).sum::<usize>()
    }

    /// The highest index at which a frame can start.
    #[inline(always)]
    pub fn last_frame(&self) -> usize {
        self.stack.open() - self.code.largest_frame
    }

    pub(super) fn stack_in_use(&self) -> usize {
        least_stack(&self.code).max(self.at.frame + self.code.largest_frame)
    }

    /// Where the words that hold anything end. A small file can ask for much room beyond them.
    pub fn stack_written(&self) -> usize {
        match self.at.phase {
            Phase::Finished(_) => self.stack.floor() + self.code.program().store.len(),
            _ => self.at.frame + self.code.verified.height(self.at.pc.0) as usize,
        }
    }

    /// The words that the stack and the heap may have.
    fn limit(&self) -> usize {
        let words = (self.settings.max_memory / WORD as u64) as usize;
        words.saturating_sub(self.host_words())
    }

    pub fn is_over_limit(&self) -> bool {
        least_stack(&self.code) > self.limit()
    }

    fn heap_budget(&self) -> usize {
        self.limit().saturating_sub(self.stack.len())
    }

    /// Makes sure that an object of `words` can be allocated. It may move every value.
    #[inline(always)]
    pub fn make_room(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if self.heap.has_room(words) { Ok(()) } else { self.collect_for(words) }
    }

    #[cold]
    fn collect_for(&mut self, words: usize) -> Result<(), OutOfMemory> {
        let budget = self.heap_budget();
        if self.heap.wants_full_collection(budget) && self.heap.wants_mark_pass(budget) {
            let live = self.count_live_old_words(usize::MAX);
            self.heap.note_live(live, self.at.frame);
        }
        let full = self.heap.wants_full_collection(budget);
        let collects = self.heap.young > 0;
        if collects {
            self.collect(full)?;
        }
        if !self.heap.can_go_on(words, self.heap_budget(), full) {
            if !(collects && full) {
                self.collect(true)?;
            }
            self.trim_stack(0);
            if !self.heap.tolerates(words, self.heap_budget()) {
                // Else every retry could fill the emptied nursery, and so pass any limit.
                self.heap.young_limit = 0;
                return Err(OutOfMemory::Limit);
            }
        }
        self.heap.fit_nursery(words, self.heap_budget())
    }

    /// The words of the old objects that are live, counted until they pass `enough`. It may be
    /// too low.
    pub(super) fn count_live_old_words(&mut self, enough: usize) -> usize {
        let (heap, roots) = self.heap_and_roots();
        let Some(mut pass) = MarkPass::new(heap, enough) else { return 0 };
        // SAFETY: roots are valid values, and nothing moves while the heap is borrowed.
        roots.each(true, |root| pass.mark(unsafe { Ref::new(*root) }));
        pass.old_words
    }

    /// The words of both generations that the program itself can reach.
    pub fn count_live_words(&mut self) -> Option<usize> {
        let (heap, roots) = self.heap_and_roots();
        let mut pass = MarkPass::new(heap, usize::MAX)?;
        pass.is_thorough = true;
        // SAFETY: roots are valid values, and nothing moves while the heap is borrowed.
        roots.without_handles().each(true, |root| pass.mark(unsafe { Ref::new(*root) }));
        Some(pass.old_words + pass.young_words)
    }

    pub fn collect(&mut self, full: bool) -> Result<(), OutOfMemory> {
        let depth = self.at.frame;
        let (heap, roots) = self.heap_and_roots();
        // SAFETY: the roots are the registers in use, by the verified liveness, and the machine's
        // other words; frames under a watermark hold only old values.
        let held = unsafe {
            heap.collect(full, depth, |collector| roots.each(full, |root| collector.keep(root)))?
        };
        self.peak_words = self.peak_words.max(held + self.stack.touched() + self.host_words());
        Ok(())
    }

    /// Gives back all of the stack but `words`, and what is in use.
    pub(super) fn trim_stack(&mut self, words: usize) {
        self.peak_words = self.peak_resident_words();
        let enough = words.max(self.stack_in_use() + self.stack_in_use() / 16);
        if enough < self.stack.len() {
            // A failure leaves the stack as it is, which is no harm.
            let _ = self.stack.resize(enough);
        }
    }

    /// Makes room for a frame at `frame`. It may move every value.
    #[cold]
    pub fn grow_stack(&mut self, frame: usize) -> Result<(), OutOfMemory> {
        let needed = frame + self.code.largest_frame;
        if needed > self.stack.len() {
            self.lengthen_stack(needed)?;
        }
        self.stack.open_to(needed);
        Ok(())
    }

    fn lengthen_stack(&mut self, needed: usize) -> Result<(), OutOfMemory> {
        let current = self.stack.len();
        let wanted = needed.max(current + current.min(SMALL_STACK_WORDS).max(current / 2));
        let available = |state: &State| state.limit().saturating_sub(state.heap.committed());
        if available(self) < wanted && self.heap.held() > 0 {
            self.collect(true)?;
        }
        if available(self) < needed {
            return Err(OutOfMemory::Limit);
        }
        self.stack.resize(wanted.min(available(self)))
    }

    /// Makes sure that `words` outside the stack and the heap are within the limit.
    pub fn make_working_space(&mut self, words: usize) -> Result<(), OutOfMemory> {
        let fits = |state: &State| state.heap.held() + words <= state.heap_budget();
        if !fits(self) {
            self.shrink()?;
        }
        if fits(self) { Ok(()) } else { Err(OutOfMemory::Limit) }
    }

    /// Lets go of all garbage and spare stack. It may move every value.
    pub fn shrink(&mut self) -> Result<(), OutOfMemory> {
        self.collect(true)?;
        self.trim_stack(0);
        self.handles.trim();
        Ok(())
    }

    /// The bytes that one instruction may use while it lasts: the room for the collector's copy,
    /// and some leeway.
    pub fn room_for_scratch(&self) -> u64 {
        let limit = self.settings.max_memory;
        let resident = (self.resident_words() * WORD) as u64;
        limit.saturating_add(limit / 8 + SCRATCH_BYTES).saturating_sub(resident)
    }

    /// A value as the host's. It may move every value.
    #[inline]
    pub fn hold(&mut self, mut word: Word) -> Result<Value, OutOfMemory> {
        if !word.is_portable() && self.handles.spare() == 0 {
            self.unheld = word;
            let grown = self.grow_handles();
            word = std::mem::replace(&mut self.unheld, Word::ZERO);
            grown?;
        }
        self.handles.hold(word)
    }

    /// Makes sure that two values can be held without moving any. It may move every value.
    #[inline]
    pub fn make_room_for_two_handles(&mut self) -> Result<(), OutOfMemory> {
        if self.handles.spare() < 2 { self.grow_handles() } else { Ok(()) }
    }

    /// The words of the limit that nothing has a claim on.
    fn unclaimed(&self) -> usize {
        self.heap_budget().saturating_sub(self.heap.committed())
    }

    /// Makes sure that the host's tables can grow by `words` for good. It may move every value.
    #[inline]
    pub fn claim(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if words > 0 && words > self.unclaimed() {
            self.shrink()?;
            if words > self.unclaimed() {
                return Err(OutOfMemory::Limit);
            }
        }
        Ok(())
    }

    #[cold]
    fn grow_handles(&mut self) -> Result<(), OutOfMemory> {
        if self.handles.growth_within(self.unclaimed()).is_none() {
            self.shrink()?;
        }
        let slots = self.handles.growth_within(self.unclaimed()).ok_or(OutOfMemory::Limit)?;
        self.handles.grow(slots)
    }

    /// Makes an object. It may move every value, so the object must hold none from the heap.
    pub fn allocate_leaf(&mut self, object: Object) -> Result<Word, OutOfMemory> {
        self.make_room(object.words())?;
        Ok(self.heap.allocate(object))
    }
}
