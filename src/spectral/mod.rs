//! Schnetz's generalized spectral test, exactly, over a generator's whole period.
//!
//! For a sequence X_k mod M of period N, and a wave vector (s0, s) in n dimensions,
//!
//! ```text
//! ĝ(s0, s) = N^(-1/2) Σ_k exp(2πi (s0·k/N + (s_1·X_k + … + s_n·X_(k+n-1))/M))
//! Q_n      = the least |(s0, s)| / |ĝ|² over all (s0, s) but the origin
//! ```
//!
//! A [`Spectrum`] answers both from the generator's formula, and a [`Search`] looks for good parameters.
//!
//! ```
//! use rng_battery::spectral::Spectrum;
//!
//! let quality = Spectrum::new("int2")?.quality(2)?;
//! assert_eq!(format!("{:.5}", quality.alpha), "0.65658");
//! # Ok::<(), rng_battery::Error>(())
//! ```

mod analysis;
mod classical;
mod equal;
mod factor;
mod family;
mod full_period;
mod gauss;
mod geometric;
pub(crate) mod identify;
mod integer;
mod mersenne;
mod minimum;
mod model;
mod orbit;
mod order;
#[cfg(feature = "export")]
mod pictures;
mod primitive;
mod quality;
mod render;
mod search;
mod spectrum;
mod stepped;
#[cfg(test)]
mod tests;
mod worst;

pub use analysis::{Analysis, Distribution, Equivalent, Grid, Method, Power, Quality, Site, TailShare};
pub(crate) use analysis::{HIGH_CELL_BITS, KNUTH_CELL_BITS, KNUTH_DIMENSIONS};
pub use factor::Factoring;
pub(crate) use factor::least_period;
pub use integer::Integer;
pub(crate) use mersenne::mersenne_factors;
#[cfg(feature = "export")]
pub use pictures::{paper_figures, sampled_page};
pub use search::{Budget, Candidate, Search, SearchFamily, SearchProgress, SearchResult};
pub use spectrum::Spectrum;

/// Why a question cannot be answered exactly, naming the limit that it is beyond.
#[derive(Clone, Debug)]
struct Limit(String);

impl From<crate::lattice::TooMany> for Limit {
    fn from(_: crate::lattice::TooMany) -> Self {
        Self("the search for short vectors is limited to 2^30 steps and to coefficients of 2^20".into())
    }
}
