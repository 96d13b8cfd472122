//! Finding the runs of applications that can be made as one call, with no partial closures, when
//! the closure turns out to take just that many arguments.

use super::accounting::{Debt, Payment};
use super::flow::FlowGraph;
use super::index::{Pc, Register};
use ouro_bytecode::{Arg, CallFrame, Instruction, Operand, Program};

/// The closure and the argument of an application.
pub(crate) fn applied(instruction: Instruction) -> Option<(Arg, Arg)> {
    match instruction {
        Instruction::Apply { function, argument, .. }
        | Instruction::TailApply { function, argument } => Some((function, argument)),
        _ => None,
    }
}

/// An argument after the first in a run of applications.
#[derive(Clone, Copy)]
pub(crate) struct LaterArgument {
    pub value: Arg,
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
            | Field { .. }
            | First { .. }
            | Second { .. }
            | Head { .. }
            | Tail { .. }
    )
}

impl LaterArgument {
    /// The argument that the result of the application at `pc` is applied to next, if nothing but
    /// that argument is computed in between.
    fn after(program: &Program, flow: &FlowGraph, pc: Pc) -> Option<LaterArgument> {
        let code = &program.code;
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
            && !(pc.0 + 1..=applied_at.0).any(|pc| flow.is_merge(Pc(pc)));
        feeds_it.then_some(LaterArgument { value, computation, applied_at })
    }

    /// The instruction that computes it ahead of time, into a scratch register, if it needs one.
    pub fn computed_in(self, scratch: Register) -> Option<Instruction> {
        let mut computation = self.computation?;
        computation.operands(|operand| {
            if let Operand::Out(dst) = operand {
                *dst = scratch.0;
            }
        });
        Some(computation)
    }
}

/// `f a b` or `f a b c`.
#[derive(Clone, Copy)]
pub(crate) struct Saturation {
    start: Pc,
    pub frame: CallFrame,
    pub function: Arg,
    pub first: Arg,
    later: [Option<LaterArgument>; Saturation::MOST_ARGUMENTS - 1],
    /// The last application.
    pub last: Pc,
}

impl Saturation {
    pub const MOST_ARGUMENTS: usize = 3;

    /// The run that begins at `start`, if one does.
    pub fn at(program: &Program, flow: &FlowGraph, start: Pc) -> Option<Saturation> {
        let second = LaterArgument::after(program, flow, start)?;
        let third = LaterArgument::after(program, flow, second.applied_at);
        let application = start.instruction(program);
        let ((function, first), last) = (applied(application)?, third.unwrap_or(second).applied_at);
        Some(Saturation {
            start,
            frame: application.call()?,
            function,
            first,
            later: [Some(second), third],
            last,
        })
    }

    pub fn later(self) -> impl Iterator<Item = LaterArgument> {
        self.later.into_iter().flatten()
    }

    /// Pays for the path up to the run, and for all of it.
    pub fn pay(self, program: &Program, debt: &mut Debt) -> Payment {
        for pc in self.start.0 + 1..=self.last.0 {
            program.entries_at(pc).iter().for_each(|&size| debt.reach(size));
        }
        debt.steps += self.later().count() as u32;
        // The partial closures that are never made would each have been on the model's stack.
        debt.reach(self.frame.held + 1);
        debt.pay_for_call(self.frame.held)
    }
}
