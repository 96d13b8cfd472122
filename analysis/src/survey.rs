//! Pausing a run at the steps that a true chart of it needs.

use crate::envelope::{self, Envelope, Window};
use crate::judge::Judge;
use crate::outline::Outline;
use crate::sample::{Runner, Sample, Sampler};
use ouro_fallible::TryPush;
use ouro_runtime::{Machine, Status, stepping};

const SAMPLES_PER_WINDOW: u64 = 4;
/// While it is cheap, the heap is counted whenever the steps have grown by this fraction.
const COUNT_FRACTION: u64 = 128;
/// A count may visit this many words for nothing. Each further one puts the next count off by so
/// many steps, but never beyond the time that the steps have doubled.
const FREE_WORDS: u64 = 2048;
const STEPS_PER_COUNTED_WORD: u64 = 64;

/// Measures a [`Judge`]'s run for a chart, in bounded memory. How the fuel is sliced changes nothing.
///
/// ```
/// use ouro::analysis::{Judge, Sample, Survey};
/// use ouro::{Language, Machine, Status};
///
/// let mut omega = Machine::new(&ouro::compile(Language::Lam, r"(\x. x x) (\x. x x)")?)?;
/// let mut survey = Survey::new(&omega);
/// assert_eq!(survey.run(&mut Judge::new(&mut omega, 5000), u64::MAX), Status::OutOfFuel);
/// assert_eq!(survey.envelope().last(), Some(&Sample { step: 5000, size: 5002 }));
/// assert!((survey.trend() - 1.0).abs() < 0.01);
/// # Ok::<(), ouro::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey {
    envelope: Envelope,
    outline: Outline,
    /// The step of the next sample.
    next_sample: u64,
    live_bytes: Vec<Sample>,
    /// The step of the next count of the heap, if it is counted.
    next_count: Option<u64>,
}

impl Survey {
    /// A survey of the machine's run from here on, which no other survey may share.
    pub fn new(machine: &Machine) -> Survey {
        Survey {
            envelope: Envelope::new(machine.steps()),
            outline: Outline::new(),
            next_sample: machine.steps(),
            live_bytes: Vec::new(),
            next_count: None,
        }
    }

    /// Also counts the [live bytes](Survey::live_bytes) of the heap, which takes time.
    #[must_use]
    pub fn with_live_bytes(self) -> Survey {
        Survey { next_count: Some(self.next_sample), ..self }
    }

    /// As [`Judge::run`], and takes [samples](Survey::samples) on the way.
    pub fn run(&mut self, judge: &mut Judge, fuel: u64) -> Status {
        Surveyor { survey: self, judge, takes_samples: true }.run(fuel)
    }

    /// As [`Judge::sample`]. The sampler's samples take the place of the survey's own.
    pub fn sample(
        &mut self,
        judge: &mut Judge,
        sampler: &mut Sampler,
        fuel: u64,
        buffer: &mut [Sample],
    ) -> (usize, Status) {
        let fuel = fuel.min(judge.fuel());
        let mut surveyor = Surveyor { survey: self, judge, takes_samples: false };
        let (count, status, _) = sampler.fill_from(&mut surveyor, fuel, buffer);
        (count, status)
    }

    /// The [`Outline`] of samples at irregular steps, which keep in step with no loop. The steps
    /// are the same in every run, and include the first and the end of the fuel.
    pub fn samples(&self) -> Vec<Sample> {
        self.outline.samples()
    }

    /// The exact maximum of the trace since the entry before, at evenly spaced steps and at the
    /// last. There are 513 to 1,025 entries, or one for each step of a shorter run.
    pub fn envelope(&self) -> Vec<Sample> {
        self.envelope.even()
    }

    /// The envelope in finer windows: one for each of the first 1,024 steps, and then 512 for each
    /// doubling of the steps.
    pub fn windows(&self) -> &[Window] {
        self.envelope.windows()
    }

    /// An estimate: the exponent e that best fits peak ~ steps^e in the second half of the run.
    pub fn trend(&self) -> f64 {
        self.envelope.trend()
    }

    /// The bytes of heap that the program could still reach, at irregular steps and at the end. The
    /// larger the heap and the stack, the rarer the counts, down to one for each doubling of the steps.
    pub fn live_bytes(&self) -> &[Sample] {
        &self.live_bytes
    }

    fn count_heap(&mut self, machine: &mut Machine) {
        let (step, elapsed) = (machine.steps(), self.envelope.elapsed(machine.steps()));
        if self.live_bytes.last().is_some_and(|last| last.step == step) {
            return;
        }
        // A count that the system has no memory for is left out.
        let bytes = stepping::live_bytes(machine);
        bytes.into_iter().for_each(|size| self.live_bytes.try_push(Sample { step, size }));
        let words = bytes.unwrap_or(0) / 8 + stepping::level(machine) as u64;
        let rest = (words.saturating_sub(FREE_WORDS) * STEPS_PER_COUNTED_WORD).min(elapsed);
        let gap = irregular_gap(step, elapsed / COUNT_FRACTION);
        self.next_count = Some(step.wrapping_add(rest).wrapping_add(gap));
    }
}

/// A distance of at least 1 and of `mean` on average, which SplitMix64 draws from the step.
fn irregular_gap(step: u64, mean: u64) -> u64 {
    let mut bits = step.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    1 + (bits ^ bits >> 31) % (2 * mean.max(1) - 1)
}

/// Runs a judge, and pauses wherever a survey has something to note.
struct Surveyor<'a, 'm> {
    survey: &'a mut Survey,
    judge: &'a mut Judge<'m>,
    takes_samples: bool,
}

impl Surveyor<'_, '_> {
    /// Does what falls on the step that is due.
    #[inline]
    fn pause(&mut self) {
        let is_last = self.judge.fuel() == 0;
        let (survey, machine) = (&mut *self.survey, Runner::machine(self.judge));
        let step = machine.steps();
        if step >= survey.envelope.end {
            survey.envelope.close(machine);
        }
        if self.takes_samples && (step >= survey.next_sample || is_last) {
            survey.outline.push(Sample::of(machine));
            let mean = envelope::width(survey.envelope.elapsed(step)) / SAMPLES_PER_WINDOW;
            survey.next_sample = step.wrapping_add(irregular_gap(step, mean));
        }
        if survey.next_count.is_some_and(|due| step >= due) {
            survey.count_heap(machine);
        }
    }
}

impl Runner for Surveyor<'_, '_> {
    fn machine(&mut self) -> &mut Machine {
        Runner::machine(self.judge)
    }

    fn run(&mut self, fuel: u64) -> Status {
        let (mut fuel, mut least) = (fuel.min(self.judge.fuel()), 0);
        loop {
            let (survey, before) = (&*self.survey, self.judge.machine().steps());
            let next_sample = if self.takes_samples { survey.next_sample } else { u64::MAX };
            let next = survey.envelope.end.min(next_sample);
            let distance = next.min(survey.next_count.unwrap_or(next)).saturating_sub(before);
            let status = self.judge.run(distance.max(least).min(fuel));
            // It moves on from a pause even where the count of steps wraps around.
            least = 1;
            fuel -= self.judge.machine().steps().wrapping_sub(before);
            self.survey.envelope.note(self.judge.machine());
            let is_over = if status == Status::OutOfFuel {
                self.pause();
                self.judge.fuel() == 0
            } else {
                status.is_final() || matches!(status, Status::Limit(_))
            };
            if is_over && self.survey.next_count.is_some() {
                self.survey.count_heap(Runner::machine(self.judge));
            }
            if status != Status::OutOfFuel || fuel == 0 {
                return status;
            }
        }
    }
}
