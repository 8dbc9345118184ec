//! Do the segments differ by more than chance allows?
//!
//! Those of a steady source could as well have come in any other order, whatever its law and its short memory. So the test is
//! on ranks. Each stretch of segments has the rank sum of Wilcoxon, and all stretches share one level, by Bonferroni's bound.

use crate::report::{Assessment, Drift, Segment};

/// The share of steady sources that are said to drift, at most.
const LEVEL: f64 = 0.005;
/// No rank sum that is within so many standard deviations of its mean is that rare.
const WORTH_A_TAIL: f64 = 2.5;

/// Of the stretches that chance does not explain, the one that fits the estimates best. The `segments` are of one length.
pub(super) fn find(segments: &[Segment]) -> Option<Drift> {
    let count = segments.len();
    if count < Assessment::FEWEST_SEGMENTS {
        return None;
    }
    let estimates = Vec::from_iter(segments.iter().map(|segment| segment.min_entropy));
    let sums = running_sums(&estimates);
    let rank_sums = running_sums(&centred_ranks(&estimates));
    let all = count as f64;
    let mut candidates = Vec::new();
    for (start, end) in (0..count).flat_map(|start| (start + 1..=count).map(move |end| (start, end))) {
        let length = (end - start) as f64;
        let rank_sum = rank_sums[end] - rank_sums[start];
        let variance = length * (all - length) * (all + 1.0) / 12.0;
        // A stretch at one end is high if the rest is low, and is named as that.
        let is_at_an_end = start == 0 || end == count;
        if rank_sum.powi(2) <= WORTH_A_TAIL.powi(2) * variance || is_at_an_end && rank_sum > 0.0 {
            continue;
        }
        let inside = (sums[end] - sums[start]) / length;
        let outside = (sums[count] - sums[end] + sums[start]) / (all - length);
        // Half of the level is for the stretches at the ends, where a source warms up or fades.
        let shares = 2.0 * if is_at_an_end { 2.0 * (all - 1.0) } else { (all - 1.0) * (all - 2.0) };
        let fit = (inside - outside).powi(2) * length * (all - length);
        if (inside < outside) == (rank_sum < 0.0) {
            candidates.push(Candidate { start, end, rank_sum, shares, inside, outside, fit });
        }
    }
    candidates.sort_by(|left, right| right.fit.total_cmp(&left.fit));
    candidates.into_iter().find_map(|Candidate { start, end, rank_sum, shares, inside, outside, .. }| {
        let p = shares * ln_tail(count, end - start, rank_sum.abs()).exp();
        (p <= LEVEL).then(|| Drift {
            start: segments[start].start,
            samples: segments[start..end].iter().map(|segment| segment.samples).sum(),
            min_entropy: inside,
            elsewhere: outside,
            p,
        })
    })
}

/// The segments from `start` to before `end`.
struct Candidate {
    start: usize,
    end: usize,
    rank_sum: f64,
    /// The level is divided by this for it.
    shares: f64,
    /// The mean estimates.
    inside: f64,
    outside: f64,
    /// In proportion to the variance that those two means explain.
    fit: f64,
}

fn running_sums(values: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    for value in values {
        sums.push(sums[sums.len() - 1] + value);
    }
    sums
}

/// Equal values share their ranks, which only makes the tails lighter.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let rank =
        |value: &f64| values.iter().map(|other| f64::from(value.total_cmp(other) as i8)).sum::<f64>() / 2.0;
    values.iter().map(rank).collect()
}

/// Chernoff's bound on the chance that m of n centred ranks add up to `excess` or more. Their sum has the moment generating
/// function Π f((n - m + i)·t/2) / f(i·t/2) over i from 1 to m, where f(x) = sinh(x)/x. The bound is exact at the extreme.
fn ln_tail(n: usize, m: usize, excess: f64) -> f64 {
    let m = m.min(n - m);
    let ln_f = |x: f64| x + (-(-2.0 * x).exp_m1() / (2.0 * x)).ln();
    let ln_bound = |t: f64| {
        let ln_factor = |i: usize| ln_f((n - m + i) as f64 * t / 2.0) - ln_f(i as f64 * t / 2.0);
        (1..=m).map(ln_factor).sum::<f64>() - t * excess
    };
    // Every t gives a bound, and it is convex in t. The search starts below the best t of a normal law, which is lower.
    let mut t = 10.0 * excess / (m * (n - m) * (n + 1)) as f64;
    let mut best = 0.0;
    while t < 40.0 && ln_bound(t) < best {
        best = ln_bound(t);
        t *= 1.1;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    /// Estimates with a heavy tail, of which those in the stretch `changed` are lower by 1.
    fn segments(seed: u64, count: usize, changed: std::ops::Range<u64>) -> Vec<Segment> {
        let segment = |(index, word): (u64, u64)| Segment {
            start: 10 * index,
            samples: 10,
            min_entropy: 4.0 - 1.0 / (2.0 + (word >> 56) as f64) - f64::from(changed.contains(&index)),
            ..Segment::default()
        };
        (0..).zip(words(seed, count)).map(segment).collect()
    }

    #[test]
    fn the_bound_lies_a_little_above_the_counted_tail() {
        let sums = (0..1u32 << 16).filter(|chosen| chosen.count_ones() == 5);
        let sums = Vec::from_iter(sums.map(|chosen| {
            (0..16).filter(|rank| chosen >> rank & 1 == 1).map(|rank| f64::from(rank) - 7.5).sum::<f64>()
        }));
        for (excess, slack) in [(18.5, 8.0), (24.5, 6.0), (27.5, 1.001)] {
            let counted = sums.iter().filter(|&&sum| sum >= excess).count() as f64 / sums.len() as f64;
            let ratio = ln_tail(16, 5, excess).exp() / counted;
            assert!((1.0 - 1e-9..slack).contains(&ratio), "{excess}: {ratio}");
        }
    }

    #[test]
    fn steady_estimates_keep_to_the_level() {
        for count in [20, 100] {
            assert!((0..1000).filter(|&seed| find(&segments(seed, count, 0..0)).is_some()).count() <= 5);
        }
    }

    #[test]
    fn a_change_is_placed() {
        for changed in [90..100, 0..3, 41..46, 20..100] {
            let drift = find(&segments(0, 100, changed.clone())).unwrap();
            assert_eq!(drift.start..drift.start + drift.samples, 10 * changed.start..10 * changed.end);
            assert!((drift.elsewhere - drift.min_entropy - 1.0).abs() < 0.1);
        }
    }
}
