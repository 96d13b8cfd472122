//! Lowering tests and `if`s. A boolean that is only branched on is never made.

use super::functions::Place;
use super::state::Lowering;
use crate::secd::ast::{self, Code, Op};
use crate::{Span, descend, interrupt};
use ouro_bytecode::{Arg, Comparison, Instruction};

/// Up to this many values are left where they are for an `if` that reaches them. Each branch gets
/// a copy of that knowledge, so with no bound nested `if`s would take quadratic time.
const MAX_LOOSE_REACH: u32 = 8;

/// An optional `eq?`, and then any number of `not`s.
#[derive(Clone, Copy)]
struct Test {
    compares: bool,
    negations: usize,
}

impl Lowering<'_> {
    /// Lowers the test that `code` starts with, and the `if` on it, if any. Gives the code after.
    pub(super) fn test<'c>(&mut self, code: Code<'c>, last: bool) -> Code<'c> {
        let compares = matches!(code[0].op, Op::Eq);
        let rest = &code[usize::from(compares)..];
        let negations = rest.iter().take_while(|next| matches!(next.op, Op::Not)).count();
        let (test, rest) = (Test { compares, negations }, &rest[negations..]);
        if let [choice @ ast::Instruction { op: Op::If(then, otherwise), .. }, after @ ..] = rest {
            self.trace_test(test);
            let reach = self.plan.reaches[&Place::of(choice)];
            self.conditional(test, [then, otherwise], reach, last && after.is_empty(), choice.span);
            return after;
        }
        let branch = self.branch_on(test, true);
        let dst = self.running.stack.free();
        self.ir.materialise(dst, branch, code[0].span);
        self.push(Arg::Register(dst));
        self.trace_test(test);
        rest
    }

    fn trace_test(&mut self, test: Test) {
        if test.compares {
            self.ir.trace_change(-1);
        }
        for _ in 0..test.negations {
            interrupt::poll();
            self.ir.trace_change(0);
        }
    }

    /// Pops a test's operands, and gives the branch that is taken if its result is `result`.
    fn branch_on(&mut self, test: Test, result: bool) -> Instruction {
        let (when, target) = (result == test.negations.is_multiple_of(2), 0);
        match (self.pop(), test.compares.then(|| self.pop())) {
            (value, None) => Instruction::BranchBool { value, when, target },
            (Arg::Nil, Some(value)) | (value, Some(Arg::Nil)) => {
                Instruction::BranchNull { value, when, target }
            }
            (left, Some(right)) => {
                let test = if when { Comparison::Equal } else { Comparison::NotEqual };
                Instruction::Branch { left, test, right, target }
            }
        }
    }

    /// An `if` whose blocks `reach` so many values under its boolean. Where they meet again, the
    /// values that they leave are in consecutive registers.
    fn conditional(&mut self, test: Test, blocks: [Code; 2], reach: u32, last: bool, span: Span) {
        let untouched = if reach <= MAX_LOOSE_REACH {
            // A block that ends its function may return the value under those that it reaches.
            let count = reach + u32::from(last) + 1 + u32::from(test.compares);
            let reached = self.running.stack.split_off(count.min(self.running.stack.len()));
            Some(std::mem::replace(&mut self.running.stack, reached))
        } else {
            self.running.stack.settle(&mut self.ir, span);
            None
        };
        let branch = self.branch_on(test, false);
        let (otherwise, end, height) = (self.ir.label(), self.ir.label(), self.ir.size() - 1);
        self.ir.emit(Instruction::Step, span);
        self.ir.branch(branch, otherwise, &[], span);
        let before = self.running.stack.fork();
        for (block, next) in blocks.into_iter().zip([otherwise, end]) {
            self.running.stack = before.fork();
            self.ir.trace_size(height);
            descend(|| self.code(block, last, span));
            if !last {
                self.running.stack.settle(&mut self.ir, span);
                self.ir.jump(end);
            }
            self.ir.place(next);
        }
        if let Some(mut stack) = untouched.filter(|_| !last) {
            stack.extend(self.running.stack.take(self.running.stack.len()));
            self.running.stack = stack;
        }
    }
}
