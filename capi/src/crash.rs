//! What a crashed machine can tell.

use crate::boundary::Out;
use crate::buffer::{copy_of, ouro_buffer};
use crate::machine::{ouro_machine, with_machine};
use crate::status::*;
use ouro::{BacktraceFrame, CrashExplanation};

/// The place of a crash, or of a call that was waiting.
#[repr(C)]
pub struct ouro_frame {
    /// The line, from 1; or 0 in the prelude and in stripped bytecode.
    pub line: usize,
    /// The column in characters, from 1; or 0 with the line.
    pub column: usize,
    /// How many frames, from this one on, make a cycle that was folded; 0 if none starts here.
    pub cycle: usize,
    /// How often that cycle stood on the stack in a row; 1 if none starts here.
    pub repeats: u64,
    /// How many calls are left out between this frame and the next.
    pub omitted: u64,
}

/// Gives what went wrong: the string of `fail`, the host's reason, or a sentence for people. It
/// returns `OURO_ABSENT` unless the machine has crashed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_crash_message(
    machine: *mut ouro_machine,
    message: *mut ouro_buffer,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        let message = Out::new(message, "message").inspect(Out::clear);
        with_machine(machine, |machine| {
            let message = message?;
            machine.crash_message()?.map_or(Ok(OURO_ABSENT), |text| message.fill(copy_of(&text)?))
        })
    }
}

/// Gives what was probably meant, if the value that the machine crashed on suggests it; or returns
/// `OURO_ABSENT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_crash_hint(
    machine: *mut ouro_machine,
    hint: *mut ouro_buffer,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        let hint = Out::new(hint, "hint").inspect(Out::clear);
        with_machine(machine, |machine| {
            let (hint, text) = (hint?, CrashExplanation::of(machine)?.and_then(|crash| crash.hint));
            text.map_or(Ok(OURO_ABSENT), |text| hint.fill(copy_of(&text)?))
        })
    }
}

/// Gives the frame at `index` of a crash's backtrace, and the name of the function that it is in;
/// or returns `OURO_ABSENT`. Frame 0 is the crash's place, and each waiting call follows. Repeats
/// are folded, and past 100 frames the middle is left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_backtrace(
    machine: *mut ouro_machine,
    index: usize,
    function: *mut ouro_buffer,
    frame: *mut ouro_frame,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        let name = Out::new(function, "function").inspect(Out::clear);
        with_machine(machine, |machine| {
            let (name, frame, frames) = (name?, Out::new(frame, "frame")?, machine.backtrace()?);
            let Some(&BacktraceFrame { function, position, cycle, repeats, omitted, .. }) =
                frames.get(index)
            else {
                return Ok(OURO_ABSENT);
            };
            name.fill(copy_of(function)?)?;
            let (line, column) = position.unwrap_or_default();
            Ok(frame.put(ouro_frame { line, column, cycle, repeats, omitted }))
        })
    }
}
