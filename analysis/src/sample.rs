//! The size of a run at chosen steps.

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
pub(crate) trait Runner {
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
    pub(crate) fn fill_from(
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
