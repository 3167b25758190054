//! The primes of any range, however far, by a segmented sieve of Eratosthenes.
//!
//! A byte stands for the eight of 30 integers that are coprime to 30. No state passes from one
//! segment to the next, so ranges can be sieved in any order and on any thread.

use std::ops::Range;
use std::sync::LazyLock;

const WHEEL: [u64; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// Bytes in a segment, which fits the second cache, and in a block of it, which fits the first.
pub const SEGMENT: usize = 192 << 10;
const BLOCK: usize = 24 << 10;

/// The integers that a segment covers.
pub const SEGMENT_SPAN: u64 = 30 * SEGMENT as u64;

/// Primes below this strike often enough to go block by block.
const DENSE: usize = 2000;

/// The multiples of the first primes repeat so soon that copying them beats striking them.
const PATTERNS: [&[usize]; 10] = [
    &[7, 11, 13],
    &[17, 19, 23],
    &[29, 31],
    &[37, 41],
    &[43, 47],
    &[53, 59],
    &[61, 67],
    &[71, 73],
    &[79, 83],
    &[89, 97],
];
const UNPATTERNED: usize = 101;

/// For each residue modulo 30, a byte without its bit.
const MASKS: [u8; 30] = {
    let (mut masks, mut bit) = ([u8::MAX; 30], 0);
    while bit < 8 {
        masks[WHEEL[bit] as usize] = !(1 << bit);
        bit += 1;
    }
    masks
};

/// The integer at each bit of a word, counted from the word's start.
const OFFSETS: [u8; 64] = {
    let (mut offsets, mut bit) = ([0; 64], 0);
    while bit < 64 {
        offsets[bit] = (30 * (bit / 8)) as u8 + WHEEL[bit % 8] as u8;
        bit += 1;
    }
    offsets
};

/// The primes of a range, one at a time. It sieves from 0, so it is for a range that starts early.
///
/// A stream holds only the primes up to its root, but takes a tenth of a millisecond to start. So the
/// first come from a short table.
pub fn primes_in(range: Range<u64>) -> impl Iterator<Item = u64> {
    const TABLED: usize = 1 << 16;
    static TABLE: LazyLock<primal::Sieve> = LazyLock::new(|| primal::Sieve::new(TABLED));
    let tabled = TABLE.primes_from(0).take_while(|&p| p < TABLED);
    let streamed = std::iter::once_with(primal::Primes::all).flatten().skip_while(|&p| p < TABLED);
    let all = tabled.chain(streamed).map(|p| p as u64);
    all.skip_while(move |&p| p < range.start).take_while(move |&p| p < range.end)
}

pub struct Sieve {
    /// The primes up to here are in `small`. It is at least the root of every range's end.
    root: u64,
    small: primal::Sieve,
    patterns: Vec<Vec<u8>>,
}

impl Sieve {
    /// For ranges up to `largest`. It holds a byte for every 30 integers up to the root of that.
    pub fn new(largest: u64) -> Self {
        let root = largest.isqrt().max(DENSE as u64);
        let pattern = |primes: &[usize]| {
            let mut pattern = vec![u8::MAX; primes.iter().product()];
            primes.iter().for_each(|&p| strike(&mut pattern, 0, p));
            pattern
        };
        Self {
            root,
            small: primal::Sieve::new(root as usize),
            patterns: PATTERNS.map(pattern).into(),
        }
    }

    /// Hands `each` the primes of `range` in order, `size` at a time but for the last few.
    pub fn batches(&self, range: Range<u64>, size: usize, mut each: impl FnMut(&[u64])) {
        assert!(
            range.end.saturating_sub(1).isqrt() <= self.root,
            "the sieve was sized for this range"
        );
        let mut batch = Vec::with_capacity(size + 64);
        let mut hand_over = |batch: &mut Vec<u64>| {
            while batch.len() >= size {
                each(&batch[..size]);
                batch.drain(..size);
            }
        };
        let last_small = self.root.min(range.end.saturating_sub(1));
        for p in self.small_primes(range.start.min(self.root), last_small) {
            batch.extend(range.contains(&(p as u64)).then_some(p as u64));
            hand_over(&mut batch);
        }

        let (start, mut segment) = (range.start.max(self.root + 1), Vec::new());
        let end = if start < range.end { range.end.div_ceil(30) } else { 0 };
        for first in (start / 30..end).step_by(SEGMENT) {
            let length = (end - first).min(SEGMENT as u64) as usize;
            segment.clear();
            segment.resize(length, u8::MAX);
            self.sift(&mut segment, first);
            for (index, byte) in [(0, first), (length - 1, first + length as u64 - 1)] {
                let outside =
                    WHEEL.iter().filter(|&w| !(start..range.end).contains(&(30 * byte + w)));
                outside.for_each(|&w| segment[index] &= MASKS[w as usize]);
            }
            segment.resize(length.next_multiple_of(8), 0);
            for (origin, word) in (30 * first..).step_by(240).zip(segment.as_chunks().0) {
                let mut word = u64::from_le_bytes(*word);
                batch.extend((0..word.count_ones()).map(|_| {
                    let bit = word.trailing_zeros() as usize % 64;
                    word &= word.wrapping_sub(1);
                    origin + u64::from(OFFSETS[bit])
                }));
                hand_over(&mut batch);
            }
        }
        if !batch.is_empty() {
            each(&batch);
        }
    }

    fn small_primes(&self, first: u64, last: u64) -> impl Iterator<Item = usize> {
        self.small.primes_from(first as usize).take_while(move |&p| p as u64 <= last)
    }

    /// Clears the bits of all multiples of small primes, in the bytes from `first` on.
    fn sift(&self, segment: &mut [u8], first: u64) {
        let root = (30 * (first + segment.len() as u64)).isqrt().min(self.root);
        for (first, block) in (first..).step_by(BLOCK).zip(segment.chunks_mut(BLOCK)) {
            for pattern in &self.patterns {
                let rest = &pattern[(first % pattern.len() as u64) as usize..];
                let (head, tail) = block.split_at_mut(rest.len().min(block.len()));
                let copies = tail.chunks_mut(pattern.len()).map(|copy| (copy, &pattern[..]));
                for (bytes, masks) in std::iter::once((head, rest)).chain(copies) {
                    bytes.iter_mut().zip(masks).for_each(|(byte, mask)| *byte &= mask);
                }
            }
            let dense = self.small_primes(UNPATTERNED as u64, root.min(DENSE as u64 - 1));
            dense.for_each(|p| strike(block, first, p));
        }
        self.small_primes(DENSE as u64, root).for_each(|p| strike(segment, first, p));
    }
}

/// Clears the multiples of `p`, itself among them. Every `p` bytes hold eight, always alike.
#[inline]
fn strike(bytes: &mut [u8], first: u64, p: usize) {
    let phase = (first % p as u64) as usize;
    let strikes = WHEEL.map(|w| {
        let multiple = p * w as usize;
        let place = (multiple / 30).wrapping_sub(phase);
        (place.min(place.wrapping_add(p)), MASKS[multiple % 30])
    });
    let mut periods = bytes.chunks_exact_mut(p);
    for period in &mut periods {
        for (place, mask) in strikes {
            period[place] &= mask;
        }
    }
    // A strike past the end lands on the last byte and clears nothing, which saves a branch.
    let rest = periods.into_remainder();
    let Some(last) = rest.len().checked_sub(1) else { return };
    for (place, mask) in strikes {
        rest[place.min(last)] &= mask | u8::from(place > last).wrapping_neg();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::lanes::LANE_LIMIT;
    use crate::testing::seeded;
    use proptest::prelude::*;

    fn primes(range: Range<u64>) -> Vec<u64> {
        let mut found = Vec::new();
        Sieve::new(range.end).batches(range, 37, |batch| found.extend(batch));
        found
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn agrees_with_a_test_of_each_number(
            start in prop_oneof![0..2100u64, (0..1u64 << 40, 0..30u32).prop_map(|(n, shift)| n >> shift)],
            length in prop_oneof![0..70u64, 0..5000u64],
        ) {
            let range = start..start + length;
            prop_assert_eq!(primes(range.clone()), range.filter(|&n| primal::is_prime(n)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_stream_takes_over_where_the_table_ends() {
        let around = (1 << 16) - 99..(1 << 16) + 99;
        assert!(primes_in(around.clone()).eq(around.filter(|&n| primal::is_prime(n))));
    }

    #[test]
    fn several_segments_and_the_end_of_the_lanes() {
        let end = 3 * SEGMENT_SPAN + 77;
        let all = primal::Primes::all().map(|p| p as u64).take_while(|&p| p < end);
        assert!(primes(0..end).into_iter().eq(all));
        let last = LANE_LIMIT - 3000..LANE_LIMIT + 1;
        assert!(primes(last.clone()).into_iter().eq(last.filter(|&n| primal::is_prime(n))));
    }
}
