//! Verdicts, samples, profiles and ceilings, as dictionaries that Python makes its classes from.
//!
//! An analysis has the machine to itself, so an `extern` is called from here, and cannot call back.

use crate::errors::{Result, note_extern};
use crate::from_python::with_values;
use crate::machine::Machine;
use crate::signals::{on_helper, resumably};
use crate::stopper::Stopper;
use crate::to_python::host_call;
use ouro::analysis::{self, Judge, Profiler, Sample, Sampler, Survey, Verdict};
use ouro::{Error, Status};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

type Object<'py> = Bound<'py, PyAny>;
type Advanced = std::result::Result<Status, Error>;

/// What runs a machine in place of [`ouro::Machine::run`].
trait Analysis: Send {
    /// Runs until the fuel is spent, or something else happens; `None` if it only took a rest.
    fn advance(&mut self) -> Option<Advanced>;
    fn machine_mut(&mut self) -> &mut ouro::Machine;
}

/// Runs past outputs and the `extern`s that have callables.
fn drive(owner: &Object, stopper: &Stopper, analysis: &mut impl Analysis) -> Result<Status> {
    loop {
        let attempt = || {
            loop {
                match analysis.advance() {
                    None | Some(Ok(Status::Output)) => {}
                    Some(Ok(status)) => return stopper.ends_run(status).then_some(Ok(status)),
                    error => return error,
                }
            }
        };
        let (status, signalled) = resumably(owner.py(), &stopper.interrupter, attempt)?;
        signalled?;
        let status = status.unwrap_or(Ok(Status::Interrupted))?;
        if status != Status::NeedsHost {
            return Ok(status);
        }
        let machine = analysis.machine_mut();
        let (name, arguments) = host_call(owner, machine)?;
        let externs = owner.getattr("externs")?;
        if !externs.contains(&name)? {
            return Ok(status);
        }
        let arguments = PyTuple::new(owner.py(), arguments)?;
        let answered = externs.get_item(&name)?.call1(arguments).and_then(|result| {
            Ok(with_values(owner, machine, &[result], |it, values| it.answer(values[0]))?)
        });
        if let Err(exception) = answered {
            note_extern(machine, exception.value(owner.py()), &name)?;
            return Err(exception.into());
        }
        owner.py().check_signals()?;
    }
}

struct Judging<'m> {
    judge: Judge<'m>,
    survey: Survey,
    sampler: Option<Sampler>,
    samples: Vec<Sample>,
}

impl Analysis for Judging<'_> {
    fn advance(&mut self) -> Option<Advanced> {
        let Some(sampler) = &mut self.sampler else {
            return Some(Ok(self.survey.run(&mut self.judge, u64::MAX)));
        };
        let mut batch = [Sample::default(); 256];
        if let Err(refused) = self.samples.try_reserve(batch.len()) {
            return Some(Err(refused.into()));
        }
        let (count, status) = self.survey.sample(&mut self.judge, sampler, u64::MAX, &mut batch);
        self.samples.extend(&batch[..count]);
        (status != Status::OutOfFuel || count < batch.len()).then_some(Ok(status))
    }

    fn machine_mut(&mut self) -> &mut ouro::Machine {
        self.judge.machine_mut()
    }
}

/// Little-endian numbers, which cost less to carry than Python's integers.
fn packed<'py>(
    py: Python<'py>,
    count: usize,
    numbers: impl Iterator<Item = u64>,
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, count * size_of::<u64>(), |bytes| {
        for (chunk, number) in bytes.chunks_exact_mut(size_of::<u64>()).zip(numbers) {
            chunk.copy_from_slice(&number.to_le_bytes());
        }
        Ok(())
    })
}

/// The fields of a `Verdict`, the samples in pairs, and the chart's windows in threes.
#[pyfunction]
pub fn judge<'py>(
    machine: &mut Machine,
    owner: &Object<'py>,
    fuel: u64,
    every: Option<u64>,
) -> Result<(Bound<'py, PyDict>, Bound<'py, PyBytes>, Bound<'py, PyBytes>)> {
    let (py, survey) = (owner.py(), Survey::new(&machine.inner));
    let (judge, sampler) = (Judge::new(&mut machine.inner, fuel), every.map(Sampler::new));
    let mut judging = Judging { judge, survey, sampler, samples: Vec::new() };
    let status = drive(owner, &machine.stopper, &mut judging)?;
    let Judging { mut judge, survey, samples, .. } = judging;
    let borrowed = &mut judge;
    machine.stopper.withdraw_unwanted();
    let verdict = py.detach(move || borrowed.verdict());
    let cycle = if let Verdict::Diverges(cycle) = &verdict { Some(cycle) } else { None };

    let (fields, peak) = (PyDict::new(py), judge.machine().peak());
    fields.set_item("verdict", verdict.name())?;
    match (&verdict, cycle.map(|cycle| cycle.bound())) {
        (Verdict::Terminates | Verdict::Crashes, _) => fields.set_item("bound", peak),
        (_, Some(None)) => fields.set_item("bound", f64::INFINITY),
        (_, bound) => fields.set_item("bound", bound.flatten()),
    }?;
    fields.set_item("peak", peak)?;
    fields.set_item("steps", judge.machine().steps())?;
    fields.set_item("outcome", status.outcome())?;
    fields.set_item("error", status.error())?;
    fields.set_item("endless", judge.is_endless())?;
    fields.set_item("responsive", cycle.map(|cycle| cycle.is_responsive()))?;
    fields.set_item("cycle_length", cycle.map(|cycle| cycle.length()))?;
    fields.set_item("growth", cycle.map(|cycle| cycle.growth()))?;
    fields.set_item("growing_line", cycle.and_then(|cycle| cycle.growing_line()))?;
    fields.set_item("estimated_trend", survey.trend())?;
    fields.set_item("reason", judge.reason())?;

    let samples = if every.is_some() { samples } else { survey.samples() };
    let pairs = samples.iter().flat_map(|sample| [sample.step, sample.size]);
    let threes = survey.windows().iter().flat_map(|window| [window.step, window.low, window.high]);
    let windows = packed(py, 3 * survey.windows().len(), threes)?;
    Ok((fields, packed(py, 2 * samples.len(), pairs)?, windows))
}

struct Profiling<'m> {
    profiler: Profiler<'m>,
    fuel: u64,
}

impl Analysis for Profiling<'_> {
    fn advance(&mut self) -> Option<Advanced> {
        let status = self.profiler.run(self.fuel);
        self.fuel = self.profiler.machine().fuel();
        Some(status)
    }

    fn machine_mut(&mut self) -> &mut ouro::Machine {
        self.profiler.machine_mut()
    }
}

/// The fields of a `Profile`. Its tables are lists of tuples, and name a function by its index.
#[pyfunction]
pub fn profile<'py>(
    machine: &mut Machine,
    owner: &Object<'py>,
    fuel: u64,
    exact: bool,
) -> Result<Bound<'py, PyDict>> {
    let (py, mut profiler) = (owner.py(), Profiler::new(&mut machine.inner)?);
    if exact {
        profiler.set_exact_steps(u64::MAX);
    }
    let mut profiling = Profiling { profiler, fuel };
    let status = drive(owner, &machine.stopper, &mut profiling)?;
    let profiler = profiling.profiler;
    let (profile, signalled) =
        on_helper(py, &profiler.search_interrupter(), |_| profiler.finish())?;
    signalled?;
    let (profile, fields) = (profile?, PyDict::new(py));
    fields.set_item("outcome", status.outcome())?;
    fields.set_item("steps", profile.steps)?;
    fields.set_item("peak", profile.peak)?;
    fields.set_item("is_estimate", profile.is_estimate)?;
    fields.set_item("is_truncated", profile.is_truncated)?;
    let functions = profile.functions.iter().map(|it| (&it.name, it.line, it.own, it.total));
    fields.set_item("functions", Vec::from_iter(functions))?;
    fields.set_item("lines", Vec::from_iter(profile.lines.iter().map(|it| (it.line, it.steps))))?;
    let stacks = profile.stacks.iter().map(|it| (&it.functions, it.steps));
    fields.set_item("stacks", Vec::from_iter(stacks))?;
    let holders = profile.holders.iter().flatten().map(|it| {
        let (line, column) = it.position.unzip();
        (it.function, line, column, it.is_running, it.frames, it.size)
    });
    fields.set_item("holders", Vec::from_iter(holders))?;
    Ok(fields)
}

/// A line, and why the size may grow there.
type Growth = (Option<usize>, String);

/// The bound, or what may grow. A signal leaves an interrupt pending, so give it a spare machine.
#[pyfunction]
pub fn ceiling(py: Python, machine: &mut Machine) -> Result<(Option<u64>, Vec<Growth>)> {
    let inner = &mut machine.inner;
    let (ceiling, signalled) =
        on_helper(py, &machine.stopper.interrupter, move |_| analysis::ceiling(inner))?;
    signalled?;
    let ceiling = ceiling?;
    Ok((ceiling.bound(), ceiling.growth().iter().map(|it| (it.line(), it.to_string())).collect()))
}
