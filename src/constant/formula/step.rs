//! One step of a formula, and the ways in which it can fail.

use super::sums::Sum;
use crate::arith::ball::product_seconds;
use crate::arith::ball::{Ball, Balls};
use malachite_q::Rational;

/// No step's value is above 10^10000 in size, or below 10^-10000 unless it is 0.
pub const LARGEST_BITS: i64 = 33_220;

pub const TOO_LARGE: &str =
    "this value, or a step towards it, is past the limit of 10^10000 in size";
pub const TOO_SMALL: &str =
    "this value, or a step towards it, is past the limit of 10^-10000 in size";

/// Operands are the numbers of earlier steps.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Rational(Rational),
    Sum(Box<Sum>),
    Add(usize, usize),
    Multiply(usize, usize),
    Divide(usize, usize),
    Power(usize, u64),
    Root(usize, u64),
    Abs(usize),
    Exp(usize),
    Ln(usize),
    Sin(usize),
    Cos(usize),
    Atan(usize),
    Agm(usize, usize),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub kind: Kind,
    /// Where it was typed, and what to say there of an operand that it cannot take.
    pub at: usize,
    pub blame: Blame,
}

#[derive(Clone, Copy, Debug)]
pub struct Blame {
    pub negative: &'static str,
    pub zero: &'static str,
}

impl Default for Blame {
    fn default() -> Self {
        Self {
            negative: "outside the domain: an even root of a negative number",
            zero: "division by zero",
        }
    }
}

pub struct Fault {
    pub at: usize,
    pub message: String,
    /// If not, more bits may mend it.
    pub is_certain: bool,
}

impl Kind {
    /// The time of a step that Malachite takes, and 0 for any other.
    pub fn function_seconds(&self, bits: f64) -> f64 {
        let products = match self {
            Self::Exp(_) => 1.2,
            Self::Ln(_) => 2.4,
            Self::Sin(_) | Self::Cos(_) => 1.4,
            Self::Atan(_) => 2.3,
            Self::Agm(..) => 0.5,
            _ => 0.0,
        };
        products * libm::log2(bits) * libm::log2(bits) * product_seconds(2.0 * bits)
    }

    /// Whether Malachite's floats take part, which limits the precision.
    pub fn has_floats(&self) -> bool {
        self.function_seconds(2.0) > 0.0 || matches!(self, Self::Sum(sum) if sum.has_floats())
    }

    pub fn operands(&self) -> impl Iterator<Item = usize> + use<> {
        use Kind::*;
        let (first, second) = match *self {
            Rational(_) | Sum(_) => (None, None),
            Add(a, b) | Multiply(a, b) | Divide(a, b) | Agm(a, b) => {
                (Some(a), Some(b).filter(|&b| b != a))
            }
            Power(a, _) | Root(a, _) | Abs(a) | Exp(a) | Ln(a) | Sin(a) | Cos(a) | Atan(a) => {
                (Some(a), None)
            }
        };
        first.into_iter().chain(second)
    }
}

/// For each step, the last that takes its result.
pub fn last_uses(steps: &[Step]) -> Vec<usize> {
    let mut last = vec![usize::MAX; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        step.kind.operands().for_each(|operand| last[operand] = index);
    }
    last
}

impl Step {
    pub fn evaluate(&self, balls: Balls, results: &[Ball]) -> Result<Ball, Fault> {
        let fault = |message: &str, is_certain: bool| Fault {
            at: self.at,
            message: message.into(),
            is_certain,
        };
        // Why a step gave no result for this operand.
        let refused = |operand: usize, takes_negatives: bool| match &results[operand] {
            x if x.is_zero() => fault(self.blame.zero, true),
            x if x.is_positive() == Some(false) && !takes_negatives => {
                fault(self.blame.negative, true)
            }
            _ => fault(&format!("{}, or too near that to tell", self.blame.zero), false),
        };
        let rough = || fault("too many digits cancel in this argument", false);
        let own = |operand: usize| &results[operand];
        let value = match self.kind {
            Kind::Rational(ref value) => balls.rational(value),
            Kind::Sum(ref sum) => sum.evaluate(balls).ok_or_else(rough)?,
            Kind::Add(a, b) => balls.add(own(a).clone(), own(b).clone()),
            Kind::Multiply(a, b) => balls.mul(own(a), own(b)),
            Kind::Divide(a, b) => balls.div(own(a), own(b)).ok_or_else(|| refused(b, true))?,
            Kind::Power(a, exponent) => balls.power(own(a), exponent),
            Kind::Root(a, degree) => {
                balls.root(own(a), degree).ok_or_else(|| match refused(a, degree % 2 == 1) {
                    own if own.is_certain => own,
                    _ => fault(
                        "this argument is on the edge of the domain, or too near it to tell",
                        false,
                    ),
                })?
            }
            Kind::Abs(a) if own(a).is_positive() == Some(false) => -own(a).clone(),
            Kind::Abs(a) if own(a).is_positive().is_some() || own(a).is_zero() => own(a).clone(),
            Kind::Abs(a) => Ball::default().widened(own(a).top()),
            Kind::Exp(a) if own(a).top() > 20 && own(a).bottom().is_some() => {
                return Err(fault(
                    if own(a).is_positive() == Some(true) { TOO_LARGE } else { TOO_SMALL },
                    true,
                ));
            }
            Kind::Exp(a) => balls.exp(own(a)).ok_or_else(rough)?,
            Kind::Ln(a) => balls.ln(own(a)).ok_or_else(|| refused(a, false))?,
            Kind::Sin(a) => balls.sin(own(a)).ok_or_else(rough)?,
            Kind::Cos(a) => balls.cos(own(a)).ok_or_else(rough)?,
            Kind::Atan(a) => balls.atan(own(a)).ok_or_else(rough)?,
            Kind::Agm(a, b) => balls.agm(own(a), own(b)).ok_or_else(|| {
                refused(if own(b).is_positive() == Some(true) { a } else { b }, false)
            })?,
        };
        balls.count(self.kind.function_seconds(balls.bits as f64));
        let least = -4 * LARGEST_BITS - balls.bits as i64;
        match value.bottom() {
            Some(bottom) if bottom >= LARGEST_BITS => Err(fault(TOO_LARGE, true)),
            Some(_) if value.top() < -LARGEST_BITS => Err(fault(TOO_SMALL, true)),
            // A ball about 0 is kept within bounds too, so that no exponent can overflow.
            None if value.top() > 2 * LARGEST_BITS => Err(rough()),
            None if value.top() < least => Ok(Ball::default().widened(least)),
            _ => Ok(value),
        }
    }
}
