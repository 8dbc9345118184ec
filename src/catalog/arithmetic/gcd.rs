//! Do pairs of values share factors as often as they should?

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, within};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "gcd",
    summary: "pairs of values with the wrong common factors, as congruential generators give",
    method: "Two random integers have the greatest common divisor j with probability 6/(π·j)² (Marsaglia and Tsang, \
             2002). Each j has its own class while it expects 10 pairs, all larger ones share the last, and the \
             counts get a chi-square test. A pair with a zero is drawn again. Pairs that are still missing after \
             a sixteenth more draws join the last class.",
    meaning: "The values are tied to each other by arithmetic. Number-theoretic sampling, and anything that takes \
              remainders, will be biased.",
    parameters: &[
        ("samples", "the pairs: 1000 or more, and at most 2^(1.3·bits)"),
        ("bits", "the top bits that make an integer, 8 to 31"),
    ],
    example: "samples = 5_000\nbits = 30",
    build: build::<Gcd>,
};

/// Pairs are reduced side by side, each in a 32-bit lane of a vector.
const LANES: usize = 64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Gcd {
    samples: u64,
    bits: u32,
}

impl Test for Gcd {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        within("bits", self.bits, 8..=31)?;
        let most = (1.3 * f64::from(self.bits)).exp2() as u64;
        leeway.within("samples", self.samples, 1000..=most, 30)?;
        let memory = 16 * self.samples.isqrt();
        leeway.grant(Needs {
            groups: self.samples + self.samples / 16,
            group: 2,
            bits: Bits::Top(self.bits),
            memory,
        })
    }

    fn max_replications(&self) -> u64 {
        (10.0 * ((1.3 * f64::from(self.bits)).exp2() / self.samples as f64).powf(2.5)) as u64
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let last = 1 + (0.6 * self.samples as f64).sqrt().div_euclid(PI) as usize;
        Box::new(GcdCounts { test: *self, counts: vec![0; last + 1], left: self.samples })
    }
}

struct GcdCounts {
    test: Gcd,
    /// By divisor. Index 0 is for the pairs that were drawn again.
    counts: Vec<u64>,
    left: u64,
}

impl Accumulator for GcdCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        let last = self.counts.len() - 1;
        for (index, pairs) in values.as_chunks().0.chunks(LANES).enumerate() {
            for (lane, &divisor) in divisors(pairs, self.test.bits)[..pairs.len()].iter().enumerate() {
                self.counts[last.min(divisor as usize)] += 1;
                self.left -= u64::from(divisor != 0);
                if self.left == 0 {
                    return Intake::FullAfter(2 * (index * LANES + lane + 1));
                }
            }
        }
        Intake::All
    }

    fn surely_wanted(&self) -> u64 {
        self.left
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        let n = self.test.samples as f64;
        let last = self.counts.len() - 1;
        let mut expected: Vec<f64> = (1..last).map(|j| n * 6.0 / (PI * j as f64).powi(2)).collect();
        expected.push(n - expected.iter().sum::<f64>());
        self.counts[last] += self.left;
        vec![Pearson::new(self.counts[1..].iter().copied().zip(expected)).into()]
    }
}

vectorized! {
    /// Stein's binary algorithm on the top `bits` of each pair. A pair with a zero gives 0.
    fn divisors(pairs: &[[u64; 2]], bits: u32) -> [u32; LANES] {
        // The exponent of the lowest set bit as a float, which every vector unit can find. For 0 it is beyond 31.
        let twos = |x: u32| (((x & x.wrapping_neg()) as i32 as f32).to_bits() >> 23).wrapping_sub(127);
        let [mut odd, mut other, mut shared] = [[1u32; LANES]; 3];
        for (lane, pair) in (0..LANES).zip(pairs) {
            let [u, v] = pair.map(|value| (value >> (64 - bits)) as u32);
            shared[lane] = if u.min(v) == 0 { 32 } else { twos(u | v) };
            odd[lane] = u.unbounded_shr(twos(u)) | 1;
            other[lane] = v.unbounded_shr(twos(v)) | 1;
        }
        loop {
            let mut unequal = 0;
            for lane in 0..LANES {
                let low = odd[lane].min(other[lane]);
                let difference = odd[lane].abs_diff(other[lane]);
                other[lane] = if difference == 0 { low } else { difference.unbounded_shr(twos(difference)) };
                odd[lane] = low;
                unequal |= difference;
            }
            if unequal == 0 {
                return std::array::from_fn(|lane| odd[lane].unbounded_shl(shared[lane]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 100000; bits = 30", &[(68.347007, 0.748884)]);
        let short =
            "samples = 50000; bits = 13; view = { skip = 10 }; replications = 3; second_level = 'sum'";
        assert_testu01(&KIND, short, &[(154.233336, 0.715382)]);
    }

    #[test]
    fn the_kernel_equals_a_plain_gcd() {
        on_each_instruction_set(|| {
            for bits in [3, 8, 31] {
                for pairs in sound_words(2000).as_chunks().0.chunks(LANES) {
                    let plain = pairs.iter().map(|pair| pair.map(|value| (value >> (64 - bits)) as u32));
                    let plain = plain.map(|[u, v]| if u.min(v) == 0 { 0 } else { u.gcd(&v) });
                    assert!(plain.eq(divisors(pairs, bits).into_iter().take(pairs.len())));
                }
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_low_bits_that_alternate() {
        assert_catches(&KIND, "samples = 5000; bits = 31", "chi-square", generator("lcg:m=2^31,a=69069,c=1"));
    }
}
