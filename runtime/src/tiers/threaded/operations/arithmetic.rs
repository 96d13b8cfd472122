//! Arithmetic on small integers. A word holds twice its integer, so sums need no untagging.

use crate::memory::Word;
use crate::tiers::leaf::Arithmetic;
use crate::tiers::threaded::registers::{
    Flow, Operation, Registers, Slot, SlowPath, UseOfConstant, require,
};
use crate::tiers::threaded::sources::{R, Source, operations};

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
    pub dst: Slot,
    pub left: Slot,
    multiplier: u64,
    pub divisor: i64,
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

/// The doubled integer in a word, or else takes the slow path `wide`.
macro_rules! small {
    ($wide:expr; $($word:expr),+) => {{
        let words = [$($word.0 as i64),+];
        require!((words[0] | words[words.len() - 1]) & 1 == 0, $wide);
        words
    }};
}

/// Writes a doubled integer, or takes the slow path `wide` on an overflow.
#[inline(always)]
unsafe fn produce_small(r: &mut Registers, dst: Slot, result: Option<i64>, wide: SlowPath) -> Flow {
    let Some(result) = result else {
        std::hint::cold_path();
        return Flow::SlowPath(wide);
    };
    // SAFETY: every caller gives an even word, which is a small integer; and telling the compiler
    // so spares a fused neighbour its check.
    unsafe {
        #[cfg(feature = "checked")]
        assert!(result & 1 == 0);
        std::hint::assert_unchecked(result & 1 == 0);
        r.produce(dst, Word(result as u64))
    }
}

/// The bits that are clear in the word of a small integer from 0 to 2^31.
const NOT_NARROW: u64 = !(u32::MAX as u64 - 1);

operations! {
    Add<X>(r, op: Binary) {
        let wide = SlowPath::Wide(Arithmetic::Add);
        let [left, right] = small!(wide; X::read(r, op.left), R::read(r, op.right));
        produce_small(r, op.dst, left.checked_add(right), wide)
    }

    Subtract<X, Y>(r, op: Binary) {
        let wide = SlowPath::Wide(Arithmetic::Subtract);
        let [left, right] = small!(wide; X::read(r, op.left), Y::read(r, op.right));
        produce_small(r, op.dst, left.checked_sub(right), wide)
    }

    Multiply<X, Y>(r, op: Binary) {
        let wide = SlowPath::Wide(Arithmetic::Multiply);
        let [left, right] = small!(wide; X::read(r, op.left), Y::read(r, op.right));
        produce_small(r, op.dst, left.checked_mul(right >> 1), wide)
    }

    Divide<X, Y; const REMAINDER: bool>(r, op: Binary) {
        let wide = SlowPath::Wide(if REMAINDER { Arithmetic::Modulo } else { Arithmetic::Divide });
        let (left, right) = (X::read(r, op.left).0, Y::read(r, op.right).0);
        if (left | right) & NOT_NARROW != 0 {
            std::hint::cold_path();
            return Flow::SlowPath(SlowPath::WideDivision { remainder: REMAINDER });
        }
        let (left, right) = (left as u32, right as u32);
        require!(right != 0);
        produce_small(r, op.dst, Some(if REMAINDER { (left % right) as i64 } else { (left / right) as i64 * 2 }), wide)
    }

    /// The rest of a division whose operands are negative or wider than 31 bits.
    DivideWide<; const REMAINDER: bool>(r, op: Binary) {
        let wide = SlowPath::Wide(if REMAINDER { Arithmetic::Modulo } else { Arithmetic::Divide });
        let [left, right] = small!(wide; R::read(r, op.left), R::read(r, op.right));
        let Some(mut quotient) = left.checked_div(right) else { return Flow::SideExit };
        let mut remainder = left.wrapping_sub(quotient.wrapping_mul(right));
        if (remainder ^ right) < 0 && remainder != 0 {
            (quotient, remainder) = (quotient.wrapping_sub(1), remainder.wrapping_add(right));
        }
        produce_small(r, op.dst, if REMAINDER { Some(remainder) } else { quotient.checked_mul(2) }, wide)
    }

    /// The constant is doubled already.
    AddConstant<X>(r, op: WithConstant) {
        let wide = SlowPath::WideConstant(UseOfConstant::Add);
        let [left] = small!(wide; X::read(r, op.left));
        produce_small(r, op.dst, left.checked_add(op.constant), wide)
    }

    MultiplyConstant<X>(r, op: WithConstant) {
        let wide = SlowPath::WideConstant(UseOfConstant::Multiply);
        let [left] = small!(wide; X::read(r, op.left));
        produce_small(r, op.dst, left.checked_mul(op.constant), wide)
    }

    /// Division by a power of two; the constant is the exponent.
    Shift<X>(r, op: WithConstant) {
        let wide = SlowPath::WideConstant(UseOfConstant::Shift);
        let [left] = small!(wide; X::read(r, op.left));
        produce_small(r, op.dst, Some(left.wrapping_shr(op.constant as u32) & !1), wide)
    }

    /// The remainder by a power of two; the constant selects its bits.
    Mask<X>(r, op: WithConstant) {
        let wide = SlowPath::WideConstant(UseOfConstant::Mask);
        let [left] = small!(wide; X::read(r, op.left));
        produce_small(r, op.dst, Some(left & op.constant), wide)
    }

    DivideConstant<X; const REMAINDER: bool>(r, op: ByReciprocal) {
        let wide = SlowPath::WideReciprocal { remainder: REMAINDER };
        let [left] = small!(wide; X::read(r, op.left));
        let quotient = op.quotient(left >> 1) << 1;
        produce_small(r, op.dst, Some(if REMAINDER { left.wrapping_sub(quotient.wrapping_mul(op.divisor)) } else { quotient }), wide)
    }
}
