//! Does a value tell anything of the one so many places on?

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::parts::aspect::{Aspect, ClassShares, Feature, Moments};
use super::parts::search::{CandidateSearch, Measured};
use super::parts::series::Series;
use super::parts::spectrum::{PairedSpectra, graded};
use super::parts::windowed::{WINDOW, Window, WindowParameters};
use crate::catalog::parts::whole::{AT_MOST, WORDS, about};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Profile;
use crate::source::Origin;
use crate::stats::WeightedSum;
use crate::text::counted;

pub(super) const KIND: Kind = Kind {
    name: "value_autocorrelation",
    summary: "values that are correlated with those some places before",
    method: "`correlation` is the sum of the products of normal scores at a lag of up to 1,024, or of their squares, in \
             standard deviations. `matches` counts the pairs at a lag of up to 64 that are equal, or lie in the same 64th of \
             their law. Cut into blocks as long as the lag, each pair has one value in an odd block. Given the even blocks \
             the sum is therefore one of independent terms, whose tail comes from the saddle point. Lag k has a share of the \
             level in proportion to 1/k.",
    meaning: "A value can be guessed from an earlier one better than by chance. Sums and averages of the values then vary \
              more or less than they should, so an error bar that is worked out from them is wrong.",
    parameters: &[AT_MOST, WORDS, WINDOW],
    example: "samples = 100_000\nwords = 16_384\nwindow = 65_536",
    build: build::<Autocorrelation>,
};

const MAX_LAG: usize = 1024;
const MAX_MATCH_LAG: usize = 64;
/// The lags are searched by transforms of this length, which fit the cache.
const TRANSFORM: usize = 8192;

/// A picture has so many lags.
const DRAWN_LAGS: usize = 32;

#[derive(Debug, Serialize, Deserialize)]
struct Autocorrelation(WindowParameters);

impl Test for Autocorrelation {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["correlation", "matches"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let mut planner = FftPlanner::new();
        self.0.start(input, move |Window { series, items, .. }| {
            let shares = ClassShares::of_classes(&series.masses, items.iter().copied());
            // With two classes the matches are the correlation.
            let matches = (series.masses.len() > 2).then(|| matches(series, &shares, items));
            vec![correlation(&mut planner, series, &shares, items), Statistic::or_absent(matches)]
        })
    }
}

/// The lags to try on so many values, each with the logarithm of its tries.
fn lags(values: usize, most: usize) -> impl Iterator<Item = (usize, f64)> {
    let lags = 1..=most.min(values / 4);
    let harmonic: f64 = lags.clone().map(|lag| 1.0 / lag as f64).sum();
    lags.map(move |lag| (lag, (lag as f64 * harmonic).ln()))
}

fn correlation(
    planner: &mut FftPlanner<f64>,
    series: &Series,
    shares: &ClassShares,
    classes: &[u8],
) -> Statistic {
    let graded = graded(series, shares);
    let longest = MAX_LAG.min(classes.len() / 4);
    let length = (classes.len() + longest).next_power_of_two().min(TRANSFORM);
    // The transform of the power is the sum of products at each lag. It lacks the pairs that span two blocks, which is
    // good enough for choosing.
    let mut powers = vec![Complex64::ZERO; length];
    for block in classes.chunks(length - longest) {
        let spectra = PairedSpectra::of_scores(planner, &graded, block, length);
        for (frequency, power) in powers.iter_mut().enumerate() {
            let [level, spread] = spectra.at(frequency);
            *power += Complex64::new(level.norm_sqr(), spread.norm_sqr());
        }
    }
    let products = PairedSpectra::of(planner, powers);
    let mut search = CandidateSearch::new();
    let mut by_lag = Vec::new();
    for (lag, ln_tries) in lags(classes.len(), MAX_LAG) {
        let root = ((classes.len() - lag) as f64).sqrt();
        for (&(aspect, moments), sum) in graded.iter().zip(products.at(lag)) {
            let deviations = sum.re / length as f64 / root;
            let skewness = moments.skewness.powi(2) / root;
            search.offer((lag, aspect, moments), deviations, skewness, ln_tries + aspect.ln_tries);
            by_lag.push((lag, aspect.feature, deviations));
        }
    }
    search.statistic_with_profile(
        |(lag, aspect, moments)| correlation_at(series, shares, classes, lag, aspect, moments),
        |(lag, aspect, _)| {
            let of_aspect =
                by_lag.iter().filter(|point| point.1 == aspect.feature).map(|point| (point.0, point.2));
            correlogram(series, "correlation", lag, of_aspect)
        },
    )
}

/// The deviations at the lags around the `clearest`, for a picture. Plain words get none.
fn correlogram(
    series: &Series,
    of: &str,
    clearest: usize,
    points: impl Iterator<Item = (usize, f64)>,
) -> Option<Profile> {
    let first = clearest.saturating_sub(DRAWN_LAGS / 2).max(1);
    let drawn = points.filter(|(lag, _)| (first..first + DRAWN_LAGS).contains(lag));
    let points = drawn.map(|(lag, deviations)| (lag as f64, deviations));
    (!series.is_of_wide_words())
        .then(|| Profile::new(Profile::LAG, &format!("{of}, in standard deviations"), points))
}

fn correlation_at(
    series: &Series,
    shares: &ClassShares,
    classes: &[u8],
    lag: usize,
    aspect: &Aspect,
    Moments { mean, variance, .. }: Moments,
) -> Measured {
    // The last score is that of a neighbour beyond the end.
    let scores: Vec<f64> = aspect.scores.iter().map(|score| score - mean).chain([0.0]).collect();
    let mut products = 0.0;
    let mut own_sum = 0.0;
    let neighbours = neighbours(classes, lag, series.masses.len(), |class, before, after| {
        products += scores[class] * (scores[before] + scores[after]);
        own_sum += scores[class];
    });
    let weight = |&(before, after, count): &(usize, usize, u64)| (scores[before] + scores[after], count);
    let mut weights: Vec<(f64, u64)> = neighbours.iter().map(weight).collect();
    let terms: u64 = weights.iter().map(|weight| weight.1).sum();
    let mean_weight =
        weights.iter().map(|&(weight, count)| weight * count as f64).sum::<f64>() / terms as f64;
    weights.iter_mut().for_each(|weight| weight.0 -= mean_weight);
    let pairs = (classes.len() - lag) as f64;
    let coefficient = products / (pairs * aspect.moments(&shares.observed).variance);
    let (topic, how) = match aspect.feature {
        Feature::Level => ("level", "are correlated with"),
        _ => ("spread", "have a distance from the middle that is correlated with that of"),
    };
    Measured {
        deviations: products / (pairs.sqrt() * variance),
        ln_tail: shares.ln_tail(aspect, &weights, products - mean_weight * own_sum),
        detail: format!("{topic}, lag {lag}"),
        finding: format!(
            "{} {how} those {} before: by {coefficient:.3}, in normal scores.",
            series.whole(),
            counted(lag, "place")
        ),
    }
}

fn matches(series: &Series, shares: &ClassShares, classes: &[u8]) -> Statistic {
    let chance: f64 = shares.observed.iter().map(|share| share * share).sum();
    let due = |lag: usize| (classes.len() - lag) as f64 * chance;
    let mut search = CandidateSearch::new();
    let mut by_lag = Vec::new();
    for (lag, ln_tries) in lags(classes.len(), MAX_MATCH_LAG) {
        let count = equal_places(classes, &classes[lag..]);
        let root = (due(lag) * (1.0 - chance)).max(1e-9).sqrt();
        let deviations = (count as f64 - due(lag)) / root;
        search.offer((lag, count, deviations), deviations, (1.0 - 2.0 * chance) / root, ln_tries + 2f64.ln());
        by_lag.push((lag, deviations));
    }
    let measure = |(lag, count, deviations): (usize, u64, f64)| {
        let neighbours = neighbours(classes, lag, series.masses.len(), |_, _, _| ());
        let law = |masses: &[f64]| {
            let mass = |class: usize| masses.get(class).copied().unwrap_or(0.0);
            let term = |&(before, after, count): &(usize, usize, u64)| {
                let (score, chance) =
                    if before == after { (2.0, mass(before)) } else { (1.0, mass(before) + mass(after)) };
                (count, vec![(0.0, 1.0 - chance), (score, chance)])
            };
            WeightedSum::of_terms(neighbours.iter().map(term), 2.0)
        };
        Measured {
            deviations,
            ln_tail: shares.cautiously(|masses| law(masses).ln_beyond(count as f64, deviations > 0.0)),
            detail: format!("lag {lag}"),
            finding: format!(
                "{} are {} to those {} before in {count} cases, where {} are expected.",
                series.whole(),
                series.sameness(),
                counted(lag, "place"),
                about(due(lag))
            ),
        }
    };
    search
        .statistic_with_profile(measure, |(lag, ..)| correlogram(series, "matches", lag, by_lag.into_iter()))
}

/// Counts in bytes, many of which fit a vector.
fn equal_places(left: &[u8], right: &[u8]) -> u64 {
    let in_chunk = |(left, right): (&[u8], &[u8])| {
        left.iter().zip(right).fold(0u8, |count, (left, right)| count.wrapping_add(u8::from(left == right)))
    };
    left.chunks(192).zip(right.chunks(192)).map(in_chunk).map(u64::from).sum()
}

/// Shows `each` the class of every value in an odd block, and those of its neighbours a `lag` before and after. Returns
/// each pair of neighbours with its count. A neighbour beyond the end has the class `none`.
fn neighbours(
    classes: &[u8],
    lag: usize,
    none: usize,
    mut each: impl FnMut(usize, usize, usize),
) -> Vec<(usize, usize, u64)> {
    let side = none + 1;
    let mut counts = vec![0; side * side];
    for block in (lag..classes.len()).step_by(2 * lag) {
        for place in block..classes.len().min(block + lag) {
            let before = usize::from(classes[place - lag]);
            let after = classes.get(place + lag).map_or(none, |&class| class.into());
            counts[before.min(after) * side + before.max(after)] += 1;
            each(classes[place].into(), before, after);
        }
    }
    let pairs = counts.into_iter().enumerate().filter(|(_, count)| *count > 0);
    pairs.map(|(pair, count)| (pair / side, pair % side, count)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    /// Values that repeat the one `lag` before with this `chance`.
    fn echoing(lag: usize, chance: f64, fresh: fn(&mut Sound) -> f64) -> impl FnMut(&mut Sound) -> f64 {
        let mut made: Vec<f64> = Vec::new();
        move |rng| {
            let is_echo = made.len() >= lag && fraction(rng) < chance;
            made.push(if is_echo { made[made.len() - lag] } else { fresh(rng) });
            made[made.len() - 1]
        }
    }

    #[test]
    fn agrees_with_plain_sums() {
        let rolls: Vec<f64> = drawn(0, 20_000, echoing(37, 0.1, roll)).collect();
        let scores = standardized(&rolls);
        let products: f64 = scores.iter().zip(&scores[37..]).map(|(earlier, later)| earlier * later).sum();
        let equal = rolls.iter().zip(&rolls[37..]).filter(|(earlier, later)| earlier == later).count();
        let rows = value_rows(&KIND, DIE, rolls.into_iter());
        assert!((rows[0].value.unwrap() - products / 19_963f64.sqrt()).abs() < 1e-8, "{rows:#?}");
        assert!(rows[1].finding.as_ref().unwrap().contains(&format!("37 places before in {equal} cases")));
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
    }

    #[test]
    fn catches_a_correlation_at_any_lag_and_a_spread_with_a_memory() {
        for lag in [1, 5, 365] {
            let row = assert_values_caught(&KIND, NORMAL, 2000, "correlation", echoing(lag, 0.35, deviate));
            assert_eq!(row.detail.unwrap(), format!("level, lag {lag}"));
        }
        let mut sizes = echoing(2, 0.4, deviate);
        let row = assert_values_caught(&KIND, NORMAL, 3000, "correlation", |rng| {
            sizes(rng) * (2.0 * below(rng, 2) - 1.0)
        });
        assert_eq!(row.detail.unwrap(), "spread, lag 2");
    }
}
