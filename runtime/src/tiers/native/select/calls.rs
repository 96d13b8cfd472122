//! Selecting calls of known functions, and returns.
//!
//! The first parameters travel in general registers. A call's return address names a copy of its
//! descriptor that belongs to this very code, so a return comes back to all that was known.

use super::selector::{Lead, Selector};
use crate::code::{FunctionId, Payment, Pc, Register};
use crate::memory::{CallSite, DESCRIPTOR_BYTES, WORD};
use crate::tiers::native::context::{LAST_FRAME, RESERVE};
use crate::tiers::native::facts::Fact;
use crate::tiers::native::frame::{bit, slot};
use crate::tiers::native::lir::{Op, Reg, Source, Test};
use crate::tiers::native::plan::{BaseCase, opening};
use ouro_bytecode::{Arg, CallFrame, Comparison, Instruction, Operand};
use ouro_fallible::{TryGrow, TryPush};

/// In a function up to this long, the code after a base case is a copy of its own.
const LONGEST_COPIED_AFTER_BASE_CASE: u32 = 48;
const RETURN_ALIGNMENT: u8 = 16;

pub(super) type Arguments = [Option<Source>; Reg::GENERAL as usize];

/// A callee's instruction as its caller would run it, with the result going to the call's register.
fn in_caller(mut instruction: Instruction, call: CallFrame) -> Instruction {
    instruction.operands(|operand| match operand {
        Operand::In(Arg::Register(register)) => *register += call.window + 1,
        Operand::Out(dst) => *dst = call.dst,
        _ => {}
    });
    instruction
}

impl Selector<'_> {
    pub(super) fn select_call(&mut self, call: Instruction, function: FunctionId) -> Option<Pc> {
        if let Some((frame, case)) = call.call().zip(BaseCase::of(self.program, function)) {
            if self.frame.debt.steps >= RESERVE {
                self.settle();
            }
            let label = self.label();
            match self.jump_if(in_caller(case.test.0, frame), case.test.1, label) {
                Ok(state) => {
                    self.add_edge(label, self.pc, state, Lead::BaseCase(case));
                    if self.length() > LONGEST_COPIED_AFTER_BASE_CASE {
                        self.will_join(self.pc + 1);
                    }
                }
                Err(true) => return self.select_base_case(case),
                Err(false) => {}
            }
            self.pinned = 0;
        }

        let (passed, callee) = (self.program.passed_registers(call), self.in_batch(function));
        if function.of(self.program).captures > 0 {
            self.ensure(
                Arg::Register(passed.start),
                Fact::Closure(self.code.space.header(function)),
            );
        }
        let live = self.code.liveness.mask(function.start(self.program).0);
        let (mut arguments, mut is_checked) = ([None; _], true);
        for parameter in (0..Reg::PARAMETERS.min(passed.len() as u32))
            .map(Register)
            .filter(|&parameter| live & bit(parameter) != 0)
        {
            let value = self.frame.get(Register(passed.start + parameter.0));
            arguments[parameter.index()] = Some(value.source());
            is_checked &= callee.is_some_and(|(plan, _)| {
                value.fact.implies(plan.expected_parameters().of(parameter))
            });
        }
        self.store_where(|value| {
            passed.contains(&value.register.0) && value.register.0 - passed.start >= Reg::PARAMETERS
        });
        let jump = match callee {
            Some((_, starts)) => {
                Op::Jump(if is_checked { starts.checked } else { starts.unchecked })
            }
            None => {
                let start =
                    self.code.space.entry_points(function).whole.full.as_ptr().expose_provenance();
                self.emit(Op::copy(Reg::TEMP, start as i64));
                self.load_code_address(0)
            }
        };

        let (held, mut debt) = (call.call().map_or(0, |frame| frame.held), self.frame.debt);
        let mut payment = debt.pay_for_call(held);
        // The callee counts its first size whatever happens, so a lower one needs no check.
        if let Some((_, first_size)) =
            opening(self.program, function).filter(|opening| opening.1 > 0)
        {
            payment.high = if payment.high <= held + first_size { 0 } else { payment.high };
        }
        let next = self.transfer(self.pc, payment, arguments, jump);
        self.frame.debt = debt;
        next
    }

    /// Loads an entry point from beyond `TEMP`, and gives the jump to it. A function that has no
    /// native code takes a side exit.
    pub(super) fn load_code_address(&mut self, offset: usize) -> Op {
        let exit = self.exit();
        self.emit_all([
            Op::copy(Reg::TEMP, Reg::TEMP.at(offset as i32)),
            Op::branch(Reg::TEMP, Comparison::Equal, 0, exit),
        ]);
        Op::JumpTo(Reg::TEMP.into())
    }

    pub(super) fn will_join(&mut self, pc: Pc) {
        self.layout.joins.try_grow(1).entry(pc).or_default();
    }

    /// Runs the rest of the callee's base case in place of the current call, whose test has passed.
    pub(super) fn select_base_case(&mut self, case: BaseCase) -> Option<Pc> {
        let call = self.pc.instruction(self.program);
        let frame = call.call()?;
        if let Some((check, taken)) = case.check {
            let crashes = self.label();
            match self.jump_if(in_caller(check, frame), !taken, crashes) {
                Ok(state) => {
                    let passing = std::mem::replace(&mut self.frame, state);
                    let exit = self.exit();
                    self.slow_path_at(crashes, [Op::Jump(exit)]);
                    self.frame = passing;
                }
                Err(true) => self.take_exit(),
                Err(false) => {}
            }
        }
        self.pinned = 0;
        self.note_dying(call, self.pc + 1);
        self.select_plain(in_caller(case.result, frame));
        self.frame.debt.steps += 1;
        self.frame.debt.reach(frame.held + case.highest);
        Some(self.pc + 1)
    }

    /// Pays for a call and makes it, as the instruction at `last` would: in a new frame, or as a
    /// tail call. It leaves `TEMP` to `jump`, and the debt afterwards to its caller.
    pub(super) fn transfer(
        &mut self,
        last: Pc,
        payment: Payment,
        arguments: Arguments,
        jump: Op,
    ) -> Option<Pc> {
        let call = last.instruction(self.program).call();
        if call.is_some() && !self.frame.has_room_to_call {
            let target = self.exit();
            self.emit(Op::Branch {
                left: Reg::FRAME,
                test: Test::Above,
                right: LAST_FRAME.into(),
                target,
            });
        }
        self.pay(payment);
        let Some(CallFrame { dst, window, .. }) = call else {
            self.move_together(arguments);
            self.emit(jump);
            return None;
        };
        let address = self.code.space.return_address(last);
        // SAFETY: the code space made this return address, and outlives the selection.
        let site = *unsafe { CallSite::named_by(address) };
        let waits = |register: Register| {
            register.0 < window && (site.stack_map & bit(register) != 0 || bit(register) == 0)
        };
        self.store_where(|value| waits(value.register));
        self.move_together(arguments);

        let (descriptor, resume) = (self.label(), self.label());
        self.out.data.try_extend([Op::Align(WORD as u8), Op::LabelWord(resume)]);
        self.out.data.try_extend(site.words().into_iter().skip(1).map(Op::Word));
        self.out.data.try_push(Op::Label(descriptor));
        self.out.data.try_extend(self.threaded.resumption(address).map(Op::Word));
        let shift = |sign: i64| {
            [
                Op::add(Reg::FRAME, Reg::FRAME, sign * site.frame_bytes as i64),
                Op::add(Reg::HEADROOM, Reg::HEADROOM, -sign * site.held),
            ]
        };
        self.emit(Op::StoreLabel { to: slot(Register(window)), label: descriptor });
        self.emit_all(
            shift(1)
                .into_iter()
                .chain([jump, Op::Align(RETURN_ALIGNMENT), Op::Label(resume)])
                .chain(shift(-1)),
        );

        // The host may set the store while the call waits.
        let store = if last.is_in_main(self.program) { self.program.store.len() } else { 0 };
        self.frame.retain(|value| {
            waits(value.register) && value.fact != Fact::Unknown && value.register.index() >= store
        });
        self.frame.values_mut().iter_mut().for_each(|value| value.held = None);
        self.frame.has_room_to_call = true;
        self.define(Register(dst), Some(Reg::RESULT), Fact::Unknown);
        Some(last + 1)
    }

    pub(super) fn select_return(&mut self, value: Arg) {
        self.settle();
        let src = self.source(value);
        self.emit(Op::Move { dst: Reg::RESULT, src });
        self.emit_return();
    }

    pub(super) fn emit_return(&mut self) {
        let resume =
            Reg::TEMP.at(std::mem::offset_of!(CallSite, native) as i32 - DESCRIPTOR_BYTES as i32);
        self.emit_all([
            Op::copy(Reg::TEMP, Reg::FRAME.at(-(WORD as i32))),
            Op::JumpTo(resume.into()),
        ]);
    }
}
