//! Linear forms over unknown integers, with exact coefficients.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, Gcd, UnsignedAbs};

/// An unknown integer.
pub(super) type Symbol = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    /// In the order of their symbols, and none with the coefficient 0.
    pub terms: Vec<(Symbol, IBig)>,
    pub constant: IBig,
}

/// The greatest common divisor, which is 0 for two zeros.
pub(super) fn gcd(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() { right.unsigned_abs().into() } else { left.gcd(right).into() }
}

impl Linear {
    pub fn of(constant: impl Into<IBig>) -> Linear {
        Linear { terms: Vec::new(), constant: constant.into() }
    }

    pub fn symbol(symbol: Symbol) -> Linear {
        Linear { terms: vec![(symbol, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, symbol: Symbol) -> Option<&IBig> {
        self.terms.iter().find(|term| term.0 == symbol).map(|term| &term.1)
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: &IBig, other: &Linear) -> Linear {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().peekable();
        for (symbol, coefficient) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *symbol)).cloned());
            let mut sum = factor * coefficient;
            if let Some(term) = own.next_if(|term| term.0 == *symbol) {
                sum += &term.1;
            }
            if !sum.is_zero() {
                terms.push((*symbol, sum));
            }
        }
        terms.extend(own.cloned());
        Linear { terms, constant: &self.constant + factor * &other.constant }
    }

    pub fn plus(&self, other: &Linear) -> Linear {
        self.plus_times(&IBig::ONE, other)
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus_times(&IBig::NEG_ONE, other)
    }

    pub fn times(&self, factor: &IBig) -> Linear {
        Linear::default().plus_times(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.times(&IBig::NEG_ONE)
    }

    pub fn shifted(mut self, amount: impl Into<IBig>) -> Linear {
        self.constant += amount.into();
        self
    }

    /// All its values differ by multiples of this.
    pub fn stride(&self) -> IBig {
        let mut stride = IBig::ZERO;
        for term in &self.terms {
            stride = gcd(&stride, &term.1);
            if stride.is_one() {
                break;
            }
        }
        stride
    }

    /// Its quotient, rounded down, by a positive divisor of all its coefficients.
    pub fn divided(mut self, divisor: &IBig) -> Linear {
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.constant = self.constant.div_euclid(divisor);
        self
    }

    /// The simplest form that is at least 0 for the very same integers.
    pub fn tightened(self) -> Linear {
        let stride = self.stride();
        if stride > IBig::ONE { self.divided(&stride) } else { self }
    }

    /// Its value when each symbol stands for the form at its index.
    pub fn at(&self, values: &[Linear]) -> Linear {
        let start = Linear::of(self.constant.clone());
        let add =
            |sum: Linear, term: &(Symbol, IBig)| sum.plus_times(&term.1, &values[term.0 as usize]);
        self.terms.iter().fold(start, add)
    }

    /// The length of its longest number.
    pub fn bits(&self) -> usize {
        self.terms.iter().map(|term| term.1.bit_len()).fold(self.constant.bit_len(), usize::max)
    }
}
