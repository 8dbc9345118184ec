//! What a test can show beside its statistic. Tests make these, and reports keep and draw them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::verdict::Verdict;

/// A point (s0, s) of the spectrum ĝ(s0, s) = N^(-1/2) Σ_k exp(2πi (s0·k/N + s·U_k)).
///
/// U_k is a tuple of successive values, as fractions in [0, 1).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Bars {
    /// The values of each bar, such as `6` or `0 to 999`.
    pub labels: Vec<String>,
    /// How often they came.
    pub observed: Vec<u64>,
    /// How often they come from a sound source, on average.
    pub expected: Vec<f64>,
    /// Where each bar is one named outcome, how many chances it had to come. Of many outcomes only some may have a bar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total: Option<u64>,
}

/// How often a few values came in successive stretches of the input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Timeline {
    /// What is counted, as the subject of a sentence, such as `The values`.
    pub subject: String,
    /// The values of each line, such as `6` or `above 0.5`. Of many faces, only those that vary most have a line.
    pub labels: Vec<String>,
    /// The probability of each.
    pub chances: Vec<f64>,
    /// The place of the last value in each stretch, counted from 1.
    pub ends: Vec<u64>,
    /// The values that were read in each stretch.
    pub totals: Vec<u64>,
    /// For each line, its count in each stretch.
    pub counts: Vec<Vec<u64>>,
}

/// The faintest plain bias that would have failed a statistic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) struct Sensitivity {
    /// How many chances the event had.
    pub trials: u64,
    /// What one of those is, such as `word`.
    pub unit: String,
    /// What is counted, such as `a bit that is set`.
    pub event: String,
    /// It fails if that comes so many times as often as it should. It is null if no count would fail.
    pub ratio: Option<f64>,
    /// The excess by the normal law. It can be carried over to more trials, since it falls with their root.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub normal_excess: Option<f64>,
    /// Where outcomes have different weights, the rarest that was expected at all, and its ratio.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rarest: Option<(String, f64)>,
}

impl Sensitivity {
    /// The first with the least ratio.
    pub fn keenest(all: impl Iterator<Item = Self>) -> Option<Self> {
        let ratio = |sensitivity: &Self| sensitivity.ratio.unwrap_or(f64::INFINITY);
        all.min_by(|left, right| ratio(left).total_cmp(&ratio(right)))
    }
}

/// How often flipping each bit of a seed flips each bit of one output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Avalanche {
    /// Which output, from 1.
    pub output: usize,
    /// The fewest pairs of seeds that a bit was tried on.
    pub pairs: usize,
    /// A line for each bit of the seed, with a digit for each bit of the output, both from the lowest: the share of
    /// pairs in which it flipped, from 0 to 8 eighths.
    pub eighths: Vec<String>,
}

/// A quantity along one axis: the power along a spectrum, or a figure for each bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
    /// The `x` of a correlogram, whose `y` is in standard deviations.
    pub(crate) const LAG: &str = "places apart";
    /// The `x` of a Q-Q plot.
    pub(crate) const QUANTILE: &str = "quantile of the law";
    /// What the `x` of tuples seen along a wave vector starts with.
    pub(crate) const PLANES: &str = "s·U";
    /// Its callers may give s·U modulo this.
    pub(crate) const PLANES_APART: u8 = 64;

    /// Each point is s·U and a tuple's first value. Where there are too many planes to draw, they are laid on eight.
    pub(crate) fn planes(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let fold = |(along, height): (f64, f64), first: f64, count: f64| {
            ((along - first).rem_euclid(count) + first, height)
        };
        let apart = f64::from(Self::PLANES_APART);
        let points: Vec<_> = points.map(|point| fold(point, -apart / 2.0, apart)).collect();
        let (least, most) = points
            .iter()
            .fold((apart, -apart), |(least, most), point| (point.0.min(least), point.0.max(most)));
        match points.first() {
            Some(first) if most - least > 40.0 => {
                let start = first.0.rem_euclid(1.0) - 0.5;
                Self::new(
                    "s·U mod 8",
                    "U, the first value",
                    points.iter().map(|&point| fold(point, start, 8.0)),
                )
            }
            _ => Self::new(Self::PLANES, "U, the first value", points.into_iter()),
        }
    }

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

/// A few bits of neighbouring words whose xor is biased. A *window* is the words from some place k on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Leak {
    /// The bits in a word. The test may have cut or joined its values to make such words, with the first at the low end.
    pub word_bits: u32,
    /// If the windows are not of the words X themselves, the formula of their word k, such as `X(k+1) - X(k)`.
    pub derived: Option<String>,
    /// The bits that are xored.
    pub xor: Vec<WindowBit>,
    /// A window counts only if these bits are 0,
    pub zeros: Vec<WindowBit>,
    /// and these are 1,
    pub ones: Vec<WindowBit>,
    /// and k modulo this
    pub stride: u64,
    /// is this.
    pub phase: u64,
    /// If there are such bits, a window is paired with an earlier one that agrees in them, and the xor is taken over both.
    pub matched: Vec<WindowBit>,
    /// The windows or pairs that were counted. The search had seen none of them.
    pub windows: u64,
    /// Those in which the xor was 1.
    pub odd: u64,
}

/// A bit in a window of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WindowBit {
    /// Which word, where 0 is the first.
    pub word: u64,
    /// Which bit of it, where 0 is the lowest.
    pub bit: u32,
}

/// A generator that was recovered from its words, and confirmed on later ones. Large numbers are decimal strings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Identified {
    /// `mcg`, `lcg`, `ck`, `int`, `mrg`, `mwc`, `cmwc` or `swb`, as in a spec; `lagged`; or `gf2` for a shift register.
    pub family: String,
    /// The modulus, unless the words do not tell it. For a generator that carries, that of the equal congruential one.
    pub modulus: Option<String>,
    /// The multiplier, or the coefficients of X_k, X_(k-1) and so on. A shift register with many terms has none listed.
    pub coefficients: Vec<String>,
    /// The lag of each coefficient, where those that are zero are left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lags: Option<Vec<u64>>,
    /// The longest lag.
    pub order: u64,
    /// The terms of its characteristic polynomial.
    pub weight: u64,
    /// Its spec for `battery spectral`. An increment is not recovered, and 1 stands for it.
    pub spec: Option<String>,
    /// A built-in generator that has the same constants.
    pub name: Option<String>,
    /// The exact figures of its lattice.
    pub figures: Vec<LatticeFigures>,
    /// The later words that it was confirmed on.
    pub confirmed_on: u64,
    /// All this in words.
    pub description: String,
}

/// The classical spectral test in one dimension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct LatticeFigures {
    /// The dimension.
    pub n: u64,
    /// ν_n², where 1/ν_n is the widest gap between planes that hold all tuples.
    pub nu_squared: String,
    /// Knuth's μ_n. Below 0.1 it is poor.
    pub mu: f64,
    /// ν_n over the most that any lattice of this volume can have.
    pub merit: f64,
}

/// One statistic of NIST SP 800-22 over all sequences: a line of the standard's final analysis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct NistSummary {
    /// By NIST's rule, one star is a failure. Many sound runs have one.
    pub verdict: Verdict,
    /// The statistics that applied to some sequence.
    pub statistics: usize,
    /// Those that have a star, for their proportion or their uniformity.
    pub starred: usize,
}
