//! The costs of the methods that sum a series as it stands: `plouffe`, `bellard` and `bbp`.

use super::{LANE_PRODUCT, Model, NANO, StageCost, WORD_COLUMN, primes};
use crate::arith::lanes::LANE_LIMIT;
use crate::arith::sieve::SEGMENT_SPAN;
use crate::constant::binomial::{Binomial, log2_of};
use crate::constant::geometric::Geometric;
use crate::constant::polynomial::{Evaluator, degree, value_at};
use crate::method::{Summation, bbp, bellard};
use libm::{log, log2};
use malachite_base::num::logic::traits::SignificantBits;

/// Reading a prime off the sieve and into a lane.
const PRIME: f64 = 4.0 * NANO;

/// What a prime past the lanes takes beyond that.
const WORD_PRIME: f64 = 70.0 * NANO;

/// The sieve's time for an integer, for each multiple that it is; and for a prime in a segment.
const SIEVE_STRIKE: f64 = 0.2 * NANO;
const SIEVE_PRIME: f64 = 20.0 * NANO;

impl Model {
    pub fn plouffe(
        &self,
        series: &Binomial,
        Summation { terms, span, .. }: Summation,
    ) -> Vec<StageCost> {
        let bound = series.sieve_bound(terms) as f64;
        let (terms, factors) = (terms as f64, 0.7 * primes(bound));
        let streaming = (3.0 + factors / 512.0) * 20.0 * series.binomials.len() as f64;
        let fraction = (250.0 + streaming) * NANO + self.columns * WORD_COLUMN;
        // Prime powers too large for a word are inverted together, as one number.
        let power = series.binomials.iter().map(|choose| choose.power).sum::<u64>() as f64;
        let limbs = power * log2(bound) / 64.0;
        let wide =
            if limbs > 1.0 { factors * limbs } else { degree(&series.denominator) as f64 / 4.0 };
        let seconds = terms
            * (factors * (0.5 * factors * NANO + 0.55 * fraction)
                + wide * (wide + 100.0) * 10.0 * NANO);
        vec![StageCost {
            worker_bytes: 50e3 + 400.0 * wide,
            shared_bytes: bound / 25.0,
            ..self.spread(seconds, terms / span as f64)
        }]
    }

    pub fn bellard(
        &self,
        series: &Binomial,
        Summation { terms, span, .. }: Summation,
    ) -> Vec<StageCost> {
        let (bound, k) = (series.sieve_bound(terms) as f64, terms as f64);
        let recurrence = bellard::Recurrence::new(series, terms);
        let limbs = |evaluator: &Evaluator| {
            let bits = value_at(&evaluator.exact, terms / 2 + 1).significant_bits() as f64;
            2.0 * (bits / 49.0).ceil().max(1.0) - 1.0
        };
        let products =
            limbs(&recurrence.above) + 2.0 * limbs(&recurrence.below) + limbs(&recurrence.weight);
        // Primes up to the number of terms meet the repeated factors of P; larger ones seldom do.
        let repeats =
            series.linear.chunk_by(PartialEq::eq).map(<[_]>::len).max().unwrap_or(0) as f64;
        let powers: f64 = series.binomials.iter().map(|choose| choose.power as f64).sum();
        let lanes = |count: f64, exponent: f64, size: f64| {
            let width = (exponent / (49.0 / log2(size + 2.0)).floor()).ceil();
            count * (2.0 * width - 1.0)
        };
        let lanes = lanes(primes(k), repeats.max(powers), k / 2.0)
            + lanes(primes(bound) - primes(k), powers.sqrt(), bound / 2.0);
        let curved = degree(&series.rest) as f64;
        let walk =
            k * (0.7 * lanes * products * LANE_PRODUCT + 0.55 * primes(bound) * curved * NANO);
        let roots = (degree(&recurrence.above.exact) + degree(&recurrence.below.exact)) as f64;
        let event = (0.25 + 0.12 * products * lanes / primes(bound)) * 1e-6;
        let events = k * roots.min(4.0 + roots.sqrt()) * log(log(bound)) * event;
        let finish = primes(bound) * (1e-6 + self.sum_limbs() * 12.0 * NANO);
        let prime_bytes = span as f64 / 6.0 * (300.0 + 16.0 * roots);
        let by_primes = StageCost {
            worker_bytes: prime_bytes,
            ..self.spread(walk + events + finish, bound / span as f64)
        };

        let blocks = if series.has_rough_part() {
            k / bellard::block_terms(series, terms) as f64
        } else {
            0.0
        };
        let rough =
            blocks * (2e-3 + primes(bound) * 350.0 * NANO + self.sum_limbs() * 300.0 * NANO);
        let rough =
            StageCost { worker_bytes: bound.sqrt() * 2.0 + 300e3, ..self.spread(rough, blocks) };
        vec![by_primes, if blocks > 0.0 { rough } else { StageCost::default() }]
    }

    pub fn bbp(&self, parts: &bbp::Parts) -> Vec<StageCost> {
        let by_primes =
            parts.by_primes.iter().flat_map(|part| self.bbp_primes(part.0, part.1, parts.is_even));
        let by_terms = parts.by_terms.iter().flat_map(|part| self.bbp_terms(part.0, part.1));
        by_primes.chain(by_terms).chain(parts.offset.map(|_| self.spread(1e-6, 1.0))).collect()
    }

    fn bbp_terms(
        &self,
        series: &Geometric,
        Summation { terms, span, .. }: Summation,
    ) -> [StageCost; 2] {
        let exponent_bits = log2(self.shift.exponent_of(series.root).unwrap_or(0) as f64 + 1.0);
        let modular = bbp::terms::modular_terms(series, self.shift, 0).min(terms) as f64;
        let parts = series.parts.len() as f64;
        let radix = series.largest_radix(terms) as f64;
        let lane = match bbp::terms::shares(series, terms) {
            Some(shares) => shares
                .iter()
                .map(|share| radix * share.1 as f64)
                .map(|radix| {
                    self.lane_fraction(exponent_bits - 2.0, radix, series.exponent, self.columns)
                })
                .sum(),
            None => {
                let bits = log2(radix) * f64::from(series.exponent)
                    + log2_of(series.scale.denominator_ref());
                let limbs = (bits / 64.0).ceil();
                (600.0 + exponent_bits * limbs * (25.0 + 3.0 * limbs) + 20.0 * self.sum_limbs())
                    * NANO
            }
        };
        [
            self.spread(modular * parts * lane + 30e-6, modular * parts / 512.0 / span as f64),
            self.divided(series, terms as f64 - modular),
        ]
    }

    fn divided(&self, series: &Geometric, terms: f64) -> StageCost {
        let fraction = (100.0 + 7.0 * self.sum_limbs()) * NANO;
        self.spread(terms * series.parts.len() as f64 * fraction, terms / 512.0)
    }

    fn bbp_primes(
        &self,
        formula: &[Geometric],
        Summation { terms, span, .. }: Summation,
        is_even: bool,
    ) -> Vec<StageCost> {
        let modular =
            |series: &Geometric| bbp::primes::modular_terms(formula, series, self.shift, terms);
        let last = formula[0].largest_radix(modular(&formula[0])) as f64 + 1.0;
        let fractions: f64 =
            formula.iter().map(|own| modular(own) as f64 * own.parts.len() as f64).sum();
        let (root, bits) = (last.sqrt(), log2(self.shift.twos() as f64 + 1.0));
        let prime = self.lane_fraction(bits - 2.0, last, 1, self.columns) + PRIME;
        // A segment meets every prime up to the root, and holds few multiples of the larger ones.
        let sieved = (SIEVE_STRIKE * log(log(root + 200.0) / log(100.0))
            + SIEVE_PRIME * primes(root) / span as f64)
            * last;

        // The primes from p to q have ln(ln q / ln p) multiples for each term.
        let multiples = fractions * log(log(last / 11.0 + 8.0) / log(root / 8.0 + 8.0));
        let walked = multiples * 1.5 * LANE_PRODUCT
            + sieved / 11.0
            + primes(last / 11.0) * (prime + 2.2 * bits * LANE_PRODUCT);
        let cycles = formula.len() as f64
            * (formula[0].parts.len() as f64 * primes(root / 8.0) * root / 16.0
                + 1.5 * libm::pow(last, 0.75));
        let small = cycles * 7.0 * NANO + primes(root) * (3e-6 + self.columns * WORD_COLUMN);
        let in_words = primes(last) - primes(last.min(LANE_LIMIT as f64));
        let large = sieved * 10.0 / 11.0
            + (primes(last) - primes(last / 11.0)) * prime
            + in_words * WORD_PRIME;

        let stretch = if is_even { span } else { span.min(SEGMENT_SPAN) };
        let with_sieve = |cost: StageCost| StageCost {
            worker_bytes: 60e3 + stretch as f64 / 30.0,
            shared_bytes: 100e3 + root / 25.0,
            ..cost
        };
        let mut stages = match is_even {
            true => vec![with_sieve(self.spread(walked + small + large, last / span as f64))],
            false => vec![
                with_sieve(self.spread(walked + 150e-6, root / 4096.0)),
                self.spread(small, root / 256.0),
                with_sieve(self.spread(large + 100e-6, last / span as f64)),
            ],
        };
        let rest =
            |own: &Geometric| (bbp::primes::terms_of(formula, own, terms) - modular(own)) as f64;
        stages.extend(formula.iter().map(|series| self.divided(series, rest(series))));
        stages
    }
}
