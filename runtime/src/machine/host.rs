//! What passes between a host and a program: calls both ways, input, output and the result.

use super::run::Machine;
use crate::code::Register;
use crate::error::Error;
use crate::memory::{PARTIAL_WORDS, Word};
use crate::state::{HostCall, Phase, Position, Value};
use crate::status::{Crash, Status};
use ouro_fallible::{self as fallible, try_to_owned};

/// Each method fails with [`ErrorKind::Usage`](crate::ErrorKind::Usage) in a state that it does
/// not apply to, and as the methods on values do.
impl Machine {
    /// Queues an integer for the program to read.
    pub fn push_input(&mut self, integer: Value) -> Result<(), Error> {
        let integer = self.held_integer(integer)?;
        self.state.inputs.try_reserve(1)?;
        self.state.inputs.push_back(integer);
        Ok(())
    }

    /// How many queued integers the program has not read.
    pub fn unread_inputs(&self) -> usize {
        self.state.inputs.len()
    }

    /// After [`Status::Output`], the value that was emitted.
    #[inline]
    pub fn output(&mut self) -> Result<Value, Error> {
        self.last_in(Phase::Emitted, "the program has not just emitted a value")
    }

    /// After [`Status::Done`], the value of the program or of the call.
    #[inline]
    pub fn result(&mut self) -> Result<Value, Error> {
        if self.has_store() {
            return Err(Error::usage("the result of this program is its store"));
        }
        self.last_in(Phase::Finished(Status::Done), "the program is not done")
    }

    #[inline(always)]
    fn last_in(&mut self, phase: Phase, otherwise: &str) -> Result<Value, Error> {
        if self.state.at.phase == phase {
            self.hold(self.state.last)
        } else {
            Err(Error::usage(otherwise))
        }
    }

    /// Readies a call of the `def` with this name, for [`Machine::run`] to carry out.
    ///
    /// The machine must be new, reset, at the end of a run, or past [`Machine::begin_callback`].
    /// The call stands in for `main`: it takes no step itself, and its sizes count from 0. Steps and
    /// the peak carry on.
    pub fn call(&mut self, name: &str, arguments: &[Value]) -> Result<(), Error> {
        self.check_idle()?;
        let Some(&function) = self.state.code.exports.get(name) else {
            return Err(Error::usage(format!("there is no def named {name:?}")));
        };
        let (wanted, given) =
            (function.of(self.state.code.program()).parameters as usize, arguments.len());
        if wanted != given {
            return Err(Error::usage(format!("{name:?} takes {wanted} arguments, not {given}")));
        }
        // An idle machine has no register in use, so stopping halfway spoils nothing.
        for (register, &argument) in (0..).zip(arguments) {
            self.state.set_register(Register(register), self.state.handles.get(argument)?);
        }
        self.begin();
        self.state.start_function(function);
        Ok(())
    }

    /// Readies the application of a function value to one argument, as [`Machine::call`] does.
    pub fn apply(&mut self, function: Value, argument: Value) -> Result<(), Error> {
        self.check_idle()?;
        self.state.make_room(PARTIAL_WORDS)?;
        let callable = self.held(function)?.callable();
        let (_, missing) = callable.ok_or_else(|| Error::usage("the value is not a function"))?;
        let (function, argument) =
            (self.state.handles.get(function)?, self.state.handles.get(argument)?);
        self.begin();
        if missing == 1 {
            self.state.start_closure(function, argument);
        } else {
            let partial = self.state.make_partial(function, argument);
            self.drive(|machine| machine.state.return_value(partial, 1));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_has_functions(&self) -> Result<(), Error> {
        if self.has_store() {
            return Err(Error::usage("a program with a store has no functions"));
        }
        Ok(())
    }

    #[inline]
    fn check_idle(&self) -> Result<(), Error> {
        self.check_has_functions()?;
        match self.state.at.phase {
            Phase::Fresh | Phase::Finished(_) => Ok(()),
            Phase::WaitingForHost => Err(Error::usage(
                "a run is under way, and waits for the host; answer it, or begin a callback",
            )),
            _ => Err(Error::usage("a run is under way; finish it, or abandon it")),
        }
    }

    #[inline]
    fn begin(&mut self) {
        self.state.at = Position { phase: Phase::Running, base: 0, ..self.state.at };
        self.state.last = Word::ZERO;
        self.failure.clear();
        self.calls.clear();
    }

    /// After [`Status::NeedsHost`], the index in [`Module::externs`](crate::Module::externs) of the
    /// function that the program called.
    #[inline]
    pub fn host_function(&self) -> Result<usize, Error> {
        Ok(self.host_call()?.function as usize)
    }

    /// After [`Status::NeedsHost`], an argument of the call, from 0.
    #[inline]
    pub fn host_argument(&mut self, index: usize) -> Result<Value, Error> {
        let arguments = &self.state.code.program().arguments[self.host_call()?.arguments.range()];
        let Some(&argument) = arguments.get(index) else {
            return Err(past_the_arguments(arguments.len()));
        };
        self.hold(self.state.read(argument).word())
    }

    /// After [`Status::NeedsHost`], gives the call its result.
    #[inline]
    pub fn answer(&mut self, result: Value) -> Result<(), Error> {
        self.state.produce(self.host_call()?.dst, self.state.handles.get(result)?);
        self.state.at.phase = Phase::Running;
        Ok(())
    }

    /// After [`Status::NeedsHost`], ends the run with [`Crash::Host`].
    pub fn fail(&mut self, reason: &str) -> Result<(), Error> {
        self.host_call()?;
        self.failure = fallible::catch(|| try_to_owned(reason))?;
        self.finish(Crash::Host.into());
        Ok(())
    }

    /// After [`Crash::Host`], the reason that the host gave.
    pub fn failure(&self) -> Option<&str> {
        (self.ending() == Some(Crash::Host.into())).then_some(&self.failure)
    }

    #[inline]
    pub(super) fn host_call(&self) -> Result<HostCall, Error> {
        let call = self.state.waiting_call();
        call.ok_or_else(|| Error::usage("the program is not waiting for the host"))
    }
}

/// Out of line, so that reading an argument needs no frame for formatting.
#[cold]
#[inline(never)]
fn past_the_arguments(count: usize) -> Error {
    Error::usage(format!("the call has {count} arguments"))
}
