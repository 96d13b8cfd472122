//! The runs that wait in an `extern` while the host calls back.

use crate::code::Pc;
use crate::memory::WORD;
use ouro_fallible::OutOfMemory;

const RUN_WORDS: usize = size_of::<SuspendedRun>() / WORD;
/// A list of up to this many runs is kept when it is empty.
const KEPT_RUNS: usize = 16;

/// Where a run stands. Its frames stay on the stack, from `floor` up to `frame`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SuspendedRun {
    pub floor: usize,
    pub frame: usize,
    /// The `host` instruction.
    pub pc: Pc,
    pub base: i64,
}

#[derive(Default)]
pub(crate) struct Suspended {
    /// Outermost first.
    runs: Vec<SuspendedRun>,
    /// So many of them have been through a collection, and hold only old values.
    old: usize,
}

impl Suspended {
    #[inline]
    pub fn runs(&self) -> &[SuspendedRun] {
        &self.runs
    }

    /// The runs that may hold young values, which the caller must make old.
    pub(super) fn take_recent(&mut self) -> &[SuspendedRun] {
        &self.runs[std::mem::replace(&mut self.old, self.runs.len())..]
    }

    /// What it counts against the memory limit.
    #[inline]
    pub(super) fn words(&self) -> usize {
        self.runs.capacity() * RUN_WORDS
    }

    /// The words that making room for one more run would add.
    #[inline]
    pub(super) fn growth_words(&self) -> usize {
        self.growth() * RUN_WORDS
    }

    #[inline]
    fn growth(&self) -> usize {
        if self.runs.len() < self.runs.capacity() { 0 } else { 2 + self.runs.len() / 2 }
    }

    /// Makes room for one more run, whatever the limit.
    #[inline]
    pub(super) fn reserve(&mut self) -> Result<(), OutOfMemory> {
        Ok(self.runs.try_reserve_exact(self.growth())?)
    }

    #[inline]
    pub(super) fn push(&mut self, run: SuspendedRun) -> Result<(), OutOfMemory> {
        self.reserve()?;
        self.runs.push(run);
        Ok(())
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<SuspendedRun> {
        let run = self.runs.pop();
        self.old = self.old.min(self.runs.len());
        if self.runs.is_empty() && self.runs.capacity() > KEPT_RUNS {
            self.runs = Vec::new();
        }
        run
    }

    pub(super) fn try_clone(&self) -> Result<Suspended, OutOfMemory> {
        let mut runs = Vec::new();
        runs.try_reserve_exact(self.runs.len())?;
        runs.extend(&self.runs);
        Ok(Suspended { runs, old: self.old })
    }
}
