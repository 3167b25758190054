//! The verdicts on several numbers, a line for each, in the form that editors and CI annotate.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::compare::Mismatch;
use super::validation::Validation;

/// The verdict on one number.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    pub file: String,
    pub line: Option<u64>,
    pub column: Option<u64>,
    pub constant: String,
    pub base: u32,
    pub digits: u64,
    #[serde(rename = "match")]
    pub is_match: bool,
    pub whole: bool,
    pub rounded: bool,
    pub mismatch: Option<Mismatch>,
    pub notes: Vec<String>,
    pub hint: Option<String>,
}

#[derive(Debug, Default, Serialize)]
pub struct Listing {
    #[serde(rename = "match")]
    pub is_match: bool,
    pub files: Vec<String>,
    pub numbers: Vec<Entry>,
    /// That of the first wrong number.
    pub mismatch: Option<Mismatch>,
    /// Long numbers that are no value that was looked for.
    pub unrecognised: u64,
    /// Why files or numbers got no verdict.
    pub troubles: Vec<String>,
}

impl Entry {
    /// One for each base of a validation file.
    pub fn of(validation: &Validation) -> impl Iterator<Item = Self> {
        validation.bases.iter().map(|own| Self {
            file: validation.files[0].clone(),
            line: None,
            column: None,
            constant: validation.constant.clone(),
            base: own.base,
            digits: own.digits,
            is_match: own.is_match,
            whole: validation.whole,
            rounded: false,
            mismatch: own.mismatch.map(Mismatch::from),
            notes: vec![own.hash_verdict()],
            hint: None,
        })
    }

    /// "match, 20 digits"
    pub fn verdict(&self) -> String {
        let plural = if self.digits == 1 { "" } else { "s" };
        let base = if self.base == 10 { String::new() } else { format!(" in base {}", self.base) };
        let mut text = match &self.mismatch {
            Some(Mismatch { position, found, truth, .. }) => {
                format!("mismatch at position {position}{base}: found {found}, true {truth}")
            }
            None if !self.is_match => format!("mismatch{base}"),
            None if self.whole => format!("match, {} digit{plural}{base}", self.digits),
            None => format!("match (spot check) among {} digit{plural}{base}", self.digits),
        };
        self.notes.iter().chain(&self.hint).for_each(|remark| text += &format!("; {remark}"));
        text
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let place = self.mismatch.as_ref().map(|wrong| &wrong.place);
        let file = place.and_then(|place| place.file.as_ref()).unwrap_or(&self.file);
        // A CI runner would take such a line for a command. This way it still names the file.
        let folder = if file.trim_start().starts_with("::") { "./" } else { "" };
        write!(f, "{folder}{file}:")?;
        let (line, column) = place.map_or((self.line, self.column), |own| (own.line, own.column));
        if let Some((line, column)) = line.zip(column) {
            write!(f, "{line}:{column}:")?;
        }
        let level = if self.is_match { "note" } else { "error" };
        write!(f, " {level}: {}: {}", self.constant, self.verdict())
    }
}

impl Listing {
    pub fn add(&mut self, entry: Entry) {
        if let Some(mut wrong) = entry.mismatch.clone().filter(|_| self.mismatch.is_none()) {
            wrong.place.file.get_or_insert_with(|| entry.file.clone());
            self.mismatch = Some(wrong);
        }
        self.numbers.push(entry);
    }
}

impl Display for Listing {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.numbers.iter().try_for_each(|entry| writeln!(f, "{entry}"))?;
        let counted =
            |count: u64, what| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
        let wrong = self.numbers.iter().filter(|entry| !entry.is_match).count();
        let verdict = match (wrong, self.is_match) {
            (1.., _) => "mismatch",
            (_, true) => "match",
            (_, false) => "trouble",
        };
        write!(
            f,
            "{verdict}: {} checked, {wrong} wrong; {} not recognised",
            counted(self.numbers.len() as u64, "number"),
            counted(self.unrecognised, "long number")
        )
    }
}
