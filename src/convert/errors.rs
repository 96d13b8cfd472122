//! Telling where a conversion failed, and why.

use ouro_runtime::{Error, ErrorKind, Machine, Value, ValueKind, front};
use std::fmt::Display;

/// Enough for any integer that a Rust type holds.
pub(super) const LONGEST_INTEGER: usize = 48;
const LONGEST_NAME: usize = 80;

/// Puts a place, such as `item 3`, in front of an error about one part of a value.
#[cold]
pub(super) fn within(part: &str, index: usize, error: Error) -> Error {
    // Running out of room is no fault of the part that came last.
    if error.kind() != ErrorKind::Usage {
        return error;
    }
    front::error(ErrorKind::Usage, format!("{part} {index}: {}", error.message()), None)
}

#[cold]
pub(super) fn mismatch(machine: &Machine, value: Value, wanted: impl Display) -> Error {
    match describe(machine, value) {
        Ok(found) => {
            front::error(ErrorKind::Usage, format!("wanted {wanted}, found {found}"), None)
        }
        Err(invalid) => invalid,
    }
}

pub(super) fn tuple_of(length: usize) -> String {
    match length {
        0 => "()".into(),
        2 => "a pair".into(),
        _ => format!("a tuple of {length}"),
    }
}

fn describe(machine: &Machine, value: Value) -> Result<String, Error> {
    Ok(match machine.kind(value)? {
        ValueKind::Integer | ValueKind::Bool => match machine.print(value, LONGEST_INTEGER)? {
            printed if printed.cut => "a very long integer".into(),
            printed => printed.text,
        },
        ValueKind::Pair | ValueKind::Tuple => tuple_of(machine.field_count(value)?),
        ValueKind::List => "a list".into(),
        ValueKind::Function => "a function".into(),
        ValueKind::String => "a string".into(),
        ValueKind::Data => {
            let name = machine.constructor(value)?;
            let name = name[..name.floor_char_boundary(LONGEST_NAME)].escape_debug();
            match machine.field_count(value)? {
                0 => format!("`{name}`"),
                1 => format!("`{name}` with 1 field"),
                count => format!("`{name}` with {count} fields"),
            }
        }
        _ => "another kind of value".into(),
    })
}
