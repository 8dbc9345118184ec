//! From what was seen to a bound on the chance of the likeliest outcome, at the standard's confidence of 99%.

/// The normal law's 99.5% point.
pub(crate) const Z: f64 = 2.575_829_303_548_901;

/// The upper end of the interval about a `share` of so many `trials`.
pub(crate) fn upper(share: f64, trials: usize) -> f64 {
    (share + Z * (share * (1.0 - share) / (trials as f64 - 1.0)).sqrt()).min(1.0)
}

/// The least point from `low` to 1 at which `is_below` no longer holds.
pub(crate) fn solve(mut low: f64, mut is_below: impl FnMut(f64) -> bool) -> f64 {
    let mut high = 1.0;
    while high - low > 1e-13 * high {
        let middle = low.midpoint(high);
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

/// How a predictor has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PredictionRecord {
    pub correct: usize,
    pub run: usize,
    pub longest_run: usize,
}

impl PredictionRecord {
    #[inline(always)]
    pub fn note(&mut self, is_correct: bool) {
        self.correct += usize::from(is_correct);
        self.run = (self.run + 1) * usize::from(is_correct);
        self.longest_run = self.longest_run.max(self.run);
    }

    /// The same for 64 guesses, the first in the lowest bit.
    #[inline(always)]
    pub fn note_all(&mut self, hits: u64) {
        self.correct += hits.count_ones() as usize;
        self.run += hits.trailing_ones() as usize;
        self.longest_run = self.longest_run.max(self.run);
        if hits != u64::MAX {
            let within = std::iter::successors(Some(hits), |hits| Some(hits & hits << 1));
            self.longest_run = self.longest_run.max(within.take_while(|&hits| hits != 0).count());
            self.run = hits.leading_ones() as usize;
        }
    }

    /// The bound from its share of so many `guesses`, and the larger of that and the one from its longest run.
    pub fn chances(self, guesses: usize, symbols: usize) -> (f64, f64) {
        let global = match self.correct {
            0 => 1.0 - 0.01f64.powf(1.0 / guesses as f64),
            correct => upper(correct as f64 / guesses as f64, guesses),
        };
        let global = global.max(1.0 / symbols as f64);
        let is_low = |p: f64| ln_no_run(p, self.longest_run + 1, guesses) > 0.99f64.ln();
        (global, if global < 1.0 && is_low(global) { solve(global, is_low) } else { global })
    }
}

/// Feller's chance of no run of r successes in n trials: (1 - px)/((r + 1 - rx)q)/x^(n+1), where x = 1 + q·p^r·x^(r+1).
/// It is worked in x - 1, which is tiny.
fn ln_no_run(p: f64, r: usize, n: usize) -> f64 {
    let q = 1.0 - p;
    let r = r as f64;
    let excess = (0..66).fold(0.0, |excess: f64, _| q * (r * p.ln() + (r + 1.0) * excess.ln_1p()).exp());
    (-p * excess / q).ln_1p() - (-r * excess).ln_1p() - (n as f64 + 1.0) * excess.ln_1p()
}
