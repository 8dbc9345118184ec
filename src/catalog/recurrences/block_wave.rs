//! Learns a wave vector that holds at one place in each block of values.

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::packing::{Packing, confirm_first};
use crate::catalog::parts::reduction::{MAX_KEPT, RelationLattice};
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};

pub(super) const KIND: Kind = Kind {
    name: "block_wave",
    summary: "a linear rule from one block of values to the next, as in matrix generators and RANLUX",
    method: "Lattice reduction looks for a short s that makes s·X_k nearly constant, as in `learned_wave`, but with its \
             equations a whole number of blocks apart. A common multiple serves many lengths of block at once. It \
             tries two blocks of values with small coefficients, also as values of 24 or 48 bits packed into the \
             words; then two clusters of four values a block apart; then fewer values with large coefficients. The \
             statistic is |ĝ(0, s)|² for that one relation on later blocks, and follows exp(-z).",
    meaning: "A linear relation holds at one place in each block of values. That is typical of a matrix generator such as \
              MIXMAX, and of a lagged one that discards values, such as RANLUX.",
    parameters: &[
        CONFIRMING,
        ("max_block", "the longest block for a relation with small coefficients, 2 to 64"),
        ("max_sparse_block", "the longest block for a relation in two clusters, 0 to 4096"),
        (
            "max_dimension",
            "the most values in a relation with large coefficients, in blocks of up to 32; 0 to 64",
        ),
    ],
    example: "samples = 256\nmax_block = 4\nmax_sparse_block = 0\nmax_dimension = 0",
    build: build::<BlockWave>,
};

const IN_NO_BLOCKS: &str =
    "Successive values obey a linear relation at every place, so each says something of the next.";

/// The furthest apart that equations are taken, which bounds the words that are read.
const MAX_STRIDE: usize = 1 << 15;
/// The longest block that is searched for large coefficients, or in values that are packed into words.
const DENSE_BLOCK: usize = 32;
/// The bits kept and the equations, where coefficients are small.
const SMALL: (u32, usize) = (24, 20);
/// The bits in all equations together, and the most equations, where coefficients are large.
const LARGE: (u32, usize) = (1536, 64);
/// In a longer block, so many neighbouring values are related to those a block later.
const CLUSTER: usize = 4;
/// A candidate relation is tried at so many places.
const CHOOSING: usize = 64;
/// The most that a relation reaches beyond a block.
const SPAN: usize = 128;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct BlockWave {
    samples: usize,
    max_block: usize,
    max_sparse_block: usize,
    max_dimension: usize,
}

impl Test for BlockWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_block", self.max_block, 2..=64)?;
        within("max_sparse_block", self.max_sparse_block, 0..=4096)?;
        within("max_dimension", self.max_dimension, 0..=64)?;
        let values = (self.learning() + (self.samples + 3) * self.longest() + SPAN) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(16), memory: 40 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        stored(move |words| {
            // A value of 48 bits is two of 24, in a block twice as long.
            confirm_first(
                (words, test.learning()),
                test.samples,
                Packing::none_or(bits, 24),
                |values, packing| test.searches(packing).find_map(|search| search.run(values, packing.bits)),
            )
        })
    }
}

impl BlockWave {
    fn longest(self) -> usize {
        self.max_block.max(self.max_sparse_block)
    }

    fn learning(self) -> usize {
        // No width takes more equations than the narrowest.
        let searches = self.searches(Packing::none(16)).chain(self.small(self.max_block.min(DENSE_BLOCK)));
        searches.map(|search| search.choosing_from()).max().unwrap_or(0)
            + (CHOOSING + 2) * self.longest()
            + SPAN
    }

    /// Wherever the blocks start, twice their length holds a whole one and the value after it.
    fn small(self, max_block: usize) -> impl Iterator<Item = StrideSearch> {
        StrideSearch::of_all_blocks(max_block, SMALL, 2 * max_block)
    }

    /// The cheapest first.
    fn searches(self, packing: Packing) -> Box<dyn Iterator<Item = StrideSearch>> {
        let kept = packing.bits.min(MAX_KEPT);
        let dense_block = self.max_block.min(DENSE_BLOCK);
        if !packing.is_none() {
            return Box::new(self.small(dense_block));
        }
        // A stream often starts with a block, whose first values may follow other rules.
        let in_clusters = (3 * CLUSTER..=self.max_sparse_block).map(move |block| StrideSearch {
            stride: block,
            max_block: block,
            lags: (CLUSTER..2 * CLUSTER).flat_map(|lag| [lag, lag + block]).collect(),
            kept,
            equations: 4 * CLUSTER,
        });
        let equations = LARGE.1.min((LARGE.0 / kept) as usize).min(2 * self.max_dimension);
        let large = StrideSearch::of_all_blocks(dense_block, (kept, equations), self.max_dimension);
        Box::new(self.small(self.max_block).chain(in_clusters).chain(large))
    }
}

/// One reduction, which serves each block that divides its stride.
struct StrideSearch {
    stride: usize,
    max_block: usize,
    lags: Vec<usize>,
    kept: u32,
    equations: usize,
}

impl StrideSearch {
    fn of_all_blocks(
        max_block: usize,
        (kept, equations): (u32, usize),
        values: usize,
    ) -> impl Iterator<Item = Self> {
        let mut strides: Vec<usize> = Vec::new();
        for block in (2..=max_block).rev() {
            if !strides.iter().any(|stride| stride % block == 0) {
                match strides.iter_mut().find(|stride| stride.lcm(&block) <= MAX_STRIDE) {
                    Some(stride) => *stride = stride.lcm(&block),
                    None => strides.push(block),
                }
            }
        }
        strides.into_iter().map(move |stride| Self {
            stride,
            max_block,
            lags: (0..values).collect(),
            kept,
            equations,
        })
    }

    /// The start of a block that no equation has touched.
    fn choosing_from(&self) -> usize {
        self.stride * (self.equations + 2) + SPAN.next_multiple_of(self.stride)
    }

    fn run(&self, values: &[u64], bits: u32) -> Option<Relation> {
        let mut reduction = RelationLattice::new(self.kept.min(bits), self.equations, self.lags.len());
        let blocks: Vec<usize> =
            (1..=self.max_block).filter(|block| self.stride.is_multiple_of(*block)).collect();
        let mut tried = Vec::new();
        self.lags.iter().find_map(|lag| {
            reduction.push(|k| values[k * self.stride + lag]);
            let terms = self.lags.iter().copied().zip(reduction.coefficients()).filter(|term| term.1 != 0);
            let before = std::mem::replace(&mut tried, terms.collect());
            if tried == before {
                return None;
            }
            let relation = Relation::new(tried.iter().copied(), bits)?;
            let power =
                |block| relation.clone().every(block).power(&values[self.choosing_from()..], CHOOSING);
            let powers: Vec<f64> = blocks.iter().copied().map(power).collect();
            // A relation that holds at most places in a block says nothing of its length.
            let most = powers.iter().copied().fold(0.4 * CHOOSING as f64, f64::max);
            let block = blocks[powers.iter().position(|&power| power > 0.7 * most)?];
            Some(match block {
                1 => relation.meaning(IN_NO_BLOCKS),
                _ => relation
                    .every(block)
                    .told(&format!("The values come in blocks of {block}, and at one k in each:")),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_the_blocks_of_ranlux_and_of_mixmax() {
        let parameters = "samples = 256; max_block = 24; max_sparse_block = 0; max_dimension = 0";
        for (spec, block) in [("ranlux-level1", 24), ("ranlux24", 23), ("mixmax", 16)] {
            let row = assert_catches(&KIND, parameters, "power", generator(spec));
            assert!(row.finding.as_ref().unwrap().contains(&format!("blocks of {block},")), "{row:?}");
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
