//! How a run ended, in words and in JSON, whichever engine ran it.

use crate::cli::backtrace::{self, abridged};
use crate::cli::exit::Exit;
use crate::cli::failure::{Result, say};
use crate::cli::json::Object;
use crate::cli::numbers;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out;
use ouro::{BacktraceFrame, Crash, CrashExplanation, Limit, Machine, Status};
use ouro_compiler::source::line_and_column;
use ouro_compiler::{Level, Span, neutralise, render};
use std::borrow::Cow;

/// Standard error gets so much of a crash's message. JSON gets all of it.
const MAX_MESSAGE_BYTES: usize = 16 << 10;

/// What an engine knows of a crash, beyond its kind and its place.
#[derive(Default)]
pub struct CrashDetails<'a> {
    /// What went wrong.
    pub message: Option<Cow<'a, str>>,
    /// What was probably meant.
    pub hint: Option<String>,
    /// The place and the waiting calls.
    pub backtrace: Vec<BacktraceFrame<'a>>,
}

impl<'a> CrashDetails<'a> {
    /// A crash is reported even if the system has no memory for its details.
    fn of(machine: &'a Machine) -> Option<CrashDetails<'a>> {
        let CrashExplanation { message, hint, .. } = CrashExplanation::of(machine).ok()??;
        let backtrace = machine.backtrace().unwrap_or_default();
        Some(CrashDetails { message: Some(message), hint, backtrace })
    }
}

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
    /// More about a crash.
    pub crash: CrashDetails<'a>,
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
            crash: CrashDetails::of(machine).unwrap_or_default(),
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

    /// Adds `outcome`, `error`, `steps` and `inputs_read`, the place of an error, and the
    /// details of a crash.
    pub fn write(&self, object: &mut Object) -> Result<()> {
        object.field("outcome", self.status.outcome())?;
        object.optional("error", self.status.error())?;
        if self.status.error().is_some() && !self.source.1.is_empty() {
            let (line, column) = line_and_column(self.source.1, self.span.start);
            object.field("line", line)?;
            object.field("column", column)?;
        }
        object.field("steps", self.steps)?;
        object.field("inputs_read", self.inputs_read)?;
        let Status::Crashed(crash) = self.status else { return Ok(()) };
        let (message, hint) = self.crash_words(crash);
        object.name("message")?.text(message)?;
        object.optional("hint", hint)?;
        match &*self.crash.backtrace {
            [] => Ok(()),
            frames => backtrace::write(object, frames),
        }
    }

    fn crash_words(&self, crash: Crash) -> (&str, Option<&str>) {
        let message = self.crash.message.as_deref().unwrap_or(crash.description());
        (message, self.crash.hint.as_deref().or(general_hint(crash)))
    }

    /// Tells on standard error why the run did not finish.
    pub fn explain(&self) {
        if out::is_broken() {
            return;
        }
        let after = format!("after {}", numbers::steps(self.steps));
        let (cause, hint) = match self.status {
            Status::Done => return,
            Status::Crashed(crash) => self.crash_words(crash),
            Status::Limit(Limit::Memory) => (
                "the memory limit is reached",
                Some(
                    "raise it with --max-memory; `ouro stack` shows whether the stack grows for ever",
                ),
            ),
            Status::Limit(_) => ("an integer is too large", Some("raise --max-integer-bits")),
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
        let cause = abridged(cause, MAX_MESSAGE_BYTES);
        let message = format!("{cause} ({}, {after})", self.status.error().unwrap_or_default());
        say(render(name, text, self.span, Level::Error, &message, hint));
        if backtrace::is_telling(&self.crash.backtrace) {
            say(backtrace::text(name, &self.crash.backtrace));
        }
    }
}

fn general_hint(crash: Crash) -> Option<&'static str> {
    Some(match crash {
        Crash::NotAFunction => "look for an argument too many",
        Crash::DivisionByZero => "test the divisor first",
        Crash::EmptyList => "test it first, with `null` or `nil?`",
        Crash::Uninitialised => "assign it first, or give it with --set",
        Crash::HeapFull => "raise its bound with --set limit=N",
        Crash::NoMatch => {
            "a `match` needs an arm for every case; a last arm `_ -> …` takes the rest"
        }
        _ => return None,
    })
}
