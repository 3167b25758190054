//! How the runs of a number spell its digits.

use super::window::Group;
use crate::read::source::digit_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Each character is a digit.
    Plain,
    /// A hexadecimal float, in a text of any base: `0x1.921fb6p+1`.
    Float,
    /// Hexadecimal literals of this many digits, whose leading zeros may be left out: `0x3707344`.
    Literals(usize),
    /// Each run is the value of one digit, written in this base: `2, 4, 3, 15`.
    Values(u32),
    /// Each run is the value of 24 bits, written in this base: `10680707`, `0x00a2f983`.
    Words(u32),
}

impl Notation {
    /// The base of the digits, in a text that is read in `base`.
    pub fn base(self, base: u32) -> u32 {
        if matches!(self, Self::Plain | Self::Values(_)) { base } else { 16 }
    }

    /// How many digits a group spells in the middle of a number. None if it is of another kind.
    pub fn size(self, group: &Group, base: u32) -> Option<usize> {
        let is_in = |radix: u32| group.run.is_hex == (radix == 16);
        match self {
            Self::Plain => (!group.run.is_hex || base == 16).then_some(group.size),
            Self::Float => Some(group.size),
            Self::Literals(width) => (is_in(16) && group.size <= width).then_some(width),
            Self::Values(radix) => (is_in(radix) && group.size <= 2).then_some(1),
            Self::Words(radix) => (is_in(radix) && group.size <= 8).then_some(6),
        }
    }

    /// Hands `each` the `size` digits that `text` spells, with their indices in it.
    pub fn spell(self, text: &[u8], size: usize, mut each: impl FnMut(u8, usize)) {
        let value = |radix: u32| {
            u32::from_str_radix(str::from_utf8(text).unwrap_or_default(), radix).unwrap_or(u32::MAX)
        };
        let written = || text.iter().enumerate().filter(|&(_, &byte)| byte != b'_');
        match self {
            Self::Values(radix) => return each(digit_of(value(radix)), 0),
            Self::Words(radix) => {
                // One that is too large gets a wrong first digit.
                let word = value(radix);
                each(digit_of(word >> 20), 0);
                return (0..5).rev().for_each(|place| each(digit_of(word >> (4 * place) & 15), 0));
            }
            Self::Literals(_) => (written().count()..size).for_each(|_| each(b'0', 0)),
            Self::Plain | Self::Float => {}
        }
        written().take(size).for_each(|(index, byte)| each(byte.to_ascii_lowercase(), index));
    }
}
