//! Counts of flips as statistics, and as the figures of a picture.

use std::f64::consts::LN_10;

use super::avalanche::{Flips, bit_pairs};
use crate::report::{FlipMatrix, Row, RowVerdict};
use crate::stats::{Binomial, Tails, chi_square};
use crate::text::format_count;
use crate::verdict::Severity;

const OF_BITS: &str = "Flipping one bit of the input does not flip each bit of the output with even odds. So the values of \
                       inputs that are alike, such as successive keys, seeds or counters, are alike too.";
const OF_BIT_PAIRS: &str = "When one bit of the input is flipped, two bits of the output flip together more or less often \
                            than chance has it. So the values of inputs that are alike are related.";

impl Flips {
    /// 2p - 1.
    fn excess(&self, count: u64) -> f64 {
        (2.0 * count as f64 - self.pairs as f64) / self.pairs as f64
    }

    fn cells(&self) -> usize {
        self.counts.iter().map(Vec::len).sum()
    }

    fn sum_of_squares(&self) -> f64 {
        self.counts.iter().flatten().map(|&count| self.excess(count).powi(2)).sum()
    }

    /// 1000 times the root mean square of 2p - 1.
    pub fn bias(&self) -> f64 {
        1000.0 * (self.sum_of_squares() / self.cells() as f64).sqrt()
    }

    /// What a random function has in as many pairs of inputs.
    fn random_bias(&self) -> f64 {
        1000.0 / (self.pairs as f64).sqrt()
    }

    fn figures(&self, excess: Vec<Vec<f64>>) -> FlipMatrix {
        // Six places are finer than the noise of the exact count.
        let rounded = |row: Vec<f64>| row.iter().map(|excess| (excess * 1e6).round() / 1e6).collect();
        let excess = excess.into_iter().map(rounded).collect();
        FlipMatrix { pairs: self.pairs, bias: self.bias(), random_bias: self.random_bias(), excess }
    }

    /// For counts whose cells are the bits of the output.
    pub fn judged_by_bit(&self) -> (FlipMatrix, [Row; 2]) {
        let excess = self.counts.iter().map(|row| row.iter().map(|&count| self.excess(count)).collect());
        let rows = self.rows("avalanche", OF_BITS, |bit| format!("output bit {bit}"));
        (self.figures(excess.collect()), rows)
    }

    /// For counts whose cells are pairs of bits. The figure of a pair is that of its worst input bit.
    pub fn judged_by_bit_pair(&self) -> (FlipMatrix, [Row; 2]) {
        let bits = self.counts.len();
        let pairs: Vec<[usize; 2]> = bit_pairs(bits).collect();
        let mut worst = vec![vec![0.0f64; bits]; bits];
        for (&count, &[low, high]) in self.counts.iter().flat_map(|row| row.iter().zip(&pairs)) {
            if self.excess(count).abs() > worst[low][high].abs() {
                worst[low][high] = self.excess(count);
                worst[high][low] = self.excess(count);
            }
        }
        let name = |cell: usize| format!("just one of output bits {} and {}", pairs[cell][0], pairs[cell][1]);
        (self.figures(worst), self.rows("bit_independence", OF_BIT_PAIRS, name))
    }

    /// All cells together, and the worst one. Counts that are too even are no flaw.
    fn rows(&self, test: &str, meaning: &str, name: impl Fn(usize) -> String) -> [Row; 2] {
        let row = |statistic, value, ln_p: f64, detail| Row {
            value: Some(value),
            p: Some(ln_p.exp()),
            log10_p: Some(ln_p / LN_10),
            detail: Some(detail),
            meaning: Some(meaning.into()),
            severity: Some(Severity::Harmful),
            ..Row::new(test, test, statistic, RowVerdict::Pass)
        };
        let Tails { ln_upper, .. } =
            chi_square(self.cells() as f64, self.sum_of_squares() * self.pairs as f64);
        let sample = match self.pairs == 1 << (self.counts.len() - 1) {
            true => "over all inputs".into(),
            false => format!("in {} pairs of inputs", format_count(self.pairs.into())),
        };
        let detail = format!("a random function has {:.4} {sample}", self.random_bias());
        let together = row("bias", self.bias(), ln_upper, detail);

        let cells =
            self.counts.iter().enumerate().flat_map(|(bit, row)| (0..).zip(row).map(move |cell| (bit, cell)));
        let distance = |count: u64| count.max(self.pairs - count);
        let (bit, (cell, &count)) =
            cells.max_by_key(|(_, (_, count))| distance(**count)).unwrap_or((0, (0, &0)));
        let tails = Binomial::fair(self.pairs).tails(distance(count)).of_largest(2 * self.cells() as u64);
        let deviations = self.excess(count).abs() * (self.pairs as f64).sqrt();
        let place = format!("input bit {bit} flips {}", name(cell));
        let percent = 100.0 * count as f64 / self.pairs as f64;
        let finding = Some(format!("Flipping {place} in {percent:.4}% of the cases, and not in 50%."));
        [together, Row { finding, ..row("worst cell", deviations, tails.ln_upper, place) }]
    }
}
