//! Chooses the operations for calls and applications.

use super::linker::Linker;
use crate::code::{FunctionId, Payment, Pc, Register, Saturation as Run};
use crate::tiers::threaded::kinds::opcode::*;
use crate::tiers::threaded::operations::calls::{Application, Saturation};
use crate::tiers::threaded::registers::{Op, Slot};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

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

    /// If `f a b` or `f a b c` starts at `pc`, emits an operation that makes it one call, with no
    /// partial closures, when `f` takes just that many arguments. For any other `f` the operation
    /// does nothing, and the applications that follow it run one by one.
    fn select_saturated_call(&mut self, pc: Pc) {
        let Some(run) = Run::at(self.program, &self.layout.flow, pc) else { return };
        let (frame, function) = (run.frame, run.function);
        let Payment { cost, high } = run.pay(self.program, &mut { self.path.debt });

        // Only scratch registers are written, so a side exit on the way spoils nothing.
        let mut arguments = [Slot::UNUSED; Run::MOST_ARGUMENTS];
        for (index, argument) in (1..).zip(run.later()) {
            let mut register = Register(self.first_scratch + 1 + index);
            match argument.computed_in(register) {
                Some(computation) => _ = self.select(pc, computation, false),
                None => register = self.register(argument.value, 1 + index),
            }
            arguments[index as usize] = Slot::of(register);
        }
        arguments[0] = Slot::of(self.register(run.first, 1));
        let kinds = match (run.later().count(), run.last.instruction(self.program).window()) {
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
        self.saturations.try_push((run.last, op, saturation));
    }

    pub(super) fn select_application(
        &mut self,
        pc: Pc,
        instruction: Instruction,
        function: Arg,
        argument: Arg,
    ) {
        self.select_saturated_call(pc);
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
