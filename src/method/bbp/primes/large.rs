//! The primes with at most ten terms. Those terms share the denominator 315 v 2^h, so a lane needs
//! one power of 2, a numerator that changes only a few times in all, and inverses from tables.
//! Primes past the lanes take the same steps in words.

use super::Formula;
use crate::arith::montgomery::{WORD_LIMIT, Words};
use crate::arith::power::{Offsets, Power, Powers};
use crate::arith::residues::Residues;
use crate::arith::splitter::signed_remainder;
use crate::arith::sum::Sum;
use crate::arith::walk::Multiplier;
use crate::arith::word::Modulus;
use malachite_nz::integer::Integer;

pub const MOST_TERMS: u64 = 10;

/// The least common multiple of the odd parts of 1 to 10, and one of that and every period.
const ODD: u64 = 315;
const CYCLE: u64 = 4 * ODD;

/// The k below `divisor` for which it divides k p + 1, or 0 if there is none.
fn cofactor(divisor: Modulus, p: u64) -> u16 {
    if num_integer::gcd(p, divisor.get()) == 1 {
        divisor.sub(0, divisor.inverse(p)) as u16
    } else {
        0
    }
}

pub struct Tables {
    /// By p modulo [`CYCLE`]: its cofactor for 315, and the sign of a(j p).
    for_odd: Vec<(u16, i16)>,
    /// By p modulo v: its cofactor for v.
    for_divisor: Vec<u16>,
    /// Rising: the last prime that has each term a(j)/j, and the sum of its terms times 315 2^h.
    numerators: Vec<(u64, Integer, Multiplier)>,
    /// S - h, and the base to that.
    exponent: u64,
    power: Power,
}

impl Tables {
    pub fn new(formula: &Formula) -> Self {
        // As the last prime, the numerator over 315, and the exponent of 2 below.
        let mut terms: Vec<(u64, i64, u64)> = Vec::new();
        for logarithm in &formula.logarithms {
            let (series, period) = (&logarithm.series, logarithm.period());
            for j in 1..=logarithm.last / formula.large().start {
                let (k, twos) = ((j - 1) / period, j.trailing_zeros());
                let above = logarithm.coefficient(j - k * period) * series.sign(k);
                let halvings = logarithm.shift + series.stride * k + u64::from(twos);
                terms.push((logarithm.last / j, above * (ODD / (j >> twos)) as i64, halvings));
            }
        }
        terms.retain(|term| term.1 != 0);
        terms.sort_unstable();
        let most = terms.iter().map(|term| term.2).max().unwrap_or(0);
        let numerator = |last: u64| {
            let present = terms.iter().filter(|term| term.0 >= last);
            let total = present.map(|term| Integer::from(term.1) << (most - term.2)).sum();
            let multiplier = Multiplier::from(&total);
            (last, total, multiplier)
        };
        let (odd, divisor) = (Modulus::new(ODD), Modulus::new(formula.divisor));
        let entry = |p: u64| (cofactor(odd, p), if formula.conjugates(p) { -1 } else { 1 });
        Self {
            for_odd: (0..CYCLE).map(entry).collect(),
            for_divisor: (0..formula.divisor).map(|p| cofactor(divisor, p)).collect(),
            numerators: terms.iter().map(|term| numerator(term.0)).collect(),
            exponent: formula.exponent - most,
            power: Power::new(&[(formula.base, formula.exponent - most)]),
        }
    }

    /// ±1/315 modulo p, of size below p. For p below 2^53, k p is below 2^62.
    fn over_odd(&self, p: u64) -> i64 {
        let (k, sign) = self.for_odd[(p % CYCLE) as usize];
        ((u64::from(k) * p + 1) / ODD) as i64 * i64::from(sign)
    }

    /// 1/v modulo p, below p. As N v is at most 2^63, k p is below that.
    fn over_divisor(&self, p: u64) -> i64 {
        let divisor = self.for_divisor.len() as u64;
        ((u64::from(self.for_divisor[(p % divisor) as usize]) * p + 1) / divisor) as i64
    }
}

pub struct Lanes<'a> {
    tables: &'a Tables,
    lane_limit: u64,
    words: Words,
    powers: Powers,
    factors: Vec<f64>,
    spare: Residues,
}

impl<'a> Lanes<'a> {
    pub fn new(formula: &Formula, tables: &'a Tables) -> Self {
        let (words, factors, spare) = Default::default();
        Self {
            tables,
            lane_limit: formula.lane_limit,
            words,
            powers: Powers::new(formula.backend),
            factors,
            spare,
        }
    }

    /// The `primes` must rise.
    pub fn add(&mut self, mut primes: &[u64], sum: &mut Sum) {
        for (last, numerator, multiplier) in &self.tables.numerators {
            if primes.first().is_some_and(|first| first <= last) {
                let alike;
                (alike, primes) = primes.split_at(primes.partition_point(|p| p <= last));
                let (near, far) = alike.split_at(alike.partition_point(|&p| p <= self.lane_limit));
                if !near.is_empty() {
                    self.add_in_lanes(near, multiplier, sum);
                }
                self.add_in_words(far, numerator, sum);
            }
        }
    }

    fn add_in_words(&mut self, primes: &[u64], numerator: &Integer, sum: &mut Sum) {
        let Self { tables, words, .. } = self;
        let has_divisor = tables.for_divisor.len() > 1;
        // Each factor after the first takes a further 2^64 with it.
        words.raise_two(primes, tables.exponent + if has_divisor { 128 } else { 64 });
        words.scale(|p| tables.over_odd(p));
        if has_divisor {
            words.scale(|p| tables.over_divisor(p));
        }
        let short = i64::try_from(numerator).ok().filter(|n| n.unsigned_abs() < WORD_LIMIT);
        words.scale(|p| {
            short.unwrap_or_else(|| signed_remainder(numerator, Modulus::new(p)) as i64)
        });
        words.residues().for_each(|(value, p)| sum.add_word_fraction(value, p));
    }

    fn add_in_lanes(&mut self, primes: &[u64], numerator: &Multiplier, sum: &mut Sum) {
        let Self { tables, powers, factors, spare, .. } = self;
        factors.clear();
        factors.extend(primes.iter().map(|&p| p as i64 as f64));
        powers.moduli.load(factors, primes[primes.len() - 1], 1);
        powers.raise(&tables.power, &Offsets::default());
        factors.clear();
        factors.extend(primes.iter().map(|&p| tables.over_odd(p) as f64));
        powers.moduli.scale_lanes(&mut powers.values, factors);
        if tables.for_divisor.len() > 1 {
            factors.clear();
            factors.extend(primes.iter().map(|&p| tables.over_divisor(p) as f64));
            powers.moduli.scale_lanes(&mut powers.values, factors);
        }
        numerator.apply(&powers.moduli, &mut powers.values, spare);
        powers.moduli.expand(&mut powers.values, sum);
    }
}
