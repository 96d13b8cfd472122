//! Making, running, interrupting and saving machines.

use crate::allocation::{boxed, free};
use crate::boundary::{Out, Outcome, catch_out_of_memory, create, items, null};
use crate::buffer::ouro_buffer;
use crate::error::{Failure, ouro_error};
use crate::module::ouro_module;
use crate::status::{self, *};
use ouro::{Interrupter, Machine, Status};
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

/// One run of a module, with its own stack and heap. It may move between threads, and only one may
/// use it at a time.
pub struct ouro_machine {
    pub(crate) machine: Machine,
    latest: Option<Failure>,
    /// A panic may have left `machine` in a state that its unchecked code does not expect.
    retired: bool,
}

/// Pauses a machine or stops a compiler, and may outlive it. Any number of threads may use it at
/// once.
pub struct ouro_interrupter(pub(crate) Interrupter);

impl From<Machine> for ouro_machine {
    fn from(machine: Machine) -> ouro_machine {
        ouro_machine { machine, latest: None, retired: false }
    }
}

impl ouro_machine {
    #[cold]
    #[inline(never)]
    fn note(&mut self, failure: Failure) -> ouro_status {
        self.retired = failure.status() == OURO_ERROR_INTERNAL;
        self.latest.insert(failure).status()
    }
}

/// Does some work on a machine, which keeps the error if there is one.
///
/// # Safety
///
/// `handle` must be null, or live and in use nowhere else.
#[inline(always)]
pub(crate) unsafe fn with_handle(
    handle: *mut ouro_machine,
    work: impl FnOnce(&mut ouro_machine) -> Outcome,
) -> ouro_status {
    // SAFETY: the caller vouches for it.
    match unsafe { handle.as_mut() } {
        None => OURO_ERROR_USAGE,
        Some(handle) if handle.retired => OURO_ERROR_INTERNAL,
        Some(handle) => {
            // Only a status crosses the guard: a whole `Outcome` would go through memory.
            let work = AssertUnwindSafe(|| work(handle).unwrap_or_else(|why| handle.note(why)));
            catch_unwind(work).unwrap_or_else(|why| handle.note(Failure::of_panic(why)))
        }
    }
}

/// Tries `quick`, which must not panic, and leaves to `full` whatever it gives nothing for.
///
/// # Safety
///
/// That of [`with_handle`].
#[inline(always)]
pub(crate) unsafe fn quickly(
    handle: *mut ouro_machine,
    quick: impl FnOnce(&mut Machine) -> Option<()>,
    full: impl FnOnce() -> ouro_status,
) -> ouro_status {
    /// Keeps the frame that `full` needs out of the quick path.
    #[inline(never)]
    fn apart(full: impl FnOnce() -> ouro_status) -> ouro_status {
        full()
    }
    // SAFETY: the caller vouches for it.
    let usable = unsafe { handle.as_mut() }.filter(|handle| !handle.retired);
    if usable.and_then(|handle| quick(&mut handle.machine)).is_some() {
        return OURO_OK;
    }
    std::hint::cold_path();
    apart(full)
}

/// # Safety
///
/// That of [`with_handle`].
#[inline(always)]
pub(crate) unsafe fn with_machine(
    handle: *mut ouro_machine,
    work: impl FnOnce(&mut Machine) -> Outcome,
) -> ouro_status {
    // SAFETY: the caller vouches for it.
    unsafe { with_handle(handle, |handle| work(&mut handle.machine)) }
}

/// As [`with_machine`], for work that only reads a second machine, which is called `name`.
///
/// # Safety
///
/// That of [`with_handle`], for both.
pub(crate) unsafe fn with_two_machines(
    handle: *mut ouro_machine,
    (other, name): (*const ouro_machine, &str),
    work: impl FnOnce(&mut Machine, &Machine) -> Outcome,
) -> ouro_status {
    let is_same = ptr::eq(handle, other);
    // SAFETY: the caller vouches for both, and the second is borrowed only if it is not the first.
    unsafe {
        with_machine(handle, |machine| {
            if is_same {
                return Err(Failure::usage(name, "is the same machine"));
            }
            match other.as_ref().ok_or_else(|| null(name))? {
                other if other.retired => Err(Failure::usage(name, "has met a bug in Ouro")),
                other => work(machine, &other.machine),
            }
        })
    }
}

/// Makes a handle from a machine, or stores null.
///
/// # Safety
///
/// That of [`with_machine`], and `made` must be null or writable.
unsafe fn derive<T>(
    machine: *mut ouro_machine,
    (made, name): (*mut *mut T, &str),
    make: impl FnOnce(&Machine) -> Outcome<T>,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    unsafe {
        let made = Out::new(made, name).inspect(|made| _ = made.put(ptr::null_mut()));
        with_machine(machine, |machine| {
            catch_out_of_memory(|| Ok(made?.put(Box::into_raw(boxed(make(machine)?)))))
        })
    }
}

/// As [`with_machine`], for work that gives bytes.
///
/// # Safety
///
/// That of [`with_machine`], and `buffer` must be null or writable.
pub(crate) unsafe fn with_buffer(
    machine: *mut ouro_machine,
    (buffer, name): (*mut ouro_buffer, &str),
    make: impl FnOnce(&Machine) -> Outcome<Vec<u8>>,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    unsafe {
        let buffer = Out::new(buffer, name).inspect(Out::clear);
        with_machine(machine, |machine| buffer?.fill(make(machine)?))
    }
}

/// The code of a run's status. A crash or a limit becomes the machine's latest error too.
#[inline(always)]
pub(crate) fn stopped(machine: &Machine, stop: Status) -> Outcome {
    match stop {
        Status::Crashed(_) | Status::Limit(_) => Err(Failure::of_stop(machine, stop)),
        _ => Ok(status::of_run(stop)),
    }
}

/// Makes a machine at the start of the module's program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_new(
    module: *const ouro_module,
    machine: *mut *mut ouro_machine,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((machine, "machine"), error, || {
            Ok(Machine::new(&module.as_ref().ok_or_else(|| null("module"))?.module)?.into())
        })
    }
}

/// Makes a machine in the same state, which goes its own way. It has the values that `ouro_keep`
/// has named, but the first one's `ouro_value`s and interrupters do not apply to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_clone(
    machine: *mut ouro_machine,
    clone: *mut *mut ouro_machine,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { derive(machine, (clone, "clone"), |machine| Ok(machine.try_clone()?.into())) }
}

/// Gives the machine as a snapshot, with its program, settings, unread inputs, callbacks and the
/// values that `ouro_keep` has named. Every later release can restore it, in any process.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_save(
    machine: *mut ouro_machine,
    snapshot: *mut ouro_buffer,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (snapshot, "snapshot"), |machine| Ok(machine.save()?)) }
}

/// Makes the machine that a snapshot describes. Any bytes are either refused or safe to run. Its
/// memory limit, while it is restored and after, is the lower of `max_memory` and the saved one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_restore(
    bytes: *const c_void,
    length: usize,
    max_memory: u64,
    machine: *mut *mut ouro_machine,
    error: *mut *mut ouro_error,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        create((machine, "machine"), error, || {
            Ok(Machine::restore(items(bytes.cast(), length, "bytes")?, max_memory)?.into())
        })
    }
}

/// Gives a new handle on the module that the machine runs, for `ouro_module_free` to free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_module(
    machine: *mut ouro_machine,
    module: *mut *mut ouro_module,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { derive(machine, (module, "module"), |machine| Ok(machine.module().clone().into())) }
}

/// The latest error, crash or limit of a call on this machine, or null if there was none. The
/// machine owns it, and it lives until the next call on the machine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_error(machine: *const ouro_machine) -> *const ouro_error {
    // SAFETY: the handle is null or live.
    let latest = unsafe { machine.as_ref() }.and_then(|machine| machine.latest.as_ref());
    latest.map_or(ptr::null(), Failure::as_ptr)
}

/// Frees a machine, and with it every value that the host holds there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_machine_free(machine: *mut ouro_machine) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(machine) }
}

/// Runs for at most `fuel` steps, and returns why it stopped: an error, or a status from
/// `OURO_OUT_OF_FUEL` up. How fuel is sliced changes nothing. Once the run is over, it returns the
/// same status again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_run(machine: *mut ouro_machine, fuel: u64) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            let stop = machine.run(fuel);
            stopped(machine, stop)
        })
    }
}

/// Drops the run with its callbacks, store, inputs and counts, and goes back to the start of the
/// program. The limits, the choice and the host's values stay, named ones too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_reset(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            machine.reset();
            Ok(OURO_OK)
        })
    }
}

/// Makes an interrupter for a machine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_interrupter_new(
    machine: *mut ouro_machine,
    interrupter: *mut *mut ouro_interrupter,
) -> ouro_status {
    let make = |machine: &Machine| Ok(ouro_interrupter(machine.interrupter()));
    // SAFETY: each pointer is null or valid.
    unsafe { derive(machine, (interrupter, "interrupter"), make) }
}

/// Makes the run in progress, or else the next one, return `OURO_INTERRUPTED`; or a compilation,
/// `OURO_ERROR_INTERRUPTED`. It is one atomic store, so another thread or a signal handler may call
/// it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_interrupt(interrupter: *const ouro_interrupter) -> ouro_status {
    // SAFETY: the handle is null or live, and only ever shared.
    let Some(interrupter) = (unsafe { interrupter.as_ref() }) else { return OURO_ERROR_USAGE };
    interrupter.0.interrupt();
    OURO_OK
}

/// Frees an interrupter that no thread or signal handler will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_interrupter_free(interrupter: *mut ouro_interrupter) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(interrupter) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ouro_bool, ouro_error_message, ouro_integer};
    use std::ffi::CStr;
    use std::{env, process::Command};

    /// Silence is a setting of the process, so the panic happens in another.
    #[test]
    fn a_panic_is_silent_and_retires_the_machine() {
        if env::var_os("OURO_PANICKING_CHILD").is_none() {
            let mut child = Command::new(env::current_exe().unwrap());
            child.args(["a_panic_is_silent", "--nocapture"]).env("OURO_PANICKING_CHILD", "1");
            let output = child.output().unwrap();
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
            return assert_eq!(output.stderr, b"");
        }
        crate::boundary::silence_panics();
        let module = ouro::compile(ouro::Language::Lam, "1").unwrap();
        let machine = &mut ouro_machine::from(Machine::new(&module).unwrap());
        // SAFETY: the handle is live, and owns the message.
        unsafe {
            assert_eq!(with_machine(machine, |_| panic!("on purpose")), OURO_ERROR_INTERNAL);
            assert_eq!(ouro_run(machine, 1), OURO_ERROR_INTERNAL);
            assert_eq!(ouro_integer(machine, 1, &mut ouro_bool(0)), OURO_ERROR_INTERNAL);
            let message = CStr::from_ptr(ouro_error_message(ouro_machine_error(machine)));
            assert_eq!(message, c"a bug in Ouro: on purpose");
        }
    }
}
