//! The paper's stack machine. Only applications and calls take a step.

use ouro_compiler::Span;
use ouro_fallible::try_collect;

use super::compiler::{Address, Code, Instruction};
use super::term::Lambda;
use super::{Computation, Env, Value, call_of};
use crate::calls::{FunctionName, Transfer};
use crate::delay::{Event, attempt, choose, crash, defer, input, later, now, tell};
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
    tell(Event::Transfer(Transfer::Start), || Box::new(state).exec())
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
            Instruction::Clo { ref name, recursive, after } => {
                let lambda = Lambda { name: name.clone(), recursive, body: self.next };
                let closure = Value::Closure(lambda, self.env.clone());
                self.next = after;
                self.push(closure)
            }
            Instruction::App { tail, span } => {
                let (argument, Value::Closure(lambda, env)) = (self.pop(), self.pop()) else {
                    return crash(Fault::NotAFunction, span);
                };
                let env = lambda.enter(limits, &env, argument);
                self.enter((lambda.name, span), lambda.body, env, tail)
            }
            Instruction::Ret => match (self.pop(), self.stack.pop()) {
                (result, Some(Element::Ret(next, env))) => {
                    (self.next, self.env) = (next, env);
                    tell(Event::Transfer(Transfer::Return), || self.push(result))
                }
                _ => unreachable!("compiled code returns to a frame"),
            },
            Instruction::Cal { def, tail, span } => {
                let arguments = self.pop_operands(program.defs[def].arity).into_iter();
                let env = arguments.fold(Env::EMPTY, |env, argument| env.with(limits, argument));
                self.enter((Some(program.defs[def].name.clone()), span), code.defs[def], env, tail)
            }
            Instruction::Con(ref constant) => self.push(constant.clone()),
            Instruction::Bra { otherwise, span } => match self.pop().truth() {
                Some(true) => self.exec(),
                Some(false) => {
                    self.next = otherwise;
                    self.exec()
                }
                None => crash(Fault::Type, span),
            },
            Instruction::Op(ref primitive, span) => {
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
            Instruction::Pat { patterns, otherwise } => {
                attempt(program.fit(patterns, &self.env), |inner| match inner {
                    Some(inner) => {
                        self.env = inner;
                        defer(|| self.step())
                    }
                    None => self.jump(otherwise),
                })
            }
            Instruction::Guard { arm, variables, span } => match self.pop().truth() {
                Some(true) => self.exec(),
                Some(false) => {
                    let Instruction::Pat { otherwise, .. } = code.instructions[arm] else {
                        unreachable!("an arm starts with its patterns");
                    };
                    (0..variables).for_each(|_| self.env = self.env.rest());
                    self.next = otherwise;
                    self.exec()
                }
                None => crash(Fault::Type, span),
            },
            Instruction::NoMatch(span) => crash(Fault::NoMatch, span),
            Instruction::Else { after } => self.jump(after),
            Instruction::End => defer(|| self.step()),
        }
    }

    /// One step into a function's code, leaving a return frame unless this is a tail call.
    fn enter(
        mut self: Box<Self>,
        (name, span): (FunctionName, Span),
        body: Address,
        env: Env,
        tail: bool,
    ) -> Computation<'p> {
        later(move || {
            if !tail {
                let frame = Element::Ret(self.next, self.env.clone());
                self.code.program.limits.push(&mut self.stack, frame);
            }
            (self.next, self.env) = (body, env);
            tell(call_of(name, span, tail), || self.exec())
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
