//! One sequence of bits, and the ways in which tests read it.

use std::ops::Range;

use crate::kernels::bits::top_mask;

/// At least 64 bits, packed from the top of the first limb down.
pub(crate) struct BitSequence {
    pub length: usize,
    /// After the last bit come the first 64 again.
    limbs: Vec<u64>,
    /// The bits that have arrived.
    filled: usize,
}

impl BitSequence {
    pub fn new(length: usize) -> Self {
        Self { length, limbs: vec![0; length / 64 + 3], filled: 0 }
    }

    /// Appends the top `bits` of each value, and calls `each` whenever that completes a sequence. The next one
    /// starts at the very next bit.
    pub fn extend(&mut self, mut values: &[u64], bits: u32, mut each: impl FnMut(&Self)) {
        loop {
            let short_of_the_end = values.len().min((self.length - self.filled - 1) / bits as usize);
            self.append(&values[..short_of_the_end], bits);
            let Some((&last, rest)) = values[short_of_the_end..].split_first() else { return };
            let used = (self.length - self.filled) as u32;
            self.append(&[last & top_mask(used)], used);
            self.append(&[self.limbs[0]], 64);
            each(self);
            self.filled = 0;
            self.limbs[0] = 0;
            values = rest;
            self.append(&[last.unbounded_shl(used)], bits - used);
        }
    }

    fn append(&mut self, values: &[u64], bits: u32) {
        let mut index = self.filled / 64;
        let mut held = self.filled as u32 % 64;
        let mut limb = self.limbs[index];
        for value in values {
            limb |= value >> held;
            held += bits;
            if held >= 64 {
                self.limbs[index] = limb;
                index += 1;
                held -= 64;
                limb = value.unbounded_shl(bits - held);
            }
        }
        self.limbs[index] = limb;
        self.filled += values.len() * bits as usize;
    }

    /// The 64 bits from `place` on, the first on top. They wrap round at the end.
    #[inline(always)]
    pub fn at(&self, place: usize) -> u64 {
        let (index, shift) = (place / 64, place % 64);
        self.limbs[index] << shift | self.limbs[index + 1] >> 1 >> (63 - shift)
    }

    /// The whole blocks of so many `bits`.
    pub fn blocks(&self, bits: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        (0..self.length / bits).map(move |index| index * bits..(index + 1) * bits)
    }

    /// `word` at every 64th of the `places`, cleared beyond the last, and the number of its bits that count.
    pub fn words(places: Range<usize>, word: impl Fn(usize) -> u64) -> impl Iterator<Item = (u64, u32)> {
        let end = places.end;
        places.step_by(64).map(move |place| {
            let bits = (end - place).min(64) as u32;
            (word(place) & top_mask(bits), bits)
        })
    }

    /// The ones among those words.
    pub fn count(places: Range<usize>, word: impl Fn(usize) -> u64) -> usize {
        Self::words(places, word).map(|(word, _)| word.count_ones() as usize).sum()
    }

    pub fn ones(&self, places: Range<usize>) -> usize {
        Self::count(places, |place| self.at(place))
    }

    /// Adds the patterns that start at these `places` to their `counts`, of which there are 2 to 2^32.
    pub fn count_patterns(&self, places: Range<usize>, counts: &mut [u32]) {
        let shift = 64 - counts.len().ilog2();
        let last = counts.len() - 1;
        for place in places.clone().step_by(32) {
            let mut word = self.at(place);
            for _ in place..places.end.min(place + 32) {
                let count = &mut counts[(word >> shift) as usize & last];
                *count = count.wrapping_add(1);
                word <<= 1;
            }
        }
    }

    /// Walks up for a one and down for a zero, and gives the last position. `visit` is told each position after a
    /// step, except in stretches that stay in a range of which `matters` says no.
    pub fn walk<State>(
        &self,
        state: &mut State,
        matters: impl Fn(&State, i64, i64) -> bool,
        visit: impl Fn(&mut State, i64),
    ) -> i64 {
        Self::words(0..self.length, |place| self.at(place)).fold(0, |start, (word, bits)| {
            let up = i64::from(word.count_ones());
            let down = i64::from(bits - word.count_ones());
            if matters(state, start - down, start + up) {
                let mut position = start;
                for step in 0..bits {
                    position += 2 * (word << step >> 63) as i64 - 1;
                    visit(state, position);
                }
            }
            start + up - down
        })
    }

    /// Calls `visit` at each position of the walk that is within `reach` of 0, and gives the last position.
    pub fn walk_near<State>(&self, reach: i64, state: &mut State, visit: impl Fn(&mut State, i64)) -> i64 {
        let near = |state: &mut State, position: i64| {
            if position.abs() <= reach {
                visit(state, position);
            }
        };
        self.walk(state, |_, low, high| low <= reach && high >= -reach, near)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::sound_words;

    #[test]
    fn sequences_are_contiguous_and_wrap_round() {
        for (bits, length) in [1, 7, 32, 53, 64].into_iter().flat_map(|bits| [(bits, 101), (bits, 128)]) {
            let values: Vec<u64> = sound_words(700).iter().map(|word| word & top_mask(bits)).collect();
            let plain: Vec<u64> =
                values.iter().flat_map(|value| (0..bits).map(move |bit| value << bit >> 63)).collect();
            let mut sequence = BitSequence::new(length);
            let mut expected = plain.chunks_exact(length);
            for batch in values.chunks(33) {
                sequence.extend(batch, bits, |sequence| {
                    let plain = expected.next().unwrap();
                    for place in 0..length {
                        let word = (place..place + 64).fold(0, |word, i| word << 1 | plain[i % length]);
                        assert_eq!(sequence.at(place), word, "{bits} bits to a word");
                    }
                });
            }
            assert!(expected.next().is_none());
        }
    }
}
