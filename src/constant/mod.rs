//! Constants as data: a name and the series that add up to it. Methods know only kinds of series.

pub mod alternating;
pub mod binomial;
pub mod catalogue;
pub mod combination;
mod elementary;
pub mod expression;
pub mod formula;
mod functions;
pub mod geometric;
pub mod hypergeometric;
mod logarithms;
mod lowering;
pub mod names;
pub mod polynomial;
pub mod root;
pub mod span;
mod summed;
mod syntax;
mod term;
#[cfg(test)]
mod tests;
mod value;

use self::{alternating::Alternating, binomial::Binomial, geometric::Geometric};
use crate::arith::ball::Balls;
use crate::arith::lanes::LANE_LIMIT;
use crate::arith::splitter::wide_power;
use anyhow::{Context, Result, bail, ensure};
use catalogue::Entry;
use combination::Combination;
use expression::Expression;
use formula::Formula;
use lowering::{Lowered, Sum};
use malachite_base::num::conversion::traits::ToStringBase;
use malachite_nz::{integer::Integer, natural::Natural};
use malachite_q::Rational;
use std::sync::OnceLock;
use value::Atom;

/// The precisions tried, in turn, for a constant's sign and integer part.
const LEADING_BITS: [u64; 3] = [96, 512, 2048];

/// About a second's work.
const MAX_LEADING_STEPS: f64 = (1 << 24) as f64;

#[derive(Clone, Debug, Default)]
pub struct Constant {
    /// The catalogue's name, or the expression as it was typed.
    pub name: String,
    /// Digits are those of the absolute value.
    pub negative: bool,
    /// Whether it is a sum of series. If not, it has none of those below, and only a formula.
    pub is_sum: bool,
    formula: OnceLock<Result<Formula, String>>,
    pub alternating: Option<Alternating>,
    pub binomial: Vec<Binomial>,
    /// The catalogue's formulas for `bbp`, by terms and by primes.
    pub geometric: Vec<Geometric>,
    pub logarithms: Vec<Geometric>,
    /// Those that follow from the expression.
    pub combinations: Vec<Combination>,
    pub expression: Expression,
}

/// A value known to lie within `radius` of `middle`, both counted in some last place.
pub struct Enclosure {
    pub middle: Integer,
    pub radius: Natural,
}

/// No error bound tells on which side of a digit boundary the value lies.
#[derive(Debug)]
pub struct OnBoundary(String);

impl OnBoundary {
    pub fn error(position: u64, base: u32, guard_bits: u64) -> anyhow::Error {
        anyhow::Error::new(Self(format!(
            "cannot prove the digits from position {position}: even {guard_bits} guard bits leave \
             the value on a digit boundary, so it probably terminates in base {base}, or lies very \
             near a number that does"
        )))
    }
}

impl std::fmt::Display for OnBoundary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for OnBoundary {}

impl Constant {
    /// A constant of the catalogue by any of its names, or an expression.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        if let Some(entry) = names::lookup(text) {
            return Self::named(entry);
        }
        let Sum { expression, binomial, entry } = match lowering::lower(text)? {
            Lowered::Sum(sum) => *sum,
            Lowered::Rational(value) => {
                let mut expression = Expression::default();
                expression.offset = value;
                Sum { expression, binomial: None, entry: None }
            }
            Lowered::General(formula) => {
                return Ok(Self::of_formula(text, formula));
            }
        };
        if let Some(entry) = entry {
            return Self::named(entry);
        }
        // The paper's class has a whole c.
        let in_class = |series: &Binomial| {
            *series.ratio.denominator_ref() == 1u32 && expression.rational().is_none()
        };
        let constant = Self {
            name: text.to_owned(),
            negative: false,
            is_sum: true,
            formula: OnceLock::new(),
            alternating: None,
            binomial: binomial.into_iter().filter(in_class).collect(),
            geometric: vec![],
            logarithms: vec![],
            combinations: Combination::all(&expression),
            expression,
        };
        ensure!(
            constant.precisions().next().is_some(),
            "the expression converges too slowly: its first 96 bits are past the limit of 2^24 steps"
        );
        let sign = constant.rational().map(|value| *value < 0).or_else(|| {
            constant.precisions().map(|bits| constant.expression.enclose(bits)).find_map(|value| {
                (*value.middle.unsigned_abs_ref() > value.radius).then(|| value.middle < 0)
            })
        });
        let negative = sign.context(
            "cannot prove any digit: the sum is zero, or too close to zero to tell its sign",
        )?;
        Ok(Self { negative, ..constant })
    }

    /// The same, but only to be expanded. That is quicker to set up, since it needs no series.
    pub fn expanded(text: &str) -> Result<Self> {
        Ok(Self::of_formula(text, formula_of(text)?))
    }

    fn of_formula(name: &str, formula: Formula) -> Self {
        let (name, negative) = (name.to_owned(), formula.is_negative);
        Self {
            name,
            negative,
            is_sum: false,
            formula: OnceLock::from(Ok(formula)),
            ..Self::default()
        }
    }

    /// A value whose digits up to `position` are this one's, rounded to the nearest.
    pub fn rounded_at(&self, base: u32, position: u64) -> Result<Self> {
        Ok(Self::of_formula(&self.name, self.formula()?.plus_half_unit(base, position)))
    }

    /// Those of [`LEADING_BITS`] that are quick. A series of the paper's class may take them all.
    fn precisions(&self) -> impl Iterator<Item = u64> {
        LEADING_BITS.into_iter().take_while(|&bits| {
            !self.binomial.is_empty() || self.expression.steps(bits) <= MAX_LEADING_STEPS
        })
    }

    pub fn named(entry: &'static Entry) -> Result<Self> {
        let mut expression = Expression::default();
        match entry.formula {
            catalogue::Formula::Series => {
                expression.add(&Rational::from(1), &Atom::Named(entry))?
            }
            catalogue::Formula::Sweeney => expression.add(&Rational::from(1), &Atom::Gamma)?,
            catalogue::Formula::Expression(text) => {
                let Lowered::Sum(sum) = lowering::lower(text)? else {
                    bail!("{text} has no series")
                };
                expression = sum.expression;
            }
        }
        Ok(Self {
            name: entry.name.to_owned(),
            negative: false,
            is_sum: true,
            formula: OnceLock::new(),
            alternating: entry.alternating,
            binomial: entry
                .binomial
                .iter()
                .map(|text| summed::series(text))
                .collect::<Result<_>>()?,
            geometric: entry.geometric.iter().map(Geometric::from).collect(),
            logarithms: entry.logarithms.iter().map(Geometric::from).collect(),
            combinations: Combination::all(&expression),
            expression,
        })
    }

    /// The value, if it is plainly rational. Its digits are then exact, even on a boundary.
    pub fn rational(&self) -> Option<&Rational> {
        self.expression.rational().filter(|_| self.is_sum)
    }

    /// The steps that give all its digits. A sum of series makes them when they are first wanted.
    pub fn formula(&self) -> Result<&Formula> {
        let made =
            self.formula.get_or_init(|| formula_of(&self.name).map_err(|error| error.to_string()));
        made.as_ref().map_err(|message| anyhow::Error::msg(message.clone()))
    }

    /// The first few digits after the point, with no plan and no thread.
    pub fn leading(&self, base: u32, count: usize) -> Result<String> {
        if let Some(value) = self.rational() {
            let (above, below) = value.numerator_and_denominator_ref();
            let digits = above % below * wide_power(base.into(), count as u64) / below;
            let digits = digits.to_string_base(base as u8);
            return Ok("0".repeat(count.saturating_sub(digits.len())) + &digits);
        }
        let bits = count as u64 * u64::from(base.ilog2() + 1);
        let balls = Balls::new(bits);
        Ok(self.formula()?.digits(balls, base, 0, count as u64, None)?.digits)
    }

    /// The value as a sum of series for `bbp`, if it is one in this base.
    pub fn combination(&self, base: u64) -> Option<&Combination> {
        self.combinations.iter().find(|own| geometric::exponent_of(own.root, base).is_some())
    }

    /// Whether both have the same series, however they were spelled.
    pub fn is_same(&self, other: &Self) -> bool {
        if !(self.is_sum && other.is_sum) {
            return self.formula().ok() == other.formula().ok();
        }
        (&self.expression, &self.binomial) == (&other.expression, &other.binomial)
    }

    /// The integer part of the absolute value.
    pub fn integer_part(&self) -> Result<Natural> {
        self.integer_part_with(0)
    }

    /// The same from a longer sum, whose terms are all rounded differently.
    pub fn integer_part_with(&self, more_bits: u64) -> Result<Natural> {
        if let Some(value) = self.rational() {
            return Ok(value.numerator_ref() / value.denominator_ref());
        }
        let unproved = |what: &str| {
            OnBoundary(format!(
                "cannot prove the units digit: the {what} is an integer, or too close to one"
            ))
        };
        if !self.is_sum {
            return Ok(self
                .formula()?
                .integer_part(more_bits)?
                .ok_or_else(|| unproved("value"))?);
        }
        for bits in self.precisions().map(|bits| bits + more_bits) {
            let Enclosure { middle, radius } = self.expression.enclose(bits);
            let size = middle.unsigned_abs_ref();
            let high = (size + &radius) >> bits;
            if high == 0u32 || (*size >= radius && (size - radius) >> bits == high) {
                return Ok(high);
            }
        }
        bail!(unproved("sum"))
    }
}

fn formula_of(text: &str) -> Result<Formula> {
    lowering::formula(names::lookup(text).and_then(|entry| entry.expansion).unwrap_or(text))
}

/// The least length that is `enough`, by doubling and then bisection. It gives up at a length that
/// is past every method's limit.
pub fn least_length(enough: impl Fn(u64) -> bool) -> u64 {
    let mut high = 1;
    while !enough(high) && high <= LANE_LIMIT {
        high *= 2;
    }
    let mut low = high / 2;
    while high - low > 1 {
        let middle = low.midpoint(high);
        if enough(middle) { high = middle } else { low = middle }
    }
    high
}

/// Lowers a count of bits by more than rounding in a dozen floating-point steps can have raised it,
/// with one bit to spare for the small logarithms that are then taken from it.
pub fn shave(bits: f64) -> f64 {
    bits * (1.0 - 1e-14) - 1.0
}
