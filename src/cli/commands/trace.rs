//! `trace`.

use crate::cli::ending::Ending;
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::json::{self, Object};
use crate::cli::loading::{self, LastWords};
use crate::cli::numbers;
use crate::cli::printer::{Printer, write_store};
use crate::cli::program::ProgramArgs;
use crate::cli::reference::{self, Observer};
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use clap::{Args, ValueEnum};
use ouro::{Language, Machine, Status, TraceEvent, Tracer};
use ouro_reference::Entry;

const EXAMPLES: &str = "Examples:
  ouro trace omega.lam --limit 10
  ouro trace go.lam --limit 10 --engine instrumented
  ouro trace collatz.while --set n=6";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Trace {
    #[command(flatten)]
    program: ProgramArgs,
    /// The most entries to print [default: all]
    #[arg(long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    limit: Option<u64>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
    /// What runs the program
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    engine: Engine,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Engine {
    /// The bytecode VM
    #[default]
    Vm,
    /// The papers' machines and interpreters
    Reference,
    /// The .lam interpreter that adds an entry for each tail call that returns
    Instrumented,
}

impl Trace {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let line = r#"{"trace":[],"outcome":"interrupted","steps":0,"inputs_read":0}"#;
        loading::begin(self.budget.timeout, LastWords::interrupted(json, [line]));
        let mut program = self.program.load()?;
        if self.engine == Engine::Instrumented
            && program.source("--engine instrumented")?.language() != Language::Lam
        {
            return Err(Failure::usage("--engine instrumented applies only to .lam programs"));
        }
        let mut machine = match self.engine {
            Engine::Vm => Some(self.machine.machine(&program.compile()?)?),
            _ => reference::check(&program, &self.machine).map(|()| None)?,
        };
        let room = self.limit.unwrap_or(u64::MAX);
        if machine.is_some() || room == 0 {
            loading::finish(self.budget.timeout)?;
        }
        let mut input = Input::new(&self.machine);
        let progress = Progress::beside_stream(&program.name, self.budget.fuel);
        json::object_if(json, |mut object| {
            if let Some(object) = &mut object {
                object.name("trace")?.begin_array();
            }
            let mut entries = Entries { object, printer: Printer::default(), room };
            let run;
            let ending = match &mut machine {
                _ if room == 0 => None,
                Some(machine) => {
                    let fuel = self.budget.fuel.unwrap_or(u64::MAX);
                    let tally = input.tally(machine);
                    let status = entries.follow(machine, fuel, &mut input, progress)?;
                    status.map(|status| Ending::of(machine, status, tally.read(&input, machine)))
                }
                None => {
                    let engine = match self.engine {
                        Engine::Instrumented => ouro_reference::Engine::Instrumented,
                        _ => ouro_reference::Engine::Machine,
                    };
                    let settings = (&self.machine, &self.budget);
                    run = reference::run(
                        &program,
                        engine,
                        settings,
                        &mut input,
                        progress,
                        &mut entries,
                    )?;
                    Some(run.ending())
                }
            };
            entries.end(ending, &input)
        })
    }
}

/// The trace as it is written.
struct Entries<'a> {
    object: Option<&'a mut Object>,
    printer: Printer,
    /// How many more entries are wanted.
    room: u64,
}

impl Entries<'_> {
    /// Traces the machine until it stops, or with no status until there are enough entries.
    fn follow(
        &mut self,
        machine: &mut Machine,
        fuel: u64,
        input: &mut Input,
        mut progress: Progress,
    ) -> Result<Option<Status>> {
        let mut tracer = Tracer::new(machine, fuel);
        let mut next_update = progress.slice();
        while self.room > 0 {
            match tracer.next_event()? {
                TraceEvent::Size(size) => self.size(size)?,
                TraceEvent::Store => self.store(tracer.machine_mut())?,
                TraceEvent::Stopped(Status::Output) => {}
                TraceEvent::Stopped(Status::NeedsInput) => {
                    progress.hide();
                    if let Some(status) = input.feed(tracer.machine_mut())? {
                        return Ok(Some(status));
                    }
                }
                TraceEvent::Stopped(status) => return Ok(Some(status)),
                event => return Err(Failure::usage(format_args!("trace cannot show {event:?}"))),
            }
            let steps = tracer.machine().steps();
            if steps >= next_update {
                progress.update(steps);
                next_update = steps.saturating_add(progress.slice());
            }
        }
        Ok(None)
    }

    fn size(&mut self, size: u64) -> Result<()> {
        self.room -= 1;
        Ok(match &mut self.object {
            Some(object) => object.item(size),
            None => Out::line(&size.to_string()),
        }?)
    }

    fn store(&mut self, machine: &mut Machine) -> Result<()> {
        self.room -= 1;
        write_store(self.object.as_deref_mut(), self.printer.store(machine), ", ")
    }

    /// Says how the run ended, if that is what ended the trace.
    fn end(mut self, ending: Option<Ending>, input: &Input) -> Result<Exit> {
        let ending = ending.filter(|_| self.room > 0);
        if let Some(object) = &mut self.object {
            object.end_field();
        }
        if let Some(ending) = &ending {
            ending.report(self.object, input)?;
        }
        let interrupted = self.printer.gave_up
            || ending.is_some_and(|ending| ending.status == Status::Interrupted);
        Ok(if interrupted || input.problem().is_some() { Exit::Suspended } else { Exit::Done })
    }
}

impl Observer for Entries<'_> {
    fn entry(&mut self, entry: Entry) -> Result<bool> {
        match entry {
            Entry::Size(size) => self.size(size)?,
            Entry::Store(store) => {
                self.room -= 1;
                let variables = self.printer.printed_store(store.printed());
                write_store(self.object.as_deref_mut(), variables, ", ")?;
            }
        }
        Ok(self.room > 0)
    }
}
