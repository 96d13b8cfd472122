//! `bench`.
//!
//! A first, untimed run settles what is measured: the steps, which for an endless program are
//! those that fit in `--time`, and the inputs. Every later run repeats exactly that.

use crate::cli::exit::Exit;
use crate::cli::failure::{Result, say};
use crate::cli::flags::{self, Budget, MachineFlags};
use crate::cli::json;
use crate::cli::loading::{self, LastWords};
use crate::cli::native::PerfMapFlag;
use crate::cli::numbers;
use crate::cli::program::{Program, ProgramsArgs};
use crate::cli::terminal::input::Input;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use clap::Args;
use dashu_int::IBig;
use indicatif::BinaryBytes;
use ouro::{Machine, Status};
use ouro_compiler::neutralise;
use ouro_fallible::TryPush;
use std::time::{Duration, Instant};

const EXAMPLES: &str = "Examples:
  ouro bench sort.lam primes.lam
  ouro bench go.lam --time 200ms
  ouro bench omega.lam go.lam --fuel 1e7 --repeats 10 --json";

/// A shorter run is made again and again within one repeat, to rise above the clock's noise.
const SHORTEST_REPEAT: Duration = Duration::from_millis(10);

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    #[command(flatten)]
    programs: ProgramsArgs,
    /// How many timed runs to make
    #[arg(long, value_name = "N", default_value = "5", value_parser = numbers::positive)]
    repeats: u64,
    /// How many untimed runs to make first
    #[arg(long, value_name = "N", default_value = "1", value_parser = numbers::positive)]
    warm_up: u64,
    /// Without --fuel, each run gets the steps that the first one takes in this time
    #[arg(long, value_name = "DURATION", default_value = "1s", value_parser = numbers::duration)]
    #[arg(conflicts_with = "fuel")]
    time: Duration,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    profile: PerfMapFlag,
}

/// What every run of one program does.
struct Work {
    fuel: u64,
    /// How many integers standard input had given by the end of the first run.
    inputs: usize,
    status: Status,
    steps: u64,
    peak_memory: u64,
    collections: u64,
}

struct Measurement<'a> {
    name: &'a str,
    work: Work,
    /// One run's time in each repeat, shortest first. There is one at least.
    seconds: Vec<f64>,
}

impl Bench {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let names = self.programs.names();
        let lines = names.into_iter().take(1).map(|name| interrupted(&name));
        loading::begin(self.budget.timeout, LastWords::interrupted(json, lines));
        let mut programs = self.programs.load()?;
        let modules = programs.iter_mut().map(Program::compile).collect::<Result<Vec<_>>>()?;
        let machines = self.machine.machines(&modules)?;
        loading::finish(self.budget.timeout)?;
        let _map = self.profile.open(&modules)?;
        let mut input = Input::new(&self.machine);
        let mut inputs = Vec::new();
        let mut measurements = Vec::new();
        for (program, start) in programs.iter().zip(&machines) {
            let mut progress = Progress::new(&program.name, None);
            let work = self.first_run(start, (&mut input, &mut inputs), &mut progress)?;
            let seconds = self.repeat(start, &work, &inputs[..work.inputs], &mut progress)?;
            drop(progress);
            if seconds.is_empty() {
                break;
            }
            let measurement = Measurement { name: &program.name, work, seconds };
            if json {
                measurement.write_json()?;
            }
            measurements.push(measurement);
        }
        if !json {
            write_table(&measurements)?;
        } else if let Some(program) = programs.get(measurements.len()) {
            Out::line(&interrupted(&program.name))?;
        }
        if stop::requested() {
            say("interrupted before all the runs were made");
            return Ok(Exit::Suspended);
        }
        Ok(Exit::Done)
    }

    /// `inputs` holds all that standard input has given, so that every program reads the same.
    fn first_run(
        &self,
        start: &Machine,
        (input, inputs): (&mut Input, &mut Vec<IBig>),
        progress: &mut Progress,
    ) -> Result<Work> {
        let mut machine = copy(start, inputs)?;
        let fuel = self.budget.fuel.unwrap_or(u64::MAX);
        let (mut started, mut until) = (Instant::now(), fuel.min(1));
        let status = loop {
            let lap = Instant::now();
            let slice = until - machine.steps();
            match run_silently(&mut machine, slice) {
                Status::OutOfFuel if until < fuel => {
                    if self.budget.fuel.is_none() && started.elapsed() >= self.time {
                        break Status::OutOfFuel;
                    }
                    // Slices last about a millisecond, however slow the steps are.
                    let quick = lap.elapsed() < Duration::from_millis(1);
                    let slice = if quick { slice.saturating_mul(2) } else { slice / 2 };
                    until = fuel.min(until.saturating_add(slice.max(1)));
                    progress.update(machine.steps());
                }
                Status::NeedsInput => {
                    progress.hide();
                    let asked = Instant::now();
                    match input.next() {
                        Ok(integer) => {
                            flags::push_input(&mut machine, &integer)?;
                            inputs.try_push(integer);
                        }
                        Err(status) => break status,
                    }
                    // Waiting for a person is not the program's time.
                    started +=
                        Some(asked.elapsed()).filter(|&t| t > SHORTEST_REPEAT).unwrap_or_default();
                }
                status => break status,
            }
        };
        Ok(Work {
            fuel: if status == Status::OutOfFuel { machine.steps() } else { fuel },
            inputs: inputs.len(),
            status,
            steps: machine.steps(),
            peak_memory: machine.peak_memory(),
            collections: machine.collections(),
        })
    }

    /// Makes the other runs, and gives the times of the repeats that a stop did not cut short.
    fn repeat(
        &self,
        start: &Machine,
        work: &Work,
        inputs: &[IBig],
        progress: &mut Progress,
    ) -> Result<Vec<f64>> {
        let mut seconds = Vec::new();
        let all = self.warm_up.saturating_add(self.repeats);
        for round in 1..all {
            let (began, mut running, mut runs) = (Instant::now(), Duration::ZERO, 0u32);
            while runs == 0 || began.elapsed() < SHORTEST_REPEAT {
                let mut machine = copy(start, inputs)?;
                running += timed(&mut machine, work.fuel, progress, (round + 1, all));
                runs += 1;
            }
            if stop::requested() {
                break;
            }
            if round >= self.warm_up {
                seconds.try_push(running.as_secs_f64().max(1e-9) / f64::from(runs));
            }
        }
        seconds.sort_by(f64::total_cmp);
        Ok(seconds)
    }
}

/// The line of JSON for the program whose runs a stop has cut short.
fn interrupted(name: &str) -> String {
    format!(r#"{{"file":{},"outcome":"interrupted"}}"#, serde_json::Value::from(name))
}

fn copy(start: &Machine, inputs: &[IBig]) -> Result<Machine> {
    let mut machine = start.try_clone()?;
    stop::attach(&mut machine);
    inputs.iter().try_for_each(|integer| flags::push_input(&mut machine, integer))?;
    Ok(machine)
}

fn run_silently(machine: &mut Machine, fuel: u64) -> Status {
    let mut status = machine.run(fuel);
    while status == Status::Output {
        status = machine.run(machine.fuel());
    }
    status
}

/// The time of one run, without that of drawing the progress.
fn timed(machine: &mut Machine, fuel: u64, progress: &mut Progress, round: (u64, u64)) -> Duration {
    let mut running = Duration::ZERO;
    loop {
        progress.show(|| format!("run {} of {}", round.0, round.1));
        let (slice, started) = (progress.slice().min(fuel - machine.steps()), Instant::now());
        let status = run_silently(machine, slice);
        running += started.elapsed();
        if status != Status::OutOfFuel || machine.steps() == fuel {
            return running;
        }
    }
}

impl Measurement<'_> {
    fn median_seconds(&self) -> f64 {
        let count = self.seconds.len();
        self.seconds[(count - 1) / 2].midpoint(self.seconds[count / 2])
    }

    /// Steps per second: the median, the lowest and the highest.
    fn rates(&self) -> [f64; 3] {
        let slowest = self.seconds[self.seconds.len() - 1];
        [self.median_seconds(), slowest, self.seconds[0]].map(|time| self.work.steps as f64 / time)
    }

    /// Half the range of the times, as a share of their median.
    fn spread(&self) -> f64 {
        (self.seconds[self.seconds.len() - 1] - self.seconds[0]) / 2.0 / self.median_seconds()
    }

    fn write_json(&self) -> Result<()> {
        let [median, lowest, highest] = self.rates();
        json::object(|object| {
            object.field("file", self.name)?;
            object.field("outcome", self.work.status.outcome())?;
            object.optional("error", self.work.status.error())?;
            object.field("steps", self.work.steps)?;
            object.field("repeats", self.seconds.len())?;
            object.field("seconds", self.median_seconds())?;
            object.field("steps_per_second", median)?;
            object.field("min_steps_per_second", lowest)?;
            object.field("max_steps_per_second", highest)?;
            object.field("spread", self.spread())?;
            object.field("peak_memory", self.work.peak_memory)?;
            Ok(object.field("collections", self.work.collections)?)
        })
    }

    fn row(&self) -> [String; 8] {
        [
            neutralise(self.name),
            self.work.status.outcome().into(),
            numbers::grouped(self.work.steps),
            format!("{:.2?}", Duration::from_secs_f64(self.median_seconds())),
            numbers::grouped(self.rates()[0] as u64),
            format!("±{:.1}%", 100.0 * self.spread()),
            BinaryBytes(self.work.peak_memory).to_string(),
            numbers::grouped(self.work.collections),
        ]
    }
}

fn write_table(measurements: &[Measurement]) -> Result<()> {
    const TEXT_COLUMNS: usize = 2;
    let headings =
        ["file", "outcome", "steps", "time", "steps/s", "spread", "peak memory", "collections"];
    let mut rows = vec![headings.map(String::from)];
    rows.extend(measurements.iter().map(Measurement::row));
    let widths: [usize; 8] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    for row in &rows {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            if column < TEXT_COLUMNS { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        });
        Out::line(&cells.collect::<Vec<_>>().join("  "))?;
    }
    Ok(())
}
