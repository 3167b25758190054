//! What the text between two runs of digits holds.

use super::chars::FOREIGN;
use super::lexer::span;

/// What a gap holds, from the least to the most that it sets two runs apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Joint {
    /// Space, markup, quotes, or a mark that continues a line.
    #[default]
    Soft,
    /// An operator, or the mark of a comment.
    Signs,
    /// A comma, a semicolon or a bracket.
    List,
    Words,
}

pub fn is_space(byte: u8) -> bool {
    b" \t\x0b\x0c\x1a".contains(&byte)
}

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == FOREIGN
}

pub fn joint_of(mut gap: &[u8]) -> Joint {
    let mut joint = Joint::Soft;
    while let Some(&first) = gap.first().filter(|_| joint < Joint::Words) {
        let up_to = |end: u8, most: usize| Some(gap.iter().take(most).position(|&b| b == end)? + 1);
        let markup = match gap {
            [b'\\', rest @ ..] => Some((1 + span(rest, is_letter).max(1)).min(gap.len())),
            [b'<', b'/' | b'a'..=b'z' | b'A'..=b'Z', ..] => up_to(b'>', 200),
            [b'&', b'#' | b'a'..=b'z', ..] => up_to(b';', 12),
            _ => None,
        };
        joint = joint.max(match first {
            _ if markup.is_some() || is_space(first) || b"&_~'\"|`$".contains(&first) => {
                Joint::Soft
            }
            _ if is_letter(first) || first == b'=' => Joint::Words,
            b',' | b';' | b'(' | b')' | b'[' | b']' => Joint::List,
            _ => Joint::Signs,
        });
        gap = &gap[markup.unwrap_or(1)..];
    }
    joint
}

/// A hash of a gap that overlooks what varies from row to row: the amount of space, the numerals of a
/// name, and a letter that stands alone.
pub fn signature(mut gap: &[u8], starts_line: bool, ends_line: bool) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    gap = &gap[if starts_line { span(gap, is_space) } else { 0 }..];
    let mut hash = mix(1 << 8, u8::from(starts_line) + 2 * u8::from(ends_line));
    while let Some(&first) = gap.first() {
        let (spaces, letters) = (span(gap, is_space), span(gap, is_letter));
        hash = match (spaces, letters) {
            (1.., _) if ends_line && spaces == gap.len() => hash,
            (2.., _) => mix(hash, b'\n'),
            (_, 2..) => gap[..letters].iter().copied().fold(hash, mix),
            (_, 1) => mix(hash, b'a'),
            _ if first.is_ascii_digit() => hash,
            _ => mix(hash, first),
        };
        gap = &gap[spaces.max(letters).max(1)..];
    }
    hash
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_parts_digits_no_more_than_a_space_does() {
        let joints =
            ["</td><td>&nbsp;\\,", " // ", "], [", " took "].map(|gap| joint_of(gap.as_bytes()));
        assert_eq!(joints, [Joint::Soft, Joint::Signs, Joint::List, Joint::Words]);
    }

    #[test]
    fn gaps_are_alike_if_only_their_padding_or_a_single_letter_differs() {
        let inner = |gap: &str| signature(gap.as_bytes(), false, false);
        assert_eq!((inner("  a = "), inner(" row7 ")), (inner("     b = "), inner(" row12 ")));
        assert_ne!(inner(" pi "), inner(" tau "));
        assert_ne!(inner("?"), signature(b"<", true, false));
    }
}
