//! Running a copy of a machine ahead, to learn whether its next steps are cheap.

use super::run::Machine;
use super::store::OTHER_VARIABLE_BYTES;
use crate::state::State;
use crate::status::Status;
use dashu_int::IBig;
use ouro_bytecode::{Arg, Instruction};

/// So many inputs are too many to add up, and to copy cheaply.
const MOST_COUNTED_INPUTS: usize = 1 << 16;

/// About the bytes that [`Machine::try_clone`] copies, or more.
pub fn bytes_to_clone(machine: &Machine) -> usize {
    let (inputs, others) = (&machine.state.inputs, &machine.other_variables);
    if inputs.len() + others.len() > MOST_COUNTED_INPUTS {
        return usize::MAX;
    }
    machine.memory() as usize
        + inputs.len() * size_of::<IBig>()
        + others.len() * OTHER_VARIABLE_BYTES
        + State::bytes_to_clone(inputs.iter().chain(others.values()))
}

/// How many of its next `steps` the machine would take within so many `bytes`, and before it stops
/// or its stepper works on a value of unbounded size: all of them if it finishes first. An interrupt
/// ends the count, and stays pending.
pub fn count_light_steps(machine: &Machine, steps: u64, bytes: u64) -> u64 {
    let Ok(mut scout) = machine.try_clone() else { return 0 };
    scout.state.interrupt = machine.state.interrupt.clone();
    scout.state.fuel = steps;
    scout.set_max_memory(bytes);
    let status = loop {
        match scout.run_until(is_heavy) {
            Some(Status::Output) => {}
            status => break status,
        }
    };
    if status == Some(Status::Interrupted) {
        machine.interrupter().interrupt();
    }
    match status {
        Some(Status::OutOfFuel | Status::Done) => steps,
        // The work after the last step may be the heavy one.
        _ => (steps - scout.fuel()).saturating_sub(1),
    }
}

/// Whether the time for the next instruction may grow with the size of its operands.
fn is_heavy(state: &State) -> bool {
    use Instruction as I;
    let is_object = |arg: Arg| !state.read(arg).word().is_immediate();
    match *state.instruction() {
        I::Add { left, right, .. }
        | I::Subtract { left, right, .. }
        | I::Multiply { left, right, .. }
        | I::Divide { left, right, .. }
        | I::Modulo { left, right, .. } => is_object(left) || is_object(right),
        I::Branch { left, right, .. } => is_object(left) && is_object(right),
        I::Append { .. }
        | I::Concat { .. }
        | I::Show { .. }
        | I::Explode { .. }
        | I::Implode { .. }
        | I::Order { .. } => true,
        _ => false,
    }
}
