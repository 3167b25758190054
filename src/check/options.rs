//! What the user asks of a check.

use crate::read::source::Reading;

/// How to read the file and which of its digits to compare.
#[derive(Clone, Debug)]
pub struct Options {
    /// `None` means 10 for text, and the header's base for a .ycd file.
    pub base: Option<u32>,
    /// The position of the first digit of an excerpt.
    pub start: Option<u64>,
    /// The first and the last line of a text to read.
    pub lines: Option<(u64, u64)>,
    /// Compute every digit, and compare them one by one.
    pub all: bool,
    /// Compare only the ends of a long file.
    pub spot: bool,
    /// Compare the windows that begin here, and no others.
    pub at: Vec<u64>,
    /// Digits in an `at` or sampled window.
    pub window: u64,
    /// How many more windows to spread over the file.
    pub samples: u64,
    /// Decides the prime, and where the samples fall.
    pub seed: Option<u64>,
    /// Count a rounded last digit as a mismatch.
    pub strict: bool,
    /// Accept the true value rounded to a binary format.
    pub floats: bool,
    /// The longest copy of a file must have this many digits after the point.
    pub places: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            base: None,
            start: None,
            lines: None,
            all: false,
            spot: false,
            at: Vec::new(),
            window: 20,
            samples: 0,
            seed: None,
            strict: false,
            floats: false,
            places: 0,
        }
    }
}

impl Options {
    pub(super) fn reading(&self) -> Reading {
        let &Self { base, start, lines, .. } = self;
        Reading { base, start, value: 0, lines, may_be_cut: !self.at.is_empty() }
    }

    /// Whether no windows were asked for, so that a fingerprint covers the whole file.
    pub(super) fn is_by_fingerprint(&self) -> bool {
        !self.all && !self.spot && self.at.is_empty() && self.samples == 0
    }
}
