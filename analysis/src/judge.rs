//! When to watch a run for a cycle, when to let it go at full speed, and when to prove.

use crate::cycle::{Detector, Event};
use crate::flow::endless::never_ends;
use crate::proof::{Finding, Start, prove};
use crate::sample::{Runner, Sample, Sampler};
use crate::verdict::{Cycle, Verdict};
use ouro_runtime::{Error, Machine, Status, Value};
use std::sync::OnceLock;

/// Every step is watched for this long: enough for a cycle that closes within 10,000.
const FIRST_WATCH: u64 = 4 * 10_000 + 64;
/// Watching is tens of times slower than running, so a later burst is this small a part of the run.
const STEPS_PER_WATCHED_STEP: u64 = 8192;
const SHORTEST_BURST: u64 = 2048;
/// The words of large values that a burst may read for each of its steps.
const WORK_PER_WATCHED_STEP: u64 = 8;
/// A run that the host feeds more often than this is not copied in between.
const STEPS_BEFORE_A_COPY: u64 = 8;

/// Runs a machine for a given fuel, and looks for a proof that it never stops.
///
/// A cycle of `n` steps that starts after `m` is found within fuel `4 * (m + n) + 64` while
/// `m + n` is at most 10,000. After that the judge watches in short bursts, each time that the
/// steps have doubled and at the end of the fuel, and the machine otherwise runs at full speed.
///
/// If no state has come back when the fuel is spent, or when the run stops for input, at a limit or
/// on an interrupt, the first question about it makes the judge reason about the code instead. That
/// has a fixed budget of work, which takes some milliseconds at most.
///
/// ```
/// use ouro::analysis::Judge;
/// use ouro::{Language, Machine};
///
/// let text = "x := 1; while x > 0 do x := x + 1 end";
/// let mut machine = Machine::new(&ouro::compile(Language::While, text)?)?;
/// let mut judge = Judge::new(&mut machine, 100);
/// judge.run(100);
/// assert_eq!((judge.verdict().name(), judge.is_endless()), ("diverges", true));
/// assert!(judge.reason().unwrap().contains("`x > 0` on line 1 always holds"));
/// # Ok::<(), ouro::Error>(())
/// ```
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
    /// The latest state that was small enough to copy whole, or else the first. A proof can start
    /// there once the stack or the values have grown large, or a limit has ended the run.
    earlier: Option<Start>,
    /// The fuel spent when the host last had the machine, and at which the next copy is due.
    touched: u64,
    next_copy: u64,
    /// The run stands for another reason than an output or the end of a slice.
    has_stopped: bool,
    finding: OnceLock<Finding>,
}

impl<'m> Judge<'m> {
    /// A judge of the machine's next `fuel` steps.
    pub fn new(machine: &'m mut Machine, fuel: u64) -> Judge<'m> {
        let detector = Some(Detector::new(machine));
        Judge {
            machine,
            fuel,
            spent: 0,
            detector,
            switch: FIRST_WATCH,
            found: None,
            earlier: None,
            touched: 0,
            next_copy: 0,
            has_stopped: false,
            finding: OnceLock::new(),
        }
    }

    /// As [`Machine::run`], for at most `fuel` of the fuel that is left. How the fuel is sliced
    /// does not change the verdict.
    pub fn run(&mut self, fuel: u64) -> Status {
        let end = self.spent + fuel.min(self.fuel());
        self.finding.take();
        loop {
            let pause = end.min(self.switch).min(self.next_copy);
            let (before, slice) = (self.machine.steps(), pause - self.spent);
            let event = match &mut self.detector {
                Some(detector) => detector.run(self.machine, slice),
                None => Event::Stopped(self.machine.run(slice)),
            };
            self.spent += self.machine.steps().wrapping_sub(before);
            if self.spent == self.next_copy && event == Event::Stopped(Status::OutOfFuel) {
                self.copy_state();
            }
            match event {
                Event::Recurred(recurrence) => {
                    self.found = Some(Cycle::new(recurrence, self.machine));
                    self.stop_watching(u64::MAX);
                }
                Event::Stopped(Status::OutOfFuel) if self.spent < end => {
                    if self.spent == self.switch {
                        self.switch_over();
                    }
                }
                Event::Stopped(status) => {
                    self.has_stopped = status != Status::Output
                        && (status != Status::OutOfFuel || self.fuel() == 0);
                    return status;
                }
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
            _ => match self.finding().and_then(|finding| finding.cycle) {
                Some(cycle) => Verdict::Diverges(Cycle::of_code(cycle, self.machine)),
                None => Verdict::Unknown,
            },
        }
    }

    /// Whether the run provably can neither finish nor crash, whatever it reads and a seeded choice
    /// picks, given all the memory and integer size that it asks for. That is so for every
    /// [`Verdict::Diverges`], and for some runs that follow no single cycle.
    pub fn is_endless(&self) -> bool {
        matches!(self.verdict(), Verdict::Diverges(_))
            || self.finding().is_some_and(|finding| finding.is_endless)
    }

    /// A sentence that gives the proof about the code, or else tells what was tried. There is none
    /// if the run has finished, crashed or come back to a state, or is between two slices.
    pub fn reason(&self) -> Option<&str> {
        self.finding().map(|finding| finding.statement.as_str())
    }

    fn finding(&self) -> Option<&Finding> {
        let is_over = matches!(self.machine.ending(), Some(Status::Done | Status::Crashed(_)));
        (self.has_stopped && !is_over && self.found.is_none())
            .then(|| self.finding.get_or_init(|| self.reason_about_code()))
    }

    fn reason_about_code(&self) -> Finding {
        let present = Start::of(self.machine);
        let is_enough = present.as_ref().is_some_and(|start| start.is_whole);
        let starts = present.iter().chain(self.earlier.iter().filter(|_| !is_enough));
        let finding = prove(self.machine, &Vec::from_iter(starts));
        match (!finding.is_endless).then(|| never_ends(self.machine)).flatten() {
            Some(reason) => Finding { cycle: None, is_endless: true, statement: reason.into() },
            None => finding,
        }
    }

    /// Copies are made at doubling distances, so they cost next to nothing.
    fn copy_state(&mut self) {
        let copy = Start::of(self.machine).filter(|copy| copy.is_whole || self.earlier.is_none());
        self.earlier = copy.or(self.earlier.take());
        self.next_copy = self.spent.saturating_add((self.spent - self.touched).max(1));
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        self.machine
    }

    /// The machine, to give it input or an answer. Since anything about it may change, the proof
    /// starts again from here.
    pub fn machine_mut(&mut self) -> &mut Machine {
        self.finding.take();
        (self.earlier, self.touched) = (None, self.spent);
        self.next_copy = self.spent.saturating_add(self.spent.min(STEPS_BEFORE_A_COPY));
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
