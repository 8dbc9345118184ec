//! Does any of a few large binary matrices have too low a rank?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, bit_string, within};
use crate::catalog::parts::matrices::{Matrices, ln_rank_masses};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::bits::BitString;
use crate::stats::Tails;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "rank_deficit",
    summary: "any xor of bits that is linear, in a state of thousands of bits",
    method: "Square binary matrices are filled as for `matrix_rank`. The statistic is the most by which a rank falls \
             short of full, under its exact law, so a single matrix is enough.",
    meaning: super::matrix_rank::KIND.meaning,
    parameters: &[
        ("samples", "the matrices filled, 1 to 2^20"),
        ("size", "the rows and the columns, 8 to 32768"),
        BITS_PER_WORD,
    ],
    example: "samples = 3\nsize = 200\nbits_per_word = 32",
    build: build::<RankDeficit>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RankDeficit {
    samples: u64,
    size: usize,
    bits_per_word: u32,
}

impl Test for RankDeficit {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1..=1 << 20)?;
        let row = bit_string("size", self.size, 8..=32_768, self.bits_per_word)?;
        let groups = self.samples * self.size as u64;
        let memory = Matrices::memory(self.size, row);
        Ok(Needs { groups, group: row.words(), bits: Bits::Top(self.bits_per_word), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["deficit"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let matrices =
            Matrices::new(self.size, BitString { length: self.size, bits_per_word: self.bits_per_word });
        Box::new(LeastRank { test: *self, matrices, least: self.size })
    }
}

struct LeastRank {
    test: RankDeficit,
    matrices: Matrices,
    least: usize,
}

impl Accumulator for LeastRank {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.matrices.extend(values, |rank| self.least = self.least.min(rank));
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let size = self.test.size;
        let least = self.least;
        let ln_masses = ln_rank_masses(size, size);
        let sum = ln_masses[..=least].iter().map(|ln_mass| (ln_mass - ln_masses[least]).exp()).sum();
        let tails = Tails::from_outer_sum(ln_masses[least], sum, true).of_largest(self.test.samples);
        vec![Statistic::two_sided((size - least) as f64, tails).detail(format!("rank {least} of {size}"))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// SP 800-22 gives 0.2888, 0.5776 and 0.1336 for full rank, one less, and the rest.
    #[test]
    fn the_law_agrees_with_nist() {
        let ln_masses = ln_rank_masses(32, 32);
        assert!((ln_masses[32].exp() - 0.2888).abs() < 1e-4 && (ln_masses[31].exp() - 0.5776).abs() < 1e-4);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn finds_the_size_of_a_linear_state() {
        assert_eq!(
            assert_catches(&KIND, KIND.example, "deficit", generator("xorshift128")).detail.unwrap(),
            "rank 128 of 200"
        );
    }
}
