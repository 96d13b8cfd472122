//! Chooses the operations for calls and applications.

use super::select::capture_slot;
use super::{Linker, NONE, Path};
use crate::threaded::Kind::{self, *};
use crate::threaded::{Application, CallSite, Calling, Op, Payment, Saturation, Slot};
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
    applied_at: u32,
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

/// Where a call's frame goes; none for a tail call.
pub(super) fn site(instruction: Instruction) -> Option<CallSite> {
    match instruction {
        Instruction::Call { dst, window, held, .. }
        | Instruction::Apply { dst, window, held, .. } => Some(CallSite::new(dst, window, held)),
        _ => None,
    }
}

impl Linker<'_> {
    /// Links a call or an application, and tells where the path goes on.
    pub(super) fn select_call(&mut self, pc: u32, instruction: Instruction) -> Option<u32> {
        let (Instruction::Call { function, .. } | Instruction::TailCall { function }) = instruction
        else {
            self.select_saturation(pc, instruction);
            self.select_application(instruction);
            return self.resume(pc, instruction);
        };
        if self.verified.program().functions[function as usize].captures > 0 {
            let closure = Slot::of(self.verified.program().passed_registers(instruction).start);
            self.emit_towards(function, Expect, closure);
        }
        let first_register = self.verified.program().passed_registers(instruction).start;
        let at_hand = self.path.acc.and_then(|acc| acc.checked_sub(first_register));
        let calling = self.calling(instruction);
        let payment = Payment { cost: calling.cost.into(), high: calling.high };
        match instruction.window() {
            Some(_) => self.emit_towards(function, Call, calling),
            None => self.emit_towards(function, Jump, payment),
        }
        self.subjects.pop();
        self.subjects.try_push(at_hand.unwrap_or(NONE));
        self.resume(pc, instruction)
    }

    /// Pays for the path up to a call, and for the call.
    fn calling(&mut self, instruction: Instruction) -> Calling {
        let site = site(instruction).unwrap_or(CallSite::IN_PLACE);
        self.path.reach(site.held);
        let calling = Calling { site, cost: self.path.steps + 1, high: self.path.high };
        self.path = Path { acc: instruction.written(), ..self.path.paid() };
        calling
    }

    fn resume(&mut self, pc: u32, call: Instruction) -> Option<u32> {
        let next = self.next_op();
        for (_, op, saturation) in self.shortcuts.extract_if(.., |shortcut| shortcut.0 == pc) {
            self.code.ops[op as usize] =
                Op::new(Saturation { resume: (next - op) as u16, ..saturation });
        }
        call.window()?;
        self.code.resumptions[pc as usize] = next;
        Some(pc + 1)
    }

    /// The argument that the result of the application at `pc` is applied to next, if nothing but
    /// that argument is computed in between.
    fn next_argument(&self, pc: u32) -> Option<LaterArgument> {
        let code = &self.verified.program().code;
        let Instruction::Apply { dst, window, held, .. } = code[pc as usize] else { return None };
        let computation = Some(code[pc as usize + 1]).filter(|&next| is_plain_computation(next));
        let applied_at = pc + 1 + u32::from(computation.is_some());
        let application = code[applied_at as usize];
        let (function, value) = applied(application)?;

        let mut needs_result = value.register_read() == Some(window);
        if let Some(computation) = computation {
            computation.inputs(&[], |input| needs_result |= input.register_read() == Some(window));
        }
        let feeds_it = dst == window
            && function == Arg::Register(window)
            && !needs_result
            && site(application)
                .is_none_or(|site| (site.frame_words() as u32, site.held) == (window + 1, held))
            && computation.is_none_or(|next| {
                next.written() == Some(window + 1) && value == Arg::Register(window + 1)
            })
            && !(pc + 1..=applied_at).any(|pc| self.is_merge(pc));
        feeds_it.then_some(LaterArgument { value, computation, applied_at })
    }

    /// Emits the shortcut for a run of applications that starts at `pc`, if one does.
    fn select_saturation(&mut self, pc: u32, first: Instruction) {
        let later = std::iter::successors(self.next_argument(pc), |last| {
            self.next_argument(last.applied_at)
        });
        let later = try_collect(later.take(MOST_SATURATED - 1));
        let (Some(last), Some(site), Some((function, argument))) =
            (later.last(), site(first), applied(first))
        else {
            return;
        };
        let program = self.verified.program();
        let mut path = self.path;
        (pc + 1..=last.applied_at)
            .flat_map(|pc| program.entries_at(pc))
            .for_each(|&size| path.reach(size));
        // The partial closures that are never made would each have been on the model's stack.
        path.reach(site.held + 1);

        // Only scratch registers are written, so leaving on the way spoils nothing.
        let mut arguments = [Slot(0); MOST_SATURATED];
        for (index, &LaterArgument { value, computation, .. }) in (1..).zip(&later) {
            let mut register = self.first_scratch + 1 + index;
            match computation {
                Some(mut computation) => {
                    computation.operands(|operand| {
                        if let Operand::Out(dst) = operand {
                            *dst = register;
                        }
                    });
                    self.select(pc, computation);
                }
                None => register = self.register(value, 1 + index),
            }
            arguments[index as usize] = Slot::of(register);
        }
        arguments[0] = Slot::of(self.register(argument, 1));
        let kinds: [Kind; 2] = match (later.len(), program.code[last.applied_at as usize].window())
        {
            (1, Some(_)) if function == Arg::Capture(0) => [Saturate2F; 2],
            (1, None) if function == Arg::Capture(0) => [TailSaturate2F; 2],
            (1, Some(_)) => [Saturate2C, Saturate2R],
            (1, None) => [TailSaturate2C, TailSaturate2R],
            (_, Some(_)) => [Saturate3C, Saturate3R],
            (_, None) => [TailSaturate3C, TailSaturate3R],
        };
        let (kind, function) = self.capture_or_register(function, kinds);
        let CallSite { frame_bytes, held, .. } = site;
        let (high, cost) = (path.high, (path.steps as usize + 1 + later.len()) as u16);
        let saturation =
            Saturation { frame_bytes, held, high, cost, resume: 0, function, arguments };
        let op = self.emit(kind, saturation);
        self.shortcuts.try_push((last.applied_at, op, saturation));
    }

    fn select_application(&mut self, instruction: Instruction) {
        let Some((function, argument)) = applied(instruction) else { return };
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
            Arg::Capture(0) => (if self.in_acc(argument) { fa } else { fr }, capture_slot(0)),
            Arg::Capture(index) => {
                (if self.in_acc(argument) { ca } else { cr }, capture_slot(index))
            }
            _ => match self.register(function, 0) {
                function if self.in_acc(function) => (ar, Slot::of(function)),
                function if self.in_acc(argument) => (ra, Slot::of(function)),
                function => (rr, Slot::of(function)),
            },
        };
        let call = self.calling(instruction);
        self.emit(kind, Application { call, function, argument: Slot::of(argument) });
    }
}
