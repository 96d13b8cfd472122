//! A running program: its state, its settings, and the loop that shares the work between threaded
//! code and the stepper.

mod calls;
mod equality;
pub mod front;
mod handles;
mod host;
pub mod inspect;
mod integers;
mod print;
mod snapshot;
mod space;
mod stepper;
pub mod stepping;
mod store;
pub mod testing;
mod values;

pub use handles::Value;
pub use print::Printed;
pub use values::ValueKind;

use crate::link::{BARRIER, NONE};
use crate::memory::{BOTTOM, Heap, OutOfMemory, Stack, Word, probe};
use crate::module::Linked;
use crate::threaded::{self, Context, Registers};
use crate::{Choice, Error, Module, Status};
use dashu_int::IBig;
use handles::Handles;
use ouro_bytecode::{Instruction, Shape};
use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The largest heap size or bound that a host may set; steps cannot take it to an overflow.
const MAX_SIZE: i64 = 1 << 62;

/// One run of a [`Module`], with its own stack and heap.
///
/// A machine does nothing but inside [`Machine::run`], which always returns. It can move between
/// threads.
pub struct Machine {
    module: Module,
    linked: Arc<Linked>,
    stack: Stack,
    heap: Heap,
    handles: Handles,
    at: Position,
    settings: Settings,
    inputs: VecDeque<IBig>,
    /// Variables that the host set and the program never names.
    other_variables: BTreeMap<String, IBig>,
    /// The result, or the latest output.
    last: Word,
    /// What the host said when it failed a call.
    failure: String,
    fuel: u64,
    peak_words: usize,
    interrupt: Arc<AtomicBool>,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
struct Position {
    phase: Phase,
    pc: u32,
    /// The trace entries for arriving at `pc` have been made.
    arrived: bool,
    /// The index of the running function's register 0.
    frame: usize,
    /// The size that the running function's sizes count from.
    base: i64,
    peak: i64,
    steps: u64,
    /// The step of the latest sample.
    sampled: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Nothing has run since the machine was made or reset.
    Fresh,
    Running,
    /// Stopped on an output, which `last` holds.
    Emitted,
    WaitingForHost,
    /// Only the store and `last` are still in use.
    Finished(Status),
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    max_memory: u64,
    max_integer_bits: u64,
    choice: Choice,
    /// Where `grow` crashes.
    size_limit: i64,
}

/// Pauses a machine from another thread or a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the run in progress, or else the next one, return [`Status::Interrupted`]. This is a
    /// single atomic store.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Machine {
    /// The memory limit of a new machine, in bytes.
    pub const DEFAULT_MAX_MEMORY: u64 = 1 << 30;
    /// The limit on one integer in a new machine, in bits.
    pub const DEFAULT_MAX_INTEGER_BITS: u64 = 1 << 22;

    /// A machine at the start of the module's program.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn new(module: &Module) -> Result<Machine, Error> {
        let linked = module.linked()?.clone();
        let mut machine = Machine {
            module: module.clone(),
            stack: Stack::new(space::least_stack(&linked))?,
            linked,
            heap: Heap::new(),
            handles: Handles::new(),
            at: Position::START,
            settings: Settings {
                max_memory: Self::DEFAULT_MAX_MEMORY,
                max_integer_bits: Self::DEFAULT_MAX_INTEGER_BITS,
                choice: Choice::Left,
                size_limit: i64::MAX,
            },
            inputs: VecDeque::new(),
            other_variables: BTreeMap::new(),
            last: Word::ZERO,
            failure: String::new(),
            fuel: 0,
            peak_words: 0,
            interrupt: new_interrupt_flag()?,
        };
        machine.reset();
        Ok(machine)
    }

    /// Drops the run, its store, inputs and counts, and goes back to the start of the program. The
    /// limits, the choice and the host's values stay.
    pub fn reset(&mut self) {
        self.stack.unwind(&self.linked);
        self.at = Position::START;
        self.last = Word::ZERO;
        self.inputs.clear();
        self.other_variables.clear();
        self.failure.clear();
        let program = self.linked.program();
        let blank = if program.shape == Shape::PartialStore { Word::UNSET } else { Word::ZERO };
        self.stack.words_mut()[BOTTOM..][..program.store.len()].fill(blank);
    }

    /// Does all that comes before step `fuel + 1` from here, or stops sooner for the reason that it
    /// returns. Call it again to go on; how fuel is sliced changes nothing.
    pub fn run(&mut self, fuel: u64) -> Status {
        self.fuel = fuel;
        self.run_until(|_| false).unwrap_or(Status::OutOfFuel)
    }

    /// Runs until the machine stops, or the stepper meets an instruction that `pauses`.
    #[inline]
    fn run_until(&mut self, pauses: impl Fn(Instruction) -> bool) -> Option<Status> {
        self.drive(|machine| {
            loop {
                machine.arrive(|_| {});
                machine.poll()?;
                if machine.run_threaded()? {
                    if pauses(machine.instruction()) {
                        return Ok(());
                    }
                    machine.execute(|_| {})?;
                }
            }
        })
    }

    /// Lets `work` run the program, unless it waits or is over, and notes how it stopped.
    #[inline]
    fn drive(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Status>) -> Option<Status> {
        match self.at.phase {
            Phase::Finished(status) => return Some(status),
            Phase::WaitingForHost => return Some(Status::NeedsHost),
            Phase::Fresh if self.is_over_limit() => return Some(OutOfMemory::Limit.into()),
            Phase::Emitted => self.last = Word::ZERO,
            Phase::Fresh | Phase::Running => {}
        }
        self.at.phase = Phase::Running;
        let status = work(self).err()?;
        match status {
            Status::Output => self.at.phase = Phase::Emitted,
            Status::NeedsHost => self.at.phase = Phase::WaitingForHost,
            _ if status.is_final() => self.finish(status),
            _ => {}
        }
        Some(status)
    }

    #[inline]
    fn finish(&mut self, status: Status) {
        self.at.phase = Phase::Finished(status);
        self.at.frame = BOTTOM;
        if status == Status::Done {
            // Threaded code does not tell which instruction returned.
            self.go_to(0);
        }
        self.stack.unwind(&self.linked);
    }

    #[inline]
    fn poll(&self) -> Result<(), Status> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(Status::Interrupted);
        }
        Ok(())
    }

    /// Runs threaded code if it can start here. Tells whether the instruction that the machine then
    /// stands at is the stepper's to run.
    #[inline]
    fn run_threaded(&mut self) -> Result<bool, Status> {
        let code = &self.linked.code;
        let entry = code.entries[self.at.pc as usize];
        let Some(spare) = self.fuel.checked_sub(code.reserve.into()).filter(|_| entry != NONE)
        else {
            return Ok(true);
        };
        let side = code.sides[entry as usize];
        // The code may be a copy made for another path, with a higher size on it.
        if self.at.base + i64::from(side.reached) > self.at.peak {
            return Ok(true);
        }
        let meter = (spare.min(self.linked.steps_per_slice) + u64::from(side.steps)) as i64;
        let acc = if side.acc == NONE { Word::ZERO } else { self.register(side.acc) };
        let (stack, nursery) = (self.stack.start(), self.heap.nursery_start());
        let (ip, fp) =
            (code.ops.as_ptr().wrapping_add(entry as usize), stack.wrapping_add(self.at.frame));
        let mut context = Context {
            last_frame: stack.wrapping_add(self.last_frame()),
            peak: self.at.peak,
            heap_top: nursery.wrapping_add(self.heap.young),
            heap_end: nursery.wrapping_add(self.heap.young_limit),
            size_limit: self.settings.size_limit,
            choice: match self.settings.choice {
                Choice::Seeded(_) => None,
                choice => Some(choice == Choice::Right),
            },
            left: false,
            interrupt: Arc::as_ptr(&self.interrupt),
            saved: Registers::new(ip, fp, acc, meter, self.at.base, std::ptr::null_mut()),
            #[cfg(feature = "checked")]
            bounds: self.bounds(),
        };
        // SAFETY: the machine stands at the instruction that this operation starts, with every
        // register in use valid, room for its frame, and the accumulator that it expects.
        unsafe { threaded::run(&mut context) };

        let Registers { ip, fp, meter: meter_left, base, .. } = context.saved;
        let op = self.linked.index_of(ip);
        let left = code.sides[op];
        let taken = (meter - meter_left + i64::from(left.steps) - i64::from(side.steps)) as u64;
        self.fuel -= taken;
        self.at.steps = self.at.steps.wrapping_add(taken);
        self.at.base = base;
        self.at.peak = context.peak.max(base + i64::from(left.high));
        self.at.frame = (fp.addr() - stack.addr()) / size_of::<Word>();
        self.heap.young = (context.heap_top.addr() - nursery.addr()) / size_of::<Word>();
        if op == BARRIER {
            // The result took the place of the return address.
            self.return_value(self.stack.words()[self.at.frame - 1], 1)?;
            return Ok(false);
        }
        self.go_to(left.pc);
        self.arrive(|_| {});
        Ok(true)
    }

    /// The fuel that the last [`Machine::run`] did not spend.
    pub fn fuel(&self) -> u64 {
        self.fuel
    }

    /// The steps taken since the machine was made or reset.
    pub fn steps(&self) -> u64 {
        self.at.steps
    }

    /// The size where the machine stands: of the papers' stack, or of an `.alloc` program's heap.
    pub fn size(&self) -> u64 {
        let above_base = match self.at.phase {
            Phase::Fresh | Phase::Finished(Status::Done) => 0,
            _ => self.linked.program().notes[self.at.pc as usize].size,
        };
        (self.at.base + i64::from(above_base)).max(0) as u64
    }

    /// The exact maximum of the size so far.
    pub fn peak(&self) -> u64 {
        self.at.peak.max(0) as u64
    }

    /// How the run ended, if it has.
    pub fn ending(&self) -> Option<Status> {
        match self.at.phase {
            Phase::Finished(status) => Some(status),
            _ => None,
        }
    }

    /// The bytes of [`Module::source`] where the machine stands or crashed.
    pub fn span(&self) -> Range<usize> {
        self.linked.program().notes[self.at.pc as usize].span.range()
    }

    /// The module that it runs.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// A handle that pauses this machine.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.interrupt.clone())
    }

    /// The limit on the stack and the heap together, in bytes.
    pub fn max_memory(&self) -> u64 {
        self.settings.max_memory
    }

    /// Limits the stack and the heap together. Values in the heap count twice, because the
    /// collector copies them.
    pub fn set_max_memory(&mut self, bytes: u64) {
        self.settings.max_memory = bytes;
    }

    /// The limit on the magnitude of an arithmetic result, in bits.
    pub fn max_integer_bits(&self) -> u64 {
        self.settings.max_integer_bits
    }

    /// Limits the magnitude of an arithmetic result. Any limit under 64 bits means 64.
    pub fn set_max_integer_bits(&mut self, bits: u64) {
        self.settings.max_integer_bits = bits.max(64);
    }

    /// The side that choices take from here on.
    pub fn choice(&self) -> Choice {
        self.settings.choice
    }

    /// Decides the choices from here on.
    pub fn set_choice(&mut self, choice: Choice) {
        self.settings.choice = choice;
    }
}

fn new_interrupt_flag() -> Result<Arc<AtomicBool>, OutOfMemory> {
    probe(size_of::<([usize; 2], AtomicBool)>()).map(|()| Arc::default())
}

impl Position {
    const START: Position = Position {
        phase: Phase::Fresh,
        pc: 0,
        arrived: false,
        frame: BOTTOM,
        base: 0,
        peak: 0,
        steps: 0,
        sampled: None,
    };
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
