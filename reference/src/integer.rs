//! Unbounded integers and their arithmetic, the same in every language.

use std::ops::Deref;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};
use ouro_compiler::{Arithmetic, Comparison, Span};

use crate::limits::{Charge, Limits};
use crate::outcome::{Fault, Outcome, Printed};

/// Any operation on integers of this size is quick.
const QUICK_BITS: u64 = 1 << 22;

/// The working space of arithmetic, and of printing, in sizes of the operands.
const ARITHMETIC_SPACE: usize = 8;
const CONVERSION_SPACE: usize = 20;

/// A shared integer that counts towards the memory limit.
#[derive(Clone)]
pub(crate) struct Integer(Rc<(IBig, Charge)>);

impl Deref for Integer {
    type Target = IBig;

    fn deref(&self) -> &IBig {
        &self.0.0
    }
}

impl Limits<'_> {
    /// A literal or an input, whose size is not checked.
    pub fn integer(&self, number: IBig) -> Integer {
        let bytes = size_of::<(IBig, Charge)>() + Self::PER_ALLOCATION + number.bit_len() / 7;
        Integer(Rc::new((number, self.charge(bytes))))
    }

    pub fn digits(&self, number: &IBig) -> String {
        self.expect(CONVERSION_SPACE * number.bit_len() / 8);
        number.to_string()
    }

    pub fn arithmetic(
        &self,
        operator: Arithmetic,
        left: &IBig,
        right: &IBig,
        span: Span,
    ) -> Result<Integer, Outcome> {
        // Literals and inputs may be so long that finding the result would take minutes.
        let (bits, most) = ([left, right].map(magnitude_bits), self.settings.max_integer_bits);
        self.expect(ARITHMETIC_SPACE * (left.bit_len() + right.bit_len()) / 8);
        let result = match operator {
            Arithmetic::Multiply if !bits.contains(&0) && bits[0] + bits[1] - 1 > most => {
                return Err(Outcome::IntegerLimit(span));
            }
            Arithmetic::Divide | Arithmetic::Remainder if bits[0] > most.max(QUICK_BITS) => {
                return Err(Outcome::IntegerLimit(span));
            }
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide => floor_division(left, right, span)?.0,
            Arithmetic::Remainder => floor_division(left, right, span)?.1,
        };
        self.result(result, span)
    }

    pub fn negate(&self, operand: &IBig, span: Span) -> Result<Integer, Outcome> {
        self.expect(operand.bit_len() / 8);
        self.result(-operand, span)
    }

    fn result(&self, number: IBig, span: Span) -> Result<Integer, Outcome> {
        // One expression can hold any amount of arithmetic, and takes no step.
        self.poll()?;
        if number.bit_len() as u64 > self.settings.max_integer_bits {
            return Err(Outcome::IntegerLimit(span));
        }
        Ok(self.integer(number))
    }

    pub fn print_integer(&self, number: &IBig) -> Printed {
        if is_left_out(number, self.settings.max_printed_bytes) {
            return Printed::left_out();
        }
        Printed::within(self.digits(number), self.settings.max_printed_bytes)
    }
}

/// Whether printing `limit` bytes stops before an integer, whose first digits would take too long
/// to find.
pub(crate) fn is_left_out(number: &IBig, limit: usize) -> bool {
    let bits = magnitude_bits(number);
    bits > QUICK_BITS && bits / 10 * 3 > limit as u64
}

fn magnitude_bits(number: &IBig) -> u64 {
    let (_, limbs) = number.as_sign_words();
    limbs.last().map_or(0, |top| 8 * size_of_val(limbs) as u64 - u64::from(top.leading_zeros()))
}

/// The quotient rounded towards minus infinity, and the remainder with the divisor's sign.
fn floor_division(dividend: &IBig, divisor: &IBig, span: Span) -> Result<(IBig, IBig), Outcome> {
    if divisor.is_zero() {
        return Err(Fault::DivisionByZero.at(span));
    }
    let (quotient, remainder) = dividend.div_rem(divisor);
    if remainder.is_zero() || remainder.sign() == divisor.sign() {
        Ok((quotient, remainder))
    } else {
        Ok((quotient - IBig::ONE, remainder + divisor))
    }
}

pub(crate) fn compare(comparison: Comparison, left: &IBig, right: &IBig) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}
