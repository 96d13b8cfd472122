//! How a run ended, in words and in JSON, whichever engine ran it.

use crate::cli::exit::Exit;
use crate::cli::failure::{MAX_WARNINGS, Result, say};
use crate::cli::json::Object;
use crate::cli::numbers;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::stop;
use ouro::{Crash, Limit, Machine, Status};
use ouro_compiler::source::line_and_column;
use ouro_compiler::{Level, Span, neutralise, render};
use ouro_fallible::{try_collect, try_to_owned};
use ouro_runtime::inspect;
use std::io::Write;
use std::time::Instant;

/// Where a run stopped.
pub struct Ending<'a> {
    /// Why it stopped.
    pub status: Status,
    /// The steps taken.
    pub steps: u64,
    /// The integers that the program took in this command.
    pub inputs_read: u64,
    /// The source's name and text.
    pub source: (&'a str, &'a str),
    /// The place in the source.
    pub span: Span,
    /// The `extern` that it waits for, if that is known.
    pub waiting_for: Option<&'a str>,
}

impl<'a> Ending<'a> {
    /// Where this machine stands.
    pub fn of(machine: &'a Machine, status: Status, inputs_read: u64) -> Ending<'a> {
        let (module, span) = (machine.module(), machine.span());
        let function = machine.host_function().ok().and_then(|index| module.externs().nth(index));
        Ending {
            status,
            steps: machine.steps(),
            inputs_read,
            source: (module.name(), module.source()),
            span: Span { start: span.start as u32, end: span.end as u32 },
            waiting_for: function.map(|(name, _)| name),
        }
    }

    /// The exit code of `run`.
    pub fn exit(&self) -> Exit {
        match self.status {
            Status::Done => Exit::Done,
            Status::Crashed(_) => Exit::Failed,
            Status::Limit(_) => Exit::Limit,
            _ => Exit::Suspended,
        }
    }

    /// Tells how the run ended, in the object or else in words.
    pub fn report(&self, object: Option<&mut Object>, input: &Input) -> Result<()> {
        match object {
            Some(object) => {
                self.write(object)?;
                object.optional("message", input.problem())?;
            }
            // Bad input has been explained where it was met.
            None if input.problem().is_some() => {}
            None => self.explain(),
        }
        Ok(())
    }

    /// Adds `outcome`, `error`, `steps` and `inputs_read`, and the place of an error.
    pub fn write(&self, object: &mut Object) -> Result<()> {
        object.field("outcome", self.status.outcome())?;
        object.optional("error", self.status.error())?;
        if self.status.error().is_some() && !self.source.1.is_empty() {
            let (line, column) = line_and_column(self.source.1, self.span.start);
            object.field("line", line)?;
            object.field("column", column)?;
        }
        object.field("steps", self.steps)?;
        Ok(object.field("inputs_read", self.inputs_read)?)
    }

    /// Tells on standard error why the run did not finish.
    pub fn explain(&self) {
        if out::is_broken() {
            return;
        }
        let after = format!("after {}", numbers::steps(self.steps));
        let (cause, hint) = match self.status {
            Status::Done => return,
            Status::Crashed(crash) => crash_words(crash),
            Status::Limit(Limit::Memory) => (
                "the memory limit is reached",
                "raise it with --max-memory; `ouro stack` shows whether the stack grows for ever",
            ),
            Status::Limit(_) => ("an integer is too large", "raise --max-integer-bits"),
            Status::NeedsHost => {
                let name = self.waiting_for.map(|name| format!(" `{}`", neutralise(name)));
                return say(format_args!(
                    "needs a host {after}: the program calls an extern{}, which only a program \
                     that embeds Ouro can answer",
                    name.unwrap_or_default()
                ));
            }
            Status::NeedsInput => {
                return say(format_args!(
                    "needs input {after}: give integers with --input, or else on standard input"
                ));
            }
            Status::OutOfFuel => return say(format_args!("out of fuel {after}")),
            _ => return say(format_args!("interrupted {after}")),
        };
        let (name, text) = self.source;
        let message = format!("{cause} ({}, {after})", self.status.error().unwrap_or_default());
        say(render(name, text, self.span, Level::Error, &message, Some(hint)));
    }
}

fn crash_words(crash: Crash) -> (&'static str, &'static str) {
    match crash {
        Crash::NotAFunction => (
            "this applies a value that is not a function",
            "look for an argument too many; `ouro check --types simple` finds these before a run",
        ),
        Crash::Type => (
            "an operand is of the wrong kind",
            "`ouro check --types simple` finds these before a run",
        ),
        Crash::DivisionByZero => ("division by zero", "test the divisor first"),
        Crash::EmptyList => ("the list is empty", "test it first, with `null` or `nil?`"),
        Crash::Uninitialised => (
            "this variable has no value yet",
            "assign it or give it with --set; `ouro check` finds these before a run",
        ),
        Crash::HeapFull => ("the heap is full", "raise its bound with --set limit=N"),
        _ => ("the host failed this call", "the program that embeds Ouro knows why"),
    }
}

/// Turns values into text, and warns about those that are cut short.
#[derive(Default)]
pub struct Printer {
    cuts: usize,
    stopped_at: Option<Instant>,
    /// Whether a stop has kept a value from being printed.
    pub gave_up: bool,
}

impl Printer {
    /// The text of a value that has been printed.
    pub fn accept(&mut self, text: String, cut: bool) -> String {
        if cut {
            self.cuts += 1;
            let limit = Machine::DEFAULT_MAX_PRINTED >> 20;
            match self.cuts {
                ..MAX_WARNINGS => say(format_args!("warning: a value is cut short at {limit} MiB")),
                MAX_WARNINGS => say("warning: more values are cut short"),
                _ => {}
            }
        }
        text
    }

    /// The machine's result or latest output.
    pub fn last(&mut self, machine: &Machine) -> Result<String> {
        let (value, limit) = (inspect::last(machine), Machine::DEFAULT_MAX_PRINTED);
        let printed = inspect::print_until(machine, value, limit, || self.gives_up())?;
        Ok(self.accept(printed.text, printed.cut && !self.gave_up))
    }

    /// The machine's store, sorted by name. Each value is printed when it is asked for. A store can
    /// hold any number of huge integers, so soon after a stop those become `…`.
    pub fn store(
        &mut self,
        machine: &mut Machine,
    ) -> impl Iterator<Item = Result<(String, String)>> {
        let names = try_collect(machine.variables().into_iter().map(try_to_owned));
        names.into_iter().filter_map(|name| {
            let value = self.variable(machine, &name).transpose()?;
            Some(value.map(|value| (name, value)))
        })
    }

    fn variable(&mut self, machine: &mut Machine, name: &str) -> Result<Option<String>> {
        // A run that reached the memory limit still shows its store.
        let limit = machine.max_memory();
        machine.set_max_memory(u64::MAX);
        let value = machine.get(name);
        machine.set_max_memory(limit);
        let Some(value) = value? else { return Ok(None) };
        let text = if machine.to_i64(value).is_err() && self.gives_up() {
            "…".into()
        } else {
            let printed = machine.print(value, Machine::DEFAULT_MAX_PRINTED)?;
            self.accept(printed.text, printed.cut)
        };
        machine.release(value)?;
        Ok(Some(text))
    }

    /// Whether a stop was requested too long ago to print another big integer.
    fn gives_up(&mut self) -> bool {
        let is_late = stop::requested()
            && self.stopped_at.get_or_insert_with(Instant::now).elapsed() > stop::GRACE;
        if is_late && !std::mem::replace(&mut self.gave_up, true) {
            say("warning: interrupted while printing; what is left out shows as …");
        }
        is_late
    }

    /// A reference engine's store.
    pub fn printed_store(
        &mut self,
        store: Vec<(String, ouro_reference::Printed)>,
    ) -> impl Iterator<Item = Result<(String, String)>> {
        store.into_iter().map(|(name, value)| Ok((name, self.accept(value.text, value.cut))))
    }
}

/// Writes a store as the next JSON value, or else as `x = 17` with `separator` between them.
pub fn write_store(
    object: Option<&mut Object>,
    variables: impl Iterator<Item = Result<(String, String)>>,
    separator: &str,
) -> Result<()> {
    let Some(object) = object else {
        let mut before = "";
        for variable in variables {
            let (name, value) = variable?;
            write!(Out, "{before}{} = {value}", neutralise(&name))?;
            before = separator;
        }
        // A store on one line has that line even if it is empty.
        if !before.is_empty() || separator != "\n" {
            Out::line("")?;
        }
        return Ok(());
    };
    object.begin_object();
    for variable in variables {
        let (name, value) = variable?;
        object.field(&name, value)?;
    }
    object.end();
    Ok(())
}
