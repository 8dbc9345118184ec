//! Learns a wave vector of three terms with long lags.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::spectral::identify;

pub(super) const KIND: Kind = Kind {
    name: "sparse_wave",
    summary: "a value that is the sum or difference of two earlier ones, at any lags",
    method: "For a few k, the values before X_k are sorted, and every pair of lags is found for which \
             X_k ± X_(k-a) ± X_(k-b) is near 0, allowing for a carry and for low bits that are not shown. This \
             is done on differences of successive values, so that a constant or a Weyl sequence does not hide \
             it. The next values choose among the candidates. The statistic is |ĝ(0, s)|² for that one relation \
             on later values, and follows exp(-z).",
    meaning: "Each value is the sum or difference of two earlier ones, as in lagged Fibonacci and \
              subtract-with-borrow generators. Such triples are known to bias random walks and Ising models.",
    parameters: &[CONFIRMING, ("max_lag", "the longest lag, 2 to 2^18")],
    example: "samples = 1024\nmax_lag = 100",
    build: build::<SparseWave>,
};

/// A generator that discards values breaks its relation at some k, so several are tried.
const ANCHORS: usize = 4;
const ANCHOR_SPACING: usize = 37;
/// A candidate must hold at so many of the next k, and then gets a longer trial.
const CHECKS: usize = 3;
/// The places of that longer trial.
const CHOOSING: usize = 256;
/// A sound source all but never earns a trial. One that is mostly stuck earns millions, and any of them will do.
const MOST_TRIALS: usize = 2000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct SparseWave {
    pub samples: usize,
    pub max_lag: usize,
}

impl SparseWave {
    pub fn learning(self) -> usize {
        self.max_lag + ANCHORS * ANCHOR_SPACING + CHOOSING + 2
    }

    pub fn learn(self, values: &[u64], bits: u32) -> Relation {
        let differences: Vec<u64> = values.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect();
        let tolerance = 1u64 << (64 - (bits - 2).min(20));
        let mut best = Peak::new(Relation::trivial());
        // A stuck source fits every pair of lags, and any of them will do.
        let mut allowance = 64 * (self.max_lag.pow(2) >> (bits - 2).min(20)) + 1000;
        let mut trials = 0;
        for k in (0..ANCHORS).map(|anchor| self.max_lag + anchor * ANCHOR_SPACING) {
            let mut earlier: Vec<(u64, usize)> =
                (1..=self.max_lag).map(|lag| (differences[k - lag], lag)).collect();
            earlier.sort_unstable();
            // Where each value of the top bits starts, which leaves a search a step or two.
            let shift = 64 - self.max_lag.ilog2();
            let mut starts = vec![0; self.max_lag + 2];
            earlier.iter().for_each(|entry| starts[(entry.0 >> shift) as usize + 1] += 1);
            (1..starts.len()).for_each(|top| starts[top] += starts[top - 1]);
            for (a, sign_a, sign_b) in
                (1..=self.max_lag).flat_map(|a| [(a, 1, 1), (a, 1, -1), (a, -1, 1), (a, -1, -1)])
            {
                // X_k + sign_a·X_(k-a) + sign_b·X_(k-b) ≈ 0, solved for X_(k-b).
                let wanted = |k: usize| {
                    differences[k]
                        .wrapping_add(differences[k - a].wrapping_mul(sign_a as u64))
                        .wrapping_mul(-sign_b as u64)
                };
                let fits = |k: usize, b: usize| {
                    differences[k - b].wrapping_sub(wanted(k)).wrapping_add(tolerance) <= 2 * tolerance
                };
                let least = wanted(k).saturating_sub(tolerance);
                let [start, end] = [0, 1].map(|next| starts[(least >> shift) as usize + next]);
                let from = start + earlier[start..end].partition_point(|entry| entry.0 < least);
                for &(_, b) in earlier[from..].iter().take_while(|entry| fits(k, entry.1)) {
                    allowance -= 1;
                    if b > a && (1..=CHECKS).all(|next| fits(k + next, b)) {
                        trials += 1;
                        let plain = Relation::new([(b, 1), (b - a, sign_a), (0, sign_b)], bits);
                        let of_differences = plain.as_ref().and_then(|plain| plain.of_differences(bits));
                        for candidate in [plain, of_differences].into_iter().flatten() {
                            best.offer(candidate.power(&values[k - b..], CHOOSING), candidate);
                        }
                    }
                    if allowance == 0 || trials == MOST_TRIALS || best.value > 0.9 * CHOOSING as f64 {
                        return best.place;
                    }
                }
            }
        }
        best.place
    }
}

impl Test for SparseWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_lag", self.max_lag, 2..=1 << 18)?;
        let values = (self.learning() + self.max_lag + 1 + self.samples) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(16), memory: 32 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, TestInput { field, origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        let is_each_word = field.is_each_word(origin.bits);
        stored(move |values| {
            let (earlier, later) = values.split_at(test.learning());
            let relation = test.learn(earlier, bits);
            let statistic = relation.confirm(later, test.samples);
            let terms = if is_each_word && statistic.may_fail() { relation.as_sum() } else { None };
            statistic.naming(terms.and_then(|terms| identify::lagged(later, bits, terms)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_the_known_lags_of_c_and_of_ranlux() {
        for (spec, relation) in [
            ("glibc-rand", "X(k) + X(k+28) - X(k+31) ≈ 0,"),
            ("ranlux24-base", "X(k) - X(k+14) + X(k+24) ≈ 0,"),
        ] {
            let row = assert_catches(&KIND, KIND.example, "power", generator(spec));
            assert!(
                row.finding.as_ref().unwrap().starts_with(relation) && row.value.unwrap() > 1023.0,
                "{row:?}"
            );
        }
    }

    #[test]
    fn ends_on_a_source_that_is_mostly_stuck() {
        let source = flawed(|_, _, fresh| if fresh % 10 == 0 { fresh } else { 0 });
        assert_catches(&KIND, "samples = 1024; max_lag = 131072; view = { top = 16 }", "power", source);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
