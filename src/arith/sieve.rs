//! The primes of any range, however far, by a segmented sieve of Eratosthenes.
//!
//! A byte stands for the eight of 30 integers that are coprime to 30. No state passes from one
//! stretch to the next, so ranges can be sieved in any order and on any thread.
//!
//! To start a prime costs as much as some twenty strikes. So the larger a prime, the more bytes it
//! strikes at a time: a block, a segment, or the whole stretch. If that has about as many bytes as
//! the root of its end, no prime is started in vain, and the sieve is cheap at any height.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::LazyLock;

const WHEEL: [u64; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// Bytes in a segment, two of which fit the second cache, and in a block, which fits the first.
pub const SEGMENT: usize = 192 << 10;
const BLOCK: usize = 32 << 10;

/// The integers that a segment covers.
pub const SEGMENT_SPAN: u64 = 30 * SEGMENT as u64;

/// Primes below these strike often enough to go block by block, and two segments at a time.
const DENSE: usize = 4000;
const SPARSE: u64 = 200_000;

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
    /// The bytes that one thread sifts at a time.
    stretch: usize,
}

impl Sieve {
    /// For ranges up to `largest`. It holds a byte for every 30 integers up to the root of that, and
    /// each thread one for every 30 of the `span` that it sifts at a time.
    pub fn new(largest: u64, span: u64) -> Self {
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
            // A range may begin and end within a byte.
            stretch: span as usize / 30 + 2,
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
        for first in (start / 30..end).step_by(self.stretch) {
            let length = (end - first).min(self.stretch as u64) as usize;
            segment.clear();
            segment.reserve_exact(length + 8);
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
    fn sift(&self, stretch: &mut [u8], first: u64) {
        let root = (30 * (first + stretch.len() as u64)).isqrt().min(self.root);
        let length = stretch.len().div_ceil(stretch.len().div_ceil(2 * SEGMENT));
        for (first, segment) in (first..).step_by(length).zip(stretch.chunks_mut(length)) {
            self.sift_segment(segment, first, root.min(SPARSE));
        }
        let seldom = (stretch.len() as u64 / 2).max(SPARSE).min(root);
        self.small_primes(root.min(SPARSE), seldom).for_each(|p| strike(stretch, first, p));
        strike_seldom(
            stretch,
            first,
            self.small_primes(seldom, root).filter(|&p| p as u64 > seldom),
        );
    }

    /// The same for the primes up to `root` alone.
    fn sift_segment(&self, segment: &mut [u8], first: u64, root: u64) {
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

/// The places and masks of the eight multiples of `p` in the `p` bytes from `first` on. Every further `p`
/// bytes are alike.
#[inline(always)]
fn strikes(first: u64, p: usize) -> [(usize, u8); 8] {
    let phase = (first % p as u64) as usize;
    WHEEL.map(|w| {
        let multiple = p * w as usize;
        let place = (multiple / 30).wrapping_sub(phase);
        (place.min(place.wrapping_add(p)), MASKS[multiple % 30])
    })
}

/// Clears the multiples of `p`, itself among them.
#[inline]
fn strike(bytes: &mut [u8], first: u64, p: usize) {
    let strikes = strikes(first, p);
    let mut periods = bytes.chunks_exact_mut(p);
    for period in &mut periods {
        for (place, mask) in strikes {
            period[place] &= mask;
        }
    }
    // A strike past the end clears nothing, which saves a branch. Each lands on a byte of its own, so
    // that none waits for the one before.
    let rest = periods.into_remainder();
    let Some(last) = rest.len().checked_sub(1) else { return };
    for (index, (place, mask)) in strikes.into_iter().enumerate() {
        let at = select_unpredictable(place > last, index.min(last), place);
        rest[at] &= mask | u8::from(place > last).wrapping_neg();
    }
}

/// The same for primes above half the bytes, which have at most 16 strikes and often none. The hits are
/// listed first, so that the processor can wait for many far bytes at once.
fn strike_seldom(bytes: &mut [u8], first: u64, primes: impl Iterator<Item = usize>) {
    const LISTED: usize = 256;
    let (mut hits, mut count, length) = ([(0, 0); 2 * LISTED], 0, bytes.len());
    let mut clear = |hits: &[(usize, u8)]| hits.iter().for_each(|&(at, mask)| bytes[at] &= mask);
    for p in primes {
        let strikes = strikes(first, p);
        for lap in (0..length).step_by(p) {
            for (place, mask) in strikes {
                hits[count % (2 * LISTED)] = (lap + place, mask);
                count += usize::from(lap + place < length);
            }
        }
        if count >= LISTED {
            clear(&hits[..std::mem::take(&mut count)]);
        }
    }
    clear(&hits[..count]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    fn primes(range: Range<u64>) -> Vec<u64> {
        let mut found = Vec::new();
        Sieve::new(range.end, SEGMENT_SPAN).batches(range, 37, |batch| found.extend(batch));
        found
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn agrees_with_a_test_of_each_number(
            start in prop_oneof![0..4100u64, (0..1u64 << 40, 0..30u32).prop_map(|(n, shift)| n >> shift)],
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
    fn several_stretches_of_several_segments() {
        let end = 3 * SEGMENT_SPAN + 77;
        let all = primal::Primes::all().map(|p| p as u64).take_while(|&p| p < end);
        assert!(primes(0..end).into_iter().eq(all));

        let (far, mut found) =
            (5_000_000_000_011..5_000_000_000_011 + 5 * SEGMENT_SPAN, Vec::new());
        Sieve::new(far.end, end)
            .batches(far.clone(), 512, |batch| found.extend(batch.iter().copied()));
        assert_eq!(found, primes(far));
        assert!(found.iter().step_by(9).all(|&n| primal::is_prime(n)));
    }

    #[test]
    fn the_farthest_primes_that_a_plan_needs() {
        let last = (11 << 49) - 3000..11 << 49;
        assert!(primes(last.clone()).into_iter().eq(last.filter(|&n| primal::is_prime(n))));
    }
}
