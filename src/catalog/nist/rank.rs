//! Are the rows of small binary matrices independent?

use serde::{Deserialize, Serialize};

use super::parts::{LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build};
use crate::catalog::Kind;
use crate::catalog::parts::matrices::ln_rank_masses;
use crate::kernels::rank::rank;

pub(super) const KIND: Kind = Kind {
    name: "nist_rank",
    summary: "linear dependence among stretches of 32 bits",
    method: "SP 800-22, section 2.5. Each 1,024 bits fill a matrix of 32 by 32, and the counts of rank 32, \
             rank 31 and less get a chi-square test. That law is rough for few matrices. Our p-value is that \
             of the counts of all sequences.",
    meaning: "Some bits are the exclusive-or of others nearby, as in a short shift register.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 20_480\nsequences = 5",
    build: build::<Rank>,
};

/// SP 800-22 takes matrices of 32 by 32 bits.
const SIDE: usize = 32;

#[derive(Debug, Serialize, Deserialize)]
struct Rank {}

impl SequenceTest for Rank {
    fn name(&self) -> &'static str {
        "Rank"
    }

    fn recommended(&self) -> usize {
        38 * SIDE * SIDE
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        at_least(SIDE * SIDE, length)?;
        let [full, one_short] = [SIDE, SIDE - 1].map(|rank| ln_rank_masses(SIDE, SIDE)[rank].exp());
        let masses = [full, one_short, 1.0 - full - one_short];
        Ok(Box::new(move |sequence| {
            let mut counts = [0; 3];
            for block in sequence.blocks(SIDE * SIDE) {
                let rows: [u64; SIDE] =
                    std::array::from_fn(|row| sequence.at(block.start + SIDE * row) >> SIDE);
                counts[(SIDE - rank(&rows, 1)).min(2)] += 1;
            }
            vec![SequenceOutcome::classes(&counts, &masses, &masses)]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_parity_bit() {
        const LOWEST: u64 = 1 << 32 | 1;
        assert_catches(
            &KIND,
            KIND.example,
            "chi-square",
            flawed(|_, _, fresh| fresh & !LOWEST | (fresh >> 9 ^ fresh >> 20) & LOWEST),
        );
    }
}
