//! Schoolbook arithmetic on integers of a few dozen limbs, straight into the nursery. The library
//! would copy both operands and the result, which at this size costs more than the arithmetic.

use super::nursery::Nursery;
use crate::memory::{Header, Ref, View, Word, big_words, tag};
use crate::state::limb_bits;

/// The most limbs in an operand, and the most products of two limbs in one multiplication.
const MOST_LIMBS: usize = 128;
const MOST_PRODUCTS: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Long<'a> {
    pub negative: bool,
    /// Least first; the last is not 0.
    limbs: &'a [u64],
}

impl<'a> Long<'a> {
    /// Reads an integer. A small one's only limb goes to `spare`.
    pub fn of(value: Ref<'a>, spare: &'a mut u64) -> Option<Long<'a>> {
        match value.view() {
            View::Small(integer) => {
                *spare = integer.unsigned_abs();
                Some(Long {
                    negative: integer < 0,
                    limbs: &std::slice::from_ref(spare)[..usize::from(integer != 0)],
                })
            }
            View::Big(negative, limbs) if limbs.len() <= MOST_LIMBS => {
                Some(Long { negative, limbs })
            }
            _ => None,
        }
    }
}

/// Where a result goes.
pub(super) struct Output<'n> {
    pub nursery: &'n mut Nursery,
    pub max_bits: u64,
}

/// The unsafe methods need the nursery to be as [`Nursery::take`] demands.
impl Output<'_> {
    /// Lets `fill` write a magnitude of so many `limbs`, and keeps only those that it needs.
    #[inline(always)]
    unsafe fn make(
        self,
        negative: bool,
        limbs: usize,
        fill: impl FnOnce(&mut [u64]),
    ) -> Option<Word> {
        let start = self.nursery.top;
        // SAFETY: the caller vouches for the nursery, and a `Word` is a `u64`.
        let magnitude = unsafe {
            self.nursery.take(big_words(limbs))?;
            std::slice::from_raw_parts_mut(start.add(1).cast::<u64>(), limbs)
        };
        self.nursery.top = start;
        fill(magnitude);
        let magnitude =
            &magnitude[..magnitude.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)];
        match *magnitude {
            [] => Some(Word::ZERO),
            [low] if low < (1 << 62) + u64::from(negative) => {
                Word::small(if negative { -(low as i64) } else { low as i64 })
            }
            _ if limb_bits(magnitude) > self.max_bits => None,
            _ => {
                // SAFETY: there was room for this many words, and the limbs are in place.
                unsafe {
                    self.nursery.take(big_words(magnitude.len()))?[0] =
                        Header::big(negative, magnitude.len()).0
                };
                Some(Word::pointer(start, tag::OBJECT))
            }
        }
    }

    pub unsafe fn sum(self, left: Long, right: Long) -> Option<Word> {
        let by_length = left.limbs.len().cmp(&right.limbs.len());
        let is_smaller =
            by_length.then_with(|| left.limbs.iter().rev().cmp(right.limbs.iter().rev())).is_lt();
        let (larger, smaller) = if is_smaller { (right, left) } else { (left, right) };
        let fill = |result: &mut [u64]| match left.negative == right.negative {
            true => ripple(result, larger.limbs, smaller.limbs, u64::carrying_add),
            false => ripple(result, larger.limbs, smaller.limbs, u64::borrowing_sub),
        };
        // SAFETY: passed on to the caller.
        unsafe { self.make(larger.negative, larger.limbs.len() + 1, fill) }
    }

    pub unsafe fn product(self, left: Long, right: Long) -> Option<Word> {
        let (long, short) = if left.limbs.len() < right.limbs.len() {
            (right.limbs, left.limbs)
        } else {
            (left.limbs, right.limbs)
        };
        if long.len() * short.len() > MOST_PRODUCTS {
            return None;
        }
        let fill = |result: &mut [u64]| {
            result.fill(0);
            for (row, &factor) in short.iter().enumerate() {
                let mut carry = 0;
                for (sum, &limb) in result[row..].iter_mut().zip(long) {
                    (*sum, carry) = limb.carrying_mul_add(factor, *sum, carry);
                }
                result[row + long.len()] = carry;
            }
        };
        // SAFETY: passed on to the caller.
        unsafe { self.make(left.negative != right.negative, long.len() + short.len(), fill) }
    }

    /// The quotient, rounded towards minus infinity, or the remainder, for a divisor of one limb.
    pub unsafe fn division(
        self,
        dividend: Long,
        divisor: Long,
        wants_remainder: bool,
    ) -> Option<Word> {
        let (&[bottom], signs_differ) = (divisor.limbs, dividend.negative != divisor.negative)
        else {
            return None;
        };
        let step = |remainder: u64, limb: u64| {
            let top = u128::from(remainder) << 64 | u128::from(limb);
            let quotient = (top / u128::from(bottom)) as u64;
            (quotient, limb.wrapping_sub(quotient.wrapping_mul(bottom)))
        };
        if wants_remainder {
            let remainder =
                dividend.limbs.iter().rfold(0, |remainder, &limb| step(remainder, limb).1);
            let remainder =
                if signs_differ && remainder != 0 { bottom - remainder } else { remainder };
            // SAFETY: passed on to the caller.
            return unsafe { self.make(divisor.negative, 1, |result| result[0] = remainder) };
        }
        // Rounding up cannot carry out of the top: a divisor of 1 leaves no remainder.
        let fill = |result: &mut [u64]| {
            let mut remainder = 0;
            for (quotient, &limb) in result.iter_mut().zip(dividend.limbs).rev() {
                (*quotient, remainder) = step(remainder, limb);
            }
            let mut carry = signs_differ && remainder != 0;
            result.iter_mut().for_each(|limb| (*limb, carry) = limb.carrying_add(0, carry));
        };
        // SAFETY: passed on to the caller.
        unsafe { self.make(signs_differ, dividend.limbs.len(), fill) }
    }
}

/// Adds or subtracts limb by limb. `result` has one limb more than `long`, for the last carry.
#[inline(always)]
fn ripple(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) {
    let mut carry = false;
    for ((limb, &left), &right) in result.iter_mut().zip(long).zip(short) {
        (*limb, carry) = step(left, right, carry);
    }
    for (limb, &left) in result[short.len()..].iter_mut().zip(&long[short.len()..]) {
        (*limb, carry) = step(left, 0, carry);
    }
    result[long.len()] = carry.into();
}
