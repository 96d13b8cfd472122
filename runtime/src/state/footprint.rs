//! The memory that a run has used, which lets a second run of it skip the work of growing.

use super::running::State;

/// The most of its stack and of its heap that a run has been seen to use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    stack_words: usize,
    heap_words: usize,
}

impl Footprint {
    #[inline]
    pub(crate) fn cover(&mut self, state: &State) {
        self.stack_words = self.stack_words.max(state.stack.touched());
        self.heap_words = self.heap_words.max(state.heap.held());
    }

    /// Readies `state` to repeat the run that `first` has made.
    pub(crate) fn prepare(self, state: &mut State, first: &mut State) {
        state.heap.expected_words = self.heap_words;
        // Without the memory for either of these, the stack grows as it would have.
        let (used, kept) = (state.stack_written().min(state.stack.len()), first.stack_in_use());
        if first.stack.len() > state.stack.len().max(2 * kept) {
            _ = state.stack.take_pages(used, &mut first.stack, kept);
        }
        if self.stack_words <= state.stack.len() || state.stack.resize(self.stack_words).is_ok() {
            state.stack.open_to(self.stack_words.max(state.stack.open()));
        }
    }
}
