//! Accounts for every number of a text.
//!
//! `survey` reads the text once, picks the numbers to check, and puts the rest to the `guard`.
//! `digits` reads a number again from the nearest of its `marks`. `table` reads the one form that is
//! not made of numbers.

mod digits;
mod guard;
mod marks;
mod survey;
mod table;

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::{Result, bail, ensure};

use super::input::Input;
use super::likeness::{Head, LEADING};
use super::sought::Sought;
use super::source::{Held, Holdings, Reading};
use super::text::lines::{Cursor, Lines};
use super::text::opening::Lead;
use super::text::row::FEW;
use super::text::scanner::Scanner;
use super::text::style::Notation;
use digits::TextNumber;
use guard::Suspicion;
use survey::{Aim, Found, Survey};
use table::Table;

/// The bytes of a text, and the numbers in them, that are tried for a hint in each base.
const SEARCHED_FOR_HINT: u64 = 32 << 10;
const TRIED_FOR_HINT: usize = 300;
/// An excerpt is the first long number, unless a later one is this many times as long.
const EXCERPT_MARGIN: u64 = 8;
/// This many numbers with a point make a list, in which one need not be a damaged row.
const LIST: u64 = 3;

type Text = Lines<'static, Input>;

/// A text is plainly the digits of something, but no constant was named and they are of no known one.
#[derive(Debug)]
pub struct UnknownDigits {
    line: u64,
}

impl std::fmt::Display for UnknownDigits {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "the digits on line {} are of no value that is known here; name the constant before the file",
            self.line
        )
    }
}

pub fn open<'a>(
    mut input: Input,
    sought: &'a Sought<'a>,
    reading: Reading,
) -> Result<Holdings<'a>> {
    let first = Cursor::first(&input.head(3)?);
    let mut text = Lines::new(input, first);
    if let Some((from, to)) = reading.lines {
        ensure!(text.confine(from, to)?, "--lines: the file has no line {from}");
    }
    numbers(text, sought, reading)
}

fn numbers<'a>(mut text: Text, sought: &'a Sought<'a>, reading: Reading) -> Result<Holdings<'a>> {
    let base = reading.base.unwrap_or(10);
    let table = |text: &mut Text, value| match reading.start {
        None => Table::read(text, base, sought.value(value))
            .map(|own| own.map(|own| Holdings::of(value, own))),
        Some(_) => Ok(None),
    };
    if sought.name().is_some()
        && let Some(table) = table(&mut text, 0)?
    {
        return Ok(table);
    }
    let is_excerpt = reading.start.is_some_and(|start| start > 1);
    let mut survey = Survey::of(
        &mut text,
        sought,
        reading,
        if is_excerpt { Aim::Excerpt } else { Aim::Sought },
    )?;
    let mut hint = None;
    if is_excerpt {
        let least = survey.found.first().map_or(0, |own| EXCERPT_MARGIN * own.reader.shape.digits);
        match survey.longest.take_if(|longest| longest.shape.digits > least) {
            Some(longest) => {
                ensure!(
                    longest.opening.integer.is_none(),
                    "the number on line {} has a point, so it begins at position 1 and is no \
                     excerpt; use --at to compare a part of it",
                    longest.opening.line.line
                );
                survey =
                    Survey::of(&mut text, sought, reading, Aim::Only(longest.opening.place()))?;
            }
            None if survey.found.is_empty() => return no_digits(&mut text, &survey),
            None => {}
        }
    } else if let Some(first) = survey.found.first() {
        if sought.name().is_none()
            && let Some(table) = table(&mut text, first.value)?
        {
            return Ok(table);
        }
    } else {
        // A hexadecimal float gives its own base.
        let is_float =
            survey.longest.as_ref().is_some_and(|own| own.style.notation == Notation::Float);
        let base = if is_float { 16 } else { base };
        hint = sought.hint(base, &mut |base| heads(&mut text, base));
        match (sought.name(), hint.as_ref().filter(|hint| hint.base != base)) {
            (Some(value), Some(hint)) => {
                bail!("no expansion of {} in base {base} found: {}", value.name(), hint.text)
            }
            (None, Some(hint)) if reading.base.is_none() => {
                return numbers(text, sought, Reading { base: Some(hint.base), ..reading });
            }
            (None, Some(hint)) => bail!("no known value in base {base} found: {}", hint.text),
            (None, None) => return unrecognised(&mut text, &survey),
            (Some(_), None) => {}
        }
        let Some(place) = likeliest(&survey, sought, hint.is_some())? else {
            return no_digits(&mut text, &survey);
        };
        survey = Survey::of(&mut text, sought, reading, Aim::Only(place))?;
    }
    held(text, survey, sought, hint.map(|hint| hint.text))
}

/// Where no number is like the constant, the longest is taken for a wrong copy, if it is plainly
/// meant as one.
fn likeliest(survey: &Survey, sought: &Sought, has_hint: bool) -> Result<Option<(u64, u64)>> {
    let Some(longest) = &survey.longest else { return Ok(None) };
    let (opening, fit) = (&longest.opening, sought.forced_fit(&longest.head())?);
    let is_title = opening.may_end_title() && opening.lead != Lead::Equals && fit.exact < 2;
    if is_title || survey.is_endless && longest.shape.digits < LEADING as u64 {
        return Ok(None);
    }
    if opening.integer.is_some()
        || has_hint
        || fit.faults <= 1 && !survey.is_endless
        || longest.damage.is_some()
    {
        return Ok(Some(opening.place()));
    }
    bail!(
        "no expansion of {} in base {} found: the digits on line {} have no point and are not its \
         first; for an excerpt, give --start",
        sought.value(0).name(),
        longest.style.lexer.base,
        opening.line.line
    )
}

fn no_digits<T>(text: &mut Text, survey: &Survey) -> Result<T> {
    ensure!(
        !survey.is_endless,
        "no expansion begins in the first 16 MiB, and that is the limit; if one comes later, give \
         its line with --lines"
    );
    text.rewind()?;
    while let Some(line) = text.next_line()? {
        ensure!(line.text.trim_ascii().is_empty(), "no expansion found in the text");
    }
    bail!("the file is empty but for white space")
}

/// A text may well hold no known value, unless it is plainly the digits of something.
fn unrecognised<'a>(text: &mut Text, survey: &Survey) -> Result<Holdings<'a>> {
    if let Some(dump) = survey
        .longest
        .as_ref()
        .filter(|own| own.opening.is_bare && own.shape.digits > 2 * LEADING as u64)
    {
        bail!(UnknownDigits { line: dump.opening.line.line });
    }
    match survey.is_endless {
        true => no_digits(text, survey),
        false => Ok(Holdings { numbers: Vec::new(), unknown: survey.unknown }),
    }
}

/// The first numbers of the text, as they read in a base. A hint is not worth an error.
fn heads(text: &mut Text, base: u32) -> Vec<Head> {
    let (nothing, mut heads) = (Sought::default(), Vec::new());
    let mut scanner = Scanner::new(&nothing, base, None);
    let limit = text.rewind().map_or(0, |offset| offset + SEARCHED_FOR_HINT);
    while let Ok(Some(line)) = text.next_line()
        && line.start.offset < limit
        && heads.len() < TRIED_FOR_HINT
    {
        scanner.read(&line, &mut |number, _| heads.push(number.reader.head()));
    }
    heads.extend(scanner.open.map(|open| open.reader.head()));
    heads
}

/// Opens each number that was found. The longest carries what is said of the whole text.
fn held<'a>(
    mut text: Text,
    mut survey: Survey,
    sought: &'a Sought<'a>,
    hint: Option<String>,
) -> Result<Holdings<'a>> {
    let mut notes = match sought.name() {
        Some(_) => notes(&mut text, &survey)?,
        None => Vec::new(),
    };
    let found = std::mem::take(&mut survey.found);
    let (text, mut numbers) = (Rc::new(RefCell::new(text)), Vec::new());
    for (index, found) in found.into_iter().enumerate() {
        let is_main = index == survey.main;
        let objection = objection(&found, &survey, is_main, sought);
        if found.fit.first_position > 1 && found.fit.score > 0 {
            ensure_clear(&mut text.borrow_mut(), &found)?;
        }
        let (value, fit) = (found.value, found.fit);
        let mut number = TextNumber::new(Rc::clone(&text), found, sought, objection)?;
        let contents = &mut number.contents;
        if is_main {
            contents.notes.splice(..0, notes.drain(..));
            (contents.coverage, contents.hint) = (Some(survey.coverage.clone()), hint.clone());
        }
        let is_right = fit.length > 0 && fit.faults == 0 && contents.span.to < LEADING as u64 - 8;
        let right = is_right.then_some(fit.exact < fit.length);
        numbers.push(Held { value, is_main, right, source: Box::new(number) });
    }
    numbers.sort_by_key(|held| {
        (held.source.contents().place.line, held.source.contents().place.column)
    });
    Ok(Holdings { numbers, unknown: survey.unknown })
}

/// Why a match of this number would not be enough.
fn objection(found: &Found, survey: &Survey, is_main: bool, sought: &Sought) -> Option<String> {
    let Found { reader, trail, .. } = found;
    let (start, end) = (reader.opening.line.line, reader.shape.line);
    let is_serious = |own: &(Suspicion, _, _)| own.0 == Suspicion::Strong || survey.listed < LIST;
    if let Some((_, line, _)) = trail.suspect.filter(is_serious) {
        let advice = match line > end {
            true => format!("give --lines {start}-{end}"),
            false => "take them out".into(),
        };
        return Some(format!(
            "the digits on line {line} could be more of the number that begins on line {start}, \
             but do not continue it; if they are no part of it, {advice}"
        ));
    }
    let advice = "choose the lines to read with --lines";
    let mut earlier = survey.long_ones.iter().filter(|own| own.opening.line.line < start);
    if let Some(early) =
        earlier.find(|own| guard::is_alike(reader, own) && !sought.is_rival(&own.head()))
    {
        return Some(format!(
            "line {} comes before the start, on line {start}, but its digits could belong to the \
             expansion; {advice}",
            early.opening.line.line
        ));
    }
    if reader.shape.digits < FEW as u64
        && survey.bare > 2 * LEADING as u64
        && sought.name().is_some()
        && is_main
    {
        return Some(format!(
            "the number on line {start} has only {} digits, and {} others stand apart from it; {advice}",
            reader.shape.digits, survey.bare
        ));
    }
    let body = survey.longest.as_ref().filter(|_| is_main)?;
    guard::is_title_of(reader, body, || sought.is_rival(&body.head())).then(|| {
        format!(
            "the number on line {start} has only {} digits, and more digits stand apart from it, \
             from line {} on; {advice}",
            reader.shape.digits, body.opening.line.line
        )
    })
}

/// A number that leaves out its leading zeros must not have lost them to a stray just before it.
fn ensure_clear(text: &mut Text, Found { reader, fit, .. }: &Found) -> Result<()> {
    let (opening, mut is_clear) = (&reader.opening, true);
    text.rewind()?;
    while let Some(line) = text.next_line()?.filter(|line| line.start.line < opening.line.line) {
        let letters = line.text.iter().filter(|b| b.is_ascii_alphabetic()).count();
        let is_rule = line.text.len() > 3 && !line.text.iter().any(u8::is_ascii_alphanumeric);
        is_clear = letters > 1 || is_rule || is_clear && line.text.trim_ascii().is_empty();
    }
    ensure!(
        is_clear && opening.lead != Lead::Words
            || reader.style.base() != reader.style.lexer.base
            || opening.lead == Lead::Equals,
        "line {}: the digits begin at position {}, and what comes before them is no heading",
        opening.line.line,
        fit.first_position
    );
    Ok(())
}

fn notes(text: &mut Text, survey: &Survey) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    for (unread, part) in
        survey.unread.iter().zip(["before the start", "amid the digits", "after the end"])
    {
        let Some((lines, _, cursor, index)) = *unread else { continue };
        let what = match lines {
            1 => format!("a digit-like line {part} of the expansion was not read:"),
            _ => format!(
                "{lines} digit-like lines {part} of the expansion were not read; the first is"
            ),
        };
        text.seek(cursor)?;
        let quoted = text.next_line()?.map(|line| line.quote(index, 30)).unwrap_or_default();
        notes.push(format!("{what} line {}, {quoted}", cursor.line));
    }
    Ok(notes)
}
