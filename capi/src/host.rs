//! What passes between a host and a program: calls both ways, input, output and the store.

use crate::allocation::c_strings;
use crate::boundary::{Out, Outcome, catch_out_of_memory, items, text};
use crate::buffer::ouro_buffer;
use crate::machine::{ouro_machine, quickly, with_buffer, with_machine};
use crate::status::*;
use crate::value::{give, give_quickly, ouro_value};
use ouro::internal::quick;
use ouro::{Machine, Value};
use std::ffi::c_char;

#[inline(always)]
pub(crate) fn done(outcome: Result<(), ouro::Error>) -> Outcome {
    Ok(outcome.map(|()| OURO_OK)?)
}

/// Readies a call of the `def` with this name, for `ouro_run` to carry out.
///
/// The machine must be new, reset, at the end of a run, even one that crashed, or past
/// `ouro_begin_callback`. The call stands in for `main`: it takes no step itself, and its sizes
/// count from 0. Steps and the peak carry on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_call(
    machine: *mut ouro_machine,
    name: *const c_char,
    arguments: *const ouro_value,
    count: usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and an `ouro_value` is a `Value`.
    unsafe {
        with_machine(machine, |machine| {
            done(machine.call(text(name, "name")?, items(arguments.cast(), count, "arguments")?))
        })
    }
}

/// Readies the application of a function value to one argument, as `ouro_call` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_apply(
    machine: *mut ouro_machine,
    function: ouro_value,
    argument: ouro_value,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| done(machine.apply(function.into(), argument.into())))
    }
}

/// After `OURO_DONE`, gives the value of the program or of the call. A `.while` or `.imp` program
/// has its store instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_result(
    machine: *mut ouro_machine,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give_quickly(machine, (value, "value"), quick::result, |machine| Ok(machine.result()?))
    }
}

/// After `OURO_OUTPUT`, gives the value that was emitted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_output(
    machine: *mut ouro_machine,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (value, "value"), |machine| Ok(machine.output()?)) }
}

/// Queues an integer for the program to read, at any time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_push_input(
    machine: *mut ouro_machine,
    integer: ouro_value,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { with_machine(machine, |machine| done(machine.push_input(integer.into()))) }
}

/// After `OURO_NEEDS_HOST`, tells which `extern` was called, as an index for `ouro_module_extern`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_host_function(
    machine: *mut ouro_machine,
    index: *mut usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give_quickly(machine, (index, "index"), quick::host_function, |machine| {
            Ok(machine.host_function()?)
        })
    }
}

/// After `OURO_NEEDS_HOST`, gives an argument of the call, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_host_argument(
    machine: *mut ouro_machine,
    index: usize,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give_quickly(
            machine,
            (value, "value"),
            |machine| quick::host_argument(machine, index),
            move |machine| Ok(machine.host_argument(index)?),
        )
    }
}

/// After `OURO_NEEDS_HOST`, gives the call its result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_answer(
    machine: *mut ouro_machine,
    result: ouro_value,
) -> ouro_status {
    let result = Value::from(result);
    // SAFETY: the handle is null or live.
    unsafe {
        quickly(
            machine,
            |machine| quick::answer(machine, result),
            move || with_machine(machine, |machine| done(machine.answer(result))),
        )
    }
}

/// After `OURO_NEEDS_HOST`, fails the call. `ouro_run` then returns `OURO_CRASH_HOST`, with
/// `reason` in its error's message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_fail(
    machine: *mut ouro_machine,
    reason: *const c_char,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { with_machine(machine, |machine| done(machine.fail(text(reason, "reason")?))) }
}

/// Gives the value of a variable in the store, or returns `OURO_ABSENT` if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_get(
    machine: *mut ouro_machine,
    name: *const c_char,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            let value = Out::new(value, "value")?;
            Ok(machine.get(text(name, "name")?)?.map_or(OURO_ABSENT, |found| value.put(found)))
        })
    }
}

/// Sets a variable to an integer, before or between runs. An `.alloc` program has `heap`, its size
/// at the start, and `limit`, its bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_set(
    machine: *mut ouro_machine,
    name: *const c_char,
    integer: ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| done(machine.set(text(name, "name")?, integer.into())))
    }
}

/// Gives the names of the variables that have a value, sorted, each followed by a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_variables(
    machine: *mut ouro_machine,
    names: *mut ouro_buffer,
) -> ouro_status {
    let list = |machine: &Machine| catch_out_of_memory(|| Ok(c_strings(&machine.variables())));
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (names, "names"), list) }
}
