//! Functions of a ball. Malachite rounds the value at the midpoint correctly, and a bound on the
//! slope covers the rest. Each gives None if the ball is too wide for its bound, or past
//! Malachite's range.

use super::{Ball, Balls};
use malachite_base::num::arithmetic::traits::ShlRound;
use malachite_base::num::logic::traits::SignificantBits;
use malachite_base::rounding_modes::RoundingMode::Nearest;
use malachite_float::Float;
use malachite_nz::integer::Integer;
use std::cmp::Ordering;

/// The most bits that these functions take. Malachite's exponents end at ±(2^30 - 1), past which it
/// gives infinity or 0. The margin is for the sizes of values, and for the bits of a retry.
pub const FUNCTION_BITS: u64 = (1 << 30) - (1 << 18);

impl Ball {
    /// The midpoint. None unless Malachite can hold it exactly, and so also finitely.
    fn to_float(&self) -> Option<Float> {
        let (whole, order) =
            Float::from_integer_prec_ref(&self.middle, self.middle.significant_bits().max(1));
        let (value, shift_order) = whole.shl_round(self.exponent, Nearest);
        (order.is_eq() && shift_order.is_eq() && value.is_finite()).then_some(value)
    }

    /// The radius over the size of any number in it is below 2 to this power, which is negative.
    /// It is None for an exact ball.
    fn relative_error(&self) -> Option<Option<i64>> {
        let error = self.error().map(|error| Some(error - self.bottom()?));
        error.map_or(Some(None), |error| error.filter(|&error| error < 0).map(Some))
    }
}

impl Balls<'_> {
    /// A value rounded to the nearest of `bits`, and within 2^`error` of the true one before that.
    fn result(
        self,
        (value, order): (Float, Ordering),
        error: impl FnOnce(&Ball) -> Option<i64>,
    ) -> Option<Ball> {
        let (is_negative, top) = (value.is_sign_negative(), value.get_exponent());
        let mut ball = match value.significand_ref().zip(top) {
            // An underflow may give the least number, which is then no rounding to these bits.
            Some((_, Float::MIN_EXPONENT)) => return None,
            Some((size, top)) => {
                let whole = Ball::from(Integer::from_sign_and_abs_ref(!is_negative, size));
                whole << (i64::from(top) - size.significant_bits() as i64)
            }
            None if value.is_finite() && order.is_eq() => Ball::default(),
            None => return None,
        };
        let rounding = order.is_ne().then(|| ball.top() - self.bits as i64);
        for error in [rounding, error(&ball)].into_iter().flatten() {
            ball = ball.widened(error);
        }
        Some(ball.rounded(self.bits))
    }

    /// For a radius r <= 1, the value moves by a factor of at most 1 + 2r.
    pub fn exp(self, x: &Ball) -> Option<Ball> {
        if x.error().is_some_and(|error| error > 0) {
            return None;
        }
        self.result(x.to_float()?.exp_prec(self.bits), |value| Some(x.error()? + 1 + value.top()))
    }

    pub fn ln(self, x: &Ball) -> Option<Ball> {
        let error = x.relative_error().filter(|_| x.is_positive() == Some(true))?;
        self.result(x.to_float()?.ln_prec(self.bits), |_| error)
    }

    /// The slopes of this and the next two are at most 1.
    pub fn sin(self, x: &Ball) -> Option<Ball> {
        x.error().is_none_or(|error| error < 0).then_some(())?;
        self.result(x.to_float()?.sin_prec(self.bits), |_| x.error())
    }

    pub fn cos(self, x: &Ball) -> Option<Ball> {
        x.error().is_none_or(|error| error < 0).then_some(())?;
        self.result(x.to_float()?.cos_prec(self.bits), |_| x.error())
    }

    /// Far from 0, this slope is below 1/x^2.
    pub fn atan(self, x: &Ball) -> Option<Ball> {
        let flatness = 2 * x.bottom().unwrap_or(0).max(0);
        self.result(x.to_float()?.atan_prec(self.bits), |_| Some(x.error()? - flatness))
    }

    /// The mean rises with each argument, and scales with both. So it moves by no greater a factor
    /// than they do.
    pub fn agm(self, a: &Ball, b: &Ball) -> Option<Ball> {
        let [first, second] =
            [a, b].map(|own| own.relative_error().filter(|_| own.is_positive() == Some(true)));
        let error = first?.max(second?);
        self.result(a.to_float()?.agm_prec(b.to_float()?, self.bits), |value| {
            Some(error? + value.top())
        })
    }
}
