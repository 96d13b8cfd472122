//! How long values last: names that keep them, releasing many at once, and collecting.

use crate::allocation::c_strings;
use crate::boundary::{Out, catch_out_of_memory, text};
use crate::buffer::ouro_buffer;
use crate::host::done;
use crate::machine::{ouro_machine, with_buffer, with_machine};
use crate::status::*;
use crate::value::{give, ouro_value};
use ouro::{Machine, Mark};
use std::ffi::c_char;
use std::mem::transmute;

/// A moment in one machine's giving of values. It holds nothing, and may be used again and again.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct ouro_mark {
    /// Private.
    pub opaque: [u64; 2],
}

/// Keeps a value under a name, in place of any that had it. Clones and snapshots have it too, and
/// it outlasts `ouro_reset` and every release. It counts against the memory limit, and the program
/// never sees the name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_keep(
    machine: *mut ouro_machine,
    name: *const c_char,
    value: ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| done(machine.keep(text(name, "name")?, value.into())))
    }
}

/// Gives the value that is kept under a name, or returns `OURO_ABSENT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_kept(
    machine: *mut ouro_machine,
    name: *const c_char,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            let value = Out::new(value, "value")?;
            Ok(machine.kept(text(name, "name")?)?.map_or(OURO_ABSENT, |found| value.put(found)))
        })
    }
}

/// Drops a name, or returns `OURO_ABSENT` if no value has it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_forget(
    machine: *mut ouro_machine,
    name: *const c_char,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            Ok(if machine.forget(text(name, "name")?) { OURO_OK } else { OURO_ABSENT })
        })
    }
}

/// Gives the names that values are kept under, sorted, each followed by a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_kept_names(
    machine: *mut ouro_machine,
    names: *mut ouro_buffer,
) -> ouro_status {
    let list = |machine: &Machine| catch_out_of_memory(|| Ok(c_strings(&machine.kept_names()?)));
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (names, "names"), list) }
}

/// Marks this moment for `ouro_release_since`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_mark_now(
    machine: *mut ouro_machine,
    mark: *mut ouro_mark,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and a `Mark` is two `u64`s in C's layout.
    unsafe {
        give(machine, (mark, "mark"), |machine| Ok(transmute::<Mark, ouro_mark>(machine.mark())))
    }
}

/// Releases every value that the machine has given since the mark, and that is still held.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_release_since(
    machine: *mut ouro_machine,
    mark: ouro_mark,
) -> ouro_status {
    // SAFETY: the handle is null or live, and any two `u64`s are a `Mark`, which the machine checks.
    unsafe {
        with_machine(machine, |machine| {
            done(machine.release_since(transmute::<ouro_mark, Mark>(mark)))
        })
    }
}

/// Releases every value of the machine. Those that `ouro_keep` has named stay under their names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_release_all(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            machine.release_all();
            Ok(OURO_OK)
        })
    }
}

/// Collects all garbage now, and gives back the spare stack. A run never needs this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_collect(machine: *mut ouro_machine) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { with_machine(machine, |machine| done(machine.collect())) }
}
