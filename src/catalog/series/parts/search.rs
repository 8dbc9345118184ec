//! The clearest of many candidates, such as lags or change points.
//!
//! Each has a number of tries by which its tail is multiplied, and the reciprocals of those add up to at most 1. So the
//! least product is a p-value however the candidates depend on each other, and it stays one if only a few are worked out.

use crate::catalog::Statistic;
use crate::evidence::Profile;

/// So many candidates get their true tail, since the rough one may misjudge their order.
const KEPT: usize = 4;

pub(crate) struct CandidateSearch<C> {
    /// The most promising first.
    kept: Vec<KeptCandidate<C>>,
}

struct KeptCandidate<C> {
    promise: f64,
    ln_tries: f64,
    candidate: C,
}

/// One candidate, worked out.
pub(crate) struct Measured {
    /// How far its sum is from its mean, in standard deviations.
    pub deviations: f64,
    pub ln_tail: f64,
    /// Which it is in a few words, and what it shows in a sentence.
    pub detail: String,
    pub finding: String,
}

impl<C: Clone> CandidateSearch<C> {
    pub fn new() -> Self {
        Self { kept: Vec::new() }
    }

    /// Offers a candidate whose sum has so many `deviations`, and this `skewness`. Its rough tail is Bernstein's, since a
    /// few rare values would otherwise outdo any true flaw.
    #[inline]
    pub fn offer(&mut self, candidate: C, deviations: f64, skewness: f64, ln_tries: f64) {
        let promise = deviations.powi(2) / (2.0 + (skewness * deviations).max(0.0) / 1.5) - ln_tries;
        // Candidates that are equal but for rounding keep their order on every processor.
        let is_beaten = |kept: &KeptCandidate<C>| promise > kept.promise + 1e-9 * (1.0 + promise.abs());
        if self.kept.len() < KEPT || is_beaten(&self.kept[KEPT - 1]) {
            let place = self.kept.iter().position(is_beaten).unwrap_or(self.kept.len());
            self.kept.insert(place, KeptCandidate { promise, ln_tries, candidate });
            self.kept.truncate(KEPT);
        }
    }

    /// The statistic of the candidate that is clearest once `measure` has worked it out.
    pub fn statistic(self, measure: impl FnMut(C) -> Measured) -> Statistic {
        self.statistic_with_profile(measure, |_| None)
    }

    /// The same, with the `profile` of that candidate.
    pub fn statistic_with_profile(
        self,
        mut measure: impl FnMut(C) -> Measured,
        profile: impl FnOnce(C) -> Option<Profile>,
    ) -> Statistic {
        let mut clearest: Option<(f64, Measured, C)> = None;
        for KeptCandidate { promise, ln_tries, candidate } in self.kept {
            // Its p-value would be 1.
            if clearest.is_some() && promise < -3.0 {
                break;
            }
            let measured = measure(candidate.clone());
            let ln_p = measured.ln_tail + ln_tries;
            if clearest.as_ref().is_none_or(|(least, ..)| ln_p < least - 1e-6 * (1.0 + ln_p.abs())) {
                clearest = Some((ln_p, measured, candidate));
            }
        }
        let Some((ln_p, Measured { deviations, detail, finding, .. }, candidate)) = clearest else {
            return Statistic::absent();
        };
        let statistic = Statistic::upper(deviations, ln_p.min(0.0)).detail(detail).finding(finding);
        Statistic { profile: profile(candidate), ..statistic }
    }
}
