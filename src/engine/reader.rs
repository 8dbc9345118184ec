//! One accumulator, its view of the words, and the buffer between them.

use std::io;
use std::sync::Arc;

use super::block::Block;
use super::digestion::UnitRecipe;
use crate::battery::{Placement, Thinning};
use crate::catalog::{Accumulator, Bits, DeferredWork, Intake, Needs, Statistic, Test, TestInput};
use crate::kernels::{LaneList, Lanes};
use crate::source::{Field, Origin, Recut, Tap};
use crate::state::{Keep, State};

/// Values reach an accumulator about this many at a time, which fits the first-level cache.
const BATCH: usize = 2048;
/// The same in lanes of fewer than 64 bits.
const NARROW_BATCH: usize = 4096;

/// All that it takes to start a test on one source, as often as need be.
pub(super) struct ReaderFactory {
    test: Arc<dyn Test>,
    needs: Needs,
    field: Field,
    recut: Option<Recut>,
    pub origin: Origin,
}

pub(super) struct Reader {
    /// This comes first, and the rest is about the words that it makes.
    recut: Option<(Recut, LaneList)>,
    tap: Tap,
    /// Whether it is content with fewer values than it needs.
    is_whole: bool,
    /// `None` once it has finished.
    accumulator: Option<Box<dyn Accumulator>>,
    /// Or a portion of one, if the accumulator takes those.
    group: usize,
    /// A whole number of groups. It is handed over only when full or at a look, so an accumulator sees the same
    /// batches however the stream was cut.
    batch: LaneList,
    filled: usize,
    /// The values that the accumulator has taken, and the most that it will.
    taken: u64,
    needed: u64,
}

impl ReaderFactory {
    pub fn new(&Placement { entry, field, .. }: &Placement, origin: &Origin) -> Self {
        Self {
            test: Arc::clone(&entry.test),
            needs: entry.needs,
            field,
            recut: entry.recut,
            origin: origin.clone(),
        }
    }

    /// Of so many `values`, those in whole groups.
    pub fn in_groups(&self, values: u64) -> u64 {
        values - values % self.needs.group as u64
    }

    /// The most words that one reader takes.
    pub fn words(&self) -> u64 {
        self.words_for(self.needs.values(self.field)).unwrap_or(u64::MAX)
    }

    /// The words of the source up to the last one that so many values are made of.
    pub fn words_for(&self, values: u64) -> Option<u64> {
        self.field.words_for(values).map(|words| self.of_source(words))
    }

    /// The words of the source that so many values are made of.
    pub fn words_in(&self, values: u64) -> u64 {
        self.of_source(self.field.words_in(values))
    }

    fn of_source(&self, words: u64) -> u64 {
        self.recut.map_or(words, |recut| recut.source_words(words))
    }

    /// Whether its test reads the bytes as words of another width.
    pub fn is_recut(&self) -> bool {
        self.recut.is_some()
    }

    /// A reader that will be given the words that `thinning` leaves, from word `start` on.
    pub fn reader(&self, start: u64, thinning: Thinning, has_failed_before: bool) -> Reader {
        let field = self.field;
        let is_whole = self.needs.bits == Bits::Whole;
        let recut = self.recut;
        let of_source = move |read: u64| start + thinning.position_of(read);
        let word_of = Arc::new(move |value: u64| match recut {
            Some(recut) => recut.place(value * field.stride(), of_source),
            None => of_source(value * field.stride()),
        });
        let recut_origin = recut.and_then(|recut| recut.origin(&self.origin));
        let origin = recut_origin.as_ref().unwrap_or(&self.origin);
        let accumulator = self.test.start(&TestInput { field, origin, word_of, has_failed_before });
        let group = accumulator.portion().unwrap_or(self.needs.group);
        let tap = if is_whole { Tap::plain() } else { Tap::new(field) };
        // Values that come beside the words may be wider than those.
        let widest = if origin.domain.per_word.is_some() { 64 } else { origin.bits };
        let lane = if accumulator.takes_lanes() { tap.narrowest_lane(widest) } else { 8 };
        let batch = if lane == 8 { BATCH } else { NARROW_BATCH };
        Reader {
            recut: recut.map(|recut| (recut, LaneList::default())),
            tap,
            is_whole,
            accumulator: Some(accumulator),
            group,
            batch: LaneList::zeroed(group * (batch / group).max(1), lane),
            filled: 0,
            taken: 0,
            needed: self.needs.values(field),
        }
    }
}

impl Reader {
    pub fn is_full(&self) -> bool {
        self.taken == self.needed
    }

    /// The values that the accumulator has taken.
    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// Reads the next `words`, or as many of them as it needs.
    pub fn feed(&mut self, mut words: Lanes) {
        let Some((recut, mut room)) = self.recut.take() else { return self.take(words) };
        while !words.is_empty() && !self.is_full() {
            self.take(recut.apply(words.split_off(Recut::PORTION), &mut room));
        }
        self.recut = Some((recut, room));
    }

    fn take(&mut self, mut words: Lanes) {
        let is_direct = self.tap.passes_on(words, self.lane());
        while !words.is_empty() && !self.is_full() {
            let end = (self.needed - self.taken).min(self.batch.len() as u64) as usize;
            if is_direct && self.filled == 0 && words.len() >= end {
                self.offer(words.split_off(end));
                continue;
            }
            self.filled += self.tap.pull(&mut words, self.batch.lanes_mut().slice(self.filled..end));
            if self.filled == end {
                self.hand_over();
            }
        }
    }

    /// The bytes that hold each value.
    fn lane(&self) -> usize {
        self.batch.lanes().size()
    }

    /// From now on its accumulator gets each value in 64 bits.
    #[cfg(test)]
    pub fn widen(&mut self) {
        self.batch = LaneList::zeroed(self.batch.len(), 8);
    }

    #[cfg(test)]
    pub fn has_narrow_lanes(&self) -> bool {
        self.lane() < 8
    }

    /// For words of this `size`.
    pub fn unit_recipe(&self, size: usize) -> Option<UnitRecipe> {
        let stride = self.tap.stride();
        let batch = self.batch.len().saturating_mul(stride);
        // A block would hold too few whole units.
        if self.recut.is_some() || batch > Block::BYTES / size / 2 {
            return None;
        }
        let digester = self.accumulator.as_ref()?.digester()?;
        // Where whole batches fill a piece, the units are laid as the pieces are.
        let batches = if batch.is_power_of_two() { (Block::PIECE_BYTES / size / batch).max(1) } else { 1 };
        let words = batches * batch;
        let phase = self.taken % self.batch.len() as u64 * stride as u64;
        Some(UnitRecipe { digester, tap: self.tap.clone(), lane: self.lane(), words, phase })
    }

    /// Takes the digest of the next unit in place of its `words`, and says whether it could.
    pub fn absorb(&mut self, words: usize, digest: &[u64]) -> bool {
        let values = words / self.tap.stride();
        let Some(accumulator) = &mut self.accumulator else { return false };
        let is_at_start = self.filled == 0 && self.tap.is_between_values();
        if !is_at_start || values as u64 > self.needed - self.taken || !accumulator.can_absorb(values) {
            return false;
        }
        accumulator.absorb(values, digest);
        self.taken += values as u64;
        true
    }

    pub fn keep(&mut self, state: &mut State) -> io::Result<()> {
        let Self { tap, accumulator, batch, filled, taken, needed, recut: _, is_whole: _, group: _ } = self;
        let mut is_finished = accumulator.is_none();
        state.whole(&mut is_finished)?;
        if is_finished {
            *accumulator = None;
        }
        if let Some(accumulator) = accumulator {
            accumulator.keep(state)?;
        }
        tap.keep(state)?;
        filled.keep(state)?;
        let bytes = filled.saturating_mul(batch.lanes().size());
        batch.lanes_mut().bytes().get_mut(..bytes).ok_or(io::ErrorKind::InvalidData)?.keep(state)?;
        taken.keep(state)?;
        needed.keep(state)
    }

    pub fn deferred_work(&mut self) -> Option<DeferredWork> {
        self.accumulator.as_mut()?.deferred_work()
    }

    fn hand_over(&mut self) {
        let whole = self.filled / self.group * self.group;
        let mut batch = std::mem::take(&mut self.batch);
        let lane = batch.lanes().size();
        self.offer(batch.lanes().slice(0..whole));
        batch.lanes_mut().bytes().copy_within(whole * lane..self.filled * lane, 0);
        self.batch = batch;
        self.filled -= whole;
    }

    fn offer(&mut self, values: Lanes) {
        let Some(accumulator) = &mut self.accumulator else { return };
        if values.is_empty() {
            return;
        }
        match accumulator.update_lanes(values) {
            Intake::All => self.taken += values.len() as u64,
            Intake::FullAfter(values) => {
                self.taken += values as u64;
                self.needed = self.taken;
            }
        }
    }

    /// The statistics of an open-ended test, if it has had enough data. A full reader gives them once.
    pub fn statistics_so_far(&mut self) -> Option<Vec<Statistic>> {
        self.hand_over();
        if self.is_full() { self.finish() } else { self.accumulator.as_mut()?.look() }
    }

    /// The same for a test of a fixed size. It has none before it is full, unless it is content with fewer values.
    pub fn final_statistics(&mut self) -> Option<Vec<Statistic>> {
        if self.is_whole {
            return self.statistics_so_far();
        }
        // A test that waits for events may find its last one in what is left.
        self.hand_over();
        if self.is_full() { self.finish() } else { None }
    }

    /// Frees its memory.
    fn finish(&mut self) -> Option<Vec<Statistic>> {
        self.batch = LaneList::default();
        self.filled = 0;
        let mut accumulator = self.accumulator.take()?;
        if self.is_whole { accumulator.look() } else { Some(accumulator.finish()) }
    }
}
