//! The common cases of the calls that a host makes most, for a binding that guards against panics.
//!
//! Each does as the [`Machine`] method of its name, if the values need no handle and nothing is
//! wrong. Otherwise it gives nothing and changes nothing. None allocates or panics, so none needs
//! the guard, whose frame costs more than the work.

use super::run::Machine;
use crate::memory::Word;
use crate::state::{Phase, Value};
use crate::status::Status;
use ouro_bytecode::Arg;

/// See [`Machine::integer`].
#[inline(always)]
pub fn integer(integer: i64) -> Option<Value> {
    Value::portable(Word::small(integer)?)
}

/// See [`Machine::to_i64`].
#[inline(always)]
pub fn to_i64(value: Value) -> Option<i64> {
    value.portable_word()?.as_small()
}

/// See [`Machine::result`].
#[inline(always)]
pub fn result(machine: &Machine) -> Option<Value> {
    let is_done = matches!(machine.state.at.phase, Phase::Finished(Status::Done));
    Value::portable(machine.state.last).filter(|_| is_done && !machine.has_store())
}

/// See [`Machine::host_function`].
#[inline(always)]
pub fn host_function(machine: &Machine) -> Option<usize> {
    Some(machine.state.waiting_call()?.function as usize)
}

/// See [`Machine::host_argument`].
#[inline(always)]
pub fn host_argument(machine: &Machine, index: usize) -> Option<Value> {
    let state = &machine.state;
    let arguments = state.code.program().arguments.get(state.waiting_call()?.arguments.range())?;
    match *arguments.get(index)? {
        Arg::Register(register) => {
            Value::portable(*state.stack.words().get(state.at.frame + register as usize)?)
        }
        Arg::Int(integer) => Some(integer.into()),
        _ => None,
    }
}

/// See [`Machine::answer`].
#[inline(always)]
pub fn answer(machine: &mut Machine, result: Value) -> Option<()> {
    let state = &mut machine.state;
    let place = state.at.frame + state.waiting_call()?.dst as usize;
    *state.stack.words_mut().get_mut(place)? = result.portable_word()?;
    state.go_to(state.at.pc + 1);
    state.at.phase = Phase::Running;
    Some(())
}
