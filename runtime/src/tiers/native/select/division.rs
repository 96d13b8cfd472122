//! Selecting division: by constants, by variables, and of products that need 128 bits.

use super::arithmetic::{Fallback, Finish, Small, bounds, remainders};
use super::selector::Selector;
use crate::code::Pc;
use crate::tiers::native::context::MAX_INTEGER_BITS;
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::lir::{Bitwise, Op, Reg, Shift, Signed, Source, Test};
use ouro_bytecode::{Arg, Comparison, Instruction};

const TEMP: Reg = Reg::TEMP;
/// A `double` divides integers of up to so many bits exactly enough, however it rounds.
const FLOAT_BITS: u8 = 52;

impl Selector<'_> {
    pub(super) fn divide_by_constant(
        &mut self,
        dividend: Reg,
        known: Interval,
        divisor: i64,
        remainder: bool,
        scratch: Reg,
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
                dst: scratch,
                value: dividend,
                by: divisor.ilog2() as u8,
            });
            return (Finish::Mask(scratch, !1), interval);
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

    pub(super) fn divide(
        &mut self,
        dividend: Reg,
        divisor: Reg,
        [top, bottom]: [Interval; 2],
        remainder: bool,
        fallback: &mut Fallback,
    ) -> (Finish, Interval) {
        let zero = bottom
            .contains(0)
            .then(|| Op::branch(divisor, Comparison::Equal, 0, self.fall_back(fallback)));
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
        let wide = zero.into_iter().chain([Op::DivideFloor { dividend, divisor, remainder }]);
        let wide = self.slow_path(wide.chain(doubled(overflow)).chain([Op::Jump(done)]));
        // One test finds a negative operand, a wide one, and a divisor of 0.
        self.emit_all([
            Op::add(TEMP, divisor, -1),
            Op::Bitwise { op: Bitwise::Or, dst: TEMP, left: TEMP, right: dividend.into() },
        ]);
        if remainder && self.tests_divisibility() {
            self.emit_all([
                Op::Shift { op: Shift::Right, dst: TEMP, value: TEMP, by: FLOAT_BITS },
                Op::branch(TEMP, Comparison::NotEqual, 0, wide),
                Op::RemainderByFloat { dividend, divisor },
            ]);
        } else {
            // Many processors divide 32 bits far more quickly than 64.
            let right = i64::from(i32::MAX).into();
            self.emit_all([
                Op::Branch { left: TEMP, test: Test::Above, right, target: wide },
                Op::DivideNarrow { dividend, divisor, remainder },
            ]);
        }
        self.emit_all(doubled(None).into_iter().chain([Op::Label(done)]));
        let quotients = if top.low >= 0 && bottom.low >= 0 {
            Interval { low: 0, ..top }
        } else {
            Interval::ALL
        };
        (Finish::copy(TEMP), if remainder { remainders(bottom) } else { quotients })
    }

    /// Whether the current remainder only decides a branch, so that no later work waits for it.
    fn tests_divisibility(&self) -> bool {
        let Instruction::Modulo { dst, .. } = self.pc.instruction(self.program) else {
            return false;
        };
        let next = self.pc + 1;
        matches!(
            next.instruction(self.program),
            Instruction::Branch { left, right: Arg::Int(0), target, .. }
                if left == Arg::Register(dst)
                    && [next.0 + 1, target].iter().all(|&pc| self.code.liveness.is_dead(pc, dst))
        )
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
        self.signed(Signed::Multiply, left, factor, TEMP, Some(wide));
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
                self.divide_by_constant(dividend, interval, constant, true, TEMP)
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
