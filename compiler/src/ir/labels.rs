//! Jumps, with the trace entries that are made along them.

use super::builder::Builder;
use super::item::{Item, Label, LabelState};
use crate::Span;
use ouro_bytecode::{Arg, Instruction, List, Operand};
use ouro_fallible::TryPush;

/// A jump with more trace entries than this is never removed. A chain of constant conditions would
/// otherwise copy its entries at every link, in quadratic time.
const MAX_ENTRIES_TAKEN_BACK: u32 = 64;

impl Builder {
    pub fn label(&mut self) -> Label {
        self.labels.try_push(LabelState::default());
        Label(self.labels.len() as u32 - 1)
    }

    pub fn jump(&mut self, label: Label) {
        self.emit(Instruction::Jump { target: label.0 }, self.current.span);
    }

    /// Emits a branch to `label`, which changes the size by each of `changes` when taken.
    pub fn branch(
        &mut self,
        mut branch: Instruction,
        mut label: Label,
        changes: &[i32],
        span: Span,
    ) {
        if !changes.is_empty() && self.current.reachable {
            let (start, mut size) = (self.program.entries.len(), self.current.size);
            for &change in changes {
                size = size.saturating_add_signed(change);
                self.program.entries.try_push(size);
            }
            let (entries, edge) = (List::between(start, self.program.entries.len()), self.label());
            let earlier = self.state(label).edge.replace(edge);
            *self.state(edge) = LabelState { edge: earlier, entries, ..LabelState::default() };
            label = edge;
        }
        branch.operands(|operand| {
            if let Operand::Target(target) = operand {
                *target = label.0;
            }
        });
        self.emit(branch, span);
    }

    /// Makes `label` stand for what is emitted next. No later jump may use it.
    pub fn place(&mut self, label: Label) {
        let mut next = self.state(label).edge;
        while let Some(edge) = next {
            self.jump(label);
            self.mark(edge);
            let LabelState { entries, edge: earlier, .. } = *self.state(edge);
            entries.range().for_each(|entry| self.trace_size(self.program.entries[entry]));
            next = earlier;
        }
        // A jump to the very next instruction is only its entries.
        if let Some(&Item::Instruction(Instruction::Jump { target }, note)) =
            self.own_items().last()
            && target == label.0
            && note.entries.length <= MAX_ENTRIES_TAKEN_BACK
        {
            self.items.pop();
            self.state(label).uses -= 1;
            self.current.pending.clear();
            self.current.pending.try_extend_from_slice(&self.program.entries[note.entries.range()]);
            if note.entries.range().end == self.program.entries.len() {
                self.program.entries.truncate(note.entries.start as usize);
            }
            (self.current.size, self.current.reachable) = (note.size, true);
        }
        if self.state(label).uses > 0 {
            self.mark(label);
        }
    }

    pub(super) fn own_items(&self) -> &[Item] {
        &self.items[self.current.first_item..]
    }

    fn mark(&mut self, label: Label) {
        self.flush();
        self.items.try_push(Item::Label(label));
        (self.current.size, self.current.reachable) = (self.state(label).size, true);
    }

    /// Entries that belong to one way in must not be left for an instruction that has several.
    fn flush(&mut self) {
        if !self.current.pending.is_empty() {
            self.emit(Instruction::Nop, self.current.span);
        }
    }

    /// Starts a loop over the registers in use, which [`Builder::repeat`] goes back to. It is
    /// dropped if nothing does.
    pub fn start_loop(&mut self, span: Span) -> Label {
        let label = self.label();
        self.current.span = span;
        if self.current.reachable {
            self.flush();
            let note = self.take_note(span);
            self.items.try_push(Item::Loop(label, self.current.top, note));
        }
        label
    }

    /// Starts a loop whose first round begins at `entrance` instead.
    pub fn start_loop_entered_at(&mut self, entrance: Label, span: Span) -> Label {
        let reachable = self.current.reachable;
        self.jump(entrance);
        self.current.reachable = reachable;
        self.start_loop(span)
    }

    /// For a call or a loop, which may last long, the registers that stay through it.
    pub(super) fn kept_below(&self, item: Item) -> Option<u32> {
        match item {
            Item::Instruction(instruction, _) => instruction.window(),
            Item::Loop(label, registers, _) => {
                (self.labels[label.0 as usize].uses > 0).then_some(registers)
            }
            Item::Label(_) => None,
        }
    }

    /// Takes a step, and goes back to the start of a loop.
    pub fn repeat(&mut self, label: Label, span: Span) {
        self.emit(Instruction::Repeat { target: label.0 }, span);
    }

    /// Writes whether `branch` is taken to `dst`; its target is a placeholder.
    pub fn materialise(&mut self, dst: u32, branch: Instruction, span: Span) {
        let (taken, end) = (self.label(), self.label());
        self.branch(branch, taken, &[], span);
        self.emit(Instruction::Move { dst, value: Arg::Bool(false) }, span);
        self.jump(end);
        self.place(taken);
        self.emit(Instruction::Move { dst, value: Arg::Bool(true) }, span);
        self.place(end);
    }
}
