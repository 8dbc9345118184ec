//! Are the bits linearly independent over GF(2)?

use serde::{Deserialize, Serialize};

use super::parts::limits::{BITS_PER_WORD, bit_string, within};
use super::parts::tally::{MIN_EXPECTED, classes, default_min_expected, tally};
use super::{Accumulator, Input, Bits, Intake, Kind, Needs, Refusal, Test, build};
use crate::kernels::bits::BitString;
use crate::kernels::rank::rank;
use crate::stats::Classes;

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
    /// P(rank r) = 2^-((m-r)(n-r)) · Π_(i<r) (1 - 2^(i-m))(1 - 2^(i-n)) / (1 - 2^(i-r)), for m × n.
    fn classes(&self) -> Result<Classes, Refusal> {
        let (m, n) = (self.rows as i32, self.columns as i32);
        let short_of_one = |exponent: i32| 1.0 - 0.5f64.powi(exponent);
        let (mut product, mut masses) = (1.0, Vec::new());
        for r in 0..=m.min(n) {
            masses.push(0.5f64.powi((m - r) * (n - r)) * product);
            product *= short_of_one(m - r) * short_of_one(n - r) / short_of_one(r + 1);
        }
        classes(Classes::merge_neighbours, &masses, self.samples, self.min_expected)
    }
}

impl Test for MatrixRank {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("rows", self.rows, 1..=16_384)?;
        let row = bit_string("columns", self.columns, 1..=16_384, self.bits_per_word)?;
        self.classes()?;
        let memory = 16 * (self.rows * row.limbs()) as u64;
        Ok(Needs { groups: self.samples * self.rows as u64, group: row.words(), bits: Bits::Top(self.bits_per_word), memory })
    }

    fn start(&self, _: &Input) -> Box<dyn Accumulator> {
        let row = BitString { length: self.columns, bits_per_word: self.bits_per_word };
        let (mut matrix, mut filled) = (vec![0; self.rows * row.limbs()], 0);
        tally(self.classes(), move |values, counts| {
            for words in values.chunks_exact(row.words()) {
                row.pack(words, &mut matrix[filled..]);
                filled += row.limbs();
                if filled == matrix.len() {
                    counts[rank(&matrix, row.limbs())] += 1;
                    filled = 0;
                }
            }
            Intake::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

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
