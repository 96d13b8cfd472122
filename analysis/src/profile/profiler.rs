//! Running a machine in slices, and charging each slice to the place of its first step.

use super::contexts::{Context, Contexts};
use super::peak::PeakFinder;
use super::report::Profile;
use super::stacks::{Shadow, Walker};
use ouro_fallible as fallible;
use ouro_runtime::{
    Choice, Error, Interrupter, Machine, Module, Status, Value, front, inspect, stepping,
};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Runs a machine, and finds where its steps go and which calls hold its stack at the peak.
///
/// It counts the first [`Profiler::EXACT_STEPS`] one by one. After that it lets the machine run
/// at full speed, and samples it at irregular steps that are the same on every run.
///
/// ```
/// use ouro::analysis::Profiler;
/// use ouro::{Language, Machine, Status};
///
/// let text = "def sum n = if n == 0 then 0 else n + sum (n - 1)\nmain = sum 100";
/// let mut machine = Machine::new(&ouro::compile(Language::Lam, text)?)?;
/// let mut profiler = Profiler::new(&mut machine)?;
/// assert_eq!(profiler.run(1_000_000)?, Status::Done);
/// let profile = profiler.finish()?;
/// assert_eq!((&*profile.functions[0].name, profile.functions[0].own), ("sum", 100));
/// assert_eq!(profile.holders.unwrap()[0].position, Some((1, 39)));
/// # Ok::<(), ouro::Error>(())
/// ```
pub struct Profiler<'m> {
    machine: &'m mut Machine,
    module: Module,
    contexts: Contexts,
    /// Present while every step is counted.
    shadow: Option<Shadow>,
    walker: Walker,
    peak: PeakFinder,
    dice: Choice,
    exact_steps: u64,
    spent: u64,
    /// The place that the present slice is charged to, and the steps that it has left.
    place: (Context, u32),
    left: u64,
    is_estimate: bool,
    /// The host has had the machine, so the latest checkpoint does not lead to its state.
    is_changed: bool,
    interrupt: Arc<AtomicBool>,
}

/// Each method fails with [`ErrorKind::Memory`](ouro_runtime::ErrorKind::Memory) if the system has
/// no room for its work. The machine can then go on, but its profile cannot.
impl<'m> Profiler<'m> {
    /// The steps that a new profiler counts one by one.
    pub const EXACT_STEPS: u64 = 10_000;

    /// A profiler of all that the machine does from here on.
    pub fn new(machine: &'m mut Machine) -> Result<Profiler<'m>, Error> {
        let (module, peak) = (machine.module().clone(), PeakFinder::new(machine)?);
        let (contexts, interrupt) = fallible::catch(|| {
            let contexts = Contexts::new(stepping::verified(&module).program());
            (contexts, fallible::try_arc(AtomicBool::new(false)))
        })?;
        Ok(Profiler {
            machine,
            module,
            contexts,
            shadow: None,
            walker: Walker::default(),
            peak,
            dice: Choice::Seeded(0),
            exact_steps: Self::EXACT_STEPS,
            spent: 0,
            place: (Context::default(), 0),
            left: 0,
            is_estimate: false,
            is_changed: false,
            interrupt,
        })
    }

    /// Counts the first so many steps one by one, which is tens of times slower than running.
    pub fn set_exact_steps(&mut self, steps: u64) {
        self.exact_steps = steps;
    }

    /// As [`Machine::run`]. How the fuel is sliced does not change the profile.
    pub fn run(&mut self, fuel: u64) -> Result<Status, Error> {
        if self.is_changed {
            self.peak.checkpoint(self.machine)?;
            (self.shadow, self.is_changed) = (None, false);
        }
        stepping::set_keeps_pages(self.machine, true);
        let status = fallible::catch(|| self.run_slices(fuel));
        stepping::set_keeps_pages(self.machine, false);
        Ok(status?)
    }

    fn run_slices(&mut self, mut fuel: u64) -> Status {
        loop {
            let before = self.machine.steps();
            let status = self.run_slice(self.left.min(fuel));
            let taken = self.machine.steps().wrapping_sub(before);
            (self.spent, self.left, fuel) = (self.spent + taken, self.left - taken, fuel - taken);
            self.peak.note_slice(self.machine, before);
            if taken > 0 {
                self.is_estimate |= self.spent > self.exact_steps;
                self.contexts.charge(self.place.0, self.place.1, taken);
            }
            if status != Status::OutOfFuel || fuel == 0 {
                stepping::set_fuel(self.machine, fuel);
                return status;
            }
            self.start_slice();
        }
    }

    fn run_slice(&mut self, fuel: u64) -> Status {
        if fuel > 1 {
            return self.machine.run(fuel);
        }
        // For one step, entering a fast tier costs more than it saves.
        stepping::set_fuel(self.machine, fuel);
        loop {
            if let Some(status) = stepping::advance(self.machine, |_| {}) {
                return status;
            }
        }
    }

    /// The machine stands at a step, which speaks for the slice that it starts.
    fn start_slice(&mut self) {
        let (machine, contexts) = (&*self.machine, &mut self.contexts);
        let program = stepping::verified(&self.module).program();
        self.peak.checkpoint_if_due(machine);
        let context = if self.spent < self.exact_steps {
            self.left = 1;
            let shadow = self.shadow.get_or_insert_with(|| Shadow::of(machine, program, contexts));
            shadow.follow(machine, program, contexts)
        } else {
            let draw = |bits, _| bits << 1 | u64::from(stepping::draw(&mut self.dice));
            let random = (0..24).fold(0, draw);
            (self.left, self.shadow) = (1 + random % (2 * mean_slice(self.spent)), None);
            self.walker.walk(machine, program, contexts, self.spent)
        };
        self.place = (context, stepping::next_instruction(machine).0);
    }

    /// The machine.
    pub fn machine(&self) -> &Machine {
        self.machine
    }

    /// The machine, to give it an answer or raise a limit. Since anything about it may change, the
    /// next [`Profiler::run`] copies it.
    pub fn machine_mut(&mut self) -> &mut Machine {
        self.is_changed = true;
        self.machine
    }

    /// Queues the integer that `make` makes, whatever the memory limit, and without a copy of the
    /// machine. `make` must do nothing else to it. It also fails as [`Machine::push_input`] does.
    pub fn push_input(
        &mut self,
        make: impl FnOnce(&mut Machine) -> Result<Value, Error>,
    ) -> Result<(), Error> {
        let limit = self.machine.max_memory();
        self.machine.set_max_memory(u64::MAX);
        let value = make(self.machine);
        self.machine.set_max_memory(limit);
        let value = value?;
        self.machine.push_input(value)?;
        let integer = inspect::held(self.machine, value)?;
        fallible::catch(|| self.peak.note_input(integer))?;
        self.machine.release(value)
    }

    /// As [`Machine::output`].
    pub fn output(&mut self) -> Result<Value, Error> {
        self.machine.output()
    }

    /// As [`Machine::release`].
    pub fn release(&mut self, value: Value) -> Result<(), Error> {
        self.machine.release(value)
    }

    /// A handle that makes [`Profiler::finish`] give up its search for [`Profile::holders`].
    pub fn search_interrupter(&self) -> Interrupter {
        front::interrupter(self.interrupt.clone())
    }

    /// The profile. To find the stack at the peak, it may run a part of the program again on a copy
    /// of the machine, which asks for no input and shows no output.
    pub fn finish(self) -> Result<Profile, Error> {
        let (program, peak) = (stepping::verified(&self.module).program(), self.peak.peak);
        let profile = fallible::catch(|| {
            let holdings = self.peak.holdings(self.machine, program, self.interrupt);
            self.contexts.report(program, peak, holdings)
        })?;
        Ok(Profile { is_estimate: self.is_estimate, ..profile })
    }
}

/// The mean distance between samples. It starts short, so that a short run has enough of them, and
/// stays bounded, since the slice of the peak is run again by single instructions.
fn mean_slice(spent: u64) -> u64 {
    (spent / 128).clamp(8, 4096).max(spent / 1024).min(1 << 16)
}

impl std::fmt::Debug for Profiler<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Profiler").field("machine", &self.machine).finish_non_exhaustive()
    }
}
