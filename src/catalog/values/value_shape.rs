//! Do uniform values have the mean, the variance and the distribution function that they should?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::whole::{AT_MOST, Alphabet, FirstWords, WORDS, first};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::Scores;
use crate::words::{Span, Values};

pub(super) const KIND: Kind = Kind {
    name: "value_shape",
    summary: "fractions or values of a range whose mean, variance or distribution function is off",
    method: "The values are counted in up to 256 equal parts. `mean` and `variance` are the sums of the parts' numbers and of their \
             squared distances from the middle, in standard deviations, with tails by the saddle point. `largest gap` is Kolmogorov \
             and Smirnov's distance D at the ends of the parts, times √n. Its tail is at most 2·exp(-2nD²), for any n and with ties \
             (Dvoretzky, Kiefer and Wolfowitz; Massart).",
    meaning: "The values lean to one end of their range, to its middle or away from it. Every average that is taken over them is off.",
    parameters: &[AT_MOST, WORDS],
    example: "samples = 100_000\nwords = 16_384",
    build: build::<ValueShape>,
};

/// A wider range is counted in so many equal parts.
const MAX_PARTS: u128 = 256;
/// Fewer values are not judged.
const LEAST_VALUES: u64 = 32;

#[derive(Debug, Serialize, Deserialize)]
struct ValueShape(FirstWords);

impl Test for ValueShape {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["mean", "variance", "largest gap"]
    }

    /// `law_fit` does this for a law. Of two or three values the counts say all.
    fn subject(&self, source: &Origin) -> Option<Subject> {
        match source.domain.kind {
            Values::Words | Values::Uuids | Values::Range(_) | Values::Fractions(..) => {
                Alphabet::subject(source, |count| count > 3)
            }
            _ => None,
        }
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let is_plain = matches!(input.origin.domain.kind, Values::Words | Values::Uuids);
        let counts = vec![0; alphabet.span.count.min(MAX_PARTS) as usize];
        let parts = ShapeCounts { span: alphabet.span, counts, sum: 0.0 };
        first(if is_plain { self.0.words as usize } else { usize::MAX }, parts)
    }
}

struct ShapeCounts {
    span: Span,
    counts: Vec<u64>,
    /// Of the values themselves.
    sum: f64,
}

impl ShapeCounts {
    /// The sum of a whole `score` of each value's part, in standard deviations, and with its tails.
    fn moment(&self, masses: &[f64], score: impl Fn(usize) -> usize) -> Statistic {
        let total: u64 = self.counts.iter().sum();
        let sum: f64 = (0..).zip(&self.counts).map(|(part, &count)| score(part) as f64 * count as f64).sum();
        let law = Scores::on_whole_numbers((0..).zip(masses).map(|(part, &mass)| (score(part) as f64, mass)));
        let (mean, variance) = law.moments();
        Statistic::two_sided(
            (sum - mean * total as f64) / (variance * total as f64).sqrt(),
            law.tails(total, sum),
        )
    }

    fn mean(&self, masses: &[f64], total: f64) -> Statistic {
        let count = self.span.count as f64;
        let [mean, due] = [self.sum / total, (count - 1.0) / 2.0].map(|mean| match self.span.least {
            Some(least) => least as f64 + mean,
            None => (mean + 0.5) / count,
        });
        let places = (1.0 - (mean - due).abs().log10().floor()).clamp(0.0, 9.0) as usize;
        self.moment(masses, |part| part)
            .finding(format!("The mean is {mean:.places$}, where {due:.places$} is expected."))
    }

    fn variance(&self, masses: &[f64]) -> Statistic {
        // The squared distance from the middle, brought onto whole numbers that have no common factor.
        let last = masses.len() - 1;
        let statistic = self.moment(masses, |part| {
            (2 * part).abs_diff(last).pow(2) / if last.is_multiple_of(2) { 4 } else { 8 }
        });
        let side = if statistic.value < 0.0 { "close to" } else { "far from" };
        statistic.finding(format!("The values lie too {side} the middle of their range, on the whole."))
    }

    fn largest_gap(&self, masses: &[f64], total: f64) -> Statistic {
        let mut share = 0.0;
        let mut due = 0.0;
        let mut widest = (0, 0.0, 0.0);
        for (part, (&count, mass)) in self.counts.iter().zip(masses).enumerate().take(masses.len() - 1) {
            share += count as f64 / total;
            due += mass;
            if part == 0 || (share - due).abs() > f64::abs(widest.1 - widest.2) {
                widest = (part, share, due);
            }
        }
        let (part, share, due) = widest;
        let gap = (share - due).abs();
        let bound = self.span.name(self.span.start_of(part + 1, masses.len()));
        let places = (-1.0 - gap.log10().floor()).clamp(0.0, 6.0) as usize;
        Statistic::upper(gap * total.sqrt(), (2f64.ln() - 2.0 * total * gap * gap).min(0.0)).finding(format!(
            "{:.places$}% of the values are below {bound}, where {:.places$}% are expected.",
            100.0 * share,
            100.0 * due
        ))
    }
}

impl Accumulator for ShapeCounts {
    keeps!(counts, sum; span);

    fn update(&mut self, values: &[u64]) -> Intake {
        let parts = self.counts.len();
        for &value in values {
            self.counts[self.span.part_of(value, parts)] += 1;
            self.sum += value as f64;
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let total: u64 = self.counts.iter().sum();
        let masses = self.span.masses(self.counts.len());
        (total >= LEAST_VALUES).then(|| {
            vec![
                self.mean(&masses, total as f64),
                self.variance(&masses),
                self.largest_gap(&masses, total as f64),
            ]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// The tail of the sum of 60 dice is from exact convolution.
    #[test]
    fn agrees_with_the_exact_law_of_a_sum() {
        let rolls = (1..)
            .zip([2, 4, 8, 10, 16, 20])
            .flat_map(|(face, count)| std::iter::repeat_n(f64::from(face), count));
        let rows = value_rows(&KIND, "range = '1..6'", rolls);
        assert!((rows[0].p.unwrap() / 4.952050e-07 - 1.0).abs() < 0.02, "{rows:#?}");
        assert!((rows[2].value.unwrap() - 16.0 / 60f64.sqrt()).abs() < 1e-12, "{rows:#?}");
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "range = '0..4'", 50, |rng| below(rng, 5));
        assert_values_calibrated(&KIND, "range = '0..999999'", 100, |rng| below(rng, 1_000_000));
    }

    #[test]
    fn catches_a_mean_that_is_off_only_after_many_fractions() {
        let mut place = 0;
        let row = assert_values_caught(&KIND, "", 100_000, "mean", |rng| {
            place += 1;
            if place > 20_000 && below(rng, 16) == 0.0 {
                fraction(rng).max(fraction(rng))
            } else {
                fraction(rng)
            }
        });
        assert!(row.finding.unwrap().starts_with("The mean is 0.50"));
    }
}
