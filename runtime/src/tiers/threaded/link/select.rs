//! Chooses the operations for an instruction, by where its operands are.

use super::linker::{Linker, PathState};
use crate::code::{CellIndex, FunctionId, Pc, Register};
use crate::memory::{Word, tag};
use crate::tiers::leaf::StringOperation;
use crate::tiers::threaded::kinds::opcode::*;
use crate::tiers::threaded::kinds::{Kind, Opcode};
use crate::tiers::threaded::operations::arithmetic::{Binary, ByReciprocal, WithConstant};
use crate::tiers::threaded::operations::control::{
    Difference, Emptiness, Interval, Returning, TwoWay,
};
use crate::tiers::threaded::registers::Slot;
use ouro_bytecode::{Arg, Comparison, Control, Instruction};

/// The words `w` for which `w test pivot` holds, as the lowest and the distance to the highest.
/// The pivot must not be the least word, below which there is nothing.
fn interval(test: Comparison, pivot: i64) -> (u64, u64) {
    let (below, above) = (pivot.wrapping_sub(1), pivot.wrapping_add(1));
    let (low, high) = match test {
        Comparison::Equal => (pivot, pivot),
        Comparison::NotEqual => (above, below),
        Comparison::Less => (i64::MIN, below),
        Comparison::LessOrEqual => (i64::MIN, pivot),
        Comparison::Greater => (above, i64::MAX),
        Comparison::GreaterOrEqual => (pivot, i64::MAX),
    };
    (low as u64, high.wrapping_sub(low) as u64)
}

impl Linker<'_> {
    /// Emits an instruction's operations. For a branch it gives the one that needs a target, which
    /// is taken when the instruction's branch is not if `inverted`.
    pub(super) fn select(
        &mut self,
        pc: Pc,
        instruction: Instruction,
        inverted: bool,
    ) -> Option<CellIndex> {
        use {Instruction as I, StringOperation as S};
        // Sibling calls run faster on one handler than when the first saves a load, because the
        // processor predicts better which store each callee's first load waits for.
        if matches!(
            self.code.kinds.last(),
            Some(Some(Kind::WithinR | Kind::IsNullR | Kind::CompareRR))
        ) && instruction.control() == Control::Next
            && matches!((pc + 1).instruction(self.program), I::Call { .. })
        {
            self.path.acc = None;
        }
        let r = Register;
        match instruction {
            I::Nop | I::Loop { .. } | I::Jump { .. } | I::Step | I::Repeat { .. } => {}
            I::Move { dst, .. } if self.liveness.is_dead(pc.0 + 1, dst) => {
                self.path.acc.take_if(|acc| *acc == r(dst));
                self.path.previous = None;
            }
            I::Move { dst, value } => self.select_move(r(dst), value),
            I::Add { dst, left, right } => self.select_sum(r(dst), left, right),
            I::Subtract { dst, left, right } => self.select_difference(r(dst), left, right),
            I::Multiply { dst, left, right } => self.select_product(r(dst), left, right),
            I::Divide { dst, left, right } => self.select_division(r(dst), left, right, false),
            I::Modulo { dst, left, right } => self.select_division(r(dst), left, right, true),
            I::Pair { dst, left, right } => self.select_cell(r(dst), left, right, tag::PAIR),
            I::Cons { dst, left, right } => self.select_cell(r(dst), left, right, tag::LIST),
            I::First { dst, value } => self.select_field(r(dst), value, tag::PAIR, 0),
            I::Second { dst, value } => self.select_field(r(dst), value, tag::PAIR, 1),
            I::Head { dst, value } => self.select_field(r(dst), value, tag::LIST, 0),
            I::Tail { dst, value } => self.select_field(r(dst), value, tag::LIST, 1),
            I::Closure { dst, function, captures } => {
                self.select_closure(r(dst), FunctionId(function), captures);
            }
            I::Construct { dst, constructor, fields } => {
                self.select_construct(r(dst), constructor, fields)
            }
            I::Field { dst, value, constructor, index } => {
                self.select_data_field(r(dst), value, constructor, index)
            }
            I::Append { dst, left, right } => self.select_string(r(dst), S::Append, [left, right]),
            I::Order { dst, left, right } => self.select_string(r(dst), S::Order, [left, right]),
            I::Concat { dst, value } => self.select_string(r(dst), S::Concat, [value; 2]),
            I::Show { dst, value } => self.select_string(r(dst), S::Show, [value; 2]),
            I::Explode { dst, value } => self.select_string(r(dst), S::Explode, [value; 2]),
            I::Implode { dst, value } => self.select_string(r(dst), S::Implode, [value; 2]),

            I::Branch { left, test, right, .. } => {
                let test = if inverted { test.negated() } else { test };
                return Some(self.select_comparison(left, test, right));
            }
            I::BranchBool { value, when, .. } => {
                let (kind, value) = self.tested(value, [IsTrueR, IsTrueA, IsTrueR]);
                return Some(self.emit_jump(kind, TwoWay { value, when: when != inverted }));
            }
            I::BranchNull { value, when, .. } => {
                let (kind, value) = self.tested(value, [IsNullR, IsNullA, IsNullP]);
                return Some(self.emit_jump(
                    kind,
                    Emptiness { value, when: when != inverted, is_pattern: false },
                ));
            }
            I::BranchForm { value, form, when, .. } => {
                return Some(self.select_form(value, form, when != inverted));
            }
            I::Choose { .. } => {
                return Some(
                    self.emit_jump(Choose, TwoWay { value: Slot::UNUSED, when: !inverted }),
                );
            }

            I::Call { function, .. } | I::TailCall { function } => {
                self.select_call(pc, instruction, FunctionId(function));
            }
            I::Apply { function, argument, .. } | I::TailApply { function, argument } => {
                self.select_application(pc, instruction, function, argument);
            }
            // Function 0 may end with more than its result on the model's stack.
            I::Return { .. } if pc.is_in_main(self.program) => self.select_side_exit(),
            I::Return { value } => {
                let (kind, value) = match self.inline_constant(value) {
                    Some(constant) => (ReturnK, constant),
                    None => self.operand(value, ReturnR, ReturnA),
                };
                self.emit(kind, Returning { value, high: self.path.debt.high });
            }

            I::Require { value } => {
                let register = self.register(value, 0);
                self.emit(Require, Slot::of(register));
            }
            I::Grow | I::Shrink => {
                self.emit(if instruction == I::Grow { Grow } else { Shrink }, ());
                self.path.debt.rebase();
            }
            I::Input { .. }
            | I::Output { .. }
            | I::Host { .. }
            | I::Size { .. }
            | I::Fail { .. }
            | I::NoMatch { .. } => {
                self.select_side_exit();
            }
        }
        None
    }

    /// Leaves the instruction to the stepper, which comes back to the next one owing nothing.
    pub(super) fn select_side_exit(&mut self) {
        self.emit(Exit, ());
        self.path = PathState::default();
    }

    pub(super) fn select_comparison(
        &mut self,
        left: Arg,
        test: Comparison,
        right: Arg,
    ) -> CellIndex {
        // An immediate has one representation, so it equals only the very same word.
        let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
        let is_pivot = |word: &Word| {
            (word.is_small() || (is_equality && word.is_immediate())) && word.0 as i64 != i64::MIN
        };
        for (value, test, other) in [(left, test, right), (right, test.mirrored(), left)] {
            if let Some(pivot) = self.constants.literal(other).filter(is_pivot) {
                let (kind, value) = self.tested(value, [WithinR, WithinA, WithinP]);
                let (low, span) = interval(test, pivot.0 as i64);
                return self.emit_jump(
                    kind,
                    Interval { value, tag_bits: (!is_equality).into(), low, span },
                );
            }
        }
        let (left, right) = (self.register(left, 0), self.register(right, 1));
        let (left, test, right) =
            if self.in_acc(right) { (right, test.mirrored(), left) } else { (left, test, right) };
        let (low, span) = interval(test, 0);
        let (kind, left) = self.tested(left.arg(), [CompareRR, CompareAR, CompareRR]);
        self.emit_jump(kind, Difference { left, right: Slot::of(right), low, span })
    }

    pub(super) fn in_acc(&self, register: Register) -> bool {
        self.path.acc == Some(register)
    }

    /// The register that holds `arg`, after loading it into a scratch one if need be.
    pub(super) fn register(&mut self, arg: Arg, scratch: u32) -> Register {
        if let Arg::Register(register) = arg {
            return Register(register);
        }
        let scratch = Register(self.first_scratch + scratch);
        self.select_move(scratch, arg);
        scratch
    }

    /// Readies an operation's only operand, and picks the kind that reads it from where it is.
    pub(super) fn operand<T>(
        &mut self,
        arg: Arg,
        from_register: Opcode<T>,
        from_acc: Opcode<T>,
    ) -> (Opcode<T>, Slot) {
        let register = self.register(arg, 0);
        (if self.in_acc(register) { from_acc } else { from_register }, Slot::of(register))
    }

    /// Readies the value that a branch tests, which then stays in the accumulator.
    pub(super) fn tested<T>(&mut self, arg: Arg, [r, a, p]: [Opcode<T>; 3]) -> (Opcode<T>, Slot) {
        let register = self.register(arg, 0);
        let kind = match Some(register) {
            held if held == self.path.acc => a,
            held if held == self.path.previous => p,
            _ => r,
        };
        self.path.accumulate(register);
        (kind, Slot::of(register))
    }

    fn small(&self, arg: Arg) -> Option<i64> {
        self.constants.literal(arg)?.as_small()
    }

    pub(super) fn inline_constant(&self, arg: Arg) -> Option<Slot> {
        let word = self.constants.literal(arg).filter(|word| word.is_immediate())?;
        i32::try_from(word.0 as i64).ok().map(Slot)
    }

    pub(super) fn produce<T: Copy>(&mut self, dst: Register, kind: Opcode<T>, operands: T) {
        self.emit(kind, operands);
        self.path.accumulate(dst);
    }

    fn produce_binary(&mut self, dst: Register, kind: Opcode<Binary>, left: Slot, right: Slot) {
        self.produce(dst, kind, Binary { dst: Slot::of(dst), left, right });
    }

    fn produce_with_constant(
        &mut self,
        dst: Register,
        [r, a]: [Opcode<WithConstant>; 2],
        left: Arg,
        constant: i64,
    ) {
        let (kind, left) = self.operand(left, r, a);
        self.produce(dst, kind, WithConstant { dst: Slot::of(dst), left, constant });
    }

    fn select_move(&mut self, dst: Register, value: Arg) {
        if let Some(word) = self.constants.literal(value) {
            let operands =
                WithConstant { dst: Slot::of(dst), left: Slot::UNUSED, constant: word.0 as i64 };
            return self.produce(dst, MoveK, operands);
        }
        let (kind, source) = match value {
            Arg::Function(function) => {
                self.emit_towards(FunctionId(function), MoveFunction, Slot::of(dst));
                return self.path.accumulate(dst);
            }
            Arg::Capture(index) => (MoveC, Slot::capture(index)),
            _ => self.operand(value, MoveR, MoveA),
        };
        self.produce_binary(dst, kind, source, Slot::UNUSED);
    }

    /// `kinds` take the operands from two registers, with the left in the accumulator, and with
    /// the right there; without the last, the operands may be exchanged.
    fn select_binary(
        &mut self,
        dst: Register,
        left: Arg,
        right: Arg,
        kinds: (Opcode<Binary>, Opcode<Binary>, Option<Opcode<Binary>>),
    ) {
        let (left, right) = (self.register(left, 0), self.register(right, 1));
        let (is_sum, is_product) = (kinds.0.kind() == Kind::AddRR, kinds.0.kind() == Kind::MulRR);
        let (kind, left, right) = match kinds {
            _ if is_product && self.in_acc(left) && left == right => (MulAA, left, right),
            (_, kind, _) if self.in_acc(left) => (kind, left, right),
            (_, _, Some(kind)) if self.in_acc(right) => (kind, left, right),
            (_, kind, None) if self.in_acc(right) => (kind, right, left),
            _ if is_sum && self.path.previous == Some(left) => (AddPR, left, right),
            _ if is_sum && self.path.previous == Some(right) => (AddPR, right, left),
            (kind, ..) => (kind, left, right),
        };
        self.produce_binary(dst, kind, Slot::of(left), Slot::of(right));
    }

    /// The operand that is not a small constant, and the one that is.
    fn split_constant(&self, left: Arg, right: Arg) -> Option<(Arg, i64)> {
        let on_right = self.small(right).map(|constant| (left, constant));
        on_right.or_else(|| Some((right, self.small(left)?)))
    }

    fn select_sum(&mut self, dst: Register, left: Arg, right: Arg) {
        match self.split_constant(left, right) {
            Some((value, term)) => self.produce_with_constant(dst, [AddRK, AddAK], value, term * 2),
            None => self.select_binary(dst, left, right, (AddRR, AddAR, None)),
        }
    }

    fn select_difference(&mut self, dst: Register, left: Arg, right: Arg) {
        match (self.small(left), self.small(right).and_then(|term| term.checked_mul(-2))) {
            (_, Some(doubled)) => self.produce_with_constant(dst, [AddRK, AddAK], left, doubled),
            (Some(0), _) => self.produce_with_constant(dst, [MulRK, MulAK], right, -1),
            _ => self.select_binary(dst, left, right, (SubRR, SubAR, Some(SubRA))),
        }
    }

    fn select_product(&mut self, dst: Register, left: Arg, right: Arg) {
        match self.split_constant(left, right) {
            Some((value, factor)) => self.produce_with_constant(dst, [MulRK, MulAK], value, factor),
            None => self.select_binary(dst, left, right, (MulRR, MulAR, None)),
        }
    }

    fn select_division(&mut self, dst: Register, left: Arg, right: Arg, remainder: bool) {
        match self.small(right).filter(|&divisor| divisor > 0) {
            Some(power) if power.count_ones() == 1 && remainder => {
                self.produce_with_constant(dst, [MaskR, MaskA], left, (power - 1) * 2);
            }
            Some(power) if power.count_ones() == 1 => {
                self.produce_with_constant(dst, [ShiftR, ShiftA], left, power.ilog2().into());
            }
            Some(divisor) => {
                let (r, a) = if remainder { (ModRK, ModAK) } else { (DivRK, DivAK) };
                let (kind, left) = self.operand(left, r, a);
                self.produce(dst, kind, ByReciprocal::new(Slot::of(dst), left, divisor));
            }
            None => {
                let kinds = if remainder {
                    (ModRR, ModAR, Some(ModRA))
                } else {
                    (DivRR, DivAR, Some(DivRA))
                };
                self.select_binary(dst, left, right, kinds);
            }
        }
    }
}
