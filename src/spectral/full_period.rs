//! Where there is no closed form: the whole period is written out, and an FFT gives every s0 for one s.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Limit;
use super::model::{NOTHING, with_time};
use super::worst::{TIE, WorstSite};
use crate::generators::{Recurrence, Rule};
use crate::lattice::{Lattice, Vector, dot, log2};

/// The longest period that is stepped through and transformed whole.
const MAX_PERIOD: usize = 1 << 20;
/// The most points that the FFTs for one answer may have together.
const MAX_POINTS: u64 = 1 << 28;

pub(super) struct FullPeriod {
    modulus: u128,
    terms: Vec<u64>,
    fft: Arc<dyn Fft<f64>>,
}

impl FullPeriod {
    /// For a recurrence that can be run backwards, so that it comes back to its start.
    pub fn new(recurrence: &Recurrence) -> Result<Self, Limit> {
        let refuse =
            || Limit("a full-period FFT is limited to a modulus up to 2^64 and a period up to 2^20".into());
        let modulus =
            recurrence.modulus.to_u128().filter(|&modulus| modulus <= 1 << 64).ok_or_else(refuse)?;
        let mut terms = cycle(&recurrence.rule, modulus).ok_or_else(refuse)?;
        // The state of `int` includes k mod t, and the sequence may repeat before it does.
        let repeats_after = |&shift: &usize| {
            terms.len().is_multiple_of(shift) && terms[shift..] == terms[..terms.len() - shift]
        };
        terms.truncate((1..terms.len()).find(repeats_after).unwrap_or(terms.len()));
        Ok(Self { modulus, fft: FftPlanner::new().plan_fft_inverse(terms.len()), terms })
    }

    pub fn period(&self) -> BigInt {
        self.terms.len().into()
    }

    /// |ĝ|² for each s0 from 0 up.
    pub fn spectrum(&self, lags: &[BigInt], s: &[BigInt]) -> Vec<f64> {
        let residue = |number: &BigInt, size: u128| number.mod_floor(&size.into()).to_u128().unwrap_or(0);
        let period = self.terms.len();
        let mut phases = vec![0; period];
        for (lag, entry) in lags.iter().zip(s) {
            let (before, after) = self.terms.split_at(residue(lag, period as u128) as usize);
            let entry = residue(entry, self.modulus);
            for (phase, &term) in phases.iter_mut().zip(after.iter().chain(before)) {
                *phase = (*phase + entry * u128::from(term)) % self.modulus;
            }
        }
        let turn = TAU / self.modulus as f64;
        let mut signal: Vec<Complex64> =
            phases.into_iter().map(|phase| Complex64::cis(phase as u64 as f64 * turn)).collect();
        self.fft.process(&mut signal);
        // Rounding leaves about 1e-30 of a power that vanishes.
        signal
            .iter()
            .map(|sum| sum.norm_sqr() / period as f64)
            .map(|z| if z < 1e-20 { 0.0 } else { z })
            .collect()
    }

    /// Refuses more work than the limit allows.
    fn afford(&self, transforms: u128) -> Result<(), Limit> {
        if transforms * self.terms.len() as u128 <= MAX_POINTS.into() {
            return Ok(());
        }
        let period = self.terms.len();
        let limit = MAX_POINTS.ilog2();
        Err(Limit(format!(
            "full-period FFTs are limited to 2^{limit} points in all, and this needs some {transforms} of {period} points"
        )))
    }

    /// Tries each s in order of length, until even a power of N could not make one the worst.
    pub fn minimum(&self, lags: &[BigInt]) -> Result<WorstSite, Limit> {
        let n = lags.len();
        let period = self.period();
        let modulus = BigInt::from(self.modulus);
        // About one s in N has all the power, so about so many are tried.
        self.afford(self.modulus.saturating_pow(n as u32).min(self.terms.len() as u128))?;
        let mut worst = WorstSite::new(&period, &modulus);
        let integers = Lattice::integers(n);
        let log2_corner = log2(&modulus) - 1.0 + (n as f64).log2() / 2.0;
        let reach = |worst: &WorstSite| (worst.log2_q + log2(&period)).min(log2_corner) + 2.0 * TIE;
        let mut log2_radius = 0.0;
        let mut done = BigInt::ZERO;
        let mut transforms = 0;
        loop {
            let mut shell: Vec<(BigInt, Vector)> = Vec::new();
            integers.for_each_within(log2_radius, |s| {
                let in_box = s.iter().all(|entry| (entry << 1u8).magnitude() <= modulus.magnitude());
                shell.extend(Some((dot(&s, &s), s)).filter(|(length, _)| in_box && *length > done));
                self.afford(transforms + shell.len() as u128).map(|()| log2_radius)
            })?;
            shell.sort();
            for (length, s) in shell {
                if log2(&length) / 2.0 > reach(&worst) {
                    return Ok(worst);
                }
                self.offer_spectrum(lags, &s, &mut worst);
                done = length;
                transforms += 1;
            }
            if log2_radius >= reach(&worst) {
                return Ok(worst);
            }
            log2_radius = (log2_radius + 1.0 / n as f64).min(reach(&worst));
        }
    }

    fn offer_spectrum(&self, lags: &[BigInt], s: &[BigInt], worst: &mut WorstSite) {
        let length = dot(s, s).to_f64().unwrap_or(f64::MAX);
        let mut to_beat = (2.0 * (worst.log2_q + 2.0 * TIE)).exp2();
        for (s0, z) in self.spectrum(lags, s).into_iter().enumerate() {
            if z > 0.0 && (s0.min(self.terms.len() - s0) as f64).powi(2) + length <= to_beat * z * z {
                worst
                    .centred(&with_time(s0.into(), s.to_vec()))
                    .into_iter()
                    .for_each(|site| worst.offer(site, z.log2()));
                to_beat = (2.0 * (worst.log2_q + 2.0 * TIE)).exp2();
            }
        }
    }

    /// Calls `each` with the logarithm of the power at every (s0, s1), and the share of all sites that it is.
    pub fn for_each_power(&self, mut each: impl FnMut(f64, f64)) -> Result<(), Limit> {
        self.afford(self.modulus * 8)?;
        let share = 1.0 / (self.modulus as f64 * self.terms.len() as f64);
        for s in 0..self.modulus {
            self.spectrum(&[BigInt::ZERO], &[s.into()])
                .into_iter()
                .for_each(|z| each(if z > 0.0 { z.log2() } else { NOTHING }, share));
        }
        Ok(())
    }
}

/// The terms until the state is back at its start, if that is soon enough.
fn cycle(rule: &Rule, modulus: u128) -> Option<Vec<u64>> {
    let small = |number: &BigUint| number.to_u128().unwrap_or(0);
    let mut terms = Vec::new();
    match rule {
        Rule::Affine(rule) => {
            let a = small(&rule.multiplier);
            let growth = small(&rule.growth);
            let start = (small(&rule.first), small(&rule.increment));
            let (mut x, mut increment) = start;
            for k in 1..=MAX_PERIOD as u64 {
                terms.push(x as u64);
                x = (a * x + increment) % modulus;
                if growth == 0 || k.is_multiple_of(rule.interval) {
                    increment = (increment + growth) % modulus;
                    if (x, increment) == start {
                        return Some(terms);
                    }
                }
            }
        }
        Rule::Multiple(rule) => {
            let taps: Vec<(usize, u128)> =
                rule.coefficients.iter().map(small).enumerate().filter(|tap| tap.1 != 0).collect();
            let start: VecDeque<u128> =
                (0..rule.coefficients.len()).map(|lag| u128::from(lag == 0)).collect();
            let mut latest = start.clone();
            for _ in 0..MAX_PERIOD {
                terms.push(latest[0] as u64);
                latest.push_front(taps.iter().fold(0, |sum, &(lag, a)| (sum + a * latest[lag]) % modulus));
                latest.pop_back();
                if latest == start {
                    return Some(terms);
                }
            }
        }
    }
    None
}
