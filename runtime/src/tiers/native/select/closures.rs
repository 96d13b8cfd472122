//! Selecting applications of closures, whole and partial.

use super::calls::Arguments;
use super::registers::word_of;
use super::selector::{Lead, Selector};
use crate::code::{EntryPoints, FunctionId, Pc, Register, Saturation, applied};
use crate::memory::{ClosureInfo, DESCRIPTOR_BYTES, Partial, tag};
use crate::tiers::native::context::{HEAP_END, left_by};
use crate::tiers::native::frame::slot;
use crate::tiers::native::lir::{Address, Label, Op, Reg, Shift, Test};
use crate::tiers::native::x64::leave_address;
use ouro_bytecode::{Arg, Comparison};
use std::mem::offset_of;

const TEMP: Reg = Reg::TEMP;
const PARTIAL_BYTES: i64 = size_of::<Partial>() as i64;
/// The stepper unpacks the partial closures of functions with more parameters, and of exported
/// ones, of which a compiler makes no closures.
const MOST_UNPACKED: u32 = 32;

/// A field of the descriptor that `header` names.
fn info(header: Reg, offset: usize) -> Address {
    header.at(offset as i32 - DESCRIPTOR_BYTES as i32)
}

/// A field of the partial closure in `closure`.
fn partial(closure: Reg, offset: usize) -> Address {
    closure.at(offset as i32 - tag::CLOSURE as i32)
}

fn load_header(closure: Reg) -> Op {
    Op::copy(TEMP, word_of(closure, tag::CLOSURE, 0))
}

/// Replaces the header in `TEMP` with the address of its entry points.
fn load_entry_points() -> Op {
    Op::copy(TEMP, info(TEMP, offset_of!(ClosureInfo, entry_points)))
}

impl Selector<'_> {
    fn load_closure(&mut self, function: Arg) -> Reg {
        let value = self.load(function);
        let target = self.exit();
        self.emit(Op::BranchTag { value, tag: tag::CLOSURE, when: false, target });
        value
    }

    /// A closure and its arguments, with those that are captures loaded.
    fn closure_arguments(&mut self, closure: Reg, given: &[Arg]) -> Arguments {
        let mut arguments = [None; _];
        arguments[0] = Some(closure.into());
        for (place, &arg) in arguments[1..].iter_mut().zip(given) {
            *place = Some(if let Arg::Capture(_) = arg {
                self.load(arg).into()
            } else {
                self.source(arg)
            });
        }
        arguments
    }

    /// Makes `f a b` or `f a b c` one call if `f` takes just that many arguments.
    pub(super) fn select_application(&mut self) -> Option<Pc> {
        let Some(run) = Saturation::at(self.program, &self.layout.flow, self.pc) else {
            return self.select_single_application();
        };
        let (closure, one_by_one) = (self.load_closure(run.function), self.label());
        let arity = Op::BranchHalf {
            at: info(TEMP, offset_of!(ClosureInfo, arity)),
            value: 1 + run.later().count() as u32,
            when: false,
            target: one_by_one,
        };
        self.emit_all([load_header(closure), arity]);
        self.add_edge(one_by_one, self.pc, self.frame, Lead::Application);
        self.will_join(run.last + 1);

        // Only scratch registers are written, so a side exit on the way spoils nothing.
        let mut given = [run.first; Saturation::MOST_ARGUMENTS];
        let scratch = (self.code.verified.frame(self.plan.function.0)..).map(Register);
        for ((place, argument), scratch) in given[1..].iter_mut().zip(run.later()).zip(scratch) {
            *place = argument.computed_in(scratch).map_or(argument.value, |computation| {
                self.pinned = 0;
                self.select_plain(computation);
                scratch.arg()
            });
        }
        self.pinned = 0;
        let closure = self.load(run.function);
        let arguments = self.closure_arguments(closure, &given[..=run.later().count()]);
        self.emit_all([load_header(closure), load_entry_points()]);
        let jump = self.load_code_address(offset_of!(EntryPoints, full));
        let mut debt = self.frame.debt;
        let next = self.transfer(run.last, run.pay(self.program, &mut debt), arguments, jump);
        self.frame.debt = debt;
        next
    }

    pub(super) fn select_single_application(&mut self) -> Option<Pc> {
        let instruction = self.pc.instruction(self.program);
        let (function, argument) = applied(instruction).expect("it is an application");
        let closure = self.load_closure(function);
        let arguments = self.closure_arguments(closure, &[argument]);
        let (found, full) = (self.label(), self.exit());
        let not_ready = self.slow_path([
            Op::add(TEMP, Reg::HEAP, PARTIAL_BYTES),
            Op::Branch { left: TEMP, test: Test::Above, right: HEAP_END.into(), target: full },
            Op::LoadLabel { dst: TEMP, label: self.apply_any },
            Op::Jump(found),
        ]);
        self.emit_all([
            load_header(closure),
            load_entry_points(),
            Op::copy(TEMP, TEMP.at(offset_of!(EntryPoints, ready) as i32)),
            Op::branch(TEMP, Comparison::Equal, 0, not_ready),
            Op::Label(found),
        ]);
        let mut debt = self.frame.debt;
        let payment = debt.pay_for_call(instruction.call().map_or(0, |frame| frame.held));
        let next = self.transfer(self.pc, payment, arguments, Op::JumpTo(TEMP.into()));
        self.frame.debt = debt;
        next
    }

    /// The code that gives a function the arguments of its partial closure, and falls into it.
    pub(super) fn select_unpacking(&mut self, function: FunctionId) -> Option<Label> {
        let parameters = function.of(self.program).parameters;
        if !(3..=MOST_UNPACKED).contains(&parameters)
            || function == FunctionId::MAIN
            || function.of(self.program).exported
        {
            return None;
        }
        let place = |parameter: u32, src| match parameter {
            ..Reg::PARAMETERS => Op::Move { dst: Reg(parameter as u8), src },
            _ => Op::Store { to: slot(Register(parameter)), src },
        };
        let (label, closure) = (self.label(), Reg(0));
        self.emit_all([Op::Label(label), place(parameters - 1, Reg(1).into())]);
        for parameter in (1..parameters - 1).rev() {
            self.emit(place(parameter, partial(closure, offset_of!(Partial, argument)).into()));
            self.emit(Op::copy(closure, partial(closure, offset_of!(Partial, applied))));
        }
        Some(label)
    }

    /// The code that finishes any application whose closure is not known to be ready.
    pub(super) fn select_apply_any(&mut self) {
        let [closure, argument, header, missing, unused] = [0, 1, 2, 3, 4].map(Reg);
        let [counted, extend, kept, interpreted] = std::array::from_fn(|_| self.label());
        let new = |offset: usize| Reg::HEAP.at(offset as i32);
        self.emit_all([
            Op::Label(self.apply_any),
            Op::copy(header, word_of(closure, tag::CLOSURE, 0)),
            Op::LoadHalf { dst: missing, from: info(header, offset_of!(ClosureInfo, arity)) },
            Op::branch(missing, Comparison::NotEqual, 0, counted),
            Op::copy(missing, partial(closure, offset_of!(Partial, missing))),
            Op::Shift { op: Shift::Right, dst: missing, value: missing, by: 1 },
            Op::Label(counted),
            Op::branch(missing, Comparison::NotEqual, 1, extend),
            Op::copy(TEMP, info(header, offset_of!(ClosureInfo, entry_points))),
            Op::copy(TEMP, TEMP.at(offset_of!(EntryPoints, full) as i32)),
            Op::branch(TEMP, Comparison::Equal, 0, interpreted),
            Op::JumpTo(TEMP.into()),
            Op::Label(interpreted),
            Op::copy(TEMP, left_by::APPLICATION as i64),
            Op::JumpTo((leave_address() as i64).into()),
            // This builds what `Partial::new` does.
            Op::Label(extend),
            Op::copy(unused, info(header, offset_of!(ClosureInfo, unused))),
            Op::BranchBitClear { bits: unused, index: missing, target: kept },
            Op::copy(argument, 0),
            Op::Label(kept),
            Op::copy(header, info(header, offset_of!(ClosureInfo, header))),
            Op::add(header, header, -(DESCRIPTOR_BYTES as i64)),
            Op::store(new(offset_of!(Partial, header)), header),
            Op::add(missing, missing, -1),
            Op::Shift { op: Shift::Left, dst: missing, value: missing, by: 1 },
            Op::store(new(offset_of!(Partial, missing)), missing),
            Op::store(new(offset_of!(Partial, applied)), closure),
            Op::store(new(offset_of!(Partial, argument)), argument),
            Op::add(Reg::RESULT, Reg::HEAP, tag::CLOSURE as i64),
            Op::add(Reg::HEAP, Reg::HEAP, PARTIAL_BYTES),
        ]);
        // In the model this is a call of a function whose body is the next function.
        self.record(1);
        self.emit_return();
    }
}
