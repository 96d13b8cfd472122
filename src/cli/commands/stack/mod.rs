//! `stack`: samples, the peak and a verdict for each program.

mod csv;
mod report;

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, shown};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::json::{self, Object};
use crate::cli::loading::{self, LastWords};
use crate::cli::numbers;
use crate::cli::program::{Program, ProgramsArgs, is_dash};
use crate::cli::target::Target;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use clap::{Args, ValueHint};
use csv::Csv;
use ouro::analysis::{Judge, Outline, Sample, Sampler};
use ouro::{ErrorKind, Language, Machine, Status};
use ouro_charts::Format;
use ouro_fallible as fallible;
use report::Report;
use std::io::Write;
use std::path::{Path, PathBuf};

const DEFAULT_FUEL: u64 = 1_000_000;

const REPORT_BYTES: usize = 1 << 20;

const EXAMPLES: &str = "Without --fuel, each program runs for a million steps.

Examples:
  ouro stack omega.lam go.lam --plot omega.svg
  ouro stack omega.lam --tail-calls all
  ouro stack long.lam --fuel 1e10 --every 1e6 --csv long.csv
  ouro stack --lang alloc -e 'loop { allocate deallocate }' --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Stack {
    #[command(flatten)]
    programs: ProgramsArgs,
    /// Sample at every multiple of K steps [default: about 2,000 samples that keep the extremes]
    #[arg(long, value_name = "K", value_parser = numbers::positive, allow_negative_numbers = true)]
    every: Option<u64>,
    /// Write the samples as CSV; - prints them in place of the charts
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<PathBuf>,
    /// Draw all the programs in one .svg or .png figure
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    /// Draw sizes on a logarithmic axis
    #[arg(long)]
    log: bool,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
}

/// What standard output carries.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Charts,
    Json,
    Csv,
}

impl Stack {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let style = match (json, self.csv.as_deref().is_some_and(is_dash)) {
            (true, true) => return Err(Failure::usage("--json and --csv - both print; give one")),
            (true, false) => Style::Json,
            (false, true) => Style::Csv,
            (false, false) => Style::Charts,
        };
        let lines = self.programs.names().into_iter().map(|name| report::unloaded(&name));
        loading::begin(self.budget.timeout, LastWords::interrupted(json, lines));
        let mut programs = self.programs.load()?;
        let modules = programs.iter_mut().map(Program::compile).collect::<Result<Vec<_>>>()?;
        let machines = self.machine.machines(&modules)?;
        let target =
            |path: &Path| Target::new(path, programs.iter().filter_map(|it| it.path.as_deref()));
        let plot = match &self.plot {
            Some(path) => Some((format_of(path)?, target(path)?)),
            None => None,
        };
        let table = self.table_file()?.map(target).transpose()?;

        loading::finish(self.budget.timeout)?;
        let runs = programs.iter().map(|program| program.name.as_str()).zip(machines);
        let reports = match table {
            Some(table) => csv::to_file(table, |csv| self.measure_all(runs, style, Some(csv))),
            None if style == Style::Csv => {
                self.measure_all(runs, style, Some(&mut Csv::new(&mut Out, None)?))
            }
            None => self.measure_all(runs, style, None),
        }?;
        if let Some((format, target)) = plot {
            let series: Vec<_> = reports.iter().map(Report::series).collect();
            let figure = ouro_charts::plot(&series, report::quantity(&reports), self.log, format);
            target.write(&figure.map_err(|error| match error {
                ouro_charts::Error::OutOfMemory => Failure::new(ErrorKind::Memory, error),
                _ => Failure::new(ErrorKind::Io, error),
            })?)?;
        }
        Ok(Exit::Done)
    }

    /// The file that `--csv` names. It is easy to give the flag a program by leaving its own out.
    fn table_file(&self) -> Result<Option<&Path>> {
        let Some(path) = self.csv.as_deref().filter(|path| !is_dash(path)) else { return Ok(None) };
        let name = shown(path);
        if Language::from_path(path).is_some() {
            return Err(Failure::usage(format!("--csv would write over {name}, a program's name")));
        }
        if self.plot.as_deref() == Some(path) {
            return Err(Failure::usage(format!("--csv and --plot both name {name}")));
        }
        Ok(Some(path))
    }

    fn measure_all<'a>(
        &self,
        runs: impl Iterator<Item = (&'a str, Machine)>,
        style: Style,
        mut csv: Option<&mut Csv>,
    ) -> Result<Vec<Report>> {
        let (mut input, mut reports) = (Input::new(&self.machine), Vec::new());
        for (name, machine) in runs {
            let report = json::object_if(style == Style::Json, |object| {
                let mut samples = Samples::new(name, object, csv.as_deref_mut())?;
                let report = self.measure(name, machine, style, &mut input, &mut samples)?;
                if let Some(object) = samples.object {
                    object.end();
                    report.write(object)?;
                }
                Ok(report)
            })?;
            if style == Style::Charts {
                let gap = if reports.is_empty() { "" } else { "\n" };
                write!(Out, "{gap}{}", report.text(self.log))?;
            }
            reports.push(report);
        }
        Ok(reports)
    }

    fn measure(
        &self,
        name: &str,
        mut machine: Machine,
        style: Style,
        input: &mut Input,
        samples: &mut Samples,
    ) -> Result<Report> {
        // A stop that an earlier program has seen holds for this one too.
        stop::attach(&mut machine);
        let fuel = self.budget.fuel.unwrap_or(DEFAULT_FUEL);
        let start = if style == Style::Charts { Progress::new } else { Progress::beside_stream };
        let mut progress = start(name, Some(fuel));
        // The outline, the report and its chart are made of pieces that cannot be refused.
        fallible::require(REPORT_BYTES);
        let tally = input.tally(&machine);
        let mut judge = Judge::new(&mut machine, fuel);
        let (mut sampler, mut outline) = (Sampler::new(self.every.unwrap_or(1)), Outline::new());
        let mut taken = [Sample::default()];
        let status = loop {
            let (count, status) = judge.sample(&mut sampler, progress.slice(), &mut taken);
            for &sample in &taken[..count] {
                outline.push(sample);
                match self.every {
                    Some(_) => samples.write(sample)?,
                    None => sampler.set_every(outline.spacing()),
                }
            }
            match status {
                Status::NeedsInput => {
                    progress.hide();
                    if let Some(status) = input.feed(judge.machine_mut())? {
                        break status;
                    }
                }
                Status::OutOfFuel if judge.fuel() == 0 => break status,
                Status::OutOfFuel | Status::Output => progress.update(fuel - judge.fuel()),
                _ => break status,
            }
        };
        drop(progress);
        fallible::require(REPORT_BYTES);
        if self.every.is_none() {
            if status == Status::OutOfFuel {
                outline.push(Sample::of(judge.machine()));
            }
            outline.samples().into_iter().try_for_each(|sample| samples.write(sample))?;
        }
        Ok(Report::new(name, &judge, status, &outline, tally.read(input, judge.machine())))
    }
}

fn format_of(path: &Path) -> Result<Format> {
    Format::of(path).ok_or_else(|| {
        Failure::usage(format!(
            "--plot needs a name that ends in .svg or .png, not {}",
            shown(path)
        ))
    })
}

/// Where one program's samples go as they are taken.
struct Samples<'a, 'w> {
    object: Option<&'a mut Object>,
    csv: Option<&'a mut Csv<'w>>,
}

impl<'a, 'w> Samples<'a, 'w> {
    fn new(
        name: &str,
        mut object: Option<&'a mut Object>,
        mut csv: Option<&'a mut Csv<'w>>,
    ) -> Result<Self> {
        if let Some(object) = &mut object {
            object.field("file", name)?;
            object.name("samples")?.begin_array();
        }
        if let Some(csv) = &mut csv {
            csv.start(name);
        }
        Ok(Samples { object, csv })
    }

    fn write(&mut self, sample: Sample) -> Result<()> {
        if let Some(object) = &mut self.object {
            object.item([sample.step, sample.size])?;
        }
        self.csv.as_mut().map_or(Ok(()), |csv| csv.row(sample))
    }
}
