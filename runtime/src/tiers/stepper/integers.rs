//! Arithmetic on integers of any size.

use crate::memory::{Object, Ref, View, Word};
use crate::state::{
    DEFAULT_MAX_INTEGER_BITS, State, WORKING_SPACE, limb_bits, probe_working_space,
};
use crate::status::{Crash, Limit, Status};
use crate::tiers::leaf::Arithmetic;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};
use ouro_bytecode::Arg;
use ouro_fallible::OutOfMemory;

/// Operands this short need so little that it is not worth counting.
const UNCOUNTED_LIMBS: usize = 1 << 12;

impl Arithmetic {
    /// The result, if it is plainly within 64 bits.
    #[inline(always)]
    fn on_small(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => (right > 0).then(|| left.div_euclid(right)),
            Self::Modulo => (right > 0).then(|| left.rem_euclid(right)),
        }
    }

    fn on_big(self, left: IBig, right: IBig) -> Result<IBig, Crash> {
        Ok(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            _ if right.is_zero() => return Err(Crash::DivisionByZero),
            Self::Divide | Self::Modulo => {
                let (quotient, remainder) = left.div_rem(&right);
                let rounded_up = !remainder.is_zero() && remainder.sign() != right.sign();
                match (self, rounded_up) {
                    (Self::Divide, true) => quotient - 1,
                    (Self::Divide, false) => quotient,
                    (_, true) => remainder + right,
                    (_, false) => remainder,
                }
            }
        })
    }
}

/// The bits in the magnitude of an integer.
fn magnitude_bits(value: Ref) -> Option<u64> {
    match value.view() {
        View::Small(integer) => Some(integer.unsigned_abs().bit_len() as u64),
        View::Big(_, limbs) => Some(limb_bits(limbs)),
        _ => None,
    }
}

impl State {
    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        dst: u32,
        left: Arg,
        operation: Arithmetic,
        right: Arg,
    ) -> Result<(), Status> {
        let small = |arg| self.read(arg).word().as_small();
        let quick =
            small(left).zip(small(right)).and_then(|(left, right)| operation.on_small(left, right));
        let result = match quick.and_then(Word::small) {
            Some(result) => result,
            None => self.compute_big(left, operation, right)?,
        };
        self.produce(dst, result);
        Ok(())
    }

    fn compute_big(
        &mut self,
        left: Arg,
        operation: Arithmetic,
        right: Arg,
    ) -> Result<Word, Status> {
        const TOO_LARGE: Status = Status::Limit(Limit::IntegerSize);
        let bits = |arg| magnitude_bits(self.read(arg)).ok_or(Crash::Type);
        let (left_bits, right_bits) = (bits(left)?, bits(right)?);
        let most = self.settings.max_integer_bits;
        let is_product = operation == Arithmetic::Multiply && left_bits > 0 && right_bits > 0;
        if is_product && left_bits + right_bits - 1 > most {
            return Err(TOO_LARGE);
        }
        // Literals and inputs pass the limit unchecked, and a division cannot be interrupted.
        let divides = matches!(operation, Arithmetic::Divide | Arithmetic::Modulo);
        if divides && left_bits > most.max(DEFAULT_MAX_INTEGER_BITS) {
            return Err(TOO_LARGE);
        }
        let limbs = ((left_bits + right_bits) / 64) as usize;
        if limbs > UNCOUNTED_LIMBS {
            self.make_working_space(WORKING_SPACE * limbs)?;
        }
        probe_working_space(limbs)?;
        let integer = |arg| self.read(arg).integer().ok_or(Crash::Type);
        let result = operation.on_big(integer(left)?, integer(right)?)?;
        if limb_bits(result.as_sign_words().1) > most {
            return Err(TOO_LARGE);
        }
        Ok(self.make_integer(&result)?)
    }

    /// An integer as a value. It may collect.
    pub fn make_integer(&mut self, integer: &IBig) -> Result<Word, OutOfMemory> {
        Word::from_integer(integer).map_or_else(|| self.allocate_leaf(Object::big(integer)), Ok)
    }
}
