//! A summary of any number of samples, in constant memory.

use crate::sample::Sample;

/// Any number of samples in constant memory: the first, the last, and the lowest and the highest
/// of each window of steps. Windows double in width as the run goes on.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The lowest and the highest sample of each window that has any, in order.
    windows: Vec<[Sample; 2]>,
    /// The base-2 logarithm of a window's width.
    scale: u32,
    /// The first and the last sample.
    ends: Option<[Sample; 2]>,
}

impl Outline {
    /// A figure has about this many columns of pixels.
    const MAX_WINDOWS: usize = 1024;

    /// An outline of no samples.
    pub fn new() -> Outline {
        Outline::default()
    }

    /// Adds a sample, whose step must be no earlier than the last one's.
    pub fn push(&mut self, sample: Sample) {
        self.ends.get_or_insert([sample; 2])[1] = sample;
        self.windows.push([sample; 2]);
        if let [.., earlier, later] = &mut self.windows[..]
            && merge(earlier, later, self.scale)
        {
            self.windows.pop();
        }
        while self.windows.len() > Self::MAX_WINDOWS {
            self.scale += 1;
            self.windows.dedup_by(|later, earlier| merge(earlier, later, self.scale));
        }
    }

    /// A distance for [`Sampler::set_every`](crate::Sampler::set_every) that puts several samples in each window, and costs
    /// little. It is odd, so as not to keep in step with a loop whose length is a power of two.
    pub fn spacing(&self) -> u64 {
        1 << self.scale.saturating_sub(3).min(12) | 1
    }

    /// The samples that it keeps, in order. There are at most 2,050.
    pub fn samples(&self) -> Vec<Sample> {
        let mut samples: Vec<_> =
            self.windows.iter().chain(&self.ends).flatten().copied().collect();
        samples.sort_by_key(|sample| sample.step);
        samples.dedup();
        samples
    }
}

/// Takes `later`'s extremes into `earlier`, if at this scale they are one window.
fn merge(earlier: &mut [Sample; 2], later: &[Sample; 2], scale: u32) -> bool {
    let window = |extremes: &[Sample; 2]| extremes[0].step.unbounded_shr(scale);
    let same = window(earlier) == window(later);
    if same && later[0].size < earlier[0].size {
        earlier[0] = later[0];
    }
    if same && later[1].size > earlier[1].size {
        earlier[1] = later[1];
    }
    same
}
