//! Numbers that look random, and are the same on every run.

use ouro_runtime::{Choice, stepping};

/// The machine's own seeded choices, as numbers.
pub(super) struct Dice(Choice);

impl Dice {
    pub fn seeded(seed: u64) -> Dice {
        Dice(Choice::Seeded(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (0..16).fold(0, |bits, _| bits << 1 | usize::from(stepping::draw(&mut self.0))) % bound
    }

    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> &'a T {
        &options[self.below(options.len())]
    }
}
