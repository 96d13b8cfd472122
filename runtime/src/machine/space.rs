//! Sharing the memory limit between the stack and the heap, and finding the collector's roots.

use super::store::OTHER_VARIABLE_BYTES;
use super::{Handles, Machine, Phase, new_interrupt_flag};
use crate::Error;
use crate::memory::{BOTTOM, Census, Collector, OutOfMemory, Ref, Stack, WORD, Word, probe};
use crate::module::Linked;
use std::collections::VecDeque;

/// Room for a few frames, so that a shallow program never grows its stack.
const SPARE_STACK_WORDS: usize = 48;
/// A stack doubles up to this size, and then grows by halves.
const SMALL_STACK_WORDS: usize = 1 << 20;
/// A comparison may use this much whatever the limit.
const COMPARISON_BYTES: u64 = 1 << 20;

pub(super) fn least_stack(linked: &Linked) -> usize {
    BOTTOM + linked.first_frame + linked.largest_frame + SPARE_STACK_WORDS
}

/// The parts of a machine that refer to the heap.
struct Roots<'m> {
    linked: &'m Linked,
    stack: &'m mut Stack,
    handles: &'m mut Handles,
    last: &'m mut Word,
    /// The running frame and its position, unless the run is over.
    running: Option<(usize, u32)>,
}

impl Roots<'_> {
    /// Visits each root once; if `all` is false, leaves out frames that hold only old values. Tells
    /// about how many words it searched.
    #[inline]
    fn each(self, all: bool, mut visit: impl FnMut(&mut Word)) -> usize {
        let Roots { linked, stack, handles, last, running } = self;
        visit(last);
        let held = handles.words_mut().map(&mut visit).count();
        // The host can set the store under any number of frames, so it is visited apart from them.
        let store = BOTTOM..BOTTOM + linked.program().store.len();
        stack.words_mut()[store.clone()].iter_mut().for_each(&mut visit);
        let Some((frame, pc)) = running else { return held + store.len() };
        let above_store = stack.start().wrapping_add(store.end);
        let mut visit = |word: &mut Word| {
            if &raw mut *word >= above_store {
                visit(word);
            }
        };
        let mut in_use = 0;
        linked.arriving(pc, |register| {
            in_use += 1;
            visit(&mut stack.words_mut()[frame + register as usize]);
        });
        let lowest = if all {
            stack.each_waiting(linked, frame, visit);
            BOTTOM
        } else {
            stack.each_recent(linked, frame, visit)
        };
        held + store.len() + in_use + frame - lowest
    }
}

impl Machine {
    /// The bytes that the stack and the heap hold now.
    pub fn memory(&self) -> u64 {
        ((self.stack.len() + self.heap.held()) * WORD) as u64
    }

    /// The most that [`Machine::memory`] has been, counting the collector's copies.
    pub fn peak_memory(&self) -> u64 {
        self.memory().max((self.peak_words * WORD) as u64)
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.heap.collections
    }

    /// A machine in the same state, which goes its own way. The values and the
    /// [`Interrupter`](crate::Interrupter)s of this one do not apply to it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn try_clone(&self) -> Result<Machine, Error> {
        let (heap, relocate) = self.heap.try_clone()?;
        let mut inputs = VecDeque::new();
        inputs.try_reserve_exact(self.inputs.len())?;
        let (stack, interrupt) =
            (self.stack.try_clone(self.stack_written())?, new_interrupt_flag()?);
        probe(self.host_state_bytes())?;
        inputs.extend(self.inputs.iter().cloned());
        let mut copy = Machine {
            module: self.module.clone(),
            linked: self.linked.clone(),
            stack,
            heap,
            handles: Handles::new(),
            inputs,
            other_variables: self.other_variables.clone(),
            failure: self.failure.clone(),
            interrupt,
            ..*self
        };
        copy.split().1.each(true, relocate);
        Ok(copy)
    }

    /// About what cloning the queued integers, the other variables and the failure allocates.
    fn host_state_bytes(&self) -> usize {
        let integers = self.inputs.iter().chain(self.other_variables.values());
        let limbs =
            integers.map(|integer| integer.as_sign_words().1.len()).filter(|&limbs| limbs > 2);
        let names = self.other_variables.keys().map(|name| name.len() + OTHER_VARIABLE_BYTES);
        2 * WORD * limbs.sum::<usize>() + names.sum::<usize>() + self.failure.len()
    }

    fn split(&mut self) -> (&mut crate::memory::Heap, Roots<'_>) {
        let Machine { linked, stack, heap, handles, last, at, .. } = self;
        let running = (!matches!(at.phase, Phase::Finished(_))).then_some((at.frame, at.pc));
        (heap, Roots { linked, stack, handles, last, running })
    }

    /// The highest index at which a frame can start.
    #[inline(always)]
    pub(super) fn last_frame(&self) -> usize {
        self.stack.len() - self.linked.largest_frame
    }

    fn stack_in_use(&self) -> usize {
        least_stack(&self.linked).max(self.at.frame + self.linked.largest_frame)
    }

    /// Where the words that hold anything end. A small file can ask for much room beyond them.
    fn stack_written(&self) -> usize {
        match self.at.phase {
            Phase::Finished(_) => BOTTOM + self.linked.program().store.len(),
            _ => self.at.frame + self.linked.verified.height(self.at.pc) as usize,
        }
    }

    fn limit(&self) -> usize {
        (self.settings.max_memory / WORD as u64) as usize
    }

    pub(super) fn is_over_limit(&self) -> bool {
        least_stack(&self.linked) > self.limit()
    }

    fn heap_budget(&self) -> usize {
        self.limit().saturating_sub(self.stack.len())
    }

    /// Makes sure that an object of `words` can be allocated. It may move every value.
    #[inline(always)]
    pub(super) fn make_room(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if self.heap.has_room(words) { Ok(()) } else { self.collect_for(words) }
    }

    #[cold]
    fn collect_for(&mut self, words: usize) -> Result<(), OutOfMemory> {
        let budget = self.heap_budget();
        if self.heap.wants_full_collection(budget) && self.heap.wants_census(budget) {
            let live = self.count_live_old_words();
            self.heap.note_census(live, self.at.frame);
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
            self.trim_stack();
            if !self.heap.tolerates(words, self.heap_budget()) {
                // Else every retry could fill the emptied nursery, and so pass any limit.
                self.heap.young_limit = 0;
                return Err(OutOfMemory::Limit);
            }
        }
        self.heap.fit_nursery(words, self.heap_budget())
    }

    fn count_live_old_words(&mut self) -> usize {
        let (heap, roots) = self.split();
        let Some(mut census) = Census::new(heap) else { return 0 };
        // SAFETY: roots are valid values, and nothing moves while the heap is borrowed.
        roots.each(true, |root| census.count(unsafe { Ref::new(*root) }));
        census.old_words
    }

    pub(super) fn collect(&mut self, full: bool) -> Result<(), OutOfMemory> {
        let depth = self.at.frame;
        let (heap, roots) = self.split();
        // SAFETY: the roots are the registers in use, by the verified liveness, and the machine's
        // other words; frames under a barrier hold only old values.
        let held = unsafe {
            heap.collect(full, depth, |collector: &mut Collector| {
                roots.each(full, |root| collector.keep(root))
            })?
        };
        self.peak_words = self.peak_words.max(held + self.stack.len());
        Ok(())
    }

    /// Gives back the stack that an earlier, deeper recursion left behind.
    fn trim_stack(&mut self) {
        self.peak_words = self.peak_memory() as usize / WORD;
        let enough = self.stack_in_use() + self.stack_in_use() / 16;
        if enough < self.stack.len() {
            // A failure leaves the stack as it is, which is no harm.
            let _ = self.stack.resize(enough);
        }
    }

    /// Makes room for a frame at `frame`. It may move every value.
    #[cold]
    pub(super) fn grow_stack(&mut self, frame: usize) -> Result<(), OutOfMemory> {
        let (current, needed) = (self.stack.len(), frame + self.linked.largest_frame);
        let wanted = needed.max(current + current.min(SMALL_STACK_WORDS).max(current / 2));
        let available =
            |machine: &Machine| machine.limit().saturating_sub(machine.heap.committed());
        if available(self) < wanted && self.heap.held() > 0 {
            self.collect(true)?;
        }
        if available(self) < needed {
            return Err(OutOfMemory::Limit);
        }
        self.stack.resize(wanted.min(available(self)))
    }

    /// Makes sure that `words` outside the stack and the heap are within the limit.
    pub(super) fn make_working_space(&mut self, words: usize) -> Result<(), OutOfMemory> {
        let fits = |machine: &Machine| machine.heap.held() + words <= machine.heap_budget();
        if !fits(self) {
            self.shrink()?;
        }
        if fits(self) { Ok(()) } else { Err(OutOfMemory::Limit) }
    }

    /// Lets go of all garbage and spare stack. It may move every value.
    pub(super) fn shrink(&mut self) -> Result<(), OutOfMemory> {
        self.collect(true)?;
        self.trim_stack();
        Ok(())
    }

    /// The bytes that a comparison may use: the room for the collector's copy, and some leeway.
    pub(super) fn room_to_compare(&self) -> u64 {
        let limit = self.settings.max_memory;
        limit.saturating_add(limit / 8 + COMPARISON_BYTES).saturating_sub(self.memory())
    }

    /// Whether a word is a value that this machine may read.
    #[cfg(feature = "checked")]
    pub(crate) fn holds(&self, word: Word) -> bool {
        let (code, object) = (&self.linked.code, word.object().cast_const());
        word.is_immediate()
            || self.heap.number(word).is_some()
            || code.big_constants.as_ptr_range().contains(&object)
            || code.ops.as_ptr_range().contains(&object.cast())
    }

    #[cfg(feature = "checked")]
    pub(super) fn bounds(&self) -> crate::threaded::Bounds {
        crate::threaded::Bounds {
            machine: self,
            ops: self.linked.code.ops.as_ptr_range(),
            stack: self.stack.start()..self.stack.start().wrapping_add(self.stack.len()),
            nursery: self.heap.nursery_range(),
        }
    }
}
