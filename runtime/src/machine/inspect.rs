//! The inside of modules and machines, for Ouro's own compiler, analyses and tests.
//!
//! The `ouro` crate does not pass this on, and it may change in any release.

pub use crate::error::{Place, error};
pub use crate::memory::{Ref, View};
pub use crate::threaded::Dispatch;

use super::{Machine, Phase};
use crate::link::Linking;
use crate::{Error, Module, Printed, Status, Value};
use dashu_int::IBig;
use ouro_bytecode::room::{self};
use ouro_bytecode::{Instruction, Verified};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A module of a verified program, on the fastest dispatcher.
pub fn module(verified: Verified) -> Module {
    Module::from_verified(room::shared(verified), Linking::FASTEST)
}

/// The same program on another dispatcher.
pub fn with_dispatch(module: &Module, dispatch: Dispatch) -> Module {
    Module::from_verified(module.verified().clone(), Linking { dispatch, ..Linking::FASTEST })
}

/// The same program, with threaded code for at most so many instructions.
pub fn partly_threaded(module: &Module, threaded_instructions: u32) -> Module {
    Module::from_verified(
        module.verified().clone(),
        Linking { threaded_instructions, ..Linking::FASTEST },
    )
}

/// A module's program.
pub fn verified(module: &Module) -> &Verified {
    module.verified()
}

/// Makes every allocation collect.
pub fn collect_always(machine: &mut Machine) {
    collect_eagerly(machine, usize::MAX);
}

/// Makes every allocation collect, until the collector has worked on so many `words`. Without such
/// a bound, the time is quadratic in the live values.
pub fn collect_eagerly(machine: &mut Machine, words: usize) {
    machine.heap.stress_words = words;
    machine.heap.young_limit = machine.heap.young;
}

/// Makes `flag` the one that the machine's interrupters set from now on, so that a signal handler
/// that only sets flags can pause it. The machine clears the flag when it pauses.
pub fn set_interrupt_flag(machine: &mut Machine, flag: Arc<AtomicBool>) {
    machine.interrupt = flag;
}

/// The position that the machine stands at, and its instruction.
#[inline]
pub fn next_instruction(machine: &Machine) -> (u32, Instruction) {
    (machine.at.pc, machine.instruction())
}

/// Sets the fuel for [`advance`].
#[inline]
pub fn set_fuel(machine: &mut Machine, fuel: u64) {
    machine.fuel = fuel;
}

/// Runs one instruction without threaded code, and shows `trace` each entry that it makes. Gives
/// what [`Machine::run`] would, if it would stop here.
#[inline]
pub fn advance(machine: &mut Machine, mut trace: impl FnMut(u64)) -> Option<Status> {
    machine.drive(|machine| {
        machine.arrive(&mut trace);
        machine.poll()?;
        machine.execute(&mut trace)
    })
}

/// As [`Machine::run`], but gives nothing when it comes to a choice, which [`choose`] then makes.
pub fn run_to_choice(machine: &mut Machine, fuel: u64) -> Option<Status> {
    // Threaded code leaves seeded choices to the stepper.
    let choice = std::mem::replace(&mut machine.settings.choice, crate::Choice::Seeded(0));
    machine.fuel = fuel;
    let status = machine.run_until(|instruction| matches!(instruction, Instruction::Choose { .. }));
    machine.settings.choice = choice;
    status
}

/// Takes one side of the choice that the machine stands at, if it stands at one.
pub fn choose(machine: &mut Machine, right: bool) {
    if let (Phase::Running, Instruction::Choose { target }) =
        (machine.at.phase, machine.instruction())
    {
        machine.branch(right, target);
    }
}

/// Whether the next choice goes right, as a machine decides it.
pub fn draw(choice: &mut crate::Choice) -> bool {
    choice.draw()
}

/// The most words that the machine allocates between two collections.
pub fn nursery_words(machine: &Machine) -> usize {
    machine.heap.young_limit
}

/// A number that is the same throughout one activation, tail calls included, and higher for those
/// that it calls.
#[inline]
pub fn level(machine: &Machine) -> usize {
    machine.at.frame
}

/// The size that the running function's sizes count from; for an `.alloc` program, the heap's.
#[inline]
pub fn base(machine: &Machine) -> i64 {
    machine.at.base
}

/// The size at which `grow` crashes, if there is one.
pub fn size_limit(machine: &Machine) -> Option<i64> {
    Some(machine.settings.size_limit).filter(|&limit| limit < i64::MAX)
}

/// An activation of a function.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'m> {
    machine: &'m Machine,
    /// Its [`level`].
    pub level: usize,
    /// The instruction that it stands at, or the call that it waits in.
    pub pc: u32,
}

impl<'m> Frame<'m> {
    /// Visits the values that it still uses, in the order of their registers. Two frames at the
    /// same position, both running or both waiting, have equally many.
    #[inline]
    pub fn values(&self, mut visit: impl FnMut(Ref<'m>)) {
        let machine = self.machine;
        let visit = |register: u32| {
            visit(machine.live(machine.stack.words()[self.level + register as usize]))
        };
        if self.level == machine.at.frame {
            machine.linked.arriving(self.pc, visit);
        } else {
            machine.linked.waiting(self.pc, visit);
        }
    }
}

/// The frames, the running one first. There are none once the run is over.
pub fn frames(machine: &Machine) -> impl Iterator<Item = Frame<'_>> + Clone {
    let running = machine.ending().is_none().then_some((machine.at.frame, machine.at.pc));
    let all = running.into_iter().chain(machine.stack.callers(&machine.linked, machine.at.frame));
    all.map(move |(level, pc)| Frame { machine, level, pc })
}

/// Adds to `kept` the values that the running frame still uses, as a host's values in the order of
/// [`Frame::values`]. Tells whether there was room for all of them.
pub fn hold_frame(machine: &mut Machine, kept: &mut Vec<Value>) -> bool {
    let Machine { linked, stack, handles, at, .. } = machine;
    let mut complete = true;
    linked.arriving(at.pc, |register| {
        match handles.hold(stack.words()[at.frame + register as usize]) {
            Ok(value) => kept.push(value),
            Err(_) => complete = false,
        }
    });
    complete
}

/// The result, or the output that the machine has just stopped on.
pub fn last(machine: &Machine) -> Ref<'_> {
    machine.live(machine.last)
}

/// The values of the variables that the program names, in its order.
pub fn store(machine: &Machine) -> impl Iterator<Item = Ref<'_>> {
    machine.store_values()
}

/// A host's value.
pub fn held(machine: &Machine, value: Value) -> Result<Ref<'_>, Error> {
    machine.held(value)
}

/// An integer as a host's value.
pub fn integer(machine: &mut Machine, integer: &IBig) -> Result<Value, Error> {
    machine.hold_integer(integer)
}

/// A value as text, cut short after `limit` bytes, or at once if the system has no room for it.
pub fn print(value: Ref, limit: usize) -> Printed {
    print_until(value, limit, || false)
        .unwrap_or_else(|_| Printed { text: "…".into(), cut: true })
}

/// As [`print()`], but asks `gives_up` before each big integer whether to cut the text there.
///
/// # Errors
///
/// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for the text.
pub fn print_until(
    value: Ref,
    limit: usize,
    gives_up: impl FnMut() -> bool,
) -> Result<Printed, crate::Error> {
    Ok(super::print::print(value, limit, gives_up)?)
}

/// Whether the bytes start as a snapshot does.
pub fn is_snapshot(bytes: &[u8]) -> bool {
    bytes.starts_with(&super::snapshot::SNAPSHOT.magic)
}
