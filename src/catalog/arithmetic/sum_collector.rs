//! How many values does it take for their sum to pass a bound?

use fearless_simd::i64x8;
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, waiting_tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::with_simd;
use crate::stats::{Classes, UniformSum};

pub(super) const KIND: Kind = Kind {
    name: "sum_collector",
    summary: "running sums that pass a bound too soon or too late, as those of additive generators do",
    method: "Fractions are added until their sum exceeds `bound`, and the numbers of terms get a chi-square test \
             against their exact law (Ugrin-Šparac, 1991). A sum is given up after 128 terms. The words are capped \
             at a number that a sound source needs with probability under 1e-15; sums that are so slow fail.",
    meaning: super::sample_mean::KIND.meaning,
    parameters: &[("samples", "the sums made, 1000 or more"), ("bound", "1 to 20"), MIN_EXPECTED],
    example: "samples = 3_000\nbound = 4",
    build: build::<SumCollector>,
};

/// A sound source needs more terms with a chance under 1e-48.
const MAX_TERMS: usize = 128;
/// Fractions are summed exactly, to so many bits.
const BITS: u32 = 52;
/// The total of so many fits a signed word, with an open sum and the bound.
const CHUNK: usize = 1024;
/// The totals that are compared at once.
const WINDOW: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
struct SumCollector {
    samples: u64,
    bound: f64,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl SumCollector {
    /// Index j holds the chance that j terms are not enough.
    fn short(&self) -> Vec<f64> {
        let laws = std::iter::successors(Some(UniformSum::new(0)), |law| Some(law.with_one_more()));
        let likely = laws.map(|law| law.below(self.bound).min(1.0)).take_while(|&chance| chance > 1e-30);
        likely.chain(std::iter::repeat(0.0)).take(MAX_TERMS + 1).collect()
    }

    /// The most values that a sound source needs, by Hoeffding's bound at e^-35.
    fn cap(&self) -> u64 {
        let n = self.samples as f64;
        (n * self.short().iter().sum::<f64>() + MAX_TERMS as f64 * (17.5 * n).sqrt()) as u64
    }

    /// Outcome j is a sum of j + 1 terms.
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("bound", self.bound, 1.0..=20.0)?;
        let masses = self.short().windows(2).map(|pair| (pair[0] - pair[1]).max(0.0)).collect();
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }
}

impl Test for SumCollector {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 1000..=MAX_SAMPLES, 30)?;
        self.law()?;
        leeway.grant(Needs {
            groups: self.cap(),
            group: 1,
            bits: Bits::AtLeast(self.samples.ilog2() / 2 + 11),
            memory: 0,
        })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let bound = (self.bound * (1u64 << BITS) as f64) as u64;
        let mut words_left = self.cap();
        let mut sums = OpenSum { bound, left: self.samples, sum: 0, terms: 0 };
        waiting_tally(self.law(), self.samples, move |values, counts| {
            for (before, values) in (0..).step_by(CHUNK).zip(values.chunks(CHUNK)) {
                if let Some(taken) = with_simd!(simd => sums.collect(simd, values, counts)) {
                    return Intake::FullAfter(before + taken);
                }
            }
            words_left -= values.len() as u64;
            if words_left == 0 {
                counts[MAX_TERMS - 1] += sums.left;
            }
            Intake::All
        })
    }
}

struct OpenSum {
    bound: u64,
    /// The sums that are still wanted.
    left: u64,
    sum: u64,
    terms: usize,
}

impl OpenSum {
    /// Counts the sums that end in a [`CHUNK`] of `values`, and says how many it took if the last of all does. Where a sum ends
    /// cannot be foreseen, so many running totals are compared with its bound at once.
    #[inline(always)]
    fn collect<S: Simd>(&mut self, simd: S, values: &[u64], counts: &mut [u64]) -> Option<usize> {
        let mut totals = [i64::MAX; CHUNK + 2 * WINDOW];
        let mut total = self.sum as i64;
        for (slot, value) in totals.iter_mut().zip(values) {
            total = total.wrapping_add((value >> (64 - BITS)) as i64);
            *slot = total;
        }
        // So many terms cannot pass the bound.
        let fewest = (self.bound >> BITS) as usize;
        // The first term of the open sum that is among the values, and the total before the sum.
        let mut start = 0;
        let mut base = 0;
        loop {
            let limit = base + self.bound as i64;
            let mut last = start + fewest.saturating_sub(self.terms).min(values.len() - start);
            loop {
                let (low, high) = totals[last..][..WINDOW].split_at(8);
                let [low, high] = [i64x8::from_slice(simd, low), i64x8::from_slice(simd, high)];
                let within = -(low.simd_le(limit).to_vector() + high.simd_le(limit).to_vector()).reduce_sum();
                last += within as usize;
                if within < WINDOW as i64 {
                    break;
                }
            }
            if self.terms + last - start >= MAX_TERMS {
                std::hint::cold_path();
                last = start + MAX_TERMS - 1 - self.terms;
            }
            if last >= values.len() {
                self.sum = (total - base) as u64;
                self.terms += values.len() - start;
                return None;
            }
            counts[std::mem::take(&mut self.terms) + last - start] += 1;
            base = totals[last];
            start = last + 1;
            self.left -= 1;
            if self.left == 0 {
                return Some(start);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 50000; bound = 10", &[(22.963957, 0.238933)]);
        assert_testu01(&KIND, "samples = 30000; bound = 2.5; view = { skip = 7 }", &[(3.89788, 0.918004)]);
    }

    #[test]
    fn ends_each_sum_where_adding_one_value_at_a_time_does() {
        // Small values make sums that are given up.
        for (bound, shift) in [(1.0, 0), (4.5, 0), (20.0, 0), (4.0, 4), (10.0, 63)] {
            let values = Vec::from_iter(sound_words(5000).iter().map(|word| word >> shift));
            let bound = (bound * (1u64 << BITS) as f64) as u64;
            let mut plain = [0; MAX_TERMS];
            let (mut sum, mut terms) = (0, 0);
            for value in &values {
                sum += value >> (64 - BITS);
                terms += 1;
                if sum > bound || terms == MAX_TERMS {
                    plain[terms - 1] += 1;
                    (sum, terms) = (0, 0);
                }
            }
            on_each_instruction_set(|| {
                for length in [1, 7, CHUNK] {
                    let mut open = OpenSum { bound, left: u64::MAX, sum: 0, terms: 0 };
                    let mut counts = [0; MAX_TERMS];
                    for values in values.chunks(length) {
                        with_simd!(simd => open.collect(simd, values, &mut counts));
                    }
                    assert_eq!((counts, open.sum, open.terms), (plain, sum, terms));
                }
            });
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(5));
    }
}
