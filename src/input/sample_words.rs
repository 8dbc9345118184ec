//! Samples that are stored as words, or packed into a string of bits.

use crate::message::Message;
use crate::words::Stream;

/// The words that are asked for at a time.
const BLOCK: usize = 1 << 12;

pub(super) struct SampleWords<'a> {
    stream: Box<dyn Stream + 'a>,
    /// The bits in a sample, if the words are bytes of a string of bits. Each byte's first bit is on top.
    packed: Option<u32>,
    /// The lowest `held` bits of this are the next of that string.
    latest: u128,
    held: u32,
}

impl<'a> SampleWords<'a> {
    pub fn new(stream: Box<dyn Stream + 'a>, packed: Option<u32>) -> Self {
        Self { stream, packed, latest: 0, held: 0 }
    }

    /// Appends so many samples to `values`. If the input ends before that, it returns the notes on its end.
    pub fn read(&mut self, most: usize, values: &mut Vec<u64>) -> Result<Vec<Message>, Message> {
        let end = values.len() + most;
        let mut block = vec![0; BLOCK];
        self.unpack(&[], values, end);
        while values.len() < end {
            let missing = end - values.len();
            let words = self
                .packed
                .map_or(missing, |bits| (missing * bits as usize - self.held as usize).div_ceil(8));
            let wanted = words.min(BLOCK);
            let filled = self.stream.fill(&mut block[..wanted]);
            self.unpack(&block[..filled], values, end);
            if filled < wanted {
                return Ok(self.stream.ending()?.sentences().collect());
            }
        }
        Ok(Vec::new())
    }

    /// Appends samples until `values` has the length `end`. Only the last of the `words` can have bits to spare.
    fn unpack(&mut self, words: &[u64], values: &mut Vec<u64>, end: usize) {
        let Some(bits) = self.packed else { return values.extend(words) };
        let mut bytes = words.iter();
        loop {
            while self.held >= bits && values.len() < end {
                self.held -= bits;
                values.push((self.latest >> self.held) as u64 & u64::MAX >> (64 - bits));
            }
            match bytes.next() {
                // Single bits come so fast that they need a path of their own.
                Some(byte) if bits == 1 && values.len() + 8 <= end => {
                    values.extend((0..8).map(|place| byte >> (7 - place) & 1));
                }
                Some(&byte) => {
                    self.latest = self.latest << 8 | u128::from(byte);
                    self.held += 8;
                }
                None => break,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;
    use crate::words::{Format, RawReader};

    #[test]
    fn packed_samples_are_the_same_in_any_portions() {
        let bytes = Vec::from_iter(words(0, 9001).into_iter().map(|word| word as u8));
        for (bits, portion) in [(1, 3), (1, 40_001), (3, 1), (7, 50), (8, 5000), (12, 7), (64, 2)] {
            let bit = |place: usize| u64::from(bytes[place / 8] >> (7 - place % 8) & 1);
            let sample =
                |index: usize| (index * bits..).take(bits).fold(0, |sample, place| sample << 1 | bit(place));
            let expected = Vec::from_iter((0..8 * bytes.len() / bits).map(sample));
            let stream = Box::new(RawReader::new(&bytes[..], Format::U8, false));
            let mut samples = SampleWords::new(stream, Some(bits as u32));
            let mut values = Vec::new();
            for portions in 1..=expected.len() / portion + 1 {
                samples.read(portion, &mut values).unwrap();
                assert_eq!(values.len(), expected.len().min(portions * portion));
            }
            assert_eq!(values, expected);
        }
    }
}
