//! Chooses between the two transforms for a product that stands alone, and may have threads.

use super::big::{self, limbs, spectrum};
use super::long::binary::{self, thread_bytes};
use malachite_nz::natural::Natural;

/// A product of more words than this takes less memory in [`binary`] than in [`big`], and about as long.
const LONG: usize = 1 << 16;

/// With threads to share it, a product is quicker there from this many words in its shorter factor.
const THREADED: usize = 1 << 13;

pub fn multiply(a: &Natural, b: &Natural, threads: usize) -> Natural {
    let few = limbs(a).min(limbs(b));
    if few < if threads > 1 { THREADED } else { LONG / 2 } {
        return big::multiply(a, b);
    }
    spectrum::release();
    binary::multiply(a, b, threads)
}

/// The most memory that [`multiply`] takes on one thread for a product of `bits`, with its result.
pub fn bytes(bits: f64) -> f64 {
    let (words, short) =
        ((bits / 64.0) as usize + 8, |words: usize| 2 * spectrum::bytes_for(words));
    let tables = spectrum::table_bytes(words.min(2 * LONG)) as f64;
    if words < 2 * THREADED {
        return short(words) as f64 + tables + bits / 4.0;
    }
    (binary::bytes(bits) + thread_bytes(bits)).max(short(words.min(LONG)) as f64 + bits / 4.0)
        + tables
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite_base::num::arithmetic::traits::PowerOf2;
    use malachite_base::num::basic::traits::One;

    /// Factors of all ones have the largest coefficients, and a product that is known.
    #[test]
    fn products_are_exact_on_both_sides_of_each_hand_over() {
        let power = |words: usize| Natural::power_of_2(64 * words as u64);
        for edge in [25, THREADED, LONG / 2, spectrum::MAX_LIMBS / 2] {
            for few in edge - 1..=edge + 1 {
                let (a, b) = (power(few) - Natural::ONE, power(few + 1) - Natural::ONE);
                let exact = power(2 * few + 1) + Natural::ONE - power(few) - power(few + 1);
                assert!(big::multiply(&a, &b) == exact, "{few}");
                assert!([1, 2].iter().all(|&threads| multiply(&a, &b, threads) == exact), "{few}");
            }
        }
    }
}
