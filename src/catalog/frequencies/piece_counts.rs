//! Is every piece of a word, of 16 bits or more, as common as chance would make it, and no more evenly so?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::parts::whole::binomial;
use crate::catalog::{Accumulator, Bits, Input, Intake, Kind, Needs, Refusal, Statistic, Test, build};
use crate::kernels::bits::{flags, places};
use crate::kernels::{in_eights, vectorized};
use crate::state::keeps;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "piece_counts",
    summary: "counts that are too even, as from a generator that runs through a short period; or uneven ones",
    method: "Each value is cut into as many pieces of `bits` bits as it has, from the top. Those below 2^`cell_bits` are counted, and \
             get a chi-square test in both tails. A generator that gives each piece equally often over a period of P falls short, \
             after n pieces, by n/P·√(cells/2) standard deviations, so it shows long before it comes round.",
    meaning: "Values come more evenly than chance would leave them, or less so. Too even means a period that a simulation can \
              use a fair part of, and errors that it will then underestimate.",
    parameters: &[
        ("samples", "the values read, enough for 10 pieces in each cell"),
        ("bits", "the bits in a piece, 8 to 32"),
        ("cell_bits", "the pieces below 2^this are counted, 8 to 26 and at most `bits`"),
    ],
    example: "samples = 50_000\nbits = 12\ncell_bits = 10",
    build: build::<PieceCounts>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PieceCounts {
    samples: u64,
    bits: u32,
    cell_bits: u32,
}

impl Test for PieceCounts {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("bits", self.bits, 8..=32)?;
        within("cell_bits", self.cell_bits, 8..=self.bits.min(26))?;
        within("samples", self.samples, 10 << self.bits..=MAX_SAMPLES)?;
        Ok(Needs {
            groups: self.samples,
            group: 1,
            bits: Bits::AtLeast(self.bits),
            memory: 9 << self.cell_bits,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, Input { field, .. }: &Input) -> Box<dyn Accumulator> {
        let cells = 1 << self.cell_bits;
        Box::new(Cells {
            test: *self,
            pieces: field.value_bits() / self.bits,
            seen: 0,
            low: vec![0; cells],
            carried: vec![0; cells],
        })
    }
}

struct Cells {
    test: PieceCounts,
    /// In each value.
    pieces: u32,
    seen: u64,
    /// Each count's low byte, which keeps the table in cache, and the rest of it.
    low: Vec<u8>,
    carried: Vec<u64>,
}

vectorized! {
    fn count(values: &[u64], cells: &mut Cells) {
        let (PieceCounts { bits, cell_bits, .. }, low, carried) = (cells.test, &mut cells.low[..], &mut cells.carried[..]);
        let mut add = |piece: u64| {
            let count = &mut low[piece as usize];
            *count = count.wrapping_add(1);
            if *count == 0 {
                carried[piece as usize] += 256;
            }
        };
        for above in (0..cells.pieces).map(|piece| piece * bits) {
            let piece = |value: u64| value << above >> (64 - bits);
            if cell_bits == bits {
                in_eights(values, |value| add(piece(value)));
                continue;
            }
            let (chunks, rest) = values.as_chunks::<64>();
            for chunk in chunks {
                places(flags(|place| piece(chunk[place]) >> cell_bits == 0)).for_each(|place| add(piece(chunk[place])));
            }
            rest.iter().map(|&value| piece(value)).filter(|piece| piece >> cell_bits == 0).for_each(&mut add);
        }
    }
}

impl Accumulator for Cells {
    keeps!(seen, low, carried; test, pieces);

    fn update(&mut self, values: &[u64]) -> Intake {
        count(values, self);
        self.seen += values.len() as u64;
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.seen * u64::from(self.pieces) >= 10 << self.test.bits).then(|| {
            let counts =
                || self.low.iter().zip(&self.carried).map(|(&low, carried)| carried + u64::from(low));
            // A stuck source may have no piece in any cell.
            if counts().sum::<u64>() < 5 << self.test.cell_bits {
                let (pieces, chance) = (
                    self.seen * u64::from(self.pieces),
                    0.5f64.powi((self.test.bits - self.test.cell_bits) as i32),
                );
                let counted = counts().sum();
                return vec![Statistic::count(
                    counted,
                    pieces as f64 * chance,
                    binomial(pieces, chance, counted),
                )];
            }
            let fit = Pearson::uniform_over(counts());
            let how = if fit.value < fit.degrees_of_freedom as f64 {
                "too evenly, as from a short period"
            } else {
                "unevenly"
            };
            vec![Statistic::from(fit).finding(format!("Pieces of {} bits come {how}.", self.test.bits))]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        on_each_instruction_set(|| {
            for (bits, cell_bits) in [(8, 8), (12, 10)] {
                let mut counts = vec![0.0f64; 1 << cell_bits];
                let pieces = sound_words(50_001)
                    .into_iter()
                    .flat_map(|word| (0..64 / bits).map(move |piece| word << (piece * bits) >> (64 - bits)));
                pieces
                    .filter(|piece| piece >> cell_bits == 0)
                    .for_each(|piece| counts[piece as usize] += 1.0);
                let due = counts.iter().sum::<f64>() / counts.len() as f64;
                let row = &rows(
                    &KIND,
                    &format!("samples = 50_001; bits = {bits}; cell_bits = {cell_bits}"),
                    sound(),
                )[0];
                assert!(
                    (row.value.unwrap()
                        - counts.iter().map(|count| (count - due).powi(2) / due).sum::<f64>())
                    .abs()
                        < 1e-6
                );
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    /// A counter through a bijection of 24 bits, for a twelfth of its period.
    #[test]
    fn catches_a_short_period_long_before_it_comes_round() {
        for [a, b, c] in sound_words(9).as_chunks().0 {
            let mix = |x: u64, factor: &u64| {
                Some(x.wrapping_mul(factor | 1) & 0xff_ffff).map_or(0, |x| x ^ x >> 11)
            };
            let source = flawed(|k, _, _| [a, b, c].into_iter().fold(k, mix) >> 8).with_bits(16).unwrap();
            let row =
                assert_catches(&KIND, "samples = 1_400_000; bits = 16; cell_bits = 16", "chi-square", source);
            assert!(row.finding.unwrap().contains("too evenly"));
        }
    }
}
