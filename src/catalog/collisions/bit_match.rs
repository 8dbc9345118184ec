//! How many leading bits do the closest two points share?

use std::cmp::Ordering;
use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, require, within};
use crate::catalog::parts::points::clouds;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::Sorter;
use crate::stats::{Tails, ln_any_of, poisson};

pub(super) const KIND: Kind = Kind {
    name: "bit_match",
    summary: "points that never share many leading bits, as those of a shift register do not",
    method: "n disjoint tuples are points. The statistic is the largest y for which, in some round, two points agree \
             in the first y bits of all t coordinates. Each pair does so with probability 2^-ty (L'Ecuyer, \
             Cordeau and Simard, 2000). At most 32 bits of a coordinate and 128 of a point are compared; if pairs \
             agree in all of them, p is the chance of so many. TestU01's p is P(Y > y), which is one less our \
             lower tail.",
    meaning: super::close_pairs::KIND.meaning,
    parameters: &[
        ("samples", "n, the points in a round, 256 to 2^28"),
        ("dimensions", "t, the successive values that make one point, 2 to 16"),
        ("rounds", "the clouds of points, 1 to 1000"),
    ],
    example: "samples = 1_000\ndimensions = 2\nrounds = 2",
    build: build::<BitMatch>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct BitMatch {
    samples: usize,
    dimensions: usize,
    rounds: u64,
}

impl BitMatch {
    fn pairs(self) -> f64 {
        self.rounds as f64 * self.samples as f64 * (self.samples - 1) as f64 / 2.0
    }

    /// The longest match among these points, up to `depth` bits, and the points that repeat another so far.
    ///
    /// With the bits of its coordinates interleaved, a point's best match is its neighbour in sorted order.
    fn measure(self, coordinates: &[u32], depth: u32) -> (u32, u64) {
        let longest = self.longest_within_a_word(coordinates).filter(|&longest| longest < depth);
        longest.map_or_else(|| self.measure_in_full(coordinates, depth), |longest| (longest, 0))
    }

    /// For each byte, its bits as far apart as there are dimensions.
    fn spread(self) -> [u128; 256] {
        let spread = |byte: u128, bit: usize| (byte >> (7 - bit) & 1) << (127 - bit * self.dimensions);
        std::array::from_fn(|byte| (0..8).map(|bit| spread(byte as u128, bit)).sum())
    }

    /// The longest match, unless two points agree in their first 64 interleaved bits.
    fn longest_within_a_word(self, coordinates: &[u32]) -> Option<u32> {
        let t = self.dimensions;
        let spread = self.spread().map(|bits| (bits >> 64) as u64);
        let mut sorter = Sorter::new(self.samples as u64);
        for points in coordinates.chunks(1024 * t) {
            let mut keys = [0; 1024];
            for (axis, byte) in (0..t).flat_map(|axis| (0..4).map(move |byte| (axis, byte))) {
                let Some(shift) = Some(axis + 8 * byte * t).filter(|&shift| shift < 64) else { continue };
                for (key, point) in keys.iter_mut().zip(points.chunks_exact(t)) {
                    *key |= spread[usize::from((point[axis] >> (24 - 8 * byte)) as u8)] >> shift;
                }
            }
            sorter.extend(&keys[..points.len() / t]);
        }
        let mut nearest = u64::MAX;
        let mut last = None;
        sorter.drain(|keys| {
            let across = last.replace(keys[keys.len() - 1]).map_or(u64::MAX, |last| last ^ keys[0]);
            nearest = keys
                .array_windows()
                .fold(nearest.min(across), |nearest, [key, next]| nearest.min(key ^ next));
        });
        (nearest > 0).then(|| nearest.leading_zeros() / t as u32)
    }

    fn measure_in_full(self, coordinates: &[u32], depth: u32) -> (u32, u64) {
        let t = self.dimensions;
        let spread = self.spread();
        let key = |point: &[u32]| {
            let bytes = |index: usize| {
                let of = |axis: usize| spread[usize::from(point[axis].to_be_bytes()[index])] >> axis;
                (0..t).map(of).sum::<u128>().unbounded_shr((8 * index * t) as u32)
            };
            (0..4).map(bytes).sum::<u128>()
        };
        // The keys would take twice the memory that was asked for, so the points are put in their order by number.
        crate::kernels::trim_spare_memory(0);
        let point = |index: &u32| &coordinates[*index as usize * t..][..t];
        let mut order = Vec::from_iter(0..(coordinates.len() / t) as u32);
        order.sort_unstable_by(|left, right| {
            let axes = point(left).iter().zip(point(right));
            let first_to_differ = axes.min_by_key(|(left, right)| (*left ^ *right).leading_zeros());
            first_to_differ.map_or(Ordering::Equal, |(left, right)| left.cmp(right))
        });
        let mut keys = order.iter().map(|index| key(point(index)));
        let first = keys.next().unwrap_or(0);
        let differences = keys.scan(first, |last, key| Some(std::mem::replace(last, key) ^ key));
        let matches = differences.map(|difference| (difference.leading_zeros() / t as u32).min(depth));
        matches.fold((0, 0), |(longest, whole), bits| (longest.max(bits), whole + u64::from(bits == depth)))
    }

    fn judge(self, rounds: &[(u32, u64)]) -> Statistic {
        let longest = rounds.iter().map(|round| round.0).max().unwrap_or(0);
        let ln_chance = |bits: u32| -LN_2 * f64::from(bits) * self.dimensions as f64;
        let tails = match rounds.iter().map(|round| round.1).sum() {
            0 => Tails {
                ln_upper: ln_any_of(self.pairs(), ln_chance(longest)),
                ln_lower: self.pairs() * (-ln_chance(longest + 1).exp()).ln_1p(),
            },
            whole => poisson(self.pairs() * ln_chance(longest).exp(), whole),
        };
        let expected = self.pairs().log2() / self.dimensions as f64;
        Statistic::two_sided(longest.into(), tails).detail(format!("about {expected:.0} expected"))
    }
}

impl Test for BitMatch {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 256..=1 << 28, 16)?;
        within("dimensions", self.dimensions, 2..=16)?;
        within("rounds", self.rounds, 1..=1000)?;
        let bits = ((self.pairs().log2() + 12.0) / self.dimensions as f64).ceil() as u32;
        require(
            bits <= 32,
            "samples",
            "so many points would match in all 32 bits; take fewer, or more dimensions",
        )?;
        leeway.grant(Needs {
            groups: self.samples as u64 * self.rounds,
            group: self.dimensions,
            bits: Bits::AtLeast(bits),
            memory: (self.samples * (8 * self.dimensions + 16)) as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["bits"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let depth = field.value_bits().min(32).min(128 / self.dimensions as u32);
        clouds(
            self.samples * self.dimensions,
            move |coordinates| test.measure(coordinates, depth),
            move |rounds| vec![test.judge(&rounds)],
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        for (parameters, [(bits, p)]) in [
            ("samples = 20000; dimensions = 2; rounds = 4", [(14.0, 0.525276)]),
            ("samples = 50000; dimensions = 4; rounds = 2; view = { skip = 3 }", [(7.0, 0.441257)]),
        ] {
            let row = &rows(&KIND, parameters, testu01_words())[0];
            let beyond = 1.0 - 10f64.powf(row.log10_p_lower.unwrap());
            assert!(row.value == Some(bits) && (beyond - p).abs() < 1e-4, "{row:?}");
        }
    }

    #[test]
    fn a_word_of_each_point_shows_what_all_of_it_does() {
        for (dimensions, mask) in [2, 3, 4, 9, 16].into_iter().flat_map(|t| [(t, u32::MAX), (t, 0x8000_ffff)])
        {
            let test = BitMatch { samples: 3000, dimensions, rounds: 1 };
            let coordinates =
                Vec::from_iter(sound_words(3000 * dimensions).iter().map(|&word| word as u32 & mask));
            for depth in [4, 32.min(128 / dimensions as u32)] {
                assert_eq!(test.measure(&coordinates, depth), test.measure_in_full(&coordinates, depth));
            }
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_shift_register() {
        assert_catches(&KIND, "samples = 1e6; dimensions = 2; rounds = 2", "bits", generator("xorshift32"));
    }
}
