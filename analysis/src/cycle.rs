//! Proves that a run repeats for ever, by Brent's method on the running frame.
//!
//! Frames are compared where a step is due. If the running frame comes back with the same position
//! and values, and its activation has not returned in between, then nothing below it was read, and
//! what happened since will happen again. Only a step can start a frame, so an activation that
//! returns is always seen at a lower level when the next step is due.

use crate::interner::{Exhausted, Interner};
use crate::likeness::OpenPairs;
use ouro_bytecode::Instruction;
use ouro_runtime::inspect::{self, Ref};
use ouro_runtime::stepping::{self, Lookout};
use ouro_runtime::{Choice, Limit, Machine, Status, Value};

/// Enough to read a few million objects, which takes about a second.
const DEFAULT_WORK: u64 = 1 << 25;
/// The words of large values that a burst may read for each of its steps.
const WORK_PER_STEP_OF_BURST: u64 = 8;

/// A stretch of a run that has just ended, and that repeats from here on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Recurrence {
    /// The steps taken before it.
    pub start: u64,
    /// The steps that it takes.
    pub length: u64,
    /// The outputs that it makes: the machine's latest so many.
    pub outputs: u64,
    /// What each turn adds to the size. If nothing, the machine's peak is never passed.
    pub growth: u64,
    /// The position of the call or the `grow` that adds to the size.
    pub grower: Option<u32>,
    /// It grows towards the size limit, so it does not repeat for ever but crashes there.
    pub fills_heap: bool,
}

/// Why watching stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// As [`Machine::run`] would have returned.
    Stopped(Status),
    /// A step is due, and the machine can run on.
    Recurred(Recurrence),
}

/// What an instruction means for a proof by recurrence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// What it does follows from the running frame alone.
    Local,
    /// What it does depends on more than the frame, so no cycle can span it.
    ReadsOutside,
    /// It adds to an `.alloc` program's heap.
    Grows,
    /// It takes from that heap, unless the heap is empty.
    Shrinks,
}

impl Effect {
    #[inline]
    fn of(instruction: &Instruction, choice: Choice) -> Effect {
        use Instruction as I;
        match instruction {
            I::Choose { .. } if matches!(choice, Choice::Left | Choice::Right) => Effect::Local,
            I::Choose { .. } | I::Input { .. } | I::Host { .. } | I::Size { .. } => {
                Effect::ReadsOutside
            }
            I::Grow => Effect::Grows,
            I::Shrink => Effect::Shrinks,
            I::Nop
            | I::Loop { .. }
            | I::Step
            | I::Repeat { .. }
            | I::Move { .. }
            | I::Add { .. }
            | I::Subtract { .. }
            | I::Multiply { .. }
            | I::Divide { .. }
            | I::Modulo { .. }
            | I::Pair { .. }
            | I::Cons { .. }
            | I::First { .. }
            | I::Second { .. }
            | I::Head { .. }
            | I::Tail { .. }
            | I::Closure { .. }
            | I::Jump { .. }
            | I::Branch { .. }
            | I::BranchBool { .. }
            | I::BranchNull { .. }
            | I::Call { .. }
            | I::TailCall { .. }
            | I::Apply { .. }
            | I::TailApply { .. }
            | I::Return { .. }
            | I::Output { .. }
            | I::Require { .. }
            | I::Construct { .. }
            | I::Field { .. }
            | I::BranchForm { .. }
            | I::Append { .. }
            | I::Concat { .. }
            | I::Show { .. }
            | I::Explode { .. }
            | I::Implode { .. }
            | I::Order { .. }
            | I::Fail { .. }
            | I::NoMatch { .. } => Effect::Local,
        }
    }
}

/// A frame to come back to, and what has happened since.
#[derive(Clone, Copy)]
struct Checkpoint {
    steps: u64,
    level: usize,
    pc: u32,
    base: i64,
    outputs: u64,
    /// The `shrink`s that found nothing to take.
    idle_shrinks: i64,
    last_grow: Option<u32>,
}

/// How a stretch of a run is watched.
#[derive(Clone, Copy)]
pub(crate) enum Watch {
    /// With all the work that a detector has.
    Thorough,
    /// For about so many steps of a run that is well under way.
    Burst(u64),
}

impl Watch {
    pub fn detector(self, machine: &Machine) -> Detector {
        let detector = Detector::new(machine);
        match self {
            Watch::Thorough => detector,
            Watch::Burst(steps) => {
                detector.with_patience(steps).with_work(steps * WORK_PER_STEP_OF_BURST)
            }
        }
    }
}

/// Watches one machine. It holds values of that machine until [`Detector::forget`], which must
/// also follow anything else that runs or changes the machine.
pub(crate) struct Detector {
    checkpoint: Option<Checkpoint>,
    /// The checkpoint's values. As the host's values they follow collections, so a checkpoint
    /// costs nothing for their size, and what has not changed is the very same object.
    kept: Vec<Value>,
    interner: Interner,
    /// The machine's collections when the interner last saw it.
    collections: u64,
    /// A checkpoint is given up at twice its distance from this step.
    origin: u64,
    /// The steps when a frame was last looked at.
    observed: Option<u64>,
}

impl Detector {
    /// A detector for the run from here on. If `m` more steps lead into a cycle of `n`, it finds
    /// that within `4 * (m + n)`.
    pub fn new(machine: &Machine) -> Detector {
        let max_bytes = (machine.max_memory() / 8).min(1 << 28) as usize + (4 << 20);
        Detector {
            checkpoint: None,
            kept: Vec::new(),
            interner: Interner::new(max_bytes),
            collections: machine.collections(),
            origin: machine.steps(),
            observed: None,
        }
        .with_work(DEFAULT_WORK)
    }

    /// Makes the first checkpoint wait as if `steps` had been watched already.
    pub fn with_patience(self, steps: u64) -> Detector {
        Detector { origin: self.origin.saturating_sub(steps), ..self }
    }

    /// Limits the words of large values that it reads in all. Past that, they count as different.
    pub fn with_work(mut self, words: u64) -> Detector {
        self.interner.work = words;
        self
    }

    /// The words of large values that it may still read.
    pub fn work_left(&self) -> u64 {
        self.interner.work
    }

    /// The memory that it holds outside the machine.
    pub fn bytes(&self) -> usize {
        self.interner.bytes() + size_of_val(&self.kept[..])
    }

    /// Drops the checkpoint and releases its values.
    pub fn forget(&mut self, machine: &mut Machine) {
        self.checkpoint = None;
        for value in self.kept.drain(..) {
            // A value of another machine is not this one's to release.
            let _ = machine.release(value);
        }
    }

    /// As [`Machine::run`], but slower, and stops early at a recurrence.
    pub fn run(&mut self, machine: &mut Machine, fuel: u64) -> Event {
        stepping::set_fuel(machine, fuel);
        let choice = machine.choice();
        let is_local = move |it: &Instruction| Effect::of(it, choice) == Effect::Local;
        loop {
            let event = self.advance(machine).or_else(|| {
                let status = stepping::advance_plainly(machine, self.lookout(machine), is_local)?;
                self.note_stop(machine, status)
            });
            if let Some(event) = event {
                return event;
            }
        }
    }

    /// What tells the steps at which [`Detector::observe`] would do nothing.
    fn lookout(&self, machine: &Machine) -> Lookout<'_> {
        let (level, pc, steps) = self.checkpoint.as_ref().map_or((0, 0, 0), |since| {
            (since.level, since.pc, self.patience_left(since, machine.steps()))
        });
        Lookout { level, pc, kept: &self.kept, steps }
    }

    /// The steps for which a checkpoint is still kept.
    fn patience_left(&self, since: &Checkpoint, steps: u64) -> u64 {
        since.steps.wrapping_sub(self.origin).saturating_sub(steps.wrapping_sub(since.steps))
    }

    /// As [`stepping::advance`]: runs one instruction, unless the frame has recurred before it.
    #[inline]
    pub fn advance(&mut self, machine: &mut Machine) -> Option<Event> {
        let (pc, instruction) = stepping::next_instruction(machine);
        let effect = Effect::of(instruction, machine.choice());
        if instruction.takes_step()
            && let Some(recurrence) = self.observe(machine, pc)
        {
            return Some(Event::Recurred(recurrence));
        }
        if effect == Effect::ReadsOutside {
            self.forget(machine);
        }
        let base = stepping::base(machine);
        if let Some(status) = stepping::advance(machine, |_| {}) {
            return self.note_stop(machine, status);
        }
        match (&mut self.checkpoint, effect) {
            (Some(since), Effect::Grows) => since.last_grow = Some(pc),
            (Some(since), Effect::Shrinks) => since.idle_shrinks += i64::from(base <= 0),
            _ => {}
        }
        None
    }

    /// The event of a machine that has stopped, unless it can go on at once.
    fn note_stop(&mut self, machine: &mut Machine, status: Status) -> Option<Event> {
        match (&mut self.checkpoint, status) {
            (Some(since), Status::Output) => since.outputs += 1,
            (Some(_), Status::Limit(Limit::Memory)) => {
                // The program may fit once the checkpoint's values are gone.
                self.forget(machine);
                return None;
            }
            _ => {}
        }
        Some(Event::Stopped(status))
    }

    /// Looks at the running frame, once for each step.
    fn observe(&mut self, machine: &mut Machine, pc: u32) -> Option<Recurrence> {
        let (steps, level) = (machine.steps(), stepping::level(machine));
        if self.observed.replace(steps) == Some(steps) || machine.ending().is_some() {
            return None;
        }
        // A checkpoint that is returned from moves down, and so settles on a cycle's lowest level.
        if let Some(since) = self.checkpoint.filter(|since| since.level <= level) {
            if since.pc == pc && self.has_kept_values(machine) {
                self.forget(machine);
                if let Some(recurrence) = since.recurrence(machine) {
                    return Some(recurrence);
                }
            } else if self.patience_left(&since, steps) > 0 {
                return None;
            }
        }
        self.forget(machine);
        self.checkpoint = stepping::hold_frame(machine, &mut self.kept).then(|| Checkpoint {
            steps,
            level,
            pc,
            base: stepping::base(machine),
            outputs: 0,
            idle_shrinks: 0,
            last_grow: None,
        });
        None
    }

    /// Whether the running frame, at the checkpoint's position, surely has its values.
    fn has_kept_values(&mut self, machine: &Machine) -> bool {
        let Some(frame) = stepping::frames(machine).next() else { return false };
        let (mut kept, mut open, mut alike) = (self.kept.iter(), OpenPairs::default(), true);
        frame.values(|now| {
            let then = kept.next().and_then(|&then| inspect::held(machine, then).ok());
            alike = alike && then.is_some_and(|then| open.may_be_equal(then, now));
        });
        alike
            && open.narrow()
            && self.all_equal(machine, open.rest()).unwrap_or_else(|Exhausted| {
                self.interner.clear();
                false
            })
    }

    /// The interner remembers objects from one step to the next, so a value that grows is not read
    /// again each time.
    fn all_equal<'m>(
        &mut self,
        machine: &'m Machine,
        pairs: impl Iterator<Item = (Ref<'m>, Ref<'m>)>,
    ) -> Result<bool, Exhausted> {
        if std::mem::replace(&mut self.collections, machine.collections()) != machine.collections()
        {
            self.interner.forget_addresses();
        }
        for (then, now) in pairs {
            if self.interner.unmoved_value(machine, then)?
                != self.interner.unmoved_value(machine, now)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Checkpoint {
    /// What follows for the size, now that the frame has come back.
    ///
    /// A turn that starts no higher than the last one is nowhere higher. And each turn adds at least
    /// what this one would have added had every `shrink` taken something. If neither settles it,
    /// the size rose only because it met 0, and a later turn tells.
    fn recurrence(&self, machine: &Machine) -> Option<Recurrence> {
        let rise = stepping::base(machine) - self.base;
        let growth = (rise - self.idle_shrinks).max(0) as u64;
        (rise <= 0 || growth > 0).then(|| Recurrence {
            start: self.steps,
            length: machine.steps().wrapping_sub(self.steps),
            outputs: self.outputs,
            growth,
            grower: (growth > 0).then(|| self.waiting_call(machine).or(self.last_grow)).flatten(),
            fills_heap: growth > 0
                && self.last_grow.is_some()
                && stepping::size_limit(machine).is_some(),
        })
    }

    /// The innermost call that this turn has left waiting.
    fn waiting_call(&self, machine: &Machine) -> Option<u32> {
        stepping::frames(machine)
            .nth(1)
            .filter(|frame| frame.level >= self.level)
            .map(|call| call.pc)
    }
}
