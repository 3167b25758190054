//! Places from which a text can be read again, in a fixed amount of memory.
//!
//! Reading a long text backwards, piece by piece, would pass from the same far mark again and again.
//! So on the way to a digit, marks are left at half the distance, at a quarter, and so on.

/// Digits between the marks of a small file, and the least distance that is worth a mark.
const SPACING: u64 = 16 << 10;
/// When there are this many fixed marks, every other one is dropped.
const MOST: usize = 512;

/// Each mark is a state of type `T`, with the number of digits before it.
pub struct Marks<T> {
    fixed: Vec<(u64, T)>,
    spacing: u64,
    /// Left on the way to the digit that was last sought from afar, in order.
    trail: Vec<(u64, T)>,
    /// Where reading last broke off.
    parked: Option<(u64, T)>,
}

impl<T> Default for Marks<T> {
    fn default() -> Self {
        Self { fixed: Vec::new(), spacing: SPACING, trail: Vec::new(), parked: None }
    }
}

impl<T: Clone> Marks<T> {
    /// Offers a mark during the first reading.
    pub fn offer(&mut self, digits: u64, state: impl FnOnce() -> T) {
        if self.fixed.last().is_none_or(|last| digits >= last.0 + self.spacing) {
            if self.fixed.len() == MOST {
                self.fixed = self.fixed.drain(..).step_by(2).collect();
                self.spacing *= 2;
            }
            self.fixed.push((digits, state()));
        }
    }

    /// The digits between two marks.
    pub fn spacing(&self) -> u64 {
        self.spacing
    }

    pub fn first(&self) -> T {
        self.fixed[0].1.clone()
    }

    /// A better state from which to reach digit `index` than the one after `digits`, if any.
    pub fn nearer(&mut self, index: u64, digits: u64, state: impl FnOnce() -> T) -> Option<T> {
        let passed = self.fixed.partition_point(|mark| mark.0 <= index);
        let marks = self.trail.iter().chain(&self.parked).filter(|mark| mark.0 <= index);
        let fixed = &self.fixed[passed.saturating_sub(1)];
        let best = marks.fold(fixed, |best, mark| if mark.0 > best.0 { mark } else { best });
        if (best.0..=index).contains(&digits) {
            return None;
        }
        let best = best.1.clone();
        self.parked = Some((digits, state()));
        Some(best)
    }

    /// Offers a mark on the way to digit `index`.
    pub fn pass(&mut self, index: u64, digits: u64, state: impl FnOnce() -> T) {
        if index.saturating_sub(digits) > 4 * SPACING {
            // Halving distances leave fewer than 64 marks. More are from earlier searches.
            let kept = self.trail.partition_point(|mark| mark.0 <= digits);
            self.trail.truncate(if kept < 64 { kept } else { 0 });
            if self.trail.last().is_none_or(|last| digits - last.0 >= index - digits) {
                self.trail.push((digits, state()));
            }
        }
    }
}
