//! Clearing dead registers that the runtime cannot tell are dead.
//!
//! The runtime knows exactly which of the first 64 registers are in use. A later one would keep its
//! value through a call or a loop, so it is cleared first. Exact liveness costs a pass for each 64
//! registers, which is why huge functions go without.

use super::{Builder, Item};
use ouro_bytecode::{Arg, Instruction, List, Note};

const GROUP: u32 = u64::BITS;
/// The most instructions times groups of registers that one program is analysed for.
pub(super) const BUDGET: usize = 1 << 22;
/// Each level of nested loops can take one more sweep.
const MOST_SWEEPS: usize = 8;

/// 64 registers, from `first` on.
#[derive(Clone, Copy)]
struct Group {
    first: u32,
}

impl Group {
    fn below(self, register: u32) -> u64 {
        1u64.checked_shl(register.saturating_sub(self.first)).unwrap_or(0).wrapping_sub(1)
    }

    fn bit(self, register: u32) -> u64 {
        self.below(register + 1) & !self.below(register)
    }
}

impl Builder<'_> {
    /// A function's items with the clearing added, if it needs any. `labels` is working space.
    pub(super) fn release(
        &self,
        items: &[Item],
        budget: &mut usize,
        labels: &mut [u64],
    ) -> Option<Vec<Item>> {
        let groups = items.iter().filter_map(|&item| kept_below(item)).max()?.div_ceil(GROUP);
        if groups <= 1 || self.program.shape.has_store() {
            return None;
        }
        *budget = budget.checked_sub(groups as usize * items.len())?;
        let mut clears = Vec::new();
        for group in (1..groups).map(|index| Group { first: index * GROUP }) {
            let live = self.live_before(items, group, labels)?;
            find_clears(items, group, &live, labels, &mut clears);
            // Every branch may have to clear every register.
            if clears.len() > 4 * items.len() {
                return None;
            }
        }
        clears.sort_unstable();
        let mut clears = clears.into_iter().peekable();
        let mut released = Vec::new();
        for (index, &item) in items.iter().enumerate() {
            while let (Some((_, dst)), Item::Instruction(_, note) | Item::Loop(.., note)) =
                (clears.next_if(|clear| clear.0 == index), item)
            {
                let clear = Instruction::Move { dst, value: Arg::Int(0) };
                released.push(Item::Instruction(clear, Note { entries: List::default(), ..note }));
            }
            released.push(item);
        }
        Some(released)
    }

    fn live_before(&self, items: &[Item], group: Group, labels: &mut [u64]) -> Option<Vec<u64>> {
        forget_labels(items, labels);
        let mut before = vec![0; items.len()];
        for _ in 0..MOST_SWEEPS {
            let (mut live, mut settled) = (0, true);
            for (index, &item) in items.iter().enumerate().rev() {
                match item {
                    Item::Label(label) => labels[label.0 as usize] = live,
                    Item::Loop(label, ..) => {
                        settled &= std::mem::replace(&mut labels[label.0 as usize], live) == live
                    }
                    Item::Instruction(instruction, _) => {
                        live = if instruction.falls_through() { live } else { 0 };
                        live |= instruction.target().map_or(0, |label| labels[label as usize]);
                        live &= !instruction.written().map_or(0, |dst| group.bit(dst));
                        instruction.inputs(&self.program.arguments, |arg| {
                            live |= arg.register_read().map_or(0, |register| group.bit(register));
                        });
                        let passed = self.program.passed_registers(instruction);
                        live |= group.below(passed.end) & !group.below(passed.start);
                    }
                }
                before[index] = live;
            }
            if settled {
                return Some(before);
            }
        }
        None
    }
}

/// For a call or a loop, which may last long, the registers that stay through it.
fn kept_below(item: Item) -> Option<u32> {
    match item {
        Item::Instruction(instruction, _) => instruction.window(),
        Item::Loop(_, registers, _) => Some(registers),
        Item::Label(_) => None,
    }
}

fn forget_labels(items: &[Item], labels: &mut [u64]) {
    for item in items {
        if let Item::Label(label) | Item::Loop(label, ..) = item {
            labels[label.0 as usize] = 0;
        }
    }
}

/// Adds each item's index with the registers to clear before it.
fn find_clears(
    items: &[Item],
    group: Group,
    live: &[u64],
    labels: &mut [u64],
    clears: &mut Vec<(usize, u32)>,
) {
    forget_labels(items, labels);
    // The registers that may hold an object; at first, the parameters.
    let mut holding = live[0];
    for (index, &item) in items.iter().enumerate() {
        let dead = kept_below(item).map_or(0, |kept| holding & !live[index] & group.below(kept));
        if dead != 0 {
            clears.extend(
                (0..GROUP).filter(|bit| dead >> bit & 1 == 1).map(|bit| (index, group.first + bit)),
            );
        }
        holding &= !dead;
        match item {
            Item::Label(label) => holding |= labels[label.0 as usize],
            Item::Loop(..) => {}
            Item::Instruction(instruction, _) => {
                holding |= instruction.written().map_or(0, |dst| group.bit(dst));
                instruction
                    .target()
                    .into_iter()
                    .for_each(|label| labels[label as usize] |= holding);
                holding = if instruction.falls_through() { holding } else { 0 };
            }
        }
    }
}
