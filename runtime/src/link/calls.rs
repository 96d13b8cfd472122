//! Chooses the operations for calls and applications.

use super::select::capture_slot;
use super::{Linker, Path};
use crate::threaded::Kind::{self, *};
use crate::threaded::{Application, CallSite, Calling, Expected, Op, Payment, Saturation, Slot};
use ouro_bytecode::{Arg, Instruction};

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

/// Where a call's frame goes; none for a tail call.
fn site(instruction: Instruction) -> Option<CallSite> {
    match instruction {
        Instruction::Call { dst, window, held, .. }
        | Instruction::Apply { dst, window, held, .. } => Some(CallSite::new(dst, window, held)),
        _ => None,
    }
}

impl Linker<'_> {
    /// Links a call or a run of applications, and tells where the path goes on.
    pub(super) fn select_call(&mut self, pc: u32, instruction: Instruction) -> Option<u32> {
        let (Instruction::Call { function, .. } | Instruction::TailCall { function }) = instruction
        else {
            return self.select_applications(pc);
        };
        if self.verified.program().functions[function as usize].captures > 0 {
            let closure = Slot::of(self.verified.program().passed_registers(instruction).start);
            self.emit(Expect, Expected { closure, info: self.code.info(function).itself });
        }
        let calling = self.calling(instruction);
        let op = match instruction.window() {
            Some(_) => self.emit(Call, calling),
            None => self.emit(Jump, Payment { cost: calling.cost.into(), high: calling.high }),
        };
        self.calls.push((op, function));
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
        call.window()?;
        self.code.resumptions[pc as usize] = self.next_op();
        Some(pc + 1)
    }

    /// The applications from `pc` on that feed one closure, with nothing computed in between.
    fn run_of_applications(&self, pc: u32) -> &[Instruction] {
        let code = &self.verified.program().code[pc as usize..];
        let Instruction::Apply { window, held, .. } = code[0] else { return &code[..1] };
        let continues = |&index: &usize| {
            let same_frame = match code[index] {
                Instruction::Apply { window: next, held: next_held, .. } => {
                    (next, next_held) == (window, held)
                }
                _ => true,
            };
            same_frame
                && !self.is_merge(pc + index as u32)
                && applied(code[index]).is_some_and(|(function, argument)| {
                    function == Arg::Register(window) && argument.register_read() != Some(window)
                })
        };
        let later =
            (1..MOST_SATURATED).take_while(|&index| code[index - 1].written() == Some(window));
        &code[..1 + later.take_while(continues).count()]
    }

    fn select_applications(&mut self, pc: u32) -> Option<u32> {
        let run = self.run_of_applications(pc).to_vec();
        let shortcut = (run.len() > 1).then(|| self.select_saturation(pc, &run));
        let mut next = None;
        for (offset, &application) in (0..).zip(&run) {
            let first = self.next_op();
            if offset > 0 {
                self.arrive(pc + offset);
                self.stand_at(pc + offset);
            }
            self.select_application(application);
            if offset > 0 {
                self.allow_entry(pc + offset, first);
            }
            next = self.resume(pc + offset, application);
        }
        if let Some((op, saturation)) = shortcut {
            let resume = (self.next_op() - op) as u16;
            self.code.ops[op as usize] = Op::new(Saturation { resume, ..saturation });
        }
        next
    }

    fn select_saturation(&mut self, pc: u32, run: &[Instruction]) -> (u32, Saturation) {
        let mut path = self.path;
        for later in pc + 1..pc + run.len() as u32 {
            self.verified.program().entries_at(later).iter().for_each(|&size| path.reach(size));
        }
        let CallSite { frame_bytes, held, .. } = site(run[0]).unwrap_or(CallSite::IN_PLACE);
        // The partial closures that are never made would each have been on the model's stack.
        path.reach(held + 1);

        let operands: Vec<_> = run.iter().copied().filter_map(applied).collect();
        let kinds: [Kind; 2] = match (run.len(), run[run.len() - 1].window()) {
            (2, Some(_)) => [Saturate2C, Saturate2R],
            (2, None) => [TailSaturate2C, TailSaturate2R],
            (_, Some(_)) => [Saturate3C, Saturate3R],
            (_, None) => [TailSaturate3C, TailSaturate3R],
        };
        let (kind, function) = self.capture_or_register(operands[0].0, kinds);
        let mut arguments = [Slot(0); MOST_SATURATED];
        for (scratch, (slot, &(_, argument))) in (1..).zip(arguments.iter_mut().zip(&operands)) {
            *slot = Slot::of(self.register(argument, scratch));
        }
        let (high, cost) = (path.high, (path.steps as usize + run.len()) as u16);
        let saturation =
            Saturation { frame_bytes, held, high, cost, resume: 0, function, arguments };
        (self.emit(kind, saturation), saturation)
    }

    fn select_application(&mut self, instruction: Instruction) {
        let Some((function, argument)) = applied(instruction) else { return };
        let [rr, ar, ra, cr, ca] = match instruction.window() {
            Some(_) => [ApplyRR, ApplyAR, ApplyRA, ApplyCR, ApplyCA],
            None => [TailApplyRR, TailApplyAR, TailApplyRA, TailApplyCR, TailApplyCA],
        };
        let argument = self.register(argument, 1);
        let (kind, function) = match function {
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
