//! Arithmetic on small integers. A word holds twice its integer, so sums need no untagging.

use super::registers::{R, Source, operations};
use super::{Flow, Registers, Slot, require};
use crate::memory::Word;

#[derive(Clone, Copy)]
pub(crate) struct Binary {
    pub dst: Slot,
    pub left: Slot,
    pub right: Slot,
}

#[derive(Clone, Copy)]
pub(crate) struct WithConstant {
    pub dst: Slot,
    pub left: Slot,
    pub constant: i64,
}

/// Division by multiplication (Granlund and Montgomery), for a divisor that is no power of two.
#[derive(Clone, Copy)]
pub(crate) struct ByReciprocal {
    dst: Slot,
    left: Slot,
    multiplier: u64,
    divisor: i64,
    shift: u32,
}

impl ByReciprocal {
    pub fn new(dst: Slot, left: Slot, divisor: i64) -> ByReciprocal {
        assert!(divisor > 2 && divisor.count_ones() > 1);
        let shift = divisor.ilog2();
        let multiplier = ((1u128 << (64 + shift)) / divisor as u128 + 1) as u64;
        ByReciprocal { dst, left, multiplier, divisor, shift }
    }

    /// Complementing a negative dividend and its quotient rounds towards minus infinity.
    #[inline(always)]
    fn quotient(&self, dividend: i64) -> i64 {
        let sign = dividend >> 63;
        let product = u128::from((dividend ^ sign) as u64) * u128::from(self.multiplier);
        ((product >> 64) as u64 >> self.shift) as i64 ^ sign
    }
}

/// Applies `operation` to the doubled integers in two words.
#[inline(always)]
unsafe fn on_small(
    r: &mut Registers,
    dst: Slot,
    [left, right]: [Word; 2],
    operation: impl FnOnce(i64, i64) -> Option<i64>,
) -> Flow {
    require!(Word(left.0 | right.0).is_small());
    let Some(result) = operation(left.0 as i64, right.0 as i64) else {
        std::hint::cold_path();
        return Flow::Leave;
    };
    // SAFETY: every `operation` gives an even word, which is a small integer; and telling the
    // compiler so spares a fused neighbour its check.
    unsafe {
        #[cfg(feature = "checked")]
        assert!(result & 1 == 0);
        std::hint::assert_unchecked(result & 1 == 0);
        r.produce(dst, Word(result as u64))
    }
}

/// The quotient rounded down, and the remainder with the divisor's sign, of two even numbers.
#[inline(always)]
fn floor_divide(dividend: i64, divisor: i64) -> Option<(i64, i64)> {
    if (dividend | divisor) as u64 >> 32 == 0 {
        let (dividend, divisor) = (dividend as u32, divisor as u32);
        return Some((dividend.checked_div(divisor)?.into(), (dividend % divisor).into()));
    }
    std::hint::cold_path();
    let (quotient, remainder) = (dividend.checked_div(divisor)?, dividend % divisor);
    let rounded_up = remainder != 0 && (remainder ^ divisor) < 0;
    Some(if rounded_up { (quotient - 1, remainder + divisor) } else { (quotient, remainder) })
}

operations! {
    Add<X>(r, op: Binary) {
        on_small(r, op.dst, [X::read(r, op.left), R::read(r, op.right)], i64::checked_add)
    }

    Subtract<X, Y>(r, op: Binary) {
        on_small(r, op.dst, [X::read(r, op.left), Y::read(r, op.right)], i64::checked_sub)
    }

    Multiply<X>(r, op: Binary) {
        let operands = [X::read(r, op.left), R::read(r, op.right)];
        on_small(r, op.dst, operands, |left, right| left.checked_mul(right >> 1))
    }

    Divide<X>(r, op: Binary) {
        let operands = [X::read(r, op.left), R::read(r, op.right)];
        on_small(r, op.dst, operands, |left, right| floor_divide(left, right)?.0.checked_mul(2))
    }

    Modulo<X>(r, op: Binary) {
        let operands = [X::read(r, op.left), R::read(r, op.right)];
        on_small(r, op.dst, operands, |left, right| Some(floor_divide(left, right)?.1))
    }

    /// The constant is doubled already.
    AddConstant<X>(r, op: WithConstant) {
        on_small(r, op.dst, [X::read(r, op.left), Word::ZERO], |left, _| left.checked_add(op.constant))
    }

    MultiplyConstant<X>(r, op: WithConstant) {
        on_small(r, op.dst, [X::read(r, op.left), Word::ZERO], |left, _| left.checked_mul(op.constant))
    }

    /// Division by a power of two; the constant is the exponent.
    Shift<X>(r, op: WithConstant) {
        let operands = [X::read(r, op.left), Word::ZERO];
        on_small(r, op.dst, operands, |left, _| Some(left.wrapping_shr(op.constant as u32) & !1))
    }

    /// The remainder by a power of two; the constant selects its bits.
    Mask<X>(r, op: WithConstant) {
        on_small(r, op.dst, [X::read(r, op.left), Word::ZERO], |left, _| Some(left & op.constant))
    }

    DivideConstant<X>(r, op: ByReciprocal) {
        on_small(r, op.dst, [X::read(r, op.left), Word::ZERO], |left, _| Some(op.quotient(left >> 1) << 1))
    }

    ModuloConstant<X>(r, op: ByReciprocal) {
        on_small(r, op.dst, [X::read(r, op.left), Word::ZERO], |left, _| {
            Some(left.wrapping_sub(op.quotient(left >> 1).wrapping_mul(op.divisor) << 1))
        })
    }
}
