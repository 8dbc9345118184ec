//! What is known of one law once its parameters are put in.

/// P(X ≤ x + offset) and P(X > x + offset), from x and the offset. Each is accurate where it is small.
pub(super) type Split = Box<dyn Fn(f64, f64) -> (f64, f64) + Send + Sync>;

pub(super) struct LawShape {
    /// It is only asked within the support.
    pub split: Split,
    /// The least and the greatest value that it can take.
    pub support: (f64, f64),
    pub is_discrete: bool,
    pub location: Option<f64>,
    pub scale: f64,
    /// The logarithms of what `split` gives, for a law that is truncated where those would underflow.
    pub ln_split: Option<Split>,
}

/// The probability between two points, each given by the probability below it and above it. It is taken from the nearer tail.
pub(crate) fn mass_between(from: (f64, f64), to: (f64, f64)) -> f64 {
    if to.0 < 0.5 { to.0 - from.0 } else { from.1 - to.1 }
}

/// The probability of each class, where the points between the classes have these `splits`.
pub(crate) fn class_masses(splits: &[(f64, f64)]) -> Vec<f64> {
    let ends = [&[(0.0, 1.0)], splits, &[(1.0, 0.0)]].concat();
    ends.array_windows().map(|&[from, to]| mass_between(from, to)).collect()
}
