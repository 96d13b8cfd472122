//! The paper's stack machine. Only applications and calls take a step.

use ouro_fallible::try_collect;

use super::compiler::{Address, Code, Instruction};
use super::term::Lambda;
use super::{Computation, Env, Value};
use crate::delay::{Event, choose, crash, defer, input, later, now, tell};
use crate::limits::Charge;
use crate::outcome::Fault;

enum Element {
    Val(Value),
    Ret(Address, Env),
}

/// The paper's `⟨c, s, ρ⟩`.
struct State<'p> {
    code: &'p Code<'p>,
    next: Address,
    stack: Vec<Element>,
    env: Env,
    stack_charge: Charge,
}

pub(crate) fn run<'p>(code: &'p Code<'p>) -> Computation<'p> {
    let stack_charge = code.program.limits.charge(0);
    let state = State { code, next: code.main, stack: Vec::new(), env: Env::EMPTY, stack_charge };
    Box::new(state).exec()
}

impl<'p> State<'p> {
    /// Traces this state, and goes on from it.
    fn exec(mut self: Box<Self>) -> Computation<'p> {
        // A vector that doubles may hold its items twice while it moves.
        self.stack_charge.resize(2 * size_of_val(&self.stack[..]));
        tell(Event::Size(self.stack.len() as u64), || self.step())
    }

    fn step(mut self: Box<Self>) -> Computation<'p> {
        let (code, program, limits) = (self.code, self.code.program, self.code.program.limits);
        let Some(instruction) = code.instructions.get(self.next) else { return now(self.pop()) };
        self.next += 1;
        match *instruction {
            Instruction::Var(index) => {
                let value = self.env.index(index);
                self.push(value)
            }
            Instruction::Clo { recursive, after } => {
                let lambda = Lambda { recursive, body: self.next };
                let closure = Value::Closure(lambda, self.env.clone());
                self.next = after;
                self.push(closure)
            }
            Instruction::App { tail, span } => match (self.pop(), self.pop()) {
                (argument, Value::Closure(lambda, env)) => {
                    self.enter(lambda.body, lambda.enter(limits, &env, argument), tail)
                }
                (
                    _,
                    Value::Int(_) | Value::Bool(_) | Value::Nil | Value::Cons(_) | Value::Pair(_),
                ) => crash(Fault::NotAFunction, span),
            },
            Instruction::Ret => match (self.pop(), self.stack.pop()) {
                (result, Some(Element::Ret(next, env))) => {
                    (self.next, self.env) = (next, env);
                    self.push(result)
                }
                _ => unreachable!("compiled code returns to a frame"),
            },
            Instruction::Cal { def, tail } => {
                let arguments = self.pop_operands(program.defs[def].arity).into_iter();
                let env = arguments.fold(Env::EMPTY, |env, argument| env.with(limits, argument));
                self.enter(code.defs[def], env, tail)
            }
            Instruction::Con(ref constant) => self.push(constant.clone()),
            Instruction::Bra { otherwise, span } => match self.pop() {
                Value::Bool(true) => self.exec(),
                Value::Bool(false) => {
                    self.next = otherwise;
                    self.exec()
                }
                Value::Int(_)
                | Value::Nil
                | Value::Cons(_)
                | Value::Pair(_)
                | Value::Closure(..) => crash(Fault::Type, span),
            },
            Instruction::Op(primitive, span) => {
                let operands = self.pop_operands(primitive.arity());
                primitive.perform(limits, &operands, span, |result| self.push(result))
            }
            Instruction::Ext { def, span } => {
                let arguments = self.pop_operands(program.defs[def].arity);
                program.ask_host(def, arguments, span, |answer| self.push(answer))
            }
            Instruction::Input => input(|number| self.push(Value::Int(limits.integer(number)))),
            Instruction::Let => {
                let value = self.pop();
                self.env = self.env.with(limits, value);
                self.exec()
            }
            Instruction::Unlet => {
                self.env = self.env.rest();
                defer(|| self.step())
            }
            Instruction::Alt { otherwise } => choose(self.next, otherwise, |side| self.jump(side)),
            Instruction::Else { after } => self.jump(after),
            Instruction::End => defer(|| self.step()),
        }
    }

    /// One step into a function's code, leaving a return frame unless this is a tail call.
    fn enter(mut self: Box<Self>, body: Address, env: Env, tail: bool) -> Computation<'p> {
        later(move || {
            if !tail {
                let frame = Element::Ret(self.next, self.env.clone());
                self.code.program.limits.push(&mut self.stack, frame);
            }
            (self.next, self.env) = (body, env);
            self.exec()
        })
    }

    /// Goes on at `address`, with no entry in the trace.
    fn jump(mut self: Box<Self>, address: Address) -> Computation<'p> {
        self.next = address;
        defer(|| self.step())
    }

    fn push(mut self: Box<Self>, value: Value) -> Computation<'p> {
        self.code.program.limits.push(&mut self.stack, Element::Val(value));
        self.exec()
    }

    fn pop(&mut self) -> Value {
        match self.stack.pop() {
            Some(Element::Val(value)) => value,
            _ => unreachable!("compiled code pops only what it pushed"),
        }
    }

    /// The top `count` values, in the order they were pushed.
    fn pop_operands(&mut self, count: usize) -> Vec<Value> {
        let mut operands = try_collect((0..count).map(|_| self.pop()));
        operands.reverse();
        operands
    }
}
