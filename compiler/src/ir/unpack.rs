//! Letting go of a running closure whose captures do not all stay in use.
//!
//! A function reads its captures through its closure, which keeps every one of them. If a call or
//! a loop would keep some that are never read again, the others are copied to registers on entry.

use super::builder::Builder;
use super::item::Item;
use super::liveness::live_before;
use crate::interrupt;
use ouro_bytecode::{Arg, Function, Instruction, Operand};
use ouro_fallible::{TryPush, try_collect};

/// Stands for the closure as a value, which is in use as a whole.
const WHOLE_CLOSURE: u64 = 1 << 63;
/// The captures from this one on share a bit.
const FIRST_SHARED_BIT: u32 = 62;

fn bit(capture: u32) -> u64 {
    1 << capture.min(FIRST_SHARED_BIT)
}

impl Builder {
    /// A function's items with its captures unpacked, if it needs that. `labels` is working space.
    pub(super) fn unpack_captures(
        &mut self,
        function: usize,
        items: &[Item],
        labels: &mut [u64],
    ) -> Option<Vec<Item>> {
        let Function { parameters, captures, .. } = self.program.functions[function];
        if captures < 2 || !items.iter().any(|&item| self.kept_below(item).is_some()) {
            return None;
        }
        let needed = self.outliving_others(captures, items, labels).filter(|&set| set != 0)?;
        let unpacked = try_collect((0..captures).filter(|&capture| needed & bit(capture) != 0));
        let mut rewritten = Vec::new();
        for (dst, &capture) in (parameters..).zip(&unpacked) {
            rewritten.try_push(items[0].move_before(dst, Arg::Capture(capture)));
        }
        let renaming = Renaming { parameters, unpacked };
        for &item in items {
            interrupt::poll();
            if let Item::Instruction(call @ Instruction::TailCall { .. }, _) = item {
                // The callee's parameters must not be shifted.
                let passed = parameters..self.program.passed_registers(call).end;
                let back = |dst| item.move_before(dst, Arg::Register(renaming.register(dst)));
                rewritten.try_extend(passed.map(back));
            }
            rewritten.try_push(renaming.item(item, &mut self.program.arguments));
        }
        Some(rewritten)
    }

    /// The captures that are in use through a call or a loop while another is not.
    fn outliving_others(&self, captures: u32, items: &[Item], labels: &mut [u64]) -> Option<u64> {
        let live = live_before(items, labels, |instruction, after| {
            let mut live = if instruction.written() == Some(0) { 0 } else { after };
            instruction.inputs(&self.program.arguments, |arg| match arg {
                Arg::Capture(capture) => live |= bit(capture),
                Arg::Register(0) => live |= WHOLE_CLOSURE,
                Arg::Register(_)
                | Arg::Int(_)
                | Arg::Constant(_)
                | Arg::Function(_)
                | Arg::Bool(_)
                | Arg::Nil
                | Arg::Unit
                | Arg::Nullary(_)
                | Arg::String(_) => {}
            });
            live | if self.program.passed_registers(instruction).contains(&0) {
                WHOLE_CLOSURE
            } else {
                0
            }
        })?;
        // A bit that is shared never shows that all of its captures are in use.
        let all = if captures <= FIRST_SHARED_BIT { bit(captures) - 1 } else { u64::MAX };
        let lasting =
            items.iter().zip(&live[1..]).filter(|pair| self.kept_below(*pair.0).is_some());
        let partly =
            lasting.map(|(_, &live)| live).filter(|&live| live & WHOLE_CLOSURE == 0 && live != all);
        Some(partly.fold(0, |needed, live| needed | live))
    }
}

/// The unpacked captures take the registers after the parameters, and later ones move up.
struct Renaming {
    parameters: u32,
    unpacked: Vec<u32>,
}

impl Renaming {
    fn register(&self, register: u32) -> u32 {
        if register < self.parameters { register } else { register + self.unpacked.len() as u32 }
    }

    fn arg(&self, arg: &mut Arg) {
        match *arg {
            Arg::Register(register) => *arg = Arg::Register(self.register(register)),
            Arg::Capture(capture) if let Ok(place) = self.unpacked.binary_search(&capture) => {
                *arg = Arg::Register(self.parameters + place as u32);
            }
            Arg::Int(_)
            | Arg::Constant(_)
            | Arg::Capture(_)
            | Arg::Function(_)
            | Arg::Bool(_)
            | Arg::Nil
            | Arg::Unit
            | Arg::Nullary(_)
            | Arg::String(_) => {}
        }
    }

    fn item(&self, mut item: Item, arguments: &mut [Arg]) -> Item {
        match &mut item {
            Item::Label(_) => {}
            Item::Loop(_, registers, _) => *registers = self.register(*registers),
            Item::Instruction(instruction, _) => instruction.operands(|operand| match operand {
                Operand::Out(register) | Operand::Window(register) => {
                    *register = self.register(*register)
                }
                Operand::In(arg) => self.arg(arg),
                Operand::Ins(list) => {
                    arguments[list.range()].iter_mut().for_each(|arg| self.arg(arg))
                }
                Operand::Target(_)
                | Operand::Callee(_)
                | Operand::Import(_)
                | Operand::Count(_)
                | Operand::Test(_)
                | Operand::Flag(_)
                | Operand::Constructor(_)
                | Operand::Form(_) => {}
            }),
        }
        item
    }
}
