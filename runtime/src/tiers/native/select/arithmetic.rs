//! Selecting arithmetic. A word holds twice its integer, so sums need no untagging.

use super::selector::Selector;
use crate::code::Register;
use crate::tiers::leaf::{self, Arithmetic};
use crate::tiers::native::context::MAX_INTEGER_BITS;
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::lir::{Argument, Bitwise, Label, Op, Reg, Shift, Signed, Source};
use ouro_bytecode::Arg;

const TEMP: Reg = Reg::TEMP;

/// An operand that is a small integer, if the checks so far have passed.
#[derive(Clone, Copy)]
pub(super) struct Small {
    pub source: Source,
    pub interval: Interval,
}

/// The last operation of some arithmetic, which cannot fail and may write any register.
#[derive(Clone, Copy)]
pub(super) enum Finish {
    Signed(Signed, Reg, Source),
    Mask(Reg, i64),
}

impl Finish {
    /// For a result that is ready in `reg`.
    pub(super) fn copy(reg: Reg) -> Finish {
        Finish::Signed(Signed::Add, reg, Source::Constant(0))
    }

    pub(super) fn into_op(self, dst: Reg) -> Op {
        match self {
            Finish::Signed(op, left, right) => Op::wrapping(op, dst, left, right),
            Finish::Mask(left, mask) => {
                Op::Bitwise { op: Bitwise::And, dst, left, right: mask.into() }
            }
        }
    }
}

/// Where arithmetic goes when it leaves the small integers.
pub(super) struct Fallback {
    /// The label of its slow path, if it has one in place of a side exit.
    pub slow_path: Option<Label>,
    pub is_used: bool,
}

/// The interval of a sum, a difference or a product, and whether it may overflow.
pub(super) fn bounds(op: Signed, left: Interval, right: Interval) -> (Interval, bool) {
    let ((a, b), (c, d)) = (left.ends(), right.ends());
    match op {
        Signed::Add => Interval::spanning([a + c, b + d]),
        Signed::Subtract => Interval::spanning([a - d, b - c]),
        Signed::Multiply => Interval::spanning([a * c, a * d, b * c, b * d]),
    }
}

fn signed_operation(operation: Arithmetic) -> Option<Signed> {
    match operation {
        Arithmetic::Add => Some(Signed::Add),
        Arithmetic::Subtract => Some(Signed::Subtract),
        Arithmetic::Multiply => Some(Signed::Multiply),
        Arithmetic::Divide | Arithmetic::Modulo => None,
    }
}

pub(super) fn remainders(divisor: Interval) -> Interval {
    Interval { low: (divisor.low + 1).min(0), high: (divisor.high - 1).max(0) }
}

impl Selector<'_> {
    pub(super) fn fallback(&mut self) -> Fallback {
        Fallback { slow_path: self.plan.is_cautious.then(|| self.label()), is_used: false }
    }

    pub(super) fn fall_back(&mut self, fallback: &mut Fallback) -> Label {
        fallback.is_used = true;
        fallback.slow_path.unwrap_or_else(|| self.surprise())
    }

    /// Loads two operands, the first to a register, and checks that both are small integers.
    pub(super) fn smalls(&mut self, args: [Arg; 2], fallback: &mut Fallback) -> (Reg, [Small; 2]) {
        let left = self.load(args[0]);
        let right = if self.fact(args[1]).interval().is_some() {
            self.operand(args[1])
        } else {
            self.load(args[1]).into()
        };
        let operands = [(args[0], left.into()), (args[1], right)].map(|(arg, source)| {
            let interval = self.fact(arg).interval();
            if let (None, Source::Reg(value)) = (interval, source) {
                let target = self.fall_back(fallback);
                self.emit(Op::BranchSmall { value, when: false, target });
                if fallback.slow_path.is_none() {
                    super::registers::learn(&mut self.frame, arg, Fact::SMALL);
                }
            }
            Small { source, interval: interval.unwrap_or(Interval::ALL) }
        });
        (left, operands)
    }

    pub(super) fn select_arithmetic(
        &mut self,
        dst: u32,
        mut left: Arg,
        operation: Arithmetic,
        mut right: Arg,
    ) {
        let commutes = matches!(operation, Arithmetic::Add | Arithmetic::Multiply);
        if commutes && self.is_better_on_the_left(right, left) {
            (left, right) = (right, left);
        }
        // No register may be taken once a jump to the slow path has been made.
        let divides = matches!(operation, Arithmetic::Divide | Arithmetic::Modulo);
        // Loading the left operand may make it forget this, so it is not looked up again.
        let positive =
            self.fact(right).interval().and_then(Interval::single).filter(|&constant| constant > 0);
        let divisor = (divides && positive.is_none()).then(|| self.load(right));
        let mut fallback = self.fallback();
        let (reg, operands) = self.smalls([left, right], &mut fallback);
        let remainder = operation == Arithmetic::Modulo;
        let (finish, interval) = match (signed_operation(operation), divisor) {
            (Some(op), _) => {
                let (interval, may_overflow) =
                    bounds(op, operands[0].interval, operands[1].interval);
                if may_overflow
                    && fallback.slow_path.is_none()
                    && self.add_in_place(op, reg, operands[1].source)
                {
                    return self.define(Register(dst), Some(reg), Fact::Small(interval));
                }
                let overflow = may_overflow.then(|| self.fall_back(&mut fallback));
                if let Some(free) = self
                    .free_register_for(Register(dst))
                    .filter(|_| may_overflow && fallback.slow_path.is_none())
                {
                    self.signed(op, reg, operands[1], free, overflow);
                    return self.define(Register(dst), Some(free), Fact::Small(interval));
                }
                (self.signed(op, reg, operands[1], TEMP, overflow), interval)
            }
            (None, Some(divisor)) => self.divide(
                reg,
                divisor,
                operands.map(|small| small.interval),
                remainder,
                &mut fallback,
            ),
            (None, None) => {
                let divisor = positive.expect("any other divisor was loaded");
                self.divide_by_constant(reg, operands[0].interval, divisor, remainder, TEMP)
            }
        };
        let Some(slow_path) = fallback.slow_path.filter(|_| fallback.is_used) else {
            return self.produce(dst, Fact::Small(interval), |dst| finish.into_op(dst));
        };
        let (done, [first, second]) =
            (self.label(), operands.map(|small| Argument::Value(small.source)));
        let arguments = [
            first,
            second,
            Argument::Value((operation as i64).into()),
            Argument::Nursery,
            Argument::Value(MAX_INTEGER_BITS.into()),
        ];
        let (poll, [call, check]) = (self.poll(), self.leaf(leaf::compute as *const (), arguments));
        self.slow_path_at(slow_path, [poll, call, check, Op::Jump(done)]);
        self.emit_all([finish.into_op(TEMP), Op::Label(done)]);
        let fact = self
            .fact(right)
            .interval()
            .filter(|_| remainder)
            .map_or(Fact::Unknown, |divisor| Fact::Small(remainders(divisor)));
        self.produce(dst, fact, |dst| Op::copy(dst, TEMP));
    }

    /// Constants belong on the right, and a value that can be overwritten on the left.
    fn is_better_on_the_left(&self, arg: Arg, other: Arg) -> bool {
        let rank = |arg| match arg {
            _ if self.fact(arg).constant().is_some() => 0,
            Arg::Register(register)
                if self
                    .frame
                    .get(Register(register))
                    .held
                    .is_some_and(|reg| self.may_overwrite(reg)) =>
            {
                2
            }
            _ => 1,
        };
        rank(arg) > rank(other)
    }

    /// Adds or subtracts in the left operand's own register if it can, undoing that on an overflow.
    fn add_in_place(&mut self, op: Signed, left: Reg, right: Source) -> bool {
        let opposite = match op {
            Signed::Add => Signed::Subtract,
            Signed::Subtract => Signed::Add,
            Signed::Multiply => return false,
        };
        if !self.may_overwrite(left) || right == left.into() {
            return false;
        }
        let exit = self.surprise();
        let overflow =
            Some(self.slow_path([Op::wrapping(opposite, left, left, right), Op::Jump(exit)]));
        self.emit(Op::Signed { op, dst: left, left, right, overflow });
        self.frame.retain(|value| value.held != Some(left));
        true
    }

    /// It may write `scratch`, which is no operand.
    pub(super) fn signed(
        &mut self,
        op: Signed,
        left: Reg,
        right: Small,
        scratch: Reg,
        overflow: Option<Label>,
    ) -> Finish {
        let (op, left, right) = match (op, right.interval.single()) {
            (Signed::Multiply, Some(factor)) => (op, left, factor.into()),
            (Signed::Multiply, None) => {
                self.emit(Op::Shift { op: Shift::RightSigned, dst: scratch, value: left, by: 1 });
                (op, scratch, right.source)
            }
            (Signed::Subtract, Some(term)) if term > Interval::ALL.low => {
                (Signed::Add, left, (-2 * term).into())
            }
            (Signed::Add | Signed::Subtract, _) => (op, left, right.source),
        };
        if overflow.is_none() {
            return Finish::Signed(op, left, right);
        }
        self.emit(Op::Signed { op, dst: scratch, left, right, overflow });
        Finish::copy(scratch)
    }

    /// Computes into a new pinned register, and changes nothing else. An overflow is a side exit,
    /// and a divisor must be a constant power of two.
    pub(super) fn compute_aside(
        &mut self,
        left: Small,
        operation: Arithmetic,
        right: Small,
    ) -> Small {
        let dst = self.take_register(None);
        let reg = if let Source::Reg(reg) = left.source { reg } else { TEMP };
        self.emit(Op::copy(reg, left.source));
        let (finish, interval) = match signed_operation(operation) {
            Some(op) => {
                let (interval, may_overflow) = bounds(op, left.interval, right.interval);
                let overflow = may_overflow.then(|| self.surprise());
                (self.signed(op, reg, right, dst, overflow), interval)
            }
            None => {
                let remainder = operation == Arithmetic::Modulo;
                self.divide_by_constant(reg, left.interval, right.interval.low, remainder, dst)
            }
        };
        self.emit(finish.into_op(dst));
        Small { source: dst.into(), interval }
    }
}
