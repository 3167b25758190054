//! Finds the reason to leave a group out of a number.
//!
//! A group needs a reason to be left out, and none to be taken. So a doubt here ends in a mismatch or
//! a refusal, and not in a pass.

use super::gap::Joint;
use super::judge::{Candidate, Standing};
use super::notation::Notation;
use super::window::{Group, Window};
use super::{BEYOND_CHANCE, FEW, MANY, NEAR_LINES, SEVERAL, SIZABLE, start};
use crate::read::ledger::Reason;
use crate::read::likeness::{LEADING, digits_worth};

/// Bits of agreement with the true next digits that chance seldom gives just after a number's end.
const NEARBY: u32 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It gives the number this many digits.
    Taken(usize),
    Left(Reason),
    /// Many digits with nothing around them. What they are depends on the rest of the text.
    Bare,
    Unexplained,
}

/// The role of a group that no number could claim.
pub fn plain_role(window: &Window, at: usize) -> Role {
    let (group, around) = (&window.groups[at], window.surroundings(at));
    let is_few = group.mass < MANY / 2 || around == Joint::Words && group.line_mass < MANY;
    // A tally is short rows, each with its number.
    let is_tally =
        || group.from_start == 1 && group.line_mass < SEVERAL && window.is_counter(at - 1);
    let is_quoted = window.gap_before(at).last().is_some_and(|byte| b"\"'`{".contains(byte));
    // A sign or a bracket before a long run does not make it a value in a list.
    let is_open = around < Joint::List
        || around == Joint::List && group.size >= MANY && group.trail == Joint::Soft;
    match group.literal {
        None if is_few || window.is_dated(at) || is_tally() => Role::Left(Reason::Prose),
        None if is_open && !is_quoted && !group.run.is_hex => Role::Bare,
        _ => Role::Left(Reason::Number),
    }
}

impl Candidate<'_> {
    /// Its role if it is not taken.
    pub fn role(&self, standing: Standing) -> Role {
        let is_amid = self.at < self.judge.amid;
        let is_doubtful = match self.other_literal() {
            _ if standing == Standing::Due => true,
            _ if self.group.size < MANY && self.is_count() => return Role::Left(Reason::Count),
            _ if self.judge.is_label(self.at) => return Role::Left(Reason::Label),
            Some(start) => {
                !is_amid && (start == self.at || self.is_next()) && self.has_stray_point()
            }
            None if self.is_after_stray() || self.is_announced() => true,
            None if is_amid => self.may_be_added(standing),
            None => {
                self.is_like_a_row(standing) || self.touches() || self.is_near_the_truth(standing)
            }
        };
        if is_doubtful { Role::Unexplained } else { plain_role(self.window, self.at) }
    }

    fn is_beside_words(&self) -> bool {
        self.group.lead.max(self.group.trail) == Joint::Words
    }

    /// Whether words, a date or brackets set it apart.
    fn is_remark(&self) -> bool {
        let (before, after) = (self.window.gap_before(self.at), self.window.gap_after(self.at));
        let is_bracketed =
            matches!((before, after), ([.., b'('], [b')', ..]) | ([.., b'['], [b']', ..]));
        is_bracketed
            || self.is_beside_words()
            || self.is_interrupted()
            || self.window.is_dated(self.at)
    }

    /// Whether one character that is no separator stands between the last digit and it. After a
    /// literal of a usual length, that may be an operator.
    fn is_after_stray(&self) -> bool {
        let is_long = self.so_far.digits > LEADING as u64;
        let signs: &[u8] = if is_long { b" \t,;(" } else { b" \t,;(+-*/^<>=" };
        let is_stray = matches!(self.window.gap_before(self.at), [sign] if !signs.contains(sign));
        is_stray && self.is_next() && self.lines == 0
    }

    /// The digits after it are right, so it can at worst have been added to a row.
    fn may_be_added(&self, standing: Standing) -> bool {
        let Self { window, at, group, .. } = *self;
        let is_in_row =
            self.lines == 0 || group.from_end > 0 || group.lead.max(group.trail) == Joint::Soft;
        let is_in_place =
            standing <= Standing::Resumed && !self.is_beside_words() && !self.is_interrupted();
        is_in_place && !window.is_dated(at)
            || is_in_row && !self.is_remark() && window.surroundings(at) < Joint::Words
    }

    /// Whether it comes after the number's end, and is laid out as its digits are.
    fn is_like_a_row(&self, standing: Standing) -> bool {
        let Self { judge, window, at, group, so_far, lines, .. } = *self;
        let (notation, usual) = (judge.follower.notation, self.seen.before.longest_taken);
        let is_too_large = notation == Notation::Words(16)
            && group.size == 8
            && !window.digits(at).starts_with(b"00");
        let is_as_wide = notation == Notation::Plain || group.size + 2 >= usual;
        let is_plenty = group.mass >= if lines <= NEAR_LINES { FEW } else { MANY };
        let is_row =
            is_plenty && group.size <= usual.max(judge.layout.width) || self.may_be_last_row();
        let is_as_long =
            |last: &Group| last.size == group.size || judge.layout.width > 0 && group.size >= FEW;
        // A prefix may change, but it keeps the sign that closes it, or ends in one word of capitals.
        let closer = |at: usize| match window.gap_before(at).trim_ascii() {
            word @ [_, _, ..] if word.iter().all(u8::is_ascii_uppercase) => Some(b'A'),
            gap => gap.last().copied().filter(u8::is_ascii_punctuation),
        };
        let is_below = |index: usize| {
            let last = &window.groups[index];
            let first = last.literal.as_ref().map_or(index, |literal| literal.start);
            let is_led_alike = closer(at).is_some() && closer(at) == closer(first);
            (last.after, last.from_end) == (group.after, group.from_end)
                && (is_as_long(last) || is_led_alike && last.size >= MANY)
        };
        let has_columns = || {
            group.from_start + group.from_end > 1
                || group.from_start > 0 && judge.candidate(at - 1, so_far).is_count()
        };
        let is_in_table = lines == 1
            && group.size > 2
            && match judge.layout.width {
                0 => has_columns(),
                _ => !judge.follower.is_bare && self.has_room(),
            };
        match standing {
            _ if is_too_large || notation.size(group, window.lexer.base).is_none() => false,
            Standing::Likely => lines == 0 || group.line_mass >= FEW || self.has_room(),
            Standing::Resumed if self.is_in_phrase() => false,
            Standing::Resumed if !self.has_led_to_digits() || is_as_wide && is_row => true,
            _ if group.size >= SIZABLE && group.size == so_far.longest => true,
            // A sum that overflows prints its sign.
            _ if group.size > 4 && window.gap_before(at) == b"-" && group.from_end == 0 => {
                self.is_unbroken()
            }
            _ => is_in_table && so_far.last.is_some_and(is_below),
        }
    }

    /// After a full row, a short one may be the last if it has a prefix or a count, or follows a pause.
    fn may_be_last_row(&self) -> bool {
        let group = self.group;
        let (seen, has_prefix) = (self.seen, group.from_start > 0 || group.lead > Joint::Soft);
        let is_awaited =
            has_prefix || self.judge.layout.has_pauses || self.is_counted() || group.size > 4;
        let is_date = group.size != seen.before.longest_taken && self.window.is_dated(self.at);
        // A prefix may change its form, but not the gap between it and a row of one long group.
        let is_in_place = seen.from_end.is_digits()
            && seen.before.longest_taken >= MANY
            && group.lead > Joint::Soft;
        let is_near = self.lines <= 2 * NEAR_LINES
            && (is_in_place || !self.is_interrupted())
            && !self.so_far.is_closed;
        is_awaited && is_near && self.has_room() && !is_date
    }

    /// Whether it is on the number's last line, and too close to it to be anything else.
    fn touches(&self) -> bool {
        let Self { window, at, group, so_far, .. } = *self;
        let (gap, mass) = (window.gap_before(at), group.line_mass);
        let is_short = so_far.runs <= 2 && so_far.digits <= LEADING as u64;
        let is_abridged =
            || group.joint < Joint::Words && window.has_ellipsis_after(at - 1) && !self.is_remark();
        let is_stressed = gap.len() > 1 && window.gap_after(at).starts_with(gap);
        let is_marked_up = !gap.contains(&b' ')
            && (gap.starts_with(b"\\") && mass > FEW / 2
                || is_stressed && b"*_~".contains(&gap[0]));
        let is_joined = gap.len() <= 1 && !is_short && mass >= FEW;
        let is_bound = self.is_next() && (is_joined || is_marked_up || is_abridged());
        let is_operand = so_far.runs <= 2 && group.size < SEVERAL && (is_short || mass < SEVERAL);
        let is_named = group.lead == Joint::Words && (!self.is_next() || gap.len() > FEW);
        let is_closed_off = gap.len() > 1 && gap.iter().any(|byte| b"\"'])};#/".contains(byte));
        let least = match self.is_remark() {
            true => MANY,
            false if self.is_next() && is_closed_off && group.joint > Joint::Soft => FEW,
            false => 0,
        };
        self.lines == 0 && (is_bound || mass >= least && !is_operand && !is_named)
    }

    /// Whether the digits from it on are nearly the true next ones, at any small shift.
    fn is_near_the_truth(&self, standing: Standing) -> bool {
        let Self { judge, window, group, so_far, lines, .. } = *self;
        let is_in_list = lines == 0 && so_far.runs > 2;
        let is_plain = (group.joint <= Joint::Signs || is_in_list)
            && !self.is_beside_words()
            && !self.is_in_phrase();
        let is_close = lines <= NEAR_LINES && !self.is_interrupted();
        // Chance makes a few digits nearly right, so those count only where they could be a last row.
        let least = match standing {
            Standing::Resumed if is_close && is_plain && self.has_room() && !so_far.is_closed => 0,
            Standing::Resumed if is_close => 2,
            _ if is_close
                && is_plain
                && (lines > 0 || is_in_list || group.joint == Joint::Soft) =>
            {
                2
            }
            _ if lines <= NEAR_LINES && !self.is_in_phrase() => {
                // A number after a space may be any year.
                let is_spaced = window.gap_before(self.at).ends_with(b" ");
                digits_worth(NEARBY, window.lexer.base) + usize::from(is_spaced)
            }
            _ => digits_worth(BEYOND_CHANCE, window.lexer.base),
        };
        if group.line_mass < least || judge.follower.notation != Notation::Plain {
            return false;
        }
        let all = (self.at..window.groups.len()).flat_map(|index| window.digits(index));
        let digits =
            Vec::from_iter(all.take(group.line_mass.min(SIZABLE)).map(u8::to_ascii_lowercase));
        (-3..=3).any(|shift: i64| {
            let for_shift =
                least.max(2 + shift.unsigned_abs() as usize / 2) + usize::from(least > 0);
            let (least, wrong) = if shift == 0 { (least, 1) } else { (for_shift, 0) };
            let least = least.max(digits.len().saturating_sub(wrong + digits.len() / 16));
            judge.agreeing(&digits, so_far.index + shift).is_some_and(|right| right >= least)
        })
    }

    /// Whether a number with a point could be the next row, with the point in place of a digit. It is
    /// then as wide as the last row, or the digits before its point are the true ones.
    fn has_stray_point(&self) -> bool {
        let Self { judge, window, at, group, so_far, lines, .. } = *self;
        let size = if group.run.is_fraction { 0 } else { group.size };
        let (is_unbroken, is_wide) = (self.is_unbroken(), so_far.row_digits >= SIZABLE);
        let is_paused =
            judge.layout.has_pauses && lines <= 2 * NEAR_LINES && !self.is_interrupted();
        let is_due = self.has_led_to_digits() && (is_unbroken || is_paused);
        let is_row = group.joint < Joint::List
            || group.before == judge.follower.lead && group.lead < Joint::Words;
        let is_second_row =
            is_row && is_unbroken && (window.opens_rows(at) || size >= 3 || size == 0 && is_wide);
        let is_right =
            judge.agreement(at, size, so_far.index).map_or(size != 1, |(right, of)| right == of);
        let is_bare = group.lead == Joint::Soft && group.from_start == 0;
        let is_as_wide = is_bare
            && is_wide
            && is_unbroken
            && window.literal_size(at).abs_diff(so_far.row_digits) <= 1;
        let is_time = size <= 2 && window.has_word_after(window.literal_end(at) - 1);
        match lines {
            0 if size == 0 && window.gap_before(at).is_empty() => true,
            _ if is_time || lines > 0 && !self.has_room() => false,
            _ if is_right && (is_due || is_second_row) => true,
            _ => is_as_wide && !judge.sought.is_rival(&start::head(window, at)),
        }
    }
}
