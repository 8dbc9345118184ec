//! Rough parameters for a sample, from which the search for the likeliest ones starts.

/// All the parameters of a `family`, for a `sorted` sample. One that is never estimated is NaN.
pub(super) fn guess(family: &str, sorted: &[f64]) -> Vec<f64> {
    let (mean, variance) = moments(sorted.iter().copied());
    let (log_mean, log_variance) =
        moments(sorted.iter().filter(|&&value| value > 0.0).map(|value| value.ln()));
    let at = |share: f64| sorted[(share * sorted.len() as f64) as usize];
    let median = at(0.5);
    let quartiles = at(0.75) - at(0.25);
    let spread = if quartiles > 0.0 { quartiles } else { variance.sqrt() };
    let chance = |chance: f64| chance.clamp(0.001, 0.999);
    // The logarithm of a gamma deviate has a variance of about 1/k + 1/k².
    let gamma_shape = (1.0 + (1.0 + 4.0 * log_variance).sqrt()) / (2.0 * log_variance);
    match family {
        "normal" => vec![median, spread / 1.349],
        "cauchy" | "laplace" | "gumbel" => vec![median, spread / 1.5],
        "t" => vec![4.0, median, spread / 1.5],
        "levy" => vec![f64::NAN, (at(0.5) - sorted[0]).max(spread) / 2.2],
        "exponential" => vec![1.0 / (mean - sorted[0]).max(spread / 2.0)],
        "lognormal" => vec![log_mean, log_variance.sqrt()],
        "gamma" => vec![gamma_shape, gamma_shape / mean],
        "inversegamma" => vec![gamma_shape, gamma_shape * median],
        "chisquared" => vec![mean],
        "chi" => vec![mean * mean + variance],
        "f" => vec![4.0 * gamma_shape; 2],
        "beta" => {
            let size = (mean * (1.0 - mean) / variance - 1.0).max(0.01);
            vec![size * mean, size * (1.0 - mean)]
        }
        "weibull" => vec![1.28 / log_variance.sqrt(), (log_mean + 0.45 * log_variance.sqrt()).exp()],
        "pareto" => vec![1.0 / log_variance.sqrt(), f64::NAN],
        "triangular" => vec![f64::NAN, f64::NAN, median],
        "bernoulli" => vec![chance(mean)],
        "binomial" => vec![f64::NAN, chance(1.0 - variance / mean)],
        "poisson" => vec![mean],
        "geometric" => vec![(1.0 / mean).min(0.999)],
        "negativebinomial" => {
            let p = (mean / variance).min(0.99);
            vec![mean * p / (1.0 - p), p]
        }
        _ => vec![f64::NAN; 3],
    }
}

/// The mean and the variance.
fn moments(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, values.map(|value| (value - mean).powi(2)).sum::<f64>() / count)
}
