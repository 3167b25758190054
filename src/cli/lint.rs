//! `nthdigit lint`: prints each mistyped constant, and one line to sum up.

use super::args::{Format, LintArgs};
use super::output::{print, print_report};
use super::{Verdict, conclude, inert};
use crate::check::at_line_start;
use crate::check::lint::{Finding, lint};
use crate::read::literal::typos::Typo;
use crate::wording::counted;
use anyhow::Result;

pub fn run(args: &LintArgs) -> Result<Verdict> {
    let lint = lint(&args.paths, &args.exclude)?;
    let summary = format!(
        "{} in {}\n",
        counted(lint.findings.len() as u64, "finding"),
        counted(lint.files, "file")
    );
    let lines =
        |line: fn(&Finding) -> String| String::from_iter(lint.findings.iter().map(line)) + &summary;
    let printed = match if args.json { Format::Json } else { args.format } {
        Format::Json => print_report(&(serde_json::to_string(&lint)? + "\n"), true),
        Format::Text => print_report(&lines(plain), false),
        Format::Github => print(lines(annotation)),
    };
    conclude(printed, &lint.troubles, lint.findings.is_empty())
}

fn message(Typo { constant, found, right, position, instead, .. }: &Typo) -> String {
    match (instead, position) {
        (Some(other), _) => format!("{constant}: {found} is {other}; the name asks for {right}"),
        (None, 0) => format!("{constant}: {found} is wrong before the point; it should be {right}"),
        (None, _) => {
            format!("{constant}: {found} is wrong at position {position}; it should be {right}")
        }
    }
}

fn plain(Finding { file, line, column, typo }: &Finding) -> String {
    format!("{}:{line}:{column}: error: {}\n", at_line_start(file), message(typo))
}

/// A workflow command of GitHub Actions, whose runner undoes these escapes in a property.
fn annotation(Finding { file, line, column, typo }: &Finding) -> String {
    let file = inert::text(&file.replace('%', "%25").replace(':', "%3A").replace(',', "%2C"));
    let place = format!(
        "file={file},line={line},col={column},endColumn={}",
        column + typo.found.len() as u64 - 1
    );
    format!("::error {place},title=Mistyped constant::{}\n", message(typo))
}
