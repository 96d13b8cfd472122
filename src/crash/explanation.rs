//! The message and the hint of a crash.

use super::context::Context;
use super::hints::hint;
use crate::source::Language;
use ouro_bytecode::Instruction;
use ouro_fallible as fallible;
use ouro_runtime::{Error, Machine, inspect, stepping};
use std::borrow::Cow;

/// A hint is built from a few short pieces, in allocations that abort if they fail.
const HINT_BYTES: usize = 4096;

/// Why a machine crashed, as the command line tells it.
///
/// ```
/// use ouro::{CrashExplanation, Language, Machine};
///
/// let mut machine = Machine::new(&ouro::compile(Language::Lam, "if 1 then 2 else 3")?)?;
/// machine.run(100);
/// let crash = CrashExplanation::of(&machine)?.unwrap();
/// assert_eq!(crash.message, "`if` needs a boolean, but found 1");
/// # Ok::<(), ouro::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CrashExplanation<'m> {
    /// [`Machine::crash_message`], with the operation named as the source has it.
    pub message: Cow<'m, str>,
    /// What was probably meant, if the value that was found suggests it.
    pub hint: Option<String>,
}

impl<'m> CrashExplanation<'m> {
    /// The explanation, if the machine has crashed.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn of(machine: &'m Machine) -> Result<Option<CrashExplanation<'m>>, Error> {
        let program = stepping::verified(machine.module()).program();
        let (pc, instruction) = stepping::next_instruction(machine);
        let is_lam = program.language == Language::Lam.name();
        let found = inspect::culprit(machine).filter(|_| is_lam);
        let context = Context::new(&program.source, program.notes[pc as usize].span.range());
        let operation = found.and_then(|_| match instruction {
            Instruction::Branch { .. } => context.comparison(),
            Instruction::BranchBool { .. } => context.tester(),
            _ => None,
        });
        let Some(message) = inspect::crash_message(machine, operation)? else { return Ok(None) };
        let hint = fallible::catch(|| {
            fallible::require(HINT_BYTES);
            hint(machine, found?, context)
        })?;
        Ok(Some(CrashExplanation { message, hint }))
    }
}
