//! The exact fused multiply-add that the portable kernels rest on.
//!
//! Where the target has no such instruction, `f64::mul_add` may call the C library, and MinGW's
//! rounds more than once (rust-lang/rust#140515). So clippy.toml forbids that method elsewhere.

/// a b + c, rounded once.
#[inline(always)]
pub fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(any(target_feature = "fma", all(target_arch = "aarch64", target_feature = "neon"))) {
        #[expect(clippy::disallowed_methods, reason = "here it is one instruction")]
        a.mul_add(b, c)
    } else {
        // The instruction if the processor turns out to have it, and otherwise exact integers.
        libm::fma(a, b, c)
    }
}

#[cfg(test)]
mod tests {
    use crate::arith::simd::{Vector, every_backend};
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(5000))]

        /// An integer's conversion to a double rounds once, to nearest and even.
        #[test]
        fn every_backend_rounds_once(
            a in -1i128 << 53..1 << 53,
            b in -1i128 << 53..1 << 53,
            cancels: bool,
            (addend, shift) in (-1i128 << 53..1 << 53, 0..60u32),
        ) {
            let c = if cancels { -((a * b) as f64 as i128) } else { addend << shift };
            let [x, y, z] = [a, b, c].map(|value| Vector::<8>::splat(value as f64));
            for backend in every_backend() {
                let found =
                    [backend.mul_add(x, y, z), backend.mul_sub(x, y, z), backend.sub_mul(x, y, z)];
                let exact = [a * b + c, a * b - c, c - a * b];
                prop_assert_eq!(found.map(|lanes| lanes.0[2]), exact.map(|value| value as f64));
            }
        }
    }
}
