//! Real numbers as a midpoint and a radius. Each result holds the true one for all values of its
//! operands.

mod digits;
mod functions;
#[cfg(test)]
mod tests;

pub use digits::Spelled;
pub use functions::FUNCTION_BITS;

use super::products;
use malachite_base::num::arithmetic::traits::{FloorRoot, Pow, PowerOf2, UnsignedAbs};
use malachite_base::num::basic::traits::{One, Zero};
use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::{integer::Integer, natural::Natural};
use malachite_q::Rational;
use std::ops::{Neg, Shl};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A radius keeps at most this many bits, and the midpoint none below them.
const RADIUS_BITS: u64 = 48;

/// Newton's method starts from this many bits.
const FIRST_BITS: u64 = 160;

/// A product below 2 to this power is only known to be so. Two such exponents add up within a word.
const LEAST_EXPONENT: i64 = -1 << 60;

/// The numbers within `radius` of `middle`, times 2^`exponent`.
#[derive(Clone, Debug, Default)]
pub struct Ball {
    middle: Integer,
    radius: Natural,
    exponent: i64,
}

impl<T: Into<Integer>> From<T> for Ball {
    fn from(n: T) -> Self {
        Self { middle: n.into(), ..Self::default() }
    }
}

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { middle: -self.middle, ..self }
    }
}

impl Shl<i64> for Ball {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "a shift adds to the exponent")]
    fn shl(self, bits: i64) -> Self {
        Self { exponent: self.exponent + bits, ..self }
    }
}

impl Ball {
    /// Whether every number in it is positive, or every one negative. None if it holds 0.
    pub fn is_positive(&self) -> Option<bool> {
        (*self.middle.unsigned_abs_ref() > self.radius).then(|| self.middle > 0)
    }

    pub fn is_zero(&self) -> bool {
        self.middle == 0 && self.radius == 0u32
    }

    /// Every number in it is smaller in size than 2 to this power.
    pub fn top(&self) -> i64 {
        self.exponent
            + self.middle.significant_bits().max(self.radius.significant_bits()) as i64
            + 1
    }

    /// Every number in it is larger in size than 2 to this power, unless it comes near 0.
    pub fn bottom(&self) -> Option<i64> {
        let bits = self.middle.significant_bits();
        (bits > (&self.radius << 1u32).significant_bits()).then(|| self.exponent + bits as i64 - 2)
    }

    /// The radius is below 2 to this power. None if it is 0.
    pub fn error(&self) -> Option<i64> {
        (self.radius != 0u32).then(|| self.exponent + self.radius.significant_bits() as i64)
    }

    /// The same with 2^`bits` more radius.
    pub fn widened(self, bits: i64) -> Self {
        let last = bits - RADIUS_BITS as i64 / 2;
        let exponent = if self.radius == 0u32 { last } else { last.max(self.exponent) };
        let mut ball = self.at(exponent);
        ball.radius += Natural::power_of_2((bits - exponent).max(0) as u64);
        ball
    }

    fn center(&self) -> Self {
        Self { middle: self.middle.clone(), radius: Natural::ZERO, exponent: self.exponent }
    }

    /// The same with another last place. Rounding down the two parts costs under a place each.
    fn at(self, exponent: i64) -> Self {
        let Self { middle, radius, .. } = self;
        match u64::try_from(self.exponent - exponent) {
            Ok(up) => Self { middle: middle << up, radius: radius << up, exponent },
            Err(_) => {
                let down = exponent.abs_diff(self.exponent);
                let is_exact =
                    radius == 0u32 && middle.trailing_zeros().is_none_or(|zeros| zeros >= down);
                let radius = (radius >> down) + Natural::from(if is_exact { 0u32 } else { 2 });
                Self { middle: middle >> down, radius, exponent }
            }
        }
    }

    /// With at most `bits` in the midpoint, and no zeros at the end of an exact one.
    pub fn rounded(self, bits: u64) -> Self {
        if self.is_zero() {
            return Self::default();
        }
        let zeros = self.middle.trailing_zeros().filter(|_| self.radius == 0u32).unwrap_or(0);
        let excess = (self.middle.significant_bits().saturating_sub(bits))
            .max(self.radius.significant_bits().saturating_sub(RADIUS_BITS));
        let exponent = self.exponent + zeros.max(excess) as i64;
        self.at(exponent)
    }

    /// Integers at or outside its two ends, in units of 2^`exponent`.
    ///
    /// This is for checking a computation, so it uses only shifts and sums.
    pub fn outer_ends(&self, exponent: i64) -> [Integer; 2] {
        let shift = self.exponent - exponent;
        let (middle, radius) = (&self.middle << shift, Integer::from(&self.radius << shift));
        [&middle - &radius - Integer::ONE, middle + radius + Integer::from(2)]
    }

    /// Whether both may hold the same number, as far as the first bits of `rough` tell.
    pub fn agrees_with(&self, rough: &Self) -> bool {
        let place = rough.top() - FIRST_BITS as i64;
        let ([low, high], [rough_low, rough_high]) =
            (self.outer_ends(place), rough.outer_ends(place));
        low <= rough_high && rough_low <= high
    }

    #[cfg(test)]
    pub fn holds(&self, value: &Rational) -> bool {
        let distance = (value >> self.exponent) - Rational::from(&self.middle);
        -&distance <= self.radius && distance <= self.radius
    }
}

/// Arithmetic to so many significant `bits`.
#[derive(Clone, Copy)]
pub struct Balls<'a> {
    pub bits: u64,
    pub threads: usize,
    /// The modelled nanoseconds of the work so far, for a display of progress.
    pub work: &'a AtomicU64,
}

/// The modelled seconds of a product with so many bits, on one thread of a Zen 4.
pub fn product_seconds(bits: f64) -> f64 {
    3.6e-11 * bits * libm::log2(bits + 2.0)
}

impl Balls<'_> {
    pub fn with_bits(self, bits: u64) -> Self {
        Self { bits, ..self }
    }

    pub fn count(self, seconds: f64) {
        self.work.fetch_add((1e9 * seconds) as u64, Relaxed);
    }

    /// Does both, on shares of the threads.
    pub fn both<A: Send, B>(
        self,
        first: impl Fn(Self) -> A + Sync,
        second: impl FnOnce(Self) -> B,
    ) -> (A, B) {
        if self.threads < 2 {
            return (first(self), second(self));
        }
        let [few, rest] =
            [self.threads / 2, self.threads.div_ceil(2)].map(|threads| Self { threads, ..self });
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || first(few));
            let second = second(rest);
            (
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(|| first(few)),
                second,
            )
        })
    }

    pub fn rational(self, value: &Rational) -> Ball {
        let (above, below) = value.numerator_and_denominator_ref();
        let shift = (self.bits + below.significant_bits()).saturating_sub(above.significant_bits());
        let is_exact = below.trailing_zeros() == Some(below.significant_bits() - 1);
        let shift = if is_exact { below.significant_bits() - 1 } else { shift };
        let middle = Integer::from_sign_and_abs(*value >= 0, (above << shift) / below);
        Ball { middle, radius: Natural::from(!is_exact), exponent: -(shift as i64) }
            .rounded(self.bits)
    }

    pub fn add(self, a: Ball, b: Ball) -> Ball {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b } else { a }.rounded(self.bits);
        }
        let exponent =
            (a.top().max(b.top()) - self.bits as i64 - 8).max(a.exponent.min(b.exponent));
        let (a, b) = (a.at(exponent), b.at(exponent));
        Ball { middle: a.middle + b.middle, radius: a.radius + b.radius, exponent }
            .rounded(self.bits)
    }

    pub fn mul(self, a: &Ball, b: &Ball) -> Ball {
        if a.top() + b.top() < LEAST_EXPONENT {
            return Ball::default().widened(LEAST_EXPONENT);
        }
        let [x, y] = [a, b].map(|own| own.middle.unsigned_abs_ref());
        let radius = x * &b.radius + y * &a.radius + &a.radius * &b.radius;
        let middle =
            Integer::from_sign_and_abs((a.middle < 0) == (b.middle < 0), self.product(x, y));
        Ball { middle, radius, exponent: a.exponent + b.exponent }.rounded(self.bits)
    }

    fn product(self, a: &Natural, b: &Natural) -> Natural {
        let [x, y] = [a, b].map(|own| own.significant_bits() as f64);
        self.count(product_seconds(x + y).min(x * y * 2e-13));
        products::multiply(a, b, self.threads)
    }

    pub fn power(self, base: &Ball, exponent: u64) -> Ball {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Ball::from(1), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { square }
        })
    }

    /// None if `b` comes near 0.
    pub fn div(self, a: &Ball, b: &Ball) -> Option<Ball> {
        if b.radius == 0u32 && b.middle != 0 && b.middle.significant_bits() <= 64 * FIRST_BITS {
            let (size, short) = (b.middle.unsigned_abs_ref(), b.middle.significant_bits());
            let a = a.clone().at(a.top() - (self.bits + short + 2) as i64);
            let middle = &a.middle / &b.middle;
            let is_exact = a.radius == 0u32 && &middle * &b.middle == a.middle;
            let radius = a.radius / size + Natural::from(if is_exact { 0u32 } else { 2 });
            return Some(
                Ball { middle, radius, exponent: a.exponent - b.exponent }.rounded(self.bits),
            );
        }
        Some(self.mul(a, &self.inverse_root(b, 1)?))
    }

    /// The real root. None if `x` comes near 0, or is negative under an even root.
    pub fn root(self, x: &Ball, degree: u64) -> Option<Ball> {
        if x.is_zero() {
            return Some(Ball::default());
        }
        Some(self.mul(x, &self.power(&self.inverse_root(x, degree)?, degree - 1)))
    }

    /// x^(-1/d), by a step of Newton's method from any y near it.
    ///
    /// With e = 1 - x y^d, it is y (1 - e)^(-1/d). No coefficient of that binomial series is above 1,
    /// so for |e| <= 1/2 it is y (1 + e/d) to within 2 e^2 |y|.
    fn inverse_root(self, x: &Ball, degree: u64) -> Option<Ball> {
        if x.bottom().is_none() || x.middle < 0 && degree.is_multiple_of(2) {
            return None;
        }
        let guess = if self.bits <= FIRST_BITS {
            let short = x.center().rounded(FIRST_BITS);
            let short = short.clone().at(short.exponent - short.exponent.rem_euclid(degree as i64));
            let places = FIRST_BITS + short.middle.significant_bits().div_ceil(degree);
            let size = (Natural::power_of_2(places * degree) / short.middle.unsigned_abs())
                .floor_root(degree);
            Ball::from(Integer::from_sign_and_abs(x.middle > 0, size))
                << (-(places as i64) - short.exponent / degree as i64)
        } else {
            let half = self.with_bits(self.bits / 2 + 32);
            half.inverse_root(&x.center().rounded(half.bits), degree)?.center()
        };
        let excess = self.add(Ball::from(1), -self.mul(x, &self.power(&guess, degree)));
        if excess.is_zero() {
            return Some(guess);
        }
        let step = self.with_bits((self.bits as i64 + excess.top()).max(0) as u64 + 32);
        let step = self.mul(&guess, &step.div(&excess, &Ball::from(degree))?);
        let error = 2 * excess.top() + 1 + guess.top();
        (excess.top() < 0).then(|| self.add(guess, step).widened(error))
    }
}

/// `base`^`exponent`, exactly.
fn whole_power(balls: Balls, base: u64, exponent: u64) -> Natural {
    if exponent < 64 || base == 1 {
        return Natural::from(base).pow(exponent);
    }
    let root = whole_power(balls, base, exponent / 2);
    balls.product(&root, &root) * if exponent % 2 == 1 { base.into() } else { Natural::ONE }
}
