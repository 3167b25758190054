//! Compares the digits of a file with the true digits of a constant.
//!
//! `files` goes through the numbers that were found, and `number` gives each its verdict, in a `report`
//! or a `listing`. `windows` chooses the positions. `compare` goes through them in order, or has
//! `fingerprint` cover them all, by an extraction or over the `bridge`. `diagnose` explains
//! a difference. True digits come from a [`Reference`], which outside tests is an [`Extractor`]: see
//! `truth`. The `library` lists the values that a number is recognised as, and `lint` searches folders for
//! mistyped ones.

mod bridge;
mod compare;
mod diagnose;
mod extractor;
mod files;
mod fingerprint;
pub mod library;
pub mod lint;
mod listing;
mod number;
mod options;
mod reference;
mod report;
mod scaled;
mod step;
mod task;
#[cfg(test)]
mod tests;
mod truth;
mod validation;
mod windows;

pub use extractor::{Extractor, Watch};
pub use files::{Subject, check, plan};
pub use listing::at_line_start;
pub use options::Options;
pub use reference::Reference;
#[cfg(test)]
use report::Report;
pub use step::*;
