//! The law of Maurer's statistic, where a spacing is the number of blocks since the last equal one.

/// The mean and variance of the sum of ln A over K spacings A, where K is far more than the possible blocks.
///
/// With p the chance of a block and q = 1 - p, let g(i) = p·q^(i-1)·(ln i - E ln A) and G(t) = Σ_(i>t) g(i). Two
/// spacings are dependent only if they overlap: with m blocks inside both, their joint chance gains a factor
/// ρ^m/q, where ρ = (1 - 2p)/q². So the covariances at all distances k add up to Σ_t h(t)·G(t), and with weights
/// k to Σ_t h(t)·Σ_(u≥t) G(u), where q·h(t) = ρ^(t-1)·G(t) + Σ_(i<t) ρ^(i-1)·g(i).
pub(crate) fn spacing_moments(block_bits: usize, samples: f64) -> (f64, f64) {
    let p = 0.5f64.powi(block_bits as i32);
    let q = 1.0 - p;
    let rho = 1.0 - (p / (1.0 - p)).powi(2);
    let terms = (1..32u32 << block_bits).map(f64::from).scan(p / q, |mass, i| {
        *mass *= q;
        Some((i, *mass, i.ln()))
    });
    let (mean, moment) = terms
        .clone()
        .fold((0.0, 0.0), |(mean, moment), (i, mass, ln)| (mean + mass * ln, moment + mass * ln * i));
    let mut beyond = 0.0;
    let mut all_beyond = moment - mean / p;
    let mut before = 0.0;
    let mut factor = 1.0 / q;
    let mut variance = 0.0;
    for (_, mass, ln) in terms {
        let g = mass * (ln - mean);
        all_beyond -= beyond;
        beyond -= g;
        variance +=
            samples * g * (ln - mean) + 2.0 * (factor * beyond + before) * (samples * beyond - all_beyond);
        before += factor * g;
        factor *= rho;
    }
    (samples * mean, variance)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::LN_2;

    use super::*;

    /// The means are those of SP 800-22, in bits.
    #[test]
    fn agrees_with_published_means() {
        for (bits, mean) in [(6, 5.2177052), (7, 6.1962507), (12, 11.168765)] {
            assert!((spacing_moments(bits, 1e9).0 / 1e9 / LN_2 - mean).abs() < 1e-6);
        }
    }
}
