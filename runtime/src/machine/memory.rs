//! A machine's memory: measuring it, and copying it.

use super::run::Machine;
use super::store::OTHER_VARIABLE_BYTES;
use crate::error::Error;
use crate::memory::WORD;
use crate::state::State;
use ouro_fallible::probe;

impl Machine {
    /// The bytes that the stack, the heap and the host's handles hold now.
    pub fn memory(&self) -> u64 {
        (self.state.resident_words() * WORD) as u64
    }

    /// The most that [`Machine::memory`] has been, counting the collector's copies.
    pub fn peak_memory(&self) -> u64 {
        (self.state.peak_resident_words() * WORD) as u64
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.state.heap.collections
    }

    /// Collects all garbage now, and gives back the spare stack. A run never needs this.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for the
    /// collector's copy.
    pub fn collect(&mut self) -> Result<(), Error> {
        self.state.shrink()?;
        self.state.heap.release_nursery();
        Ok(())
    }

    /// A machine in the same state, with the same [named values](Machine::keep), which goes its own
    /// way. The handles and the [`Interrupter`](crate::Interrupter)s of this one do not apply to it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn try_clone(&self) -> Result<Machine, Error> {
        let state = self.state.try_clone()?;
        let names = self.other_variables.keys().map(|name| name.len() + OTHER_VARIABLE_BYTES);
        let integers = State::bytes_to_clone(self.other_variables.values());
        let mut calls = Vec::new();
        calls.try_reserve_exact(self.calls.len())?;
        calls.extend(&self.calls);
        probe(names.sum::<usize>() + integers + self.failure.len())?;
        Ok(Machine {
            module: self.module.clone(),
            threaded: self.threaded.clone(),
            native_code: self.native_code.clone(),
            native: self.native,
            tiering: self.tiering,
            state,
            other_variables: self.other_variables.clone(),
            failure: self.failure.clone(),
            calls,
        })
    }
}
