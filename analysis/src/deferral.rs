//! Putting off the watching of a stretch of a run until a verdict needs it.
//!
//! A run that ends has no cycle, so watching it is wasted. A small machine is therefore copied at the
//! start of a stretch, and runs on at full speed. If a verdict is wanted before the run has ended,
//! the copy is watched. It takes the same steps, so it finds the same cycle.

use crate::cycle::{Event, Watch};
use crate::verdict::Cycle;
use ouro_runtime::{Machine, Status, stepping};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// The most steps that one judge tries to put off, which bounds its copies and the wait for a verdict.
const MOST_STEPS: u64 = 1 << 17;
/// Copying a machine costs about as much as watching so many steps.
const STEPS_PER_COPY: u64 = 1024;
const LARGEST_COPY_BYTES: usize = 256 << 10;
/// A stretch that needs more is watched at once, so that its values are never held twice.
const MOST_BYTES_IN_STRETCH: u64 = 4 << 20;
/// After an interrupt, the copies are watched for no longer than this.
const GRACE: Duration = Duration::from_millis(200);
const STEPS_BETWEEN_LOOKS: u64 = 64;

struct Stretch {
    start: Machine,
    steps: u64,
    watch: Watch,
    found: OnceLock<Option<Cycle>>,
}

/// The stretches that have not been watched, in their order.
pub(crate) struct Deferred {
    stretches: Vec<Stretch>,
    spare_steps: u64,
}

impl Deferred {
    pub fn new() -> Deferred {
        Deferred { stretches: Vec::new(), spare_steps: MOST_STEPS }
    }

    /// Puts off the machine's next `steps`, if they are cheap to take twice. Tells whether it has.
    pub fn add(&mut self, machine: &Machine, steps: u64, watch: Watch) -> bool {
        if !(STEPS_PER_COPY..=self.spare_steps).contains(&steps)
            || stepping::bytes_to_clone(machine) > LARGEST_COPY_BYTES
        {
            return false;
        }
        let light_steps = stepping::count_light_steps(machine, steps, MOST_BYTES_IN_STRETCH);
        self.spare_steps = self.spare_steps.saturating_sub(light_steps + STEPS_PER_COPY);
        if light_steps < steps || self.stretches.try_reserve(1).is_err() {
            return false;
        }
        let stretch = |start| Stretch { start, steps, watch, found: OnceLock::new() };
        machine.try_clone().map(|start| self.stretches.push(stretch(start))).is_ok()
    }

    pub fn clear(&mut self) {
        self.stretches.clear();
    }

    /// The first cycle that watching would have found by where `machine` stands.
    pub fn first_cycle(&self, machine: &Machine, was_interrupted: bool) -> Option<Cycle> {
        let mut deadline = None;
        let mut is_late = || {
            (was_interrupted || stepping::is_interrupted(machine))
                && *deadline.get_or_insert_with(|| Instant::now() + GRACE) < Instant::now()
        };
        for stretch in &self.stretches {
            let found = match stretch.found.get() {
                Some(found) => found,
                None => {
                    let found = stretch.search(&mut is_late)?;
                    stretch.found.get_or_init(|| found)
                }
            };
            if let Some(cycle) = found {
                let since_start = |steps: u64| steps.wrapping_sub(stretch.start.steps());
                let end = cycle.start().wrapping_add(cycle.length());
                return (since_start(end) <= since_start(machine.steps())).then(|| cycle.clone());
            }
        }
        None
    }
}

impl Stretch {
    /// Its cycle, if it has one. Gives nothing if time or the system's memory runs out.
    fn search(&self, is_late: &mut impl FnMut() -> bool) -> Option<Option<Cycle>> {
        let mut machine = self.start.try_clone().ok()?;
        let mut detector = self.watch.detector(&machine);
        // The detector keeps values alive, and must not stop at a limit that the run kept within.
        machine.set_max_memory(u64::MAX);
        let left =
            |machine: &Machine| self.steps - machine.steps().wrapping_sub(self.start.steps());
        while !is_late() {
            let slice = left(&machine).min(STEPS_BETWEEN_LOOKS);
            match detector.run(&mut machine, slice) {
                Event::Recurred(recurrence) => return Some(Some(Cycle::new(recurrence, &machine))),
                Event::Stopped(Status::Output) => {}
                Event::Stopped(Status::OutOfFuel) if left(&machine) > 0 => {}
                Event::Stopped(Status::Limit(_)) => return None,
                Event::Stopped(_) => return Some(None),
            }
        }
        None
    }
}
