//! Both tails of a law at one point, kept as logarithms so that neither underflows.

use std::f64::consts::LN_2;

/// ln P(X ≥ x) and ln P(X ≤ x). For a discrete law both include the point x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tails {
    pub ln_upper: f64,
    pub ln_lower: f64,
}

impl Tails {
    /// For a continuous law, from its upper tail.
    pub fn from_upper(ln_upper: f64) -> Self {
        Self { ln_upper, ln_lower: ln_complement(ln_upper) }
    }

    /// For a continuous law, from its lower tail.
    pub fn from_lower(ln_lower: f64) -> Self {
        Self::from_upper(ln_lower).mirrored()
    }

    /// For a discrete law. The tail away from the mean is `sum` times the mass of the point itself.
    pub fn from_outer_sum(ln_mass: f64, sum: f64, upwards: bool) -> Self {
        let ln_outer = (ln_mass + sum.ln()).min(0.0);
        let tails = Self { ln_upper: ln_outer, ln_lower: ln_sum(ln_complement(ln_outer), ln_mass) };
        if upwards { tails } else { tails.mirrored() }
    }

    /// The tails of the largest of so many independent values, at the same point.
    pub fn of_largest(self, tries: u64) -> Self {
        Self { ln_upper: ln_any_of(tries as f64, self.ln_upper), ln_lower: tries as f64 * self.ln_lower }
    }

    /// The tails of a point so far up its step, which are uniform even if the law is discrete.
    pub fn spread(self, fraction: f64) -> Self {
        // Beyond 1e-12 the step is lost in the rounding of the larger tail, and hardly matters.
        let step = self.ln_upper.exp() + self.ln_lower.exp_m1();
        let is_upper = self.ln_upper < self.ln_lower;
        let (ln_tail, cut) =
            if is_upper { (self.ln_upper, fraction) } else { (self.ln_lower, 1.0 - fraction) };
        let share = if step > 1e-12 { (step / ln_tail.exp()).min(1.0) } else { 0.0 };
        let tails = Self::from_upper(ln_tail + (-cut * share).ln_1p());
        if is_upper { tails } else { tails.mirrored() }
    }

    /// Where each upper tail is the chance of an independent event: the chance of either, and of neither.
    pub fn or(self, other: Self) -> Self {
        let ln_upper = ln_sum(self.ln_upper, self.ln_lower + other.ln_upper);
        Self { ln_upper, ln_lower: self.ln_lower + other.ln_lower }
    }

    /// The tails of -X.
    pub fn mirrored(self) -> Self {
        Self { ln_upper: self.ln_lower, ln_lower: self.ln_upper }
    }
}

/// ln(1 - p) from ln p, without cancellation at either end.
fn ln_complement(ln_p: f64) -> f64 {
    if ln_p > -LN_2 { (-ln_p.min(0.0).exp_m1()).ln() } else { (-ln_p.exp()).ln_1p() }
}

/// ln(p + q), at most 0, from ln p and ln q.
pub(super) fn ln_sum(ln_p: f64, ln_q: f64) -> f64 {
    let large = ln_p.max(ln_q);
    let small = ln_p.min(ln_q);
    if small == f64::NEG_INFINITY { large } else { (large + (small - large).exp().ln_1p()).min(0.0) }
}

/// ln(1 - (1 - p)^tries): the chance that any of so many independent events of probability p occurs.
pub(crate) fn ln_any_of(tries: f64, ln_p: f64) -> f64 {
    let ln_union_bound = ln_p + tries.ln();
    // Down here the bound is exact to rounding, and further down p itself underflows.
    if ln_union_bound < -40.0 { ln_union_bound } else { ln_complement(tries * ln_complement(ln_p)) }
}

#[cfg(test)]
impl Tails {
    /// Each logarithm must be right to `tolerance`, relative to the larger of itself and 1.
    #[track_caller]
    pub(super) fn assert_close(self, ln_upper: f64, ln_lower: f64, tolerance: f64) {
        for (got, want) in [(self.ln_upper, ln_upper), (self.ln_lower, ln_lower)] {
            assert!((got - want).abs() <= tolerance * want.abs().max(1.0), "{self:?}: wanted {want}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_of_is_right_from_certainty_to_beyond_underflow() {
        assert_eq!(ln_any_of(5.0, 0.0), 0.0);
        assert!((ln_any_of(2.0, 0.5f64.ln()) - 0.75f64.ln()).abs() < 1e-15);
        assert!((ln_any_of(1e6, -5000.0) - (1e6f64.ln() - 5000.0)).abs() < 1e-12);
    }

    #[test]
    fn complement_keeps_tiny_probabilities() {
        assert!((ln_complement(-1e-200) - 1e-200f64.ln()).abs() < 1e-12);
        assert!((ln_complement(1e-200f64.ln()) / -1e-200 - 1.0).abs() < 1e-12);
    }
}
