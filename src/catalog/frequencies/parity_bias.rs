//! Is the xor of any few neighbouring bits biased?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{ALL_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::places;
use crate::kernels::walsh::most_biased;
use crate::kernels::{Counters, Lane, Pages, Sliding, vectorized};
use crate::source::Field;
use crate::state::keeps;

pub(super) const KIND: Kind = Kind {
    name: "parity_bias",
    summary: "a few bits whose xor is biased, as in a generator that mixes small words too little",
    method: "Each value is cut into pieces, and the low bits of each piece are kept. After each value, the last `window` of \
             those bits make a number, and the numbers are counted. A Walsh-Hadamard transform of the counts gives the bias of \
             every xor of these bits, which is binomial. The statistic is the largest, in standard deviations, corrected for \
             the number of xors. It needs far fewer samples than a chi-square test of the same counts, where the flaw lies in a \
             few of them.",
    meaning: "Some bits of neighbouring words are related. A generator of 8 or 16 bits, packed into wider words, often fails in \
              this way. Draws by a remainder, or from single bytes, will show patterns.",
    parameters: &[
        (
            "samples",
            "the values read: 2^16 to 2^30, and at least 2^`window`. With \"all\" it ends after 2^30",
        ),
        ("piece_bits", "the bits in a piece, 8 to 64; a narrower value is one piece"),
        ("kept_bits", "the low bits of a piece that are kept, 1 to `piece_bits`"),
        ("window", "the bits that an xor is chosen from, 8 to 28"),
    ],
    example: "samples = 70_000\npiece_bits = 32\nkept_bits = 2\nwindow = 12",
    build: build::<ParityBias>,
};

/// The sum of so many counts fits in 32 bits.
const MOST_SAMPLES: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct ParityBias {
    samples: u64,
    piece_bits: u32,
    kept_bits: u32,
    window: u32,
}

impl ParityBias {
    fn fewest_samples(self) -> u64 {
        1 << self.window.max(16)
    }
}

impl Test for ParityBias {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("piece_bits", self.piece_bits, 8..=64)?;
        within("kept_bits", self.kept_bits, 1..=self.piece_bits)?;
        within("window", self.window, 8..=28)?;
        let table = 4 << self.window;
        // Stored batteries are laid out in passes by these figures, which are more than it takes.
        let (groups, memory) =
            if self.samples == ALL_SAMPLES { (MOST_SAMPLES, 2 * table) } else { (self.samples, table) };
        within("samples", groups, self.fewest_samples()..=MOST_SAMPLES)?;
        Ok(Needs { groups, group: 1, bits: Bits::AtLeast(8), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst xor"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, &TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let pieces = (field.value_bits() / self.piece_bits).max(1);
        let kept = self.kept_bits.min(field.value_bits());
        let counts = Counters::new(1 << self.window);
        Box::new(ParityCounts {
            test: *self,
            field,
            pieces,
            kept,
            latest: 0,
            seen: 0,
            numbers: Vec::new(),
            sliding: Sliding::default(),
            counts,
        })
    }
}

struct ParityCounts {
    test: ParityBias,
    field: Field,
    /// In each value, and the bits kept of each.
    pieces: u32,
    kept: u32,
    /// The last bits that were kept, the latest value's lowest. Zeros before the first leave the law as it is.
    latest: u32,
    seen: u64,
    numbers: Vec<u32>,
    sliding: Sliding<u32>,
    counts: Counters<u32>,
}

vectorized! {
    fn count<L: Lane>(values: &[L], state: &mut ParityCounts) {
        let ParityCounts { test, field, pieces, kept, ref mut numbers, .. } = *state;
        numbers.clear();
        numbers.resize(values.len(), 0);
        let step = (pieces * kept).min(test.window);
        let mask = u32::MAX >> (32 - kept.min(step));
        // The window has no room for further pieces.
        for piece in 0..step.div_ceil(kept) {
            let below = L::WIDTH - field.value_bits() + piece * test.piece_bits;
            let place = piece * kept;
            for (number, value) in numbers.iter_mut().zip(values) {
                *number |= (value.shifted_down(below).wide() as u32 & mask).wrapping_shl(place);
            }
        }
        let mask = (1 << test.window) - 1;
        state.counts.count(state.sliding.numbers(&mut state.latest, numbers.iter().copied(), step, mask));
    }
}

impl ParityCounts {
    /// "X(k)[0] ^ X(k+1)[16]", for a `set` of a window's bits.
    fn name(&self, set: usize) -> String {
        let each = self.pieces * self.kept;
        let bits = self.field.value_bits();
        let mut terms: Vec<u32> = places(set as u64).map(|place| place as u32).collect();
        terms.reverse();
        let term = |&place: &u32| {
            let from_top = bits - 1 - (place % each / self.kept * self.test.piece_bits + place % self.kept);
            match terms[0] / each - place / each {
                0 => format!("X(k)[{}]", self.field.source_bit(from_top)),
                lag => format!("X(k+{lag})[{}]", self.field.source_bit(from_top)),
            }
        };
        Vec::from_iter(terms.iter().map(term)).join(" ^ ")
    }

    /// The worst set of bits with one of the `newest`, and its excess. The sets without the oldest bit and those with it are
    /// transformed in turn, so that the table and its copy together take less than 4 bytes for each cell.
    fn most_biased(&mut self, newest: u32) -> (usize, i64) {
        let half = 1 << (self.test.window - 1);
        let all = self.counts.counts();
        let mut sums = Pages::zeroed(half);
        let mut worst = ((1 << newest) - 1, 0i64);
        for (oldest, sign) in [(0, 1), (half, -1)] {
            let counts = all.of(0..half).zip(all.of(half..2 * half));
            for (sum, (without, with)) in sums.iter_mut().zip(counts) {
                *sum = (without as i32).wrapping_add((with as i32).wrapping_mul(sign));
            }
            let (set, excess) = most_biased(&mut sums, |set| (oldest | set) & ((1 << newest) - 1) != 0);
            if excess.abs() > worst.1.abs() {
                worst = (oldest | set, excess);
            }
        }
        worst
    }

    fn judge(&mut self) -> Vec<Statistic> {
        // An xor without a bit of the latest value is another one, a step earlier.
        let samples = self.seen;
        let newest = (self.pieces * self.kept).min(self.test.window);
        let (set, excess) = self.most_biased(newest);
        let ones = samples.saturating_add_signed(-excess) / 2;
        let tries = (1 << self.test.window) - (1 << (self.test.window - newest));
        let percent = 100.0 * ones as f64 / samples as f64;
        vec![
            Statistic::most_biased(samples, ones, tries)
                .detail(format!("{} bits", set.count_ones()))
                .finding(format!(
                    "{} is 1 in {percent:.3}% of the places k, where [0] is the lowest bit.",
                    self.name(set)
                )),
        ]
    }
}

impl ParityCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        count(values, self);
        self.seen += values.len() as u64;
        Intake::All
    }
}

impl Accumulator for ParityCounts {
    keeps!(latest, seen, counts; test, field, pieces, kept, numbers, sliding);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.seen >= self.test.fewest_samples()).then(|| self.judge())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_trying_every_xor() {
        let kept: Vec<u64> = sound_words(1 << 16).iter().map(|word| word >> 30 & 12 | word & 3).collect();
        let windows =
            (0..kept.len()).map(|k| kept[k] | k.checked_sub(1).map_or(0, |before| kept[before] << 4));
        let excess = |set: u64| {
            windows.clone().map(|window| 1 - 2 * ((window & set).count_ones() as i32 % 2)).sum::<i32>()
        };
        let worst = (0..256).filter(|set| set % 16 > 0).map(|set| excess(set).abs()).max().unwrap();
        on_each_instruction_set(|| {
            let row =
                &rows(&KIND, "samples = '2^16'; piece_bits = 32; kept_bits = 2; window = 8", sound())[0];
            assert_eq!(row.value, Some(f64::from(worst) / 256.0));
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn names_bits_whose_xor_is_faintly_biased() {
        let source = flawed(|_, previous, fresh| match fresh >> 8 & 15 {
            0 => fresh & !1 | (previous >> 33 ^ previous ^ fresh >> 32) & 1,
            _ => fresh,
        });
        let row = assert_catches(&KIND, KIND.example, "worst xor", source);
        assert!(row.finding.unwrap().starts_with("X(k)[33] ^ X(k)[0] ^ X(k+1)[32] ^ X(k+1)[0] is 1 in 4"));
    }
}
