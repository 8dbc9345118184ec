//! The part of a test's work that the thread which makes a block does for it, while the words are in cache.
//!
//! A *unit* is the words of a few whole batches of the test. So the test sees the same batches whether it takes a unit's
//! digest or its words, and it reads by itself whatever lies across the end of a block.

use std::ops::Range;
use std::time::Duration;

use crate::battery::Thinning;
use crate::catalog::Digester;
use crate::kernels::{LaneList, Lanes};
use crate::source::Tap;

/// How to digest one unit.
#[derive(Clone)]
pub(super) struct UnitRecipe {
    pub digester: Digester,
    pub tap: Tap,
    /// The bytes of a value's lane.
    pub lane: usize,
    pub words: usize,
    /// A unit starts after so many of the words that the test reads.
    pub phase: u64,
}

/// The same, with the words that the test reads: those that the `thinning` leaves, from the `first` of the stream on.
#[derive(Clone)]
pub(super) struct Digestion {
    pub unit: UnitRecipe,
    pub first: u64,
    pub thinning: Thinning,
}

/// The digests of one block for one test.
pub(super) struct DigestOrder {
    pub test: usize,
    digestion: Digestion,
    /// The word of the block from which units are still to be digested.
    next: usize,
    /// Where the words of each digested unit lie in the block, and where its digest lies among all.
    pub units: Vec<(Range<usize>, Range<usize>)>,
    pub took: Duration,
}

impl Digestion {
    pub fn order(&self, test: usize) -> DigestOrder {
        DigestOrder { test, digestion: self.clone(), next: 0, units: Vec::new(), took: Duration::ZERO }
    }

    /// The first word of the first unit that lies wholly within these `words` of the stream.
    fn first_unit(&self, words: Range<u64>) -> Option<u64> {
        let length = self.unit.words as u64;
        let mut position = words.start.saturating_sub(self.first);
        loop {
            position = self.thinning.next_read(position);
            let read = self.thinning.read_before(position);
            let skipped = (self.unit.phase % length + length - read % length) % length;
            if self.first + position + skipped + length > words.end {
                return None;
            }
            let (_, stretch) = self.thinning.stretch_at(position);
            if skipped + length <= stretch {
                return Some(self.first + position + skipped);
            }
            position += stretch;
        }
    }
}

impl DigestOrder {
    /// Digests its further units among the first `words` of a block, which `start` at this word of the stream. It says
    /// whether there was any.
    pub fn digest(
        &mut self,
        start: u64,
        words: Lanes,
        scratch: &mut LaneList,
        digests: &mut Vec<u64>,
    ) -> bool {
        let UnitRecipe { digester, tap, lane, words: length, .. } = &self.digestion.unit;
        let before = self.next;
        let end = start + words.len() as u64;
        while let Some(first) = self.digestion.first_unit(start + self.next as u64..end) {
            self.next = (first - start) as usize + length;
            let unit = self.next - length..self.next;
            let values = tap.values_of(words.slice(unit.clone()), *lane, scratch);
            let place = digests.len();
            if digester(values, digests) {
                self.units.push((unit, place..digests.len()));
            } else {
                digests.truncate(place);
            }
        }
        self.next > before
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::battery::{Phase, Subsampling, Unthinned};

    #[test]
    fn the_first_unit_is_the_one_that_a_plain_search_finds() {
        let after = Unthinned::Bytes(1 << 14);
        let thinned = Subsampling { after, one_in: 3, phase: Phase::Hashed { salt: 1 }, shortest_stretch: 1 }
            .thinning(4);
        for (thinning, words, phase) in
            [(Thinning::NONE, 48, 5), (thinned, 48, 0), (thinned, 64, 7), (thinned, 1, 0)]
        {
            let unit =
                UnitRecipe { digester: Arc::new(|_, _| true), tap: Tap::plain(), lane: 8, words, phase };
            let digestion = Digestion { unit, first: 100, thinning };
            let length = words as u64;
            let places = (0..2000).map(|unit| thinning.position_of(phase + unit * length));
            let whole = Vec::from_iter(places.filter(|&place| thinning.stretch_at(place).1 >= length));
            for start in (0..1500 * length).step_by(37) {
                let block = start..start + 700;
                let plain = whole.iter().map(|place| place + 100).find(|&place| place >= start);
                assert_eq!(
                    digestion.first_unit(block.clone()),
                    plain.filter(|place| place + length <= block.end)
                );
            }
        }
    }
}
