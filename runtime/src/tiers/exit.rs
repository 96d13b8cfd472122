//! Where a fast tier leaves the machine.

use crate::memory::Word;

pub(crate) enum Exit {
    /// At an instruction for the stepper to run.
    Instruction,
    /// At an instruction that any tier may run, after a step.
    #[cfg_attr(not(native_code), expect(dead_code, reason = "only native code leaves this way"))]
    Moved,
    /// In a frame that returns this value, to a stack watermark or to another tier's call.
    Return(Word),
}
