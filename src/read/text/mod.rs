//! Finds the digits of a number in a text whose layout is not known beforehand.
//!
//! No layout is built in. The true digits show which runs of a text belong to the number, and so
//! what its layout is. Everything here may guess, because nothing here can pass a file: each run is
//! only given a role, and [`super::census`] holds the text to account for all of them.
//!
//! Take the row `51: 58209 74944 (0.2 s)`, in a file of π.
//!
//! 1. `lines` cuts the stream into lines, and `chars` makes each ASCII.
//! 2. The `lexer` finds five runs of digits. A `window` holds them with those of the nearby rows, and
//!    notes the `gap` on either side of each.
//! 3. `start` has found where the number begins, and its `notation`. A `follower` goes on from there.
//! 4. It has `align` lay the window against the true digits, with a `judge` of each gap. That takes
//!    `58209` and `74944`.
//! 5. `roles` has a reason to leave out each of the others: `51` is a count, and `0.2` a number.
//! 6. The `layout` learns which gaps led to digits, and the form of the row. A later row of the same
//!    form is replayed with no true digits, at the speed of a copy, and is taken right or wrong.

mod align;
pub mod chars;
pub mod damage;
pub mod follower;
pub mod gap;
mod judge;
mod layout;
pub mod lexer;
pub mod lines;
pub mod notation;
pub mod roles;
pub mod start;
pub mod window;

/// A number of fewer digits than this may be anything: a year, a count, or a value of a few places.
pub const FEW: usize = 8;

/// This many are more than a date, a time or a count.
const SEVERAL: usize = 12;

/// This many digits in a row are no part of a sentence.
pub const MANY: usize = 20;

/// Two runs of this many digits do not have the same length by accident.
pub const SIZABLE: usize = 32;

/// Digits within this many lines of a number's end are near it.
pub const NEAR_LINES: u64 = 4;

/// No pause between two rows, such as the break of a page, is longer than this.
pub const FAR_LINES: u64 = 24;

/// Bits of agreement with the true digits that chance does not give anywhere in a text.
const BEYOND_CHANCE: u32 = 26;
