//! What the exact test finds.

use serde::Serialize;

use super::Integer;
use super::model::NOTHING;

/// Knuth takes a multiplier as adequate for most uses if ν_n ≥ 2^(30/n): its planes are then closer than the
/// cells of a grid of 2^30 cells, which is as fine as a billion points can probe. N·Q_n generalises ν_n.
pub(crate) const KNUTH_CELL_BITS: u32 = 30;

/// He states that rule up to this n. Beyond, multipliers that are well regarded for 2^31-1 miss it by up to 5 bits.
pub(crate) const KNUTH_DIMENSIONS: usize = 6;

/// There, a flaw is only what a million points can probe.
pub(crate) const HIGH_CELL_BITS: u32 = 20;

/// A generator's quality in several dimensions. It prints as tables and a verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The generator's spec.
    pub generator: String,
    /// For a named generator, the recurrence of its state. That is what is judged, and not the output.
    pub state: Option<String>,
    /// For a generator that carries or combines, the one recurrence that the figures are of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equivalent: Option<Equivalent>,
    /// M.
    pub modulus: Integer,
    /// N, or if it is not known, 0, which is null in JSON.
    #[serde(serialize_with = "null_for_zero")]
    pub period: Integer,
    /// The logarithm of the number of states: M, or M^r for an `mrg` of order r.
    pub log2_states: f64,
    /// The lags of the tuples, if they are not successive terms.
    pub lags: Option<Vec<Integer>>,
    /// One entry for each dimension.
    pub quality: Vec<Quality>,
    /// The distribution of |ĝ|², if it is within the limits.
    pub distribution: Option<Distribution>,
    /// Whether N·Q_n ≥ 2^(30/n) in each of these dimensions up to 6, and 2^(20/n) beyond.
    pub adequate: bool,
    /// A sentence on the generator's own relation, if that is coarse and lies beyond these dimensions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beyond: Option<String>,
}

fn null_for_zero<S: serde::Serializer>(number: &Integer, serializer: S) -> Result<S::Ok, S::Error> {
    Some(number).filter(|number| **number != 0.into()).serialize(serializer)
}

/// A congruential or multiple recursive generator that is judged in place of another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Equivalent {
    /// Whether the words are exactly its leading digits.
    pub exact: bool,
    /// How the two are related.
    pub description: String,
    /// Its spec, unless its modulus is too large for one.
    pub spec: Option<String>,
}

/// The figures for one dimension. A plain float is 0 or null where it is out of range; its logarithm never is.
///
/// Where Q_n is not known the `method` is [`Method::Classical`], and all that follows from Q_n is NaN, or null in JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Quality {
    /// The dimension.
    pub n: usize,
    /// Q_n.
    pub q: f64,
    /// Its logarithm.
    pub log2_q: f64,
    /// The exponent in Q_n = M^(alpha - 1). For an `mrg` of order r, M^r takes the place of M, as in the paper.
    pub alpha: f64,
    /// The number of wave vectors that reach Q_n.
    pub sites: usize,
    /// One of them, or where Q_n is not known, the classical test's shortest vector.
    pub witness: Site,
    /// The logarithm of |ĝ|² there.
    pub log2_power: f64,
    /// How Q_n was found. Each way is exact.
    pub method: Method,
    /// Where Q_n is not known, the limit that it is beyond.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<String>,
    /// And the logarithm of the least that it can be, if there is such a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log2_q_at_least: Option<f64>,
    /// The logarithm of the paper's approximate bound on Q_n for this family and modulus.
    pub log2_bound: f64,
    /// The same bound as an exponent, to compare with `alpha`.
    pub alpha_bound: f64,
    /// The logarithm of how many numbers can be relied on, min(N·Q_n, N).
    pub log2_reliable_numbers: f64,
    /// The leading bits of each that can be relied on, log2 min(N·Q_n, M).
    pub reliable_bits: f64,
    /// The n·log2(N·Q_n) bits of the finest grid in which the worst wave does not show. Without Q_n, ν_n stands for N·Q_n.
    pub resolution_bits: f64,
    /// The classical test's ν_n², where the tuples form a lattice and n is at least 2.
    pub nu_squared: Option<Integer>,
    /// Knuth's μ_n.
    pub mu: Option<f64>,
    /// ν_n over the most that any lattice of this volume can have, or beyond n = 8, over a bound on that.
    pub merit: Option<f64>,
}

impl Quality {
    /// The least `resolution_bits` that is adequate in this dimension.
    pub(super) fn floor(&self) -> u32 {
        if self.n <= KNUTH_DIMENSIONS { KNUTH_CELL_BITS } else { HIGH_CELL_BITS }
    }

    /// By how many bits it is above that.
    pub(super) fn headroom(&self) -> f64 {
        self.resolution_bits - f64::from(self.floor())
    }
}

/// A wave vector, in residues nearest zero.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Site {
    /// The frequency in time, in cycles for each period.
    pub s0: Integer,
    /// The coefficient of each term of the tuple.
    pub s: Vec<Integer>,
}

/// How a figure was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// By the paper's theorems.
    ClosedForm,
    /// By Fourier sums over the whole period.
    Fft,
    /// It was not found. There are only the classical figures.
    Classical,
}

/// |ĝ|² at one wave vector.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Power {
    /// |ĝ|². From 2^1024 on it is infinite, which is null in JSON.
    pub power: f64,
    /// Its logarithm, or `None` if it is zero.
    pub log2_power: Option<f64>,
    /// How it was found.
    pub method: Method,
}

impl Power {
    pub(super) fn new(log2_power: f64, method: Method) -> Self {
        Self {
            power: rounded_exp2(log2_power),
            log2_power: (log2_power != NOTHING).then_some(log2_power + 0.0),
            method,
        }
    }
}

/// 2^x to the 12 digits that are sure, so that 40 does not print as 39.99999999999999.
pub(super) fn rounded_exp2(x: f64) -> f64 {
    if x.fract() == 0.0 { x.exp2() } else { format!("{:.11e}", x.exp2()).parse().unwrap_or(x.exp2()) }
}

/// |ĝ|²(s0, s1) near the origin, as in the paper's figures. It prints as a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Grid {
    /// s0 runs from 0 to this, and s1 from minus this to this.
    pub radius: usize,
    /// A row for each s1, from the lowest up, with an entry for each s0.
    pub rows: Vec<Vec<Power>>,
}

/// The distribution of z = |ĝ|² over all (s0, s1). Its mean is always 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The share of wave vectors at which z is not zero.
    pub nonzero: f64,
    /// The upper tail at several points.
    pub tail: Vec<TailShare>,
    /// How it was found.
    pub method: Method,
}

/// One point of a [`Distribution`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TailShare {
    /// The point.
    pub z: f64,
    /// The share of wave vectors with at least this power.
    pub share: f64,
    /// What a truly random sequence would have, exp(-z).
    pub random: f64,
}

impl Distribution {
    pub(super) fn new(method: Method) -> Self {
        let tail = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0].map(|z: f64| TailShare {
            z,
            share: 0.0,
            random: (-z).exp(),
        });
        Self { nonzero: 0.0, tail: tail.into(), method }
    }

    pub(super) fn add(&mut self, log2_power: f64, share: f64) {
        if log2_power != NOTHING {
            self.nonzero += share;
            let z = (log2_power + super::worst::TIE).exp2();
            self.tail.iter_mut().take_while(|point| point.z <= z).for_each(|point| point.share += share);
        }
    }
}
