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

/// Takes samples of a run, at full speed and into the caller's buffer.
///
/// The machine remembers its latest sample, so any sampler can go on with it, or with its clone.
/// A snapshot that was saved with a step due counts as sampled at that step.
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
}

/// What runs a machine for a [`Sampler`].
pub(crate) trait Runner {
    fn machine(&mut self) -> &mut Machine;
    fn run(&mut self, fuel: u64) -> Status;
}

impl Runner for Machine {
    fn machine(&mut self) -> &mut Machine {
        self
    }

    fn run(&mut self, fuel: u64) -> Status {
        Machine::run(self, fuel)
    }
}

impl Sampler {
    /// A sampler of the steps that are multiples of `every`; 0 means 1.
    pub fn new(every: u64) -> Sampler {
        Sampler { every: every.max(1) }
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
                0 if !stepping::is_sampled(runner.machine()) => 0,
                past => self.every - past,
            };
            let (status, within_fuel) = (runner.run(distance.min(fuel)), distance <= fuel);
            fuel -= runner.machine().steps().wrapping_sub(before);
            if status == Status::Interrupted && self.is_due(runner.machine()) {
                // Left for the next call, this sample would be lost if the machine were saved now.
                let status = run_through_interrupts(runner);
                if status != Status::OutOfFuel {
                    return (count, status, fuel);
                }
                *slot = take_sample(runner.machine());
                return (count + 1, Status::Interrupted, fuel);
            }
            if status != Status::OutOfFuel || !within_fuel {
                return (count, status, fuel);
            }
            *slot = take_sample(runner.machine());
        }
        (buffer.len(), Status::OutOfFuel, fuel)
    }

    /// Whether the machine stands at a step whose sample is wanted and not yet taken.
    fn is_due(&self, machine: &Machine) -> bool {
        machine.steps().is_multiple_of(self.every)
            && stepping::stands_at_step(machine)
            && !stepping::is_sampled(machine)
    }
}

fn take_sample(machine: &mut Machine) -> Sample {
    stepping::mark_sampled(machine);
    Sample::of(machine)
}

/// Tries the step that a machine stands at with no fuel, which tells a step that is due from a crash.
fn run_through_interrupts(runner: &mut impl Runner) -> Status {
    loop {
        let status = runner.run(0);
        if status != Status::Interrupted {
            return status;
        }
    }
}
