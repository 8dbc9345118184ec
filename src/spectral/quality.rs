//! The figures of one dimension, from its worst sites or from its lattice alone.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::analysis::rounded_exp2;
use super::classical::ClassicalFigures;
use super::family::SpectralFamily;
use super::worst::WorstSite;
use super::{Integer, Limit, Method, Quality, Site};
use crate::lattice::log2;

impl Quality {
    fn unknown(family: &SpectralFamily, witness: Site) -> Self {
        let n = witness.s.len();
        let unknown = f64::NAN;
        Self {
            n,
            q: unknown,
            log2_q: unknown,
            alpha: unknown,
            sites: 0,
            witness,
            log2_power: unknown,
            method: Method::Classical,
            limit: None,
            log2_q_at_least: None,
            log2_bound: family.log2_bound(n),
            alpha_bound: 1.0 + family.log2_bound(n) / family.log2_states(),
            log2_reliable_numbers: unknown,
            reliable_bits: unknown,
            resolution_bits: unknown,
            nu_squared: None,
            mu: None,
            merit: None,
        }
    }

    pub(super) fn exact(family: &SpectralFamily, period: &BigInt, worst: WorstSite, method: Method) -> Self {
        let log2_planes = log2(period) + worst.log2_q;
        let mut witness = worst.witness.into_iter().map(Integer);
        let blank =
            Self::unknown(family, Site { s0: witness.next().unwrap_or_default(), s: witness.collect() });
        Self {
            q: rounded_exp2(worst.log2_q),
            log2_q: worst.log2_q,
            alpha: 1.0 + worst.log2_q / family.log2_states(),
            sites: worst.sites.len(),
            log2_power: worst.log2_power,
            method,
            log2_reliable_numbers: log2_planes.min(log2(period)),
            reliable_bits: log2_planes.min(log2(&family.modulus)),
            resolution_bits: blank.n as f64 * log2_planes,
            ..blank
        }
    }

    pub(super) fn classical(
        family: &SpectralFamily,
        figures: &ClassicalFigures,
        Limit(why): Limit,
        log2_q_at_least: Option<f64>,
    ) -> Self {
        let sign =
            figures.shortest.iter().find(|entry| !entry.is_zero()).map_or(BigInt::ZERO, Signed::signum);
        let s = figures.shortest.iter().map(|entry| Integer(entry * &sign)).collect();
        let blank = Self::unknown(family, Site { s0: 0.into(), s });
        let resolution_bits = blank.n as f64 * log2(&figures.nu_squared) / 2.0;
        Self { limit: Some(why), log2_q_at_least, resolution_bits, ..blank }
    }

    /// With the classical figures, which start at n = 2.
    pub(super) fn with(self, figures: Option<ClassicalFigures>) -> Self {
        match figures {
            Some(ClassicalFigures { nu_squared, mu, merit, .. }) if self.n > 1 => {
                Self { nu_squared: Some(Integer(nu_squared)), mu: Some(mu), merit: Some(merit), ..self }
            }
            _ => self,
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.method != Method::Classical
    }
}
