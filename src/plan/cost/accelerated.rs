//! The costs of `gourdon` and `tree`.
//!
//! Big-integer work is counted in transforms of one limb. A level of the tree takes 22 for each
//! limb of its longest integer and 7 for each limb of y; a product takes about 6 for each limb of
//! the longer factor, and a division about 9.

use super::{LANE_PRODUCT, Model, NANO, StageCost, WORD_COLUMN, primes};
use crate::arith::big::spectrum::{bytes_for, table_bytes};
use crate::arith::big::{longest_spectrum, scratch_bytes};
use crate::arith::lanes::LANE_LIMIT;
use crate::method::accelerated::{Acceleration, Head, Problem, Tail};
use crate::method::tree;
use libm::log2;

/// Sieving and splitting one denominator of the tail.
const SPLIT_TERM: f64 = 160.0 * NANO;

/// For a head by primes: sieving and walking for each integer, and what each prime takes beside its power.
const HEAD_INTEGER: f64 = 0.42 * NANO;
const HEAD_PRIME: f64 = 4.0 * NANO;

/// The bits that one step of the row adds to the denominator of a chunk, on average.
fn denominator_bits(problem: &Problem, tail: Tail) -> f64 {
    let (largest, weights) = (problem.largest() as f64, problem.weights as f64);
    let term = match tail {
        Tail::Whole => f64::from(problem.series.exponent) * log2(largest),
        Tail::Primes | Tail::Walked => log2(largest / weights) + 1.5,
    };
    2.0 * problem.series.parts.len() as f64 * term
}

/// The bits that one step adds to the longest of a chunk's p, q and d.
pub fn step_bits(problem: &Problem, tail: Tail) -> f64 {
    denominator_bits(problem, tail).max(log2(problem.weights as f64))
}

/// The bits that one term adds to the denominator of a merged head.
pub fn term_bits(problem: &Problem) -> f64 {
    let series = &problem.series;
    series.parts.len() as f64 * f64::from(series.exponent) * log2(problem.largest() as f64)
}

/// Seconds a limb to transform a number of `limbs`, with its share of padding and copying.
fn transform(limbs: f64) -> f64 {
    (1.0 + 0.5 * log2(limbs.max(64.0))) * NANO
}

/// The sum of [`transform`] over the levels of a tree whose root has `limbs`.
fn levels(limbs: f64) -> f64 {
    log2(limbs / 12.0).max(0.5) * transform((12.0 * limbs).sqrt())
}

/// A worker's bytes while it merges a tree of `merged` limbs and divides by numbers of `limbs`, and
/// the shared tables'.
fn transform_bytes(merged: f64, limbs: f64) -> (f64, f64) {
    let [merged, limbs] = [merged, limbs].map(|length| length.min(1e15) as usize);
    let scratch = scratch_bytes(limbs).max(3 * bytes_for(longest_spectrum(merged)));
    (scratch as f64, table_bytes(longest_spectrum(limbs)) as f64)
}

impl Model {
    pub fn accelerated(&self, problem: &Problem, acceleration: Acceleration) -> Vec<StageCost> {
        let mut stages = match acceleration.tail {
            Tail::Walked => self.walked_tail(problem, acceleration.chunk as f64),
            tail => vec![self.exact_tail(problem, tail, acceleration.chunk as f64)],
        };
        stages.push(self.head(problem, acceleration.head));
        stages
    }

    fn head(&self, problem: &Problem, head: Head) -> StageCost {
        let series = &problem.series;
        let terms = problem.plain_terms() as f64;
        let fractions = terms * series.parts.len() as f64;
        let radix = problem.largest() as f64 * series.scale.1 as f64;
        match head {
            Head::Lanes { wheel, span } => {
                // A prime with p^e in the wheel leaves the m free of it, and 1/p^e of the others.
                let kept = |p: u64| {
                    let power = num_integer::gcd(wheel, p.pow(8)) as f64;
                    1.0 - (1.0 - 1.0 / power) / p as f64
                };
                let lanes = fractions * [2, 3, 5, 7, 11].map(kept).iter().product::<f64>();
                let lane = self.lane_fraction(
                    self.shift_bits() - 2.0,
                    radix * wheel as f64,
                    series.exponent,
                    self.columns,
                );
                let units = terms * series.step as f64 / span as f64;
                let patterns = (units + 30.0) * wheel as f64 * 30.0 * NANO;
                self.spread(lanes * lane + patterns, units)
            }
            Head::Primes { span } => {
                let integers = 2.0 * terms;
                let power = self.lane_fraction(self.shift_bits() - 2.0, radix, 1, self.columns);
                let seconds = integers * HEAD_INTEGER + primes(integers) * (power + HEAD_PRIME);
                self.spread(seconds, 2.0 * integers / span as f64)
            }
            Head::Merged { span } => {
                let limbs = span as f64 * term_bits(problem) / 64.0;
                let leaf = 200.0 * NANO
                    + self.lane_fraction(self.shift_bits(), radix, series.exponent, 0.0);
                let unit = 10.0 * limbs * levels(limbs)
                    + (25.0 * limbs + 9.0 * self.sum_limbs()) * transform(limbs);
                let units = terms / span as f64;
                let (scratch, tables) = transform_bytes(limbs, limbs);
                StageCost {
                    worker_bytes: scratch
                        + 130.0 * limbs
                        + 40.0 * self.sum_limbs()
                        + self.stream_bytes(problem),
                    shared_bytes: tables,
                    ..self.spread(fractions * leaf + units * unit, units)
                }
            }
        }
    }

    /// One block of fractions on their way into a tree.
    fn stream_bytes(&self, problem: &Problem) -> f64 {
        let series = &problem.series;
        series.parts.len() as f64 * (240e3 + 60e3 * f64::from(series.exponent))
    }

    /// Splitting the tail by primes, with all the primes up to N scanned for each of `scans` chunks.
    fn splitting(&self, problem: &Problem, scans: f64, columns: f64) -> f64 {
        let (weights, parts) = (problem.weights as f64, problem.series.parts.len() as f64);
        let scan = 100e-6 + primes(weights) * (4.0 + 9.0 * parts) * NANO;
        parts * (weights * SPLIT_TERM + primes(weights) * columns * WORD_COLUMN) + scans * scan
    }

    /// The sieve to the root of the denominators.
    fn sieve_bytes(&self, problem: &Problem) -> f64 {
        (problem.largest() as f64).sqrt() / 25.0
    }

    /// A stream of the primes up to N, which keeps those up to its root.
    fn prime_stream_bytes(&self, problem: &Problem) -> f64 {
        100e3 + 32.0 * primes((problem.weights as f64).sqrt())
    }

    fn walked_tail(&self, problem: &Problem, chunk: f64) -> Vec<StageCost> {
        let (weights, parts) = (problem.weights as f64, problem.series.parts.len() as f64);
        let walks = 1.6 * primes((parts * weights).sqrt() * 1.5);
        let powers = self.spread(walks * weights * 0.4 * 7.0 * NANO, walks / 12.0);

        let lanes = weights / 2.0 * (denominator_bits(problem, Tail::Walked) - 2.0 * parts) / 42.0;
        let products = if weights * weights < LANE_LIMIT as f64 { 1.5 } else { 3.5 };
        let fractions = 0.6 * weights * parts * (200.0 * NANO + self.columns * WORD_COLUMN);
        let units = weights / 4.0 / chunk;
        let seconds = lanes * weights / 4.0 * products * LANE_PRODUCT
            + fractions
            + self.splitting(problem, units, self.columns);
        let walk = StageCost {
            worker_bytes: 300.0 * chunk * parts + self.prime_stream_bytes(problem),
            shared_bytes: self.sieve_bytes(problem),
            ..self.spread(seconds, units)
        };
        vec![powers, walk]
    }

    fn exact_tail(&self, problem: &Problem, tail: Tail, chunk: f64) -> StageCost {
        let (weights, parts) = (problem.weights as f64, problem.series.parts.len() as f64);
        let (quarter, state) = (weights / 4.0, weights / 64.0);
        let chunk = chunk.min(quarter);
        let units = 2.0 * (quarter / chunk).ceil();
        let q = chunk * log2(weights) / 64.0;
        let d = chunk * denominator_bits(problem, tail) / 64.0;
        let leftover = match tail {
            Tail::Whole => problem.weights.saturating_sub(self.shift.twos()) as f64 / 64.0,
            Tail::Primes | Tail::Walked => 0.0,
        };
        let modulus = d + leftover;

        let leaves = match tail {
            Tail::Whole => {
                weights
                    * parts
                    * (150.0 * NANO
                        + self.lane_fraction(self.shift_bits(), 1e15, problem.series.exponent, 0.0))
            }
            Tail::Primes | Tail::Walked => {
                self.splitting(problem, units / 2.0, self.columns.min(tree::WIDE_COLUMNS as f64))
            }
        };
        let span = (22.0 * q.max(d) + 7.0 * (q + d)) * levels(q.max(d)) + chunk * 300.0 * NANO;
        let advance = (18.0 * 0.8 * state + 50.0 * q) * transform(q);
        let power = if leftover > 0.0 {
            16.0 * self.shift_bits().min(log2(self.shift.exponent as f64 / modulus + 2.0) + 1.0)
        } else {
            0.0
        };
        let weigh = (18.0 * 0.8 * state
            + 30.0 * (q + d)
            + (40.0 + power) * modulus
            + 9.0 * self.sum_limbs())
            * transform(modulus);
        let unit = (span + advance + weigh + leaves / (2.0 * quarter / chunk))
            * (2.0 * quarter / chunk / units);

        // A shard first walks from the start of its quarter, with p, q and t alone.
        let own = (units / self.shards).ceil();
        let skipped = if self.shards > 2.0 { (units / 2.0 - own).max(0.0) } else { 0.0 };
        let rebuild = skipped * (13.0 * q * levels(q) + advance) + 3.0 * state * levels(state);

        // Gathered primes crowd the first chunk, and add about two bits a step to the second.
        let crowding = |bits: f64| {
            if tail == Tail::Whole { 0.0 } else { 2.0 * parts * bits.max(0.0) * chunk / 64.0 }
        };
        let first_bits = log2(weights / chunk) - 1.0;
        let [(first, tables), (later, _)] = [first_bits, first_bits.min(1.0)].map(|bits| {
            let (longest, merged) = (q.max(modulus + crowding(bits)), q.max(d + crowding(bits)));
            let (scratch, tables) = transform_bytes(merged, longest);
            (scratch + 100.0 * longest + 30.0 * merged + 200.0 * crowding(bits), tables)
        });
        let stream = self.stream_bytes(problem) + self.prime_stream_bytes(problem);
        StageCost {
            seconds: own * unit + rebuild + 400e-6,
            units: 0.0,
            serial_seconds: rebuild + unit + (own - 1.0) * advance,
            // A worker has the binomial's quotient and a product of it, or else a binomial in the making.
            // One binomial and one row sum are on their way between workers.
            worker_bytes: later + 28.0 * state + 40.0 * self.sum_limbs() + stream,
            shared_bytes: tables + self.sieve_bytes(problem) + 16.0 * state + (first - later),
        }
    }
}
