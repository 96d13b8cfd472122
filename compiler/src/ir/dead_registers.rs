//! Clearing dead registers that the runtime cannot tell are dead.
//!
//! The runtime knows exactly which of the first 64 registers are in use. A later one would keep its
//! value through a call or a loop, so it is cleared first. Exact liveness costs a pass for each 64
//! registers, which is why huge functions go without.

use super::builder::Builder;
use super::item::Item;
use super::liveness::{forget_labels, live_before};
use crate::interrupt;
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

const GROUP: u32 = u64::BITS;
/// Any function is analysed for this many groups of registers, which takes linear time.
const FREE_GROUPS: u32 = 16;
/// The most instructions times further groups that one program is analysed for.
pub(super) const BUDGET: usize = 1 << 22;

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

impl Builder {
    /// A function's items with the clearing added, if it needs any. `labels` is working space.
    pub(super) fn clear_dead_registers(
        &self,
        items: &[Item],
        budget: &mut usize,
        labels: &mut [u64],
    ) -> Option<Vec<Item>> {
        let groups = items.iter().filter_map(|&item| self.kept_below(item)).max()?.div_ceil(GROUP);
        if groups <= 1 || self.program.shape.has_store() {
            return None;
        }
        *budget = budget.checked_sub(groups.saturating_sub(FREE_GROUPS) as usize * items.len())?;
        let (items, mut clears) = (&with_operands_passed(items), Vec::new());
        for group in (1..groups).map(|index| Group { first: index * GROUP }) {
            let live = self.registers_live_before(items, group, labels)?;
            self.find_clears(items, group, &live, labels, &mut clears);
            // Every branch may have to clear every register.
            if clears.len() > 4 * items.len() {
                return None;
            }
        }
        clears.sort_unstable();
        let mut clears = clears.into_iter().peekable();
        let mut cleared = Vec::new();
        for (index, &item) in items.iter().enumerate() {
            interrupt::poll();
            while let Some((_, dst)) = clears.next_if(|clear| clear.0 == index) {
                cleared.try_push(item.move_before(dst, Arg::Int(0)));
            }
            cleared.try_push(item);
        }
        Some(cleared)
    }

    fn registers_live_before(
        &self,
        items: &[Item],
        group: Group,
        labels: &mut [u64],
    ) -> Option<Vec<u64>> {
        live_before(items, labels, |instruction, after| {
            let mut live = after & !instruction.written().map_or(0, |dst| group.bit(dst));
            instruction.inputs(&self.program.arguments, |arg| {
                live |= arg.register_read().map_or(0, |register| group.bit(register));
            });
            let passed = self.program.passed_registers(instruction);
            live | group.below(passed.end) & !group.below(passed.start)
        })
    }

    /// Adds each item's index with the registers to clear before it.
    fn find_clears(
        &self,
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
            interrupt::poll();
            let dead =
                self.kept_below(item).map_or(0, |kept| holding & !live[index] & group.below(kept));
            if dead != 0 {
                clears.try_extend(
                    (0..GROUP)
                        .filter(|bit| dead >> bit & 1 == 1)
                        .map(|bit| (index, group.first + bit)),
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
}

/// Has each application take its operands from past its window, as a call does, so that the
/// registers which they came from can be cleared before it.
fn with_operands_passed(items: &[Item]) -> Vec<Item> {
    let mut passed = Vec::new();
    for mut item in items.iter().copied() {
        interrupt::poll();
        let original = item;
        if let Item::Instruction(Instruction::Apply { window, function, argument, .. }, _) =
            &mut item
        {
            let past = |arg: Arg| arg.register_read().map_or(0, |register| register + 1);
            let spare = past(*function).max(past(*argument)).max(*window);
            for (dst, operand) in (spare..).zip([function, argument]) {
                if matches!(*operand, Arg::Register(register) if (GROUP..*window).contains(&register))
                {
                    passed.try_push(original.move_before(dst, *operand));
                    *operand = Arg::Register(dst);
                }
            }
        }
        passed.try_push(item);
    }
    passed
}
