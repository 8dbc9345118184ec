//! The well-known law that a sample follows, where it is not uniform.

use super::families::FAMILIES;
use super::fit::OpenLaw;
use super::named::{Definition, NamedLaw};
use super::truncation::Truncation;

/// In the order in which they are tried, which has each before any that includes it.
const OF_WHOLE_NUMBERS: [&str; 4] = ["poisson", "geometric", "binomial", "negativebinomial"];
const OF_ANY_NUMBERS: [&str; 12] = [
    "normal",
    "exponential",
    "beta",
    "gamma",
    "lognormal",
    "laplace",
    "cauchy",
    "t",
    "gumbel",
    "weibull",
    "pareto",
    "triangular",
];
/// Fewer values fit too many laws, and more only take longer.
const FEWEST: usize = 20;
const MOST: usize = 4096;
/// Values that are nearer than this to uniform ones, in Kolmogorov's distance, are flawed uniform ones.
const LEAST_FROM_UNIFORM: f64 = 0.08;
/// These distances are divided by the root of the count. Uniform values reach the first once in 15 samples, and the second
/// once in 100,000.
const UNIFORM_REACH: f64 = 1.3;
const UNIFORM_LIMIT: f64 = 2.5;
/// Values reach this one about once in 1,000 samples from the law that was fitted to them.
const FITTED_REACH: f64 = 1.4;
/// A law that is tried earlier is taken if it is within this of the best.
const AS_GOOD: f64 = 0.5;

/// A law that a sample looks like.
pub(crate) struct Likeness {
    /// With its estimates, to three digits.
    pub estimate: String,
    /// How to state it: with `fit`, or with a letter for each parameter where that cannot estimate them all.
    pub template: String,
    /// Whether uniform values could not look so. Otherwise it only explains a failure.
    pub is_plain: bool,
}

/// Values that are about even from their least to their greatest have none.
pub(crate) fn likeness(sample: &[f64]) -> Option<Likeness> {
    let mut sorted: Vec<f64> = sample.iter().copied().take(MOST).collect();
    sorted.sort_by(f64::total_cmp);
    let (least, most) = (*sorted.first()?, *sorted.last()?);
    if sorted.len() < FEWEST || sorted.chunk_by(f64::eq).count() < 4 || !(most - least).is_finite() {
        return None;
    }
    let are_whole = sorted.iter().all(|value| value.fract() == 0.0);
    let margin = if are_whole { 0.5 } else { 0.0 };
    let root = (sorted.len() as f64).sqrt();
    let from_uniform = distance(&sorted, margin, |x| (x - least + margin) / (most - least + 2.0 * margin));
    if from_uniform < LEAST_FROM_UNIFORM.max(UNIFORM_REACH / root) {
        return None;
    }
    let families = OF_WHOLE_NUMBERS.into_iter().filter(|_| are_whole).chain(OF_ANY_NUMBERS);
    let measured =
        |(law, is_open): (NamedLaw, bool)| (distance(&sorted, margin, |x| law.split(x).0), law, is_open);
    let mut fits: Vec<_> = families.filter_map(|name| fitted(name, &sorted)).map(measured).collect();
    fits.retain(|fit| fit.0 < (FITTED_REACH / root).min(from_uniform / 1.5));
    let best = fits.iter().map(|fit| fit.0).fold(1.0, f64::min);
    fits.into_iter().find(|fit| fit.0 < best + AS_GOOD / root).map(|(_, law, is_open)| {
        let Definition::Family(family, parameters) = &law.definition else {
            unreachable!("it is of a family")
        };
        let rounded = parameters.iter().map(|value| format!("{value:.2e}").parse().ok());
        let letters = family.parameters.iter().map(|(key, _)| format!("{key}={}", key.to_uppercase()));
        let open = if is_open { "fit".into() } else { Vec::from_iter(letters).join(",") };
        let name = family.names[0];
        Likeness {
            estimate: format!("{name}:{}", family.arguments(rounded).join(",")),
            template: format!("{name}:{open}"),
            is_plain: from_uniform > UNIFORM_LIMIT / root,
        }
    })
}

/// The likeliest law of a family, and whether `fit` estimates all of its parameters.
fn fitted(name: &str, sorted: &[f64]) -> Option<(NamedLaw, bool)> {
    let family = FAMILIES.iter().find(|family| family.names[0] == name)?;
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    let count = sorted.len() as f64;
    let mean = sorted.iter().sum::<f64>() / count;
    let variance = sorted.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count;
    let mut given = vec![None; family.parameters.len()];
    match name {
        "binomial" if variance < mean => given[0] = Some((mean * mean / (mean - variance)).round().max(most)),
        "pareto" => given[1] = Some(least),
        "triangular" => {
            // The density falls to 0 at each end, so the values stop short of it by about this much.
            let short = (most - least) / (2.0 * count.sqrt());
            given[..2].copy_from_slice(&[Some(least - short), Some(most + short)]);
        }
        _ => {}
    }
    let is_open = given.iter().all(Option::is_none);
    let law = OpenLaw::new(family, given, Truncation::default()).ok()?.first_estimate(sorted).ok()?;
    let (lowest, highest) = law.support();
    (lowest <= least && most <= highest).then_some((law, is_open))
}

/// Kolmogorov's distance from a distribution function. It is taken between different values, so that rounding adds
/// nothing, and a `margin` beyond the ends.
fn distance(sorted: &[f64], margin: f64, below: impl Fn(f64) -> f64) -> f64 {
    let count = sorted.len() as f64;
    let steps = (1..).zip(sorted.array_windows()).filter(|(_, [low, high])| low < high);
    let inner = steps.map(|(rank, &[low, high]): (u32, _)| (low.midpoint(high), f64::from(rank) / count));
    let ends = [(sorted[0] - margin, 0.0), (sorted[sorted.len() - 1] + margin, 1.0)];
    let gaps = inner.chain(ends).map(|(x, share)| (below(x) - share).abs());
    gaps.map(|gap| if gap.is_nan() { 1.0 } else { gap }).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};

    use super::*;

    fn fractions() -> impl Iterator<Item = f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        std::iter::repeat_with(move || (rng.next_u64() >> 11) as f64 / 2f64.powi(53)).take(2000)
    }

    #[test]
    fn a_law_is_named() {
        for (spec, template) in [
            ("poisson:lambda=3", "poisson:fit"),
            ("geometric:p=0.4", "geometric:fit"),
            ("binomial:n=10,p=0.6", "binomial:n=N,p=P"),
            ("beta:a=2,b=1", "beta:fit"),
            ("gamma:shape=2.5,rate=3", "gamma:fit"),
            ("cauchy", "cauchy:fit"),
        ] {
            let law = NamedLaw::parse(spec).unwrap();
            let sample: Vec<f64> = fractions().map(|below| law.quantile(below, 1.0 - below)).collect();
            assert_eq!(likeness(&sample).expect(spec).template, template);
        }
    }

    #[test]
    fn flawed_uniform_values_have_none() {
        let flaws: [fn(f64) -> f64; 4] = [
            |u| u.powf(1.1),
            |u| u.min(0.7),
            |u| if u < 0.7 { u / 1.4 } else { 0.5 + (u - 0.7) / 0.6 },
            |u| (u * 9.0).floor().min(5.0),
        ];
        for flaw in flaws {
            assert!(likeness(&Vec::from_iter(fractions().map(flaw))).is_none());
        }
    }
}
