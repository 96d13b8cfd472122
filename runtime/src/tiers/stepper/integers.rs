//! Arithmetic on integers of any size.

use crate::memory::{Object, Ref, View, WORD, Word};
use crate::state::{DEFAULT_MAX_INTEGER_BITS, State};
use crate::status::{Crash, Limit, Status};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};
use ouro_bytecode::Arg;
use ouro_fallible::{OutOfMemory, probe};
use std::cmp::Ordering;

/// The library's working space, the operands' copies included, as a multiple of their size.
const WORKING_SPACE: usize = 8;
/// Operands this short need so little that it is not worth counting.
const UNCOUNTED_LIMBS: usize = 1 << 12;
/// For operands this short, asking the system first would slow the arithmetic down.
const UNPROBED_LIMBS: usize = 1 << 9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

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

/// Makes sure that the system has room for work on integers of so many limbs: the library for big
/// integers cannot report a failed allocation.
pub(crate) fn probe_working_space(limbs: usize) -> Result<(), OutOfMemory> {
    if limbs > UNPROBED_LIMBS { probe(WORKING_SPACE * limbs * WORD) } else { Ok(()) }
}

pub(crate) fn limb_bits(limbs: &[u64]) -> u64 {
    limbs.last().map_or(0, |top| 64 * limbs.len() as u64 - u64::from(top.leading_zeros()))
}

/// The order of two integers.
pub(super) fn order(left: Ref, right: Ref) -> Option<Ordering> {
    let beyond_small = |negative| if negative { Ordering::Less } else { Ordering::Greater };
    Some(match (left.view(), right.view()) {
        (View::Small(left), View::Small(right)) => left.cmp(&right),
        (View::Big(negative, _), View::Small(_)) => beyond_small(negative),
        (View::Small(_), View::Big(negative, _)) => beyond_small(negative).reverse(),
        (View::Big(negative, _), View::Big(other, _)) if negative != other => {
            beyond_small(negative)
        }
        (View::Big(negative, left), View::Big(_, right)) => {
            let by_length = left.len().cmp(&right.len());
            let by_magnitude = by_length.then_with(|| left.iter().rev().cmp(right.iter().rev()));
            if negative { by_magnitude.reverse() } else { by_magnitude }
        }
        _ => return None,
    })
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
