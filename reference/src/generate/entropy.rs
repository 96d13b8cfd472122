//! The source of a generator's decisions.

use crate::splitmix::SplitMix64;

/// Decisions drawn from a seed, or read from a fuzzer's bytes.
#[derive(Clone, Debug)]
pub struct Entropy<'a>(Source<'a>);

#[derive(Clone, Debug)]
enum Source<'a> {
    Seed(SplitMix64),
    Bytes(&'a [u8]),
}

impl<'a> Entropy<'a> {
    /// Endless decisions, the same for the same `seed`.
    pub fn from_seed(seed: u64) -> Self {
        Entropy(Source::Seed(SplitMix64(seed)))
    }

    /// Decisions of about a byte each. Once the bytes run out, each takes its first option.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Entropy(Source::Bytes(bytes))
    }

    /// A number from 0 up to, but not including, `bound`, which must be positive.
    pub fn below(&mut self, bound: usize) -> usize {
        let drawn = match &mut self.0 {
            Source::Seed(generator) => generator.draw(),
            Source::Bytes(bytes) => {
                let wanted = (usize::BITS - (bound - 1).leading_zeros()).div_ceil(8) as usize;
                let (taken, rest) = bytes.split_at(wanted.min(bytes.len()));
                *bytes = rest;
                taken.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
            }
        };
        (drawn % bound as u64) as usize
    }

    /// A number from `least` to `most`, both included.
    pub fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most - least + 1)
    }

    /// True about once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// One of `options`, which must not be empty.
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}
