//! The two health tests (4.4): their cut-offs, and how often they raise an alarm on independent samples.

use crate::report::{HealthDesign, HealthOutlook, HealthTest, HealthTests};
use crate::stats::Binomial;

/// The highest chance of a false alarm that the standard recommends, and that of its tables.
pub(super) const ALPHA: f64 = 1.0 / (1 << 20) as f64;

/// For a `min_entropy` above 0.
pub(super) fn cut_offs(min_entropy: f64, alpha: f64, is_binary: bool) -> HealthTests {
    let window = if is_binary { 1024 } else { 512 };
    let law = Binomial { trials: window, chance: (-min_entropy).exp2() };
    let is_rare = |&count: &u64| law.tails(count).ln_upper <= alpha.ln();
    // A quotient such as 21 / 0.7 must not be rounded up for its last bit.
    let repeats = (-alpha.log2() / min_entropy * (1.0 - 1e-14)).ceil() as u64;
    HealthTests {
        repetition_count: repeats.saturating_add(1),
        // The first sample of a window counts itself, so a cut-off of 1 would always be reached.
        adaptive_proportion: (2..=window).find(is_rare),
        window,
        design: None,
    }
}

/// What to expect of the `cut_offs` for this `min_entropy` and `alpha`, on samples of so many `bits` at this `rate`.
pub(super) fn design(
    cut_offs: &HealthTests,
    min_entropy: f64,
    alpha: f64,
    bits: u32,
    rate: Option<f64>,
) -> HealthDesign {
    let sound = Shares::crowded(min_entropy);
    let failing = Shares::one_favourite(min_entropy / 2.0, f64::from(bits).max(min_entropy.ceil()).exp2());
    let outlook = |test, false_alarms: f64, wait: f64| HealthOutlook {
        test,
        alarms: 0,
        false_alarms_per_sample: false_alarms,
        false_alarms_per_day: rate.map(|rate| 86_400.0 * rate * false_alarms),
        samples_to_notice: wait.is_finite().then_some(wait),
    };
    let run = cut_offs.repetition_count as f64;
    let mut tests =
        vec![outlook(HealthTest::RepetitionCount, sound.runs_per_sample(run), failing.wait_for_run(run))];
    tests.extend(cut_offs.adaptive_proportion.map(|count| {
        let per_sample =
            |shares: &Shares| shares.chance_of_count(count, cut_offs.window) / cut_offs.window as f64;
        outlook(HealthTest::AdaptiveProportion, per_sample(&sound), 1.0 / per_sample(&failing))
    }));
    HealthDesign { min_entropy, alpha, rate, tests }
}

/// A distribution of independent samples, as two groups: the chance of a value, and how many values have it.
struct Shares([(f64, f64); 2]);

impl Shares {
    /// As many values as can be have the highest chance that this `min_entropy` allows. That gives the most false alarms.
    fn crowded(min_entropy: f64) -> Self {
        let likeliest = (-min_entropy).exp2();
        let values = (1.0 / likeliest).floor();
        Self([(likeliest, values), (1.0 - values * likeliest, 1.0)])
    }

    /// Only one of the `values` has that chance, and the others share the rest. That is the slowest to be noticed.
    fn one_favourite(min_entropy: f64, values: f64) -> Self {
        let likeliest = (-min_entropy).exp2();
        Self([(likeliest, 1.0), ((1.0 - likeliest) / (values - 1.0), values - 1.0)])
    }

    /// The sum over the values of a `term` in their chance.
    fn sum(&self, term: impl Fn(f64) -> f64) -> f64 {
        let possible = self.0.iter().filter(|(chance, _)| 0.0 < *chance && *chance < 1.0);
        possible.map(|&(chance, values)| values * term(chance)).sum()
    }

    /// The chance that a run of at least this `length` starts at a given place.
    fn runs_per_sample(&self, length: f64) -> f64 {
        self.sum(|p| (1.0 - p) * p.powf(length))
    }

    /// The mean wait for the first such run (Feller, XIII.8).
    fn wait_for_run(&self, length: f64) -> f64 {
        1.0 / self.sum(|p| (1.0 - p) * p.powf(length) / (1.0 - p.powf(length)))
    }

    /// The chance that the first value of a `window` comes `count` times or more in it.
    fn chance_of_count(&self, count: u64, window: u64) -> f64 {
        self.sum(|p| p * Binomial { trials: window - 1, chance: p }.tails(count - 1).ln_upper.exp())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::monitor::HealthMonitor;
    use crate::kernels::testing::words;

    /// Table 2 of the standard, and its example of the repetition count.
    #[test]
    fn the_standard_s_cut_offs() {
        let binary = [(0.2, 941), (0.4, 840), (0.6, 748), (0.8, 664), (1.0, 589)].map(|entry| (true, entry));
        let others = [(0.5, 410), (1.0, 311), (2.0, 177), (4.0, 62), (8.0, 13)].map(|entry| (false, entry));
        for (is_binary, (min_entropy, cut_off)) in binary.into_iter().chain(others) {
            assert_eq!(cut_offs(min_entropy, ALPHA, is_binary).adaptive_proportion, Some(cut_off));
        }
        assert_eq!(cut_offs(2.0, ALPHA, false).repetition_count, 11);
        assert_eq!(cut_offs(0.7, ALPHA / 2.0, true).repetition_count, 31);
        assert_eq!(cut_offs(0.001, ALPHA, true).adaptive_proportion, None);
    }

    #[test]
    fn the_outlook_is_that_of_simulated_sources() {
        let cut_offs = cut_offs(2.0, 0.01, false);
        let design = design(&cut_offs, 2.0, 0.01, 4, None);
        let mut monitor = HealthMonitor::new(&cut_offs, 0);
        monitor.take(&Vec::from_iter(words(0, 1 << 22).into_iter().map(|word| word & 3)));
        for outlook in &design.tests {
            let expected = outlook.false_alarms_per_sample * f64::from(1 << 22);
            assert!(
                (monitor.count(outlook.test) as f64 - expected).abs() < 4.0 * expected.sqrt(),
                "{outlook:?}"
            );
        }
        let first_alarm = |seed| {
            let mut monitor = HealthMonitor::new(&cut_offs, 1);
            let halved =
                words(seed, 2000).into_iter().map(|word| if word >> 63 == 0 { 15 } else { word % 15 });
            monitor.take(&Vec::from_iter(halved));
            monitor.alarms()[0].sample as f64 + 1.0
        };
        let wait = (0..2000).map(first_alarm).sum::<f64>() / 2000.0;
        assert!((wait / design.tests[0].samples_to_notice.unwrap() - 1.0).abs() < 0.08, "{wait}");
    }
}
