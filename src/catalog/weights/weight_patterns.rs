//! Patterns in successive Hamming weights, at short and at long range.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::state::{Keep, keeps};
use crate::stats::{Binomial, OverlappingTuples};

pub(super) const KIND: Kind = Kind {
    name: "weight_patterns",
    summary: "patterns in the numbers of ones in successive blocks, of many sizes",
    method: "The number of ones in a block puts it in one of 2 or 4 classes that are about equally likely. \
             Overlapping tuples of up to 12 or 6 classes get Good's serial test. A block is one value on the \
             first level, and four times as long on each next one. The statistic is the worst level's, corrected \
             for the number of levels.",
    meaning: super::hamming_independence::KIND.meaning,
    parameters: &[
        ("samples", "the values read, 2^16 or more"),
        ("value_bits", "the least bits in a value, 16 to 64; narrower ones are joined"),
        ("classes", "2 or 4"),
        ("levels", "1 to 10"),
    ],
    example: "samples = 70_000\nvalue_bits = 30\nclasses = 4\nlevels = 3",
    build: build::<WeightPatterns>,
};

#[derive(Debug, Serialize, Deserialize)]
struct WeightPatterns {
    samples: u64,
    value_bits: u32,
    classes: usize,
    levels: u32,
}

impl Test for WeightPatterns {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1 << 16..=MAX_SAMPLES)?;
        within("value_bits", self.value_bits, 16..=64)?;
        require([2, 4].contains(&self.classes), "classes", "`classes` must be 2 or 4")?;
        within("levels", self.levels, 1..=10)?;
        Ok(Needs {
            groups: self.samples,
            group: 1,
            bits: Bits::AtLeast(self.value_bits),
            memory: 50_000 * u64::from(self.levels),
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let level = |level| WeightLevel::new(field.value_bits() << (2 * level), self.classes);
        Box::new(WeightLevels { levels: (0..self.levels).map(level).collect(), symbols: Vec::new() })
    }
}

struct WeightLevel {
    block_bits: u32,
    /// A weight's class is the number of these that it exceeds.
    cuts: [u32; 3],
    tuples: OverlappingTuples,
    /// The weights that are not yet counted, or not yet summed for the next level.
    weights: Vec<u32>,
}

impl Keep for WeightLevel {
    keeps!(tuples, weights; block_bits, cuts);
}

impl WeightLevel {
    fn new(block_bits: u32, classes: usize) -> Self {
        // The quartiles of a normal law are 0.674 standard deviations from its median.
        let cut = |deviations: f64| {
            (f64::from(block_bits) / 2.0 + deviations * f64::from(block_bits).sqrt() / 2.0 - 0.25) as u32
        };
        let cuts = if classes == 2 { [cut(0.0), u32::MAX, u32::MAX] } else { [-0.674, 0.0, 0.674].map(cut) };
        let up_to = cuts[..classes - 1]
            .iter()
            .map(|&cut| Binomial::fair(block_bits.into()).tails(cut.into()).ln_lower.exp());
        let masses =
            up_to.chain([1.0]).scan(0.0, |below, up_to| Some(up_to - std::mem::replace(below, up_to)));
        Self { block_bits, cuts, tuples: OverlappingTuples::new(masses.collect(), 12), weights: Vec::new() }
    }
}

struct WeightLevels {
    levels: Vec<WeightLevel>,
    symbols: Vec<u8>,
}

vectorized! {
    fn count(values: &[u64], state: &mut WeightLevels) {
        let WeightLevels { levels, symbols } = state;
        let mut new = values.len();
        levels[0].weights.extend(values.iter().map(|value| value.count_ones()));
        for index in 0..levels.len() {
            let (level, later) = levels[index..].split_first_mut().expect("the index is in range");
            let cuts = level.cuts;
            let weights = &mut level.weights;
            symbols.resize(new, 0);
            for (symbol, &weight) in symbols.iter_mut().zip(&weights[weights.len() - new..]) {
                *symbol =
                    u8::from(weight > cuts[0]) + u8::from(weight > cuts[1]) + u8::from(weight > cuts[2]);
            }
            level.tuples.extend(symbols);
            new = weights.len() / 4;
            if let Some(next) = later.first_mut() {
                next.weights.extend(weights.as_chunks::<4>().0.iter().map(|four| four.iter().sum::<u32>()));
            }
            weights.drain(..4 * new);
        }
    }
}

impl Accumulator for WeightLevels {
    keeps!(levels; symbols);

    fn update(&mut self, values: &[u64]) -> Intake {
        count(values, self);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let fit =
            |level: &WeightLevel| Some((level.tuples.fit()?, format!("blocks of {} bits", level.block_bits)));
        Some(vec![Statistic::worst_fit(self.levels.iter().filter_map(fit))?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn each_level_equals_plain_sums() {
        on_each_instruction_set(|| {
            let words = sound_words(100_003);
            let mut levels = WeightLevels {
                levels: [64, 256, 1024].map(|bits| WeightLevel::new(bits, 4)).into(),
                symbols: Vec::new(),
            };
            words.chunks(999).for_each(|chunk| count(chunk, &mut levels));
            for level in levels.levels {
                let mut plain = WeightLevel::new(level.block_bits, 4);
                for block in words.chunks_exact(level.block_bits as usize / 64) {
                    let weight: u32 = block.iter().map(|word| word.count_ones()).sum();
                    plain.tuples.extend(&[level.cuts.iter().filter(|&&cut| weight > cut).count() as u8]);
                }
                assert_eq!(level.tuples.fit().unwrap().value, plain.tuples.fit().unwrap().value);
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(
            &KIND,
            "samples = 200000; value_bits = 16; classes = 2; levels = 10; view = { low = 17 }",
        );
    }

    #[test]
    fn catches_short_and_long_range() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(15));
        let echo = sound().with_defect(&"echo:lag=48,rate=0.1".parse().unwrap()).unwrap();
        let row = assert_catches(
            &KIND,
            "samples = 1e6; value_bits = 64; classes = 4; levels = 5",
            "chi-square",
            echo,
        );
        assert_eq!(row.detail.unwrap(), "blocks of 1024 bits");
    }
}
