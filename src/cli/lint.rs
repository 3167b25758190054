//! `nthdigit lint`: prints each mistyped constant, and one line to sum up.

use super::args::{Format, LintArgs};
use super::output::{note, print, print_report};
use super::{Verdict, inert, is_closed_pipe};
use crate::check::at_line_start;
use crate::check::lint::{Finding, lint};
use crate::read::literal::typos::Typo;
use anyhow::{Result, bail};

pub fn run(args: &LintArgs) -> Result<Verdict> {
    let lint = lint(&args.paths, &args.exclude)?;
    let counted =
        |count: u64, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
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
    printed.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
    if let Some((last, others)) = lint.troubles.split_last() {
        others.iter().for_each(note);
        bail!("{last}");
    }
    Ok(if lint.findings.is_empty() { Verdict::Good } else { Verdict::Mismatch })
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
