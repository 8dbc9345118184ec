//! Does a bit say anything about the one a set distance later?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, MAX_SAMPLES, bit_string};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::packed::{PackedBits, across, window};
use crate::kernels::vectorized;

pub(super) const KIND: Kind = Kind {
    name: "bit_autocorrelation",
    summary: "bits that agree too often or too seldom with those a set distance later",
    method: "Each of the first n bits is compared with the one `lag` bits later. The number that differ is \
             binomial, and is scaled to a standard normal. The words read are those that hold n + `lag` + 1 bits.",
    meaning: "Bits at that distance are correlated. A lag of `bits_per_word` compares each word with the next.",
    parameters: &[
        ("samples", "n, 100,000 or more, and rounded down to whole words"),
        ("lag", "the distance in bits, 1 to 2^16"),
        BITS_PER_WORD,
    ],
    example: "samples = 300_000\nlag = 30\nbits_per_word = 30",
    build: build::<BitAutocorrelation>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct BitAutocorrelation {
    samples: u64,
    lag: usize,
    bits_per_word: u32,
}

impl BitAutocorrelation {
    fn pairs(self) -> u64 {
        self.samples - self.samples % u64::from(self.bits_per_word)
    }
}

impl Test for BitAutocorrelation {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        bit_string("lag", self.lag, 1..=1 << 16, self.bits_per_word)?;
        leeway.within("samples", self.samples, 100_000..=MAX_SAMPLES, 64)?;
        leeway.grant(Needs {
            groups: (self.pairs() + self.lag as u64) / u64::from(self.bits_per_word) + 1,
            group: 1,
            bits: Bits::Top(self.bits_per_word),
            memory: PackedBits::memory(1 << 18),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["differences"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let string = PackedBits::new(self.bits_per_word);
        Box::new(BitDifferences { test: *self, string, left: self.pairs(), differences: 0 })
    }
}

struct BitDifferences {
    test: BitAutocorrelation,
    /// Between batches, the bits that wait for their partners.
    string: PackedBits,
    left: u64,
    differences: u64,
}

impl Accumulator for BitDifferences {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.string.extend(values);
        let pairs = self.left.min(self.string.length().saturating_sub(self.test.lag) as u64);
        if pairs > 0 {
            self.differences += differences(self.string.limbs(), pairs as usize, self.test.lag);
        }
        self.left -= pairs;
        self.string.keep_last(self.test.lag);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let pairs = self.test.pairs() as f64;
        vec![Summand::Normal.at((2.0 * self.differences as f64 - pairs) / pairs.sqrt())]
    }
}

vectorized! {
    /// How many of the first `pairs` bits differ from the bit `lag` later.
    fn differences(limbs: &[u64], pairs: usize, lag: usize) -> u64 {
        let whole = pairs / 64;
        let later = &limbs[lag / 64..];
        let rest = (limbs[whole] ^ window(later, 64 * whole + lag % 64)) & !(u64::MAX >> (pairs % 64));
        let partners = limbs[..whole].iter().zip(later).zip(&later[1..]);
        partners.fold(rest.count_ones().into(), |sum: u64, ((limb, &first), &second)| {
            sum.wrapping_add((limb ^ across(first, second, lag as u32)).count_ones().into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        for (parameters, expected) in [
            ("samples = 1000030; lag = 1; bits_per_word = 30", (-0.223998, 0.58862048)),
            ("samples = 300000; lag = 100; bits_per_word = 3; view = { skip = 27 }", (1.131960, 0.12882564)),
            ("samples = 300000; lag = 10; bits_per_word = 10; view = { skip = 20 }", (-0.693782, 0.75609050)),
        ] {
            assert_testu01(&KIND, parameters, &[expected]);
        }
    }

    #[test]
    fn equals_a_plain_count() {
        on_each_instruction_set(|| {
            for (bits, lag) in [(1, 5000), (20, 63), (32, 64), (64, 65_536)] {
                let words = sound_words(170_000 / bits);
                let bit = |index: usize| words[index / bits] << (index % bits) >> 63;
                let plain: u64 = (0..102_400).map(|index| bit(index) ^ bit(index + lag)).sum();
                let row =
                    &rows(&KIND, &format!("samples = 102400; lag = {lag}; bits_per_word = {bits}"), sound())
                        [0];
                assert_eq!(row.value, Some((plain as f64 - 51_200.0) / 160.0));
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "differences", stuttering(40));
    }
}
