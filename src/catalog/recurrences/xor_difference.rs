//! Is X(k) xor X(k+d) random?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::parts::tally::OutcomeLaw;
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::pairs::{WORDS, count_pairs};
use crate::kernels::{Lane, count_few, vectorized};
use crate::sharing::{HelperState, in_parts};
use crate::source::Field;
use crate::state::{Keep, keeps};
use crate::stats::{Binomial, Classes};

pub(super) const KIND: Kind = Kind {
    name: "xor_difference",
    summary: "a counter or Weyl sequence behind too weak a mixer",
    method: "For a sound source the differences X(k) xor X(k+d) are independent and uniform. The distances d take \
             turns, each on a stretch of its own. `weight` is the worst chi-square test of their Hamming weights. \
             `bit pair` is the largest bias, in standard deviations, of any one bit or the xor of any two, under \
             the binomial law. Both are corrected for the number of tries.",
    meaning: "Words at a fixed distance differ in a patterned way. The mixer does not spread a small change in its \
              input over all bits, so streams from nearby seeds or counters will be related too.",
    parameters: &[
        ("samples", "the stretches, each with the longest distance added"),
        ("distances", "1 to 64 distances d, each from 1 to 2^16"),
        ("stretch", "the values of a stretch: 1024, 2048, 4096, or by default 8192"),
    ],
    example: "samples = 4\ndistances = [1, 2]\nstretch = 8192",
    build: build::<XorDifference>,
};

const STRETCH: usize = 4 * WORDS;
/// The bytes of the counts at one distance.
const MEMORY: u64 = 34_000;
/// Another thread is worth starting for so many pieces.
const SHARED_PIECES: usize = 12;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct XorDifference {
    samples: u64,
    distances: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stretch: Option<usize>,
}

impl XorDifference {
    fn stretch(&self) -> usize {
        self.stretch.unwrap_or(STRETCH)
    }

    fn group(&self) -> usize {
        self.stretch() + self.distances.iter().max().unwrap_or(&0)
    }
}

impl Test for XorDifference {
    fn needs(&self) -> Result<Needs, Refusal> {
        require((1..=64).contains(&self.distances.len()), "distances", "there must be 1 to 64 distances")?;
        self.distances.iter().try_for_each(|&distance| within("distances", distance, 1..=1 << 16))?;
        require(
            [1024, 2048, 4096, STRETCH].contains(&self.stretch()),
            "stretch",
            "it must be 1024, 2048, 4096 or 8192",
        )?;
        within("samples", self.samples, self.distances.len() as u64..=MAX_SAMPLES)?;
        Ok(Needs {
            groups: self.samples,
            group: self.group(),
            bits: Bits::AtLeast(8),
            memory: MEMORY * self.distances.len() as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["weight", "bit pair"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, &TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let bits = field.value_bits();
        let law = OutcomeLaw::new(
            Classes::merge_neighbours,
            Binomial::fair(bits.into()).masses(),
            self.stretch() as u64,
            200,
        )
        .expect("8 bits give classes");
        let counts = |&distance| DistanceCounts {
            distance,
            weights: law.no_counts(),
            pairs: vec![[0; 64]; bits as usize],
        };
        Box::new(XorDifferenceCounts {
            field,
            piece: self.stretch().min(WORDS),
            group: self.group(),
            counts: self.distances.iter().map(counts).collect(),
            law,
            turn: 0,
        })
    }
}

struct DistanceCounts {
    distance: usize,
    weights: Vec<u64>,
    pairs: Vec<[u64; 64]>,
}

impl DistanceCounts {
    /// It takes as many whole `piece`s as the `stretch` has differences for, which is more at a short distance.
    fn add(&mut self, stretch: &[impl Lane], piece: usize) {
        let Self { distance, .. } = *self;
        let pieces = (stretch.len() - distance) / piece;
        let [weights, bits] = [self.weights.len(), self.pairs.len()];
        let fresh = || Self { distance, weights: vec![0; weights], pairs: vec![[0; 64]; bits] };
        let helper = HelperState { fresh, bytes: MEMORY };
        let (_, others) = in_parts(pieces.div_ceil(SHARED_PIECES), self, helper, |counts, part| {
            let end = pieces.min((part + 1) * SHARED_PIECES);
            count(&stretch[part * SHARED_PIECES * piece..end * piece + distance], piece, counts);
        });
        for other in others {
            let sums = self.weights.iter_mut().chain(self.pairs.as_flattened_mut());
            sums.zip(other.weights.iter().chain(other.pairs.as_flattened()))
                .for_each(|(sum, count)| *sum += count);
        }
    }
}

impl Keep for DistanceCounts {
    keeps!(weights, pairs; distance);
}

struct XorDifferenceCounts {
    field: Field,
    /// The differences that are counted at once.
    piece: usize,
    group: usize,
    law: OutcomeLaw,
    counts: Vec<DistanceCounts>,
    turn: usize,
}

vectorized! {
    fn count<L: Lane>(values: &[L], piece: usize, counts: &mut DistanceCounts) {
        // Those after a short piece stay zero, and add to no count of pairs.
        let mut differences = [L::low(0); WORDS];
        let bits = counts.pairs.len() as u8;
        // Fewer than one weight in a hundred lies further from the middle.
        let spread = (2 * bits).isqrt();
        let common = bits / 2 - spread..bits / 2 + spread + 1;
        for (earlier, later) in values.chunks_exact(piece).zip(values[counts.distance..].chunks_exact(piece)) {
            for (difference, (earlier, later)) in differences.iter_mut().zip(earlier.iter().zip(later)) {
                *difference = *earlier ^ *later;
            }
            count_pairs(&differences, &mut counts.pairs);
            let mut weights = [0; WORDS];
            weights
                .iter_mut()
                .zip(&differences)
                .for_each(|(weight, difference)| *weight = difference.ones() as u8);
            count_few(&weights[..piece], common.clone(), &mut counts.weights);
        }
    }
}

impl XorDifferenceCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        for stretch in values.chunks_exact(self.group) {
            self.counts[self.turn].add(stretch, self.piece);
            self.turn = (self.turn + 1) % self.counts.len();
        }
        Intake::All
    }
}

impl Accumulator for XorDifferenceCounts {
    keeps!(counts, turn; field, piece, group, law);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let fits: Vec<_> =
            self.counts.iter().map_while(|counts| Some((self.law.test(&counts.weights)?, counts))).collect();
        let weight = Statistic::worst_fit(
            fits.iter().map(|(fit, counts)| (fit.clone(), format!("d = {}", counts.distance))),
        )?;

        let bits = self.field.value_bits() as usize;
        let pairs = || (0..bits).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let biases = fits.iter().flat_map(|&(_, counts)| {
            let samples: u64 = counts.weights.iter().sum();
            pairs().map(move |(i, j)| (samples, counts.pairs[i][j], (counts.distance, i, j)))
        });
        let (pair, (distance, i, j)) = Statistic::worst_bias(biases)?;
        let [i, j] = [i, j].map(|index| self.field.source_bit(index as u32));
        Some(vec![
            weight,
            pair.detail(if i == j {
                format!("d = {distance}, bit {i}")
            } else {
                format!("d = {distance}, bits {j} and {i}")
            }),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// The first distance has the first stretch, and also the values that are added for the longest.
    #[test]
    fn agrees_with_a_plain_count() {
        let plain = |distance: usize, words: &[u64]| {
            let differences = || words.iter().zip(&words[distance..]).map(|(earlier, later)| earlier ^ later);
            let sign = |word: u64| f64::from(word.count_ones() % 2) * 2.0 - 1.0;
            let bias = |mask: u64| differences().map(|word| sign(word & mask)).sum::<f64>().abs();
            let masks = (1..256u64).filter(|mask| mask.count_ones() <= 2);
            masks.map(bias).fold(0.0, f64::max) / (differences().count() as f64).sqrt()
        };
        let words = sound_words(3 * STRETCH);
        let longer = STRETCH + WORDS + 3;
        let of_two = plain(3, &words[..longer]).max(plain(WORDS + 3, &words[longer..][..longer]));
        on_each_instruction_set(|| {
            for (parameters, expected) in [
                ("samples = 1; distances = [3]", plain(3, &words[..STRETCH + 3])),
                ("samples = 1; distances = [3]; stretch = 1024", plain(3, &words[..1027])),
                ("samples = 2; distances = [3, 2051]", of_two),
            ] {
                let row = &rows(&KIND, &format!("{parameters}; view = {{ low = 8 }}"), sound())[1];
                assert!((row.value.unwrap() - expected).abs() < 1e-9, "{parameters}");
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "samples = 8; distances = [1, 2, 4000]");
        assert_calibrated(&KIND, "samples = 2; distances = [1, 2]; stretch = 1024");
    }

    #[test]
    fn catches_one_round_of_mixing() {
        let mixed = || {
            flawed(|k, _, _| {
                [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9].iter().fold(k, |z, odd| {
                    let z = z.wrapping_mul(*odd);
                    z ^ z >> 32
                })
            })
        };
        assert_catches(&KIND, "samples = 200; distances = [1, 2]", "weight", mixed());
        assert_catches(&KIND, "samples = 200; distances = [1, 2]", "bit pair", mixed());
    }
}
