//! The frames of a machine. A frame is a return address followed by registers, and starts inside
//! its caller's, at the call's window.
//!
//! Frames that a collection has seen hold only old values until they run again. To skip them, some
//! return addresses are swapped for a *barrier*, an operation that leaves threaded code. The bottom
//! frame returns to a barrier too.

use super::Word;
use super::region::Region;
use crate::module::Linked;
use ouro_fallible::OutOfMemory;

/// The index of the first frame's registers.
pub(crate) const BOTTOM: usize = 1;

const FRAMES_PER_BARRIER: usize = 128;

#[derive(Debug)]
pub(crate) struct Stack {
    region: Region,
    /// The frames that return to a barrier, lowest first, with their true return addresses.
    barriers: Vec<(usize, Word)>,
}

impl Stack {
    pub fn new(words: usize) -> Result<Stack, OutOfMemory> {
        Ok(Stack { region: Region::new(words)?, barriers: Vec::new() })
    }

    #[inline(always)]
    pub fn start(&self) -> *mut Word {
        self.region.start()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.region.len()
    }

    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        self.region.words()
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [Word] {
        self.region.words_mut()
    }

    pub fn resize(&mut self, words: usize) -> Result<(), OutOfMemory> {
        self.region.resize(words)
    }

    pub fn try_clone(&self, used: usize) -> Result<Stack, OutOfMemory> {
        let region = self.region.copy(self.len(), used.min(self.len()))?;
        let mut barriers = Vec::new();
        barriers.try_reserve_exact(self.barriers.len())?;
        barriers.extend(&self.barriers);
        Ok(Stack { region, barriers })
    }

    /// Forgets every frame but the bottom one.
    #[inline]
    pub fn unwind(&mut self, code: &Linked) {
        self.barriers.clear();
        self.words_mut()[BOTTOM - 1] = code.barrier();
    }

    /// The true return address of the top frame, which is returning; none for the bottom one.
    #[inline]
    pub fn pop_return_address(&mut self, frame: usize) -> Option<Word> {
        match self.barriers.pop_if(|barrier| barrier.0 == frame) {
            Some((_, address)) => Some(address),
            None => (frame != BOTTOM).then(|| self.words()[frame - 1]),
        }
    }

    /// The waiting frames under `frame`, top first, each with the position of its call.
    pub fn callers<'a>(
        &'a self,
        code: &'a Linked,
        mut frame: usize,
    ) -> impl Iterator<Item = (usize, u32)> + Clone + 'a {
        let mut barriers = &self.barriers[..];
        std::iter::from_fn(move || {
            (frame != BOTTOM).then(|| {
                let (caller, pc) = caller(self.words(), &mut barriers, code, frame);
                frame = caller;
                (caller, pc)
            })
        })
    }

    /// Visits the values in use in the frames under `frame`.
    pub fn each_waiting(
        &mut self,
        code: &Linked,
        mut frame: usize,
        mut visit: impl FnMut(&mut Word),
    ) {
        let (words, mut barriers) = (self.region.words_mut(), &self.barriers[..]);
        while frame != BOTTOM {
            let pc;
            (frame, pc) = caller(words, &mut barriers, code, frame);
            code.waiting(pc, |register| visit(&mut words[frame + register as usize]));
        }
    }

    /// Visits the values that came into use in the frames under `frame` since the last time, which
    /// `visit` must make old. Gives the lowest frame that it came to.
    pub fn each_recent(
        &mut self,
        code: &Linked,
        mut frame: usize,
        mut visit: impl FnMut(&mut Word),
    ) -> usize {
        let words = self.region.words_mut();
        let (floor, older) =
            (self.barriers.last().map_or(BOTTOM, |last| last.0), self.barriers.len());
        for count in 1usize.. {
            if frame == floor {
                break;
            }
            let address = words[frame - 1];
            if count.is_multiple_of(FRAMES_PER_BARRIER) && self.barriers.try_reserve(1).is_ok() {
                self.barriers.push((frame, address));
                words[frame - 1] = code.barrier();
            }
            let (pc, site) = code.call_before(address);
            frame -= site.frame_words();
            code.waiting(pc, |register| visit(&mut words[frame + register as usize]));
        }
        self.barriers[older..].reverse();
        floor
    }
}

/// The caller of `frame` and the position of its call. `barriers` are those not yet passed.
#[inline]
fn caller(
    words: &[Word],
    barriers: &mut &[(usize, Word)],
    code: &Linked,
    frame: usize,
) -> (usize, u32) {
    let address = match barriers.split_last() {
        Some((&(at, address), lower)) if at == frame => {
            *barriers = lower;
            address
        }
        _ => words[frame - 1],
    };
    let (pc, site) = code.call_before(address);
    (frame - site.frame_words(), pc)
}
