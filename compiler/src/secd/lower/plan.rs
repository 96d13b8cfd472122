//! Following known functions over the stack, to find those that are given all their arguments.
//!
//! A partial closure cannot be made without taking a step, so lowering must know at a function's
//! first application whether its last will come.

use super::functions::{Functions, Place};
use crate::secd::ast::{Code, Instruction, Op};
use crate::{descend, interrupt};
use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush, try_repeat};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CallKind {
    Returning,
    Tail,
    /// A tail call of the running function.
    Loop,
}

#[derive(Clone, Copy)]
pub(super) struct DirectCall {
    pub function: u32,
    pub kind: CallKind,
}

/// A function's index, and the place of one of its parameters, from 0.
type Parameter = (u32, u32);

#[derive(Default)]
pub(super) struct Plan {
    /// The loads whose value is only flipped and applied, until it has all its arguments. That all
    /// happens in one block, and no `if` on the way reaches down to it.
    pub calls: HashMap<Place, DirectCall>,
    /// How many values under its boolean each `if` reaches.
    pub reaches: HashMap<Place, u32>,
    /// The parameters that are always one function, as in `ldf { … } ldf { … } ap`.
    pub known_parameters: HashMap<Parameter, u32>,
    /// How many loads of each function go where it is no longer known.
    pub escapes: Vec<u32>,
}

impl Plan {
    pub fn of(functions: &Functions) -> Plan {
        let plan = Plan { escapes: try_repeat(0, functions.all.len()), ..Plan::default() };
        let mut planner = Planner { functions, plan, running: 0, scope: Vec::new() };
        // Outer functions come first, and with them what is known of the inner ones' parameters.
        for (index, function) in (0..).zip(&functions.all) {
            planner.running = index;
            planner.scope.truncate(function.depth as usize);
            planner.scope.try_extend((0..function.arity).map(|place| (index, place)));
            planner.block(function.body, 0, true);
        }
        planner.plan
    }
}

/// A known function, applied to fewer arguments than it takes.
#[derive(Clone, Copy)]
struct Known {
    function: u32,
    load: Place,
    given: u32,
    /// Whether nothing else can ever apply the function.
    is_only_use: bool,
}

/// The stack, as one block sees it.
struct Block {
    height: u32,
    /// How many values, from the bottom, it has left alone.
    untouched: u32,
    /// The known values that it has pushed, each with the number of values under it.
    known: Vec<(u32, Known)>,
}

impl Block {
    fn push(&mut self, value: Option<Known>) {
        self.known.try_extend(value.map(|known| (self.height, known)));
        self.height += 1;
    }

    fn pop(&mut self) -> Option<Known> {
        self.height = self.height.saturating_sub(1);
        self.untouched = self.untouched.min(self.height);
        self.known.pop_if(|top| top.0 == self.height).map(|(_, known)| known)
    }

    fn drop_to(&mut self, height: u32) {
        (self.height, self.untouched) = (height, self.untouched.min(height));
        while self.known.pop_if(|top| top.0 >= height).is_some() {}
    }
}

struct Planner<'f, 'a> {
    functions: &'f Functions<'a>,
    plan: Plan,
    running: u32,
    /// What each enclosing `ldf` binds.
    scope: Vec<Parameter>,
}

impl Planner<'_, '_> {
    /// Follows a block, which may be the `last` that its function runs.
    fn block(&mut self, code: Code, height: u32, last: bool) -> Block {
        let mut stack = Block { height, untouched: height, known: Vec::new() };
        for (index, instruction) in code.iter().enumerate() {
            interrupt::poll();
            self.instruction(instruction, &mut stack, last && index + 1 == code.len());
        }
        stack
    }

    fn instruction(&mut self, instruction: &Instruction, stack: &mut Block, last: bool) {
        let result = match instruction.op {
            Op::If(then, otherwise) => {
                stack.pop();
                let [then, otherwise] =
                    [then, otherwise].map(|code| descend(|| self.block(code, stack.height, last)));
                let untouched = then.untouched.min(otherwise.untouched);
                let reach = stack.height - untouched;
                self.plan.reaches.try_grow(1).insert(Place::of(instruction), reach);
                stack.drop_to(untouched);
                stack.height = then.height;
                return;
            }
            Op::Integer(_) | Op::Boolean(_) | Op::Nil => None,
            Op::Ld(levels) => {
                let function = self.plan.known_parameters.get(&self.enclosing(levels)).copied();
                function.map(|function| self.load(instruction, function))
            }
            Op::Ldr(levels) => Some(self.load(instruction, self.enclosing(levels).0)),
            Op::Ldf(_) => {
                let function = self.functions.made_by(instruction);
                let is_only_use = !self.functions.get(function).is_recursive;
                Some(Known { is_only_use, ..self.load(instruction, function) })
            }
            Op::Ap | Op::Rap => {
                let (argument, function) = (stack.pop(), stack.pop());
                let drops = matches!(instruction.op, Op::Rap);
                if drops {
                    stack.drop_to(0);
                }
                function.and_then(|function| self.apply(function, argument, drops && last))
            }
            Op::Rtn => {
                stack.drop_to(0);
                None
            }
            Op::Flp => {
                let (top, second) = (stack.pop(), stack.pop());
                stack.push(top);
                second
            }
            Op::Add | Op::Sub | Op::Mul | Op::Pair | Op::Cons | Op::Eq => {
                stack.drop_to(stack.height.saturating_sub(2));
                None
            }
            Op::Fst | Op::Snd | Op::Head | Op::Tail | Op::Not => {
                stack.pop();
                None
            }
        };
        stack.push(result);
    }

    fn enclosing(&self, levels: u32) -> Parameter {
        self.scope[self.scope.len() - 1 - levels as usize]
    }

    /// A load counts as an escape until it is seen to be none.
    fn load(&mut self, instruction: &Instruction, function: u32) -> Known {
        self.plan.escapes[function as usize] += 1;
        Known { function, load: Place::of(instruction), given: 0, is_only_use: false }
    }

    fn apply(&mut self, callee: Known, argument: Option<Known>, is_tail: bool) -> Option<Known> {
        let Known { function, load, given, is_only_use } = callee;
        if is_only_use && let Some(argument @ Known { given: 0, .. }) = argument {
            self.plan.known_parameters.try_grow(1).insert((function, given), argument.function);
            self.plan.escapes[argument.function as usize] -= 1;
        }
        if given + 1 < self.functions.get(function).arity {
            return Some(Known { given: given + 1, ..callee });
        }
        let kind = match is_tail {
            true if function == self.running => CallKind::Loop,
            true => CallKind::Tail,
            false => CallKind::Returning,
        };
        self.plan.calls.try_grow(1).insert(load, DirectCall { function, kind });
        self.plan.escapes[function as usize] -= 1;
        None
    }
}
