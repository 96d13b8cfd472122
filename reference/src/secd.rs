//! `.secd`, after the `run` of Krupička's *Coinductive Formalization of SECD Machine in Agda*.
//!
//! The thesis's types rule out stuck states. Here they are `type` crashes, so that a test can
//! see that the type checker rules them out too.

use ouro_compiler::lam::ast::Operator;
use ouro_compiler::secd::ast::{Code, Instruction, Op, Program};
use ouro_compiler::{Arithmetic, Comparison, Span};

use crate::delay::{Delay, Event, crash, later, now, tell};
use crate::limits::{Charge, Limits};
use crate::outcome::Fault;
use crate::value::Primitive;

type Value<'p> = crate::value::Value<Code<'p>>;
type Env<'p> = crate::value::Env<Code<'p>>;
type Computation<'p> = Delay<'p, Value<'p>>;

/// One running function, or the top level.
struct Activation<'p> {
    limits: &'p Limits<'p>,
    stack: Vec<Value<'p>>,
    /// The environment and the function dump, interleaved: each argument, then its function.
    env: Env<'p>,
    /// The code left to run, in non-empty pieces, last piece first.
    control: Vec<Code<'p>>,
    /// The stack size owed to waiting callers.
    below: u64,
    /// The place of the instruction that is running.
    span: Span,
    charge: Charge,
}

pub(crate) fn run<'p>(limits: &'p Limits<'p>, program: &Program<'p>) -> Computation<'p> {
    Activation::start(limits, program.code, Env::EMPTY, 0)
}

impl<'p> Activation<'p> {
    fn start(limits: &'p Limits<'p>, code: Code<'p>, env: Env<'p>, below: u64) -> Computation<'p> {
        let (stack, control, span) = (Vec::new(), Vec::new(), Span::default());
        let charge = limits.charge(0);
        Box::new(Activation { limits, stack, env, control, below, span, charge }).prepend(code)
    }

    fn size(&self) -> u64 {
        self.below + self.stack.len() as u64
    }

    /// Traces this state, and gives it to `rest`.
    fn traced(mut self: Box<Self>, rest: fn(Box<Self>) -> Computation<'p>) -> Computation<'p> {
        let stack = self.stack.capacity() * size_of::<Value<'_>>();
        let control = self.control.capacity() * size_of::<Code<'_>>();
        self.charge.resize(size_of::<Self>() + stack + control + 3 * Limits::PER_ALLOCATION);
        tell(Event::Size(self.size()), move || rest(self))
    }

    fn prepend(mut self: Box<Self>, code: Code<'p>) -> Computation<'p> {
        self.control.extend(Some(code).filter(|code| !code.is_empty()));
        self.traced(Self::run)
    }

    fn push(mut self: Box<Self>, value: Value<'p>) -> Computation<'p> {
        self.limits.push(&mut self.stack, value);
        self.traced(Self::run)
    }

    fn fetch(&mut self) -> Option<&'p Instruction<'p>> {
        let (instruction, rest) = self.control.pop()?.split_first()?;
        self.control.extend(Some(rest).filter(|rest| !rest.is_empty()));
        self.span = instruction.span;
        Some(instruction)
    }

    fn run(mut self: Box<Self>) -> Computation<'p> {
        let limits = self.limits;
        let Some(instruction) = self.fetch() else {
            return self.stack.pop().map_or_else(|| self.stuck(), now);
        };
        match instruction.op {
            Op::Integer(number) => self.push(Value::Int(limits.integer(number.to_ibig()))),
            Op::Boolean(truth) => self.push(Value::Bool(truth)),
            Op::Nil => self.push(Value::Nil),
            Op::Ld(index) => self.load(2 * index as usize),
            Op::Ldr(index) => self.load(2 * index as usize + 1),
            Op::Ldf(code) => {
                let closure = Value::Closure(code, self.env.clone());
                self.push(closure)
            }
            Op::Ap => self.ap(),
            Op::Rap if self.control.is_empty() => later(move || match self.pop_callee() {
                Some((code, env)) => Self::start(limits, code, env, self.below),
                None => self.stuck(),
            }),
            Op::Rap => later(|| self.keep(2).traced(Self::ap)),
            Op::Rtn => self.keep(1).traced(Self::run),
            Op::If(then, otherwise) => {
                later(move || match self.stack.pop().and_then(|test| test.truth()) {
                    Some(true) => self.prepend(then),
                    Some(false) => self.prepend(otherwise),
                    None => self.stuck(),
                })
            }
            Op::Flp => match self.stack.len().checked_sub(2) {
                Some(second) => {
                    self.stack.swap(second, second + 1);
                    self.traced(Self::run)
                }
                None => self.stuck(),
            },
            Op::Add => self.operate(Primitive::Arithmetic(Arithmetic::Add)),
            Op::Sub => self.operate(Primitive::Arithmetic(Arithmetic::Subtract)),
            Op::Mul => self.operate(Primitive::Arithmetic(Arithmetic::Multiply)),
            Op::Eq => self.operate(Primitive::Compare(Comparison::Equal)),
            Op::Pair => self.operate(Primitive::Pair),
            Op::Cons => self.operate(Primitive::Cons),
            Op::Fst => self.operate(Primitive::Named(Operator::Fst)),
            Op::Snd => self.operate(Primitive::Named(Operator::Snd)),
            Op::Not => self.operate(Primitive::Named(Operator::Not)),
            Op::Head => self.operate(Primitive::Named(Operator::Head)),
            Op::Tail => self.operate(Primitive::Named(Operator::Tail)),
        }
    }

    fn load(self: Box<Self>, index: usize) -> Computation<'p> {
        if index >= self.env.length() {
            return self.stuck();
        }
        let value = self.env.index(index);
        self.push(value)
    }

    fn ap(mut self: Box<Self>) -> Computation<'p> {
        later(move || match self.pop_callee() {
            Some((code, env)) => Self::start(self.limits, code, env, self.size() + 1)
                .bind(|result| self.push(result)),
            None => self.stuck(),
        })
    }

    /// Pops an argument and a function, and gives the code to run and its environment.
    fn pop_callee(&mut self) -> Option<(Code<'p>, Env<'p>)> {
        let (argument, function) = (self.stack.pop()?, self.stack.pop()?);
        let Value::Closure(code, env) = function.clone() else { return None };
        Some((code, env.with(self.limits, function).with(self.limits, argument)))
    }

    /// Drops all but the top `count` values.
    fn keep(mut self: Box<Self>, count: usize) -> Box<Self> {
        self.stack.drain(..self.stack.len().saturating_sub(count));
        self
    }

    /// The top of the stack is the left operand.
    fn operate(mut self: Box<Self>, primitive: Primitive) -> Computation<'p> {
        let operands: Vec<_> = (0..primitive.arity()).filter_map(|_| self.stack.pop()).collect();
        primitive.perform(self.limits, &operands, self.span, |result| self.push(result))
    }

    fn stuck(&self) -> Computation<'p> {
        crash(Fault::Type, self.span)
    }
}
