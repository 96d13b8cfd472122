//! Timing a program.
//!
//! A first, untimed run settles what is measured: the steps, which for an endless program are
//! those that fit in `--time`, and the inputs. Every later run repeats exactly that.

use crate::cli::failure::Result;
use crate::cli::flags::{self, MachineFlags};
use crate::cli::numbers;
use crate::cli::terminal::input::Input;
use crate::cli::terminal::progress::Progress;
use crate::cli::terminal::stop;
use clap::Args;
use dashu_int::IBig;
use ouro::{Machine, Status};
use ouro_fallible::TryPush;
use std::time::{Duration, Instant};

/// A shorter run is made again and again within one repeat, to rise above the clock's noise.
const SHORTEST_REPEAT: Duration = Duration::from_millis(10);

// How many runs to make, and how long.
#[derive(Args)]
pub struct Rounds {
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
}

/// What every run of one program does.
pub struct Work {
    fuel: u64,
    /// How many integers standard input had given by the end of the first run.
    inputs: usize,
    pub has_read: bool,
    pub status: Status,
    pub steps: u64,
    pub peak: u64,
    pub peak_memory: u64,
    pub collections: u64,
}

pub struct Measurement {
    pub work: Work,
    /// One run's time in each repeat, shortest first. There is one at least, if it was timed.
    pub seconds: Vec<f64>,
}

impl Measurement {
    pub fn median_seconds(&self) -> f64 {
        let count = self.seconds.len();
        self.seconds[(count - 1) / 2].midpoint(self.seconds[count / 2])
    }
}

pub struct Timer<'a> {
    rounds: &'a Rounds,
    fuel: Option<u64>,
    input: Input,
    /// All that standard input has given, so that every program reads the same.
    inputs: Vec<IBig>,
}

impl<'a> Timer<'a> {
    pub fn new(rounds: &'a Rounds, fuel: Option<u64>, flags: &MachineFlags) -> Timer<'a> {
        Timer { rounds, fuel, input: Input::new(flags), inputs: Vec::new() }
    }

    /// Runs copies of `start`, and times them if the first one's ending `is_timed`. Gives nothing
    /// if a stop came too soon.
    pub fn measure(
        &mut self,
        label: &str,
        start: &Machine,
        is_timed: impl Fn(Status) -> bool,
    ) -> Result<Option<Measurement>> {
        let mut progress = Progress::new(label, None);
        let work = self.first_run(start, &mut progress)?;
        if !is_timed(work.status) {
            return Ok((!stop::requested()).then_some(Measurement { work, seconds: Vec::new() }));
        }
        let seconds = self.repeat(start, &work, &mut progress)?;
        Ok((!seconds.is_empty()).then_some(Measurement { work, seconds }))
    }

    fn first_run(&mut self, start: &Machine, progress: &mut Progress) -> Result<Work> {
        let Timer { input, inputs, .. } = self;
        let mut machine = copy(start, inputs)?;
        let fuel = self.fuel.unwrap_or(u64::MAX);
        let (mut started, mut until) = (Instant::now(), fuel.min(1));
        let status = loop {
            let lap = Instant::now();
            let slice = until - machine.steps();
            match run_silently(&mut machine, slice) {
                Status::OutOfFuel if until < fuel => {
                    if self.fuel.is_none() && started.elapsed() >= self.rounds.time {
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
            peak: machine.peak(),
            has_read: machine.unread_inputs() < start.unread_inputs() + inputs.len(),
            peak_memory: machine.peak_memory(),
            collections: machine.collections(),
        })
    }

    /// Makes the other runs, and gives the times of the repeats that a stop did not cut short.
    fn repeat(&self, start: &Machine, work: &Work, progress: &mut Progress) -> Result<Vec<f64>> {
        let mut seconds = Vec::new();
        let all = self.rounds.warm_up.saturating_add(self.rounds.repeats);
        for round in 1..all {
            let (began, mut running, mut runs) = (Instant::now(), Duration::ZERO, 0u32);
            while runs == 0 || began.elapsed() < SHORTEST_REPEAT {
                let mut machine = copy(start, &self.inputs[..work.inputs])?;
                running += timed(&mut machine, work.fuel, progress, (round + 1, all));
                runs += 1;
            }
            if stop::requested() {
                break;
            }
            if round >= self.rounds.warm_up {
                seconds.try_push(running.as_secs_f64().max(1e-9) / f64::from(runs));
            }
        }
        seconds.sort_by(f64::total_cmp);
        Ok(seconds)
    }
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
