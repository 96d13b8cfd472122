//! What is to become of an expression's value.

use super::Lowering;
use crate::Span;
use crate::ir::Label;
use ouro_bytecode::{Arg, Instruction};

const MOST_CHANGES: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Register(u32),
    Return,
    Test(Test),
}

/// A boolean that is only jumped on, and so never made.
#[derive(Clone, Copy)]
pub(super) struct Test {
    yes: Label,
    no: Label,
    /// What the model's size does between the value and the `if`: nothing for each `not`, and −1
    /// for each return from an inlined call.
    changes: [i32; MOST_CHANGES],
    count: usize,
    /// How many of the changes come before the value is first checked to be a boolean.
    unchecked: usize,
}

impl Test {
    pub fn new(yes: Label, no: Label) -> Test {
        Test { yes, no, changes: [0; MOST_CHANGES], count: 0, unchecked: 0 }
    }

    fn changes(&self) -> &[i32] {
        &self.changes[..self.count]
    }

    fn preceded_by(mut self, change: i32) -> Test {
        self.changes.rotate_right(1);
        self.changes[0] = change;
        Test { count: self.count + 1, ..self }
    }

    /// Leaves room for the change that a comparison makes.
    fn has_room(&self) -> bool {
        self.count + 1 < MOST_CHANGES
    }

    /// The test of a `not`'s operand.
    pub fn negated(self) -> Option<Test> {
        self.has_room().then(|| Test {
            yes: self.no,
            no: self.yes,
            unchecked: 0,
            ..self.preceded_by(0)
        })
    }

    /// The test of an inlined function's result.
    pub fn before_return(self) -> Option<Test> {
        self.has_room().then(|| Test { unchecked: self.unchecked + 1, ..self.preceded_by(-1) })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub goal: Goal,
    /// In tail position, the first of the activations that it is the tail of.
    pub tail_of: Option<usize>,
}

impl Context {
    pub fn not_tail(goal: Goal) -> Context {
        Context { goal, tail_of: None }
    }
}

impl Lowering<'_> {
    /// The register for an instruction to write when its result has this goal.
    pub(super) fn destination(&self, goal: Goal) -> u32 {
        if let Goal::Register(register) = goal { register } else { self.ir.top() }
    }

    /// Meets the goal with a value that the model's stack holds already.
    pub(super) fn deliver(&mut self, value: Arg, goal: Goal, span: Span) {
        match (goal, value) {
            (Goal::Register(dst), _) => self.ir.emit(Instruction::Move { dst, value }, span),
            (Goal::Return, _) => self.ir.emit(Instruction::Return { value }, span),
            (Goal::Test(test), Arg::Bool(truth)) => {
                self.decide(test.changes(), if truth { test.yes } else { test.no })
            }
            (Goal::Test(test), _) => {
                let (before, after) = test.changes().split_at(test.unchecked);
                before.iter().for_each(|&change| self.ir.change(change));
                let branch = Instruction::BranchBool { value, when: false, target: 0 };
                self.ir.branch(branch, test.no, after, span);
                self.decide(after, test.yes);
            }
        }
    }

    fn decide(&mut self, changes: &[i32], label: Label) {
        changes.iter().for_each(|&change| self.ir.change(change));
        self.ir.jump(label);
    }

    /// Meets the goal with the result of an operator that is false if `branch` is taken.
    pub(super) fn deliver_unless(
        &mut self,
        branch: Instruction,
        change: i32,
        goal: Goal,
        span: Span,
    ) {
        if let Goal::Test(test) = goal {
            let test = test.preceded_by(change);
            self.ir.branch(branch, test.no, test.changes(), span);
            return self.decide(test.changes(), test.yes);
        }
        let (no, end) = (self.ir.label(), self.ir.label());
        self.ir.branch(branch, no, &[], span);
        for (truth, next) in [(true, no), (false, end)] {
            self.ir.change(change);
            self.deliver(Arg::Bool(truth), goal, span);
            self.ir.jump(end);
            self.ir.place(next);
        }
    }

    /// Meets the goal with the result of an instruction that changes the model's size by `change`.
    pub(super) fn deliver_result(
        &mut self,
        instruction: impl FnOnce(u32) -> Instruction,
        change: i32,
        goal: Goal,
        span: Span,
    ) {
        let dst = self.destination(goal);
        self.ir.emit(instruction(dst), span);
        self.ir.change(change);
        self.deliver(Arg::Register(dst), goal, span);
    }
}
