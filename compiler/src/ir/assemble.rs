//! From the intermediate form to bytecode: labels become positions, and registers are brought
//! under the verifier's stack discipline by clearing any that a write would skip.

use super::builder::Builder;
use super::dead_registers::BUDGET;
use super::item::Item;
use crate::interrupt;
use crate::{Diagnostic, DiagnosticKind, Span};
use ouro_bytecode::{Arg, Instruction, List, Note, Operand, Verified};
use ouro_fallible::{TryGrow, TryPush, try_repeat};

/// What assembling learns about a label.
#[derive(Clone, Copy)]
struct LabelTarget {
    pc: u32,
    /// The registers that hold values on every jump there.
    height: u32,
}

impl Builder {
    /// Ends function 0, and gives the verified program.
    pub fn finish(mut self) -> Result<Verified, Diagnostic> {
        let too_large =
            |cause: String| Diagnostic::new(DiagnosticKind::TooLarge, Span::default(), cause);
        if self.captures_too_much() {
            return Err(too_large("the nested functions capture too many variables in all".into())
                .with_hint("gather the outer variables in a list, or pass them as arguments"));
        }
        self.bodies[0] = std::mem::take(&mut self.items);
        let total = self.bodies.iter().map(Vec::len).sum();
        self.program.code.try_grow(total);
        self.program.notes.try_grow(total);
        let mut targets = try_repeat(LabelTarget { pc: 0, height: u32::MAX }, self.labels.len());
        let (mut budget, mut masks) = (BUDGET, try_repeat(0, self.labels.len()));
        for index in 0..self.bodies.len() {
            let items = std::mem::take(&mut self.bodies[index]);
            let items = self.unpack_captures(index, &items, &mut masks).unwrap_or(items);
            let items = self.clear_dead_registers(&items, &mut budget, &mut masks).unwrap_or(items);
            self.assemble(index, &items, &mut targets);
        }
        for instruction in &mut self.program.code {
            instruction.operands(|operand| {
                if let Operand::Target(target) = operand {
                    *target = targets[*target as usize].pc;
                }
            });
        }
        // Freed first, so that the verifier's tables do not add to the peak memory.
        drop((targets, masks, self.labels, self.captured));
        Verified::new(self.program)
            .map_err(|fault| too_large(format!("the program does not fit in bytecode: {fault}")))
    }

    fn assemble(&mut self, index: usize, items: &[Item], targets: &mut [LabelTarget]) {
        let start = self.program.code.len();
        // None in code that only jumps lead to, until its label.
        let mut height = Some(self.program.functions[index].parameters);
        for &item in items {
            interrupt::poll();
            // `kept` counts the registers that outlast a call or a loop.
            let (instruction, note, kept) = match item {
                Item::Instruction(instruction, note) => (instruction, note, instruction.window()),
                Item::Loop(label, ..)
                    if self.labels[label.0 as usize].uses == 0 && height.is_some() =>
                {
                    continue;
                }
                Item::Loop(_, registers, note) => {
                    (Instruction::Loop { registers }, note, Some(registers))
                }
                Item::Label(label) => {
                    let target = &mut targets[label.0 as usize];
                    height = Some(target.height.min(height.unwrap_or(u32::MAX)));
                    target.pc = self.program.code.len() as u32;
                    continue;
                }
            };
            let needed = kept.or(instruction.written()).unwrap_or(0);
            let before = height.unwrap_or(needed);
            self.clear(before..needed, note);
            if let Item::Loop(label, ..) = item {
                targets[label.0 as usize].pc = self.program.code.len() as u32;
            }
            let after = kept.unwrap_or(before.max(needed));
            let after = after.max(instruction.written().map_or(0, |dst| dst + 1));
            if let Some(label) = instruction.target() {
                let target = &mut targets[label as usize];
                target.height = target.height.min(after);
            }
            height = instruction.falls_through().then_some(after);
            self.program.code.try_push(instruction);
            self.program.notes.try_push(note);
        }
        self.program.functions[index].code = List::between(start, self.program.code.len());
    }

    fn clear(&mut self, registers: std::ops::Range<u32>, note: Note) {
        for dst in registers {
            interrupt::poll();
            self.program.code.try_push(Instruction::Move { dst, value: Arg::Int(0) });
            self.program.notes.try_push(Note { entries: List::default(), ..note });
        }
    }
}
