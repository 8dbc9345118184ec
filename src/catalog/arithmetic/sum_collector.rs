//! How many values does it take for their sum to pass a bound?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, waiting_tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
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
        let mut left = self.samples;
        let mut words_left = self.cap();
        let mut open = (0, 0);
        waiting_tally(self.law(), self.samples, move |values, counts| {
            let (mut sum, mut terms) = open;
            for (index, value) in values.iter().enumerate() {
                sum += value >> (64 - BITS);
                terms += 1;
                if sum > bound || terms == MAX_TERMS {
                    counts[terms - 1] += 1;
                    sum = 0;
                    terms = 0;
                    left -= 1;
                    if left == 0 {
                        return Intake::FullAfter(index + 1);
                    }
                }
            }
            open = (sum, terms);
            words_left -= values.len() as u64;
            if words_left == 0 {
                counts[MAX_TERMS - 1] += left;
            }
            Intake::All
        })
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
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(5));
    }
}
