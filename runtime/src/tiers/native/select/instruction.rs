//! Selecting an instruction, by its kind.

use super::selector::Selector;
use crate::code::{FunctionId, Pc, Register, Switch};
use crate::memory::{Word, tag};
use crate::tiers::leaf::{Arithmetic, StringOperation};
use crate::tiers::native::context::{PEAK, RESERVE, SIZE_LIMIT};
use crate::tiers::native::facts::Fact;
use crate::tiers::native::frame::{FrameState, bit};
use crate::tiers::native::lir::{Mark, Op, Reg, Signed};
use ouro_bytecode::{Arg, Comparison, Control, Instruction};

impl Selector<'_> {
    /// Selects the current instruction, and tells where the path goes on.
    pub(super) fn select_instruction(&mut self) -> Option<Pc> {
        let (pc, instruction) = (self.pc, self.pc.instruction(self.program));
        self.emit(Op::Mark(Mark::Instruction(pc)));
        self.frame.debt.reach(self.layout.flow.highest_entry(pc));
        if !is_left_to_stepper(instruction) {
            self.allow_entry();
        }
        if self.frame.debt.is_due_before(instruction, RESERVE) {
            self.settle();
        }
        let switch = Switch::at(self.program, &self.layout.flow, pc);
        let needs_poll = |pc| self.layout.flow.needs_poll(pc);
        if switch.map_or(needs_poll(pc), |switch| switch.positions().any(needs_poll)) {
            let poll = self.poll();
            self.emit(poll);
        }
        if let Some(switch) = switch {
            return Some(self.select_switch(switch));
        }
        match instruction.control() {
            Control::Next => {
                self.note_dying(instruction, pc + 1);
                self.select_modular_product().or_else(|| self.select_mask_test()).or_else(|| {
                    self.select_plain(instruction);
                    Some(pc + 1)
                })
            }
            Control::Step | Control::Repeat | Control::Jump => {
                self.frame.debt.steps += u32::from(instruction.takes_step());
                Some(instruction.target().map_or(pc + 1, Pc))
            }
            Control::Branch => self
                .select_conditional_move(instruction)
                .or_else(|| self.select_countdown_test())
                .or_else(|| Some(self.select_branch(instruction))),
            Control::Call | Control::TailCall => match instruction {
                Instruction::Call { function, .. } | Instruction::TailCall { function } => {
                    self.select_call(instruction, FunctionId(function))
                }
                _ => self.select_application(),
            },
            Control::Return | Control::Crash => {
                match instruction {
                    // Function 0 may end with more than its result on the model's stack.
                    Instruction::Return { value } if !pc.is_in_main(self.program) => {
                        self.select_return(value)
                    }
                    _ => self.take_exit(),
                }
                None
            }
        }
    }

    /// Notes the values that `instruction`, which `next` follows, is the last to need.
    pub(super) fn note_dying(&mut self, instruction: Instruction, next: Pc) {
        self.dying = !self.code.liveness.mask(next.0)
            | instruction.written().map_or(0, |dst| bit(Register(dst)));
    }

    /// Selects an instruction that goes on to the next one without a step.
    pub(super) fn select_plain(&mut self, instruction: Instruction) {
        use {Instruction as I, StringOperation as S};
        match instruction {
            I::Nop | I::Loop { .. } => {}
            I::Move { dst, value } => self.select_move(dst, value),
            I::Add { dst, left, right } => {
                self.select_arithmetic(dst, left, Arithmetic::Add, right)
            }
            I::Subtract { dst, left, right } => {
                self.select_arithmetic(dst, left, Arithmetic::Subtract, right)
            }
            I::Multiply { dst, left, right } => {
                self.select_arithmetic(dst, left, Arithmetic::Multiply, right)
            }
            I::Divide { dst, left, right } => {
                self.select_arithmetic(dst, left, Arithmetic::Divide, right)
            }
            I::Modulo { dst, left, right } => {
                self.select_arithmetic(dst, left, Arithmetic::Modulo, right)
            }
            I::Pair { dst, left, right } => self.select_object(dst, Fact::Pair, &[left, right]),
            I::Cons { dst, left, right } => {
                self.ensure(right, Fact::List);
                self.select_object(dst, Fact::Cons, &[left, right]);
            }
            I::Closure { dst, function, captures } => {
                let fact = Fact::Closure(self.code.space.header(FunctionId(function)));
                self.select_object(dst, fact, &self.program.arguments[captures.range()]);
            }
            I::Construct { dst, constructor, fields } => {
                self.select_object(
                    dst,
                    self.made_by(constructor),
                    &self.program.arguments[fields.range()],
                );
            }
            I::First { dst, value } => {
                self.select_field(dst, value, Fact::Pair, (tag::PAIR, 0), Fact::Unknown)
            }
            I::Second { dst, value } => {
                self.select_field(dst, value, Fact::Pair, (tag::PAIR, 1), Fact::Unknown)
            }
            I::Head { dst, value } => {
                self.select_field(dst, value, Fact::Cons, (tag::LIST, 0), Fact::Unknown)
            }
            I::Tail { dst, value } => {
                self.select_field(dst, value, Fact::Cons, (tag::LIST, 1), Fact::List)
            }
            I::Field { dst, value, constructor, index } => {
                self.select_field(
                    dst,
                    value,
                    self.made_by(constructor),
                    (tag::OBJECT, 1 + index),
                    Fact::Unknown,
                );
            }
            I::Append { dst, left, right } => self.select_string(dst, S::Append, [left, right]),
            I::Order { dst, left, right } => self.select_string(dst, S::Order, [left, right]),
            I::Concat { dst, value } => self.select_string(dst, S::Concat, [value; 2]),
            I::Show { dst, value } => self.select_string(dst, S::Show, [value; 2]),
            I::Explode { dst, value } => self.select_string(dst, S::Explode, [value; 2]),
            I::Implode { dst, value } => self.select_string(dst, S::Implode, [value; 2]),
            I::Require { value } => self.select_require(value),
            I::Grow | I::Shrink => self.select_resize(instruction == I::Grow),
            I::Input { .. } | I::Output { .. } | I::Host { .. } | I::Size { .. } => {
                self.leave_to_stepper()
            }
            I::Jump { .. }
            | I::Branch { .. }
            | I::BranchBool { .. }
            | I::BranchNull { .. }
            | I::BranchForm { .. }
            | I::Choose { .. }
            | I::Step
            | I::Repeat { .. }
            | I::Call { .. }
            | I::TailCall { .. }
            | I::Apply { .. }
            | I::TailApply { .. }
            | I::Return { .. }
            | I::Fail { .. }
            | I::NoMatch { .. } => unreachable!("it does not simply go on"),
        }
    }

    /// The code that follows is only entered from the stepper, which owes nothing.
    pub(super) fn leave_to_stepper(&mut self) {
        self.take_exit();
        self.frame = FrameState::all_in_stack();
    }

    fn select_move(&mut self, dst: u32, value: Arg) {
        let fact = self.fact(value);
        match value {
            _ if self.code.liveness.is_dead(self.pc.0 + 1, dst) => {}
            _ if fact.constant().is_some() => self.define(Register(dst), None, fact),
            Arg::Register(source) if let Some(reg) = self.frame.get(Register(source)).held => {
                self.define(Register(dst), Some(reg), fact)
            }
            _ => {
                let src = self.source(value);
                self.produce(dst, fact, |dst| Op::Move { dst, src });
            }
        }
    }

    fn select_require(&mut self, value: Arg) {
        if matches!(self.fact(value), Fact::Unknown | Fact::Constant(Word::UNSET)) {
            let reg = self.load(value);
            let exit = self.exit();
            self.emit(Op::branch(reg, Comparison::Equal, Word::UNSET, exit));
        }
    }

    fn select_resize(&mut self, grows: bool) {
        let base = Reg::TEMP;
        self.emit_all([
            Op::copy(base, PEAK),
            Op::wrapping(Signed::Subtract, base, base, Reg::HEADROOM),
        ]);
        if grows {
            let full = self.exit();
            self.emit_all([
                Op::branch(base, Comparison::GreaterOrEqual, SIZE_LIMIT, full),
                Op::add(Reg::HEADROOM, Reg::HEADROOM, -1),
            ]);
            self.record(0);
        } else {
            let empty = self.label();
            self.emit_all([
                Op::branch(base, Comparison::LessOrEqual, 0, empty),
                Op::add(Reg::HEADROOM, Reg::HEADROOM, 1),
                Op::Label(empty),
            ]);
        }
        self.frame.debt.rebase();
    }
}

fn is_left_to_stepper(instruction: Instruction) -> bool {
    use Instruction::*;
    matches!(
        instruction,
        Input { .. } | Output { .. } | Host { .. } | Size { .. } | Fail { .. } | NoMatch { .. }
    )
}
