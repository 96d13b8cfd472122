//! Building and reading values.

use crate::boundary::{Out, Outcome, items, text};
use crate::buffer::ouro_buffer;
use crate::error::Failure;
use crate::machine::{ouro_machine, quickly, with_buffer, with_machine, with_two_machines};
use crate::status::*;
use ouro::internal::quick;
use ouro::{Machine, Value, ValueKind};
use std::ffi::{c_char, c_int};
use std::mem::transmute;
use std::ptr::NonNull;

/// A value in the hands of the host. Copy it freely: all copies are one value.
///
/// It belongs to the machine that gave it, and stays valid across runs and collections until
/// `ouro_release`. Every use is checked, so one that is released or another machine's is an error.
/// Booleans, `[]`, `()` and integers of up to 63 bits are whole in the struct: they work on any
/// machine, and need no release.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct ouro_value {
    /// Private.
    pub opaque: [u64; 2],
}

impl From<Value> for ouro_value {
    #[inline(always)]
    fn from(value: Value) -> ouro_value {
        // SAFETY: a `Value` is two `u64`s in C's layout.
        unsafe { transmute(value) }
    }
}

impl From<ouro_value> for Value {
    #[inline(always)]
    fn from(value: ouro_value) -> Value {
        // SAFETY: a `Value` is two `u64`s in C's layout, which machines check on every use.
        unsafe { transmute(value) }
    }
}

/// What a value is. A later version may add kinds.
pub type ouro_kind = i32;

/// An integer of any size.
pub const OURO_KIND_INTEGER: ouro_kind = 1;
/// `true` or `false`.
pub const OURO_KIND_BOOL: ouro_kind = 2;
/// A pair.
pub const OURO_KIND_PAIR: ouro_kind = 3;
/// A list, empty or not.
pub const OURO_KIND_LIST: ouro_kind = 4;
/// A function, for `ouro_apply`.
pub const OURO_KIND_FUNCTION: ouro_kind = 5;
/// A string.
pub const OURO_KIND_STRING: ouro_kind = 6;
/// `()`, or a tuple of three or more.
pub const OURO_KIND_TUPLE: ouro_kind = 7;
/// What a constructor made.
pub const OURO_KIND_DATA: ouro_kind = 8;

/// Stores what `make` gives, having first made sure that there is a place for it.
///
/// # Safety
///
/// That of [`with_machine`], and `place` must be null or writable.
#[inline(always)]
pub(crate) unsafe fn give<T, Made: Into<T>>(
    machine: *mut ouro_machine,
    (place, name): (*mut T, &str),
    make: impl FnOnce(&mut Machine) -> Outcome<Made>,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    unsafe { with_machine(machine, |machine| Ok(Out::new(place, name)?.put(make(machine)?))) }
}

/// As [`give`], but first tries `quick`, as [`quickly`] does.
///
/// # Safety
///
/// That of [`give`].
#[inline(always)]
pub(crate) unsafe fn give_quickly<T, Made: Into<T>>(
    machine: *mut ouro_machine,
    (place, name): (*mut T, &str),
    quick: impl FnOnce(&Machine) -> Option<Made>,
    make: impl FnOnce(&mut Machine) -> Outcome<Made>,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    unsafe {
        quickly(
            machine,
            |machine| NonNull::new(place).zip(quick(machine)).map(|(at, it)| at.write(it.into())),
            move || give(machine, (place, name), make),
        )
    }
}

/// Makes an integer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_integer(
    machine: *mut ouro_machine,
    integer: i64,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give_quickly(
            machine,
            (value, "value"),
            |_| quick::integer(integer),
            move |machine| Ok(machine.integer(integer)?),
        )
    }
}

/// Makes an integer of any size from decimal digits, with an optional sign.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_parse_integer(
    machine: *mut ouro_machine,
    digits: *const c_char,
    value: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give(machine, (value, "value"), |machine| {
            Ok(machine.parse_integer(text(digits, "digits")?)?)
        })
    }
}

/// Gives `false` for 0, and `true` for anything else.
#[unsafe(no_mangle)]
pub extern "C" fn ouro_bool(truth: c_int) -> ouro_value {
    Value::from(truth != 0).into()
}

/// Makes a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_pair(
    machine: *mut ouro_machine,
    left: ouro_value,
    right: ouro_value,
    pair: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (pair, "pair"), |machine| Ok(machine.pair(left.into(), right.into())?)) }
}

/// Makes a list of `count` values, which may be none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_list(
    machine: *mut ouro_machine,
    values: *const ouro_value,
    count: usize,
    list: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and an `ouro_value` is a `Value`.
    unsafe {
        give(machine, (list, "list"), |machine| {
            Ok(machine.list(items(values.cast(), count, "values")?)?)
        })
    }
}

/// Makes the list that has `head` in front of the list `tail`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_cons(
    machine: *mut ouro_machine,
    head: ouro_value,
    tail: ouro_value,
    list: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (list, "list"), |machine| Ok(machine.cons(head.into(), tail.into())?)) }
}

/// Tells what a value is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_kind_of(
    machine: *mut ouro_machine,
    value: ouro_value,
    kind: *mut ouro_kind,
) -> ouro_status {
    let code = |machine: &mut Machine| match machine.kind(value.into())? {
        ValueKind::Integer => Ok(OURO_KIND_INTEGER),
        ValueKind::Bool => Ok(OURO_KIND_BOOL),
        ValueKind::Pair => Ok(OURO_KIND_PAIR),
        ValueKind::List => Ok(OURO_KIND_LIST),
        ValueKind::Function => Ok(OURO_KIND_FUNCTION),
        ValueKind::String => Ok(OURO_KIND_STRING),
        ValueKind::Tuple => Ok(OURO_KIND_TUPLE),
        ValueKind::Data => Ok(OURO_KIND_DATA),
        _ => Err(Failure::usage("value", "is of a kind that has no code")),
    };
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (kind, "kind"), code) }
}

/// Reads an integer that fits in 64 bits. `ouro_print` gives the digits of any other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_to_integer(
    machine: *mut ouro_machine,
    value: ouro_value,
    integer: *mut i64,
) -> ouro_status {
    let value = Value::from(value);
    // SAFETY: each pointer is null or valid.
    unsafe {
        give_quickly(
            machine,
            (integer, "integer"),
            |_| quick::to_i64(value),
            move |machine| Ok(machine.to_i64(value)?),
        )
    }
}

/// Reads a boolean as 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_to_bool(
    machine: *mut ouro_machine,
    value: ouro_value,
    truth: *mut c_int,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe { give(machine, (truth, "truth"), |machine| Ok(machine.to_bool(value.into())?)) }
}

/// Gives the two sides of a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_unpair(
    machine: *mut ouro_machine,
    pair: ouro_value,
    left: *mut ouro_value,
    right: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            let places = [Out::new(left, "left")?, Out::new(right, "right")?];
            Ok(put_both(places, machine.unpair(pair.into())?))
        })
    }
}

/// Gives the head and the tail of a list, or returns `OURO_ABSENT` if it is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_uncons(
    machine: *mut ouro_machine,
    list: ouro_value,
    head: *mut ouro_value,
    tail: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            let places = [Out::new(head, "head")?, Out::new(tail, "tail")?];
            Ok(machine.uncons(list.into())?.map_or(OURO_ABSENT, |parts| put_both(places, parts)))
        })
    }
}

fn put_both([first, second]: [Out<ouro_value>; 2], parts: (Value, Value)) -> ouro_status {
    first.put(parts.0);
    second.put(parts.1)
}

/// Gives 1 if two values are equal by the program's `==`, and else 0. A function equals nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_equal(
    machine: *mut ouro_machine,
    left: ouro_value,
    right: ouro_value,
    truth: *mut c_int,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        give(machine, (truth, "truth"), |machine| Ok(machine.equal(left.into(), right.into())?))
    }
}

/// Gives `machine` a copy of a value of `source`, which is another machine, of any module. The
/// value may hold no function. Parts that are shared stay so, and constructors go by their names,
/// as in `ouro_data`. No other thread may be using either machine, and `machine` gets any error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_copy_from(
    machine: *mut ouro_machine,
    source: *const ouro_machine,
    value: ouro_value,
    copy: *mut ouro_value,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_two_machines(machine, (source, "source"), |machine, source| {
            Ok(Out::new(copy, "copy")?.put(machine.copy_from(source, value.into())?))
        })
    }
}

/// Gives a value as the languages write it, such as `(1, [2, 3])`. A text of more than `limit`
/// bytes is cut there and ends in an ellipsis, so that its `length` is more than `limit`. A small
/// value may have a vast text, so give a limit unless you trust the program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_print(
    machine: *mut ouro_machine,
    value: ouro_value,
    limit: usize,
    text: *mut ouro_buffer,
) -> ouro_status {
    let print = |machine: &Machine| Ok(machine.print(value.into(), limit)?.text.into_bytes());
    // SAFETY: each pointer is null or valid.
    unsafe { with_buffer(machine, (text, "text"), print) }
}

/// Lets go of a value, so that it can be collected. Passing a value to a function never does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_release(
    machine: *mut ouro_machine,
    value: ouro_value,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe { with_machine(machine, |machine| Ok(machine.release(value.into()).map(|()| OURO_OK)?)) }
}
