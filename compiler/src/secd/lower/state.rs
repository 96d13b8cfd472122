//! What lowering keeps track of.

use super::functions::Functions;
use super::plan::{DirectCall, Plan};
use super::stack::{Slot, Stack};
use crate::Span;
use crate::ir::{Binding, Builder, Label};
use ouro_bytecode::{Arg, Instruction};

/// What one `ldf` lets its code name.
pub(super) struct Level {
    /// Tells its two variables from all others, as `key` and `key + 1`.
    pub key: u32,
    pub argument: Binding,
    /// Only the outermost `ldf` of a function is ever named.
    pub itself: Binding,
}

/// A direct call that waits for arguments. The model has one value for it, a partial application,
/// which is never made: the stack has a slot for each part.
#[derive(Clone, Copy)]
pub(super) struct PendingCall {
    pub call: DirectCall,
    /// How many of the model's values are under it.
    pub position: u32,
    pub given: u32,
    /// Its slots: the call's window and the closure, if it needs them, and then the arguments.
    pub width: u32,
}

/// The function that is being lowered.
pub(super) struct Activation {
    pub first_temporary: u32,
    /// Where a tail call of itself goes. The top level has none.
    pub start: Option<Label>,
    pub stack: Stack,
    /// Lowest first.
    pub calls: Vec<PendingCall>,
}

impl Activation {
    pub fn new(parameters: u32, start: Option<Label>) -> Activation {
        let stack = Stack::starting_at(parameters);
        Activation { first_temporary: parameters, start, stack, calls: Vec::new() }
    }
}

pub(super) struct Lowering<'a> {
    /// Its size is the height of the model's stack.
    pub ir: Builder,
    pub functions: Functions<'a>,
    pub plan: Plan,
    pub scope: Vec<Level>,
    pub levels_seen: u32,
    pub running: Activation,
}

impl Lowering<'_> {
    /// A function needs no closure if it would capture nothing and is only called directly.
    pub fn has_closure(&self, function: u32) -> bool {
        !self.functions.get(function).is_closed || self.plan.escapes[function as usize] > 0
    }

    /// The one value of a function that captures nothing. Without a closure, nothing looks at it.
    pub fn constant(&self, function: u32) -> Option<Arg> {
        let value = if self.has_closure(function) { Arg::Function(function) } else { Arg::Int(0) };
        self.functions.get(function).is_closed.then_some(value)
    }

    pub fn pop(&mut self) -> Arg {
        self.running.stack.pop().value
    }

    pub fn push(&mut self, value: Arg) {
        self.running.stack.push(value.into());
    }

    /// Emits an instruction that writes the first free register, and pushes that.
    pub fn compute(&mut self, span: Span, select: impl FnOnce(u32) -> Instruction) {
        let dst = self.running.stack.free();
        self.ir.emit(select(dst), span);
        let value = Arg::Register(dst);
        let origin = self.ir.origin(value, self.running.first_temporary);
        self.running.stack.push(Slot { value, origin });
    }
}
