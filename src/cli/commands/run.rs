//! `run` and `resume`.

use crate::cli::ending::Ending;
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, NO_MEMORY, Result, about, catch_out_of_memory, say, shown};
use crate::cli::flags::{Budget, MachineFlags, language_of};
use crate::cli::json::{self, Object};
use crate::cli::loading::{self, LastWords};
use crate::cli::native::PerfMapFlag;
use crate::cli::printer::{Printer, write_store};
use crate::cli::program::{self, Program, ProgramArgs};
use crate::cli::reference::{self, Observer};
use crate::cli::target::Target;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::{self, Out};
use crate::cli::terminal::progress::Progress;
use clap::{Arg, Args, ValueEnum, ValueHint};
use memmap2::MmapMut;
use ouro::{ErrorKind, Machine, Status};
use ouro_bytecode::Shape;
use ouro_runtime::front;
use std::fmt::Display;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

const RUN_EXAMPLES: &str = r#"Examples:
  ouro run -e 'let twice f x = f (f x) in twice (\n. n * n) 3'
  ouro run gcd.imp --set a=12 --set b=18
  echo 1 2 3 | ouro run running-total.lam
  ouro run omega.lam --fuel 1e6 --json
  ouro run long.lam --timeout 1h --save long.snapshot"#;

const RESUME_EXAMPLES: &str = "Examples:
  ouro resume long.snapshot --timeout 1h --save long.snapshot
  ouro resume deep.snapshot --max-memory 4GiB
  ouro resume waiting.snapshot --input 7";

#[derive(Args)]
#[command(after_help = RUN_EXAMPLES)]
pub struct Run {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    flags: RunFlags,
    /// What runs the program
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    engine: Engine,
}

#[derive(Args)]
#[command(after_help = RESUME_EXAMPLES, mut_args(as_resumed))]
pub struct Resume {
    /// A file that --save wrote, or - for standard input. Its settings stay, unless given again
    #[arg(value_hint = ValueHint::FilePath)]
    snapshot: PathBuf,
    #[command(flatten)]
    flags: RunFlags,
}

/// A flag's help for `resume`, where the defaults are those of the snapshot.
fn as_resumed(flag: Arg) -> Arg {
    let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    match (flag.get_id().as_str(), help.split_once(" [default: ")) {
        ("fuel", _) => flag.help("The most further steps to take, such as 1000, 1_000 or 1e6"),
        ("choice" | "max_memory" | "max_integer_bits", Some((meaning, _))) => {
            flag.help(format!("{meaning} [default: as saved]"))
        }
        _ => flag,
    }
}

#[derive(Args)]
struct RunFlags {
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
    /// Write the machine to this file wherever it stops, for `ouro resume`
    #[arg(long, value_name = "SNAPSHOT", value_hint = ValueHint::FilePath)]
    save: Option<PathBuf>,
    #[command(flatten)]
    profile: PerfMapFlag,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Engine {
    /// The bytecode VM
    #[default]
    Vm,
    /// The papers' interpreters
    Reference,
}

impl Run {
    pub fn execute(self, json: bool) -> Result<Exit> {
        self.flags
            .begin(json, r#"{"outputs":[],"outcome":"interrupted","steps":0,"inputs_read":0}"#);
        let mut program = self.program.load()?;
        if self.engine == Engine::Reference {
            return self.flags.run_reference(&program, json);
        }
        let machine = self.flags.machine.machine(&program.compile()?)?;
        let target = self.flags.target(program.path.as_deref())?;
        self.flags.run(machine, self.flags.input(), target, json)
    }
}

impl Resume {
    pub fn execute(self, json: bool) -> Result<Exit> {
        self.flags.begin(json, r#"{"outputs":[],"outcome":"interrupted","inputs_read":0}"#);
        let settings = &self.flags.machine;
        let bytes = read_snapshot(&self.snapshot, settings.max_memory)?;
        let mut machine =
            Machine::restore((*bytes).as_ref(), settings.max_memory.unwrap_or(u64::MAX))
                .map_err(|error| about(&program::name_of(&self.snapshot), &error))?;
        drop(bytes);
        settings.check(&[language_of(machine.module())])?;
        settings.configure(&mut machine)?;
        let target = self.flags.target(Some(Path::new(machine.module().name())))?;
        self.flags.run(machine, self.flags.input().resumed(), target, json)
    }
}

/// Reads no further than the first bytes of what is not a snapshot, and no further into a stream
/// than a machine within the memory limit could need.
fn read_snapshot(path: &Path, max_memory: Option<u64>) -> Result<Box<dyn AsRef<[u8]>>> {
    let (mut reader, length) = program::open(path)?;
    let memory = max_memory.unwrap_or(0).max(Machine::DEFAULT_MAX_MEMORY);
    let most = length.unwrap_or(memory.saturating_mul(2));
    let mut bytes = Vec::new();
    let unreadable = |cause| Failure::unreadable(path, cause);
    program::read_at_most(&mut reader, None, 64, &mut bytes).map_err(unreadable)?;
    if !front::is_snapshot(&bytes) {
        return Ok(Box::new(bytes));
    }
    if let Some(length) = length.filter(|&length| length > bytes.len() as u64) {
        // The allocator would keep a freed buffer resident while the machine grows beside it.
        let mut whole = MmapMut::map_anon(length as usize).map_err(unreadable)?;
        bytes.as_slice().chain(reader).read_exact(&mut whole).map_err(unreadable)?;
        return Ok(Box::new(whole));
    }
    program::read_at_most(&mut reader, length, most, &mut bytes).map_err(unreadable)?;
    Ok(Box::new(bytes))
}

impl RunFlags {
    /// With `--save`, exit code 3 promises a snapshot, and resuming again and again must get on. So
    /// the timeout then waits for a machine to save, and a signal that does not wait is a refusal.
    fn begin(&self, json: bool, line: &str) {
        match &self.save {
            Some(path) => loading::begin(None, LastWords::unwritten(json, path)),
            None => loading::begin(self.budget.timeout, LastWords::interrupted(json, [line])),
        }
    }

    fn target(&self, source: Option<&Path>) -> Result<Option<Target>> {
        self.save.as_deref().map(|path| Target::new(path, source).map(Target::precious)).transpose()
    }

    fn progress(&self, name: &str, json: bool) -> Progress {
        // A line of JSON stays open throughout the run.
        let start = if json { Progress::beside_stream } else { Progress::new };
        start(name, self.budget.fuel)
    }

    fn input(&self) -> Input {
        let input = Input::new(&self.machine);
        if self.save.is_some() { input.without_reading_ahead() } else { input }
    }

    fn run(
        &self,
        mut machine: Machine,
        mut input: Input,
        target: Option<Target>,
        json: bool,
    ) -> Result<Exit> {
        loading::finish(self.budget.timeout)?;
        let _map = self.profile.open(std::slice::from_ref(machine.module()))?;
        let tally = input.tally(&machine);
        let progress = self.progress(machine.module().name(), json);
        json::object_if(json, |object| {
            let mut results = Results::new(object)?;
            let fuel = self.budget.fuel;
            let status = catch_out_of_memory(|| {
                drive(&mut machine, fuel, &mut input, progress, &mut results)
            });
            let inputs_read = tally.read(&input, &machine);
            // Saving comes first: printing may be slow, or have failed.
            let saved = target.map(|target| save(&mut machine, &mut input, target)).transpose();
            let mut status = match (status, saved.is_ok()) {
                (Err(_), false) => return saved.map(|_| Exit::Refused),
                (status, _) => status?,
            };
            results.end_outputs();
            let shape = front::verified(machine.module()).program().shape;
            if shape.has_store() {
                results.store(status, |printer, object| {
                    write_store(object, printer.store(&mut machine), "\n")
                })?;
            } else {
                let value =
                    (status == Status::Done).then(|| results.printer.last(&machine)).transpose()?;
                let size = if shape == Shape::Heap { "heap" } else { "stack" };
                results.value(value, Some((size, machine.size())))?;
            }
            if results.printer.gave_up {
                status = Status::Interrupted;
            }
            let saved = saved?;
            let ending = Ending::of(&machine, status, inputs_read);
            ending.report(results.object, &input)?;
            if let Some(path) = saved.filter(|_| !json && !status.is_final() && !out::is_broken()) {
                say(format_args!("saved; go on with `ouro resume {path}`"));
            }
            Ok(ending.exit())
        })
    }

    fn run_reference(&self, program: &Program, json: bool) -> Result<Exit> {
        if self.save.is_some() {
            return Err(Failure::usage("--save needs --engine vm: only the VM can be resumed"));
        }
        if self.profile.perf_map {
            return Err(Failure::usage(
                "--perf-map needs --engine vm: only the VM has native code",
            ));
        }
        reference::check(program, &self.machine)?;
        let mut input = Input::new(&self.machine);
        json::object_if(json, |object| {
            let mut results = Results::new(object)?;
            let mut run = reference::run(
                program,
                ouro_reference::Engine::Machine,
                (&self.machine, &self.budget),
                &mut input,
                self.progress(&program.name, json),
                &mut results,
            )?;
            results.end_outputs();
            let (store, value) = (run.report.store.take(), run.report.value.take());
            let (ending, report) = (run.ending(), &run.report);
            if let Some(store) = store {
                results.store(ending.status, |printer, object| {
                    write_store(object, printer.printed_store(store), "\n")
                })?;
            }
            let value = value.map(|value| results.printer.accept(value.text, value.cut));
            let stack = report.stack.map(|size| ("stack", size));
            results.value(value, stack.or(report.heap.map(|size| ("heap", size))))?;
            ending.report(results.object, &input).map(|()| ending.exit())
        })
    }
}

/// Runs the machine until it stops for something that the command line cannot answer.
fn drive(
    machine: &mut Machine,
    fuel: Option<u64>,
    input: &mut Input,
    mut progress: Progress,
    results: &mut Results,
) -> Result<Status> {
    let fuel = fuel.unwrap_or(u64::MAX);
    let (mut spent, mut slice) = (0, fuel.min(progress.slice()));
    loop {
        let status = machine.run(slice);
        spent += slice - machine.fuel();
        slice = machine.fuel();
        match status {
            Status::Output => {
                progress.hide_for_output();
                let text = results.printer.output(machine)?;
                results.emit(text)?;
            }
            Status::NeedsInput => {
                progress.hide();
                if let Some(status) = input.feed(machine)? {
                    return Ok(status);
                }
            }
            Status::OutOfFuel if spent < fuel => {
                progress.update(spent);
                slice = (fuel - spent).min(progress.slice());
            }
            _ => return Ok(status),
        }
    }
}

/// Writes the snapshot, and gives the file's name.
fn save(machine: &mut Machine, input: &mut Input, target: Target) -> Result<String> {
    let name = shown(target.path());
    // This is a refusal and no `limit`, which would tell a script that it can resume.
    let unwritten = |cause: &dyn Display| {
        Failure::new(ErrorKind::TooLarge, format_args!("cannot write {name}: {cause}"))
    };
    catch_out_of_memory(|| input.hand_over(machine)).map_err(|_| unwritten(&NO_MEMORY))?;
    let snapshot = machine.save().map_err(|error| unwritten(&error))?;
    target.write(&snapshot).map(|()| name)
}

/// What a run writes to standard output, in the order in which it is known.
struct Results<'a> {
    object: Option<&'a mut Object>,
    printer: Printer,
    is_terminal: bool,
}

impl<'a> Results<'a> {
    fn new(mut object: Option<&'a mut Object>) -> Result<Results<'a>> {
        if let Some(object) = &mut object {
            object.name("outputs")?.begin_array();
        }
        Ok(Results { object, printer: Printer::default(), is_terminal: io::stdout().is_terminal() })
    }

    fn emit(&mut self, output: String) -> Result<()> {
        Ok(match &mut self.object {
            Some(object) => object.item(output),
            None if self.is_terminal => Out::line_with_escapes(&output),
            None => Out::line(&output),
        }?)
    }

    fn end_outputs(&mut self) {
        if let Some(object) = &mut self.object {
            object.end_field();
        }
    }

    /// As text, a store is a result, which only a finished program has.
    fn store(
        &mut self,
        status: Status,
        write: impl FnOnce(&mut Printer, Option<&mut Object>) -> Result<()>,
    ) -> Result<()> {
        match &mut self.object {
            Some(object) => write(&mut self.printer, Some(object.name("store")?)),
            None if status == Status::Done => write(&mut self.printer, None),
            None => Ok(()),
        }
    }

    fn value(&mut self, value: Option<String>, size: Option<(&str, u64)>) -> Result<()> {
        let Some(object) = &mut self.object else {
            let value = value.filter(|value| value != "()");
            return Ok(value.map_or(Ok(()), |value| Out::line(&value))?);
        };
        object.optional("value", value)?;
        Ok(size.map_or(Ok(()), |(name, size)| object.field(name, size))?)
    }
}

impl Observer for Results<'_> {
    fn output(&mut self, value: ouro_reference::Printed) -> Result<bool> {
        let text = self.printer.accept(value.text, value.cut);
        self.emit(text).map(|()| true)
    }
}
