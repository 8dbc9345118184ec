//! Turns values from a range of any size into unbiased words.
//!
//! A few values are the digits of one number, whose top part is the word. A number beyond the last whole
//! multiple of the words is dropped, which is what makes the rest exactly uniform. The top part is kept,
//! not the remainder, so that a bias in the values still shows in the word's top bits.
//!
//! A fault at the top of the range, such as saturation, would be dropped unseen. So the drops are counted, and
//! once their share is one that no sound source has, the whole range is spread over the words for the tests to see.

use std::io;

use crate::stats::Binomial;
use crate::words::{Domain, Ending, Stream, Values};

/// The logarithm of a tail that the share of drops is not believed to have reached by chance.
const LN_IMPLAUSIBLE: f64 = -40.0;
/// The share is checked after each power of two of numbers, and after each multiple of this.
const CHECK_EVERY: u64 = 1 << 16;

/// A stream of words, their width, and what is known of the values behind them.
pub(super) type RangeWords<'a> = (Box<dyn Stream + 'a>, u32, Domain);

/// Values from 0 to one less than `count`, which should be equally likely.
pub(super) struct Uniform<'a> {
    pub stream: Box<dyn Stream + 'a>,
    pub count: u128,
    pub kind: Values,
}

impl<'a> Uniform<'a> {
    /// `how` is told what was done.
    pub fn words(self, how: &mut String) -> RangeWords<'a> {
        let Self { stream, count, kind } = self;
        // A range that falls short of a power of two by one part in a million is as good as that.
        let whole = count.next_power_of_two();
        if (whole - count) << 20 <= whole {
            return (stream, whole.ilog2(), Domain { kind, ..Domain::default() });
        }
        let digits = (36 / (count.ilog2() + 1)).max(1);
        let numbers = count.pow(digits);
        let bits =
            (1..=numbers.ilog2()).rev().find(|bits| 16 * (numbers % (1 << bits)) <= numbers).unwrap_or(1);
        *how += &format!(
            ", each one of {count} values, made into unbiased words of {bits} bits, {digits} to a word"
        );
        let merged = if let Values::Fractions(span, _) = kind { (count / span.count) as u64 } else { 1 };
        let count = count as u64;
        let digits = digits as usize;
        let per_word = (numbers >> bits) as u64;
        let words = WordMaker { numbers, per_word, bits, seen: 0, dropped: 0, is_skewed: false };
        let stream = Unbiased { stream, count, merged, digits, words, values: Vec::new() };
        (Box::new(stream), bits, Domain::beside_words(kind, 2 * digits))
    }
}

/// Makes a word of each number that is not dropped.
struct WordMaker {
    numbers: u128,
    /// The numbers that give each word.
    per_word: u64,
    bits: u32,
    seen: u64,
    dropped: u64,
    is_skewed: bool,
}

impl WordMaker {
    fn of(&mut self, number: u64) -> Option<u64> {
        if self.is_skewed {
            return Some(((u128::from(number) << self.bits) / self.numbers) as u64);
        }
        let word = Some(number / self.per_word).filter(|word| word >> self.bits == 0);
        self.seen += 1;
        self.dropped += u64::from(word.is_none());
        if self.seen.is_multiple_of(CHECK_EVERY) || self.seen.is_power_of_two() {
            let chance = (self.numbers % (1 << self.bits)) as f64 / self.numbers as f64;
            self.is_skewed = chance > 0.0 && {
                let tails = Binomial { trials: self.seen, chance }.tails(self.dropped);
                tails.ln_lower.min(tails.ln_upper) < LN_IMPLAUSIBLE
            };
        }
        word
    }
}

struct Unbiased<'a> {
    stream: Box<dyn Stream + 'a>,
    count: u64,
    /// So many neighbours count as one where they are tested as values.
    merged: u64,
    digits: usize,
    words: WordMaker,
    values: Vec<u64>,
}

impl Unbiased<'_> {
    fn fill_showing(&mut self, words: &mut [u64], mut show: impl FnMut(&[u64])) -> usize {
        let mut filled = 0;
        while filled < words.len() {
            self.values.resize((words.len() - filled).min(4096) * self.digits, 0);
            let read = self.stream.fill(&mut self.values);
            show(&self.values[..read]);
            for digits in self.values[..read].chunks_exact(self.digits) {
                let number = digits.iter().fold(0, |number, digit| number * self.count + digit);
                if let Some(word) = self.words.of(number) {
                    words[filled] = word;
                    filled += 1;
                }
            }
            if read < self.values.len() {
                break;
            }
        }
        filled
    }
}

impl Stream for Unbiased<'_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.fill_showing(words, |_| ())
    }

    fn fill_with_values(&mut self, words: &mut [u64], values: &mut Vec<u64>) -> usize {
        match self.merged {
            1 => self.fill_showing(words, |read| values.extend(read)),
            merged => self.fill_showing(words, |read| values.extend(read.iter().map(|value| value / merged))),
        }
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.stream.ending()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::{Format, RawReader};

    #[test]
    fn every_number_once_gives_every_word_equally_often() {
        // The step is near the golden section, so the numbers to be dropped come evenly.
        let values: Vec<u8> =
            (0..1_000_000u64).flat_map(|k| ((k * 618_033 % 1_000_000) as u32).to_le_bytes()).collect();
        let stream = Box::new(RawReader::new(&values[..], Format::U32, false));
        let (mut stream, bits, _) =
            Uniform { stream, count: 1_000_000, kind: Values::Words }.words(&mut String::new());
        let mut words = vec![0; 1_000_000];
        let filled = stream.fill(&mut words);
        words[..filled].sort_unstable();
        assert!(
            words[..filled]
                .chunk_by(|left, right| left == right)
                .map(|same| (same[0], same.len()))
                .eq((0..1 << bits).map(|word| (word, filled >> bits)))
        );
        assert!(filled > 937_500 && bits >= 16);
    }
}
