//! The count of `nist_dft` on one string. TestU01's variance for it is about twice the true one.

use serde::{Deserialize, Serialize};

use crate::catalog::nist::low_peaks;
use crate::catalog::parts::limits::Leeway;
use crate::catalog::{Accumulator, Bits, Intake, Needs, Refusal, Statistic, Summand, Test, TestInput};
use crate::stats::normal;

#[derive(Debug, Serialize, Deserialize)]
pub(in crate::catalog) struct LowPeaks {
    pub length: u64,
}

impl Test for LowPeaks {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        // In a shorter string the count is too coarse to be normal.
        leeway.within("length", self.length, 1 << 16..=1 << 20, 1 << 8)?;
        leeway.grant(Needs { groups: self.length / 32, group: 1, bits: Bits::Top(32), memory: 8 << 20 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["low peaks"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(StoredWords(Vec::new()))
    }
}

struct StoredWords(Vec<u64>);

impl Accumulator for StoredWords {
    fn update(&mut self, words: &[u64]) -> Intake {
        self.0.extend(words);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let half = 16.0 * self.0.len() as f64;
        let (low, deviation) = low_peaks(&self.0, 32);
        let excess = low - 0.95 * half;
        let theirs = 0.95 * (half + 1.0);
        vec![
            Summand::Normal
                .at(excess / deviation)
                .in_testu01(normal((low - theirs) / (0.05 * theirs).sqrt())),
        ]
    }
}
