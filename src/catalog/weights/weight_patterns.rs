//! Patterns in successive Hamming weights, at short and at long range.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build,
};
use crate::kernels::{Sliding, vectorized};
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
    fn weigh(values: &[u64], weights: &mut Vec<u32>) {
        let before = weights.len();
        weights.resize(before + values.len(), 0);
        weights[before..].iter_mut().zip(values).for_each(|(weight, value)| *weight = value.count_ones());
    }

    fn classify(weights: &[u32], cuts: [u32; 3], symbols: &mut Vec<u8>) {
        symbols.resize(weights.len(), 0);
        for (symbol, &weight) in symbols.iter_mut().zip(weights) {
            *symbol = u8::from(weight > cuts[0]) + u8::from(weight > cuts[1]) + u8::from(weight > cuts[2]);
        }
    }

    /// Appends the sum of each whole four `weights`.
    fn sum_fours(weights: &[u32], sums: &mut Vec<u32>) {
        let before = sums.len();
        sums.resize(before + weights.len() / 4, 0);
        for (sum, four) in sums[before..].iter_mut().zip(weights.as_chunks::<4>().0) {
            *sum = four.iter().fold(0, |sum, &weight| sum.wrapping_add(weight));
        }
    }
}

impl WeightLevels {
    /// Counts the last so many weights of the `first` level, which are `new`, and what they add to the later levels.
    fn count(&mut self, first: usize, mut new: usize) {
        for index in first..self.levels.len() {
            let (level, later) = self.levels[index..].split_first_mut().expect("the index is in range");
            let weights = &mut level.weights;
            classify(&weights[weights.len() - new..], level.cuts, &mut self.symbols);
            level.tuples.extend(&self.symbols);
            new = weights.len() / 4;
            if let Some(next) = later.first_mut() {
                sum_fours(weights, &mut next.weights);
            }
            weights.drain(..4 * new);
        }
    }
}

impl Accumulator for WeightLevels {
    keeps!(levels; symbols);

    fn update(&mut self, values: &[u64]) -> Intake {
        weigh(values, &mut self.levels[0].weights);
        self.count(0, values.len());
        Intake::All
    }

    /// The tuples of the first level, and the weights of the second.
    fn digester(&self) -> Option<Digester> {
        let cuts = self.levels[0].cuts;
        let shape = self.levels[0].tuples.shape();
        Some(Arc::new(move |values, digest| {
            let (mut weights, mut symbols, mut sums) = Default::default();
            weigh(values.typed(), &mut weights);
            classify(&weights, cuts, &mut symbols);
            sum_fours(&weights, &mut sums);
            let start = digest.len();
            digest.resize(start + values.len() / 4 + values.len() / 8, 0);
            let (tuples, later) = digest[start..].split_at_mut(values.len() / 4);
            bytemuck::cast_slice_mut(tuples).copy_from_slice(shape.tuples(
                &mut Sliding::default(),
                &mut 0,
                &symbols,
            ));
            bytemuck::cast_slice_mut(later).copy_from_slice(&sums);
            true
        }))
    }

    fn can_absorb(&self, _: usize) -> bool {
        self.levels[0].weights.is_empty()
    }

    fn absorb(&mut self, values: usize, digest: &[u64]) {
        let (tuples, sums) = digest.split_at(values / 4);
        self.levels[0].tuples.extend_by_tuples(bytemuck::cast_slice(tuples));
        if let Some(second) = self.levels.get_mut(1) {
            second.weights.extend(bytemuck::cast_slice::<_, u32>(sums));
            self.count(1, values / 4);
        }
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
            words.chunks(999).for_each(|chunk| _ = levels.update(chunk));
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
