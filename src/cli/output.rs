//! Writing to the standard streams, without the panics of `println!`.

use super::inert;
use crate::constant::Constant;
use crate::method::Method;
use crate::plan::Window;
use anyhow::Result;
use serde_json::Value;
use std::fmt::Display;
use std::io::{self, Write};
use std::time::Instant;

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(failure)
}

/// Prints a report that may quote what the user wrote.
pub fn print_report(report: &str, is_json: bool) -> Result<()> {
    print(if is_json { inert::json(report) } else { inert::text(report) })
}

pub fn failure(error: io::Error) -> anyhow::Error {
    anyhow::Error::new(error).context("cannot write to standard output")
}

/// A line on standard error. If that fails, there is nowhere left to say so.
pub fn note(message: impl Display) {
    io::stderr().write_all(inert::text(&format!("nthdigit: {message}\n")).as_bytes()).ok();
}

pub fn note_sign(constant: &Constant, quiet: bool) {
    if constant.negative && !quiet {
        note("the value is negative; these are the digits of its absolute value");
    }
}

/// One line of digits, plain or as JSON, written as its pieces arrive.
pub struct Line<'a> {
    constant: &'a Constant,
    window: Window,
    json: bool,
    started: Instant,
    /// That of the latest piece; None until there is one.
    method: Option<Method>,
}

impl<'a> Line<'a> {
    pub fn new(constant: &'a Constant, window: Window, json: bool) -> Self {
        Self { constant, window, json, started: Instant::now(), method: None }
    }

    pub fn is_open(&self) -> bool {
        self.method.is_some()
    }

    pub fn push(&mut self, digits: &str, method: Method) -> Result<()> {
        if self.method.replace(method).is_none() && self.json {
            let (name, Window { base, position, .. }) =
                (Value::from(&*self.constant.name), self.window);
            print(format!(
                r#"{{"constant":{name},"base":{base},"position":{position},"digits":""#
            ))?;
        }
        print(digits)
    }

    /// Ends the line, with `more` fields if it is JSON.
    pub fn finish(self, more: &[(&str, Value)]) -> Result<()> {
        let Some(method) = self.method.filter(|_| self.json) else { return print("\n") };
        let seconds = self.started.elapsed().as_secs_f64();
        let sign = self.constant.negative.then_some(("negative", Value::Bool(true)));
        let fields: String =
            sign.iter().chain(more).map(|(key, value)| format!(r#","{key}":{value}"#)).collect();
        print(format!("\",\"method\":\"{method}\",\"seconds\":{seconds:.6}{fields}}}\n"))
    }
}
