//! The series that a formula can add up, each with a bound on what it leaves out.

use super::splitting::{self, Addend, Terms};
use crate::arith::ball::{Ball, Balls, product_seconds};
use crate::constant::alternating::Alternating;
use crate::constant::binomial::{log2_of, signed_numerator};
use crate::constant::hypergeometric::{Series, size_bits};
use crate::constant::polynomial::{
    Linear, Polynomial, bits_up_to, constant, degree, shifted, value_at,
};
use crate::constant::{elementary, least_length};
use libm::{lgamma, log2};
use malachite_base::num::arithmetic::traits::{Pow, Square};
use malachite_base::num::basic::traits::{One, Zero};
use malachite_nz::integer::Integer;
use malachite_q::Rational;
use std::f64::consts::{LN_2, LOG2_E};

#[derive(Clone, Debug, PartialEq)]
pub enum Sum {
    Series(Series),
    Alternating(Alternating),
    /// Euler's constant.
    Euler,
    /// Γ(a), for a between 0 and 1.
    Gamma(Rational),
    /// erf(x) √π / 2x
    Erf(Rational),
}

/// One binary splitting: p, q and t of each term, and how many.
struct Shape {
    first: [Integer; 3],
    later: [Polynomial; 3],
    count: u64,
    /// The bits that each addend of a running sum has, if there is one.
    addend_bits: Option<f64>,
}

fn linear(slope: impl Into<Integer>, intercept: impl Into<Integer>) -> Polynomial {
    Linear { slope: 1, intercept: 0 }.polynomial() * constant(slope) + constant(intercept)
}

impl Shape {
    /// Terms that are the products of the ratios from k = 1 on.
    fn products(above: Polynomial, below: Polynomial, count: u64) -> Self {
        let later = [above.clone(), below, above];
        Self {
            first: later.each_ref().map(|own| value_at(own, 1)),
            later,
            count,
            addend_bits: None,
        }
    }

    /// P(k) joins the ratio, where its linear factors may cancel.
    fn series(series: &Series, bits: f64) -> Self {
        let mut ratio = series.ratio.clone();
        for &Linear { slope, intercept } in &series.linear {
            ratio.include(slope, intercept - slope, true);
            ratio.include(slope, intercept, false);
        }
        let (mut above, mut below) = ratio.polynomials();
        if degree(&series.rest) > 0 {
            (above, below) = (above * shifted(&series.rest, -1), below * &series.rest);
        }
        let start = &series.first / Rational::from(value_at(&series.denominator(), 1));
        let (p, q) = (signed_numerator(&start), Integer::from(start.denominator_ref()));
        let count = series.terms_for(bits - size_bits(&start).min(0.0));
        Self {
            first: [p.clone(), q, p * value_at(&series.numerator, 1)],
            later: [above.clone(), below, above * &series.numerator],
            count,
            addend_bits: series.harmonic.then(|| log2(count as f64)),
        }
    }

    fn terms(self, addend: Addend<'_>) -> Terms<'_> {
        Terms::new(self.first, self.later, self.count, self.addend_bits.map(|_| addend))
    }

    /// The sum of the terms, each weighted by H(k) if it has a running sum.
    fn total(self, balls: Balls) -> Option<Ball> {
        let part = self.terms(&harmonic).sum(balls, false);
        match part.weighted {
            Some([v, _, d]) => balls.div(&v, &balls.mul(&d, &part.q)),
            None => balls.div(&part.t, &part.q),
        }
    }

    /// 1 plus the terms, given that each after the last is at most half the one before.
    fn total_from_one(self, balls: Balls) -> Option<Ball> {
        let part = self.terms(&harmonic).sum(balls, true);
        let tail = part.p.top() - part.q.bottom()?;
        Some(balls.add(Ball::from(1), balls.div(&part.t, &part.q)?).widened(tail))
    }

    /// The bits of its numbers, if they were kept exactly.
    fn size(&self) -> f64 {
        let each =
            bits_up_to(&self.later[1], self.count).max(bits_up_to(&self.later[0], self.count));
        self.count as f64 * (each + self.addend_bits.unwrap_or(0.0)).max(1.0)
    }
}

fn harmonic(k: u64) -> [Integer; 2] {
    [Integer::ONE, k.into()]
}

/// What a sum takes.
pub struct Effort {
    pub seconds: f64,
    /// The most bits in one of its exact numbers, and how many numbers a part has.
    pub size: f64,
    pub numbers: f64,
}

impl Sum {
    /// Γ(a) takes a power by exp and ln unless a is a short fraction.
    pub fn has_floats(&self) -> bool {
        matches!(self, Self::Gamma(a) if short_fraction(a).is_none())
    }

    pub fn effort(&self, bits: f64) -> Effort {
        let (shapes, products) = match self {
            Self::Series(series) => (vec![Shape::series(series, bits)], 4.0),
            Self::Alternating(series) => (vec![chebyshev(series, bits)], 5.0),
            Self::Erf(x) => (vec![erf(x, bits)], 4.0),
            Self::Gamma(a) => (
                vec![gamma(a, bits).0, Shape::series(&elementary::exp(&Rational::ONE), bits)],
                60.0,
            ),
            Self::Euler => {
                let (n, logs) = euler_scale(bits);
                let logs = logs.iter().map(|series| Shape::series(series, bits));
                (bessel(n).into_iter().chain(logs).collect(), 28.0)
            }
        };
        let seconds = |shape: &Shape| {
            splitting::seconds(shape.count as f64, shape.size(), bits, shape.addend_bits.is_some())
        };
        let is_weighted = shapes.iter().any(|shape| shape.addend_bits.is_some());
        Effort {
            seconds: shapes.iter().map(seconds).sum::<f64>()
                + products * product_seconds(2.0 * bits),
            size: shapes.iter().map(Shape::size).fold(0.0, f64::max),
            numbers: if is_weighted { 6.0 } else { 3.0 },
        }
    }

    pub fn evaluate(&self, balls: Balls) -> Option<Ball> {
        let bits = balls.bits as f64;
        match self {
            Self::Series(series) => {
                let shape = Shape::series(series, bits);
                let accuracy = series.accuracy(shape.count);
                Some(shape.total(balls)?.widened(-(accuracy.floor() as i64)))
            }
            Self::Alternating(series) => alternating(balls, series),
            Self::Euler => euler(balls),
            Self::Erf(x) => erf(x, bits).total_from_one(balls),
            Self::Gamma(a) => {
                let (shape, cut) = gamma(a, bits);
                let sum = balls.div(&shape.total_from_one(balls)?, &balls.rational(a))?;
                let e = Self::Series(elementary::exp(&Rational::ONE)).evaluate(balls)?;
                let power = match short_fraction(a) {
                    Some((above, below)) => {
                        balls.power(&balls.root(&cut.into(), below.into())?, above.into())
                    }
                    None => balls.exp(&balls.mul(&balls.rational(a), &balls.ln(&cut.into())?))?,
                };
                let value = balls.div(&balls.mul(&sum, &power), &balls.power(&e, cut))?;
                Some(value.widened(-(balls.bits as i64)))
            }
        }
    }
}

fn short_fraction(a: &Rational) -> Option<(u8, u8)> {
    u8::try_from(a.numerator_ref()).ok().zip(u8::try_from(a.denominator_ref()).ok())
}

/// Euler's integral up to N is N^a e^-N / a times 1 + Σ N^k / ((a + 1) ... (a + k)). For a <= 1, the
/// rest of it is below e^-N, which is below 2^-`bits`. From k = 2N on, each term halves.
fn gamma(a: &Rational, bits: f64) -> (Shape, u64) {
    let cut = (bits * LN_2) as u64 + 2;
    let (above, below) = (a.numerator_ref(), a.denominator_ref());
    let count = (std::f64::consts::E * cut as f64) as u64;
    (
        Shape::products(
            constant(Integer::from(cut) * Integer::from(below)),
            linear(below, above),
            count,
        ),
        cut,
    )
}

/// Σ (-x²)^k / (k! (2k + 1)). From k = 2x² on, each term halves.
fn erf(x: &Rational, bits: f64) -> Shape {
    let square = x.square();
    let growth = size_bits(&square);
    let is_enough = |k: u64| {
        k >= (&square << 1u32) && lgamma(k as f64 + 1.0) * LOG2_E - k as f64 * growth > bits
    };
    let above = linear(2, -1) * constant(-Integer::from(square.numerator_ref()));
    Shape::products(
        above,
        linear(square.denominator_ref(), 0) * linear(2, 1),
        least_length(is_enough),
    )
}

/// The acceleration of Cohen, Rodriguez Villegas and Zagier (2000). The sum of the first k terms gets
/// the weight n/(n + k) C(n + k, 2k) 4^k. The weights from k = 0 add up to T_n(3), which is above
/// 5.8^n / 2, and the error is below the size of the terms' measure over that.
fn chebyshev(series: &Alternating, bits: f64) -> Shape {
    let n = (bits / 2.53) as i64 + 2;
    let shape = Shape::products(
        linear(2, 2 * n - 2) * linear(-1, n + 1),
        linear(1, 0) * linear(2, -1),
        n as u64,
    );
    let degree = f64::from(series.exponent) * series.parts.len() as f64;
    Shape { addend_bits: Some(degree * log2((n as u64 * series.step) as f64)), ..shape }
}

fn alternating(balls: Balls, series: &Alternating) -> Option<Ball> {
    let addend = |k: u64| {
        series.parts.iter().fold([Integer::ZERO, Integer::ONE], |[above, below], &(b, c)| {
            let power = Integer::from(series.step * (k - 1) + b).pow(series.exponent.into());
            [above * &power + Integer::from(series.signed(k - 1, c)) * &below, below * power]
        })
    };
    let part = chebyshev(series, balls.bits as f64).terms(&addend).sum(balls, false);
    let [v, _, d] = part.weighted?;
    let below = balls.mul(&balls.mul(&d, &series.scale.1.into()), &balls.add(part.q, part.t));
    let size: u64 = series.parts.iter().map(|part| part.1.unsigned_abs()).sum();
    let error = log2_of(&(size * series.scale.0.div_ceil(series.scale.1)).into()).ceil() as i64;
    Some(balls.div(&v, &below)?.widened(error - balls.bits as i64))
}

/// An n with 24 e^-8n below 2^-`bits`, made of small primes, and the series of its logarithm.
fn euler_scale(bits: f64) -> (u64, Vec<Series>) {
    let least = ((bits + 6.0) * LN_2 / 8.0) as u64 + 1;
    let odd_parts = [
        (1, [0, 0, 0]),
        (3, [1, 0, 0]),
        (5, [0, 1, 0]),
        (7, [0, 0, 1]),
        (9, [2, 0, 0]),
        (15, [1, 1, 0]),
    ];
    let choices = odd_parts.map(|(odd, [threes, fives, sevens])| {
        let twos = least.div_ceil(odd).next_power_of_two().ilog2();
        (odd << twos, [twos, threes, fives, sevens])
    });
    let (n, exponents) = choices.into_iter().min().unwrap_or_default();
    (n, elementary::prime_logs(&exponents.map(Rational::from), false))
}

/// Brent and McMillan's two sums: (n^k / k!)² up to k >= 4.9707 n, plain and times H(k), and
/// (2k)!³ / (k!⁴ (16n)^2k) below k = 2n.
fn bessel(n: u64) -> [Shape; 2] {
    let (k, square) = (linear(1, 0), Integer::from(n).square());
    let main = Shape::products(constant(square.clone()), &k * &k, 5 * n - n / 35 + 1);
    let odd = linear(2, -1);
    let correction = Shape::products(&odd * &odd * &odd, k * constant(square << 5u32), 2 * n - 1);
    [Shape { addend_bits: Some(log2(main.count as f64)), ..main }, correction]
}

/// With I and S the first sum, plain and weighted, and T the second over 4n, γ is S/I - T/I² - ln n
/// to within 24 e^-8n (Brent and Johansson, 2015).
fn euler(balls: Balls) -> Option<Ball> {
    let (n, logs) = euler_scale(balls.bits as f64);
    let [main, correction] = bessel(n);
    let part = main.terms(&harmonic).sum(balls, false);
    let ([v, _, d], plain) = (part.weighted?, balls.add(part.q.clone(), part.t));
    let mut total = balls.div(&{ v }, &balls.mul(&{ d }, &plain))?;

    // T/I² is below e^-4n, so it needs half the bits.
    let half = balls.with_bits(balls.bits / 2 + 64);
    let inverse = half.div(&part.q.rounded(half.bits), &plain.rounded(half.bits))?;
    let correction =
        half.div(&half.add(Ball::from(1), correction.total(half)?), &(4 * n).into())?;
    total = balls.add(total, -half.mul(&correction, &half.mul(&inverse, &inverse)));
    for series in logs {
        total = balls.add(total, -Sum::Series(series).evaluate(balls)?);
    }
    Some(total.widened(-(balls.bits as i64)))
}
