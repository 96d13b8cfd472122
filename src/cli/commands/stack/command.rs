//! The flags of `stack`, and running each program while its samples stream out.

use super::report::{self, Report};
use super::sizes::{self, Sizes, View};
use crate::cli::csv::{self, Csv};
use crate::cli::exit::Exit;
use crate::cli::failure::Result;
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::json::{self, Object};
use crate::cli::loading::{self, LastWords};
use crate::cli::numbers;
use crate::cli::plot::Plot;
use crate::cli::program::{Program, ProgramsArgs};
use crate::cli::target::Target;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use clap::{Args, ValueHint};
use ouro::analysis::{Judge, Sample, Sampler, Survey, ceiling};
use ouro::{Machine, Status};
use ouro_fallible as fallible;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

/// How long a program is watched, unless the user says.
pub const DEFAULT_FUEL: u64 = 1_000_000;

const REPORT_BYTES: usize = 1 << 20;

/// Samples are written in batches of this many at most, which span no more than so many steps.
const BATCH: usize = 256;
const BATCH_STEPS: u64 = 1 << 18;

const EXAMPLES: &str = "Without --fuel, each program runs for a million steps.

Examples:
  ouro stack omega.lam go.lam --plot omega.svg
  ouro stack omega.lam --tail-calls all
  ouro stack server.lam --live --log-steps
  ouro stack long.lam --fuel 1e10 --every 1e6 --csv long.csv
  ouro stack --lang alloc -e 'loop { allocate deallocate }' --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Stack {
    #[command(flatten)]
    programs: ProgramsArgs,
    /// Sample at every multiple of K steps [default: up to 2,050 irregular steps]
    #[arg(long, value_name = "K", value_parser = numbers::positive, allow_negative_numbers = true)]
    every: Option<u64>,
    /// Write the samples as CSV; - prints them in place of the charts
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<PathBuf>,
    /// Draw all the programs in one .svg or .png figure
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    view: View,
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
        let style = match csv::is_printed(self.csv.as_deref(), json)? {
            true => Style::Csv,
            false if json => Style::Json,
            false => Style::Charts,
        };
        let sizes = sizes::unmeasured(self.view, self.every.is_none());
        let lines = self.programs.names().into_iter().map(|name| report::unloaded(&name, &sizes));
        loading::begin(self.budget.timeout, LastWords::interrupted(json, lines));
        let mut programs = self.programs.load()?;
        let modules = programs.iter_mut().map(Program::compile).collect::<Result<Vec<_>>>()?;
        let machines = self.machine.machines(&modules)?;
        let target =
            |path: &Path| Target::new(path, programs.iter().filter_map(|it| it.path.as_deref()));
        let plot = self.plot.as_deref().map(|path| Plot::new(path, target)).transpose()?;
        let table =
            csv::file(self.csv.as_deref(), self.plot.as_deref())?.map(target).transpose()?;
        let headings = if self.view.live { "file,step,live_bytes" } else { "file,step,size" };

        loading::finish(self.budget.timeout)?;
        let runs = programs.iter().map(|program| program.name.as_str()).zip(machines);
        let reports = match table {
            Some(table) => {
                csv::to_file(table, headings, |csv| self.measure_all(runs, style, Some(csv)))
            }
            None if style == Style::Csv => {
                self.measure_all(runs, style, Some(&mut Csv::new(&mut Out, None, headings)?))
            }
            None => self.measure_all(runs, style, None),
        }?;
        if let Some(plot) = plot {
            let series: Vec<_> = reports.iter().map(Report::series).collect();
            plot.draw(&series, self.view.axes(report::quantity(&reports)))?;
        }
        Ok(Exit::Done)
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
                let of_sizes = csv.as_deref_mut().filter(|_| !self.view.live);
                let mut samples = Samples::new(name, object, of_sizes)?;
                let report = self.measure(name, machine, style, &mut input, &mut samples)?;
                if let Some(object) = samples.object {
                    object.end();
                    report.write(object)?;
                }
                Ok(report)
            })?;
            if let Some(csv) = csv.as_deref_mut().filter(|_| self.view.live) {
                csv.start(name);
                write_rows(csv, report.sizes.survey.live_bytes())?;
            }
            if style == Style::Charts {
                let gap = if reports.is_empty() { "" } else { "\n" };
                write!(Out, "{gap}{}{}", report.text(), report.sizes.live_chart())?;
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
        // The samples, the report and its chart are made of pieces that cannot be refused.
        fallible::require(REPORT_BYTES);
        // An interrupt stays pending, and stops the run too.
        let ceiling = ceiling(&machine).ok().and_then(|found| found.bound());
        let tally = input.tally(&machine);
        let survey = Survey::new(&machine);
        let mut survey = if self.view.live { survey.with_live_bytes() } else { survey };
        let mut judge = Judge::new(&mut machine, fuel);
        let (mut sampler, mut batch) = (self.every.map(Sampler::new), [Sample::default(); BATCH]);
        let room = (BATCH_STEPS / self.every.unwrap_or(1)).clamp(1, BATCH as u64) as usize;
        let status = loop {
            let (count, status) = match &mut sampler {
                Some(it) => survey.sample(&mut judge, it, progress.slice(), &mut batch[..room]),
                None => (0, survey.run(&mut judge, progress.slice())),
            };
            if count > 0 {
                samples.write(&batch[..count])?;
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
            samples.write(&survey.samples())?;
        }
        let sizes = Sizes { survey, view: self.view, lists_envelope: self.every.is_none() };
        Ok(Report::new(name, &judge, status, sizes, ceiling, tally.read(input, judge.machine())))
    }
}

fn write_rows(csv: &mut Csv, samples: &[Sample]) -> Result<()> {
    let row = |[step, size]: [u64; 2]| fmt::from_fn(move |out| write!(out, "{step},{size}"));
    csv.rows(sizes::pairs(samples).map(row))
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

    fn write(&mut self, samples: &[Sample]) -> Result<()> {
        if let Some(object) = &mut self.object {
            object.pairs(sizes::pairs(samples))?;
        }
        self.csv.as_mut().map_or(Ok(()), |csv| write_rows(csv, samples))
    }
}
