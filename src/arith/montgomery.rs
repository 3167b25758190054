//! Powers of 2 modulo a batch of odd words that are too large for lanes, by Montgomery's reduction.
//!
//! One product waits for the last of its own modulus. So each step goes through the whole batch, and
//! the processor overlaps the products of different moduli.

/// Moduli and factors are below this in size.
pub const WORD_LIMIT: u64 = 1 << 60;

#[derive(Clone, Copy)]
struct Word {
    modulus: i64,
    /// The inverse of the modulus, modulo 2^64.
    inverse: i64,
    /// Of size below the modulus.
    value: i64,
}

#[derive(Default)]
pub struct Words(Vec<Word>);

impl Word {
    /// Multiplies the value by `factor` / 2^64, for a factor below 2^62 in size. The product is below
    /// 2^62 m, and the multiple of m with the same low word is at most 2^63 m. So their high words differ
    /// by exactly the quotient, which is below 3m/4.
    #[inline(always)]
    fn multiply(&mut self, factor: i64) {
        let product = i128::from(self.value) * i128::from(factor);
        let multiple =
            i128::from((product as i64).wrapping_mul(self.inverse)) * i128::from(self.modulus);
        self.value = (product >> 64) as i64 - (multiple >> 64) as i64;
    }
}

impl Words {
    /// Sets each value to 2^(64 + `exponent`).
    ///
    /// A value 2^(64 + e), squared and reduced, is 2^(64 + 2e). The first six bits of the exponent go
    /// straight into a division.
    pub fn raise_two(&mut self, moduli: &[u64], exponent: u64) {
        let bits = (u64::BITS - exponent.leading_zeros()).saturating_sub(6);
        let start = 1u128 << (64 + (exponent >> bits));
        self.0.clear();
        self.0.extend(moduli.iter().map(|&modulus| {
            assert!(modulus % 2 == 1 && modulus < WORD_LIMIT, "the plan keeps words in range");
            let (value, modulus) = ((start % u128::from(modulus)) as i64, modulus as i64);
            // This start is right to 5 bits, and each step of Newton's method doubles them.
            let step = |x: i64, _| x.wrapping_mul(2i64.wrapping_sub(modulus.wrapping_mul(x)));
            Word { modulus, inverse: (0..4).fold((3 * modulus) ^ 2, step), value }
        }));
        for bit in (0..bits).rev() {
            match exponent >> bit & 1 {
                0 => self.0.iter_mut().for_each(|word| word.multiply(word.value)),
                _ => self.0.iter_mut().for_each(|word| word.multiply(word.value << 1)),
            }
        }
    }

    /// Multiplies each value by the `factor` of its modulus, and divides it by 2^64.
    pub fn scale(&mut self, factor: impl Fn(u64) -> i64) {
        self.0.iter_mut().for_each(|word| word.multiply(factor(word.modulus as u64)));
    }

    /// Each value as its least residue, with its modulus.
    pub fn residues(&self) -> impl Iterator<Item = (u64, u64)> {
        self.0.iter().map(|word| {
            ((word.value + (word.value >> 63 & word.modulus)) as u64, word.modulus as u64)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use malachite_base::num::arithmetic::traits::ModPow;
    use malachite_nz::natural::Natural;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn agrees_with_big_integers_up_to_the_limit(
            modulus in prop_oneof![3..99u64, WORD_LIMIT - 99..WORD_LIMIT, 3..WORD_LIMIT].prop_map(|m| m | 1),
            exponent in prop_oneof![0..200u64, any::<u64>()],
            factor in prop_oneof![Just(WORD_LIMIT as i64 - 1), 1 - WORD_LIMIT as i64..WORD_LIMIT as i64],
        ) {
            let mut words = Words::default();
            words.raise_two(&[modulus], exponent);
            words.scale(|_| factor);
            let wide = Natural::from(modulus);
            let power = Natural::from(2u32).mod_pow(Natural::from(exponent), &wide);
            let expected = power * Natural::from(factor.rem_euclid(modulus as i64) as u64) % wide;
            prop_assert_eq!(Natural::from(words.residues().next().unwrap().0), expected);
        }
    }
}
