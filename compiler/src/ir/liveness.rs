//! Backward liveness analysis of a function, for up to 64 registers or captures at a time.

use super::item::Item;
use crate::interrupt;
use ouro_bytecode::Instruction;
use ouro_fallible::try_repeat;

/// Each level of nested loops can take one more sweep.
const MAX_SWEEPS: usize = 8;

/// The set that is live before each item, unless loops nest too deeply to tell. `before` gives it
/// for one instruction from the set after it, and `labels` is working space.
pub(super) fn live_before(
    items: &[Item],
    labels: &mut [u64],
    before: impl Fn(Instruction, u64) -> u64,
) -> Option<Vec<u64>> {
    forget_labels(items, labels);
    let mut sets = try_repeat(0, items.len());
    for _ in 0..MAX_SWEEPS {
        let (mut live, mut settled) = (0, true);
        for (index, &item) in items.iter().enumerate().rev() {
            interrupt::poll();
            match item {
                Item::Label(label) => labels[label.0 as usize] = live,
                Item::Loop(label, ..) => {
                    settled &= std::mem::replace(&mut labels[label.0 as usize], live) == live
                }
                Item::Instruction(instruction, _) => {
                    live = if instruction.falls_through() { live } else { 0 };
                    live |= instruction.target().map_or(0, |label| labels[label as usize]);
                    live = before(instruction, live);
                }
            }
            sets[index] = live;
        }
        if settled {
            return Some(sets);
        }
    }
    None
}

pub(super) fn forget_labels(items: &[Item], labels: &mut [u64]) {
    for item in items {
        if let Item::Label(label) | Item::Loop(label, ..) = item {
            labels[label.0 as usize] = 0;
        }
    }
}
