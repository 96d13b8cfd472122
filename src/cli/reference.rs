//! Running the papers' interpreters on the command line's flags, input and output.

use crate::cli::ending::{CrashDetails, Ending};
use crate::cli::failure::{Failure, Result};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::loading;
use crate::cli::program::{Program, refusal};
use crate::cli::terminal::input::Input;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use dashu_int::IBig;
use ouro::internal::{compiler_language, compiler_tail_calls};
use ouro::{BacktraceFrame, Choice, Crash, Language, Limit, Source, Status};
use ouro_bytecode::List;
use ouro_compiler::Span;
use ouro_fallible::{self as fallible, try_collect};
use ouro_reference::{self as reference, Engine, Entry, Fault, Outcome, Printed, Report, Settings};
use ouro_runtime::front;
use std::iter;
use std::ops::ControlFlow;
use std::time::Duration;

/// What a command wants to see of a run. `false` ends the run.
pub trait Observer {
    /// The program emitted a value.
    fn output(&mut self, _value: Printed) -> Result<bool> {
        Ok(true)
    }

    /// The trace has a new entry.
    fn entry(&mut self, _entry: Entry) -> Result<bool> {
        Ok(true)
    }
}

/// Runs the program's source on a reference engine, whose parsing is the last of loading.
pub fn run<'a>(
    program: &'a Program,
    engine: Engine,
    (flags, &Budget { fuel, timeout }): (&MachineFlags, &Budget),
    input: &mut Input,
    progress: Progress,
    observer: &mut dyn Observer,
) -> Result<Run<'a>> {
    let source = program.source("a reference engine")?;
    let defaults = Settings::default();
    let max_memory = flags.max_memory.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
    let settings = Settings {
        tail_calls: compiler_tail_calls(program.tail_calls),
        choice: match flags.choice {
            Some(Choice::Right) => reference::Choice::Right,
            Some(Choice::Seeded(seed)) => reference::Choice::Seeded(seed),
            _ => reference::Choice::Left,
        },
        presets: flags.presets.clone(),
        fuel,
        max_integer_bits: flags.max_integer_bits.unwrap_or(defaults.max_integer_bits),
        max_memory: max_memory.unwrap_or(defaults.max_memory),
        interrupt: Some(stop::flag()),
        ..defaults
    };
    let mut host = Host {
        given: flags.inputs.iter(),
        input,
        observer,
        progress,
        timeout,
        lack: Status::NeedsInput,
        failure: None,
        inputs_read: 0,
    };
    let language = compiler_language(source.language());
    let report = reference::run(language, source.text(), engine, &settings, &mut host);
    loading::end();
    let report = report.map_err(refusal(source))?;
    host.failure.map_or(Ok(()), Err)?;
    let status = status(report.outcome, host.lack);
    Ok(Run { report, status, inputs_read: host.inputs_read, source })
}

/// A run that has stopped.
pub struct Run<'a> {
    /// What the engine tells of it.
    pub report: Report,
    status: Status,
    inputs_read: u64,
    source: &'a Source,
}

impl Run<'_> {
    /// Where and why it stopped.
    pub fn ending(&self) -> Ending<'_> {
        let (Run { report, source, .. }, backtrace) = (self, self.backtrace());
        let message = report.message.as_ref().map(|message| message.text.as_str().into());
        Ending {
            status: self.status,
            steps: report.steps,
            inputs_read: self.inputs_read,
            source: (source.name(), source.text()),
            span: report.outcome.span().unwrap_or_default(),
            waiting_for: None,
            crash: CrashDetails { message, hint: None, backtrace: backtrace.unwrap_or_default() },
        }
    }

    fn backtrace(&self) -> Option<Vec<BacktraceFrame<'_>>> {
        let has_calls = matches!(self.source.language(), Language::Lam | Language::Secd);
        if let (Outcome::Crash(_, Span { start, end }), false) = (self.report.outcome, has_calls) {
            let place = (0, List { start, length: end - start });
            return front::backtrace(iter::once(place), &["main"], self.source.text()).ok();
        }
        let frames = &self.report.backtrace;
        let name_of = |index: usize| frames[index].function.as_deref().unwrap_or("");
        let mut names = fallible::catch(|| try_collect((0..frames.len()).map(name_of))).ok()?;
        names.sort_unstable();
        names.dedup();
        let calls = frames.iter().enumerate().map(|(index, frame)| {
            let Span { start, end } = frame.span.unwrap_or_default();
            let function = names.partition_point(|&name| name < name_of(index));
            (function as u32, List { start, length: end - start })
        });
        front::backtrace(calls, &names, self.source.text()).ok()
    }
}

/// Refuses what [`run`] would, so that a refusal comes before any output.
pub fn check(program: &Program, flags: &MachineFlags) -> Result<()> {
    program.source("a reference engine")?;
    flags.machine(&program.module_with_warnings()?).map(drop)
}

fn status(outcome: Outcome, lack_of_input: Status) -> Status {
    match outcome {
        Outcome::Done => Status::Done,
        Outcome::Crash(fault, _) => Status::Crashed(match fault {
            Fault::NotAFunction => Crash::NotAFunction,
            Fault::Type => Crash::Type,
            Fault::DivisionByZero => Crash::DivisionByZero,
            Fault::EmptyList => Crash::EmptyList,
            Fault::Uninitialised => Crash::Uninitialised,
            Fault::HeapFull => Crash::HeapFull,
            Fault::Host => Crash::Host,
            Fault::NoMatch => Crash::NoMatch,
            Fault::Failed => Crash::Failed,
        }),
        Outcome::OutOfFuel => Status::OutOfFuel,
        Outcome::NeedsInput => lack_of_input,
        Outcome::NeedsHost => Status::NeedsHost,
        Outcome::Interrupted => Status::Interrupted,
        Outcome::MemoryLimit => Status::Limit(Limit::Memory),
        Outcome::IntegerLimit(_) => Status::Limit(Limit::IntegerSize),
    }
}

struct Host<'a> {
    given: std::slice::Iter<'a, IBig>,
    input: &'a mut Input,
    observer: &'a mut dyn Observer,
    progress: Progress,
    timeout: Option<Duration>,
    /// Why there was no input.
    lack: Status,
    failure: Option<Failure>,
    inputs_read: u64,
}

impl Host<'_> {
    fn obey(&mut self, go_on: Result<bool>) -> ControlFlow<()> {
        match go_on {
            Ok(true) => return ControlFlow::Continue(()),
            Ok(false) => {}
            Err(failure) => self.failure = Some(failure),
        }
        ControlFlow::Break(())
    }
}

impl reference::Host for Host<'_> {
    fn start(&mut self) -> ControlFlow<()> {
        self.obey(loading::finish(self.timeout).map(|()| true))
    }

    fn input(&mut self) -> Option<IBig> {
        let integer = self.given.next().cloned().or_else(|| {
            self.progress.hide();
            self.input.next().map_err(|status| self.lack = status).ok()
        })?;
        self.inputs_read += 1;
        Some(integer)
    }

    fn output(&mut self, value: Printed) -> ControlFlow<()> {
        self.progress.hide_for_output();
        let go_on = self.observer.output(value);
        self.obey(go_on)
    }

    fn trace(&mut self, entry: Entry<'_>) -> ControlFlow<()> {
        let go_on = self.observer.entry(entry);
        self.obey(go_on)
    }

    fn step_due(&mut self, spent: u64, _size: u64) -> ControlFlow<()> {
        if spent.is_multiple_of(self.progress.slice()) {
            self.progress.update(spent);
        }
        ControlFlow::Continue(())
    }
}
