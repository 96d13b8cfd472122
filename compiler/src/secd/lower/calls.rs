//! Lowering applications, and the direct calls that stand for runs of them.

use super::plan::{CallKind, DirectCall};
use super::state::{Lowering, PendingCall};
use crate::Span;
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::{TryPush, try_collect};

impl Lowering<'_> {
    /// Starts a direct call of the function that `load` gives.
    pub(super) fn start_call(
        &mut self,
        call: DirectCall,
        span: Span,
        load: impl FnOnce(&mut Self) -> Arg,
    ) {
        let below = self.running.stack.len();
        if call.kind == CallKind::Returning {
            self.running.stack.reserve();
        }
        let closure = load(self);
        if call.kind != CallKind::Loop && self.has_closure(call.function) {
            self.push(closure);
            self.put_in_window(call, span);
        }
        let (position, width) = (self.ir.size(), self.running.stack.len() - below);
        self.running.calls.try_push(PendingCall { call, position, given: 0, width });
    }

    /// Gives the top value a register, so that the next argument is computed where it belongs.
    fn put_in_window(&mut self, call: DirectCall, span: Span) {
        if call.kind == CallKind::Returning {
            let value = self.pop();
            let dst = self.running.stack.free();
            self.ir.emit(Instruction::Move { dst, value }, span);
            self.push(Arg::Register(dst));
        }
    }

    /// Takes the model's value so many under the top, if it is the highest pending call.
    fn take_call(&mut self, under_top: u32) -> Option<PendingCall> {
        let height = self.ir.size();
        self.running.calls.pop_if(|pending| pending.position + under_top + 1 == height)
    }

    pub(super) fn flip(&mut self) {
        let (top, second) = (self.take_call(0), self.take_call(1));
        let [above, below] = [top, second].map(|pending| pending.map_or(1, |call| call.width));
        let mut slots = self.running.stack.take(below + above);
        slots.rotate_left(below as usize);
        self.running.stack.extend(slots);
        let calls = &mut self.running.calls;
        calls.try_extend(top.map(|call| PendingCall { position: call.position - 1, ..call }));
        calls.try_extend(second.map(|call| PendingCall { position: call.position + 1, ..call }));
    }

    /// The first step of a `rap` that is no tail call.
    pub(super) fn drop_all_but_application(&mut self, span: Span) {
        let pending = self.take_call(1);
        self.ir.emit(Instruction::Step, span);
        self.running.stack.keep(pending.map_or(1, |call| call.width) + 1);
        self.running.calls.try_extend(pending.map(|call| PendingCall { position: 0, ..call }));
        self.ir.trace_size(2);
    }

    /// An application that returns here.
    pub(super) fn apply(&mut self, span: Span) {
        let held = self.ir.size() - 1;
        match self.take_call(1) {
            Some(pending)
                if pending.given + 1 < self.functions.get(pending.call.function).arity =>
            {
                self.elide_application(pending, span);
            }
            Some(PendingCall { call: DirectCall { function, .. }, width, .. }) => {
                self.ir.set_top(self.running.stack.free());
                let passed = self.running.stack.take(width);
                self.running.stack.pop();
                let mut passed = try_collect(passed.iter().map(|slot| slot.value));
                self.ir.move_all(self.running.stack.free() + 1, &mut passed, span);
                self.compute(span, |dst| Instruction::Call { dst, window: dst, function, held });
            }
            None => {
                let (argument, function) = (self.pop(), self.pop());
                let apply = |dst| Instruction::Apply { dst, window: dst, function, argument, held };
                self.compute(span, apply);
            }
        }
        self.ir.trace_size(held);
    }

    /// The model enters a function and makes the next one, where the argument only joins its call.
    fn elide_application(&mut self, pending: PendingCall, span: Span) {
        self.put_in_window(pending.call, span);
        self.ir.emit(Instruction::Step, span);
        self.ir.trace_change(-1);
        self.ir.trace_change(1);
        if self.functions.get(pending.call.function).has_inner_rtn {
            self.ir.trace_change(0);
        }
        let (given, width) = (pending.given + 1, pending.width + 1);
        self.running.calls.try_push(PendingCall { given, width, ..pending });
    }

    pub(super) fn tail_apply(&mut self, span: Span) {
        let Some(PendingCall { call: DirectCall { function, kind }, width, .. }) =
            self.take_call(1)
        else {
            let (argument, function) = (self.pop(), self.pop());
            return self.ir.emit(Instruction::TailApply { function, argument }, span);
        };
        self.ir.set_top(self.running.stack.free());
        let passed = self.running.stack.take(width + 1);
        let mut sources = try_collect(passed.iter().map(|slot| slot.value));
        // Only what was computed in the order of the parameters can be computed in place.
        let mut latest = None;
        let origins = try_collect(passed.iter().map(|slot| {
            let origin = slot.origin.filter(|_| slot.origin > latest);
            latest = latest.max(origin);
            origin
        }));
        let start = self.running.start.filter(|_| kind == CallKind::Loop);
        let first = u32::from(start.is_some() && self.has_closure(function));
        self.ir.pass_arguments(first, &mut sources, &origins, self.running.first_temporary, span);
        match start {
            Some(start) => self.ir.repeat(start, span),
            None => self.ir.emit(Instruction::TailCall { function }, span),
        }
    }
}
