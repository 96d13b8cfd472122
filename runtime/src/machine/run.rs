//! A running program, and the loop that shares its work between the tiers.

use super::calls::{self, Entry};
use super::complaint::Demand;
use crate::code::Pc;
use crate::error::Error;
use crate::memory::{BOTTOM, Word};
use crate::module::{Linked, Module};
use crate::state::{DEFAULT_MAX_INTEGER_BITS, DEFAULT_MAX_MEMORY, Phase, Position, State};
use crate::status::{Choice, Crash, Native, Status};
use crate::tiers::exit::Exit;
use crate::tiers::native::{NativeCode, Tiering};
use crate::tiers::threaded::ThreadedCode;
use dashu_int::IBig;
use ouro_bytecode::Shape;
use ouro_fallible::OutOfMemory;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// One run of a [`Module`], with its own stack and heap.
///
/// A machine does nothing but inside [`Machine::run`], which always returns. It can move between
/// threads.
pub struct Machine {
    pub(super) module: Module,
    pub(super) threaded: Arc<ThreadedCode>,
    pub(super) native_code: Arc<NativeCode>,
    pub(super) native: Native,
    pub(super) tiering: Tiering,
    pub(super) state: State,
    /// Variables that the host set and the program never names.
    pub(super) other_variables: BTreeMap<String, IBig>,
    /// What the host said when it failed a call.
    pub(super) failure: String,
    /// The stack of a run that ended badly.
    pub(super) calls: Vec<Entry>,
}

/// Pauses a machine from another thread or a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(pub(super) Arc<AtomicBool>);

impl Interrupter {
    /// Makes the run in progress, or else the next one, return [`Status::Interrupted`]. This is a
    /// single atomic store.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Machine {
    /// The memory limit of a new machine, in bytes.
    pub const DEFAULT_MAX_MEMORY: u64 = DEFAULT_MAX_MEMORY;
    /// The limit on one integer in a new machine, in bits.
    pub const DEFAULT_MAX_INTEGER_BITS: u64 = DEFAULT_MAX_INTEGER_BITS;

    /// A machine at the start of the module's program.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn new(module: &Module) -> Result<Machine, Error> {
        let Linked { code, threaded, native } = module.linked()?;
        let mut machine = Machine {
            module: module.clone(),
            threaded: threaded.clone(),
            native_code: native.clone(),
            native: Native::Off,
            tiering: Tiering::default(),
            state: State::new(code.clone())?,
            other_variables: BTreeMap::new(),
            failure: String::new(),
            calls: Vec::new(),
        };
        machine.reset();
        Ok(machine)
    }

    /// Drops the run with its callbacks, store, inputs, counts and any pending interrupt, gives back
    /// its memory, and goes back to the start of the program. The limits, the choice and the host's
    /// values stay, named ones too.
    pub fn reset(&mut self) {
        self.state.unwind_all();
        self.state.at = Position::START;
        self.state.last = Word::ZERO;
        self.state.inputs.clear();
        self.state.interrupt.store(false, Ordering::Relaxed);
        self.other_variables.clear();
        self.failure.clear();
        self.calls.clear();
        let program = self.state.code.program();
        let blank = if program.shape == Shape::PartialStore { Word::UNSET } else { Word::ZERO };
        self.state.stack.words_mut()[BOTTOM..][..program.store.len()].fill(blank);
        self.state.review_after_drop();
    }

    /// Does all that comes before step `fuel + 1` from here, or stops sooner for the reason that it
    /// returns. Call it again to go on; how fuel is sliced changes nothing.
    pub fn run(&mut self, fuel: u64) -> Status {
        self.state.fuel = fuel;
        self.run_until(|_| false).unwrap_or(Status::OutOfFuel)
    }

    /// Runs until the machine stops, or the stepper meets an instruction that `pauses`.
    #[inline]
    pub(super) fn run_until(&mut self, pauses: impl Fn(&State) -> bool) -> Option<Status> {
        self.drive(|Machine { state, threaded, native_code, native, tiering, .. }| {
            loop {
                state.arrive_untraced();
                state.poll()?;
                let exit = match *native {
                    Native::Off => threaded.run(state),
                    mode => tiering.run(mode, native_code, threaded, state),
                };
                match exit {
                    Exit::Moved => {}
                    Exit::Return(value) => state.return_value(value, 1)?,
                    Exit::Instruction if pauses(state) => return Ok(()),
                    Exit::Instruction => state.execute_untraced()?,
                }
                state.review_if_due();
                // No fast tier starts on so little fuel, so the stepper ends the slice.
                if state.fuel < threaded.least_fuel()
                    && (*native == Native::Off || state.fuel < Tiering::LEAST_FUEL)
                {
                    state.execute_while(|state| !pauses(state))?;
                }
            }
        })
    }

    /// Lets `work` run the program, unless it waits or is over, and notes how it stopped.
    #[inline]
    pub(super) fn drive(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), Status>,
    ) -> Option<Status> {
        if !matches!(self.state.at.phase, Phase::Running)
            && let Some(status) = self.wake()
        {
            return Some(status);
        }
        let status = work(self).err()?;
        match status {
            Status::Output => self.state.at.phase = Phase::Emitted,
            Status::NeedsHost => self.state.at.phase = Phase::WaitingForHost,
            _ if status.is_final() => self.finish(status),
            _ => {}
        }
        Some(status)
    }

    /// Sets the program running, or tells why it cannot run.
    #[inline(never)]
    fn wake(&mut self) -> Option<Status> {
        match self.state.at.phase {
            Phase::Finished(status) => return Some(status),
            Phase::WaitingForHost => return Some(Status::NeedsHost),
            Phase::Fresh if self.state.is_over_limit() => return Some(OutOfMemory::Limit.into()),
            Phase::Emitted => self.state.last = Word::ZERO,
            Phase::Fresh | Phase::Running => {}
        }
        self.state.at.phase = Phase::Running;
        None
    }

    #[inline]
    pub(super) fn finish(&mut self, status: Status) {
        if status != Status::Done {
            self.record_bad_ending(status);
        }
        self.state.at.phase = Phase::Finished(status);
        self.state.at.frame = self.state.stack.floor();
        if status == Status::Done {
            // Threaded code does not tell which instruction returned.
            self.state.go_to(Pc(0));
        }
        self.state.stack.unwind();
        self.state.review_at_end();
    }

    /// Keeps what a report needs, while the stack is still there.
    #[cold]
    fn record_bad_ending(&mut self, status: Status) {
        use Crash::{Failed, NoMatch, NotAFunction, Type};
        let blames_a_value =
            matches!(status, Status::Crashed(NotAFunction | Type | NoMatch | Failed));
        let demand = Demand::of(*self.state.instruction()).filter(|_| blames_a_value);
        self.state.last = demand.map_or(Word::UNSET, |demand| demand.culprit(&self.state));
        self.calls = calls::fold(calls::sites(&self.state)).unwrap_or_default();
    }

    /// The fuel that the last [`Machine::run`] did not spend.
    pub fn fuel(&self) -> u64 {
        self.state.fuel
    }

    /// The steps taken since the machine was made or reset.
    pub fn steps(&self) -> u64 {
        self.state.at.steps
    }

    /// The size where the machine stands: of the papers' stack, or of an `.alloc` program's heap.
    pub fn size(&self) -> u64 {
        let above_base = match self.state.at.phase {
            Phase::Fresh | Phase::Finished(Status::Done) => 0,
            _ => self.state.code.program().notes[self.state.at.pc.index()].size,
        };
        (self.state.at.base + i64::from(above_base)).max(0) as u64
    }

    /// The exact maximum of the size so far.
    pub fn peak(&self) -> u64 {
        self.state.at.peak.max(self.state.at.earlier_peak) as u64
    }

    /// How the run ended, if it has.
    pub fn ending(&self) -> Option<Status> {
        match self.state.at.phase {
            Phase::Finished(status) => Some(status),
            _ => None,
        }
    }

    /// The bytes of [`Module::source`] where the machine stands or crashed. In the prelude, they
    /// are those of the innermost waiting call that has any.
    pub fn span(&self) -> Range<usize> {
        let program = self.state.code.program();
        if program.source.is_empty() {
            return 0..0;
        }
        let sites = self.calls.iter().map(|entry| entry.site).chain(calls::sites(&self.state));
        let placed = sites.map(|site| site.span).find(|span| span.length > 0);
        placed.unwrap_or(program.notes[self.state.at.pc.index()].span).range()
    }

    /// The module that it runs.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// A handle that pauses this machine.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.state.interrupt.clone())
    }

    /// The limit on the stack, the heap and the handles together, in bytes.
    pub fn max_memory(&self) -> u64 {
        self.state.settings.max_memory
    }

    /// Limits the stack, the heap and the handles together. Values in the heap count twice, because
    /// the collector copies them.
    pub fn set_max_memory(&mut self, bytes: u64) {
        self.state.settings.max_memory = bytes;
    }

    /// The limit on the magnitude of an arithmetic result, in bits.
    pub fn max_integer_bits(&self) -> u64 {
        self.state.settings.max_integer_bits
    }

    /// Limits the magnitude of an arithmetic result. Any limit under 64 bits means 64.
    pub fn set_max_integer_bits(&mut self, bits: u64) {
        self.state.settings.max_integer_bits = bits.max(64);
    }

    /// When it makes and runs native code.
    pub fn native(&self) -> Native {
        self.native
    }

    /// Lets it make and run native code, which all machines of its module then share. A new or
    /// restored machine makes none, and a clone has this one's setting.
    pub fn set_native(&mut self, native: Native) {
        self.native = native;
    }

    /// The side that choices take from here on.
    pub fn choice(&self) -> Choice {
        self.state.settings.choice
    }

    /// Decides the choices from here on.
    pub fn set_choice(&mut self, choice: Choice) {
        self.state.settings.choice = choice;
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Machine")
            .field("module", &self.module)
            .field("steps", &self.steps())
            .field("size", &self.size())
            .field("ending", &self.ending())
            .finish_non_exhaustive()
    }
}
