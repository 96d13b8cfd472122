//! The flags of `bench`, and the order of its work.

use super::range::Range;
use super::rates;
use super::sweep::{CSV_HEADINGS, Cost, Sweep};
use super::timing::{Rounds, Timer};
use crate::cli::csv::{self, Csv};
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, say};
use crate::cli::flags::{self, Budget, MachineFlags};
use crate::cli::loading::{self, LastWords};
use crate::cli::native::PerfMapFlag;
use crate::cli::plot::Plot;
use crate::cli::program::{Program, ProgramsArgs};
use crate::cli::target::Target;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::stop;
use clap::{Args, ValueHint};
use ouro::{Language, Machine, Module, Native, Status};
use ouro_charts::Axes;
use ouro_compiler::neutralise;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  ouro bench sort.lam primes.lam
  ouro bench go.lam --time 200ms
  ouro bench omega.lam go.lam --fuel 1e7 --repeats 10 --json
  ouro bench sort.lam --sweep 10..1e4:x2 --plot sort.svg --log
  ouro bench gcd.while --sweep x=0..1000:100 --set y=7 --csv gcd.csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    #[command(flatten)]
    programs: ProgramsArgs,
    #[command(flatten)]
    rounds: Rounds,
    /// Vary the first input, or a variable, over 1..100, 0..1000:50, 1..1e6:x10 or 1,5,20
    #[arg(long, value_name = "[NAME=]RANGE", value_parser = Range::parse)]
    #[arg(allow_hyphen_values = true)]
    sweep: Option<Range>,
    /// Write the sweep as CSV; - prints it in place of the tables
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "sweep")]
    csv: Option<PathBuf>,
    /// Draw the sweep in an .svg or .png figure
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "sweep")]
    plot: Option<PathBuf>,
    /// What the figure shows
    #[arg(long, value_name = "COST", default_value = "steps", requires = "plot")]
    cost: Cost,
    /// Draw the cost on a logarithmic axis
    #[arg(long, requires = "plot")]
    log: bool,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    profile: PerfMapFlag,
}

impl Bench {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let prints_csv = csv::is_printed(self.csv.as_deref(), json)?;
        let names = self.programs.names();
        let lines = names.into_iter().take(1).map(|name| interrupted(&name));
        loading::begin(self.budget.timeout, LastWords::interrupted(json, lines));
        let mut programs = self.programs.load()?;
        let modules = programs.iter_mut().map(Program::compile).collect::<Result<Vec<_>>>()?;
        let machines = self.machine.machines(&modules)?;
        let target =
            |path: &Path| Target::new(path, programs.iter().filter_map(|it| it.path.as_deref()));
        let plot = self.plot.as_deref().map(|path| Plot::new(path, target)).transpose()?;
        let table =
            csv::file(self.csv.as_deref(), self.plot.as_deref())?.map(target).transpose()?;
        if let Some(range) = &self.sweep {
            // A value that a program cannot take is refused before anything runs.
            let largest = range.largest();
            modules.iter().try_for_each(|module| self.start(module, range, largest).map(drop))?;
        }
        loading::finish(self.budget.timeout)?;
        let _map = self.profile.open(&modules)?;
        let mut timer = Timer::new(&self.rounds, self.budget.fuel, &self.machine);
        let Some(range) = &self.sweep else {
            time_all(&programs, &machines, &mut timer, json)?;
            return Ok(ending());
        };

        let mut sweeps = Vec::new();
        for (program, module) in programs.iter().zip(&modules) {
            let sweep = self.sweep(&program.name, module, range, &mut timer)?;
            if json {
                sweep.write_json()?;
            } else if !prints_csv {
                sweeps.first().map_or(Ok(()), |_| Out::line(""))?;
                sweep.write_text()?;
            }
            sweeps.push(sweep);
        }
        let write_rows = |csv: &mut Csv| sweeps.iter().try_for_each(|sweep| sweep.write_csv(csv));
        match table {
            Some(table) => csv::to_file(table, CSV_HEADINGS, write_rows)?,
            None if prints_csv => write_rows(&mut Csv::new(&mut Out, None, CSV_HEADINGS)?)?,
            None => {}
        }
        if let Some(plot) = plot {
            let series: Vec<_> = sweeps.iter().map(|sweep| sweep.series(self.cost)).collect();
            let (quantity, input) = (self.cost.title(), Some(range.name()));
            let log_across = self.log && range.is_geometric;
            plot.draw(&series, Axes { quantity, input, log: self.log, log_across })?;
        }
        Ok(ending())
    }

    fn sweep<'a>(
        &self,
        name: &'a str,
        module: &Module,
        range: &'a Range,
        timer: &mut Timer,
    ) -> Result<Sweep<'a>> {
        let mut runs = Vec::new();
        for &n in &range.values {
            let (start, label) = (self.start(module, range, n)?, format!("{name}, n = {n}"));
            let Some(run) = timer.measure(&label, &start, |status| status == Status::Done)? else {
                break;
            };
            runs.push((n, run));
        }
        if range.variable.is_none()
            && !runs.is_empty()
            && runs.iter().all(|(_, run)| !run.work.has_read)
        {
            let name = neutralise(name);
            say(format_args!("warning: {name} read no input, so the sweep changes nothing"));
        }
        let is_cut_short = runs.len() < range.values.len();
        Ok(Sweep { name, variable: range.name(), runs, is_cut_short })
    }

    /// A machine at the start of the program, with `n` for what the sweep varies.
    fn start(&self, module: &Module, range: &Range, n: u64) -> Result<Machine> {
        let mut machine = Machine::new(module)?;
        match &range.variable {
            None => flags::push_input(&mut machine, &n.into())?,
            Some(_)
                if matches!(flags::language_of(module), Some(Language::Lam | Language::Secd)) =>
            {
                return Err(Failure::usage(
                    "--sweep NAME=RANGE applies only to .while, .imp and .alloc programs; \
                     leave out NAME= to vary the first input",
                ));
            }
            Some(_) => {}
        }
        self.machine.configure(&mut machine)?;
        if machine.native() == Native::Auto {
            // Else only the longer runs would get hot, and the times would drop within the sweep.
            machine.set_native(Native::Always);
        }
        if let Some(name) = &range.variable {
            flags::set_all(&mut machine, &[(name.clone(), n.into())])?;
        }
        Ok(machine)
    }
}

fn time_all(programs: &[Program], starts: &[Machine], timer: &mut Timer, json: bool) -> Result<()> {
    let mut measurements = Vec::new();
    for (Program { name, .. }, start) in programs.iter().zip(starts) {
        let Some(measurement) = timer.measure(name, start, |_| true)? else { break };
        if json {
            rates::write_json(name, &measurement)?;
        }
        measurements.push((name.as_str(), measurement));
    }
    if !json {
        rates::write_table(&measurements)?;
    } else if let Some(program) = programs.get(measurements.len()) {
        Out::line(&interrupted(&program.name))?;
    }
    Ok(())
}

fn ending() -> Exit {
    if stop::requested() {
        say("interrupted before all the runs were made");
        return Exit::Suspended;
    }
    Exit::Done
}

/// The line of JSON for the program whose runs a stop has cut short.
fn interrupted(name: &str) -> String {
    format!(r#"{{"file":{},"outcome":"interrupted"}}"#, serde_json::Value::from(name))
}
