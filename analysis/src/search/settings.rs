//! The settings of a search through a program's behaviours.

use super::obstacle::Obstacle;
use dashu_int::IBig;
use ouro_runtime::{Error, ErrorKind, Machine, Module, Native, inspect, stepping};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The settings of [`explore`](crate::explore()) and [`equiv`](crate::equiv()).
#[derive(Clone, Debug)]
pub struct Search {
    pub(crate) fuel: Option<u64>,
    pub(crate) max_states: u64,
    pub(crate) trials: u32,
    pub(crate) max_memory: u64,
    pub(crate) max_integer_bits: u64,
    pub(crate) interrupt: Arc<AtomicBool>,
    native: Native,
    inputs: Option<Vec<String>>,
    variables: Vec<(String, String)>,
}

impl Default for Search {
    fn default() -> Search {
        Search {
            fuel: None,
            max_states: Search::DEFAULT_MAX_STATES,
            trials: Search::DEFAULT_TRIALS,
            max_memory: Machine::DEFAULT_MAX_MEMORY,
            max_integer_bits: Machine::DEFAULT_MAX_INTEGER_BITS,
            interrupt: Arc::default(),
            native: Native::Off,
            inputs: None,
            variables: Vec::new(),
        }
    }
}

impl Search {
    /// How many states a search tells apart unless told otherwise.
    pub const DEFAULT_MAX_STATES: u64 = 100_000;
    /// How many generated cases `equiv` tries unless told otherwise.
    pub const DEFAULT_TRIALS: u32 = 1000;

    /// Gives each path this many steps. Without it, all paths share a fixed amount of work.
    #[must_use]
    pub fn with_fuel(self, fuel: u64) -> Search {
        Search { fuel: Some(fuel), ..self }
    }

    /// Limits the distinct states at which the paths of one program branch or merge.
    #[must_use]
    pub fn with_max_states(self, max_states: u64) -> Search {
        Search { max_states, ..self }
    }

    /// Limits the cases of generated inputs and arguments that `equiv` tries.
    #[must_use]
    pub fn with_trials(self, trials: u32) -> Search {
        Search { trials, ..self }
    }

    /// Limits the bytes of all machines and all that is remembered of them, together.
    #[must_use]
    pub fn with_max_memory(self, max_memory: u64) -> Search {
        Search { max_memory, ..self }
    }

    /// Limits one integer, as [`Machine::set_max_integer_bits`] does.
    #[must_use]
    pub fn with_max_integer_bits(self, max_integer_bits: u64) -> Search {
        Search { max_integer_bits, ..self }
    }

    /// Lets its machines make and run native code, as [`Machine::set_native`] does.
    #[must_use]
    pub fn with_native(self, native: Native) -> Search {
        Search { native, ..self }
    }

    /// Fixes the integers that every path reads. They may be of any size, written in decimal.
    #[must_use]
    pub fn with_inputs(self, inputs: impl IntoIterator<Item = impl fmt::Display>) -> Search {
        Search { inputs: Some(inputs.into_iter().map(|input| input.to_string()).collect()), ..self }
    }

    /// Sets a variable before the start, as [`Machine::set`] does.
    #[must_use]
    pub fn with_variable(mut self, name: &str, integer: impl fmt::Display) -> Search {
        self.variables.push((name.into(), integer.to_string()));
        self
    }

    /// Ends the search, with what it has found, once another thread or a signal handler sets this
    /// flag. The search clears it.
    #[must_use]
    pub fn with_interrupt(self, interrupt: Arc<AtomicBool>) -> Search {
        Search { interrupt, ..self }
    }

    pub(crate) fn poll(&self) -> Result<(), Obstacle> {
        if self.interrupt.swap(false, Ordering::Relaxed) {
            Err(Obstacle::Interrupted)
        } else {
            Ok(())
        }
    }

    pub(crate) fn inputs(&self) -> Result<Option<Vec<IBig>>, Error> {
        let parse_all = |inputs: &Vec<String>| inputs.iter().map(|text| integer(text)).collect();
        self.inputs.as_ref().map(parse_all).transpose()
    }

    pub(crate) fn variables(&self) -> &[(String, String)] {
        &self.variables
    }

    pub(crate) fn without_variables(&self) -> Search {
        Search { variables: Vec::new(), ..self.clone() }
    }

    /// A machine at the start of the program, with these settings.
    pub(crate) fn start(&self, module: &Module) -> Result<Machine, Error> {
        // Two libraries would be alike in doing nothing, whatever they declare.
        if stepping::verified(module).program().is_library {
            return Err(stepping::error(ErrorKind::Usage, "a library has no `main` to follow"));
        }
        let mut machine = Machine::new(module)?;
        machine.set_max_integer_bits(self.max_integer_bits);
        machine.set_native(self.native);
        for (name, text) in &self.variables {
            let value = inspect::integer(&mut machine, &integer(text)?)?;
            machine.set(name, value)?;
            machine.release(value)?;
        }
        Ok(machine)
    }
}

fn integer(text: &str) -> Result<IBig, Error> {
    let invalid = |_| stepping::error(ErrorKind::Usage, format!("{text:?} is not an integer"));
    text.parse().map_err(invalid)
}
