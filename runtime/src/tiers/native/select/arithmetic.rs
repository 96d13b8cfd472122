//! Selecting arithmetic. A word holds twice its integer, so sums need no untagging.

use super::selector::Selector;
use crate::code::{Pc, Register};
use crate::tiers::leaf::{self, Arithmetic};
use crate::tiers::native::context::MAX_INTEGER_BITS;
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::lir::{Argument, Bitwise, Label, Op, Reg, Shift, Signed, Source, Test};
use ouro_bytecode::{Arg, Comparison, Instruction};

const TEMP: Reg = Reg::TEMP;

/// An operand that is a small integer, if the checks so far have passed.
#[derive(Clone, Copy)]
pub(super) struct Small {
    pub source: Source,
    pub interval: Interval,
}

/// The last operation of some arithmetic, which cannot fail and may write any register.
#[derive(Clone, Copy)]
enum Finish {
    Signed(Signed, Reg, Source),
    Mask(Reg, i64),
}

impl Finish {
    const IN_TEMP: Finish = Finish::Signed(Signed::Add, TEMP, Source::Constant(0));

    fn into_op(self, dst: Reg) -> Op {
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
fn bounds(op: Signed, left: Interval, right: Interval) -> (Interval, bool) {
    let ((a, b), (c, d)) = (left.ends(), right.ends());
    match op {
        Signed::Add => Interval::spanning([a + c, b + d]),
        Signed::Subtract => Interval::spanning([a - d, b - c]),
        Signed::Multiply => Interval::spanning([a * c, a * d, b * c, b * d]),
    }
}

fn remainders(divisor: Interval) -> Interval {
    Interval { low: (divisor.low + 1).min(0), high: (divisor.high - 1).max(0) }
}

impl Selector<'_> {
    pub(super) fn fallback(&mut self) -> Fallback {
        Fallback { slow_path: self.plan.is_cautious.then(|| self.label()), is_used: false }
    }

    fn fall_back(&mut self, fallback: &mut Fallback) -> Label {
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
        let signed = match operation {
            Arithmetic::Add => Some(Signed::Add),
            Arithmetic::Subtract => Some(Signed::Subtract),
            Arithmetic::Multiply => Some(Signed::Multiply),
            Arithmetic::Divide | Arithmetic::Modulo => None,
        };
        let (finish, interval) = match (signed, divisor) {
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
                (self.signed(op, reg, operands[1], overflow), interval)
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
                self.divide_by_constant(reg, operands[0].interval, divisor, remainder)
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

    fn signed(&mut self, op: Signed, left: Reg, right: Small, overflow: Option<Label>) -> Finish {
        let (op, left, right) = match (op, right.interval.single()) {
            (Signed::Multiply, Some(factor)) => (op, left, factor.into()),
            (Signed::Multiply, None) => {
                self.emit(Op::Shift { op: Shift::RightSigned, dst: TEMP, value: left, by: 1 });
                (op, TEMP, right.source)
            }
            (Signed::Subtract, Some(term)) if term > Interval::ALL.low => {
                (Signed::Add, left, (-2 * term).into())
            }
            (Signed::Add | Signed::Subtract, _) => (op, left, right.source),
        };
        if overflow.is_none() {
            return Finish::Signed(op, left, right);
        }
        self.emit(Op::Signed { op, dst: TEMP, left, right, overflow });
        Finish::IN_TEMP
    }

    fn divide_by_constant(
        &mut self,
        dividend: Reg,
        known: Interval,
        divisor: i64,
        remainder: bool,
    ) -> (Finish, Interval) {
        let interval = match remainder {
            true => Interval { low: 0, high: divisor - 1 },
            false => Interval {
                low: known.low.div_euclid(divisor),
                high: known.high.div_euclid(divisor),
            },
        };
        if divisor.count_ones() == 1 {
            if remainder {
                return (Finish::Mask(dividend, 2 * (divisor - 1)), interval);
            }
            self.emit(Op::Shift {
                op: Shift::RightSigned,
                dst: TEMP,
                value: dividend,
                by: divisor.ilog2() as u8,
            });
            return (Finish::Mask(TEMP, !1), interval);
        }
        self.emit(Op::Quotient { dividend, divisor: 2 * divisor, may_be_negative: known.low < 0 });
        if remainder {
            self.emit(Op::wrapping(Signed::Multiply, TEMP, TEMP, -2 * divisor));
        }
        (
            Finish::Signed(Signed::Add, TEMP, if remainder { dividend } else { TEMP }.into()),
            interval,
        )
    }

    fn divide(
        &mut self,
        dividend: Reg,
        divisor: Reg,
        [top, bottom]: [Interval; 2],
        remainder: bool,
        fallback: &mut Fallback,
    ) -> (Finish, Interval) {
        if bottom.contains(0) {
            let zero = self.fall_back(fallback);
            self.emit(Op::branch(divisor, Comparison::Equal, 0, zero));
        }
        let done = self.label();
        let doubled = |overflow| {
            (!remainder).then_some(Op::Signed {
                op: Signed::Add,
                dst: TEMP,
                left: TEMP,
                right: TEMP.into(),
                overflow,
            })
        };
        let overflow = (!remainder && bottom.contains(-1)).then(|| self.fall_back(fallback));
        let wide =
            [Op::DivideFloor { dividend, divisor, remainder }].into_iter().chain(doubled(overflow));
        let wide = self.slow_path(wide.chain([Op::Jump(done)]));
        // Many processors divide 32 bits far more quickly than 64.
        self.emit_all([
            Op::Bitwise { op: Bitwise::Or, dst: TEMP, left: dividend, right: divisor.into() },
            Op::Branch {
                left: TEMP,
                test: Test::Above,
                right: i64::from(i32::MAX).into(),
                target: wide,
            },
            Op::DivideNarrow { dividend, divisor, remainder },
        ]);
        self.emit_all(doubled(None).into_iter().chain([Op::Label(done)]));
        let quotients = if top.low >= 0 && bottom.low >= 0 {
            Interval { low: 0, ..top }
        } else {
            Interval::ALL
        };
        (Finish::IN_TEMP, if remainder { remainders(bottom) } else { quotients })
    }

    /// The parts of `(a * b + c) % m` or `(a * b) % m`, if that starts here, and its last position.
    fn modular_product(&self) -> Option<([Arg; 2], Option<Arg>, Arg, Pc)> {
        let Instruction::Multiply { dst: product, left, right } = self.pc.instruction(self.program)
        else {
            return None;
        };
        let (mut last, mut sum, mut term) = (self.pc + 1, product, None);
        if let Instruction::Add { dst, left, right } = last.instruction(self.program) {
            term = Some(
                [(left, right), (right, left)]
                    .into_iter()
                    .find(|sides| sides.0 == Arg::Register(product))?
                    .1,
            );
            (last, sum) = (last + 1, dst);
        }
        let Instruction::Modulo { dst, left: dividend, right: modulus } =
            last.instruction(self.program)
        else {
            return None;
        };
        let is_independent =
            |arg: Arg| arg.register_read().is_none_or(|read| read != product && read != sum);
        let is_unseen =
            |register| register == dst || self.code.liveness.is_dead(last.0 + 1, register);
        let is_plain =
            |pc| !self.layout.flow.is_merge(Pc(pc)) && !self.layout.flow.needs_poll(Pc(pc));
        let fits = dividend == Arg::Register(sum)
            && term.into_iter().chain([modulus]).all(is_independent)
            && is_unseen(product)
            && is_unseen(sum)
            && (self.pc.0 + 1..=last.0).all(is_plain);
        fits.then_some(([left, right], term, modulus, last))
    }

    /// Selects a modular product as one operation, whose intermediates may have 128 bits.
    pub(super) fn select_modular_product(&mut self) -> Option<Pc> {
        let (mut factors, term, modulus, last) =
            self.modular_product().filter(|_| !self.plan.is_cautious)?;
        if self.fact(factors[0]).constant().is_some() {
            factors.reverse();
        }
        let [left, right, divisor] =
            [factors[0], factors[1], modulus].map(|arg| self.guard(arg, Fact::SMALL));
        let addend = term.map(|term| self.guard(term, Fact::SMALL));
        let known = |this: &Self, arg| this.fact(arg).interval().unwrap_or(Interval::ALL);
        let (dividend, done, wide) = (self.take_register(None), self.label(), self.label());

        let factor = Small { source: right.into(), interval: known(self, factors[1]) };
        let (mut interval, _) = bounds(Signed::Multiply, known(self, factors[0]), factor.interval);
        self.signed(Signed::Multiply, left, factor, Some(wide));
        self.emit(Op::Signed {
            op: Signed::Add,
            dst: dividend,
            left: TEMP,
            right: addend.map_or(0.into(), Source::Reg),
            overflow: Some(wide),
        });
        interval = term.map_or(interval, |term| bounds(Signed::Add, interval, known(self, term)).0);
        let (finish, result) = match known(self, modulus) {
            Interval { low: constant @ 1.., high } if high == constant => {
                self.divide_by_constant(dividend, interval, constant, true)
            }
            bottom => self.divide(
                dividend,
                divisor,
                [interval, bottom],
                true,
                &mut Fallback { slow_path: None, is_used: false },
            ),
        };
        self.emit_all([finish.into_op(TEMP), Op::Label(done)]);

        let exit = self.surprise();
        let negative = [left, right]
            .into_iter()
            .chain(addend)
            .map(|reg| Op::branch(reg, Comparison::Less, 0, exit));
        self.slow_path_at(
            wide,
            negative.chain([
                Op::branch(divisor, Comparison::LessOrEqual, 0, exit),
                Op::copy(TEMP, 127),
                Op::Branch {
                    left: TEMP,
                    test: Test::Above,
                    right: MAX_INTEGER_BITS.into(),
                    target: exit,
                },
                Op::Shift { op: Shift::Right, dst: TEMP, value: left, by: 1 },
                Op::MultiplyModulo { factor: right, term: addend, modulus: divisor },
                Op::Jump(done),
            ]),
        );

        (self.pc.0 + 1..=last.0)
            .for_each(|pc| self.frame.debt.reach(self.layout.flow.highest_entry(Pc(pc))));
        let modulo = last.instruction(self.program);
        self.pc = last;
        self.note_dying(modulo, last + 1);
        self.produce(modulo.written()?, Fact::Small(result), |dst| Op::copy(dst, TEMP));
        Some(last + 1)
    }
}
