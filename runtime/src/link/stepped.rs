//! Functions that are left to the stepper, since threading them would cost more than it saves.

use super::calls::site;
use super::{Linker, Path};
use crate::threaded::Kind;
use ouro_bytecode::{Instruction, Program};

/// Stepping through an instruction is quicker than linking it, so long code that runs once is not
/// linked. Shorter code is, for hosts that reset a machine and run it again.
const LONGEST_THREADED_TO_RUN_ONCE: u32 = 1 << 16;

/// If so, its instructions are taken from the `allowance`.
pub(super) fn is_worth_threading(program: &Program, function: u32, allowance: &mut u32) -> bool {
    let code = program.functions[function as usize].code;
    let starts_loop = |instruction: &Instruction| matches!(instruction, Instruction::Loop { .. });
    let is_wasted = function == 0
        && code.length > LONGEST_THREADED_TO_RUN_ONCE
        && !program.code[code.range()].iter().any(starts_loop);
    let threaded = !is_wasted && code.length <= *allowance;
    *allowance -= if threaded { code.length } else { 0 };
    threaded
}

impl Linker<'_> {
    /// Emits only what other code needs of a function: a start, and for each call a site with an
    /// operation to return to. They all leave. Gives the first.
    pub(super) fn leave_to_stepper(&mut self, function: u32) -> u32 {
        let program = self.verified.program();
        let first = self.next_op();
        self.path = Path::default();
        let mut is_entered = true;
        for pc in program.functions[function as usize].code.range() {
            self.stand_at(pc as u32);
            let call = site(program.code[pc]);
            if let Some(site) = call {
                self.code.resumptions[pc] = self.emit(Kind::Leave, site) + 1;
            } else if is_entered {
                self.emit(Kind::Leave, ());
            }
            is_entered = call.is_some();
        }
        first
    }
}
