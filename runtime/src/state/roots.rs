//! The words from which all that is live can be reached.

use super::handles::Handles;
use super::names::NamedValues;
use super::position::Phase;
use super::running::State;
use super::suspended::{Suspended, SuspendedRun};
use crate::code::{Code, Pc};
use crate::memory::{BOTTOM, CallSite, Heap, Stack, Word};

/// The parts of a state that refer to the heap.
pub(super) struct Roots<'m> {
    code: &'m Code,
    stack: &'m mut Stack,
    host: Option<(&'m mut Handles, &'m mut NamedValues)>,
    loose: [&'m mut Word; 2],
    suspended: &'m mut Suspended,
    /// The running frame and its position, unless the run is over.
    running: Option<(usize, Pc)>,
}

impl State {
    pub(super) fn heap_and_roots(&mut self) -> (&mut Heap, Roots<'_>) {
        let State { code, stack, heap, handles, names, suspended, last, unheld, at, .. } = self;
        let running = (!matches!(at.phase, Phase::Finished(_))).then_some((at.frame, at.pc));
        let (host, loose) = (Some((handles, names)), [last, unheld]);
        (heap, Roots { code, stack, host, loose, suspended, running })
    }
}

impl Roots<'_> {
    /// Leaves out the host's values, which a collection must not do.
    pub fn without_handles(self) -> Self {
        Roots { host: None, ..self }
    }

    /// Visits each root once; if `all` is false, leaves out frames that hold only old values. Tells
    /// about how many words it searched.
    #[inline]
    pub fn each(self, all: bool, mut visit: impl FnMut(&mut Word)) -> usize {
        let Roots { code, stack, host, loose, suspended, running } = self;
        loose.into_iter().for_each(&mut visit);
        let mut searched = host.map_or(0, |(handles, names)| {
            handles.words_mut().chain(names.words_mut()).map(&mut visit).count()
        });
        // The host can set the store under any number of frames, so it is visited apart from them.
        let store = BOTTOM..BOTTOM + code.program().store.len();
        stack.words_mut()[store.clone()].iter_mut().for_each(&mut visit);
        let above_store = stack.start().wrapping_add(store.end);
        let mut visit = |word: &mut Word| {
            if &raw mut *word >= above_store {
                visit(word);
            }
        };
        // Outermost first, since watermarks are listed from the bottom up.
        let outer = if all { suspended.runs() } else { suspended.take_recent() };
        let outer = outer.iter().map(|&SuspendedRun { floor, frame, pc, .. }| (floor, frame, pc));
        for (floor, frame, pc) in outer.chain(running.map(|(frame, pc)| (stack.floor(), frame, pc)))
        {
            code.live_in(pc, |register| {
                searched += 1;
                visit(&mut stack.words_mut()[frame + register.index()]);
            });
            let visit_frame = |site: &CallSite, registers: &mut [Word]| {
                code.stack_map(site, |register| visit(&mut registers[register.index()]));
            };
            let lowest = if all {
                stack.each_waiting(floor, frame, visit_frame);
                floor
            } else {
                stack.each_recent(floor, frame, visit_frame)
            };
            searched += frame - lowest;
        }
        searched + store.len()
    }
}
