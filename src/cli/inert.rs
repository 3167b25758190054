//! Keeps what users wrote from acting on a terminal, or on the runner of a CI job.
//!
//! File names, arguments and the contents of files are quoted in messages. A terminal obeys control
//! characters among them. GitHub's runner obeys a line that begins with `::` after any white space,
//! and `##[` anywhere in a line. Azure's and TeamCity's commands are `##vso[` and `##teamcity[`.

use std::ffi::OsString;

/// Control characters, and those that reorder or break a line (Unicode's annexes 9 and 14).
fn is_steering(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with a backslash escape for each steering character and within each `##word[`.
fn line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let opens_bracket =
            || text[at + 1..].trim_start_matches(char::is_alphanumeric).starts_with('[');
        if c == '#' && shown.ends_with('#') && opens_bracket() {
            shown.push('\\');
        }
        if is_steering(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// A message or a report, of any number of lines.
pub fn text(text: &str) -> String {
    let without_command = |line: String| match line.trim_start().starts_with("::") {
        true => line.replacen("::", "\\::", 1),
        false => line,
    };
    Vec::from_iter(text.split('\n').map(line).map(without_command)).join("\n")
}

/// One line of JSON, with the same values. Only its strings can hold what is replaced.
pub fn json(text: &str) -> String {
    let escape = |c: char| format!("\\u{:04x}", u32::from(c));
    let shown =
        text.chars().map(|c| if is_steering(c) && c != '\n' { escape(c) } else { c.into() });
    shown.collect::<String>().replace("##", "#\\u0023")
}

/// An argument, for a message that quotes it in the middle of a line.
pub fn argument(argument: &OsString) -> OsString {
    let plain = argument.to_string_lossy();
    Some(line(&plain)).filter(|shown| *shown != plain).map_or(argument.clone(), OsString::from)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn no_command_is_left_and_json_keeps_its_value(raw in r"([#:\[ \n\r\x1b\u{9b}\u{202e}\u{a0}é]|vso){0,12}") {
            let encoded = json(&serde_json::to_string(&raw).unwrap());
            prop_assert_eq!(&serde_json::from_str::<String>(&encoded).unwrap(), &raw);
            for line in text(&raw).split('\n').chain([&*encoded]) {
                prop_assert!(!line.trim_start().starts_with("::"), "{line}");
                prop_assert!(!line.contains("##[") && !line.contains("##vso["), "{line}");
                prop_assert!(!line.contains(['\r', '\x1b', '\u{9b}', '\u{202e}']), "{line}");
            }
        }
    }

    #[test]
    fn ordinary_text_is_unchanged() {
        let ordinary = "C:\\a ## b.h:1:2: f64::consts::PI, π#[3]\n  \"é\"\n";
        assert_eq!(text(ordinary), ordinary);
    }
}
