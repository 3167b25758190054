use super::*;
use crate::arith::field::Field;
use crate::arith::splitter::remainder;
use crate::testing::{integers, seeded};
use malachite_base::num::arithmetic::traits::{Abs, Floor};
use malachite_base::num::conversion::traits::ToStringBase;
use proptest::prelude::*;

static WORK: AtomicU64 = AtomicU64::new(0);

fn at(bits: u64) -> Balls<'static> {
    Balls { bits, threads: 2, work: &WORK }
}

/// A ball, and a number at its middle or at one of its ends.
fn balls() -> impl Strategy<Value = (Ball, Rational)> {
    (integers(12), prop_oneof![Just(0u64), 0..9u64, 0..1u64 << 48], -700..200i64, -1..=1i32)
        .prop_map(|(middle, radius, exponent, end)| {
            let inside =
                Rational::from(&middle + Integer::from(radius) * Integer::from(end)) << exponent;
            (Ball { middle, radius: radius.into(), exponent }, inside)
        })
}

fn ends(ball: &Ball) -> [Rational; 2] {
    [-1, 1].map(|end| {
        Rational::from(&ball.middle + Integer::from(&ball.radius) * Integer::from(end))
            << ball.exponent
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn results_hold_the_true_value((a, x) in balls(), (b, y) in balls(), bits in 64..900u64, degree in 2..9u64) {
        let balls = at(bits);
        prop_assert!(balls.rational(&(&x / Rational::from(7))).holds(&(&x / Rational::from(7))));
        prop_assert!(balls.add(a.clone(), b.clone()).holds(&(&x + &y)));
        prop_assert!(balls.mul(&a, &b).holds(&(&x * &y)));
        prop_assert!(balls.power(&a, degree).holds(&(&x).pow(degree)));
        prop_assert!(balls.div(&a, &b).is_none_or(|quotient| quotient.holds(&(&x / &y))));
        if let Some(root) = balls.root(&a, degree) {
            let [low, high] = ends(&root).map(|end| if end < 0 { -(-end).pow(degree) } else { end.pow(degree) });
            prop_assert!(low <= x && x <= high);
        }
    }

    #[test]
    fn exact_operands_give_nearly_all_the_bits(n in integers(400), bits in 64..30_000u64, degree in 2..257u64) {
        let x = Ball::from(n.abs() + Integer::from(3));
        for result in [at(bits).div(&Ball::from(1), &x), at(bits).root(&x, degree)] {
            let result = result.unwrap();
            prop_assert!(result.error().is_none_or(|error| error < result.top() - bits as i64 + 24));
        }
    }

    /// Each function at one end of a ball lies within its value on the whole ball.
    #[test]
    fn functions_allow_for_their_slope(middle in 1..1i64 << 60, radius in 0..1i64 << 40, end in -1..=1i64, exponent in -70..-54i64) {
        let ball = Ball { middle: middle.into(), radius: (radius as u64).into(), exponent };
        let (point, other) = (Ball::from(middle + end * radius) << exponent, Ball::from(3));
        let all = |balls: Balls, x: &Ball| {
            [balls.exp(x), balls.ln(x), balls.sin(x), balls.cos(x), balls.atan(x), balls.agm(x, &other)]
        };
        for (wide, fine) in all(at(80), &ball).into_iter().zip(all(at(300), &point)) {
            prop_assert!(wide.is_none_or(|wide| ends(&fine.unwrap()).iter().all(|end| wide.holds(end))));
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Some fractions are a hair from a multiple of a power of the base, so long runs cross each cut.
    #[test]
    fn digits_are_those_of_every_number_in_the_ball(
        seed in integers(3),
        (base, skipped, count) in (2..=36u32, 0..3000u64, prop_oneof![1..4000u64, 30_000..40_000u64]),
        (run, hair) in (0..5000u64, -1..=1i32),
        guard in 0..60u64,
    ) {
        let scale = |digits: u64| Rational::from(base).pow(digits);
        let near = (Rational::from(&seed) / Rational::from(1_000_003) * scale(run)).floor();
        let value = Rational::from(near) / scale(run) + Rational::from_signeds(hair, 41) / scale(2 * run);
        let bits = ((skipped + count) as f64 * f64::from(base).log2()) as u64 + seed.significant_bits() + guard;
        let ball = at(bits.max(64)).rational(&value);
        let spelled = at(64).spell(ball.clone(), base, skipped, count, Some(Field::MERSENNE));
        prop_assert!(spelled.is_some() || guard < 40 || hair == 0 || run > skipped + count || 2 * run > skipped + count);
        if let Some(Spelled { digits, before }) = spelled {
            for end in ends(&ball) {
                let whole = (end.abs() * scale(skipped + count)).floor().unsigned_abs();
                let text = "0".repeat(count as usize) + &whole.to_string_base(base as u8);
                prop_assert!(text.ends_with(&digits) && digits.len() == count as usize);
                prop_assert_eq!(before, Some(remainder(&(whole / Natural::from(base).pow(count)), (1 << 61) - 1)));
            }
        }
    }
}

/// Malachite would take each of these for infinity or for 0, without an error.
#[test]
fn functions_refuse_what_a_float_cannot_hold() {
    let near_one =
        |bits: u64| Ball::from(Natural::power_of_2(bits) + Natural::ONE) << -(bits as i64);
    assert!(at(64).atan(&near_one(FUNCTION_BITS)).unwrap().top() == 1);
    for x in [near_one(1 << 30), Ball::from(1) << (1 << 30), Ball::from(1) << (-2 << 30)] {
        assert!(at(64).atan(&x).is_none() && at(64).agm(&x, &3.into()).is_none());
    }
}

#[test]
fn a_power_of_a_ball_about_zero_keeps_its_exponent_in_a_word() {
    let power = at(64).power(&Ball::default().widened(-1 << 46), 1 << 32);
    assert!((LEAST_EXPONENT..LEAST_EXPONENT + 9).contains(&power.top()));
}
