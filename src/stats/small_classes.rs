//! The far tails of a chi-square statistic that is made of counts.
//!
//! A small count is skewed, so its square is far more often huge than a normal variable's. With classes that expect
//! 10 samples, the chi-square law can give 1e-10 for what happens once in 10^6 runs.
//!
//! The statistic is taken as a sum of independent terms Y, one for each degree of freedom, each the square of a
//! standardized count. The sum reaches x just when Σ min(Y, x) does, so it has Chernoff's bound
//! B = min_t e^(-tx)·Π E e^(t·min(Y, x)), which falls as x grows. How loose such a bound is can be seen on normal
//! terms, whose tail is known. That slack is taken off B, less a margin for small counts.

use super::Tails;
use super::count::CountLaw;
use super::gamma::chi_square;

/// ln 1e-3. A p-value above this is left to the chi-square law, as in other programs.
const LN_BODY: f64 = -3.0 * std::f64::consts::LN_10;

/// A larger slack than this, in ln p, is only the rounding of a huge statistic.
const MOST_SLACK: f64 = 10.0;

/// The terms of a chi-square statistic. Those of about one size are all taken as the worst of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Terms {
    /// Each law, and how many terms have it.
    groups: Vec<(CountLaw, u64)>,
    /// By how much the statistic's variance exceeds the chi-square law's.
    excess_variance: f64,
}

impl Terms {
    /// For Pearson's sum over classes, given as (expected count, how many such). The `fixed` largest classes follow
    /// from the others.
    pub fn multinomial(classes: impl Iterator<Item = (f64, u64)> + Clone, fixed: u64) -> Self {
        let samples: f64 = classes.clone().map(|(due, many)| due * many as f64).sum();
        let mut terms = Self { groups: Vec::new(), excess_variance: unevenness(classes.clone()) };
        classes.for_each(|(due, many)| terms.push(CountLaw::binomial(due, samples), many));
        (0..fixed).for_each(|_| terms.drop_largest());
        terms
    }

    /// For Good's statistic on the overlapping tuples of `length` among so many `samples`. The `symbols` are given as
    /// (probability, how many such).
    pub fn overlapping(symbols: &[(f64, u64)], length: u32, samples: f64) -> Self {
        let extended = |tuples: Vec<(f64, u64)>, symbols: &[(f64, u64)]| -> Vec<(f64, u64)> {
            let each =
                |&(due, many): &(f64, u64)| symbols.iter().map(move |next| (due * next.0, many * next.1));
            tuples.iter().flat_map(each).collect()
        };
        let shorter = (1..length).fold(vec![(samples, 1)], |tuples, _| extended(tuples, symbols));
        // After each shorter tuple, the count of the commonest symbol follows from the others.
        let mut free = symbols.to_vec();
        free.iter_mut()
            .max_by(|left, right| left.0.total_cmp(&right.0))
            .into_iter()
            .for_each(|most| most.1 -= 1);
        let excess_variance = unevenness(extended(shorter.clone(), symbols).into_iter());
        let mut terms = Self { groups: Vec::new(), excess_variance };
        extended(shorter, &free).into_iter().for_each(|(due, many)| terms.push(CountLaw::poisson(due), many));
        // A tuple of one symbol comes in clumps, which is the likeliest way to a huge statistic.
        if length > 1 {
            for &(mass, many) in symbols {
                (0..many).for_each(|_| terms.drop_largest());
                terms.push(CountLaw::clumped(samples * mass.powi(length as i32), mass), many);
            }
        }
        terms
    }

    /// For a form in counts of rare events, which have these `means`.
    pub fn events(means: impl Iterator<Item = f64>) -> Self {
        let mut terms = Self::default();
        means.for_each(|mean| terms.push(CountLaw::poisson(mean), 1));
        terms
    }

    /// The terms of the sum of two independent statistics.
    pub fn plus(mut self, other: &Self) -> Self {
        other.groups.iter().for_each(|&(count, many)| self.push(count, many));
        self.excess_variance += other.excess_variance;
        self
    }

    fn push(&mut self, count: CountLaw, many: u64) {
        match self.groups.iter_mut().rev().find(|group| group.0.is_like(count)) {
            Some(group) => *group = (group.0.or_worse(count), group.1 + many),
            None if many > 0 => self.groups.push((count, many)),
            None => {}
        }
    }

    fn drop_largest(&mut self) {
        let plain = self.groups.iter_mut().filter(|group| !group.0.is_clumped());
        plain
            .max_by(|left, right| left.0.mean.total_cmp(&right.0.mean))
            .into_iter()
            .for_each(|most| most.1 -= 1);
        self.groups.retain(|group| group.1 > 0);
    }

    pub fn degrees_of_freedom(&self) -> u64 {
        self.groups.iter().map(|group| group.1).sum()
    }

    /// The tails at `x`, from those of the `limit` law.
    pub fn tails(&self, x: f64, limit: Tails) -> Tails {
        let degrees = self.degrees_of_freedom() as f64;
        // Below the mean the skew only helps. The chi-square law with the true variance is enough.
        let scale = 2.0 * degrees / (2.0 * degrees + self.excess_variance);
        Tails {
            ln_upper: beyond_the_body(limit.ln_upper, || self.ln_upper(x, limit.ln_upper)),
            ln_lower: beyond_the_body(limit.ln_lower, || chi_square(degrees * scale, x * scale).ln_lower),
        }
    }

    fn ln_upper(&self, x: f64, ln_limit: f64) -> f64 {
        let slack = ln_bound(&[(CountLaw::NORMAL, self.degrees_of_freedom())], x) - ln_limit;
        // The bound is tighter where one small count can make all of x. This margin covers that, by exact sums.
        let margin = |&(count, many): &(CountLaw, u64)| {
            (100.0 / count.mean + 10.0 / count.mean.sqrt()) / (many as f64).sqrt()
        };
        let margin = self.groups.iter().map(margin).fold(0.0, f64::max).ln_1p();
        ln_bound(&self.groups, x) - (slack - margin).clamp(0.0, MOST_SLACK)
    }
}

/// Whether a tail of the limit law is too far out to be trusted.
pub(crate) fn is_beyond_the_body(ln_limit: f64) -> bool {
    ln_limit < LN_BODY && ln_limit.is_finite()
}

/// A tail of the limit law, raised to the `far` one where both are beyond the body. It falls wherever both do.
pub(crate) fn beyond_the_body(ln_limit: f64, ln_far: impl FnOnce() -> f64) -> f64 {
    if is_beyond_the_body(ln_limit) { ln_limit.max(ln_far().min(LN_BODY)) } else { ln_limit }
}

/// Σ 1/e - k²/n over k classes that expect n in all, which is what their unequal sizes add to the variance of X².
fn unevenness(classes: impl Iterator<Item = (f64, u64)>) -> f64 {
    let (inverses, count, samples) = classes.fold((0.0, 0.0, 0.0), |sums, (due, many)| {
        (sums.0 + many as f64 / due, sums.1 + many as f64, sums.2 + many as f64 * due)
    });
    (inverses - count * count / samples).max(0.0)
}

/// ln B at `x`. The exponent is convex in t, so its least value is found by golden sections of ln t.
fn ln_bound(groups: &[(CountLaw, u64)], x: f64) -> f64 {
    let laws: Vec<_> = groups.iter().map(|&(count, many)| (count.squares_up_to(x), many as f64)).collect();
    let exponent = |ln_t: f64| {
        let t = ln_t.exp();
        let ln_mean = |law: &[(f64, f64)]| {
            let logarithms = law.iter().map(|&(square, ln_mass)| ln_mass + t * square);
            let most = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
            most + logarithms
                .filter(|term| term - most > -40.0)
                .map(|term| (term - most).exp())
                .sum::<f64>()
                .ln()
        };
        laws.iter().map(|(law, many)| many * ln_mean(law)).sum::<f64>() - t * x
    };
    let between = |from: f64, to: f64| from + (to - from) * 0.618_033_988_749_895;
    let (mut near, mut far) = (-x.ln() - 2.0, 2.0);
    let mut best = between(far, near);
    let mut least = exponent(between(far, near));
    for _ in 0..40 {
        let trial = between(near, far);
        match exponent(trial) {
            value if value < least => (near, best, least) = (best, trial, value),
            _ => (near, far) = (trial, near),
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Pearson;
    use crate::stats::gamma::ln_poisson_term;

    fn tails(terms: &Terms, x: f64) -> Tails {
        terms.tails(x, chi_square(terms.degrees_of_freedom() as f64, x))
    }

    fn classes(classes: &[(f64, u64)]) -> Terms {
        Terms::multinomial(classes.iter().copied(), 1)
    }

    /// Every way to put `left` more samples in the classes that have no count yet.
    fn enumerate(due: &[f64], seen: &mut Vec<u64>, left: u64, visit: &mut impl FnMut(&[u64])) {
        let is_last = seen.len() + 1 == due.len();
        for count in if is_last { left } else { 0 }..=left {
            seen.push(count);
            if is_last {
                visit(seen)
            } else {
                enumerate(due, seen, left - count, visit)
            }
            seen.pop();
        }
    }

    #[test]
    fn few_classes_are_never_overstated_by_exact_enumeration() {
        let cases: [(&[f64], f64); 9] = [
            (&[500.0; 2], 1.3),
            (&[5.0, 995.0], 1.3),
            (&[100.0, 9900.0], 1.3),
            (&[100.0; 3], 4.0),
            (&[5.0, 495.0, 500.0], 15.0),
            (&[50.0, 450.0, 500.0], 5.0),
            (&[10.0; 4], 50.0),
            (&[5.0, 20.0, 45.0, 50.0], 20.0),
            (&[5.0; 6], 150.0),
        ];
        for (due, most) in cases {
            let samples = due.iter().sum::<f64>();
            let mut outcomes = Vec::new();
            enumerate(due, &mut Vec::new(), samples as u64, &mut |seen| {
                let classes = || seen.iter().map(|&seen| seen as f64).zip(due.iter().copied());
                let ln_mass: f64 = classes().map(|(seen, due)| ln_poisson_term(seen, due)).sum();
                let value: f64 = classes().map(|(seen, due)| (seen - due).powi(2) / due).sum();
                let mass = (ln_mass - ln_poisson_term(samples, samples)).exp();
                if mass > 1e-22 {
                    outcomes.push((value, mass, seen.to_vec()));
                }
            });
            outcomes.sort_by(|left, right| right.0.total_cmp(&left.0));
            let mut exact = 0.0;
            let mut checked = 0;
            for ties in outcomes.chunk_by(|left, right| left.0 - right.0 < 1e-9) {
                exact += ties.iter().map(|outcome| outcome.1).sum::<f64>();
                if (1e-12..1e-6).contains(&exact) {
                    let fit = Pearson::new(ties[0].2.iter().copied().zip(due.iter().copied()));
                    let ratio = fit.tails.ln_upper.exp() / exact;
                    assert!((0.99..most).contains(&ratio), "{due:?}: {ratio} times {exact:e}");
                    checked += 1;
                }
            }
            assert!(checked > 5, "{due:?}");
        }
    }

    /// The true tails are from importance sampling: of tilted Poisson counts for 4,096 classes and more, and
    /// otherwise by a multicanonical walk over sequences.
    #[test]
    fn many_classes_sums_and_overlapping_tuples_are_never_overstated() {
        let three = classes(&[(5.0, 1), (10.0, 1), (35.0, 1)]);
        let halving = [(5.0, 2), (10.0, 1), (20.0, 1), (40.0, 1), (80.0, 1), (160.0, 1), (320.0, 1)];
        for (terms, truths) in [
            (classes(&[(10.0, 50)]), [(115.3, 5.9e-7), (141.1, 4.9e-10), (166.9, 4.6e-13)]),
            (classes(&[(5.0, 256)]), [(381.5, 7.6e-7), (421.8, 6.7e-10), (456.2, 9.3e-13)]),
            (classes(&[(5.0, 65_536)]), [(67309.0, 5.2e-7), (67815.8, 2.6e-10), (68214.1, 1.5e-13)]),
            (classes(&halving), [(51.5, 5.3e-7), (79.9, 5.8e-10), (112.3, 7.0e-13)]),
            (classes(&[(5.0, 10), (50.0, 20)]), [(89.2, 6.0e-7), (119.3, 5.2e-10), (149.4, 9.6e-13)]),
            (classes(&[(5.0, 4096), (100.0, 4096)]), [(8818.2, 1.6e-6), (8997.4, 1.5e-9), (9138.1, 1.8e-12)]),
            (
                classes(&[(5.0, 4096), (100.0, 4096)]),
                [(7563.8, 4.1e-7), (7384.6, 7.1e-11), (7243.9, 1.8e-14)],
            ),
            (
                (1..20).fold(three.clone(), |sum, _| sum.plus(&three)),
                [(104.0, 7.1e-7), (132.0, 4.4e-10), (156.0, 8.2e-13)],
            ),
            (
                Terms::overlapping(&[(0.5, 2)], 6, 640.0),
                [(104.3, 4.6e-7), (162.2, 4.6e-10), (234.5, 5.1e-13)],
            ),
            (
                Terms::overlapping(&[(0.5, 2)], 6, 1920.0),
                [(94.7, 1.8e-7), (122.6, 4.2e-10), (164.4, 3.5e-13)],
            ),
            (
                Terms::overlapping(&[(0.25, 4)], 3, 640.0),
                [(115.0, 6.2e-7), (148.5, 4.0e-10), (188.7, 5.3e-13)],
            ),
            (
                Terms::overlapping(&[(0.125, 8)], 2, 640.0),
                [(124.6, 8.7e-7), (154.0, 4.7e-10), (183.4, 5.3e-13)],
            ),
        ] {
            for (x, truth) in truths {
                let tails = tails(&terms, x);
                let ratio = tails.ln_upper.min(tails.ln_lower).exp() / truth;
                assert!((1.0..200.0).contains(&ratio), "{terms:?} at {x}: {ratio}");
            }
        }
    }

    #[test]
    fn the_body_is_untouched_and_the_tail_only_falls() {
        for terms in [
            classes(&[(5.0, 2)]),
            classes(&[(5.0, 1), (995.0, 1)]),
            classes(&[(5.5, 1), (29.0, 2), (31.0, 1), (1e6, 3)]),
            classes(&[(40.0, 6)]),
            classes(&[(5.0, 65_536)]),
            Terms::overlapping(&[(0.5, 2)], 6, 640.0),
        ] {
            let degrees = terms.degrees_of_freedom() as f64;
            let mut excess = 0.1;
            let mut previous = 0.0;
            while excess < 1e12 {
                let ours = tails(&terms, degrees + excess);
                let limit = chi_square(degrees, degrees + excess);
                assert!(if limit.ln_upper >= LN_BODY {
                    ours == limit
                } else {
                    ours.ln_upper >= limit.ln_upper
                });
                assert!(ours.ln_upper <= previous, "{terms:?} at {excess}");
                excess *= if previous > -50.0 { 1.01 } else { 1.3 };
                previous = ours.ln_upper;
            }
            assert!(previous < -1e4);
        }
    }

    #[test]
    fn large_classes_have_the_limit_law() {
        for (many, x) in [(2, 45.0), (10, 70.0), (256, 430.0), (1 << 24, 16_815_000.0)] {
            let limit = chi_square(many as f64 - 1.0, x);
            assert!(tails(&classes(&[(1e8, many)]), x).ln_upper - limit.ln_upper < 0.01, "{many}");
        }
    }
}
