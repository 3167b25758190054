//! A batch of primes walks the start of each series together, from the last term back to the first.
//!
//! A smaller prime has more terms, so its lane joins earlier. Every lane takes the same multipliers,
//! and as many terms go into one step as fit.

use super::{Formula, Logarithm};
use crate::arith::horner::Fractions;
use crate::arith::lanes::{GROUP, LANE_LIMIT};
use crate::arith::residues::{Moduli, Residues};
use crate::arith::sum::Sum;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

pub struct Lanes<'a> {
    formula: &'a Formula,
    moduli: Moduli,
    total: Fractions,
    series: Fractions,
    values: Residues,
}

impl<'a> Lanes<'a> {
    pub fn new(formula: &'a Formula) -> Self {
        let (total, series, values) = Default::default();
        Self { formula, moduli: Moduli::new(formula.backend), total, series, values }
    }

    /// The `primes` must rise. Of so many `slices` of their terms, this adds the one with that `index`.
    pub fn add(&mut self, primes: &[u64], (index, slices): (u64, u64), sum: &mut Sum) {
        let Self { formula, moduli, total, series, values } = self;
        let mut factors: Vec<f64> = primes.iter().map(|&p| p as i64 as f64).collect();
        moduli.load(&factors, primes[primes.len() - 1], 1);
        for (factor, &p) in factors.iter_mut().zip(primes) {
            *factor = if formula.conjugates(p) { -1.0 } else { 1.0 };
        }
        // Each series has its own power of 2 where a slice begins. Whole ones share theirs.
        for logarithms in formula.logarithms.chunks(if slices > 1 { 1 } else { usize::MAX }) {
            let mut halvings = 0;
            total.clear(moduli);
            for logarithm in logarithms {
                // A slice begins at an even number of periods, and so with a plus sign.
                let (count, pair) = (logarithm.last / primes[0], 2 * logarithm.period());
                let length = count.div_ceil(slices).next_multiple_of(pair);
                let before = (index * length).min(count / pair * pair);
                let end = if index * length < count { count.min(before + length) } else { before };
                halvings = before / logarithm.period() * logarithm.series.stride;
                series.clear(moduli);
                let mut walk = Walk { moduli, fractions: series, lanes: 0, pending: NO_STEP };
                walk.run(logarithm, primes, before + 1..end + 1);
                total.add(moduli, series);
            }
            if formula.divisor > 1 {
                total.step(moduli, primes.len(), [1, formula.divisor as i64, 0]);
            }
            total.divide(moduli, formula.base, formula.exponent - halvings, values);
            moduli.scale_lanes(values, &factors);
            moduli.expand(values, sum);
        }
    }
}

/// [p, q, t] takes x to (p x + t)/q.
const NO_STEP: [i64; 3] = [1, 1, 0];

struct Walk<'a> {
    moduli: &'a Moduli,
    fractions: &'a mut Fractions,
    /// Those that have joined.
    lanes: usize,
    /// The steps that the lanes have yet to take, as one.
    pending: [i64; 3],
}

impl Walk<'_> {
    fn run(&mut self, logarithm: &Logarithm, primes: &[u64], terms: Range<u64>) {
        let (series, last, period) = (&logarithm.series, logarithm.last, logarithm.period());
        let ratio = [series.sign(1), 1 << series.stride, 0];
        // The next j that a lane leaves out, as its prime divides it. The primes rise, so these
        // are the first lanes.
        let small = primes.iter().take_while(|&&p| p <= last / p);
        let mut gaps: BinaryHeap<(u64, Reverse<usize>)> = small
            .enumerate()
            .map(|(lane, p)| ((last / p).min(terms.end - 1) / p * p, Reverse(lane)))
            .collect();
        let mut kept = Vec::new();
        let mut joining = terms.end - 1;
        let mut place = (joining + period - 1) % period + 1;
        for j in terms.clone().rev() {
            if j == joining {
                self.join(primes.partition_point(|&p| p.saturating_mul(j) <= last));
                joining = primes.get(self.lanes).map_or(0, |p| last / p);
            }
            while let Some(&(_, Reverse(lane))) = gaps.peek().filter(|gap| gap.0 == j) {
                self.flush();
                kept.push((lane, self.fractions.get(lane)));
                gaps.pop();
                gaps.push((j - primes[lane], Reverse(lane)));
            }
            let coefficient = logarithm.coefficient(place);
            if coefficient != 0 {
                self.push([j as i64, j as i64, coefficient]);
            }
            for (lane, fraction) in kept.drain(..) {
                self.flush();
                self.fractions.set(lane, fraction);
            }
            if place == 1 && j > terms.start {
                self.push(ratio);
            }
            place = if place == 1 { period } else { place - 1 };
        }
        let most = u64::from(LANE_LIMIT.ilog2());
        for halved in (0..logarithm.shift).step_by(most as usize) {
            self.push([1, 1 << most.min(logarithm.shift - halved), 0]);
        }
        // A prime past the last term has none.
        self.join(primes.len());
    }

    /// Steps reach whole groups, so the rest of the last group is cleared as it joins.
    fn join(&mut self, lanes: usize) {
        self.flush();
        for lane in self.lanes..lanes.min(self.lanes.next_multiple_of(GROUP)) {
            self.fractions.set(lane, Fractions::ZERO);
        }
        self.lanes = lanes;
    }

    /// A step's own multipliers fit a lane: j is at most 8 times the root of N, and so below 2^30.
    fn push(&mut self, step: [i64; 3]) {
        let ([p1, q1, t1], [p2, q2, t2]) = (self.pending.map(i128::from), step.map(i128::from));
        let merged = [p1 * p2, q1 * q2, t1 * p2 + q1 * t2];
        if merged.iter().all(|factor| factor.unsigned_abs() <= u128::from(LANE_LIMIT)) {
            self.pending = merged.map(|factor| factor as i64);
        } else {
            self.flush();
            self.pending = step;
        }
    }

    fn flush(&mut self) {
        if self.pending != NO_STEP {
            self.fractions.step(self.moduli, self.lanes, self.pending);
            self.pending = NO_STEP;
        }
    }
}
