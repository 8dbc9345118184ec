//! Is every piece of a word, of 16 bits or more, as common as chance would make it, and no more evenly so?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::parts::whole::binomial;
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::{lane_flags, places, top_mask};
use crate::kernels::walsh::most_biased;
use crate::kernels::{Lane, vectorized};
use crate::state::keeps;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "piece_counts",
    summary: "counts that are too even, as from a generator that runs through a short period; or uneven ones",
    method: "Each value is cut into as many pieces of `bits` bits as it has, from the top. Those below 2^`cell_bits` are counted, and \
             get a chi-square test in both tails. A generator that gives each piece equally often over a period of P falls short, \
             after n pieces, by n/P·√(cells/2) standard deviations, so it shows long before it comes round. `worst xor` is the \
             largest bias of any xor of a piece's bits, as in `parity_bias`.",
    meaning: "Values come more evenly than chance would leave them, or less so. Too even means a period that a long run can \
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
            memory: 17 << self.cell_bits,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "worst xor"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let cells = 1 << self.cell_bits;
        Box::new(PieceCounters {
            test: *self,
            pieces: field.value_bits() / self.bits,
            seen: 0,
            low: vec![0; cells],
            carried: vec![0; cells],
        })
    }
}

struct PieceCounters {
    test: PieceCounts,
    /// In each value.
    pieces: u32,
    seen: u64,
    /// Each count's low byte, which keeps the table in cache, and the rest of it.
    low: Vec<u8>,
    carried: Vec<u64>,
}

impl PieceCounters {
    /// Counts the pieces of so many `bits`, where each has a cell. Four values are read at once, so that the processor can
    /// overlap their cache misses.
    #[inline(always)]
    fn count_all<L: Lane>(&mut self, values: &[L], bits: u32, pieces: u32) {
        let low = &mut self.low[..1 << bits];
        let carried = &mut self.carried[..1 << bits];
        let mut count = |value: L| {
            (0..pieces).for_each(|piece| add(low, carried, value.on_top() << (piece * bits) >> (64 - bits)))
        };
        let (fours, rest) = values.as_chunks::<4>();
        for &[a, b, c, d] in fours {
            count(a);
            count(b);
            count(c);
            count(d);
        }
        rest.iter().copied().for_each(count);
    }
}

#[inline(always)]
fn add(low: &mut [u8], carried: &mut [u64], piece: u64) {
    let count = &mut low[piece as usize];
    *count = count.wrapping_add(1);
    if *count == 0 {
        std::hint::cold_path();
        carried[piece as usize] += 256;
    }
}

vectorized! {
    fn count<L: Lane>(values: &[L], cells: &mut PieceCounters) {
        let PieceCounts { bits, cell_bits, .. } = cells.test;
        match (bits, cell_bits, cells.pieces) {
            (16, 16, 1) => return cells.count_all(values, 16, 1),
            (16, 16, pieces) if 16 * pieces == L::WIDTH => return cells.count_all(values, 16, L::WIDTH / 16),
            (.., pieces) if cell_bits == bits => return cells.count_all(values, bits, pieces),
            _ => {}
        }
        for above in (0..cells.pieces).map(|piece| piece * bits) {
            let piece = |value: L| value.on_top() << above >> (64 - bits);
            let beyond_cells = L::top(top_mask(bits - cell_bits) >> above);
            let (chunks, rest) = values.as_chunks::<64>();
            let mut add = |piece: u64| add(&mut cells.low, &mut cells.carried, piece);
            for chunk in chunks {
                places(lane_flags::<L>(|place| chunk[place] & beyond_cells == L::low(0)))
                    .for_each(|place| add(piece(chunk[place])));
            }
            rest.iter().map(|&value| piece(value)).filter(|piece| piece >> cell_bits == 0).for_each(add);
        }
    }
}

impl PieceCounters {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        count(values, self);
        self.seen += values.len() as u64;
        Intake::All
    }
}

impl Accumulator for PieceCounters {
    keeps!(seen, low, carried; test, pieces);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.seen * u64::from(self.pieces) >= 10 << self.test.bits).then(|| {
            let counts =
                || self.low.iter().zip(&self.carried).map(|(&low, carried)| carried + u64::from(low));
            let PieceCounts { bits, cell_bits, .. } = self.test;
            let counted = counts().sum::<u64>();
            // A stuck source may have no piece in any cell.
            if counted < 5 << cell_bits {
                let pieces = self.seen * u64::from(self.pieces);
                let chance = 0.5f64.powi((bits - cell_bits) as i32);
                let count =
                    Statistic::count(counted, pieces as f64 * chance, binomial(pieces, chance, counted));
                return vec![count, Statistic::absent()];
            }
            let fit = Pearson::uniform_over(counts());
            let how = if fit.value < fit.degrees_of_freedom as f64 {
                "too evenly, as from a short period"
            } else {
                "unevenly"
            };
            let (set, excess) =
                most_biased(&mut Vec::from_iter(counts().map(|count| count as i64)), |set| set != 0);
            let ones = counted.saturating_add_signed(-excess) / 2;
            let percent = 100.0 * ones as f64 / counted as f64;
            vec![
                Statistic::from(fit).finding(format!("Pieces of {bits} bits come {how}.")),
                Statistic::most_biased(counted, ones, (1 << cell_bits) - 1)
                    .detail(format!("mask {set:#x}"))
                    .finding(format!(
                        "In pieces of {bits} bits, the xor of the bits {set:#x} is 1 in {percent:.4}%."
                    )),
            ]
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

    #[test]
    fn names_an_xor_that_is_too_faintly_biased_for_the_chi_square() {
        let source = flawed(|_, _, fresh| if fresh & 0xff < 5 { fresh & !(1 << 48) | fresh >> 9 & 1 << 48 } else { fresh } >> 48);
        let rows = rows(&KIND, "samples = 700_000; bits = 16; cell_bits = 16", source.with_bits(16).unwrap());
        assert_eq!((rows[0].verdict, rows[1].verdict), (crate::RowVerdict::Pass, crate::RowVerdict::Fail));
        assert_eq!(rows[1].detail.as_deref(), Some("mask 0x201"));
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
