//! The rows of a frame: it sifts the windows, and pairs those that have the same key.

use super::guess::{Frame, Guess, lane_masks, masks};
use super::words::{Sequence, Width, Words};
use crate::kernels::bits::{lane_flags, list_places};
use crate::kernels::{Lane, Pages, SPREAD, prefetch, vectorized};

/// Windows are sifted in batches that start in so many lanes, which stay in the first-level cache.
const BATCH: usize = 512;
/// The entries in the table of keys. A key that is pushed out only loses its row.
const FEWEST_KEYS: usize = 1 << 12;
pub(super) const MOST_KEYS: usize = 1 << 19;
/// An entry is asked for so many windows before its turn.
const AHEAD: usize = 16;

/// Where a window starts, and where the earlier one with the same key does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Row {
    pub start: u32,
    pub partner: u32,
}

pub(super) struct Rows<'a> {
    pub sequence: Sequence<'a>,
    width: Width,
    stride: usize,
    /// The next window to be sifted, and the first that would reach beyond the words.
    next: usize,
    end: usize,
    /// For each word of the window that is sifted: its mask and the bits wanted, in every slot of a lane.
    sieve: Vec<(usize, u64, u64)>,
    key: Vec<(usize, u64)>,
    /// For each hash of a key, its middle bits above one more than the start of its last window.
    last_seen: Pages<u64>,
    hashes: Vec<u64>,
    /// Of the windows that have passed the sieve, within their batch.
    places: Vec<u16>,
    batch: Vec<Row>,
}

impl<'a> Rows<'a> {
    /// For windows of `span` words.
    pub fn new(words: &'a Words, frame: &Frame, span: usize) -> Self {
        let width = frame.width;
        let sequence = Sequence::new(words, width, frame.derivation);
        let ones = masks(&frame.ones, width.slot);
        let everywhere = |(word, mask): (usize, u64)| {
            let wanted = ones.iter().find(|ones| ones.0 == word).map_or(0, |ones| ones.1);
            (word, mask * width.lowest_bits(), wanted * width.lowest_bits())
        };
        let sifted = (sequence.count / frame.stride) >> (frame.zeros.len() + frame.ones.len());
        let keys =
            (2 << frame.key.len().min(30)).min(sifted.next_power_of_two()).clamp(FEWEST_KEYS, MOST_KEYS);
        Self {
            sequence,
            width,
            stride: frame.stride,
            next: (frame.phase + frame.stride - sequence.first % frame.stride) % frame.stride,
            end: (sequence.count + 1).saturating_sub(span),
            sieve: masks(&(&frame.zeros | &frame.ones), width.slot).into_iter().map(everywhere).collect(),
            key: lane_masks(&frame.key),
            last_seen: Pages::zeroed(keys),
            hashes: Vec::new(),
            places: Vec::new(),
            batch: Vec::new(),
        }
    }

    pub fn is_paired(&self) -> bool {
        !self.key.is_empty()
    }

    /// The next rows, in order. There may be none before the end.
    pub fn next_batch(&mut self) -> Option<&[Row]> {
        if self.next >= self.end {
            return None;
        }
        let first = self.next;
        let end = (first + BATCH * 64 / self.width.slot).min(self.end);
        self.next += (end - first).next_multiple_of(self.stride);
        if self.sieve.is_empty() {
            self.batch.clear();
            let starts = (first as u32..end as u32).step_by(self.stride);
            self.batch.extend(starts.map(|start| Row { start, partner: 0 }));
        } else {
            sift(self, first, end);
        }
        if self.is_paired() {
            pair(self);
        }
        Some(&self.batch)
    }
}

/// How many rows a guess had, and in how many its xor was 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Count {
    pub rows: u64,
    pub odd: u64,
}

impl Count {
    /// Of the first rows of a `guess` in these `words`, up to `most_rows`.
    pub fn of(guess: &Guess, words: &Words, most_rows: u64) -> Self {
        let mut rows = Rows::new(words, &guess.frame, guess.span());
        let sequence = rows.sequence;
        let is_paired = rows.is_paired();
        let masks = lane_masks(&guess.parity);
        let mut count = Self::default();
        while count.rows < most_rows
            && let Some(batch) = rows.next_batch()
        {
            let batch = &batch[..(most_rows - count.rows).min(batch.len() as u64) as usize];
            count.rows += batch.len() as u64;
            count.odd += odd_rows(sequence, batch, &masks, is_paired);
        }
        count
    }

    /// How far it is from an even split, in standard deviations.
    pub fn deviation(self) -> f64 {
        self.rows.abs_diff(2 * self.odd) as f64 / (self.rows.max(1) as f64).sqrt()
    }
}

vectorized! {
    fn odd_rows(sequence: Sequence, rows: &[Row], masks: &[(usize, u64)], is_paired: bool) -> u64 {
        let bits_at = |start: u32| {
            masks.iter().fold(0, |bits, &(lane, mask)| bits ^ sequence.lane(start as usize, lane) & mask)
        };
        let mut odd = 0u64;
        for row in rows {
            let bits = bits_at(row.start) ^ if is_paired { bits_at(row.partner) } else { 0 };
            odd = odd.wrapping_add(u64::from(bits.count_ones() & 1));
        }
        odd
    }

    /// Adds the windows from `first` to `end` that pass the sieve. Each slot of a lane stands for one of them.
    fn sift(rows: &mut Rows, first: usize, end: usize) {
        let mut misfits = [0; BATCH];
        rows.sequence.prefetch(end, BATCH);
        for &(word, mask, wanted) in &rows.sieve {
            rows.sequence.with_lanes(first + word, &mut misfits, |misfit, lane| *misfit |= (lane ^ wanted) & mask);
        }
        let mut passing = [0u64; BATCH / 8];
        match rows.width.slot {
            8 => flag_zeros::<u8>(&misfits, &mut passing),
            16 => flag_zeros::<u16>(&misfits, &mut passing),
            32 => flag_zeros::<u32>(&misfits, &mut passing),
            _ => flag_zeros::<u64>(&misfits, &mut passing),
        }
        let at_stride = u64::MAX / ((1 << rows.stride) - 1);
        let passing = &mut passing[..(end - first).div_ceil(64)];
        passing.iter_mut().for_each(|flags| *flags &= at_stride);
        let Rows { batch, places, .. } = rows;
        let places = list_places(passing, places);
        batch.resize(places.len(), Row::default());
        for (row, &place) in batch.iter_mut().zip(places) {
            *row = Row { start: (first as u32).wrapping_add(place.into()), partner: 0 };
        }
        while batch.pop_if(|row| row.start >= end as u32).is_some() {}
    }

    /// Keeps the windows whose key has been seen before.
    fn pair(rows: &mut Rows) {
        let Rows { sequence, ref key, ref mut hashes, ref mut batch, ref mut last_seen, .. } = *rows;
        hashes.clear();
        hashes.resize(batch.len() + AHEAD, 0);
        for &(lane, mask) in key {
            for (hash, row) in hashes.iter_mut().zip(&*batch) {
                let product = u128::from(*hash ^ sequence.lane(row.start as usize, lane) & mask) * u128::from(SPREAD);
                *hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(SPREAD);
            }
        }
        let last_seen = &mut last_seen[..];
        let shift = 64 - last_seen.len().ilog2();
        let mut kept = 0usize;
        for (index, (&hash, &coming)) in hashes.iter().zip(&hashes[AHEAD..]).enumerate() {
            prefetch(last_seen, coming.wrapping_shr(shift) as usize);
            let start = batch[index].start;
            let tag = (hash >> 8 | 1) << 32;
            let last = std::mem::replace(&mut last_seen[hash.wrapping_shr(shift) as usize], tag | u64::from(start));
            batch[kept] = Row { start, partner: last as u32 };
            kept = kept.wrapping_add(usize::from(last >> 32 == tag >> 32));
        }
        batch.truncate(kept);
    }
}

/// Sets a flag for each slot that is zero.
#[inline(always)]
fn flag_zeros<Slot: Lane>(lanes: &[u64; BATCH], flags: &mut [u64]) {
    let slots: &[Slot] = bytemuck::cast_slice(lanes);
    for (flags, slots) in flags.iter_mut().zip(slots.as_chunks::<64>().0) {
        *flags = lane_flags::<Slot>(|place| slots[place] == Slot::low(0));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::super::draw::Dice;
    use super::super::guess::Bits;
    use super::super::planes::Planes;
    use super::super::recipe::Recipe;
    use super::super::words::Operation;
    use super::*;
    use crate::kernels::parities::{BLOCK_ROWS, excess};
    use crate::kernels::testing::{on_each_instruction_set, words};

    /// The xor of each row of a `guess`, straight from the definitions. The `values` are of the frame's width.
    fn plain_rows(guess: &Guess, values: &[u64], first: usize) -> Vec<bool> {
        let frame = &guess.frame;
        let derived: Vec<u64> = match frame.derivation {
            None => values.to_vec(),
            Some(derivation) => (values[derivation.distance..].iter().zip(values))
                .map(|(later, earlier)| match derivation.operation {
                    Operation::Minus => later.wrapping_sub(*earlier),
                    Operation::Plus => later.wrapping_add(*earlier),
                    Operation::Xor => later ^ earlier,
                })
                .collect(),
        };
        let mut last_seen = HashMap::new();
        let mut rows = Vec::new();
        for (k, window) in (first..).zip(derived.windows(guess.span())) {
            let read = |bits: &Bits| -> Vec<bool> {
                let bits = bits.iter().map(|&place| frame.width.word_and_bit(place));
                bits.map(|(word, bit)| window[word] >> bit & 1 == 1).collect()
            };
            if k % frame.stride != frame.phase
                || read(&frame.zeros).contains(&true)
                || read(&frame.ones).contains(&false)
            {
                continue;
            }
            let xor = read(&guess.parity).into_iter().fold(false, |xor, bit| xor ^ bit);
            if frame.key.is_empty() {
                rows.push(xor);
            } else if let Some(earlier) = last_seen.insert(read(&frame.key), xor) {
                rows.push(xor ^ earlier);
            }
        }
        rows
    }

    #[test]
    fn rows_and_planes_agree_with_the_definition_in_drawn_frames() {
        for (seed, bits) in (0..150).zip([8, 12, 16, 31, 32, 64].into_iter().cycle()) {
            let values: Vec<u64> =
                words(seed, 9000).iter().map(|word| word >> (64 - bits) << (64 - bits)).collect();
            let mut stored = Words::new(Width::new(bits), 24, values.len());
            stored.extend(&values);
            let mut dice = Dice::new(seed);
            let mut recipe = Recipe::draw(&mut dice, &stored);
            // With one bit or none, a key is hardly ever pushed out of the table.
            recipe.frame.key = recipe.frame.key.first().into_iter().copied().collect();
            let shape = recipe.draw_shape(&mut dice);
            let parity = recipe.window.draw(&mut dice, shape, 5).into_iter().collect();
            let guess = Guess { frame: recipe.frame, parity };

            let new_bits = guess.frame.width.bits;
            let string: Vec<u64> =
                values.iter().flat_map(|value| (64 - bits..64).map(move |bit| value >> bit & 1)).collect();
            let recut: Vec<u64> = string
                .chunks(new_bits)
                .map(|bits| bits.iter().rev().fold(0, |word, bit| word << 1 | bit))
                .collect();
            let plain = plain_rows(&guess, &recut, 24 * bits / new_bits);
            let odd = |rows: &[bool]| rows.iter().filter(|&&row| row).count() as u64;
            on_each_instruction_set(|| {
                let count = Count::of(&guess, &stored, u64::MAX);
                assert_eq!(count, Count { rows: plain.len() as u64, odd: odd(&plain) }, "{guess:?}");
                let mut planes = Planes::new(stored.count);
                planes.fill(Rows::new(&stored, &guess.frame, guess.span()), recipe.window.lanes(), 3);
                let rows = planes.blocks * BLOCK_ROWS;
                let columns = Vec::from_iter(
                    guess.parity.iter().map(|&place| [planes.plane(Some(place)), planes.plane(None)]),
                );
                assert_eq!(excess(&columns), rows as i64 - 2 * odd(&plain[..rows]) as i64, "{guess:?}");
            });
        }
    }
}
