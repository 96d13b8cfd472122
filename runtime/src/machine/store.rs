//! The variables of `.while` and `.imp` programs, and the two settings of `.alloc` ones.

use super::run::Machine;
use crate::error::Error;
use crate::memory::{BOTTOM, Word};
use crate::state::probe_working_space;
use crate::state::{MAX_SIZE, Phase, Value};
use ouro_bytecode::Shape;
use ouro_fallible::{probe, try_collect};

/// What a variable beside the store takes in its tree, whose nodes cannot be refused.
pub(super) const OTHER_VARIABLE_BYTES: usize = 768;

impl Machine {
    /// Whether the program's result is a store instead of a value.
    #[inline]
    pub fn has_store(&self) -> bool {
        self.state.code.program().shape.has_store()
    }

    /// The names of the variables that have a value, sorted.
    pub fn variables(&self) -> Vec<&str> {
        let named = self.state.code.program().store.iter().zip(self.state.store());
        let set = named.filter(|(_, value)| value.word() != Word::UNSET).map(|(name, _)| name);
        let mut names = try_collect(set.chain(self.other_variables.keys()).map(String::as_str));
        names.sort_unstable();
        names
    }

    /// The value of a variable, if it has one.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room for the value.
    pub fn get(&mut self, name: &str) -> Result<Option<Value>, Error> {
        match self.state.code.variables.get(name) {
            Some(&register) => match self.state.stack.words()[BOTTOM + register.index()] {
                Word::UNSET => Ok(None),
                word => self.hold(word).map(Some),
            },
            None => {
                let Some(other) = self.other_variables.get(name) else { return Ok(None) };
                probe_working_space(other.as_sign_words().1.len())?;
                self.hold_integer(&other.clone()).map(Some)
            }
        }
    }

    /// Sets a variable to an integer, before or between runs. An `.alloc` program has `heap`, its
    /// size at the start, and `limit`, its bound.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if the value is no integer of this machine,
    /// or the program cannot have such a variable.
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Error> {
        let integer = self.held_integer(value)?;
        match (self.state.code.program().shape, self.state.code.variables.get(name)) {
            (Shape::Value, _) => return Err(Error::usage("this program has no variables to set")),
            (Shape::Heap, _) => self.set_heap(name, i64::try_from(integer).unwrap_or(-1))?,
            (_, Some(&register)) => {
                self.state.stack.words_mut()[BOTTOM + register.index()] =
                    self.state.handles.get(value)?;
            }
            (_, None) => {
                probe(2 * OTHER_VARIABLE_BYTES + name.len())?;
                self.other_variables.insert(name.into(), integer);
            }
        }
        Ok(())
    }

    fn set_heap(&mut self, name: &str, size: i64) -> Result<(), Error> {
        match name {
            "heap" | "limit" if !(0..=MAX_SIZE).contains(&size) => {
                return Err(Error::usage(format!("{name} must be from 0 to 2^62")));
            }
            "limit" => self.state.settings.size_limit = size,
            "heap" if self.state.at.phase == Phase::Fresh => {
                (self.state.at.base, self.state.at.peak) = (size, size)
            }
            "heap" => return Err(Error::usage("heap can be set only before the run starts")),
            _ => return Err(Error::usage(format!("only heap and limit can be set, not {name:?}"))),
        }
        Ok(())
    }
}
