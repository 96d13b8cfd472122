//! The frames of a machine. A frame is a return address followed by registers, and starts inside
//! its caller's, at the call's window.
//!
//! Frames that a collection has seen hold only old values until they run again. To skip them, some
//! return addresses are swapped for a *stack watermark*, an address that hands the return to the
//! stepper. The lowest frame of a run, at its *floor*, returns to a watermark too. A callback's floor
//! lies above the frames of the run that waits for it.

use super::descriptor::CallSite;
use super::region::Region;
use super::word::Word;
use ouro_fallible::OutOfMemory;

/// The index of the first frame's registers.
pub(crate) const BOTTOM: usize = 1;

const FRAMES_PER_WATERMARK: usize = 128;
/// Up to this size, all of a stack is open at once.
const ALWAYS_OPEN_WORDS: usize = 1 << 14;

#[derive(Debug)]
pub(crate) struct Stack {
    region: Region,
    /// The words that frames may use without asking. It is raised in small steps, which tells how
    /// deep a program goes at no cost to its calls.
    open: usize,
    /// The most that `open` has been: no page past this is in memory.
    touched: usize,
    /// The lowest frame of the innermost run.
    floor: usize,
    /// The return address that stands for a watermark.
    watermark: Word,
    /// The frames that return to a watermark, lowest first, with their true return addresses.
    marked: Vec<(usize, Word)>,
}

impl Stack {
    pub fn new(words: usize, watermark: Word) -> Result<Stack, OutOfMemory> {
        let region = Region::new(words)?;
        let marked = Vec::new();
        Ok(Stack { region, open: words, touched: words, floor: BOTTOM, watermark, marked })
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
    pub fn open(&self) -> usize {
        self.open
    }

    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.floor
    }

    /// Makes the run that starts at `floor` the innermost. Any above it must have been unwound.
    #[inline]
    pub fn set_floor(&mut self, floor: usize) {
        self.floor = floor;
        self.region.words_mut()[floor - 1] = self.watermark;
    }

    pub fn touched(&self) -> usize {
        self.touched
    }

    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        self.region.words()
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [Word] {
        self.region.words_mut()
    }

    /// Opens the first `words`, which must exist, and a few more; and closes the rest.
    pub fn open_to(&mut self, words: usize) {
        self.open = (words + words / 32).max(ALWAYS_OPEN_WORDS).min(self.len());
        self.touched = self.touched.max(self.open);
    }

    pub fn resize(&mut self, words: usize) -> Result<(), OutOfMemory> {
        self.region.resize(words)?;
        (self.open, self.touched) = (self.open.min(words), self.touched.min(words));
        if self.marked.is_empty() {
            self.marked = Vec::new();
        }
        Ok(())
    }

    /// A stack of the same size, with a copy of the first `used` words.
    pub fn try_clone(&self, used: usize) -> Result<Stack, OutOfMemory> {
        let region = self.region.copy(self.len(), used.min(self.len()))?;
        let mut marked = Vec::new();
        marked.try_reserve_exact(self.marked.len())?;
        marked.extend(&self.marked);
        Ok(Stack { region, marked, touched: self.open, ..*self })
    }

    /// Moves into the pages of a longer stack, with the first `used` words. The other is left with
    /// its first `kept`. On failure nothing changes.
    pub fn take_pages(
        &mut self,
        used: usize,
        longer: &mut Stack,
        kept: usize,
    ) -> Result<(), OutOfMemory> {
        let rest = longer.region.copy(kept, kept)?;
        let mut pages = std::mem::replace(&mut longer.region, rest);
        pages.words_mut()[..used].copy_from_slice(&self.words()[..used]);
        (self.region, self.touched) = (pages, self.touched.max(longer.touched));
        (longer.open, longer.touched) = (longer.open.min(kept), longer.touched.min(kept));
        Ok(())
    }

    /// Forgets every frame above the floor.
    #[inline]
    pub fn unwind(&mut self) {
        while self.marked.pop_if(|marked| marked.0 > self.floor).is_some() {}
        self.set_floor(self.floor);
    }

    /// The call that the top frame, which is returning, was made by; none at the floor.
    #[inline]
    pub fn pop_call_site(&mut self, frame: usize) -> Option<&CallSite> {
        let address = match self.marked.pop_if(|marked| marked.0 == frame) {
            Some((_, address)) => address,
            None => (frame != self.floor).then(|| self.words()[frame - 1])?,
        };
        // SAFETY: a frame that is not marked has its true return address below it.
        Some(unsafe { CallSite::named_by(address) })
    }

    /// The waiting frames from under `frame` down to its `floor`, each with its call.
    pub fn callers(
        &self,
        floor: usize,
        mut frame: usize,
    ) -> impl Iterator<Item = (usize, &CallSite)> + Clone {
        let mut marked = marked_up_to(&self.marked, frame);
        let (mut last_site, mut frame_words) = (std::ptr::null(), 0);
        std::iter::from_fn(move || {
            (frame != floor).then(|| {
                let site = call_site(self.words(), &mut marked, frame);
                // A deep stack repeats one call, so the next frame need not wait for two loads.
                if !std::ptr::eq(site, last_site) {
                    std::hint::cold_path();
                    (last_site, frame_words) = (site, site.frame_words());
                }
                frame -= frame_words;
                (frame, site)
            })
        })
    }

    /// The calls of [`Stack::callers`], each with how many frames in a row wait in it. A long row
    /// may come in parts.
    pub fn rows_of_callers(&self, mut frame: usize) -> impl Iterator<Item = (&CallSite, u64)> {
        let (words, mut marked) = (self.words(), marked_up_to(&self.marked, frame));
        std::iter::from_fn(move || {
            (frame != self.floor).then(|| {
                let (site, address) = (call_site(words, &mut marked, frame), words[frame - 1]);
                let mut frames = 1;
                frame -= site.frame_words();
                while address != self.watermark
                    && frame != self.floor
                    && words[frame - 1] == address
                {
                    (frame, frames) = (frame - site.frame_words(), frames + 1);
                }
                (site, frames)
            })
        })
    }

    /// Shows `visit` the call and the registers of each frame from under `frame` down to its `floor`.
    pub fn each_waiting(
        &mut self,
        floor: usize,
        mut frame: usize,
        mut visit: impl FnMut(&CallSite, &mut [Word]),
    ) {
        let (words, mut marked) = (self.region.words_mut(), marked_up_to(&self.marked, frame));
        while frame != floor {
            let site = call_site(words, &mut marked, frame);
            frame -= site.frame_words();
            visit(site, &mut words[frame..]);
        }
    }

    /// As [`Stack::each_waiting`], but only for frames that have run since the last time. `visit`
    /// must make their values old, and no frame above `frame` may be marked. Gives the lowest frame
    /// that it came to.
    #[inline]
    pub fn each_recent(
        &mut self,
        floor: usize,
        mut frame: usize,
        mut visit: impl FnMut(&CallSite, &mut [Word]),
    ) -> usize {
        let words = self.region.words_mut();
        let lowest = self.marked.last().map_or(floor, |last| last.0.max(floor));
        let older = self.marked.len();
        for count in 1usize.. {
            if frame == lowest {
                break;
            }
            let address = words[frame - 1];
            if count.is_multiple_of(FRAMES_PER_WATERMARK) && self.marked.try_reserve(1).is_ok() {
                self.marked.push((frame, address));
                words[frame - 1] = self.watermark;
            }
            // SAFETY: frames above the last marked one have their true return addresses.
            let site = unsafe { CallSite::named_by(address) };
            frame -= site.frame_words();
            visit(site, &mut words[frame..]);
        }
        self.marked[older..].reverse();
        lowest
    }
}

fn marked_up_to(marked: &[(usize, Word)], frame: usize) -> &[(usize, Word)] {
    &marked[..marked.partition_point(|marked| marked.0 <= frame)]
}

/// The call that made `frame`. `marked` are the marked frames that have not been passed.
#[inline]
fn call_site<'a>(words: &[Word], marked: &mut &[(usize, Word)], frame: usize) -> &'a CallSite {
    let address = match marked.split_last() {
        Some((&(at, address), lower)) if at == frame => {
            *marked = lower;
            address
        }
        _ => words[frame - 1],
    };
    // SAFETY: this is the frame's true return address, and a machine keeps its module alive.
    unsafe { CallSite::named_by(address) }
}
