//! Do the values have the shape of their law?

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc_inv;

use super::parts::deviates::Deviates;
use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::{Bins, Extreme};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about, worst_of};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Profile;
use crate::source::Origin;
use crate::stats::{Pearson, Scores, Terms};

pub(super) const KIND: Kind = Kind {
    name: "law_fit",
    summary: "values whose mean, spread or shape is not that of their law",
    method: "The values are counted in classes whose edges allow for their rounding, so each probability is exact. `fit` is \
             a chi-square test with neighbours gathered until each expects 10. `commonest` is the fullest single class, with \
             its binomial tail multiplied by their number. The other four are sums of the first Hermite polynomials of each \
             value's normal score, in standard deviations, with tails by the saddle point. Scores beyond the fifth most extreme \
             that is expected count as that one. They are left out for a law with a value likelier than ¼. Estimated parameters are the \
             likeliest for the counts. The part of each statistic that lies along their scores is taken out, which costs `fit` a degree \
             of freedom for each (Dzhaparidze and Nikulin), and leaves out a sum that the estimate has all but fixed.",
    meaning: "The values do not follow the stated law. Check its parameters, and how the library defines them. A sum of \
              uniform numbers has tails that are too light for a normal law, and a wrong table leaves bumps.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<LawFit>,
};

/// A Hermite polynomial, and what too small and too large a sum of it says of the values.
type Moment = (fn(f64) -> f64, &'static str, &'static str);

const MOMENTS: [Moment; 4] = [
    (|z| z, "are too low on the whole", "are too high on the whole"),
    (|z| z * z - 1.0, "are spread too little", "are spread too widely"),
    (|z| z * (z * z - 3.0), "are skewed to the low side", "are skewed to the high side"),
    (
        |z| z * z * (z * z - 6.0) + 3.0,
        "have tails that are too light for their spread, as a sum of a few uniform numbers has",
        "have tails that are too heavy for their spread",
    ),
];

/// With few degrees of freedom left after an estimate, the lower tail of `fit` is given as no less than this.
const LN_FEW_CLASSES: f64 = -6.0;
/// A sum is left out if the estimate leaves it less than this share of its variance.
const LEAST_LEFT: f64 = 0.1;

#[derive(Debug, Serialize, Deserialize)]
struct LawFit(AtMost);

impl Test for LawFit {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["fit", "commonest", "location", "spread", "skewness", "kurtosis"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Deviates::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        Deviates::start(input.origin, |deviates| {
            let is_fine = deviates.bins.masses.iter().all(|&mass| mass <= 0.25);
            let moments = MOMENTS.into_iter().map(|of| is_fine.then(|| moment(deviates, of)).flatten());
            [fit(deviates), Some(commonest(deviates))].into_iter().chain(moments).collect()
        })
    }
}

fn fit(deviates: &Deviates) -> Option<Statistic> {
    let Bins { counts, masses } = &deviates.bins;
    let total = deviates.bins.total() as f64;
    let mut gathered = Bins::new(Vec::new());
    let mut starts = Vec::new();
    let mut left = 1.0;
    for (class, (count, mass)) in counts.iter().zip(masses).enumerate() {
        if gathered.masses.last().is_none_or(|last| last * total >= 10.0 && left * total >= 10.0) {
            starts.push(class);
            gathered.counts.push(0);
            gathered.masses.push(0.0);
        }
        gathered.counts[starts.len() - 1] += count;
        gathered.masses[starts.len() - 1] += mass;
        left -= mass;
    }
    starts.push(counts.len());
    let fit = if deviates.classes.open.is_some() {
        fit_beside_scores(deviates, &gathered, &starts)
    } else {
        gathered.test()
    }?;
    let [most, least] = [true, false].map(|is_above| gathered.extreme(is_above));
    let Extreme { bin, count, expected, .. } =
        std::cmp::min_by(most, least, |left, right| left.ln_tail.total_cmp(&right.ln_tail));
    let finding = if fit.value > fit.degrees_of_freedom as f64 {
        format!(
            "The worst misfit is {count} values {}, where {} are expected.",
            deviates.classes.stretch(starts[bin], starts[bin + 1]),
            about(expected)
        )
    } else {
        "The values follow the law more closely than chance would leave them, as stratified ones do.".into()
    };
    Some(Statistic::from(fit).finding(finding).with_profile(quantiles(deviates)))
}

/// The chi-square test of the classes that were `gathered` from these `starts` on, less what the estimate has taken up.
fn fit_beside_scores(deviates: &Deviates, gathered: &Bins, starts: &[usize]) -> Option<Pearson> {
    let total = gathered.total() as f64;
    let dot = |left: &[f64], right: &[f64]| -> f64 {
        left.iter().zip(right).map(|(left, right)| left * right).sum()
    };
    let take_out = |vector: &mut Vec<f64>, unit: &Vec<f64>| {
        let along = dot(vector, unit);
        vector.iter_mut().zip(unit).for_each(|(own, unit)| *own -= along * unit);
    };
    let mut units: Vec<Vec<f64>> = Vec::new();
    for scores in &deviates.fitted_scores {
        let of_class = |(&[from, to], mass): (&[usize; 2], &f64)| {
            dot(&scores[from..to], &deviates.bins.masses[from..to]) / mass.sqrt()
        };
        let mut vector: Vec<f64> = starts.array_windows().zip(&gathered.masses).map(of_class).collect();
        units.iter().for_each(|unit| take_out(&mut vector, unit));
        let length = dot(&vector, &vector).sqrt();
        units.extend((length > 1e-3).then(|| vector.iter().map(|part| part / length).collect()));
    }
    let dues = || gathered.masses.iter().map(|mass| mass * total);
    let mut misfits: Vec<f64> =
        gathered.counts.iter().zip(dues()).map(|(&count, due)| (count as f64 - due) / due.sqrt()).collect();
    units.iter().for_each(|unit| take_out(&mut misfits, unit));
    let fixed = 1 + units.len();
    (misfits.len() > fixed).then(|| {
        let mut fit = Pearson::of_terms(
            dot(&misfits, &misfits).max(1e-9),
            Terms::multinomial(dues().map(|due| (due, 1)), fixed as u64),
        );
        // Whole counts in a few classes can fit perfectly.
        if fit.degrees_of_freedom < 8 {
            fit.tails.ln_lower = fit.tails.ln_lower.max(LN_FEW_CLASSES);
        }
        fit
    })
}

fn commonest(deviates: &Deviates) -> Statistic {
    let Extreme { bin, count, expected, ln_tail } = deviates.bins.extreme(true);
    let stretch = deviates.classes.stretch(bin, bin + 1);
    let expected = about(expected);
    let fitted_law = deviates.classes.open.as_ref().map(|_| deviates.classes.law.rounded_spec());
    Statistic { fitted_law, ..worst_of(count as f64, deviates.bins.counts.len(), ln_tail) }
        .detail(format!("{stretch}; {expected} expected"))
        .finding(format!("The values {stretch} number {count}, where {expected} are expected."))
        .showing(bias_of_likeliest(deviates))
}

/// What `commonest` shows of a discrete law.
fn bias_of_likeliest(Deviates { classes, bins, .. }: &Deviates) -> Option<Bias> {
    let chance = bins.masses.iter().copied().fold(0.0, f64::max);
    (classes.law.is_discrete() && classes.open.is_none() && chance > 0.25).then(|| Bias {
        trials: bins.total(),
        unit: "value".into(),
        event: "the likeliest value coming".into(),
        chance,
        tries: bins.counts.len() as u64,
        effect: Effect::Count,
    })
}

/// What the sum of these `scores` shows. If the values that score above the `mean` come 1 + δ times as often, and the
/// others less often in proportion, the mean score moves by δ·E(score - mean)⁺ / (1 - chance).
fn bias_of_upper_half(bins: &Bins, scores: &[f64], (mean, variance): (f64, f64)) -> Bias {
    let upper = || scores.iter().zip(&bins.masses).filter(|(score, _)| **score > mean);
    let chance: f64 = upper().map(|(_, mass)| mass).sum();
    let shift = upper().map(|(score, mass)| (score - mean) * mass).sum::<f64>() / (1.0 - chance);
    Bias {
        trials: bins.total(),
        unit: "value".into(),
        event: "the upper half of the law coming".into(),
        chance,
        tries: 1,
        effect: Effect::ChiSquare { degrees_of_freedom: 1, gain: shift * shift / variance },
    }
}

fn moment(
    Deviates { classes, bins, fitted_scores, .. }: &Deviates,
    (polynomial, too_small, too_large): Moment,
) -> Option<Statistic> {
    let total = bins.total();
    // A sum that one far value can rule has no saddle point worth the name.
    let furthest = (5.0 / total as f64).min(0.05);
    let lower_ends = [(0.0, 1.0)].iter().chain(&classes.splits);
    let score = |(&(below, above), mass): (&(f64, f64), &f64)| {
        let below = below + mass / 2.0;
        let above = above - mass / 2.0;
        polynomial((SQRT_2 * erfc_inv(2.0 * below.min(above).max(furthest))).copysign(below - above))
    };
    let mut scores: Vec<f64> = lower_ends.zip(&bins.masses).map(score).collect();
    let law_of = |scores: &[f64]| Scores::real(scores.iter().copied().zip(bins.masses.iter().copied()));
    let whole_variance = law_of(&scores).moments().1;
    for fitted in fitted_scores {
        let along: f64 = scores
            .iter()
            .zip(fitted)
            .zip(&bins.masses)
            .map(|((own, fitted), mass)| own * fitted * mass)
            .sum();
        scores.iter_mut().zip(fitted).for_each(|(own, fitted)| *own -= along * fitted);
    }
    let law = law_of(&scores);
    let sum: f64 = scores.iter().zip(&bins.counts).map(|(score, &count)| score * count as f64).sum();
    let (mean, variance) = law.moments();
    let deviations = (sum - mean * total as f64) / (variance * total as f64).sqrt();
    let statistic = Statistic::two_sided(deviations, law.tails(total, sum))
        .finding(format!("The values {}.", if deviations < 0.0 { too_small } else { too_large }))
        .showing(scores.is_sorted().then(|| bias_of_upper_half(bins, &scores, (mean, variance))));
    (variance >= LEAST_LEFT * whole_variance).then_some(statistic)
}

/// For a Q-Q plot: each edge that a value lies just below, against the law's quantile for the share below it.
fn quantiles(Deviates { classes, bins, .. }: &Deviates) -> Profile {
    let total = bins.total() as f64;
    let mut below = 0.0;
    let ends = classes.edges.iter().chain(classes.edges.last());
    let points = ends.zip(&bins.counts).filter(|(_, count)| **count > 0).map(|(&edge, &count)| {
        below += count as f64;
        let observed = if classes.law.is_discrete() { edge.floor() } else { edge };
        let share = below - if classes.law.is_discrete() { count as f64 / 2.0 } else { 0.5 };
        (classes.law.quantile(share / total, (total - share) / total), observed)
    });
    // Seven digits would not show the shape of a law that is narrow beside its place.
    let is_narrow = classes.law.quantile(0.5, 0.5).abs() > 1e3 * classes.spread();
    let short =
        |number: f64| if is_narrow { number } else { format!("{number:.6e}").parse().unwrap_or(number) };
    Profile {
        x: Profile::QUANTILE.into(),
        y: "value".into(),
        points: points.map(|(x, y)| (short(x), short(y))).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// The classes are 0 to 9, and the rest.
    #[test]
    fn agrees_with_scipy() {
        let counts = [57, 203, 383, 525, 532, 408, 273, 139, 45, 27, 10, 4, 0, 1, 1];
        let values =
            (0..).zip(counts).flat_map(|(value, count)| std::iter::repeat_n(f64::from(value), count));
        let row = &value_rows(&KIND, "law = 'poisson:lambda=3.87'", values)[0];
        assert!(
            (row.value.unwrap() - 12.884938103).abs() < 1e-8 && (row.p.unwrap() - 0.230176414).abs() < 1e-8,
            "{row:?}"
        );
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "law = 'normal'", 100, deviate);
        assert_values_calibrated(&KIND, "law = 'normal:mean=10,sd=2'", 1000, |rng| {
            (100.0 + 20.0 * deviate(rng)).round() / 10.0
        });
    }

    #[test]
    fn catches_a_sum_of_twelve_uniforms_and_a_wrong_parameter() {
        let row = assert_values_caught(&KIND, "law = 'normal'", 300_000, "kurtosis", |rng| {
            (0..12).map(|_| fraction(rng)).sum::<f64>() - 6.0
        });
        assert!(row.finding.unwrap().contains("too light"));
        assert_values_caught(&KIND, "law = 'exponential:rate=3'", 1000, "location", |rng| {
            -fraction(rng).ln() / 2.0
        });
    }
}
