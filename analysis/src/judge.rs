//! When to watch a run for a cycle, and when to let it go at full speed.

use crate::cycle::{Detector, Event};
use crate::sample::{Runner, Sample, Sampler};
use crate::verdict::{Cycle, Verdict};
use ouro_runtime::{Error, Machine, Status, Value};

/// Every step is watched for this long: enough for a cycle that closes within 10,000.
const FIRST_WATCH: u64 = 4 * 10_000 + 64;
/// Watching is tens of times slower than running, so a later burst is this small a part of the run.
const STEPS_PER_WATCHED_STEP: u64 = 8192;
const SHORTEST_BURST: u64 = 2048;
/// The words of large values that a burst may read for each of its steps.
const WORK_PER_WATCHED_STEP: u64 = 8;

/// Runs a machine for a given fuel, and looks for a proof that it never stops.
///
/// A cycle of `n` steps that starts after `m` is found within fuel `4 * (m + n) + 64` while
/// `m + n` is at most 10,000. After that the judge watches in short bursts, each time that the
/// steps have doubled and at the end of the fuel, and the machine otherwise runs at full speed.
pub struct Judge<'m> {
    machine: &'m mut Machine,
    /// The whole fuel, and how much of it is spent.
    fuel: u64,
    spent: u64,
    /// Present while it watches.
    detector: Option<Detector>,
    /// The fuel spent at which watching next starts or stops.
    switch: u64,
    found: Option<Cycle>,
}

impl<'m> Judge<'m> {
    /// A judge of the machine's next `fuel` steps.
    pub fn new(machine: &'m mut Machine, fuel: u64) -> Judge<'m> {
        let detector = Some(Detector::new(machine));
        Judge { machine, fuel, spent: 0, detector, switch: FIRST_WATCH, found: None }
    }

    /// As [`Machine::run`], for at most `fuel` of the fuel that is left. How the fuel is sliced
    /// does not change the verdict.
    pub fn run(&mut self, fuel: u64) -> Status {
        let end = self.spent + fuel.min(self.fuel());
        loop {
            let (before, slice) = (self.machine.steps(), end.min(self.switch) - self.spent);
            let event = match &mut self.detector {
                Some(detector) => detector.run(self.machine, slice),
                None => Event::Stopped(self.machine.run(slice)),
            };
            self.spent += self.machine.steps().wrapping_sub(before);
            match event {
                Event::Recurred(recurrence) => {
                    self.found = Some(Cycle::new(recurrence, self.machine));
                    self.stop_watching(u64::MAX);
                }
                Event::Stopped(Status::OutOfFuel) if self.spent < end => self.switch_over(),
                Event::Stopped(status) => return status,
            }
        }
    }

    /// As [`Sampler::fill`], for at most `fuel` of the fuel that is left.
    pub fn sample(
        &mut self,
        sampler: &mut Sampler,
        fuel: u64,
        buffer: &mut [Sample],
    ) -> (usize, Status) {
        let (count, status, _) = sampler.fill_from(self, fuel.min(self.fuel()), buffer);
        (count, status)
    }

    /// The fuel that is left.
    pub fn fuel(&self) -> u64 {
        self.fuel - self.spent
    }

    /// What is proved so far.
    pub fn verdict(&self) -> Verdict {
        match (self.machine.ending(), &self.found) {
            (Some(Status::Done), _) => Verdict::Terminates,
            (Some(Status::Crashed(_)), _) => Verdict::Crashes,
            (_, Some(cycle)) if !cycle.recurrence.fills_heap => Verdict::Diverges(cycle.clone()),
            _ => Verdict::Unknown,
        }
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        self.machine
    }

    /// The machine, to give it input or an answer. Since anything about it may change, the proof
    /// starts again from here.
    pub fn machine_mut(&mut self) -> &mut Machine {
        if self.found.take().is_some() {
            self.switch = self.spent;
        }
        if let Some(detector) = &mut self.detector {
            detector.forget(self.machine);
            *detector = Detector::new(self.machine);
        }
        self.machine
    }

    /// As [`Machine::output`]. The proof goes on.
    ///
    /// # Errors
    ///
    /// Those of [`Machine::output`].
    pub fn output(&mut self) -> Result<Value, Error> {
        self.machine.output()
    }

    /// As [`Machine::release`]. The proof goes on.
    ///
    /// # Errors
    ///
    /// Those of [`Machine::release`].
    pub fn release(&mut self, value: Value) -> Result<(), Error> {
        self.machine.release(value)
    }

    fn switch_over(&mut self) {
        let burst = |at: u64| (at / STEPS_PER_WATCHED_STEP).max(SHORTEST_BURST);
        if self.detector.is_some() {
            let last = self.fuel.saturating_sub(burst(self.fuel));
            self.stop_watching(self.spent.saturating_mul(2).min(last).max(self.spent));
        } else {
            let length = burst(self.spent);
            let detector = Detector::new(self.machine).with_patience(length);
            self.detector = Some(detector.with_work(length * WORK_PER_WATCHED_STEP));
            self.switch = self.spent.saturating_add(length);
        }
    }

    fn stop_watching(&mut self, until: u64) {
        if let Some(mut detector) = self.detector.take() {
            detector.forget(self.machine);
        }
        self.switch = until;
    }
}

impl Runner for Judge<'_> {
    fn machine(&mut self) -> &mut Machine {
        self.machine
    }

    fn run(&mut self, fuel: u64) -> Status {
        Judge::run(self, fuel)
    }
}

impl Drop for Judge<'_> {
    fn drop(&mut self) {
        self.stop_watching(u64::MAX);
    }
}

impl std::fmt::Debug for Judge<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut judge = f.debug_struct("Judge");
        judge.field("fuel", &self.fuel()).field("verdict", &self.verdict()).finish_non_exhaustive()
    }
}

/// Runs a machine, passing over its outputs, until it stops or has spent `fuel`, and gives the
/// verdict.
pub fn judge(machine: &mut Machine, fuel: u64) -> Verdict {
    let mut judge = Judge::new(machine, fuel);
    while judge.run(fuel) == Status::Output {}
    judge.verdict()
}
