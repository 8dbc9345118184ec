//! Are the bits linearly independent over GF(2)?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, bit_string, within};
use crate::catalog::parts::matrices::{Matrices, ln_rank_masses};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, kept_tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::bits::BitString;
use crate::stats::Classes;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "matrix_rank",
    summary: "bits that are the xor of other bits, as in shift-register generators",
    method: "A binary matrix is filled row by row, each row starting at a fresh word, and its rank over GF(2) is \
             found. The ranks get a chi-square test against their exact law (Marsaglia and Tsay, 1985).",
    meaning: "Some bits are the exclusive-or of earlier ones. That matters where random bits fill binary matrices, \
              codes or hashes, and it makes the stream predictable.",
    parameters: &[
        ("samples", "the matrices filled"),
        ("rows", "1 to 16384"),
        ("columns", "1 to 16384, and close to `rows`, or the rank is always full"),
        BITS_PER_WORD,
        MIN_EXPECTED,
    ],
    example: "samples = 1_000\nrows = 40\ncolumns = 40\nbits_per_word = 20",
    build: build::<MatrixRank>,
};

#[derive(Debug, Serialize, Deserialize)]
struct MatrixRank {
    samples: u64,
    rows: usize,
    columns: usize,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl MatrixRank {
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        let masses = ln_rank_masses(self.rows, self.columns).into_iter().map(f64::exp).collect();
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }
}

impl Test for MatrixRank {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("rows", self.rows, 1..=16_384)?;
        let row = bit_string("columns", self.columns, 1..=16_384, self.bits_per_word)?;
        self.law()?;
        let memory = Matrices::memory(self.rows, row);
        Ok(Needs {
            groups: self.samples * self.rows as u64,
            group: row.words(),
            bits: Bits::Top(self.bits_per_word),
            memory,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let row = BitString { length: self.columns, bits_per_word: self.bits_per_word };
        kept_tally(self.law(), Matrices::new(self.rows, row), |matrices, values, counts| {
            matrices.extend(values, |rank| counts[rank] += 1);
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
        let parameters = "samples = 1000; rows = 130; columns = 131; bits_per_word = 30; view = { skip = 2 }";
        assert_testu01(&KIND, parameters, &[(1.829017, 0.4007136)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_shift_register() {
        assert_catches(&KIND, KIND.example, "chi-square", generator("xorshift32"));
    }
}
