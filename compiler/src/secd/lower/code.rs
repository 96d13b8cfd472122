//! Lowering blocks, functions and the plain instructions.

use super::functions::{Function, Functions, Place};
use super::plan::Plan;
use super::state::{Activation, Level, Lowering};
use crate::ir::Builder;
use crate::secd::ast::{self, Code, Op, Program};
use crate::{Span, descend, interrupt};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

pub(crate) fn lower(ir: Builder, program: Program) -> Builder {
    let functions = Functions::of(program.code);
    let (plan, running) = (Plan::of(&functions), Activation::new(0, None));
    let mut lowering = Lowering { ir, functions, plan, scope: Vec::new(), levels_seen: 0, running };
    for index in 1..lowering.functions.all.len() as u32 {
        let Function { arity, has_inner_rtn, .. } = lowering.functions.get(index);
        lowering.ir.declare("", arity + u32::from(lowering.has_closure(index)));
        lowering.ir.program.functions[index as usize].repeats_entry = has_inner_rtn;
    }
    lowering.ir.trace_size(0);
    lowering.code(program.code, true, Span::default());
    lowering.ir
}

impl Lowering<'_> {
    /// Lowers a block; if it is the `last` that its function runs, that ends in a return.
    pub(super) fn code(&mut self, code: Code, last: bool, mut span: Span) {
        let mut rest = code;
        while let [instruction, ..] = rest {
            interrupt::poll();
            span = instruction.span;
            rest = self.next(rest, last);
        }
        if last && self.ir.is_reachable() {
            let value = self.pop();
            self.ir.emit(Instruction::Return { value }, span);
        }
    }

    /// Lowers what `code` starts with, and gives the rest.
    fn next<'c>(&mut self, code: Code<'c>, last: bool) -> Code<'c> {
        use Instruction as I;
        let (instruction @ ast::Instruction { op, span }, rest) = (&code[0], &code[1..]);
        let span = *span;
        match *op {
            Op::Eq | Op::Not | Op::If(..) => return self.test(code, last),
            Op::Rap if last && rest.is_empty() => self.tail_apply(span),
            Op::Rap => {
                self.drop_all_but_application(span);
                self.apply(span);
            }
            Op::Ap => self.apply(span),
            Op::Integer(integer) => self.load(instruction, |this| this.ir.integer(integer)),
            Op::Boolean(truth) => self.load(instruction, |_| Arg::Bool(truth)),
            Op::Nil => self.load(instruction, |_| Arg::Nil),
            Op::Ld(levels) => self.load(instruction, |this| {
                let &Level { key, argument, .. } = this.enclosing(levels);
                this.ir.read(key, argument)
            }),
            Op::Ldr(levels) => self.load(instruction, |this| {
                let &Level { key, itself, .. } = this.enclosing(levels);
                this.ir.read(key + 1, itself)
            }),
            Op::Ldf(_) => self.load(instruction, |this| {
                descend(|| this.function(this.functions.made_by(instruction)))
            }),
            Op::Rtn => {
                self.running.stack.keep(1);
                self.ir.trace_size(1);
            }
            Op::Flp => {
                self.flip();
                self.ir.trace_change(0);
            }
            Op::Add => self.binary(span, |dst, left, right| I::Add { dst, left, right }),
            Op::Sub => self.binary(span, |dst, left, right| I::Subtract { dst, left, right }),
            Op::Mul => self.binary(span, |dst, left, right| I::Multiply { dst, left, right }),
            Op::Pair => self.binary(span, |dst, left, right| I::Pair { dst, left, right }),
            Op::Cons => self.binary(span, |dst, left, right| I::Cons { dst, left, right }),
            Op::Fst => self.unary(span, |dst, value| I::First { dst, value }),
            Op::Snd => self.unary(span, |dst, value| I::Second { dst, value }),
            Op::Head => self.unary(span, |dst, value| I::Head { dst, value }),
            Op::Tail => self.unary(span, |dst, value| I::Tail { dst, value }),
        }
        rest
    }

    /// The `ldf` so many levels out, which the type checker has found to exist.
    fn enclosing(&self, levels: u32) -> &Level {
        &self.scope[self.scope.len() - 1 - levels as usize]
    }

    fn load(&mut self, instruction: &ast::Instruction, value: impl FnOnce(&mut Self) -> Arg) {
        if let Some(&call) = self.plan.calls.get(&Place::of(instruction)) {
            self.start_call(call, instruction.span, value);
        } else {
            let value = value(self);
            self.push(value);
        }
        self.ir.trace_change(1);
    }

    fn unary(&mut self, span: Span, select: impl FnOnce(u32, Arg) -> Instruction) {
        let value = self.pop();
        self.compute(span, |dst| select(dst, value));
        self.ir.trace_change(0);
    }

    fn binary(&mut self, span: Span, select: impl FnOnce(u32, Arg, Arg) -> Instruction) {
        let (left, right) = (self.pop(), self.pop());
        self.compute(span, |dst| select(dst, left, right));
        self.ir.trace_change(-1);
    }

    /// Lowers a function, and gives its closure.
    fn function(&mut self, index: u32) -> Arg {
        let Function { body, span, depth, arity, .. } = self.functions.get(index);
        let first = u32::from(self.has_closure(index));
        self.ir.open(index);
        let itself = self.ir.bind(self.constant(index).unwrap_or(Arg::Register(0)));
        for place in 0..arity {
            let known = self.plan.known_parameters.get(&(index, place));
            let constant = known.and_then(|&function| self.constant(function));
            let argument = self.ir.bind(constant.unwrap_or(Arg::Register(first + place)));
            self.scope.try_push(Level { key: 2 * self.levels_seen, argument, itself });
            self.levels_seen += 1;
        }
        let inner = Activation::new(first + arity, Some(self.ir.start_loop(span)));
        let outer = std::mem::replace(&mut self.running, inner);
        self.ir.trace_size(0);
        self.code(body, true, span);
        self.running = outer;
        self.scope.truncate(depth as usize);
        let closure = self.ir.close_as_closure(self.running.stack.free(), span);
        self.constant(index).unwrap_or(closure)
    }
}
