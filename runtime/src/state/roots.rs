//! The words from which all that is live can be reached.

use super::handles::Handles;
use super::position::Phase;
use super::running::State;
use crate::code::{Code, Pc};
use crate::memory::{BOTTOM, CallSite, Heap, Stack, Word};

/// The parts of a state that refer to the heap.
pub(super) struct Roots<'m> {
    code: &'m Code,
    stack: &'m mut Stack,
    handles: Option<&'m mut Handles>,
    loose: [&'m mut Word; 2],
    /// The running frame and its position, unless the run is over.
    running: Option<(usize, Pc)>,
}

impl State {
    pub(super) fn heap_and_roots(&mut self) -> (&mut Heap, Roots<'_>) {
        let State { code, stack, heap, handles, last, unheld, at, .. } = self;
        let running = (!matches!(at.phase, Phase::Finished(_))).then_some((at.frame, at.pc));
        (heap, Roots { code, stack, handles: Some(handles), loose: [last, unheld], running })
    }
}

impl Roots<'_> {
    /// Leaves out the host's values, which a collection must not do.
    pub fn without_handles(self) -> Self {
        Roots { handles: None, ..self }
    }

    /// Visits each root once; if `all` is false, leaves out frames that hold only old values. Tells
    /// about how many words it searched.
    #[inline]
    pub fn each(self, all: bool, mut visit: impl FnMut(&mut Word)) -> usize {
        let Roots { code, stack, handles, loose, running } = self;
        loose.into_iter().for_each(&mut visit);
        let held = handles.map_or(0, |handles| handles.words_mut().map(&mut visit).count());
        // The host can set the store under any number of frames, so it is visited apart from them.
        let store = BOTTOM..BOTTOM + code.program().store.len();
        stack.words_mut()[store.clone()].iter_mut().for_each(&mut visit);
        let Some((frame, pc)) = running else { return held + store.len() };
        let above_store = stack.start().wrapping_add(store.end);
        let mut visit = |word: &mut Word| {
            if &raw mut *word >= above_store {
                visit(word);
            }
        };
        let mut in_use = 0;
        code.live_in(pc, |register| {
            in_use += 1;
            visit(&mut stack.words_mut()[frame + register.index()]);
        });
        let visit_frame = |site: &CallSite, registers: &mut [Word]| {
            code.stack_map(site, |register| visit(&mut registers[register.index()]));
        };
        let lowest = if all {
            stack.each_waiting(frame, visit_frame);
            BOTTOM
        } else {
            stack.each_recent(frame, visit_frame)
        };
        held + store.len() + in_use + frame - lowest
    }
}
