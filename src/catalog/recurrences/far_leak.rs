//! Learns which bits of two or three distant words are related, and confirms that on later words.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::leak::confirm;
use crate::catalog::parts::limits::within;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::leaks::{Reach, Width, Words, far_guess};

pub(super) const KIND: Kind = Kind {
    name: "far_leak",
    summary: "a counter behind shifts and xors, or a lagged generator that is mixed with a counter",
    method: "It searches the first half of the values in two ways. For each distance d, Gaussian elimination finds any xor \
             of bits that stays the same in a run of differences X(k+d) ^ X(k). For each pair of lags, it counts the xor of \
             the top bits of three values, or of three differences at a distance of 1 to 4, with or without one bit that \
             stands for a carry. The best xor is then counted in the second half, as in `leak_search`, and that count is \
             exactly binomial.",
    meaning: "Some bits of the output can be guessed better than by chance. If the words that show it lie far apart, that \
              is typical of a counter or a lagged recurrence which the output does not hide.",
    parameters: &[
        ("samples", "the values read, 2^12 to 2^22. Half are searched"),
        ("max_distance", "the longest distance within a pair, from 1 to an eighth of `samples`"),
        (
            "max_lag",
            "the longest lag within a triple, from 2 to 2^14 and to an eighth of `samples`; the work grows as its square",
        ),
    ],
    example: "samples = 4096\nmax_distance = 16\nmax_lag = 16",
    build: build::<FarLeak>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct FarLeak {
    samples: usize,
    max_distance: usize,
    max_lag: usize,
}

impl Test for FarLeak {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1 << 12..=1 << 22)?;
        within("max_distance", self.max_distance, 1..=self.samples / 8)?;
        within("max_lag", self.max_lag, 2..=(self.samples / 8).min(1 << 14))?;
        // The values are held as they came and as two halves.
        let memory = 24 * self.samples + Reach::working_memory(self.samples / 2);
        Ok(Needs { groups: self.samples as u64, group: 1, bits: Bits::AtLeast(8), memory: memory as u64 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["bias"]
    }

    fn start(&self, TestInput { field, origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let reach = Reach { pair: self.max_distance, triple: self.max_lag };
        let width = Width::new(field.value_bits() as usize);
        let is_each_word = field.is_each_word(origin.bits);
        stored(move |values| {
            let half = values.len() / 2;
            let [searched, fresh] = [0, half].map(|first| {
                let mut words = Words::new(width, first, half);
                words.extend(&values[first..][..half]);
                words
            });
            confirm(&far_guess(&searched, reach), &searched, &fresh, is_each_word)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    /// The low bit is the top bit of a counter, and the other 63 are sound. Each output bit is an xor of three of them.
    #[test]
    fn finds_one_bit_of_a_counter_behind_rotations() {
        for &step in &sound_words(40) {
            let source = flawed(|k, _, fresh| {
                let word = fresh << 1 | k.wrapping_mul(step) >> 63;
                word ^ word.rotate_left(9) ^ word.rotate_left(41)
            });
            let row =
                assert_catches(&KIND, "samples = 8192; max_distance = 1024; max_lag = 2", "bias", source);
            let mask = row.leak.unwrap().xor.iter().fold(0u64, |mask, bit| mask | 1 << bit.bit);
            assert_eq!(mask ^ mask.rotate_right(9) ^ mask.rotate_right(41), 1);
        }
    }

    #[test]
    fn names_the_lags_of_a_sum_that_is_xored_with_a_counter() {
        for &step in &sound_words(4) {
            let mut lagged = sound_words(127);
            let source = flawed(|k, _, _| {
                let index = k as usize;
                lagged.push(lagged[index].wrapping_add(lagged[index + 30]));
                (lagged[index] ^ k.wrapping_mul(step)) >> 32
            });
            let parameters = "samples = '2^17'; max_distance = 1; max_lag = 127";
            let row = assert_catches(&KIND, parameters, "bias", source.with_bits(32).unwrap());
            let top_bits = row.leak.unwrap().xor.into_iter().filter(|bit| bit.bit == 31);
            assert_eq!(top_bits.map(|bit| bit.word).collect::<Vec<_>>(), [0, 30, 127]);
        }
    }
}
