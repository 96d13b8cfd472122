//! Strings, tuples and constructed data.

use crate::boundary::{items, text};
use crate::buffer::{copy_of, ouro_buffer};
use crate::error::Failure;
use crate::machine::{ouro_machine, with_buffer};
use crate::status::*;
use crate::value::{give, ouro_value};
use ouro::Machine;
use std::ffi::c_char;

/// Makes a string of `length` bytes of UTF-8, which may include NULs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_string(
    machine: *mut ouro_machine,
    bytes: *const c_char,
    length: usize,
    string: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give(machine, (string, "string"), |machine| {
            let text = str::from_utf8(items(bytes.cast(), length, "bytes")?);
            Ok(machine.string(text.map_err(|_| Failure::usage("bytes", "is not UTF-8"))?)?)
        })
    }
}

/// Makes a tuple of any `count` but 1: `()` of no values, and a pair of two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_tuple(
    machine: *mut ouro_machine,
    fields: *const ouro_value,
    count: usize,
    tuple: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and an `ouro_value` is a `Value`.
    unsafe {
        give(machine, (tuple, "tuple"), |machine| {
            Ok(machine.tuple(items(fields.cast(), count, "fields")?)?)
        })
    }
}

/// Makes what the constructor with this name and `count` fields makes. If the module has none such,
/// the value fits no constructor's pattern, and the machine keeps the name for good.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_data(
    machine: *mut ouro_machine,
    constructor: *const c_char,
    fields: *const ouro_value,
    count: usize,
    data: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and an `ouro_value` is a `Value`.
    unsafe {
        give(machine, (data, "data"), |machine| {
            let name = text(constructor, "constructor")?;
            Ok(machine.data(name, items(fields.cast(), count, "fields")?)?)
        })
    }
}

/// Gives a copy of a string's UTF-8, which may include NULs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_to_string(
    machine: *mut ouro_machine,
    string: ouro_value,
    text: *mut ouro_buffer,
) -> ouro_status {
    let read = |machine: &Machine| copy_of(machine.to_str(string.into())?);
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (text, "text"), read) }
}

/// Gives the name of the constructor that made a value of `OURO_KIND_DATA`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_constructor(
    machine: *mut ouro_machine,
    data: ouro_value,
    name: *mut ouro_buffer,
) -> ouro_status {
    let read = |machine: &Machine| copy_of(machine.constructor(data.into())?);
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (name, "name"), read) }
}

/// Gives the number of fields in a pair, a tuple or constructed data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_field_count(
    machine: *mut ouro_machine,
    value: ouro_value,
    count: *mut usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (count, "count"), |machine| Ok(machine.field_count(value.into())?)) }
}

/// Gives a field of a pair, a tuple or constructed data, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_field(
    machine: *mut ouro_machine,
    value: ouro_value,
    index: usize,
    field: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (field, "field"), |machine| Ok(machine.field(value.into(), index)?)) }
}
