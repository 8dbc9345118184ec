//! What a test can show beside its statistic. Tests make these, and reports keep and draw them.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::verdict::Verdict;

/// A point (s0, s) of the spectrum ĝ(s0, s) = N^(-1/2) Σ_k exp(2πi (s0·k/N + s·U_k)).
///
/// U_k is a tuple of successive values, as fractions in [0, 1).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Histogram {
    /// The width of each bin but the last.
    pub bin_width: f64,
    /// The values that fell in each bin.
    pub observed: Vec<u64>,
    /// What a sound source gives on average: exp(-z), corrected for the finite number of values summed.
    pub expected: Vec<f64>,
}

/// How often each value of a range came, or each stretch of a wide one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Bars {
    /// The values of each bar, such as `6` or `0 to 999`.
    pub labels: Vec<String>,
    /// How often they came.
    pub observed: Vec<u64>,
    /// How often they come from a sound source, on average.
    pub expected: Vec<f64>,
}

/// A quantity along one axis: the power along a spectrum, or a figure for each bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Profile {
    /// What the first of each pair is.
    pub x: String,
    /// What the second is.
    pub y: String,
    /// The pairs, to four decimals, or in a Q-Q plot to seven digits.
    pub points: Vec<(f64, f64)>,
}

impl Profile {
    /// The `x` of a profile over the bits of a word.
    pub(crate) const BIT: &str = "bit";
    /// The `x` of a profile along the stream.
    pub(crate) const OFFSET: &str = "byte offset";
    /// The `x` of a Q-Q plot.
    pub(crate) const QUANTILE: &str = "quantile of the law";

    pub(crate) fn new(x: &str, y: &str, points: impl Iterator<Item = (f64, f64)>) -> Self {
        let round = |number: f64| (number * 1e4).round() / 1e4 + 0.0;
        Self { x: x.into(), y: y.into(), points: points.map(|(x, y)| (round(x), round(y))).collect() }
    }

    /// The largest of the `values` in each of 128 stretches of an axis from 0 to `length`.
    pub(crate) fn envelope(x: &str, y: &str, length: f64, values: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut largest = [None; 128];
        for (place, value) in values {
            let slot: &mut Option<f64> = &mut largest[((place / length * 128.0) as usize).min(127)];
            *slot = Some(value.max(slot.unwrap_or(0.0)));
        }
        Self::new(
            x,
            y,
            (0..)
                .zip(largest)
                .filter_map(|(stretch, value)| Some(((f64::from(stretch) + 0.5) / 128.0 * length, value?))),
        )
    }
}

/// One statistic of NIST SP 800-22 over all sequences: a line of the standard's final analysis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NistLine {
    /// The test's name in NIST's program.
    pub name: String,
    /// The bits in each sequence.
    pub length: u64,
    /// The sequences that were read.
    pub sequences: u64,
    /// The sequences that the test applied to.
    pub sample: u64,
    /// C1 to C10: their p-values, counted in tenths of [0, 1].
    pub bins: [u64; 10],
    /// The p-value of those counts, for a sample of 10 or more.
    pub uniformity_p: Option<f64>,
    /// Whether that is below 0.0001.
    pub uniformity_starred: bool,
    /// The sequences with p ≥ 0.01.
    pub passed: u64,
    /// The fewest that must pass.
    pub minimum_passed: u64,
    /// Whether too few passed, or too many. A single sequence must pass.
    pub proportion_starred: bool,
    /// The p-value of each of up to 1,000 sequences, to six decimals.
    /// It is null where the test did not apply, and there are none if it cannot apply at this length.
    pub p_values: Vec<Option<f64>>,
    /// For a single sequence the row's `p` is NIST's. Its verdict rests on this instead: the logarithm of the
    /// p-value under the right law.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log10_p_corrected: Option<f64>,
}

/// What SP 800-22 says of a run. Each row has its own part in its `nist`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NistSummary {
    /// By NIST's rule, one star is a failure. Many sound runs have one.
    pub verdict: Verdict,
    /// The statistics that applied to some sequence.
    pub statistics: usize,
    /// Those that have a star, for their proportion or their uniformity.
    pub starred: usize,
}
