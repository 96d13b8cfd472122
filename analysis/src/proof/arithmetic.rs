//! Products, quotients and remainders, as new unknowns with linear facts about them.

use super::facts::{Facts, MAX_BITS, remainder};
use super::linear::{Linear, gcd};
use super::work::Work;
use dashu_int::IBig;

/// The remainder by this is kept of a number that is too long; it has every divisor up to 10.
const KEPT_MODULUS: u32 = 5040;
/// A factor's bounds become coefficients, so larger ones are weakened to this.
const LARGEST_FACTOR: i64 = 1 << 32;
/// A value with more terms is forgotten.
const MAX_TERMS: usize = 24;

impl Facts {
    /// An unknown integer that has the given sign and at least so many bits.
    pub fn large(&mut self, is_negative: bool, bits: usize, work: &Work) -> Linear {
        let size = self.fresh();
        self.assume(&size.clone().shifted(-(IBig::ONE << (bits - 1))), work);
        if is_negative { size.negated() } else { size }
    }

    /// The value itself, or an unknown in its place if it takes too much room.
    pub fn shortened(&mut self, value: Linear, work: &Work) -> Linear {
        if value.bits() <= MAX_BITS && value.terms.len() <= MAX_TERMS {
            return value;
        }
        let value = self.resolve(&value);
        let Some(constant) = value.as_constant() else { return self.outline(&value, work) };
        if value.bits() <= MAX_BITS {
            return value;
        }
        let modulus = IBig::from(KEPT_MODULUS);
        let quotient = self.large(*constant < IBig::ZERO, MAX_BITS / 4, work);
        quotient.times(&modulus).shifted(remainder(constant, &modulus))
    }

    /// An unknown with the small remainders and the small bounds of a resolved form.
    fn outline(&mut self, form: &Linear, work: &Work) -> Linear {
        let stride = gcd(&form.stride(), &KEPT_MODULUS.into());
        let outline = self.fresh().times(&stride).shifted(remainder(&form.constant, &stride));
        for (sign, _, bound) in self.sides(form, work) {
            self.assume(&outline.times(&sign).shifted(-bound), work);
        }
        outline
    }

    pub fn product(&mut self, left: &Linear, right: &Linear, work: &Work) -> Linear {
        let (x, y) = (self.resolve(left), self.resolve(right));
        match (x.as_constant(), y.as_constant()) {
            (Some(factor), _) if left.terms.is_empty() || !y.terms.is_empty() => {
                return right.times(factor);
            }
            (_, Some(factor)) => return left.times(factor),
            _ => {}
        }
        // (a + m i)(b + n j) = a b + a n j + b m i + m n i j.
        let (m, n) = (x.stride(), y.stride());
        let (a, b) = (remainder(&x.constant, &m), remainder(&y.constant, &n));
        let stride = gcd(&gcd(&(&a * &n), &(&b * &m)), &(m * n));
        let product = self.fresh().times(&stride).shifted(a * b);
        if x == y {
            self.assume(&product.minus(&x), work);
            self.assume(&product.plus(&x), work);
        }
        // From x >= a and y >= b follows (x - a)(y - b) >= 0, and likewise for -x and -y.
        let (sides_x, sides_y) = (self.sides(&x, work), self.sides(&y, work));
        for (sign_x, x, a) in &sides_x {
            for (sign_y, y, b) in &sides_y {
                let signed = product.times(&(sign_x * sign_y));
                self.assume(&signed.plus_times(&-b, x).plus_times(&-a, y).shifted(a * b), work);
            }
        }
        product
    }

    /// Each sign that gives `form` a lower bound, with the signed form and that bound.
    fn sides(&mut self, form: &Linear, work: &Work) -> Vec<(IBig, Linear, IBig)> {
        let side = |sign: IBig| {
            let signed = form.times(&sign);
            let bound = self.lowest(&signed, work)?.min(LARGEST_FACTOR.into());
            (bound >= IBig::from(-LARGEST_FACTOR)).then_some((sign, signed, bound))
        };
        [IBig::ONE, IBig::NEG_ONE].into_iter().filter_map(side).collect()
    }

    /// The quotient and the remainder, unless the divisor may be 0.
    pub fn division(&mut self, x: &Linear, divisor: &Linear, work: &Work) -> Option<[Linear; 2]> {
        if self.imply(&divisor.clone().shifted(-1), work) {
            return Some(self.division_by_positive(x, divisor, work));
        }
        if self.imply(&divisor.negated().shifted(-1), work) {
            let [quotient, rest] =
                self.division_by_positive(&x.negated(), &divisor.negated(), work);
            return Some([quotient, rest.negated()]);
        }
        (!self.remainders_allow_zero(divisor)).then(|| [self.fresh(), self.fresh()])
    }

    /// Whether the remainders of `form` allow it to be 0.
    pub fn remainders_allow_zero(&self, form: &Linear) -> bool {
        let form = self.resolve(form);
        let stride = form.stride();
        if stride.is_zero() { form.constant.is_zero() } else { (form.constant % stride).is_zero() }
    }

    fn division_by_positive(&mut self, x: &Linear, divisor: &Linear, work: &Work) -> [Linear; 2] {
        let (quotient, rest);
        if let Some(divisor) = self.resolve(divisor).as_constant() {
            let x = self.resolve(x);
            if (x.stride() % divisor).is_zero() {
                let rest = Linear::of(remainder(&x.constant, divisor));
                return [x.divided(divisor), rest];
            }
            quotient = self.fresh();
            rest = x.plus_times(&-divisor, &quotient);
        } else if self.imply(x, work) {
            if self.imply(&divisor.minus(x).shifted(-1), work) {
                return [Linear::of(0), x.clone()];
            }
            let least = u8::from(self.imply(&x.minus(divisor), work));
            (quotient, rest) = (self.fresh(), self.fresh());
            self.assume(&quotient.minus(&Linear::of(least)), work);
            self.assume(&x.minus(&quotient).minus(&rest), work);
        } else {
            (quotient, rest) = (self.fresh(), self.fresh());
            if self.imply(&x.negated().shifted(-1), work) {
                self.assume(&quotient.negated().shifted(-1), work);
                self.assume(&quotient.minus(x), work);
            }
        }
        self.assume(&rest, work);
        self.assume(&divisor.minus(&rest).shifted(-1), work);
        [quotient, rest]
    }
}
