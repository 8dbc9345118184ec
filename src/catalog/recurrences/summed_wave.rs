//! Learns a lagged sum to which a second generator is added.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::sparse_wave::SparseWave;
use crate::catalog::parts::limits::within;
use crate::catalog::parts::reduction::RelationLattice;
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};

pub(super) const KIND: Kind = Kind {
    name: "summed_wave",
    summary: "a lagged Fibonacci or subtract-with-borrow generator, added to a small second one",
    method: "At the right lags, X_k ± X_(k-a) ± X_(k-b) leaves only the second generator. For each pair of short lags, \
             a small lattice reduction asks whether that is a linear recurrence with up to 64 bits of state. Far lags \
             have two cheaper searches. In values of more than 16 bits, FFTs find a sum that is merely uneven, as when \
             the second generator does not fill its range. In values of 16 bits, differences 2^16 apart cancel an LCG \
             modulo a power of two, and `sparse_wave` is run on those. The statistic is |ĝ(0, s)|² for that one \
             relation on later values, and follows exp(-z).",
    meaning: "The stream is the sum of a lagged generator and a small congruential or multiply-with-carry one. Each \
              hides the other from simple tests, but one relation cancels both.",
    parameters: &[
        CONFIRMING,
        ("max_lag", "the longest lag for lattice reduction, 2 to 1024; the work grows as its square"),
        ("max_far_lag", "the longest lag for the cheaper searches, 2 to 2^14, or 0 for none"),
    ],
    example: "samples = 1024\nmax_lag = 3\nmax_far_lag = 0",
    build: build::<SummedWave>,
};

/// The signs of X(k-a) and X(k-b), beside X(k).
const SIGNS: [(i64, i64); 3] = [(-1, -1), (-1, 1), (1, -1)];
/// The terms of the second generator's relation.
const TERMS: usize = 5;
/// A candidate's trial starts after so many places.
const LEARNING: usize = 16;
/// A candidate relation is tried at so many places.
const CHOOSING: usize = 48;
/// The low bits in which an LCG is cancelled, and its period there.
const LOW_BITS: u32 = 16;
const PERIOD: usize = 1 << LOW_BITS;
/// The least length of an FFT, and the power in it that chance hardly reaches at any pair of lags.
const UNEVEN: (usize, f64) = (8192, 22.0);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct SummedWave {
    samples: usize,
    max_lag: usize,
    max_far_lag: usize,
}

impl Test for SummedWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_lag", self.max_lag, 2..=1024)?;
        if self.max_far_lag > 0 {
            within("max_far_lag", self.max_far_lag, 2..=1 << 14)?;
        }
        // No relation is longer than what it was learnt from.
        let values = (2 * self.learning() + self.samples) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(LOW_BITS), memory: 48 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        stored(move |values| {
            let (earlier, later) = values.split_at(test.learning());
            let far = || match (test.max_far_lag, bits) {
                (0, _) => None,
                (_, LOW_BITS) => test.beside_short_period(earlier),
                _ => test.beside_uneven(earlier, bits),
            };
            let relation = test.beside_recurrence(earlier, bits).or_else(far);
            relation.unwrap_or_else(Relation::trivial).confirm(later, test.samples)
        })
    }
}

impl SummedWave {
    fn sparse(self) -> SparseWave {
        SparseWave { samples: self.samples, max_lag: self.max_far_lag }
    }

    fn learning(self) -> usize {
        let far = if self.max_far_lag > 0 { PERIOD + self.sparse().learning() } else { 0 };
        far.max(self.max_lag + LEARNING + TERMS + CHOOSING)
    }

    fn beside_recurrence(self, values: &[u64], bits: u32) -> Option<Relation> {
        let (kept, equations) = if bits >= 31 { (bits.min(32), 5) } else { (bits, 7) };
        let pairs = (2..=self.max_lag).flat_map(|b| (1..b).map(move |a| (a, b)));
        pairs.flat_map(|lags| SIGNS.map(|signs| (lags, signs))).find_map(|((a, b), (sign_a, sign_b))| {
            let terms = [(b, 1), (b - a, sign_a), (0, sign_b)];
            let sum = |k: usize| {
                let add = |sum: u64, &(lag, sign): &(usize, i64)| {
                    sum.wrapping_add(values[k + lag].wrapping_mul(sign as u64))
                };
                terms.iter().fold(0, add)
            };
            let mut reduction = RelationLattice::new(kept, equations, TERMS);
            (0..TERMS).for_each(|shift| reduction.push(|k| sum(k + shift)));
            let shifted =
                |(shift, factor): (usize, i64)| terms.map(|(lag, sign)| (lag + shift, sign * factor));
            let relation = Relation::new(reduction.coefficients().enumerate().flat_map(shifted), bits)?;
            (relation.power(&values[LEARNING..], CHOOSING) > 0.5 * CHOOSING as f64).then(|| {
                relation.told(&format!("A sum with lags {a} and {b} leaves a small linear generator."))
            })
        })
    }

    fn beside_short_period(self, values: &[u64]) -> Option<Relation> {
        let differences: Vec<u64> =
            values[PERIOD..].iter().zip(values).map(|(later, value)| later.wrapping_sub(*value)).collect();
        let relation = self.sparse().learn(&differences, LOW_BITS);
        let holds = relation.power(&differences, 256) > 128.0;
        if !holds {
            return None;
        }
        let sentence =
            format!("A lagged sum leaves a generator whose period in these bits divides {PERIOD}.");
        Some(relation.across(PERIOD, LOW_BITS)?.told(&sentence))
    }

    /// Each sum is X(k) + X(k+d) - X(k+e), with d > 0 and e of either sign. One correlation gives every e for a d.
    fn beside_uneven(self, values: &[u64], bits: u32) -> Option<Relation> {
        let reach = self.max_far_lag;
        let mut planner = FftPlanner::new();
        let length = (4 * reach).next_power_of_two().max(UNEVEN.0);
        let forward = planner.plan_fft_forward(length);
        let inverse = planner.plan_fft_inverse(length);
        let wave: Vec<Complex64> = values[..length]
            .iter()
            .map(|&value| Complex64::cis(TAU * value as f64 / 2f64.powi(64)))
            .collect();
        let mut spectrum = wave.clone();
        let mut sums = wave.clone();
        let mut scratch =
            vec![Complex64::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
        forward.process(&mut spectrum);
        let mut best = Peak::new((0, 0));
        for d in 1..=reach {
            let partners = wave[d..].iter().chain(&wave[..d]);
            sums.iter_mut().zip(&wave).zip(partners).for_each(|((sum, own), partner)| *sum = own * partner);
            forward.process_with_scratch(&mut sums, &mut scratch);
            sums.iter_mut().zip(&spectrum).for_each(|(sum, whole)| *sum = sum.conj() * whole);
            inverse.process_with_scratch(&mut sums, &mut scratch);
            // `place` is e + reach.
            for place in (d..=2 * reach).filter(|&place| place != reach && place != reach + d) {
                best.offer(sums[(length + place - reach) & (length - 1)].norm_sqr(), (d, place));
            }
        }
        let (d, place) = best.place;
        let relation = Relation::new([(reach, 1), (reach + d, 1), (place, -1)], bits)?;
        (best.value > UNEVEN.1 * (length as f64).powi(3))
            .then(|| relation.told("A lagged sum leaves something uneven, so that more often than by chance"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn names_the_lags_with_all_the_power() {
        let mut lagged = crate::Generator::new("ranlux48-base", 1).unwrap();
        let mut linear = 1u64;
        let source = flawed(move |_, _, _| {
            linear = linear.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (lagged.next_word() << 16).wrapping_add(linear)
        });
        let row = assert_catches(&KIND, "samples = 1024; max_lag = 12; max_far_lag = 0", "power", source);
        assert!(
            row.finding.as_ref().unwrap().contains("lags 5 and 12") && row.value.unwrap() > 1023.0,
            "{row:?}"
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
