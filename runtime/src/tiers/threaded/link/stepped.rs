//! Functions that are left to the stepper, since threading them would cost more than it saves.

use super::linker::{Linker, PathState};
use crate::code::FunctionId;
use crate::tiers::threaded::kinds::opcode::Exit;
use ouro_bytecode::{Control, Instruction};

/// Stepping through an instruction is quicker than linking it, so long code that runs once is not
/// linked. Shorter code is, for hosts that reset a machine and run it again.
const LONGEST_THREADED_TO_RUN_ONCE: u32 = 1 << 16;

impl Linker<'_> {
    /// Whether a function gets threaded code; if so, its instructions come off the `allowance`.
    pub(super) fn is_worth_threading(&self, function: FunctionId, allowance: &mut u32) -> bool {
        let code = function.of(self.program).code;
        let starts_loop =
            |instruction: &Instruction| matches!(instruction, Instruction::Loop { .. });
        let is_wasted = function == FunctionId::MAIN
            && code.length > LONGEST_THREADED_TO_RUN_ONCE
            && !self.program.code[code.range()].iter().any(starts_loop);
        let threaded = !is_wasted && code.length <= *allowance;
        *allowance -= if threaded { code.length } else { 0 };
        threaded
    }

    /// Emits only what other code needs of a function: a side exit at its start, and for each call
    /// a descriptor with a side exit to return to.
    pub(super) fn leave_to_stepper(&mut self, function: FunctionId) {
        self.path = PathState::default();
        self.stand_at(function.start(self.program));
        self.emit(Exit, ());
        for pc in function.positions(self.program) {
            if pc.instruction(self.program).control() == Control::Call {
                self.emit_call_site(pc);
                self.stand_at(pc + 1);
                self.emit(Exit, ());
            }
        }
    }
}
