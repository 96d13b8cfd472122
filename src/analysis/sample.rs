//! The size of a run at chosen steps, and an outline of any number of such samples.

use ouro_runtime::{Machine, Status, stepping};

/// The size when so many steps are spent and the next is due.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Sample {
    /// The steps spent.
    pub step: u64,
    /// The size then, as [`Machine::size`] gives it.
    pub size: u64,
}

impl Sample {
    /// The sample where a machine stands.
    pub fn of(machine: &Machine) -> Sample {
        Sample { step: machine.steps(), size: machine.size() }
    }
}

/// Takes samples of one run, at full speed and into the caller's buffer.
///
/// ```
/// use ouro::analysis::{Sample, Sampler};
/// use ouro::{Language, Machine, Status};
///
/// let mut omega = Machine::new(&ouro::compile(Language::Lam, r"(\x. x x) (\x. x x)")?)?;
/// let mut buffer = [Sample::default(); 8];
/// assert_eq!(Sampler::new(100).fill(&mut omega, 250, &mut buffer), (3, Status::OutOfFuel));
/// assert_eq!(buffer[2], Sample { step: 200, size: 202 });
/// # Ok::<(), ouro::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampler {
    every: u64,
    /// The step of the latest sample.
    latest: Option<u64>,
}

/// What runs a machine for a [`Sampler`].
pub(super) trait Runner {
    fn machine(&self) -> &Machine;
    fn run(&mut self, fuel: u64) -> Status;
}

impl Runner for Machine {
    fn machine(&self) -> &Machine {
        self
    }

    fn run(&mut self, fuel: u64) -> Status {
        Machine::run(self, fuel)
    }
}

impl Sampler {
    /// A sampler of the steps that are multiples of `every`; 0 means 1.
    pub fn new(every: u64) -> Sampler {
        Sampler { every: every.max(1), latest: None }
    }

    /// Changes the distance between samples from here on.
    pub fn set_every(&mut self, every: u64) {
        self.every = every.max(1);
    }

    /// Runs as [`Machine::run`] does, and gives the number of samples written along with its status.
    /// A full buffer also ends the run with [`Status::OutOfFuel`], but leaves [`Machine::fuel`].
    /// Call it again to go on; no sample is lost or repeated.
    pub fn fill(
        &mut self,
        machine: &mut Machine,
        fuel: u64,
        buffer: &mut [Sample],
    ) -> (usize, Status) {
        let (count, status, left) = self.fill_from(machine, fuel, buffer);
        stepping::set_fuel(machine, left);
        (count, status)
    }

    /// Also gives the fuel that is left.
    pub(super) fn fill_from(
        &mut self,
        runner: &mut impl Runner,
        mut fuel: u64,
        buffer: &mut [Sample],
    ) -> (usize, Status, u64) {
        for (count, slot) in buffer.iter_mut().enumerate() {
            let before = runner.machine().steps();
            let distance = match before % self.every {
                0 if self.latest != Some(before) => 0,
                past => self.every - past,
            };
            let (status, within_fuel) = (runner.run(distance.min(fuel)), distance <= fuel);
            fuel -= runner.machine().steps().wrapping_sub(before);
            if status != Status::OutOfFuel || !within_fuel {
                return (count, status, fuel);
            }
            *slot = Sample::of(runner.machine());
            self.latest = Some(slot.step);
        }
        (buffer.len(), Status::OutOfFuel, fuel)
    }
}

/// Any number of samples in constant memory: the first, the last, and the lowest and the highest
/// of each window of steps. Windows double in width as the run goes on.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The lowest and the highest sample of each window that has any, in order.
    windows: Vec<[Sample; 2]>,
    /// The base-2 logarithm of a window's width.
    scale: u32,
    /// The first and the last sample.
    ends: Option<[Sample; 2]>,
}

impl Outline {
    /// A figure has about this many columns of pixels.
    const MAX_WINDOWS: usize = 1024;

    /// An outline of no samples.
    pub fn new() -> Outline {
        Outline::default()
    }

    /// Adds a sample, whose step must be no earlier than the last one's.
    pub fn push(&mut self, sample: Sample) {
        self.ends.get_or_insert([sample; 2])[1] = sample;
        self.windows.push([sample; 2]);
        if let [.., earlier, later] = &mut self.windows[..]
            && merge(earlier, later, self.scale)
        {
            self.windows.pop();
        }
        while self.windows.len() > Self::MAX_WINDOWS {
            self.scale += 1;
            self.windows.dedup_by(|later, earlier| merge(earlier, later, self.scale));
        }
    }

    /// A distance for [`Sampler::set_every`] that puts several samples in each window, and costs
    /// little. It is odd, so as not to keep in step with a loop whose length is a power of two.
    pub fn spacing(&self) -> u64 {
        1 << self.scale.saturating_sub(3).min(12) | 1
    }

    /// The samples that it keeps, in order. There are at most 2,050.
    pub fn samples(&self) -> Vec<Sample> {
        let mut samples: Vec<_> =
            self.windows.iter().chain(&self.ends).flatten().copied().collect();
        samples.sort_by_key(|sample| sample.step);
        samples.dedup();
        samples
    }
}

/// Takes `later`'s extremes into `earlier`, if at this scale they are one window.
fn merge(earlier: &mut [Sample; 2], later: &[Sample; 2], scale: u32) -> bool {
    let window = |extremes: &[Sample; 2]| extremes[0].step.unbounded_shr(scale);
    let same = window(earlier) == window(later);
    if same && later[0].size < earlier[0].size {
        earlier[0] = later[0];
    }
    if same && later[1].size > earlier[1].size {
        earlier[1] = later[1];
    }
    same
}
