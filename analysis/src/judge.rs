//! When to watch a run for a cycle, when to let it go at full speed, and when to prove.

use crate::cycle::{Detector, Event, Watch};
use crate::deferral::Deferred;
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
/// A run that the host feeds more often than this is not copied in between.
const STEPS_BEFORE_A_COPY: u64 = 8;

/// How the steps up to the next switch are taken.
#[expect(clippy::large_enum_variant, reason = "a judge has one, and a box could not be refused")]
enum Pace {
    Unwatched,
    /// They are to be watched, and none has been taken yet.
    Due(Watch),
    Watched(Detector),
    /// At full speed, with a copy of the machine to watch later.
    Deferred,
}

/// Runs a machine for a given fuel, and looks for a proof that it never stops.
///
/// A cycle of `n` steps that starts after `m` is found within fuel `4 * (m + n) + 64` while
/// `m + n` is at most 10,000. After that the judge watches in short bursts, each time that the
/// steps have doubled and at the end of the fuel, and the machine otherwise runs at full speed.
/// While the machine is small, the judge watches copies of it instead, and only when it is asked
/// about a run that has not ended.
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
    pace: Pace,
    /// The fuel spent at which watching next starts or stops.
    switch: u64,
    /// The cycle that watching the machine itself has found. An earlier one may be deferred.
    found: Option<Cycle>,
    deferred: Deferred,
    first_cycle: OnceLock<Option<Cycle>>,
    /// The latest state that was small enough to copy whole, or else the first. A proof can start
    /// there once the stack or the values have grown large, or a limit has ended the run.
    earlier: Option<Start>,
    /// The fuel spent when the host last had the machine, and at which the next copy is due.
    touched: u64,
    next_copy: u64,
    /// Why the run stands, unless that is an output or the end of a slice.
    stop: Option<Status>,
    finding: OnceLock<Finding>,
}

impl<'m> Judge<'m> {
    /// A judge of the machine's next `fuel` steps.
    pub fn new(machine: &'m mut Machine, fuel: u64) -> Judge<'m> {
        Judge {
            machine,
            fuel,
            spent: 0,
            pace: Pace::Due(Watch::Thorough),
            switch: FIRST_WATCH,
            found: None,
            deferred: Deferred::new(),
            first_cycle: OnceLock::new(),
            earlier: None,
            touched: 0,
            next_copy: 0,
            stop: None,
            finding: OnceLock::new(),
        }
    }

    /// As [`Machine::run`], for at most `fuel` of the fuel that is left. How the fuel is sliced
    /// does not change the verdict.
    pub fn run(&mut self, fuel: u64) -> Status {
        let end = self.spent + fuel.min(self.fuel());
        self.forget_answers();
        loop {
            if let Pace::Due(watch) = self.pace {
                self.start_watching(watch);
            }
            let pause = end.min(self.switch).min(self.next_copy);
            let (before, slice) = (self.machine.steps(), pause - self.spent);
            let event = match &mut self.pace {
                Pace::Watched(detector) => detector.run(self.machine, slice),
                Pace::Unwatched | Pace::Due(_) | Pace::Deferred => {
                    Event::Stopped(self.machine.run(slice))
                }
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
                    let has_stopped = status != Status::Output
                        && (status != Status::OutOfFuel || self.fuel() == 0);
                    self.stop = has_stopped.then_some(status);
                    if matches!(status, Status::NeedsInput | Status::NeedsHost) {
                        // A run that is in a cycle never asks for either.
                        self.deferred.clear();
                    }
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
        match self.machine.ending() {
            Some(Status::Done) => Verdict::Terminates,
            Some(Status::Crashed(_)) => Verdict::Crashes,
            _ if let Some(cycle) = self.first_cycle().filter(|it| !it.recurrence.fills_heap) => {
                Verdict::Diverges(cycle.clone())
            }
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

    fn is_over(&self) -> bool {
        matches!(self.machine.ending(), Some(Status::Done | Status::Crashed(_)))
    }

    fn first_cycle(&self) -> Option<&Cycle> {
        let was_interrupted = self.stop == Some(Status::Interrupted);
        let search = || self.deferred.first_cycle(self.machine, was_interrupted);
        self.first_cycle.get_or_init(search).as_ref().or(self.found.as_ref())
    }

    fn forget_answers(&mut self) {
        self.first_cycle.take();
        self.finding.take();
    }

    fn finding(&self) -> Option<&Finding> {
        (self.stop.is_some() && !self.is_over() && self.first_cycle().is_none())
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
        if self.found.is_some() || (!self.is_over() && self.first_cycle().is_some()) {
            self.stop_watching(self.spent);
        } else if !matches!(self.pace, Pace::Unwatched) {
            self.stop_watching(self.switch);
            self.pace = Pace::Due(Watch::Thorough);
        }
        self.found = None;
        self.deferred.clear();
        self.forget_answers();
        (self.earlier, self.touched) = (None, self.spent);
        self.next_copy = self.spent.saturating_add(self.spent.min(STEPS_BEFORE_A_COPY));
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
        if let Pace::Unwatched = self.pace {
            self.pace = Pace::Due(Watch::Burst(burst(self.spent)));
            self.switch = self.spent.saturating_add(burst(self.spent));
        } else {
            let last = self.fuel.saturating_sub(burst(self.fuel));
            self.stop_watching(self.spent.saturating_mul(2).min(last).max(self.spent));
        }
    }

    #[cold]
    fn start_watching(&mut self, watch: Watch) {
        // At the end of the fuel a verdict is about to be asked for, so waiting would gain nothing.
        let is_deferred = self.switch < self.fuel
            && self.deferred.add(self.machine, self.switch - self.spent, watch);
        self.pace =
            if is_deferred { Pace::Deferred } else { Pace::Watched(watch.detector(self.machine)) };
    }

    fn stop_watching(&mut self, until: u64) {
        if let Pace::Watched(mut detector) = std::mem::replace(&mut self.pace, Pace::Unwatched) {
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
