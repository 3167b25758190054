//! Cuts the primes into units. Checkpoints and shards count these, so neither cut may ever change.

use super::Formula;
use crate::arith::sum::Sum;
use crate::method::{Stage, piece};
use std::ops::Range;
use std::sync::Arc;

/// The three ways to add up the terms of a prime.
#[derive(Clone, Copy)]
enum Kind {
    Small,
    Walked,
    Large,
}

/// A range of integers in pieces of one width. The terms of each piece's primes are cut into slices,
/// and each slice is a unit.
struct Band {
    kind: Kind,
    range: Range<u64>,
    width: u64,
    slices: u64,
}

/// Some bands as one stage.
pub struct Bands {
    formula: Arc<Formula>,
    /// Each with the number of the first unit after it.
    bands: Vec<(Band, u64)>,
}

/// Even the farthest walked primes fill most of a batch of lanes from this many integers.
const BATCH_WIDTH: u64 = 8192;

impl Bands {
    fn new(formula: &Arc<Formula>, bands: impl IntoIterator<Item = Band>) -> Self {
        let mut units = 0;
        let numbered = |band: Band| {
            units += (band.range.end - band.range.start).div_ceil(band.width) * band.slices;
            (band, units)
        };
        Self { formula: formula.clone(), bands: bands.into_iter().map(numbered).collect() }
    }

    /// A stage for each kind. The first units of the first two grow long with the position.
    pub fn by_kind(formula: &Arc<Formula>, span: u64) -> [Self; 3] {
        let band =
            |kind: Kind, range: Range<u64>, width: u64| Band { kind, range, width, slices: 1 };
        let walked = steps(formula.walked(), |edge| (edge / 256).max(4096));
        [
            Self::new(formula, walked.map(|range| band(Kind::Walked, range, u64::MAX))),
            Self::new(formula, [band(Kind::Small, formula.small(), 256)]),
            Self::new(formula, [band(Kind::Large, formula.large(), span)]),
        ]
    }

    /// One stage whose units each take about as long as `span` integers of the large primes do. So
    /// shards that are dealt them in turn differ by one unit at most.
    ///
    /// An integer's weight is its time, in those of a large one. It is a prime about once in 16, and
    /// then a term in a lane takes half that time, and a term in a word 16 times. Small primes are
    /// weighed four times as heavily, since a short piece may hold several.
    pub fn evenly(formula: &Arc<Formula>, span: u64) -> Self {
        let last = formula.last();
        let small = steps(formula.small(), |edge| edge / 4 + 1).map(|range| {
            let powers =
                std::iter::successors(Some(range.start), |power| power.checked_mul(range.start));
            let summed = powers.skip(usize::from(range.start >= formula.walked().start));
            let terms: u64 = summed.map(|power| (last / power).min(power.saturating_mul(4))).sum();
            Band { kind: Kind::Small, width: (span / (4 * terms + 256)).max(1), range, slices: 1 }
        });
        let walked = steps(formula.walked(), |edge| (edge / 4).max(BATCH_WIDTH)).map(|range| {
            let weight = 2 + last / range.start / 32;
            let (width, slices) =
                ((span / weight).max(BATCH_WIDTH), (BATCH_WIDTH * weight).div_ceil(span));
            Band { kind: Kind::Walked, range, width, slices }
        });
        let large = Band { kind: Kind::Large, range: formula.large(), width: span, slices: 1 };
        Self::new(formula, small.chain(walked).chain([large]))
    }
}

/// Parts of a range, each as long as `length` says of its start, or else the last.
fn steps(all: Range<u64>, length: impl Fn(u64) -> u64) -> impl Iterator<Item = Range<u64>> {
    let step =
        move |start: u64| (start < all.end).then(|| start..all.end.min(start + length(start)));
    std::iter::successors(step(all.start), move |last| step(last.end))
}

impl Stage for Bands {
    fn units(&self) -> u64 {
        self.bands.last().map_or(0, |&(_, end)| end)
    }

    fn add(&self, unit: u64, sum: &mut Sum) {
        let index = self.bands.partition_point(|&(_, end)| end <= unit);
        let unit = unit - index.checked_sub(1).map_or(0, |before| self.bands[before].1);
        let Band { kind, ref range, width, slices } = self.bands[index].0;
        let range = piece(range.clone(), width, unit / slices);
        match kind {
            Kind::Small => self.formula.add_small(range, sum),
            Kind::Walked => self.formula.add_walked(range, (unit % slices, slices), sum),
            Kind::Large => self.formula.add_large(range, sum),
        }
    }
}
