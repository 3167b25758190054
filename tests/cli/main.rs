//! The program as its users run it. True digits come from tests/data, which Arb wrote.

mod bad_input;
mod bridge;
mod budgets;
mod check;
#[cfg(unix)]
mod checkpoint;
mod digits;
mod expand;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod file_systems;
mod formats;
mod hash;
#[cfg(target_os = "linux")]
mod limits;
mod lint;
#[cfg(target_os = "linux")]
mod memory;
mod options;
mod output;
#[cfg(target_os = "linux")]
mod rebuild;
#[cfg(unix)]
mod recipes;
mod routes;
mod series;
mod shards;
mod streams;
mod validation;

use assert_cmd::Command;
use serde_json::Value;

const PI: &str = include_str!("../data/pi-decimal.txt");

/// `NTHDIGIT_BINARY` puts another build, such as an installed one, to the test.
fn binary() -> std::path::PathBuf {
    std::env::var_os("NTHDIGIT_BINARY").unwrap_or(env!("CARGO_BIN_EXE_nthdigit").into()).into()
}

/// Arguments are split at spaces; `~` stands for a space within one.
fn process(arguments: &str) -> std::process::Command {
    let mut process = std::process::Command::new(binary());
    process.args(arguments.split(' ').map(|argument| argument.replace('~', " ")));
    process
}

fn command(arguments: &str) -> Command {
    Command::from_std(process(arguments))
}

/// The exit code, standard output and standard error.
fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// Standard output of a run that must succeed, without its last line end.
#[track_caller]
fn succeeds(command: &mut Command) -> String {
    let (code, stdout, stderr) = outcome(command);
    assert_eq!(code, 0, "{command:?}: {stderr}");
    stdout.strip_suffix('\n').unwrap().to_owned()
}

#[track_caller]
fn run(arguments: &str) -> String {
    succeeds(&mut command(arguments))
}

#[track_caller]
fn json(arguments: &str) -> Value {
    serde_json::from_str(&run(&format!("{arguments} --json"))).unwrap()
}

#[track_caller]
fn refuses(command: &mut Command, cause: &str) {
    let (code, stdout, stderr) = outcome(command);
    assert_eq!((code, stdout.as_str()), (2, ""), "{command:?}: {stderr}");
    assert!(stderr.contains(cause), "{command:?} should say {cause:?}: {stderr}");
}

/// Decimal digits of π, from position 1 on.
fn pi(position: usize, count: usize) -> &'static str {
    &PI[position + 1..][..count]
}

struct Known {
    constant: &'static str,
    base: u32,
    position: u64,
    digits: &'static str,
}

impl Known {
    fn all() -> impl Iterator<Item = Self> {
        Self::rows(include_str!("../data/windows.tsv"))
    }

    fn rows(table: &'static str) -> impl Iterator<Item = Self> {
        table.lines().skip(1).map(|line| {
            let [constant, base, position, digits, ..] = line.split('\t').collect::<Vec<_>>()[..]
            else {
                panic!("malformed row {line:?}")
            };
            Self {
                constant,
                base: base.parse().unwrap(),
                position: position.parse().unwrap(),
                digits,
            }
        })
    }

    fn at(constant: &str, base: u32, position: u64) -> Self {
        Self::all()
            .find(|row| (row.constant, row.base, row.position) == (constant, base, position))
            .unwrap()
    }

    fn arguments(&self) -> String {
        format!("{} {} -b {} -c {}", self.constant, self.position, self.base, self.digits.len())
    }

    #[track_caller]
    fn holds(&self, options: &str) {
        let arguments = format!("{} {options}", self.arguments());
        assert_eq!(run(arguments.trim_end()), self.digits, "{arguments}");
    }
}

/// The first line that a long job writes to standard error. The job is then killed.
fn first_notice(job: &mut std::process::Command) -> String {
    use std::io::{BufRead, BufReader};
    let mut child = job.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let notice = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    notice
}
