//! Ways for tests and fuzzers to force what is otherwise rare: other dispatchers, code that is
//! left to the stepper, and collections.

pub use crate::tiers::threaded::Dispatch;

use super::run::Machine;
use crate::module::Module;
use crate::tiers::threaded::Linking;

/// The same program on another dispatcher.
pub fn with_dispatch(module: &Module, dispatch: Dispatch) -> Module {
    Module::from_verified(
        module.verified().clone(),
        Linking { dispatch: Some(dispatch), ..Linking::FASTEST },
    )
}

/// The same program, with threaded code for at most so many instructions.
pub fn partly_threaded(module: &Module, threaded_instructions: u32) -> Module {
    Module::from_verified(
        module.verified().clone(),
        Linking { threaded_instructions, ..Linking::FASTEST },
    )
}

/// The same program, with native code that assumes nothing, as it does after many surprises.
pub fn cautious(module: &Module) -> Module {
    Module::from_verified(
        module.verified().clone(),
        Linking { is_cautious: true, ..Linking::FASTEST },
    )
}

/// The steps that the machine, and those that it was cloned from, have taken in native code.
pub fn native_steps(machine: &Machine) -> u64 {
    machine.tiering.native_steps
}

/// The threaded code that a machine runs, one line for each operation.
pub fn threaded_listing(machine: &Machine) -> String {
    machine.threaded.listing()
}

/// Makes every allocation collect.
pub fn collect_always(machine: &mut Machine) {
    collect_eagerly(machine, usize::MAX);
}

/// Makes every allocation collect, until the collector has worked on so many `words`. Without such
/// a bound, the time is quadratic in the live values.
pub fn collect_eagerly(machine: &mut Machine, words: usize) {
    machine.state.heap.stress_words = words;
    machine.state.heap.young_limit = machine.state.heap.young;
}
