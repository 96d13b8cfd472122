//! A machine's primitives. Its Python `owner` holds a lock around each use.

use crate::errors::{Result, note_extern, usage};
use crate::from_python::{integer, with_values};
use crate::module::Module;
use crate::signals::resumably;
use crate::stopper::Stopper;
use crate::to_python::{host_call, read, unlimited};
use ouro::{Choice, CrashExplanation, Limit, Native, Status, Value, binding};
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::collections::VecDeque;

/// So many outputs are gathered for one visit to Python, unless they may hold much memory.
const BATCH: usize = 256;
/// An exception's text has so much of a crash's message.
const SHOWN_BYTES: usize = 16 << 10;

type Object<'py> = Bound<'py, PyAny>;
/// The `outcome` and the `error` of the command line's JSON.
pub type Ending = (&'static str, Option<&'static str>);
type Position = Option<(usize, usize)>;
/// The function, its position, and the `cycle`, `repeats` and `omitted` of a backtrace.
type Frame<'m> = (&'m str, Position, usize, u64, u64);

#[pyclass(module = "ouro_vm._native")]
pub struct Machine {
    pub inner: ouro::Machine,
    pub stopper: Stopper,
    /// Outputs that Python has not yet been given.
    outputs: VecDeque<Value>,
}

impl From<ouro::Machine> for Machine {
    fn from(mut inner: ouro::Machine) -> Machine {
        let stopper = Stopper::new(&mut inner);
        Machine { inner, stopper, outputs: VecDeque::new() }
    }
}

#[pymethods]
impl Machine {
    #[new]
    fn new(py: Python, module: &Module) -> Result<Machine> {
        Ok(py.detach(|| ouro::Machine::new(&module.0))?.into())
    }

    #[staticmethod]
    fn restore(py: Python, snapshot: &[u8], max_memory: u64) -> Result<Machine> {
        Ok(py.detach(|| ouro::Machine::restore(snapshot, max_memory))?.into())
    }

    fn save(&mut self, py: Python) -> Result<Vec<u8>> {
        let machine = &mut self.inner;
        Ok(py.detach(move || machine.save())?)
    }

    fn copy(&mut self, py: Python) -> Result<Machine> {
        let machine = &mut self.inner;
        Ok(py.detach(move || machine.try_clone())?.into())
    }

    /// Whether one of these methods is under way, and has called the Python code that asks.
    fn is_busy(this: &Bound<Self>) -> bool {
        this.try_borrow_mut().is_err()
    }

    fn module(&self) -> Module {
        Module(self.inner.module().clone())
    }

    fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Runs for `fuel`, and appends what the program emits to `outputs`. The outcome `output` asks
    /// for another run; if `is_eager`, it comes after each.
    fn run(
        &mut self,
        owner: &Object,
        mut fuel: u64,
        outputs: &Bound<PyList>,
        is_eager: bool,
    ) -> Result<Ending> {
        let Machine { inner: machine, stopper, outputs: gathered } = self;
        let attempt = || {
            loop {
                let status = machine.run(fuel);
                fuel = machine.fuel();
                if status != Status::Output {
                    return stopper.ends_run(status).then_some(Ok(status));
                }
                // A held value would count against the limit, and so change the run.
                let is_atom = match hold_output(machine) {
                    Ok((value, is_atom)) => {
                        gathered.push_back(value);
                        is_atom
                    }
                    Err(error) => return Some(Err(error)),
                };
                if is_eager || !is_atom || gathered.len() >= BATCH {
                    return Some(Ok(status));
                }
            }
        };
        let (status, signalled) = resumably(owner.py(), &stopper.interrupter, attempt)?;
        self.take_outputs(owner, outputs)?;
        signalled?;
        let status = status.unwrap_or(Ok(Status::Interrupted))?;
        Ok((status.outcome(), status.error()))
    }

    /// Appends the outputs that a signal kept [`Machine::run`] from giving.
    fn take_outputs(&mut self, owner: &Object, outputs: &Bound<PyList>) -> Result<()> {
        while let Some(&value) = self.outputs.front() {
            // Reading releases its value, and may fail halfway, so it gets a handle of its own.
            outputs.append(read(owner, &mut self.inner, |it| binding::hold_again(it, value))?)?;
            self.outputs.pop_front();
            self.inner.release(value)?;
        }
        Ok(())
    }

    fn result<'py>(&mut self, owner: &Object<'py>) -> Result<Object<'py>> {
        read(owner, &mut self.inner, ouro::Machine::result)
    }

    fn host_call<'py>(&mut self, owner: &Object<'py>) -> Result<(String, Vec<Object<'py>>)> {
        host_call(owner, &mut self.inner)
    }

    fn answer<'py>(&mut self, owner: &Object<'py>, result: Object<'py>) -> Result<()> {
        with_values(owner, &mut self.inner, &[result], |it, values| it.answer(values[0]))
    }

    fn call<'py>(
        &mut self,
        owner: &Object<'py>,
        name: &str,
        arguments: Vec<Object<'py>>,
    ) -> Result<()> {
        with_values(owner, &mut self.inner, &arguments, |it, values| it.call(name, values))
    }

    fn apply<'py>(
        &mut self,
        owner: &Object<'py>,
        function: Object<'py>,
        argument: Object<'py>,
    ) -> Result<()> {
        let both = [function, argument];
        with_values(owner, &mut self.inner, &both, |it, both| it.apply(both[0], both[1]))
    }

    fn begin_callback(&mut self) -> Result<()> {
        Ok(self.inner.begin_callback()?)
    }

    /// Gives up the callbacks past the first `depth`.
    fn unwind(&mut self, depth: usize) -> Result<()> {
        while self.inner.callback_depth() > depth {
            self.inner.abandon();
            self.inner.end_callback()?;
        }
        Ok(())
    }

    fn abandon(&mut self) {
        self.inner.abandon();
    }

    fn reset(&mut self) {
        self.stopper.withdraw();
        self.inner.reset();
    }

    fn kept_names(&self) -> Result<Vec<&str>> {
        Ok(self.inner.kept_names()?)
    }

    fn forget(&mut self, name: &str) {
        self.inner.forget(name);
    }

    fn push_input(&mut self, number: &Object) -> Result<()> {
        unlimited(&mut self.inner, |machine| {
            let value = integer(machine, number)?;
            Ok(machine.push_input(value)?)
        })
    }

    fn set(&mut self, name: &str, number: &Object) -> Result<()> {
        unlimited(&mut self.inner, |machine| {
            let value = integer(machine, number)?;
            Ok(machine.set(name, value)?)
        })
    }

    fn store<'py>(&mut self, owner: &Object<'py>) -> Result<Option<Vec<(String, Object<'py>)>>> {
        if !self.inner.has_store() {
            return Ok(None);
        }
        let names: Vec<_> = self.inner.variables().into_iter().map(String::from).collect();
        let entry = |name: String| {
            let value =
                read(owner, &mut self.inner, |it| Ok(it.get(&name)?.unwrap_or(Value::UNIT)));
            Ok((name, value?))
        };
        names.into_iter().map(entry).collect::<Result<_>>().map(Some)
    }

    /// The steps, the size, the peak and the memory.
    fn counts(&self) -> (u64, u64, u64, u64) {
        (self.inner.steps(), self.inner.size(), self.inner.peak(), self.inner.memory())
    }

    fn limits(&self) -> (u64, u64) {
        (self.inner.max_memory(), self.inner.max_integer_bits())
    }

    fn set_limits(&mut self, max_memory: u64, max_integer_bits: u64) {
        self.inner.set_max_memory(max_memory);
        self.inner.set_max_integer_bits(max_integer_bits);
    }

    fn set_choice(&mut self, choice: &Object) -> Result<()> {
        self.inner.set_choice(match (choice.extract::<&str>(), choice.extract::<u64>()) {
            (Ok("left"), _) => Choice::Left,
            (Ok("right"), _) => Choice::Right,
            (_, Ok(seed)) => Choice::Seeded(seed),
            _ => return Err(usage("choice must be left, right, or a seed from 0 to 2**64 - 1")),
        });
        Ok(())
    }

    fn is_native(&self) -> bool {
        self.inner.native() != Native::Off
    }

    fn set_native(&mut self, native: bool) {
        self.inner.set_native(if native { Native::Auto } else { Native::Off });
    }

    /// The message above the line where the machine stands, and its position.
    fn report(&self, message: &str, hint: Option<&str>) -> (String, Position) {
        binding::report(&self.inner, &message[..message.floor_char_boundary(SHOWN_BYTES)], hint)
    }

    fn note_extern(&self, exception: &Object, name: &str) -> PyResult<()> {
        note_extern(&self.inner, exception, name)
    }

    /// After a crash or a limit: the message, the hint and the backtrace.
    fn fault(&self) -> Result<(String, Option<String>, Vec<Frame<'_>>)> {
        let (message, hint) = match (CrashExplanation::of(&self.inner)?, self.inner.ending()) {
            (Some(crash), _) => (crash.message.into_owned(), crash.hint),
            (_, Some(Status::Limit(Limit::IntegerSize))) => {
                ("an integer is too large".into(), Some("raise max_integer_bits".into()))
            }
            _ => ("the memory limit is reached".into(), Some("raise max_memory".into())),
        };
        let frames = self.inner.backtrace()?.into_iter();
        let frames = frames.map(|it| (it.function, it.position, it.cycle, it.repeats, it.omitted));
        Ok((message, hint, frames.collect()))
    }
}

/// The output whatever the memory limit, and whether it is a small integer, which holds no memory.
fn hold_output(machine: &mut ouro::Machine) -> std::result::Result<(Value, bool), ouro::Error> {
    let limit = machine.max_memory();
    machine.set_max_memory(u64::MAX);
    let output = machine.output();
    machine.set_max_memory(limit);
    let value = output?;
    Ok((value, matches!(binding::held(machine, value)?.view(), binding::View::Small(_))))
}
