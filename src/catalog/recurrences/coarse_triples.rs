//! Learns a sum of three values far apart, from only two bits of each.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::relation::{CONFIRMING, NEAR};
use crate::catalog::parts::stored::stored;
use crate::catalog::parts::whole::binomial;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "coarse_triples",
    summary: "a small congruential or multiply-with-carry generator, of which only two bits show",
    method: "Modulo m, about L²/m pairs of lags up to L have X_k + X_(k+i) = X_(k+j). In two bits of each value, \
             X_k + X_(k+i) - X_(k+j) then takes only two neighbouring values of the four. The top bits of the sum and \
             of X_(k+j) agree three times in four, so a hash table of a few successive top bits finds such a pair \
             within some dozens of tries. The statistic counts the later k at which that one sum takes those two \
             values, and is binomial with probability ½.",
    meaning: "These bits come from a linear generator with about 32 bits of state, and a period that a long run can \
              exhaust. In a combined generator, the other part adds nothing to them.",
    parameters: &[
        CONFIRMING,
        ("max_lag", "the longest lag, 16 to 2^22; it reaches moduli to about a sixteenth of its square"),
        ("tries", "the hash tables that are built, 1 to 1024"),
    ],
    example: "samples = 4096\nmax_lag = 256\ntries = 4",
    build: build::<CoarseTriples>,
};

/// Of 64 successive sums, at most so many may stray. Chance allows that one time in 10^13.
const STRAYS: u32 = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct CoarseTriples {
    samples: usize,
    max_lag: usize,
    tries: usize,
}

/// X(k) + X(k+i) - X(k+j) is `least` or one more, modulo 4.
#[derive(Clone, Copy)]
struct Triple {
    i: usize,
    j: usize,
    least: u64,
}

impl Test for CoarseTriples {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_lag", self.max_lag, 16..=1 << 22)?;
        within("tries", self.tries, 1..=1024)?;
        let values = (self.learning() + self.max_lag + self.samples) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::Top(2), memory: 32 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["hits"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        stored(move |values| {
            let (earlier, later) = values.split_at(test.learning());
            test.learn(earlier).unwrap_or(Triple { i: 1, j: 2, least: 0 }).confirm(later, test.samples)
        })
    }
}

impl CoarseTriples {
    fn learning(self) -> usize {
        self.max_lag + 64 * (self.tries + 1)
    }

    fn learn(self, values: &[u64]) -> Option<Triple> {
        // Run k holds the high bits of the 64 values from k on, and their low bits.
        let mut runs = vec![(0u64, 0u64); values.len() + 1];
        for (k, value) in values.iter().enumerate().rev() {
            runs[k] = (runs[k + 1].0 << 1 | value >> 63, runs[k + 1].1 << 1 | value >> 62 & 1);
        }
        let mut table = vec![0; 1 << self.max_lag.ilog2()];
        runs.windows(self.max_lag + 1)
            .step_by(64)
            .take(self.tries)
            .find_map(|runs| matching(runs, &mut table))
    }
}

/// A constant in the sum may turn agreement into its opposite, so high bits and their opposites share a slot.
#[inline(always)]
fn slot(high: u64, slots: usize) -> usize {
    (high >> 1 ^ (high & 1).wrapping_neg()) as usize & (slots - 1)
}

vectorized! {
    /// One try, with k at the first of the `runs`. What an earlier one left in the `table` is one more wrong guess.
    fn matching(runs: &[(u64, u64)], table: &mut [u32]) -> Option<Triple> {
        for (j, run) in runs.iter().enumerate() {
            table[slot(run.0, table.len())] = j as u32;
        }
        for (i, run) in runs.iter().enumerate() {
            let (high, low) = (runs[0].0 ^ run.0 ^ runs[0].1 & run.1, runs[0].1 ^ run.1);
            let j = table[slot(high, table.len())] as usize;
            let (high, low) = (high ^ runs[j].0 ^ !low & runs[j].1, low ^ runs[j].1);
            // The sums that are 2 or 3, and those that are 1 or 2.
            let upper = high.count_ones();
            let middle = (high ^ low).count_ones();
            if upper.abs_diff(32).max(middle.abs_diff(32)) >= 32 - STRAYS && i != 0 && j != 0 && j != i {
                let least =
                    [upper, 64 - middle, 64 - upper, middle].iter().position(|&strays| strays <= STRAYS)?;
                return Some(Triple { i, j, least: least as u64 });
            }
        }
        None
    }
}

impl Triple {
    /// The last of the three values is in no earlier sum, so each sum is a fair coin.
    fn confirm(self, values: &[u64], count: usize) -> Statistic {
        let Self { i, j, least } = self;
        let digit = |k: usize| values[k] >> 62;
        let hits =
            (0..count).filter(|&k| (8 + digit(k) + digit(k + i) - digit(k + j) - least) % 4 < 2).count();
        let finding = format!(
            "With X these two bits, X(k) + X(k+{i}) - X(k+{j}) is {least} or {} modulo 4 at {hits} of {count} places, \
             where half are expected.",
            (least + 1) % 4
        );
        let statistic =
            Statistic::count(hits as u64, count as f64 / 2.0, binomial(count as u64, 0.5, hits as u64));
        let severity = if i.max(j) < NEAR { Severity::Harmful } else { Severity::Predictable };
        Statistic { severity: Some(severity), ..statistic.finding(finding) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_lags_that_obey_the_multiplier() {
        let parameters = "samples = 1024; max_lag = 16384; tries = 64";
        let row = assert_catches(&KIND, parameters, "hits", generator("mcg:m=2^24-3,a=6423135,c=1"));
        let finding = row.finding.unwrap();
        let power = |lag: &str| {
            let lag: usize = lag.split(')').next().unwrap().parse().unwrap();
            (0..lag).fold(1u64, |power, _| power * 6_423_135 % ((1 << 24) - 3))
        };
        let powers: Vec<u64> = finding.split("X(k+").skip(1).map(power).collect();
        assert_eq!(1 + powers[0], powers[1], "{finding}");
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
