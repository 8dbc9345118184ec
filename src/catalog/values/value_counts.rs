//! Does each value of a range come equally often?

use serde::{Deserialize, Serialize};

use super::parts::faces::{CHUNK, favoured, parts_of, stretch};
use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::{Bins, Extreme, MIN_EXPECTED, group};
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AlsoOfWords, EVERY_FRACTION, about, times, worst_of};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::evidence::Bars;
use crate::kernels::{Counters, Lane};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::equal_classes;

pub(super) const KIND: Kind = Kind {
    name: "value_counts",
    summary: "values of a range that are not equally common, as with a loaded die",
    method: "Each value is counted, or in a range beyond 2^16 each of 2^16 equal stretches. `counts` is a chi-square \
             test, with neighbours gathered until each class expects 5. Where that leaves over 64 classes, `leading part` \
             tests 16. `commonest` and `rarest` are single counts, whose exact binomial tail is multiplied by their number. Of plain words beyond 16 bits it reads the first 16,384.",
    meaning: "The values are not equally likely, or they are spread more evenly than chance would leave them. Whoever \
              knows that can bet on it, and a sample drawn with them is biased.",
    parameters: &[
        AT_MOST,
        EVERY_FRACTION,
        (
            "exact",
            "on a small sample, sum a tail below 1e-3 exactly, in place of a bound. The default is false",
        ),
    ],
    example: "samples = 100_000\nevery_fraction = true\nexact = true",
    build: build::<ValueCounts>,
};

/// A wider range is counted in so many equal stretches.
const MAX_BINS: usize = 1 << 16;
/// The same for plain words, which have no stated range.
const WORD_BINS: usize = 256;
/// The classes of the statistic `leading part`.
const LEADING: usize = 16;
const FEW_VALUES: usize = 256;
/// Up to so many bins each has a bar of its own in the chart.
const MAX_BARS: usize = 128;

#[derive(Debug, Serialize, Deserialize)]
struct ValueCounts {
    samples: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    every_fraction: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    exact: bool,
}

impl ValueCounts {
    fn extent(&self) -> AlsoOfWords {
        AlsoOfWords { samples: self.samples, every_fraction: self.every_fraction }
    }
}

impl Test for ValueCounts {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.extent().needs(48 * MAX_BINS as u64 + if self.exact { equal_classes::MEMORY } else { 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["counts", "leading part", "commonest", "rarest"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |_| source.domain.kind.has_telling_words())
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let most = if input.origin.span().is_some() { MAX_BINS } else { WORD_BINS };
        let bins = Bins::new(alphabet.span.masses(alphabet.span.count.min(most as u128) as usize));
        let counters = Counters::new(bins.counts.len() as u64);
        self.extent().limited(&alphabet.clone(), ValueBins { alphabet, counters, bins, is_exact: self.exact })
    }
}

struct ValueBins {
    alphabet: Alphabet,
    counters: Counters,
    /// Their counts as of the last look.
    bins: Bins,
    is_exact: bool,
}

impl ValueBins {
    /// The first value of the `class`-th of so many `classes`.
    fn start_of(&self, class: usize, classes: usize) -> u128 {
        let bins = self.bins.counts.len();
        self.alphabet.span.start_of(group(bins, class, classes).start, bins)
    }

    fn name(&self, class: usize, classes: usize) -> String {
        stretch(self.alphabet.span, self.start_of(class, classes), self.start_of(class + 1, classes) - 1)
    }

    fn fit(&self, classes: usize) -> Option<Statistic> {
        let gathered = self.bins.gathered(classes);
        let fit = if self.is_exact { gathered.exact_test() } else { gathered.test() }?;
        let finding = if fit.value > fit.degrees_of_freedom as f64 {
            favoured(self.alphabet.span, &gathered, |class| self.start_of(class, classes))
        } else {
            "The counts are too nearly equal, as when values are dealt from a deck or run through a cycle."
                .into()
        };
        Some(Statistic::from(fit).detail(format!("{classes} classes")).finding(finding))
    }

    fn extreme(&self, is_above: bool) -> Statistic {
        let Extreme { bin, count, expected, ln_tail } = self.bins.extreme(is_above);
        let bins = self.bins.counts.len();
        let name = self.name(bin, bins);
        let expected = about(expected);
        let verb = if name.contains(' ') { "come" } else { "comes" };
        let finding = match count {
            0 => format!("{name} never {verb}, where {expected} times are expected."),
            _ => format!("{name} {verb} {}, where {expected} are expected.", times(count)),
        };
        worst_of(count as f64, bins, ln_tail).detail(format!("{name}; {expected} expected")).finding(finding)
    }

    /// What `commonest` shows, where each value has a count of its own.
    fn bias_of_one(&self) -> Option<Bias> {
        let bins = self.bins.counts.len();
        (self.alphabet.reads_values() && bins as u128 == self.alphabet.span.count).then(|| Bias {
            trials: self.bins.total(),
            unit: "value".into(),
            event: "a value that comes".into(),
            chance: self.alphabet.chance(),
            tries: bins as u64,
            effect: Effect::Count,
        })
    }

    /// What `leading part` shows. In a narrow range one value is of more interest.
    fn bias_of_half(&self) -> Option<Bias> {
        (self.alphabet.reads_values() && self.bins.counts.len() > FEW_VALUES).then(|| Bias {
            trials: self.bins.total(),
            unit: "value".into(),
            event: "one half of the range that comes".into(),
            chance: 0.5,
            tries: 1,
            effect: Effect::ChiSquare { degrees_of_freedom: LEADING as u64 - 1, gain: 1.0 },
        })
    }

    fn bars(&self, total: u64) -> Bars {
        let bins = self.bins.counts.len();
        let bars = if bins <= MAX_BARS { bins } else { (total as usize / 20).clamp(LEADING, MAX_BARS / 2) };
        let Bins { counts, masses } = self.bins.gathered(bars);
        let labels = (0..bars).map(|bar| self.name(bar, bars)).collect();
        Bars {
            labels,
            observed: counts,
            expected: masses.iter().map(|mass| mass * total as f64).collect(),
            total: None,
        }
    }
}

impl ValueBins {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut parts = [0; CHUNK];
        for values in values.chunks(CHUNK) {
            parts_of(values, self.alphabet.span, self.bins.counts.len(), &mut parts);
            self.counters.count(&parts[..values.len()]);
        }
        Intake::All
    }
}

impl Accumulator for ValueBins {
    keeps!(counters; bins, alphabet, is_exact);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        self.bins.counts = self.counters.counts().all().collect();
        let total = Some(self.bins.total()).filter(|&total| self.alphabet.is_enough(total))?;
        // Classes of unequal size may need up to twice the data.
        let most = self.bins.counts.len().min((total as f64 / MIN_EXPECTED) as usize);
        let finest = [most, most * 3 / 4, most / 2, most / 4]
            .into_iter()
            .find_map(|classes| Some((classes, self.fit(classes)?)));
        let leading = finest.as_ref().filter(|finest| finest.0 > 4 * LEADING).and_then(|_| self.fit(LEADING));
        let leading = leading.map(|leading| leading.showing(self.bias_of_half()));
        let counts = finest.map(|finest| Statistic { bars: Some(self.bars(total)), ..finest.1 });
        Some(
            [
                counts,
                leading,
                Some(self.extreme(true).showing(self.bias_of_one())),
                Some(self.extreme(false)),
            ]
            .map(Statistic::or_absent)
            .into(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// A die that slightly favours 1 and 6.
    #[test]
    fn agrees_with_scipy() {
        let counts = [53_222, 52_118, 52_465, 52_338, 52_244, 53_285];
        let rolls = (1..).zip(counts).flat_map(|(face, count)| std::iter::repeat_n(f64::from(face), count));
        let rows = value_rows(&KIND, "range = '1..6'", rolls);
        assert!(
            (rows[0].value.unwrap() - 24.731506120).abs() < 1e-8
                && (rows[0].p.unwrap() / 1.569878e-4 - 1.0).abs() < 0.5,
            "{rows:?}"
        );
    }

    /// The reference counts all outcomes of 300 rolls, in whole numbers. The chi-square law gives 2.59e-4.
    #[test]
    fn a_small_sample_has_its_exact_tail() {
        let counts = [81, 44, 40, 47, 45, 43];
        let rolls = (1..).zip(counts).flat_map(|(face, count)| std::iter::repeat_n(f64::from(face), count));
        let rows = value_rows(&KIND, "range = '1..6'", rolls);
        assert!((rows[0].p.unwrap() / 2.69075374132e-4 - 1.0).abs() < 1e-9, "{rows:?}");
    }

    #[test]
    fn is_calibrated() {
        for (count, values) in [(2, 100), (6, 100), (1000, 100), (100, 3000), (3_000_000_000, 3000)] {
            assert_values_calibrated(&KIND, &format!("range = '0..{}'", count - 1), values, |rng| {
                below(rng, count)
            });
        }
    }

    #[test]
    fn speaks_of_faces() {
        let finding = |range: &str, count, draw: fn(&mut Sound) -> f64| {
            assert_values_caught(&KIND, &format!("range = '{range}'"), count, "counts", draw).finding.unwrap()
        };
        let bytes = finding("1..6", 2_000_000, |rng| below(rng, 256) % 6.0 + 1.0);
        assert!(
            bytes.starts_with("1 to 4 come 2.")
                && bytes.ends_with("% more often than 5 and 6, as when a byte is taken mod 6."),
            "{bytes}"
        );
        assert_eq!(
            finding("1..6", 600, |rng| below(rng, 5) + 1.0),
            "6 never comes, as when a bound is off by one."
        );
        assert!(
            finding("0..99", 100_000, |rng| (fraction(rng) * 99.0).round())
                .contains("as 0 and 99, as when a fraction is rounded")
        );
        assert!(finding("-2..2", 3000, |rng| below(rng, 7).min(4.0) - 2.0).starts_with("2 comes "));
    }
}
