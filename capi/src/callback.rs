//! Calling the program while it waits for the host, and giving up on a call.

use crate::host::done;
use crate::machine::{ouro_machine, with_machine};
use crate::status::*;

/// After `OURO_NEEDS_HOST`, sets the waiting run aside until `ouro_end_callback`. The machine then
/// stands as if a call had just given `()`, and takes any number of `ouro_call`s and `ouro_apply`s.
/// Those may begin callbacks of their own, as deep as the memory limit allows.
///
/// Meanwhile every status, size and backtrace is about the callback alone. Steps and the peak are
/// the whole machine's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_begin_callback(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { with_machine(machine, |machine| done(machine.begin_callback())) }
}

/// Once the callback's run is over, goes back to the run that the latest `ouro_begin_callback` set
/// aside. That waits as it did, with the same arguments, however the callback ended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_end_callback(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { with_machine(machine, |machine| done(machine.end_callback())) }
}

/// Ends the innermost run where it stands, with `OURO_CRASH_HOST` and the reason `abandoned`, so
/// that its backtrace tells where that was. All else stays: the runs that wait for it, steps, inputs
/// and values. If no run is under way, nothing happens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_abandon(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            machine.abandon();
            Ok(OURO_OK)
        })
    }
}
