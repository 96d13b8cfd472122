//! Integer literals of any size.

use crate::arena::Keep;
use ouro_fallible::{self as fallible, TryGrow};
use std::fmt;

use bumpalo::Bump;
use dashu_int::{IBig, UBig};

/// The most that `dashu` holds at once while it reads a number. It aborts if out of memory.
const CONVERSION_BYTES_PER_DIGIT: usize = 4;

/// An integer literal. Each number has exactly one form, so `==` compares values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Integer<'a> {
    /// A number that fits in 64 bits.
    Small(i64),
    /// Any other number: an optional `-`, then decimal digits with no leading zero.
    Big(&'a &'a str),
}

impl<'a> Integer<'a> {
    /// Reads decimal `digits`, skipping any `_` among them.
    pub fn from_digits(arena: &'a Bump, negative: bool, digits: &str) -> Self {
        let values = digits.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
        let sign = if negative { -1 } else { 1 };
        let push = |sum: i64, digit| sum.checked_mul(10)?.checked_add(sign * i64::from(digit));
        if let Some(small) = values.clone().try_fold(0, push) {
            return Integer::Small(small);
        }
        let mut text = String::new();
        text.try_grow(1 + digits.len()).extend(negative.then_some('-'));
        text.extend(values.skip_while(|&value| value == 0).map(|value| char::from(b'0' + value)));
        Integer::Big(arena.keep(arena.keep_text(&text)))
    }

    /// The value, converted in less than quadratic time.
    pub fn to_ibig(self) -> IBig {
        let magnitude = |digits: &str| {
            fallible::require(CONVERSION_BYTES_PER_DIGIT * digits.len());
            UBig::from_str_radix(digits, 10).expect("a literal is decimal")
        };
        match self {
            Integer::Small(small) => IBig::from(small),
            Integer::Big(text) => match text.strip_prefix('-') {
                Some(digits) => -IBig::from(magnitude(digits)),
                None => IBig::from(magnitude(text)),
            },
        }
    }
}

impl fmt::Display for Integer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Integer::Small(small) => small.fmt(out),
            Integer::Big(text) => text.fmt(out),
        }
    }
}
