//! What a front end needs to offer the runtime to its users: modules from its compiler, errors
//! with a place in the source, a signal handler's flag, and huge pages for its allocator.

pub use crate::error::{Place, error};
pub use crate::memory::HugePages;
pub use crate::tiers::listing::{MachineCode, Part};

use super::calls::{Site, fold};
use super::crash::{BacktraceFrame, frames};
use super::run::{Interrupter, Machine};
use super::snapshot::SNAPSHOT;
use crate::code::FunctionId;
use crate::error::Error;
use crate::module::Module;
use crate::state::Value;
use crate::tiers::threaded::Linking;
use ouro_bytecode::{List, Verified};
use ouro_fallible::{self as fallible, OutOfMemory};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A module of a verified program, on the fastest dispatcher.
pub fn module(verified: Verified) -> Module {
    Module::from_verified(fallible::try_arc(verified), Linking::FASTEST)
}

/// A module's program.
pub fn verified(module: &Module) -> &Verified {
    module.verified()
}

/// Makes `flag` the one that the machine's interrupters set from now on, so that a signal handler
/// that only sets flags can pause it. The machine clears the flag when it pauses.
pub fn set_interrupt_flag(machine: &mut Machine, flag: Arc<AtomicBool>) {
    machine.state.interrupt = flag;
}

/// An interrupter that sets `flag`, for work that is not a machine's.
pub fn interrupter(flag: Arc<AtomicBool>) -> Interrupter {
    Interrupter(flag)
}

/// Another handle on a value, to be released apart from the first.
///
/// # Errors
///
/// Those of the methods on values.
pub fn hold_again(machine: &mut Machine, value: Value) -> Result<Value, Error> {
    machine.hold(machine.state.handles.get(value)?)
}

/// Whether the bytes start as a snapshot does.
pub fn is_snapshot(bytes: &[u8]) -> bool {
    bytes.starts_with(&SNAPSHOT.magic)
}

/// Folds and bounds another engine's waiting calls as [`Machine::backtrace`] does its own. Each is
/// an index into `names` and a place in `source`, innermost first.
///
/// # Errors
///
/// If the system has no room for it.
pub fn backtrace<'a>(
    calls: impl Iterator<Item = (u32, List)>,
    names: &[&'a str],
    source: &str,
) -> Result<Vec<BacktraceFrame<'a>>, OutOfMemory> {
    let entries = fold(calls.map(|(function, span)| Site { function, span }))?;
    frames(entries.into_iter(), |function| names[function as usize], source)
}

/// Makes native code for each function of a module that can have any.
pub fn compile_natively(module: &Module) -> Result<(), OutOfMemory> {
    let (native, program) = (&module.linked()?.native, module.verified().program());
    FunctionId::all(program).for_each(|function| native.compile_at(function.start(program)));
    Ok(())
}

/// Shows `visit` the native code that a module has so far. It must not run the module's machines.
pub fn native_code(module: &Module, mut visit: impl FnMut(MachineCode)) -> Result<(), OutOfMemory> {
    module.linked().map(|linked| linked.native.list(&mut visit))
}
