//! What is known of one law once its parameters are put in.

/// P(X ≤ x + offset) and P(X > x + offset), from x and the offset. Each is accurate where it is small.
type Split = Box<dyn Fn(f64, f64) -> (f64, f64) + Send + Sync>;

pub(super) struct LawShape {
    /// It is only asked within the support.
    pub split: Split,
    /// The least and the greatest value that it can take.
    pub support: (f64, f64),
    pub is_discrete: bool,
    pub location: Option<f64>,
    pub scale: f64,
}
