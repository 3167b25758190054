//! The terms whose m is j times a power of the prime p, for a j that p does not divide, as one
//! fraction over q. That is the power times the part of v that is made of p.
//!
//! Modulo q, both 1/j and the coefficient of a(m) repeat after q periods of j, while the power of
//! 2 gains a fixed factor. So one cycle and a geometric series give them all.

use super::{Formula, Logarithm};
use crate::arith::word::Modulus;

pub fn numerator(formula: &Formula, p: u64, power: u64, modulus: u64) -> u64 {
    let q = Modulus::new(modulus);
    let total = formula.logarithms.iter().fold(0, |total, logarithm| {
        let scale = q.pow(formula.base, formula.exponent - logarithm.shift);
        q.add(total, q.mul(series_sum(logarithm, p, power, q), scale))
    });
    q.mul(total, q.inverse(formula.divisor / (modulus / power)))
}

/// The sum of 2^shift a(m)/j modulo q.
fn series_sum(logarithm: &Logarithm, p: u64, power: u64, q: Modulus) -> u64 {
    let (series, period) = (&logarithm.series, logarithm.period());
    let (count, cycle) = (logarithm.last / power, period.saturating_mul(q.get()));
    let sign = q.reduce_signed(series.sign(1));
    let ratio = q.mul(sign, q.pow(q.get().div_ceil(2), series.stride));
    // From one j to the next, m passes this many periods, or one more.
    let leap = q.pow(ratio, power / period);
    let (leaps, advance) = ([leap, q.mul(leap, ratio)], power % period);
    let coefficients: Vec<u64> =
        (1..=period).map(|place| q.reduce_signed(logarithm.coefficient(place))).collect();

    let (mut weight, mut place) = (q.pow(ratio, (power - 1) / period), (power - 1) % period);
    let (mut above, mut below, mut part) = (0, 1, (0, 1));
    let (mut multiple, rest) = (p, count % cycle);
    for j in 1..=count.min(cycle) {
        let coefficient = coefficients[place as usize];
        if j == multiple {
            multiple += p;
        } else if coefficient != 0 {
            above = q.add(q.mul(above, j), q.mul(below, q.mul(weight, coefficient)));
            below = q.mul(below, j);
        }
        if j == rest {
            part = (above, below);
        }
        let carry = place + advance >= period;
        place = place + advance - if carry { period } else { 0 };
        weight = q.mul(weight, leaps[usize::from(carry)]);
    }
    let (cycles, factor) = geometric_sum(q, q.pow(q.pow(ratio, power), q.get()), count / cycle);
    let whole = q.mul(q.mul(above, q.inverse(below)), cycles);
    q.add(whole, q.mul(q.mul(part.0, q.inverse(part.1)), factor))
}

/// 1 + r + ... + r^(n - 1), and r^n. By doubling, as r - 1 may have no inverse.
fn geometric_sum(q: Modulus, r: u64, n: u64) -> (u64, u64) {
    (0..u64::BITS - n.leading_zeros()).rev().fold((0, 1), |(total, power), bit| {
        let (total, power) = (q.add(total, q.mul(total, power)), q.mul(power, power));
        if n >> bit & 1 == 1 { (q.add(total, power), q.mul(power, r)) } else { (total, power) }
    })
}
