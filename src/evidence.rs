//! What a test can show beside its statistic. Tests make these, and reports keep and draw them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A point (s0, s) of the spectrum ĝ(s0, s) = N^(-1/2) Σ_k exp(2πi (s0·k/N + s·U_k)).
///
/// U_k is a tuple of successive values, as fractions in [0, 1).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WaveVector {
    /// The frequency in time, in cycles for each block of N values.
    pub s0: i64,
    /// The coefficient of each value in the tuple.
    pub s: Vec<i64>,
    /// The distance of each value from the first, if they are not successive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lags: Option<Vec<u64>>,
}

impl WaveVector {
    /// s alone: "(9, -6, 1)".
    pub(crate) fn coefficients(&self) -> String {
        format!("({})", self.s.iter().map(i64::to_string).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for WaveVector {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "s0 = {}, s = {}", self.s0, self.coefficients())
    }
}

/// How z = |ĝ|² was distributed. Bin i starts at i·`bin_width`, and the last bin is open to the right.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The width of each bin but the last.
    pub bin_width: f64,
    /// The values that fell in each bin.
    pub observed: Vec<u64>,
    /// What a sound source gives on average: exp(-z), corrected for the finite number of values summed.
    pub expected: Vec<f64>,
}
