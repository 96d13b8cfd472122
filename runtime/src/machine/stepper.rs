//! Runs one instruction exactly. This is where the instructions get their meaning; threaded code
//! is a shortcut through their common cases.
//!
//! An instruction that pauses the machine has changed nothing, and runs again from its start.

use super::Machine;
use super::integers::Arithmetic;
use crate::memory::{Ref, View, Word, tag};
use crate::{Crash, Status};
use ouro_bytecode::{Arg, Comparison, Instruction, List};
use std::iter;

impl Machine {
    #[inline(always)]
    pub(super) fn register(&self, register: u32) -> Word {
        self.stack.words()[self.at.frame + register as usize]
    }

    #[inline(always)]
    pub(super) fn set_register(&mut self, register: u32, value: Word) {
        self.stack.words_mut()[self.at.frame + register as usize] = value;
    }

    /// A word that is in use, which every collection has therefore kept valid.
    #[inline(always)]
    pub(super) fn live(&self, word: Word) -> Ref<'_> {
        #[cfg(feature = "checked")]
        assert!(self.holds(word), "a stale value was read");
        // SAFETY: callers pass only roots and what they lead to, and collecting needs `&mut self`.
        unsafe { Ref::new(word) }
    }

    /// An argument of the instruction that the machine stands at.
    #[inline(always)]
    pub(super) fn read(&self, arg: Arg) -> Ref<'_> {
        match arg {
            Arg::Register(register) => self.live(self.register(register)),
            Arg::Capture(index) => self.live(self.register(0)).children()[index as usize],
            Arg::Function(function) => self.live(self.linked.code.closure(function)),
            _ => self.live(self.linked.code.constant(arg).unwrap_or(Word::ZERO)),
        }
    }

    #[inline(always)]
    pub(super) fn go_to(&mut self, pc: u32) {
        self.at.pc = pc;
        self.at.arrived = false;
    }

    /// Writes an instruction's result and goes on to the next one.
    #[inline(always)]
    pub(super) fn produce(&mut self, dst: u32, value: Word) {
        self.set_register(dst, value);
        self.go_to(self.at.pc + 1);
    }

    /// Makes a trace entry of this size above the base.
    #[inline(always)]
    pub(super) fn record(&mut self, above_base: u32, trace: &mut impl FnMut(u64)) {
        let size = self.at.base + i64::from(above_base);
        self.at.peak = self.at.peak.max(size);
        trace(size.max(0) as u64);
    }

    /// Makes the trace entries that come before the instruction, once.
    #[inline(always)]
    pub(super) fn arrive(&mut self, mut trace: impl FnMut(u64)) {
        if !std::mem::replace(&mut self.at.arrived, true) {
            for entry in self.linked.program().notes[self.at.pc as usize].entries.range() {
                self.record(self.linked.program().entries[entry], &mut trace);
            }
        }
    }

    #[inline(always)]
    pub(super) fn check_fuel(&self) -> Result<(), Status> {
        if self.fuel == 0 { Err(Status::OutOfFuel) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn take_step(&mut self) {
        self.fuel -= 1;
        self.at.steps = self.at.steps.wrapping_add(1);
    }

    #[inline(always)]
    pub(super) fn instruction(&self) -> Instruction {
        self.linked.program().code[self.at.pc as usize]
    }

    /// Runs the instruction that the machine has arrived at.
    #[inline]
    pub(super) fn execute(&mut self, mut trace: impl FnMut(u64)) -> Result<(), Status> {
        use Instruction as I;
        let (instruction, next) = (self.instruction(), self.at.pc + 1);
        match instruction {
            I::Nop | I::Loop { .. } => self.go_to(next),
            I::Move { dst, value } => self.produce(dst, self.read(value).word()),
            I::Add { dst, left, right } => self.compute(dst, left, Arithmetic::Add, right)?,
            I::Subtract { dst, left, right } => {
                self.compute(dst, left, Arithmetic::Subtract, right)?
            }
            I::Multiply { dst, left, right } => {
                self.compute(dst, left, Arithmetic::Multiply, right)?
            }
            I::Divide { dst, left, right } => self.compute(dst, left, Arithmetic::Divide, right)?,
            I::Modulo { dst, left, right } => self.compute(dst, left, Arithmetic::Modulo, right)?,
            I::Pair { dst, left, right } => self.make_cell(dst, tag::PAIR, [left, right])?,
            I::Cons { dst, left, right } => {
                self.list_of(right)?;
                self.make_cell(dst, tag::LIST, [left, right])?;
            }
            I::First { dst, value } => self.produce(dst, self.pair_of(value)?[0].word()),
            I::Second { dst, value } => self.produce(dst, self.pair_of(value)?[1].word()),
            I::Head { dst, value } => {
                self.produce(dst, self.list_of(value)?.ok_or(Crash::EmptyList)?[0].word())
            }
            I::Tail { dst, value } => {
                self.produce(dst, self.list_of(value)?.ok_or(Crash::EmptyList)?[1].word())
            }
            I::Closure { dst, function, captures } => self.make_closure(dst, function, captures)?,

            I::Jump { target } => self.go_to(target),
            I::Branch { left, test, right, target } => {
                let holds = self.compare(left, test, right)?;
                self.branch(holds, target)
            }
            I::BranchBool { value, when, target } => match self.read(value).view() {
                View::Bool(truth) => self.branch(truth == when, target),
                _ => return Err(Crash::Type.into()),
            },
            I::BranchNull { value, when, target } => {
                self.branch(self.list_of(value)?.is_none() == when, target)
            }
            I::Choose { target } => {
                let right = self.settings.choice.draw();
                self.branch(right, target);
            }
            I::Step | I::Repeat { .. } => {
                self.check_fuel()?;
                self.take_step();
                self.go_to(instruction.target().unwrap_or(next));
            }

            I::Call { function, .. } | I::TailCall { function } => {
                self.call_function(instruction, function)?
            }
            I::Apply { function, argument, .. } | I::TailApply { function, argument } => {
                self.apply_closure(instruction, [function, argument], &mut trace)?;
            }
            I::Return { value } => {
                let program = self.linked.program();
                let in_entry = self.at.pc < program.functions[0].code.length;
                let size = if in_entry { program.notes[self.at.pc as usize].size } else { 1 };
                self.return_value(self.read(value).word(), size)?;
            }

            I::Input { dst } => self.take_input(dst)?,
            I::Output { value } => {
                self.last = self.read(value).word();
                self.go_to(next);
                return Err(Status::Output);
            }
            I::Host { .. } => return Err(Status::NeedsHost),
            I::Require { value } if self.read(value).word() == Word::UNSET => {
                return Err(Crash::Uninitialised.into());
            }
            I::Require { .. } => self.go_to(next),
            I::Grow if self.at.base >= self.settings.size_limit => {
                return Err(Crash::HeapFull.into());
            }
            I::Grow | I::Shrink => {
                self.at.base +=
                    if instruction == I::Grow { 1 } else { -i64::from(self.at.base > 0) };
                self.at.peak = self.at.peak.max(self.at.base);
                self.go_to(next);
            }
            I::Size { dst } => {
                let size = self.make_integer(&self.at.base.into())?;
                self.produce(dst, size);
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn branch(&mut self, taken: bool, target: u32) {
        self.go_to(if taken { target } else { self.at.pc + 1 });
    }

    fn pair_of(&self, arg: Arg) -> Result<&[Ref<'_>; 2], Crash> {
        match self.read(arg).view() {
            View::Pair(parts) => Ok(parts),
            _ => Err(Crash::Type),
        }
    }

    /// A list's head and tail, unless it is empty.
    fn list_of(&self, arg: Arg) -> Result<Option<&[Ref<'_>; 2]>, Crash> {
        match self.read(arg).view() {
            View::Cons(parts) => Ok(Some(parts)),
            View::Nil => Ok(None),
            _ => Err(Crash::Type),
        }
    }

    #[inline]
    fn compare(&mut self, left: Arg, test: Comparison, right: Arg) -> Result<bool, Status> {
        let operands = [left, right];
        let (left, right) = (self.read(left), self.read(right));
        Ok(match (left.word().as_small(), right.word().as_small(), test) {
            (Some(left), Some(right), _) => test.holds(left.cmp(&right)),
            (.., Comparison::Equal) => self.equal(operands)?,
            (.., Comparison::NotEqual) => !self.equal(operands)?,
            _ => test.holds(super::integers::order(left, right).ok_or(Crash::Type)?),
        })
    }

    fn make_cell(&mut self, dst: u32, tag: u64, parts: [Arg; 2]) -> Result<(), Status> {
        self.make_room(2)?;
        let parts = parts.map(|part| self.read(part).word());
        let cell = self.heap.allocate(tag, &parts, iter::empty());
        self.produce(dst, cell);
        Ok(())
    }

    fn make_closure(&mut self, dst: u32, function: u32, captures: List) -> Result<(), Status> {
        self.make_room(1 + captures.length as usize)?;
        let captures = &self.linked.program().arguments[captures.range()];
        let captures: Vec<Word> = captures.iter().map(|&arg| self.read(arg).word()).collect();
        let header = self.linked.code.header(function);
        let closure = self.heap.allocate(tag::CLOSURE, &[header], captures.into_iter());
        self.produce(dst, closure);
        Ok(())
    }

    fn take_input(&mut self, dst: u32) -> Result<(), Status> {
        let input = self.inputs.pop_front().ok_or(Status::NeedsInput)?;
        match self.make_integer(&input) {
            Ok(word) => self.produce(dst, word),
            Err(refusal) => {
                self.inputs.push_front(input);
                return Err(refusal.into());
            }
        }
        Ok(())
    }
}
