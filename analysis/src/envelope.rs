//! The exact maximum of a run's trace in each window of steps.

use crate::fit::{Line, rounded};
use crate::sample::Sample;
use ouro_fallible::TryPush;
use ouro_runtime::{Machine, stepping};

/// Each doubling of the steps has 2 to this power of windows.
const WINDOW_BITS: u32 = 9;

/// The sizes in a stretch of a run, which starts where the one before it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The steps spent at its end.
    pub step: u64,
    /// The lowest size at which the run was paused in it. The trace may go lower.
    pub low: u64,
    /// The exact maximum of the trace in it; if the trace has no entry there, the size.
    pub high: u64,
}

/// Windows that widen as the run goes on. They serve a logarithmic axis as they are, and merge into
/// even ones wherever the run ends.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    /// The step at which it began.
    origin: u64,
    windows: Vec<Window>,
    /// The step at which the open window ends.
    pub end: u64,
    /// Whether the last of `windows` is the open one.
    is_open: bool,
}

/// The width of the windows after so many steps.
pub(crate) fn width(elapsed: u64) -> u64 {
    1 << elapsed.max(1).ilog2().saturating_sub(WINDOW_BITS)
}

impl Envelope {
    pub fn new(origin: u64) -> Envelope {
        Envelope { origin, windows: Vec::new(), end: origin, is_open: false }
    }

    pub fn elapsed(&self, step: u64) -> u64 {
        step.wrapping_sub(self.origin)
    }

    /// Takes in the trace up to where the machine stands.
    #[inline]
    pub fn note(&mut self, machine: &Machine) {
        let Sample { step, size } = Sample::of(machine);
        let high = stepping::recent_peak(machine).max(size);
        match self.windows.last_mut() {
            Some(last) if self.is_open => {
                *last = Window { step, low: last.low.min(size), high: last.high.max(high) };
            }
            // The machine has not moved since that window closed.
            Some(last) if last.step == step => {}
            _ => {
                self.windows.try_push(Window { step, low: size, high });
                self.is_open = true;
            }
        }
    }

    /// Ends the open window, which must have been noted with the step at its end due.
    pub fn close(&mut self, machine: &mut Machine) {
        stepping::take_recent_peak(machine);
        self.end = machine.steps().wrapping_add(width(self.elapsed(machine.steps())));
        self.is_open = false;
    }

    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    fn length(&self) -> u64 {
        self.windows.last().map_or(0, |last| self.elapsed(last.step))
    }

    /// The maxima in windows that are all as wide as the latest.
    pub fn even(&self) -> Vec<Sample> {
        let width = width(self.length());
        let index = |window: &Window| self.elapsed(window.step).div_ceil(width);
        ouro_fallible::try_collect(self.windows.chunk_by(|a, b| index(a) == index(b)).map(|run| {
            let size = run.iter().fold(0, |size, window| window.high.max(size));
            Sample { step: run[run.len() - 1].step, size }
        }))
    }

    /// The slope of the peak so far against the steps, both as logarithms, in the second half.
    pub fn trend(&self) -> f64 {
        let peaks = self.windows.iter().scan(1, |peak, window| {
            *peak = window.high.max(*peak);
            Some((window.step, *peak))
        });
        let half = (self.length() / 2).max(1);
        let late = peaks.filter(|&(step, _)| self.elapsed(step) >= half);
        let logarithms = late.map(|(step, peak)| ((step as f64).ln(), (peak as f64).ln()));
        rounded(Line::through(logarithms).slope)
    }
}
