//! Vectors of doubles, and the choice at run time of the instructions that work on them.
//!
//! This is the only place that knows an instruction set. Every back end does the same IEEE
//! operations on each lane, so all give the same bits.

use super::fused;
#[cfg(target_arch = "x86_64")]
use pulp::{cast, x86::V3, x86::V4};
use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

/// An instruction on each `$lanes` lanes of its operands in turn.
#[cfg(target_arch = "x86_64")]
macro_rules! in_registers {
    ($zero:expr, $lanes:literal, $set:ident.$instruction:ident($($x:expr),*)) => {{
        let mut result = $zero;
        for (i, register) in result.as_chunks_mut::<$lanes>().0.iter_mut().enumerate() {
            *register = cast($set.$instruction($(cast($x.as_chunks::<$lanes>().0[i])),*));
        }
        result
    }};
}

/// An operation on each lane, rounded once, for vectors whose length is a multiple of 4.
///
/// Inner loops use these rather than operators. Naming the instruction fixes the direction of the
/// vectors; left to itself, the compiler runs them across iterations, which is far slower.
macro_rules! operation {
    ($name:ident, $on_four:ident, $on_eight:ident, |$($x:ident),*| $lane:expr) => {
        #[inline(always)]
        pub fn $name<const N: usize>(self, $($x: Vector<N>),*) -> Vector<N> {
            #[cfg(target_arch = "x86_64")]
            if const { N.is_multiple_of(8) } && let Self::Avx512(avx512) = self {
                return Vector(in_registers!([0.0; N], 8, avx512.$on_eight($($x.0),*)));
            } else if let Some(avx2) = self.avx2() {
                return Vector(in_registers!([0.0; N], 4, avx2.$on_four($($x.0),*)));
            }
            Vector::from_fn(|i| {
                $(let $x = $x.0[i];)*
                $lane
            })
        }
    };
}

/// The same for words. A shift by 64 or more leaves 0.
macro_rules! on_words {
    ($name:ident, $on_four:ident, $on_eight:ident, |$a:ident, $b:ident| $lane:expr) => {
        #[inline(always)]
        pub fn $name<const N: usize>(self, $a: [u64; N], $b: [u64; N]) -> [u64; N] {
            #[cfg(target_arch = "x86_64")]
            if const { N.is_multiple_of(8) }
                && let Self::Avx512(V4 { avx512f, .. }) = self
            {
                return in_registers!([0; N], 8, avx512f.$on_eight($a, $b));
            } else if let Some(V3 { avx2, .. }) = self.avx2() {
                return in_registers!([0; N], 4, avx2.$on_four($a, $b));
            }
            std::array::from_fn(|i| {
                let ($a, $b) = ($a[i], $b[i]);
                $lane
            })
        }
    };
}

/// Moves the lanes of a vector of two halves. `$wide` does it in one register, and `$halves` in two.
macro_rules! on_halves {
    ($(#[$doc:meta])* $name:ident, |$set:ident, $z:ident| $wide:expr, |$simd:pat_param, $pair:pat_param| $halves:expr) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, z: Vector<8>) -> Vector<8> {
            #[cfg(target_arch = "x86_64")]
            if let Self::Avx512(V4 { avx512f: $set, .. }) = self {
                let $z = cast(z.0);
                return Vector(cast($wide));
            }
            let ($simd, $pair) = (self, z.halves());
            Vector::joined($halves)
        }
    };
}

#[derive(Clone, Copy, Debug)]
pub enum Backend {
    Portable,
    /// AVX2 with fused multiply-add.
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
}

impl Backend {
    /// Those that this processor has, the best first.
    fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vectors = [V4::try_new().map(Self::Avx512), V3::try_new().map(Self::Avx2)];
        #[cfg(not(target_arch = "x86_64"))]
        let vectors = [None];
        vectors.into_iter().flatten().chain([Self::Portable])
    }

    /// The best that this processor has and that a value of `NTHDIGIT_SIMD` allows.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn allowed(setting: &str) -> Self {
        let is_allowed = |backend: &Self| match backend {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) if setting.eq_ignore_ascii_case("avx2") => false,
            #[cfg(target_arch = "x86_64")]
            _ => !setting.eq_ignore_ascii_case("off"),
        };
        Self::available().find(is_allowed).unwrap_or(Self::Portable)
    }

    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<Backend> =
            LazyLock::new(|| Backend::allowed(&std::env::var("NTHDIGIT_SIMD").unwrap_or_default()));
        *CHOSEN
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx2(self) -> Option<V3> {
        match self {
            Self::Portable => None,
            Self::Avx2(avx2) => Some(avx2),
            Self::Avx512(avx512) => Some(*avx512),
        }
    }

    /// Runs a kernel, which is compiled once for AVX2 and once to be portable. It and all it calls
    /// must be `#[inline(always)]`: then the back end it is handed is a constant, and no test of it
    /// remains.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.avx2() {
            return avx2.vectorize(
                #[inline(always)]
                move || kernel(Self::Avx2(avx2)),
            );
        }
        run_portable(kernel)
    }

    /// The same for a kernel that gains from AVX-512, and so is worth compiling a third time.
    #[inline(always)]
    pub fn run_wide<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(avx512) = self {
            return avx512.vectorize(
                #[inline(always)]
                move || kernel(Self::Avx512(avx512)),
            );
        }
        self.run(kernel)
    }

    operation!(add, add_f64x4, add_f64x8, |a, b| a + b);
    operation!(sub, sub_f64x4, sub_f64x8, |a, b| a - b);
    operation!(mul, mul_f64x4, mul_f64x8, |a, b| a * b);
    operation!(mul_add, mul_add_f64x4, mul_add_f64x8, |a, b, c| fused::mul_add(a, b, c));
    operation!(mul_sub, mul_sub_f64x4, mul_sub_f64x8, |a, b, c| fused::mul_add(a, b, -c));
    operation!(sub_mul, negate_mul_add_f64x4, negate_mul_add_f64x8, |a, b, c| fused::mul_add(
        -a, b, c
    ));

    on_words!(add_words, _mm256_add_epi64, _mm512_add_epi64, |a, b| a.wrapping_add(b));
    on_words!(and, _mm256_and_si256, _mm512_and_si512, |a, b| a & b);
    on_words!(or, _mm256_or_si256, _mm512_or_si512, |a, b| a | b);
    on_words!(xor, _mm256_xor_si256, _mm512_xor_si512, |a, b| a ^ b);
    on_words!(shift_left, _mm256_sllv_epi64, _mm512_sllv_epi64, |a, b| a.unbounded_shl(b as u32));
    on_words!(shift_right, _mm256_srlv_epi64, _mm512_srlv_epi64, |a, b| a.unbounded_shr(b as u32));

    on_halves!(
        /// The low half, twice.
        low_half, |set, z| set._mm512_shuffle_f64x2::<0b01_00_01_00>(z, z), |_, [low, _]| [low, low]
    );
    on_halves!(
        high_half,
        |set, z| set._mm512_shuffle_f64x2::<0b11_10_11_10>(z, z),
        |_, [_, high]| [high, high]
    );
    on_halves!(swap_halves, |set, z| set._mm512_shuffle_f64x2::<0b01_00_11_10>(z, z), |_,
                                                                                       [
        low,
        high,
    ]| [
        high, low
    ]);
    on_halves!(
        /// Lanes 2, 3, 0 and 1 of each half.
        swap_pairs, |set, z| set._mm512_permutex_pd::<0b01_00_11_10>(z), |simd, [low, high]| [simd.swap_two(low), simd.swap_two(high)]
    );
    on_halves!(
        /// Lanes 1, 0, 3 and 2 of each half.
        swap_neighbours, |set, z| set._mm512_permute_pd::<0b0101_0101>(z), |simd, [low, high]| [simd.swap_one(low), simd.swap_one(high)]
    );

    /// With the low half negated. Where a half has a register, the next operation takes that in.
    #[inline(always)]
    pub fn negate_low(self, z: Vector<8>) -> Vector<8> {
        const SIGNS: [u64; 8] = [1 << 63, 1 << 63, 1 << 63, 1 << 63, 0, 0, 0, 0];
        Vector(pulp::cast(self.xor(pulp::cast(z.0), SIGNS)))
    }

    /// The same for a product. In one register the sign goes with `b`, which loops keep.
    #[inline(always)]
    pub fn mul_negating_low(self, a: Vector<8>, b: Vector<8>) -> Vector<8> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => self.mul(a, self.negate_low(b)),
            _ => self.negate_low(self.mul(a, b)),
        }
    }

    /// `c` plus the product of `a` and `b` with its low half negated.
    #[inline(always)]
    pub fn mul_negating_low_add(self, a: Vector<8>, b: Vector<8>, c: Vector<8>) -> Vector<8> {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(_) = self {
            return self.mul_add(a, self.negate_low(b), c);
        }
        let ([a0, a1], [b0, b1], [c0, c1]) = (a.halves(), b.halves(), c.halves());
        Vector::joined([self.sub_mul(a0, b0, c0), self.mul_add(a1, b1, c1)])
    }

    #[inline(always)]
    fn swap_two(self, Vector(x): Vector<4>) -> Vector<4> {
        Vector(match self {
            Self::Portable => [x[2], x[3], x[0], x[1]],
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(V3 { avx, .. }) | Self::Avx512(V4 { avx, .. }) => {
                cast(avx._mm256_permute2f128_pd::<1>(cast(x), cast(x)))
            }
        })
    }

    #[inline(always)]
    fn swap_one(self, Vector(x): Vector<4>) -> Vector<4> {
        Vector(match self {
            Self::Portable => [x[1], x[0], x[3], x[2]],
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(V3 { avx, .. }) | Self::Avx512(V4 { avx, .. }) => {
                cast(avx._mm256_permute_pd::<0b0101>(cast(x)))
            }
        })
    }
}

/// Out of line, to keep the code that seldom runs away from the code that does.
#[inline(never)]
#[cfg_attr(target_arch = "x86_64", cold)]
fn run_portable<R>(kernel: impl FnOnce(Backend) -> R) -> R {
    kernel(Backend::Portable)
}

#[cfg(test)]
pub fn every_backend() -> impl Iterator<Item = Backend> {
    Backend::available()
}

/// Doubles, one to a lane.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub struct Vector<const N: usize>(pub [f64; N]);

impl<const N: usize> Vector<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; N])
    }

    /// The first lanes from `values`, the others `padding`.
    #[inline(always)]
    pub fn load(values: &[f64], padding: f64) -> Self {
        if let Some(full) = values.first_chunk() {
            return Self(*full);
        }
        let mut vector = Self::splat(padding);
        vector.0[..values.len()].copy_from_slice(values);
        vector
    }

    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f64) -> Self {
        let mut vector = Self::ZERO;
        for (index, value) in vector.0.iter_mut().enumerate() {
            *value = lane(index);
        }
        vector
    }
}

impl Vector<8> {
    #[inline(always)]
    pub fn halves(self) -> [Vector<4>; 2] {
        let [low, high]: [[f64; 4]; 2] = pulp::cast(self.0);
        [Vector(low), Vector(high)]
    }

    #[inline(always)]
    pub fn joined([low, high]: [Vector<4>; 2]) -> Self {
        Self(pulp::cast([low.0, high.0]))
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl<const N: usize> $name for Vector<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|i| self.0[i].$method(other.0[i]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul);

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn the_setting_holds_the_back_end_back() {
        assert!(matches!(Backend::allowed("OFF"), Backend::Portable));
        assert_eq!(matches!(Backend::allowed("avx2"), Backend::Avx2(_)), V3::is_available());
        assert_eq!(matches!(Backend::allowed(""), Backend::Avx512(_)), V4::is_available());
    }
}
