//! Chooses the operations for calls and applications.

use super::linker::Linker;
use crate::code::{FunctionId, Payment, Pc, Register};
use crate::tiers::threaded::kinds::opcode::*;
use crate::tiers::threaded::operations::calls::{Application, Saturation};
use crate::tiers::threaded::registers::{Op, Slot};
use ouro_bytecode::{Arg, Instruction, Operand};
use ouro_fallible::{TryPush, try_collect};

/// The most applications that become one call.
const MOST_SATURATED: usize = 3;

/// The closure and the argument of an application.
fn applied(instruction: Instruction) -> Option<(Arg, Arg)> {
    match instruction {
        Instruction::Apply { function, argument, .. }
        | Instruction::TailApply { function, argument } => Some((function, argument)),
        _ => None,
    }
}

/// An argument after the first in a run of applications.
struct LaterArgument {
    value: Arg,
    computation: Option<Instruction>,
    applied_at: Pc,
}

/// Whether it is cheap, and does nothing but write its register, so that it may run ahead of time.
fn is_plain_computation(instruction: Instruction) -> bool {
    use Instruction::*;
    matches!(
        instruction,
        Add { .. }
            | Subtract { .. }
            | Multiply { .. }
            | First { .. }
            | Second { .. }
            | Head { .. }
            | Tail { .. }
    )
}

impl Linker<'_> {
    pub(super) fn select_call(&mut self, pc: Pc, call: Instruction, function: FunctionId) {
        let first_argument = Register(self.program.passed_registers(call).start);
        if function.of(self.program).captures > 0 {
            self.emit_towards(function, Expect, Slot::of(first_argument));
        }
        let at_hand = self.path.acc.and_then(|acc| acc.0.checked_sub(first_argument.0));
        let payment = self.pay_for_call(call);
        let op =
            self.emit_towards(function, if call.window().is_some() { Call } else { Jump }, payment);
        self.pending[op.index()].subject = at_hand.map(Register);
        self.emit_call_site(pc);
    }

    /// Pays for the path up to a call, and for the call, whose result is then in the accumulator.
    fn pay_for_call(&mut self, call: Instruction) -> Payment {
        (self.path.acc, self.path.previous) = (call.written().map(Register), None);
        self.path.debt.pay_for_call(call.call().map_or(0, |frame| frame.held))
    }

    /// The argument that the result of the application at `pc` is applied to next, if nothing but
    /// that argument is computed in between.
    fn next_argument(&self, pc: Pc) -> Option<LaterArgument> {
        let code = &self.program.code;
        let Instruction::Apply { dst, window, held, .. } = code[pc.index()] else { return None };
        let computation = Some(code[pc.index() + 1]).filter(|&next| is_plain_computation(next));
        let applied_at = pc + 1 + u32::from(computation.is_some());
        let application = code[applied_at.index()];
        let (function, value) = applied(application)?;

        let mut needs_result = value.register_read() == Some(window);
        if let Some(computation) = computation {
            computation.inputs(&[], |input| needs_result |= input.register_read() == Some(window));
        }
        let feeds_it = dst == window
            && function == Arg::Register(window)
            && !needs_result
            && application.call().is_none_or(|next| (next.window, next.held) == (window, held))
            && computation.is_none_or(|next| {
                next.written() == Some(window + 1) && value == Arg::Register(window + 1)
            })
            && !(pc.0 + 1..=applied_at.0).any(|pc| self.layout.flow.is_merge(Pc(pc)));
        feeds_it.then_some(LaterArgument { value, computation, applied_at })
    }

    /// If `f a b` or `f a b c` starts at `pc`, emits an operation that makes it one call, with no
    /// partial closures, when `f` takes just that many arguments. For any other `f` the operation
    /// does nothing, and the applications that follow it run one by one.
    fn select_saturated_call(&mut self, pc: Pc, first: Instruction) {
        let later = std::iter::successors(self.next_argument(pc), |last| {
            self.next_argument(last.applied_at)
        });
        let later = try_collect(later.take(MOST_SATURATED - 1));
        let (Some(last), Some(frame), Some((function, argument))) =
            (later.last(), first.call(), applied(first))
        else {
            return;
        };
        let mut debt = self.path.debt;
        for pc in pc.0 + 1..=last.applied_at.0 {
            self.program.entries_at(pc).iter().for_each(|&size| debt.reach(size));
        }
        debt.steps += later.len() as u32;
        // The partial closures that are never made would each have been on the model's stack.
        let Payment { cost, high } = debt.pay_for_call(frame.held + 1);

        // Only scratch registers are written, so a side exit on the way spoils nothing.
        let mut arguments = [Slot::UNUSED; MOST_SATURATED];
        for (index, &LaterArgument { value, computation, .. }) in (1..).zip(&later) {
            let mut register = Register(self.first_scratch + 1 + index);
            match computation {
                Some(mut computation) => {
                    computation.operands(|operand| {
                        if let Operand::Out(dst) = operand {
                            *dst = register.0;
                        }
                    });
                    self.select(pc, computation, false);
                }
                None => register = self.register(value, 1 + index),
            }
            arguments[index as usize] = Slot::of(register);
        }
        arguments[0] = Slot::of(self.register(argument, 1));
        let kinds = match (later.len(), last.applied_at.instruction(self.program).window()) {
            (1, Some(_)) if function == Arg::Capture(0) => [Saturate2F; 2],
            (1, None) if function == Arg::Capture(0) => [TailSaturate2F; 2],
            (1, Some(_)) => [Saturate2C, Saturate2R],
            (1, None) => [TailSaturate2C, TailSaturate2R],
            (_, Some(_)) => [Saturate3C, Saturate3R],
            (_, None) => [TailSaturate3C, TailSaturate3R],
        };
        let (kind, function) = self.capture_or_register(function, kinds);
        let (frame_bytes, held, cost) =
            (Slot::word(frame.window + 1).0 as u32, frame.held, cost as u16);
        let saturation =
            Saturation { frame_bytes, held, high, cost, resume: 0, function, arguments };
        let op = self.emit(kind, saturation);
        self.saturations.try_push((last.applied_at, op, saturation));
    }

    pub(super) fn select_application(
        &mut self,
        pc: Pc,
        instruction: Instruction,
        function: Arg,
        argument: Arg,
    ) {
        self.select_saturated_call(pc, instruction);
        let [rr, ar, ra, cr, ca, fr, fa] = match instruction.window() {
            Some(_) => [ApplyRR, ApplyAR, ApplyRA, ApplyCR, ApplyCA, ApplyFR, ApplyFA],
            None => [
                TailApplyRR,
                TailApplyAR,
                TailApplyRA,
                TailApplyCR,
                TailApplyCA,
                TailApplyFR,
                TailApplyFA,
            ],
        };
        let argument = self.register(argument, 1);
        let (kind, function) = match function {
            Arg::Capture(0) => (if self.in_acc(argument) { fa } else { fr }, Slot::capture(0)),
            Arg::Capture(index) => {
                (if self.in_acc(argument) { ca } else { cr }, Slot::capture(index))
            }
            _ => match self.register(function, 0) {
                function if self.in_acc(function) => (ar, Slot::of(function)),
                function if self.in_acc(argument) => (ra, Slot::of(function)),
                function => (rr, Slot::of(function)),
            },
        };
        let payment = self.pay_for_call(instruction);
        self.emit(kind, Application { payment, function, argument: Slot::of(argument) });
        self.emit_call_site(pc);

        let returns_to = self.space.end().index();
        for (_, op, saturation) in self.saturations.extract_if(.., |waiting| waiting.0 == pc) {
            let resume = (returns_to - op.index()) as u16;
            *self.space.cell_mut(op) = Op::cell(Saturation { resume, ..saturation });
        }
    }
}
