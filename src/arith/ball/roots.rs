//! Quotients and roots of balls, by Newton's method.
//!
//! The last step works on the result itself, as Karp and Markstein (1997) do, so that a reciprocal is
//! needed to only half the bits.

use super::{Ball, Balls, FIRST_BITS};
use malachite_base::num::arithmetic::traits::{DivRem, FloorRoot, PowerOf2, UnsignedAbs};
use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::{integer::Integer, natural::Natural};

/// A divisor of up to this many bits is left to long division.
const SHORT_DIVISOR: u64 = 1 << 12;

impl Balls<'_> {
    fn halved(self) -> Self {
        self.with_bits(self.bits / 2 + 32)
    }

    /// None if `b` comes near 0. For any q, a/b is q + (a - b q)/b.
    pub fn div(self, a: &Ball, b: &Ball) -> Option<Ball> {
        let (length, error) = (b.middle.significant_bits(), b.relative_error()?);
        if length <= SHORT_DIVISOR {
            // The midpoint of b differs from any number in it by less than 2^`error` of that number.
            let a = a.clone().at(a.top() - (self.bits + length + 2) as i64);
            let is_exact = a.is_exact();
            let (middle, rest) = a.middle.div_rem(&b.middle);
            let rounding = Natural::from(if is_exact && rest == 0 { 0u32 } else { 2 });
            let radius = a.radius / b.middle.unsigned_abs_ref() + rounding;
            let quotient = Ball { middle, radius, exponent: a.exponent - b.exponent };
            return Some(quotient.widened_in_ratio(error).rounded(self.bits));
        }
        let half = self.halved();
        let inverse = half.inverse_root(b, 1)?;
        let guess = half.mul(a, &inverse).center();
        let taken = self.mul(b, &guess);
        let rest = self.add(a.clone(), -taken);
        Some(self.add(guess, half.mul(&rest, &inverse)))
    }

    /// The real root. None if `x` comes near 0, or is negative under an even root.
    pub fn root(self, x: &Ball, degree: u64) -> Option<Ball> {
        if x.is_zero() {
            return Some(Ball::default());
        } else if degree == 2 {
            return self.square_root(x);
        }
        Some(self.mul(x, &self.power(&self.inverse_root(x, degree)?, degree - 1)))
    }

    /// For s = (1 + e) √x, the root is s + (x - s²) / (2√x) / (1 + e/2). If |e| <= 1, that last divisor
    /// changes the step by at most |e| of its size.
    fn square_root(self, x: &Ball) -> Option<Ball> {
        let half = self.halved();
        let inverse = half.inverse_root(x, 2)?;
        let rough = half.mul(x, &inverse);
        let Some(error) = rough.relative_error().filter(|&error| error <= Some(0)) else {
            return Some(rough);
        };
        let guess = rough.center();
        let square = self.mul(&guess, &guess);
        let rest = self.add(x.clone(), -square);
        Some(self.add(guess, (half.mul(&rest, &inverse) << -1).widened_in_ratio(error)))
    }

    /// x^(-1/d), by a step of Newton's method from any y near it.
    ///
    /// With e = 1 - x y^d, it is y (1 - e)^(-1/d). No coefficient of that binomial series is above 1,
    /// so for |e| <= 1/2 it is y (1 + e/d) to within 2 e^2 |y|.
    fn inverse_root(self, x: &Ball, degree: u64) -> Option<Ball> {
        if x.bottom().is_none() || x.middle < 0 && degree.is_multiple_of(2) {
            return None;
        }
        let start = |bits: u64| x.cut(bits).into_owned().center().rounded(bits);
        let guess = if self.bits <= FIRST_BITS {
            let short = start(FIRST_BITS);
            let short = short.clone().at(short.exponent - short.exponent.rem_euclid(degree as i64));
            let places = FIRST_BITS + short.middle.significant_bits().div_ceil(degree);
            let size = (Natural::power_of_2(places * degree) / short.middle.unsigned_abs())
                .floor_root(degree);
            Ball::from(Integer::from_sign_and_abs(x.middle > 0, size))
                << (-(places as i64) - short.exponent / degree as i64)
        } else {
            self.halved().inverse_root(&start(self.halved().bits), degree)?.center()
        };
        let excess = self.add(Ball::from(1), -self.mul(x, &self.power(&guess, degree)));
        if excess.is_zero() {
            return Some(guess);
        }
        let step = self.with_bits((self.bits as i64 + excess.top()).max(0) as u64 + 32);
        let step = step.mul(&guess, &step.div(&excess, &Ball::from(degree))?);
        let error = 2 * excess.top() + 1 + guess.top();
        (excess.top() < 0).then(|| self.add(guess, step).widened(error))
    }
}
