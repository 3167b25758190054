//! Texts that continue one another, as one source of digits.

use anyhow::{Context, Result, bail};

use super::ledger::{Balanced, LeftOut};
use super::source::{Contents, Place, Source, Span};

/// Wrong digits this near to the start of a part may show that it is no part at all.
const NEAR_SEAM: u64 = 8;

/// A number, or the rest of one, and the name of its file.
pub type Part<'a> = (String, Box<dyn Source + 'a>);

pub struct Joined<'a> {
    parts: Vec<Part<'a>>,
    /// The parts that were read last. The bridge reads at two places in turn, and the others rest.
    awake: [usize; 2],
    contents: Contents,
}

impl<'a> Joined<'a> {
    /// Each part must begin at the position after the one before it, and there must be one.
    pub fn new(mut parts: Vec<Part<'a>>) -> Self {
        let (first, last) = (parts[0].1.contents(), parts[parts.len() - 1].1.contents());
        let mut left_out = LeftOut::default();
        parts.iter().for_each(|(name, part)| left_out.include(&part.contents().left_out, name));
        let begins =
            |(name, part): &Part| format!("{name} from position {}", part.contents().span.from);
        let later = Vec::from_iter(parts[1..].iter().map(begins)).join(", ");
        let contents = Contents {
            integer: first.integer.clone(),
            notes: [&first.notes[..], &[format!("the files are one expansion, with {later}")]]
                .concat(),
            hint: first.hint.clone(),
            left_out,
            place: first.place.clone(),
            ..Contents::new(first.base, Span { from: first.span.from, to: last.span.to })
        };
        parts.iter_mut().for_each(|(_, part)| part.rest());
        Self { parts, awake: [0; 2], contents }
    }

    fn part_at(&mut self, position: u64) -> Result<&mut Part<'a>> {
        let index = self.parts.partition_point(|(_, part)| part.contents().span.to < position);
        if !self.awake.contains(&index) {
            self.parts[self.awake[0]].1.rest();
            self.awake = [self.awake[1], index];
        }
        self.parts.get_mut(index).context("the position is beyond the last file")
    }
}

impl Source for Joined<'_> {
    fn contents(&self) -> &Contents {
        &self.contents
    }

    fn read_piece(&mut self, position: u64, digits: &mut Vec<u8>) -> Result<()> {
        let (name, part) = self.part_at(position)?;
        part.read_piece(position, digits).with_context(|| name.clone())
    }

    fn locate(&mut self, position: u64) -> Result<Place> {
        let (name, part) = self.part_at(position)?;
        Ok(Place { file: Some(name.clone()), ..part.locate(position)? })
    }

    fn balance(&self) -> Result<Balanced> {
        let mut each =
            self.parts.iter().map(|(name, part)| part.balance().with_context(|| name.clone()));
        each.try_fold(None, |_, balanced| balanced.map(Some))?.context("there is no file")
    }

    fn vouch_for_garbage(&mut self, position: u64) -> Result<()> {
        for [(earlier, _), (name, part)] in self.parts.array_windows() {
            let from = part.contents().span.from;
            if (from..from + NEAR_SEAM).contains(&position) {
                bail!(
                    "{name} neither begins the expansion nor continues {earlier}, which ends at \
                     position {}; give the files in order, or check an excerpt on its own with \
                     --start",
                    from - 1
                );
            }
        }
        Ok(())
    }
}
