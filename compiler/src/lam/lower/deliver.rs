//! Emitting the code that takes a value to its destination.

use super::destination::Destination;
use super::state::Lowering;
use crate::Span;
use crate::ir::{self, Label};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::try_collect;

impl Lowering<'_> {
    /// The register for an instruction to write when its result has this destination.
    pub(super) fn result_register(&self, destination: Destination) -> u32 {
        if let Destination::Register(register) = destination { register } else { self.ir.top() }
    }

    /// Delivers a value that the model's stack holds already.
    pub(super) fn deliver(&mut self, value: Arg, destination: Destination, span: Span) {
        match (destination, value) {
            (Destination::Register(dst), _) => self.ir.emit(Instruction::Move { dst, value }, span),
            (Destination::Fields { first, count, form }, _) => {
                let spare = self.ir.top() + 1;
                let mut fields = try_collect((0..count).map(|index| {
                    self.ir.emit(ir::field(spare + index, value, form, index), span);
                    Arg::Register(spare + index)
                }));
                self.ir.set_top(spare + count);
                self.ir.move_all(first, &mut fields, span);
            }
            (Destination::Return, _) => self.ir.emit(Instruction::Return { value }, span),
            (Destination::Condition(test), Arg::Bool(truth)) => {
                self.jump_after(test.changes(), if truth { test.yes } else { test.no })
            }
            (Destination::Condition(test), _) => {
                let (before, after) = test.changes().split_at(test.unchecked);
                before.iter().for_each(|&change| self.ir.trace_change(change));
                let branch = Instruction::BranchBool { value, when: false, target: 0 };
                let place = test.checked_at.unwrap_or(self.ir.here(span));
                let own = self.ir.move_to(place);
                self.ir.branch(branch, test.no, after, place.span);
                self.jump_after(after, test.yes);
                self.ir.move_to(own);
            }
        }
    }

    fn jump_after(&mut self, changes: &[i32], label: Label) {
        changes.iter().for_each(|&change| self.ir.trace_change(change));
        self.ir.jump(label);
    }

    /// Delivers the result of an operator that is false if `branch` is taken.
    pub(super) fn deliver_unless(
        &mut self,
        branch: Instruction,
        change: i32,
        destination: Destination,
        span: Span,
    ) {
        if let Destination::Condition(test) = destination {
            let test = test.preceded_by(change);
            self.ir.branch(branch, test.no, test.changes(), span);
            return self.jump_after(test.changes(), test.yes);
        }
        let no = self.ir.label();
        self.ir.branch(branch, no, &[], span);
        self.deliver_either(true, no, change, destination, span);
    }

    /// Delivers `truth` here, and its opposite at the label `other`.
    pub(super) fn deliver_either(
        &mut self,
        truth: bool,
        other: Label,
        change: i32,
        destination: Destination,
        span: Span,
    ) {
        let end = self.ir.label();
        for (truth, next) in [(truth, other), (!truth, end)] {
            self.ir.trace_change(change);
            self.deliver(Arg::Bool(truth), destination, span);
            self.ir.jump(end);
            self.ir.place(next);
        }
    }

    /// Delivers the result of an instruction that changes the model's size by `change`.
    pub(super) fn deliver_result(
        &mut self,
        instruction: impl FnOnce(u32) -> Instruction,
        change: i32,
        destination: Destination,
        span: Span,
    ) {
        let dst = self.result_register(destination);
        self.ir.emit(instruction(dst), span);
        self.ir.trace_change(change);
        self.deliver(Arg::Register(dst), destination, span);
    }
}
