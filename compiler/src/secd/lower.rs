//! Type-checked `.secd` to the intermediate form.
//!
//! The stack exists only while compiling: it says where each value is, so loading, flipping and
//! dropping cost nothing at run time. Where paths split or meet, the n-th value is moved to the
//! n-th register.

use super::ast::{Code, Op, Program};
use crate::interrupt;
use crate::ir::{Binding, Builder, Label};
use crate::{Span, descend};
use ouro_bytecode::{Arg, Comparison, Instruction};
use ouro_fallible::{TryPush, try_collect};

/// A function's registers hold itself and its argument before its stack.
const ITSELF: Arg = Arg::Register(0);
const ARGUMENT: Arg = Arg::Register(1);

pub(crate) fn lower(mut ir: Builder, program: Program) -> Builder {
    ir.trace_size(0);
    let mut lowering = Lowering { ir, functions: Vec::new(), stack: Stack::default() };
    lowering.code(program.code, true, Span::default());
    lowering.ir
}

#[derive(Default)]
struct Stack {
    /// The register of the bottom value.
    first: u32,
    /// How many values, from the bottom, are in their own registers.
    settled: u32,
    /// The values above those, each with the first register that neither it nor a lower one uses.
    loose: Vec<(Arg, u32)>,
}

impl Stack {
    fn height(&self) -> u32 {
        self.settled + self.loose.len() as u32
    }

    fn free(&self) -> u32 {
        self.loose.last().map_or(self.first + self.settled, |&(_, free)| free)
    }

    fn push(&mut self, value: Arg) {
        let above = value.register_read().map_or(0, |register| register + 1);
        self.loose.try_push((value, self.free().max(above)));
    }

    fn pop(&mut self) -> Arg {
        self.loose.pop().map(|(value, _)| value).unwrap_or_else(|| {
            self.settled = self.settled.saturating_sub(1);
            Arg::Register(self.first + self.settled)
        })
    }

    /// Drops all but the top `N` values.
    fn keep<const N: usize>(&mut self) {
        let kept: [Arg; N] = std::array::from_fn(|_| self.pop());
        self.settled = 0;
        self.loose.clear();
        kept.into_iter().rev().for_each(|value| self.push(value));
    }
}

struct Enclosing {
    index: u32,
    itself: Binding,
    argument: Binding,
    start: Label,
}

struct Lowering {
    ir: Builder,
    functions: Vec<Enclosing>,
    stack: Stack,
}

impl Lowering {
    /// Lowers a block; if it is the `last` that its function runs, that ends in a return.
    fn code(&mut self, code: Code, last: bool, mut span: Span) {
        let mut rest = code;
        while let [instruction, later @ ..] = rest {
            interrupt::poll();
            (rest, span) = (later, instruction.span);
            // `eq?` before an `if` becomes one branch, and its boolean is never made.
            if let (Op::Eq, [next, after @ ..]) = (instruction.op, later)
                && let Op::If(then, otherwise) = next.op
            {
                rest = after;
                self.ir.trace_change(-1);
                self.conditional(true, [then, otherwise], last && rest.is_empty(), next.span);
            } else {
                self.instruction(instruction.op, last && rest.is_empty(), span);
            }
        }
        if last && self.ir.is_reachable() {
            self.ir.emit(Instruction::Return { value: self.stack.pop() }, span);
        }
    }

    /// Lowers one instruction, which may be the `last` that its function runs.
    fn instruction(&mut self, op: Op, last: bool, span: Span) {
        let result = match op {
            Op::If(then, otherwise) => {
                return self.conditional(false, [then, otherwise], last, span);
            }
            Op::Rap if last => return self.tail_apply(span),
            Op::Rap => self.apply(true, span),
            Op::Ap => self.apply(false, span),
            Op::Integer(integer) => self.ir.integer(integer),
            Op::Boolean(truth) => Arg::Bool(truth),
            Op::Nil => Arg::Nil,
            Op::Ld(depth) => {
                let &Enclosing { index, argument, .. } = self.enclosing(depth);
                self.ir.read(2 * index, argument)
            }
            Op::Ldr(depth) => {
                let &Enclosing { index, itself, .. } = self.enclosing(depth);
                self.ir.read(2 * index + 1, itself)
            }
            Op::Ldf(body) => descend(|| self.function(body, span)),
            Op::Rtn => {
                self.stack.keep::<1>();
                self.stack.pop()
            }
            Op::Flp => {
                let (top, second) = (self.stack.pop(), self.stack.pop());
                self.stack.push(top);
                second
            }
            Op::Add => self.binary(span, |dst, left, right| Instruction::Add { dst, left, right }),
            Op::Sub => {
                self.binary(span, |dst, left, right| Instruction::Subtract { dst, left, right })
            }
            Op::Mul => {
                self.binary(span, |dst, left, right| Instruction::Multiply { dst, left, right })
            }
            Op::Pair => {
                self.binary(span, |dst, left, right| Instruction::Pair { dst, left, right })
            }
            Op::Cons => {
                self.binary(span, |dst, left, right| Instruction::Cons { dst, left, right })
            }
            Op::Eq => self.binary(span, |_, left, right| Instruction::Branch {
                left,
                test: Comparison::Equal,
                right,
                target: 0,
            }),
            Op::Fst => self.unary(span, |dst, value| Instruction::First { dst, value }),
            Op::Snd => self.unary(span, |dst, value| Instruction::Second { dst, value }),
            Op::Head => self.unary(span, |dst, value| Instruction::Head { dst, value }),
            Op::Tail => self.unary(span, |dst, value| Instruction::Tail { dst, value }),
            Op::Not => self.unary(span, |_, value| Instruction::BranchBool {
                value,
                when: false,
                target: 0,
            }),
        };
        self.stack.push(result);
        self.ir.trace_size(self.stack.height());
    }

    /// The function so many levels out, which the type checker has found to exist.
    fn enclosing(&self, depth: u32) -> &Enclosing {
        &self.functions[self.functions.len() - 1 - depth as usize]
    }

    fn unary(&mut self, span: Span, select: impl FnOnce(u32, Arg) -> Instruction) -> Arg {
        let value = self.stack.pop();
        self.compute(select(self.stack.free(), value), span)
    }

    fn binary(&mut self, span: Span, select: impl FnOnce(u32, Arg, Arg) -> Instruction) -> Arg {
        let (left, right) = (self.stack.pop(), self.stack.pop());
        self.compute(select(self.stack.free(), left, right), span)
    }

    /// Emits an operator into the first free register. A branch gives whether it is taken.
    fn compute(&mut self, instruction: Instruction, span: Span) -> Arg {
        let dst = self.stack.free();
        match instruction.target() {
            Some(_) => self.ir.materialise(dst, instruction, span),
            None => self.ir.emit(instruction, span),
        }
        Arg::Register(dst)
    }

    fn function(&mut self, body: Code, span: Span) -> Arg {
        let index = self.ir.declare("", 2);
        self.ir.open(index);
        let (itself, argument) = (self.ir.bind(ITSELF), self.ir.bind(ARGUMENT));
        self.functions.try_push(Enclosing {
            index,
            itself,
            argument,
            start: self.ir.start_loop(span),
        });
        self.ir.trace_size(0);
        let outer = std::mem::replace(&mut self.stack, Stack { first: 2, ..Stack::default() });
        self.code(body, true, span);
        self.stack = outer;
        self.functions.pop();
        self.ir.close_as_closure(self.stack.free(), span)
    }

    fn apply(&mut self, drops_first: bool, span: Span) -> Arg {
        if drops_first {
            self.ir.emit(Instruction::Step, span);
            self.stack.keep::<2>();
            self.ir.trace_size(2);
        }
        let (argument, function) = (self.stack.pop(), self.stack.pop());
        let (window, held) = (self.stack.free(), self.stack.height() + 1);
        self.ir.emit(Instruction::Apply { dst: window, window, function, argument, held }, span);
        Arg::Register(window)
    }

    fn tail_apply(&mut self, span: Span) {
        let (argument, function) = (self.stack.pop(), self.stack.pop());
        match self.functions.last() {
            Some(&Enclosing { start, .. }) if function == ITSELF => {
                let origin = self.ir.origin(argument, self.stack.first);
                self.ir.pass_arguments(1, &mut [argument], &[origin], self.stack.first, span);
                self.ir.repeat(start, span);
            }
            _ => self.ir.emit(Instruction::TailApply { function, argument }, span),
        }
    }

    /// Moves every value to its own register.
    fn settle(&mut self, span: Span) {
        self.ir.set_top(self.stack.free());
        let mut values = try_collect(self.stack.loose.drain(..).map(|(value, _)| value));
        self.ir.move_all(self.stack.first + self.stack.settled, &mut values, span);
        self.stack.settled += values.len() as u32;
    }

    /// An `if` on the top value, or on whether the top two are equal if it `compares`.
    fn conditional(&mut self, compares: bool, blocks: [Code; 2], last: bool, span: Span) {
        let mut tested = [self.stack.pop(); 2];
        if compares {
            tested[1] = self.stack.pop();
        }
        if !self.stack.loose.is_empty() {
            tested[..1 + usize::from(compares)]
                .iter()
                .rev()
                .for_each(|&value| self.stack.push(value));
            self.settle(span);
            tested = [self.stack.pop(); 2];
            if compares {
                tested[1] = self.stack.pop();
            }
        }
        let [left, right] = tested;
        let branch = match compares {
            true => Instruction::Branch { left, test: Comparison::NotEqual, right, target: 0 },
            false => Instruction::BranchBool { value: left, when: false, target: 0 },
        };
        let (otherwise, end, settled) = (self.ir.label(), self.ir.label(), self.stack.settled);
        self.ir.emit(Instruction::Step, span);
        self.ir.branch(branch, otherwise, &[], span);
        for (index, block) in blocks.into_iter().enumerate() {
            self.stack.settled = settled;
            self.stack.loose.clear();
            self.ir.trace_size(settled);
            descend(|| self.code(block, last, span));
            if !last {
                self.settle(span);
                self.ir.jump(end);
            }
            self.ir.place(if index == 0 { otherwise } else { end });
        }
    }
}
