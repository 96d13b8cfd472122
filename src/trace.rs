//! A run's trace, one entry at a time.

use crate::{Error, Machine, Status};
use ouro_fallible::OutOfMemory;
use ouro_runtime::stepping;
use std::collections::VecDeque;

/// The next thing that a [`Tracer`] has to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceEvent {
    /// An entry: the stack size of `.lam` or `.secd`, or the heap size of `.alloc`.
    Size(u64),
    /// An entry: the store of `.while` or `.imp`, which the machine holds until the next event.
    Store,
    /// What [`Machine::run`] would return here. Answer it in the same way, and go on.
    Stopped(Status),
}

/// Runs a machine slowly, and tells of every entry of the papers' trace.
///
/// ```
/// use ouro::{Language, Machine, TraceEvent, Tracer};
///
/// let mut omega = Machine::new(&ouro::compile(Language::Lam, r"(\x. x x) (\x. x x)")?)?;
/// let (mut tracer, mut sizes) = (Tracer::new(&mut omega, 1), Vec::new());
/// while let TraceEvent::Size(size) = tracer.next_event()? {
///     sizes.push(size);
/// }
/// assert_eq!(sizes, [0, 1, 2, 1, 2, 3]);
/// # Ok::<(), ouro::Error>(())
/// ```
#[derive(Debug)]
pub struct Tracer<'m> {
    machine: &'m mut Machine,
    /// Fuel that the machine has not been given. A store is an entry before each step, so a program
    /// that has one gets its fuel a step at a time.
    withheld_fuel: u64,
    /// One instruction can make several entries, and then stop.
    sizes: VecDeque<u64>,
    stop: Option<Status>,
    is_done: bool,
}

impl<'m> Tracer<'m> {
    /// Traces at most `fuel` more steps. After [`Status::OutOfFuel`], a new tracer goes on with the
    /// same trace, also on a machine that was saved and restored.
    pub fn new(machine: &'m mut Machine, fuel: u64) -> Tracer<'m> {
        let withheld_fuel = if machine.has_store() { fuel } else { 0 };
        stepping::set_fuel(machine, fuel - withheld_fuel);
        Tracer { machine, withheld_fuel, sizes: VecDeque::new(), stop: None, is_done: false }
    }

    /// The machine that is traced.
    pub fn machine(&self) -> &Machine {
        self.machine
    }

    /// The machine, to read its store or to answer it. Running it leaves a gap in the trace.
    pub fn machine_mut(&mut self) -> &mut Machine {
        self.machine
    }

    /// Runs up to the next entry or stop.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for one
    /// instruction's entries, which are then missing from the trace.
    pub fn next_event(&mut self) -> Result<TraceEvent, Error> {
        if self.machine.has_store() {
            return Ok(self.next_store());
        }
        loop {
            if let Some(size) = self.sizes.pop_front() {
                return Ok(TraceEvent::Size(size));
            }
            if let Some(status) = self.stop.take() {
                return Ok(TraceEvent::Stopped(status));
            }
            let mut room = Ok(());
            self.stop = stepping::advance(self.machine, |size| match self.sizes.try_reserve(1) {
                Ok(()) => self.sizes.push_back(size),
                Err(_) => room = Err(OutOfMemory::System),
            });
            room?;
        }
    }

    fn next_store(&mut self) -> TraceEvent {
        match self.machine.run(self.machine.fuel()) {
            Status::OutOfFuel if self.withheld_fuel > 0 => {
                self.withheld_fuel -= 1;
                stepping::set_fuel(self.machine, 1);
                TraceEvent::Store
            }
            Status::Done if !self.is_done => {
                self.is_done = true;
                TraceEvent::Store
            }
            status => TraceEvent::Stopped(status),
        }
    }
}
