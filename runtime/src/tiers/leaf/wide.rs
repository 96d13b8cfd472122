//! Arithmetic past the small integers, with a short way for those of up to 128 bits.

use super::long::{Long, Output};
use super::nursery::{Nursery, Outcome};
use crate::memory::{Header, Object, Ref, Word, big_words, tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy)]
struct Wide {
    negative: bool,
    magnitude: u128,
}

impl Wide {
    /// # Safety
    ///
    /// `word` must be a valid value.
    #[inline(always)]
    unsafe fn read(word: Word) -> Option<Wide> {
        if let Some(small) = word.as_small() {
            return Some(Wide { negative: small < 0, magnitude: small.unsigned_abs().into() });
        }
        // SAFETY: a valid word with this tag points to an object.
        match word.has_tag(tag::OBJECT).then(|| unsafe { Object::read(word) })? {
            Object::Big { negative, limbs: &[low] } => {
                Some(Wide { negative, magnitude: low.into() })
            }
            Object::Big { negative, limbs: &[low, high] } => {
                Some(Wide { negative, magnitude: u128::from(high) << 64 | u128::from(low) })
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn plus(self, other: Wide) -> Option<Wide> {
        if self.negative == other.negative {
            return Some(Wide { magnitude: self.magnitude.checked_add(other.magnitude)?, ..self });
        }
        let negative =
            if self.magnitude >= other.magnitude { self.negative } else { other.negative };
        Some(Wide { negative, magnitude: self.magnitude.abs_diff(other.magnitude) })
    }

    /// The quotient, rounded towards minus infinity, and the remainder.
    #[inline(always)]
    fn divided_by(self, divisor: Wide) -> Option<(Wide, Wide)> {
        let (top, bottom) = (self.magnitude, divisor.magnitude);
        let mut quotient =
            if bottom.is_power_of_two() { top >> bottom.ilog2() } else { top.checked_div(bottom)? };
        let mut remainder = top - quotient * bottom;
        let negative = self.negative != divisor.negative;
        if negative && remainder != 0 {
            (quotient, remainder) = (quotient + 1, bottom - remainder);
        }
        Some((Wide { negative, magnitude: quotient }, Wide { magnitude: remainder, ..divisor }))
    }

    /// # Safety
    ///
    /// As for [`Nursery::take`].
    #[inline(always)]
    unsafe fn write(self, nursery: &mut Nursery) -> Option<Word> {
        let Wide { negative, magnitude } = self;
        let (low, high) = (magnitude as u64, (magnitude >> 64) as u64);
        if magnitude < (1 << 62) + u128::from(negative) {
            return Word::small(if negative { -(low as i64) } else { low as i64 });
        }
        let limbs = 1 + usize::from(high != 0);
        // SAFETY: passed on to the caller.
        let place = unsafe { nursery.take(big_words(limbs)) }?;
        place[limbs] = Word(high);
        (place[0], place[1]) = (Header::big(negative, limbs).0, Word(low));
        Some(Word::pointer(place.as_mut_ptr(), tag::OBJECT))
    }
}

/// As [`compute`], for what does not fit in 128 bits.
#[inline(never)]
unsafe fn compute_long(
    left: Word,
    right: Word,
    operation: Arithmetic,
    output: Output,
) -> Option<Word> {
    let [first, second] = &mut [0; 2];
    // SAFETY: passed on to the caller.
    unsafe {
        let (left, mut right) =
            (Long::of(Ref::new(left), first)?, Long::of(Ref::new(right), second)?);
        right.negative ^= operation == Arithmetic::Subtract;
        match operation {
            Arithmetic::Add | Arithmetic::Subtract => output.sum(left, right),
            Arithmetic::Multiply => output.product(left, right),
            Arithmetic::Divide | Arithmetic::Modulo => {
                output.division(left, right, operation == Arithmetic::Modulo)
            }
        }
    }
}

/// The result, if the operands are integers that are not too long, and it has at most `max_bits`.
///
/// # Safety
///
/// The operands must be valid values, and the nursery their machine's.
#[inline(never)]
pub(crate) unsafe extern "C" fn compute(
    left: Word,
    right: Word,
    operation: Arithmetic,
    nursery: &mut Nursery,
    max_bits: u64,
) -> Outcome {
    // SAFETY: passed on to the caller.
    let mut answer = || unsafe {
        let (left, right) = (Wide::read(left)?, Wide::read(right)?);
        let result = match operation {
            Arithmetic::Add => left.plus(right)?,
            Arithmetic::Subtract => left.plus(Wide { negative: !right.negative, ..right })?,
            Arithmetic::Multiply => Wide {
                negative: left.negative != right.negative,
                magnitude: left.magnitude.checked_mul(right.magnitude)?,
            },
            Arithmetic::Divide => left.divided_by(right)?.0,
            Arithmetic::Modulo => left.divided_by(right)?.1,
        };
        if max_bits < 128 && result.magnitude >> max_bits != 0 {
            return None;
        }
        result.write(nursery)
    };
    // SAFETY: passed on to the caller.
    Outcome::of(
        answer().or_else(|| unsafe {
            compute_long(left, right, operation, Output { nursery, max_bits })
        }),
    )
}
