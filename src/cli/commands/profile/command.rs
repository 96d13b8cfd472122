//! The flags of `profile`, and its run.

use super::{json as fields, stacks, tables};
use crate::cli::ending::Ending;
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, shown};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::json;
use crate::cli::loading::{self, LastWords};
use crate::cli::numbers;
use crate::cli::program::{ProgramArgs, is_dash};
use crate::cli::target::Target;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use clap::{Args, ValueHint};
use ouro::analysis::{self, Profiler};
use ouro::{Language, Machine, Status};
use ouro_charts::Format;
use ouro_runtime::inspect;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread;

const DEFAULT_FUEL: u64 = 100_000_000;

const EXAMPLES: &str = "Without --fuel, the program runs for a hundred million steps at most.

Examples:
  ouro profile primes.lam --input 1000
  ouro profile primes.lam --exact --json
  ouro profile server.lam --timeout 2s --fuel 1e12 --plot flame.svg";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Profile {
    #[command(flatten)]
    program: ProgramArgs,
    /// Count every step, which is tens of times slower [default: sample after 10,000 steps]
    #[arg(long)]
    exact: bool,
    /// The most rows that a table shows
    #[arg(long, value_name = "N", value_parser = numbers::positive, default_value = "15")]
    #[arg(allow_negative_numbers = true)]
    top: u64,
    /// Write folded stacks, for other tools; - prints them in place of the tables
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    folded: Option<PathBuf>,
    /// Draw a flame graph in an .svg file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
}

impl Profile {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let prints_folded = self.folded.as_deref().is_some_and(is_dash);
        if json && prints_folded {
            return Err(Failure::usage("--json and --folded - both print; give one"));
        }
        self.check_files()?;
        loading::begin(self.budget.timeout, LastWords::interrupted(json, [fields::UNLOADED]));
        let mut program = self.program.load()?;
        let module = program.compile()?;
        let mut machine = self.machine.machine(&module)?;
        let target = |path: &Path| Target::new(path, program.path.as_deref());
        let folded = self.folded.as_deref().filter(|_| !prints_folded).map(target).transpose()?;
        let plot = self.plot.as_deref().map(target).transpose()?;
        loading::finish(self.budget.timeout)?;

        json::object_if(json, |mut object| {
            let mut input = Input::new(&self.machine);
            let tally = input.tally(&machine);
            let (profile, status) = self.measure(&program.name, &mut machine, &mut input)?;
            if let Some(target) = folded {
                target.write_with(|file| stacks::write_folded(file, &profile))?;
            }
            if let Some(target) = plot {
                target.write(&stacks::flame_graph(&program.name, &profile)?)?;
            }
            match &mut object {
                Some(object) => fields::write(object, &profile)?,
                None if prints_folded => stacks::write_folded(&mut Out, &profile)?,
                None => {
                    let top = usize::try_from(self.top).unwrap_or(usize::MAX);
                    tables::write(&program.name, &module, &profile, top)?;
                }
            }
            // The tables come before the words about the ending.
            Out.flush()?;
            Ending::of(&machine, status, tally.read(&input, &machine)).report(object, &input)?;
            Ok(Exit::Done)
        })
    }

    /// It is easy to give `--folded` a program by leaving its own file out.
    fn check_files(&self) -> Result<()> {
        let problem = match (self.folded.as_deref(), self.plot.as_deref()) {
            (_, Some(plot)) if Format::of(plot) != Some(Format::Svg) => {
                format!("--plot needs a name that ends in .svg, not {}", shown(plot))
            }
            (Some(folded), _) if Language::from_path(folded).is_some() => {
                format!("--folded would write over {}, a program's name", shown(folded))
            }
            (Some(folded), Some(plot)) if folded == plot => {
                format!("--folded and --plot both name {}", shown(plot))
            }
            _ => return Ok(()),
        };
        Err(Failure::usage(problem))
    }

    fn measure(
        &self,
        name: &str,
        machine: &mut Machine,
        input: &mut Input,
    ) -> Result<(analysis::Profile, Status)> {
        let fuel = self.budget.fuel.unwrap_or(DEFAULT_FUEL);
        let mut progress = Progress::new(name, Some(fuel));
        let mut profiler = Profiler::new(machine)?;
        if self.exact {
            profiler.set_exact_steps(u64::MAX);
        }
        let status = loop {
            let status = profiler.run(progress.slice().min(fuel - profiler.machine().steps()))?;
            match status {
                Status::NeedsInput => {
                    progress.hide();
                    match input.next() {
                        Ok(integer) => profiler.push_input(|it| inspect::integer(it, &integer))?,
                        Err(status) => break status,
                    }
                }
                Status::OutOfFuel if profiler.machine().steps() == fuel => break status,
                Status::OutOfFuel | Status::Output => progress.update(profiler.machine().steps()),
                _ => break status,
            }
        };
        // The search for the peak outlasts a request to stop by a moment at most. Without the
        // thread it runs to its end, which is no further than the run has come.
        let interrupter = profiler.search_interrupter();
        _ = stop::spawn(move || {
            while !stop::requested() {
                thread::sleep(stop::NAP);
            }
            thread::sleep(stop::GRACE / 2);
            interrupter.interrupt();
        });
        Ok((profiler.finish()?, status))
    }
}
