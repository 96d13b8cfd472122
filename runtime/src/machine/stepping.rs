//! Stepping: running a machine one instruction or one choice at a time, and reading its frames.
//!
//! The analyses are built on this interface. It speaks of bytecode alone, so it gives the same
//! answers whichever tier ran the program. It also gives a module's bytecode, makes a module of
//! bytecode that an analysis has extended, and lets many machines share one interrupt flag.
//! [`inspect`](super::inspect) reads the values that the frames hold.

pub use super::front::{module, set_interrupt_flag, verified};
pub use super::scout::{bytes_to_clone, count_light_steps};
pub use crate::state::Footprint;

use super::run::Machine;
use crate::code::{Pc, Register};
use crate::error::{Error, ErrorKind};
use crate::memory::{Ref, WORD};
use crate::state::{Phase, State, Value};
use crate::status::{Choice, Status};
use ouro_bytecode::{Instruction, Liveness};

/// An error of an analysis, which has no place in the source.
pub fn error(kind: ErrorKind, message: impl Into<String>) -> Error {
    crate::error::error(kind, message, None)
}

/// The position that the machine stands at, and its instruction.
#[inline]
pub fn next_instruction(machine: &Machine) -> (u32, &Instruction) {
    (machine.state.at.pc.0, machine.state.instruction())
}

/// Whether the machine has done all that comes before its next step, as when it is out of fuel.
pub fn stands_at_step(machine: &Machine) -> bool {
    machine.state.at.phase == Phase::Running
        && machine.state.at.arrived
        && machine.state.instruction().takes_step()
}

/// Whether [`mark_sampled`] was called at the present count of steps. A clone has the mark too,
/// a reset clears it, and a restored machine has it if it [`stands_at_step`].
#[inline]
pub fn is_sampled(machine: &Machine) -> bool {
    machine.state.at.sampled == Some(machine.state.at.steps)
}

/// Notes that the size at the present count of steps has been handed out as a sample.
#[inline]
pub fn mark_sampled(machine: &mut Machine) {
    machine.state.at.sampled = Some(machine.state.at.steps);
}

/// The exact maximum of the trace since the last [`take_recent_peak`], and of the [`base`] at that
/// time if a call was waiting.
#[inline]
pub fn recent_peak(machine: &Machine) -> u64 {
    machine.state.at.peak.max(0) as u64
}

/// Gives the [`recent_peak`], and starts it afresh. That costs a run nothing, and
/// [`Machine::peak`] goes on covering the whole trace.
#[inline]
pub fn take_recent_peak(machine: &mut Machine) -> u64 {
    let (at, floor) = (&mut machine.state.at, machine.state.stack.floor());
    at.earlier_peak = at.earlier_peak.max(at.peak);
    // The code that a waiting call returns to counts on the peak to cover its callee's base.
    let covered = if at.frame == floor { 0 } else { at.base };
    std::mem::replace(&mut at.peak, covered).max(0) as u64
}

/// The bytes of heap that the program can still reach, by a mark pass that moves nothing. The
/// host's values do not count. Gives nothing if the system has no room for the marks.
pub fn live_bytes(machine: &mut Machine) -> Option<u64> {
    Some((machine.state.count_live_words()? * WORD) as u64)
}

/// Widens `footprint` to cover the memory that the machine uses now.
#[inline]
pub fn cover(machine: &Machine, footprint: &mut Footprint) {
    footprint.cover(&machine.state);
}

/// Whether the machine keeps its stack's pages when its run ends, for [`prepare_replay`].
pub fn set_keeps_pages(machine: &mut Machine, keeps_pages: bool) {
    machine.state.keeps_pages = keeps_pages;
}

/// Readies an earlier `copy` of a machine to run as far as that had this `footprint`. The copy loses
/// its memory limit, takes the spare pages of the machine's stack, grows in one go, and does not
/// search its heap for garbage on the way.
pub fn prepare_replay(copy: &mut Machine, machine: &mut Machine, footprint: Footprint) {
    // The copy collects at other times, and must not stop at a limit that the run kept within.
    copy.set_max_memory(u64::MAX);
    footprint.prepare(&mut copy.state, &mut machine.state);
}

/// Sets the fuel for [`advance`].
#[inline]
pub fn set_fuel(machine: &mut Machine, fuel: u64) {
    machine.state.fuel = fuel;
}

/// Runs one instruction without threaded code, and shows `trace` each entry that it makes. Gives
/// what [`Machine::run`] would, if it would stop here.
#[inline]
pub fn advance(machine: &mut Machine, mut trace: impl FnMut(u64)) -> Option<Status> {
    machine.drive(|machine| {
        machine.state.arrive(&mut trace);
        machine.state.poll()?;
        machine.state.execute(&mut trace)
    })
}

/// A frame that the run may come back to.
#[derive(Clone, Copy, Debug)]
pub struct Lookout<'k> {
    /// Its [`level`].
    pub level: usize,
    /// The instruction that it stood at.
    pub pc: u32,
    /// Its values, from [`hold_frame`].
    pub kept: &'k [Value],
    /// The steps for which it is looked for.
    pub steps: u64,
}

impl Lookout<'_> {
    /// Whether the running frame is not below this one, and is told from it without the heap.
    #[inline(always)]
    fn plainly_differs(&self, state: &State) -> bool {
        let mut differs = state.at.pc.0 != self.pc;
        if !differs {
            let mut kept = self.kept.iter();
            state.code.live_in(state.at.pc, |register| {
                let then = kept.next().and_then(|then| then.portable_word());
                differs |= then.is_some_and(|then| then != state.register(register));
            });
        }
        differs && state.at.frame >= self.level
    }
}

/// As [`advance`] with no trace, over and over. It stops on arriving at an instruction that is not
/// `plain`, or at a step that the lookout must see: one past its steps, below its level, or in a
/// frame that may be its own.
#[inline]
pub fn advance_plainly(
    machine: &mut Machine,
    lookout: Lookout,
    plain: impl Fn(&Instruction) -> bool,
) -> Option<Status> {
    let least_fuel = machine.state.fuel.checked_sub(lookout.steps);
    machine.drive(|machine| {
        machine.state.execute_while(move |state| {
            plain(state.instruction())
                && (!state.instruction().takes_step()
                    || (Some(state.fuel) > least_fuel && lookout.plainly_differs(state)))
        })
    })
}

/// As [`Machine::run`], but gives nothing when it comes to a choice, which [`choose`] then makes.
pub fn run_to_choice(machine: &mut Machine, fuel: u64) -> Option<Status> {
    machine.state.stops_at_choices = true;
    machine.state.fuel = fuel;
    let status =
        machine.run_until(|state| matches!(state.instruction(), Instruction::Choose { .. }));
    machine.state.stops_at_choices = false;
    status
}

/// Takes one side of the choice that the machine stands at, if it stands at one.
pub fn choose(machine: &mut Machine, right: bool) {
    if let (Phase::Running, Instruction::Choose { target }) =
        (machine.state.at.phase, *machine.state.instruction())
    {
        machine.state.branch(right, target);
    }
}

/// Whether the next choice goes right, as a machine decides it.
pub fn draw(choice: &mut Choice) -> bool {
    choice.draw()
}

/// The most words that the machine allocates between two collections.
pub fn nursery_words(machine: &Machine) -> usize {
    machine.state.heap.young_limit
}

/// A number that is the same throughout one activation, tail calls included, and higher for those
/// that it calls.
#[inline]
pub fn level(machine: &Machine) -> usize {
    machine.state.at.frame
}

/// The size that the running function's sizes count from; for an `.alloc` program, the heap's.
#[inline]
pub fn base(machine: &Machine) -> i64 {
    machine.state.at.base
}

/// Whether an interrupt is pending. It stays so.
#[inline]
pub fn is_interrupted(machine: &Machine) -> bool {
    machine.state.interrupt.load(std::sync::atomic::Ordering::Relaxed)
}

/// The size at which `grow` crashes, if there is one.
pub fn size_limit(machine: &Machine) -> Option<i64> {
    Some(machine.state.settings.size_limit).filter(|&limit| limit < i64::MAX)
}

/// Which registers are in use at each position of the machine's code.
pub fn liveness(machine: &Machine) -> &Liveness {
    &machine.state.code.liveness
}

/// An activation of a function.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'m> {
    machine: &'m Machine,
    /// Its [`level`].
    pub level: usize,
    /// The instruction that it stands at, or the call that it waits in.
    pub pc: u32,
    is_waiting: bool,
}

impl<'m> Frame<'m> {
    /// The calls that wait under one of the [`frames`], each with a count of frames in a row.
    pub fn calls_under(&self) -> impl Iterator<Item = (u32, u64)> + use<'m> {
        let rows = self.machine.state.stack.rows_of_callers(self.level);
        rows.map(|(site, frames)| (site.pc, frames))
    }

    /// Visits the values that it still uses, in the order of their registers. Two frames at the
    /// same position, both running or both waiting, have equally many.
    #[inline]
    pub fn values(&self, mut visit: impl FnMut(Ref<'m>)) {
        let machine = self.machine;
        let visit = |register: Register| {
            visit(machine.state.live(machine.state.stack.words()[self.level + register.index()]))
        };
        if self.is_waiting {
            machine.state.code.waiting(Pc(self.pc), visit);
        } else {
            machine.state.code.live_in(Pc(self.pc), visit);
        }
    }
}

/// The frames of the innermost run, the running one first. There are none once it is over. A
/// callback returns to the host, so the frames that wait for it have no bearing on it.
pub fn frames(machine: &Machine) -> impl Iterator<Item = Frame<'_>> + Clone {
    let State { stack, at, .. } = &machine.state;
    frames_from(machine, stack.floor(), at.frame, at.pc).skip(machine.ending().is_some().into())
}

/// The calls that the [`frames`] under the running one wait in.
#[inline]
pub fn waiting_calls(machine: &Machine) -> impl Iterator<Item = u32> {
    let State { stack, at, .. } = &machine.state;
    stack.callers(stack.floor(), at.frame).map(|(_, site)| site.pc)
}

/// The frames of a run whose top one is at `level` and stands at `pc`.
pub(super) fn frames_from(
    machine: &Machine,
    floor: usize,
    level: usize,
    pc: Pc,
) -> impl Iterator<Item = Frame<'_>> + Clone {
    let callers = machine.state.stack.callers(floor, level);
    let waiting =
        callers.map(move |(level, site)| Frame { machine, level, pc: site.pc, is_waiting: true });
    std::iter::once(Frame { machine, level, pc: pc.0, is_waiting: false }).chain(waiting)
}

/// Adds to `kept` the values that the running frame still uses, as a host's values in the order of
/// [`Frame::values`]. Tells whether there was room for all of them; the limit does not refuse any.
pub fn hold_frame(machine: &mut Machine, kept: &mut Vec<Value>) -> bool {
    let State { code, stack, handles, at, .. } = &mut machine.state;
    let mut complete = true;
    code.live_in(at.pc, |register| {
        match handles.hold(stack.words()[at.frame + register.index()]) {
            Ok(value) => kept.push(value),
            Err(_) => complete = false,
        }
    });
    complete
}
