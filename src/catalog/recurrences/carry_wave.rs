//! Learns a wave vector that links a value to a few neighbours far before it.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::packing::{Packing, confirm_first};
use crate::catalog::parts::reduction::{MAX_KEPT, RelationLattice};
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::lattice::quick::QuickBasis;
use crate::spectral::identify;

pub(super) const KIND: Kind = Kind {
    name: "carry_wave",
    summary: "a multiply-with-carry generator with a long lag",
    method: "In X_k = a·X_(k-r) + carry, the carry is a·X_(k-r-1)/b to within 1, so X_k is nearly linear in two \
             neighbours. One lattice reduction finds small weights w with Σ w_j·X_(j+i) = 0 exactly, for three \
             successive i. Whatever a and b are, the same sum is then near 0 modulo b at i = r, so each lag costs \
             one dot product. At the best lag a second reduction finds the wave vector. Words of 64 bits are also \
             tried as halves, and words of 32 in pairs. The statistic is |ĝ(0, s)|² for that one relation on later \
             values, and follows exp(-z).",
    meaning: "Each value is a multiple of one far before it, plus a carry, as in multiply-with-carry generators, \
              plain or complementary. The stream can be predicted from one lag's worth of words.",
    parameters: &[CONFIRMING, ("max_lag", "the longest lag, 8 to 2^20")],
    example: "samples = 1024\nmax_lag = 100",
    build: build::<CarryWave>,
};

/// The neighbours that a value may depend on.
const CLUSTER: usize = 3;
/// The places that are weighted. Weights are then near 2^5 for values of 32 bits, and 2^14 for those of 64.
const PLACES: usize = 22;
/// The values from one weighted place to the next.
const SPACING: usize = 5;
/// A lag is judged by so many sets of weights.
const WEIGHTINGS: usize = 3;
/// A sum that is not 0 must cost more than any weight.
const PENALTY_BITS: u32 = 18;
const EQUATIONS: usize = 12;
/// A candidate relation is tried at so many places.
const CHOOSING: usize = 128;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct CarryWave {
    samples: usize,
    max_lag: usize,
}

impl Test for CarryWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_lag", self.max_lag, 8..=1 << 20)?;
        let values = (self.learning() + 2 * (self.max_lag + CLUSTER + self.samples)) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(16), memory: 32 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, TestInput { field, origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        let is_each_word = field.is_each_word(origin.bits);
        let packings = move || Packing::none_or(bits, 32).chain(Packing::both(bits, 64));
        stored(move |words| {
            let statistic =
                confirm_first((words, test.learning()), test.samples, packings(), |values, packing| {
                    test.learn(&values[test.max_lag..], packing.bits)
                });
            let lags =
                statistic.wave_vector.as_ref().and_then(|vector| vector.lags.as_ref()?.last_chunk().copied());
            let name = |[before, last]: [u64; 2]| {
                packings().find_map(|packing| {
                    let values = packing.values(&words[test.learning()..]);
                    identify::with_carry(&values, packing.bits, (last - before) as usize)
                        .map(|named| packing.told(named))
                })
            };
            let identified = if is_each_word && statistic.may_fail() { lags.and_then(name) } else { None };
            statistic.naming(identified)
        })
    }
}

impl CarryWave {
    /// A value may take two words. The first lag's worth is passed over, since it may still show how it was seeded.
    fn learning(self) -> usize {
        2 * (2 * self.max_lag + CLUSTER + PLACES * SPACING + CHOOSING)
    }

    fn learn(self, values: &[u64], bits: u32) -> Option<Relation> {
        let weightings = cancelling(values, bits);
        let miss = |shift: usize| {
            let sum = |weights: &Vec<i64>| {
                let terms = weights.iter().zip(values[shift..].iter().step_by(SPACING));
                terms.fold(0i64, |sum, (weight, &value)| sum.wrapping_add(weight.wrapping_mul(value as i64)))
            };
            weightings.iter().map(|weights| sum(weights).unsigned_abs()).fold(0, u64::max)
        };
        // With a small multiplier, multiples of the lag fit as well as the lag does.
        let mut shifts = CLUSTER..self.max_lag + CLUSTER;
        let least = shifts.clone().map(miss).min()?;
        let lags = [0, 1, 2, shifts.find(|&shift| miss(shift) / 64 <= least)?];
        let mut reduction = RelationLattice::new(bits.min(MAX_KEPT), EQUATIONS, lags.len());
        lags.iter().for_each(|lag| reduction.push(|k| values[k + lag]));
        let relation = Relation::new(lags.into_iter().zip(reduction.coefficients()), bits)?;
        let holds = relation.power(&values[PLACES * SPACING..], CHOOSING) > 0.25 * CHOOSING as f64;
        let lag = relation.last_gap();
        holds.then(|| {
            relation.told(&format!("It multiplies with a lag of {lag}, in a base at or near 2^{bits}."))
        })
    }
}

/// Small weights that sum to 0, and under which the values at the places do too, as whole numbers, for each shift
/// within the cluster. Each 32 bits of a value are cancelled apart, which keeps the entries small.
fn cancelling(values: &[u64], bits: u32) -> Vec<Vec<i64>> {
    let limbs = bits.div_ceil(32) as usize;
    let sums = CLUSTER * limbs + 1;
    let mut basis = QuickBasis::new(sums + PLACES, 0.8);
    for (place, cluster) in values.chunks(SPACING).take(PLACES).enumerate() {
        let limb = |index: usize| (cluster[index / limbs] >> (64 - bits) >> (32 * (index % limbs))) as u32;
        let entries = (0..sums - 1).map(limb).chain([1]).map(|entry| i64::from(entry) << PENALTY_BITS);
        basis.push(entries.enumerate().chain([(sums + place, 1)]));
    }
    basis.rows().take(WEIGHTINGS).map(|row| row[sums..][..PLACES].to_vec()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_the_lag_and_the_multiplier_of_marsaglias_generator() {
        let row = assert_catches(&KIND, "samples = 1024; max_lag = 4096", "power", generator("cmwc4096"));
        let finding = row.finding.unwrap();
        assert!(
            finding.contains("a lag of 4096,") && finding.contains("18782·X(k) + X(k+4096) ≈ 0,"),
            "{finding}"
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
