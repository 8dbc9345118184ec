//! Rules a candidate out as soon as it can, and gives exact merits to the few that are left.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};

use super::super::classical::{ClassicalFigures, log2_best_nu};
use super::super::family::{SpectralFamily, lattice_modulus};
use super::super::{Integer, Limit, Spectrum};
use super::candidates::{CandidateParameters, Candidates};
use super::{Candidate, SearchFamily};
use crate::error::{ErrorKind, Result};
use crate::generators::recurrence_of;
use crate::lattice::{log2, quick::QuickBasis};

/// The largest modulus for which the quick reduction's entries keep clear of overflow.
const QUICK_BITS: u64 = 120;

pub(super) struct CandidateScorer<'a> {
    candidates: &'a Candidates,
    dimensions: RangeInclusive<usize>,
    basis: QuickBasis<i128>,
}

impl<'a> CandidateScorer<'a> {
    pub fn new(candidates: &'a Candidates, dimensions: RangeInclusive<usize>) -> Self {
        Self { candidates, basis: QuickBasis::new(*dimensions.end(), 0.99), dimensions }
    }

    /// The candidate with its merits, if it has the full period and none of them is below `to_beat`.
    pub fn judge(&mut self, parameters: &CandidateParameters, to_beat: f64) -> Result<Option<Candidate>> {
        if self.has_short_vector(parameters, to_beat) || !self.candidates.has_full_period(parameters) {
            return Ok(None);
        }
        let spec = self.candidates.spec(parameters);
        let merits = if self.candidates.family == SearchFamily::Int {
            let spectrum = Spectrum::new(&spec)?;
            self.merits(to_beat, |n| {
                spectrum.quality(n).map(|quality| (quality.log2_q - quality.log2_bound).exp2())
            })?
        } else {
            let beyond = |Limit(why)| ErrorKind::Limit.because(format!("{spec}: {why}"));
            let family = SpectralFamily::of(&recurrence_of(&spec)?.0).map_err(beyond)?;
            self.merits(to_beat, |n| {
                let lattice = family.dual_lattice(&(0..n).map(BigInt::from).collect::<Vec<_>>());
                Ok(ClassicalFigures::of(&lattice.expect("these families have lattices"))
                    .map_err(beyond)?
                    .merit)
            })?
        };
        let least = |merits: &[f64]| merits.iter().copied().fold(f64::INFINITY, f64::min);
        let period = Integer(self.candidates.period(parameters));
        let recipe = parameters.recipe;
        Ok(merits.map(|merits| Candidate { spec, merit: least(&merits), merits, period, recipe }))
    }

    fn merits(&self, to_beat: f64, merit: impl Fn(usize) -> Result<f64>) -> Result<Option<Vec<f64>>> {
        self.dimensions.clone().map(|n| merit(n).map(|merit| (merit >= to_beat).then_some(merit))).collect()
    }

    /// Whether the quick reduction turns up a vector that is too short, dimension by dimension. Such a vector is
    /// proof, so no good candidate is ever dropped here.
    fn has_short_vector(
        &mut self,
        CandidateParameters { a, .. }: &CandidateParameters,
        to_beat: f64,
    ) -> bool {
        let Candidates { family, modulus, order, .. } = self.candidates;
        if matches!(family, SearchFamily::Int | SearchFamily::Mwc) || modulus.bits() > QUICK_BITS {
            return false;
        }
        let modulus = lattice_modulus(modulus, &a[0], &BigInt::one(), *family == SearchFamily::Mcg);
        let log2_volume = *order as f64 * log2(&modulus);
        let entry = |number: &BigInt| number.to_i128().unwrap_or(0);
        self.basis.clear();
        (0..*order).for_each(|place| self.basis.push([(place, entry(&modulus))]));
        // Each further dimension adds one row: the recurrence itself, one step later. Its entry 1 extends the last.
        for n in order + 1..=*self.dimensions.end() {
            self.basis
                .push(a.iter().enumerate().map(|(lag, a)| (n - 2 - lag, -entry(a))).chain([(n - 1, 1)]));
            let merit = (self.basis.shortest().log2() / 2.0 - log2_best_nu(n, log2_volume)).exp2();
            if self.dimensions.contains(&n) && merit < to_beat * (1.0 - 1e-9) {
                return true;
            }
        }
        false
    }
}
