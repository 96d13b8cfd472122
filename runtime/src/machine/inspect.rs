//! Reading a paused machine's values in place, without handles.

pub use crate::memory::{Ref, View};

use super::run::Machine;
use crate::error::Error;
use crate::state::{Printed, Printer, Value};
use dashu_int::IBig;
use ouro_bytecode::Constructor;
use std::borrow::Cow;

/// The result, or the output that the machine has just stopped on.
pub fn last(machine: &Machine) -> Ref<'_> {
    machine.state.live(machine.state.last)
}

/// The value that the machine crashed on, if the crash is about one and it is known.
pub fn culprit(machine: &Machine) -> Option<Ref<'_>> {
    machine.culprit()
}

/// As [`Machine::crash_message`], with the source's own name for the operation if there is one.
pub fn crash_message<'m>(
    machine: &'m Machine,
    operation: Option<&str>,
) -> Result<Option<Cow<'m, str>>, Error> {
    machine.describe_crash(operation)
}

/// For a function value, its function and the number of arguments that it still lacks.
pub fn callable(value: Ref) -> Option<(u32, u32)> {
    value.callable().map(|(info, missing)| (info.function, missing))
}

/// The values of the variables that the program names, in its order.
pub fn store(machine: &Machine) -> impl Iterator<Item = Ref<'_>> {
    machine.state.store()
}

/// A host's value.
pub fn held(machine: &Machine, value: Value) -> Result<Ref<'_>, Error> {
    machine.held(value)
}

/// What lies in a host's value, at these indices among the children of each layer, as a host's value.
///
/// # Panics
///
/// If there is no such child.
pub fn hold_part(machine: &mut Machine, value: Value, indices: &[usize]) -> Result<Value, Error> {
    let part = indices.iter().fold(machine.held(value)?, |part, &index| part.children()[index]);
    machine.hold(part.word())
}

/// An integer as a host's value.
pub fn integer(machine: &mut Machine, integer: &IBig) -> Result<Value, Error> {
    machine.hold_integer(integer)
}

/// The constructor that a [`View::Data`] of this machine names.
pub fn constructor(machine: &Machine, number: u32) -> &Constructor {
    machine.state.constructor(number)
}

/// A value as text, cut short after `limit` bytes, or at once if the system has no room for it.
pub fn print(machine: &Machine, value: Ref, limit: usize) -> Printed {
    print_until(machine, value, limit, || false)
        .unwrap_or_else(|_| Printed { text: "…".into(), cut: true })
}

/// As [`print()`], but asks `gives_up` before each big integer and after each MiB whether to cut the text there.
///
/// # Errors
///
/// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for the text.
pub fn print_until(
    machine: &Machine,
    value: Ref,
    limit: usize,
    gives_up: impl FnMut() -> bool,
) -> Result<Printed, Error> {
    Ok(Printer::new(&machine.state, limit, gives_up).print(value)?)
}
