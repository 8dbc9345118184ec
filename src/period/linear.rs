//! All that follows from bits that are linear over GF(2).

use num_bigint::{BigInt, BigUint};

use super::bits::{LinearBit, LinearBits, SMALL_DEGREE};
use super::equidistribution::dimensions;
use super::order::{mersenne, order};
use super::result::{Equidistribution, Factors, Linearity};
use crate::gf2::{Modulus, Polynomial};
use crate::spectral::Integer;

pub(super) struct Register {
    pub polynomial: Polynomial,
    pub linearity: Linearity,
    /// Whether the period is the longest that the state allows, if that is known.
    pub is_full: Option<bool>,
    /// Whether some linear bit shows a counter or a carry beside the register, which lengthens the period of the words.
    pub has_more_state: bool,
}

impl Register {
    /// The register that `found` shows, unless its bits do no more than count or repeat. The words may be known to have a `cycle`.
    pub fn of(found: &LinearBits, cycle: Option<u64>) -> Option<Self> {
        let polynomial = found.polynomial()?;
        let whole_words = found.are_all_linear();
        let degree = polynomial.degree();
        let only_repeats = |period: &BigInt| degree > SMALL_DEGREE && *period < (4 * degree).into();
        // A known cycle spares the factoring.
        if cycle.is_some_and(|length| only_repeats(&length.into())) {
            return None;
        }
        let obeys = |bit: &&LinearBit| whole_words || bit.polynomial == polynomial;
        let obeying: Vec<&LinearBit> = found.found.iter().filter(obeys).collect();
        let tail = obeying.iter().map(|bit| bit.tail).max().unwrap_or(0);
        let order = order(&polynomial);
        if order.period.as_ref().is_some_and(only_repeats) {
            return None;
        }
        let sole = order.factors.as_deref().map(|factors| match factors {
            [only @ Factors { count: 1, multiplicity: 1, .. }] => Some(only),
            _ => None,
        });
        // A factor x + 1 is a constant that is added, and no state.
        let state_bits = degree - polynomial.without_x_plus_one().1.min(1);
        let used_bits = found.words.iter().fold(1, |all, word| all | word).ilog2() + 1;
        let can_spread = whole_words && is_squarefree(&polynomial);
        let linearity = Linearity {
            whole_words,
            masks: obeying.iter().filter(|_| !whole_words).map(|bit| bit.mask).collect(),
            others: found.found.len() - obeying.len(),
            polynomial: polynomial.limbs().into(),
            tail,
            irreducible: sole.map(|sole| sole.is_some()),
            primitive: sole.and_then(|sole| sole.map_or(Some(false), |only| only.longest_period)),
            period: order.period.clone().map(Integer),
            equidistribution: can_spread
                .then(|| equidistribution(&found.words[tail..], used_bits, degree, state_bits))
                .flatten(),
            factors: order.factors,
        };
        // A word that is linear in the state cannot have more bits that count than the state has.
        let longest = mersenne(if whole_words { state_bits.max(used_bits as usize) } else { state_bits });
        let is_full = order.period.map(|period: BigInt| period >= longest).or_else(|| {
            let factors = linearity.factors.as_ref()?;
            (factors[0].degree < state_bits).then_some(false)
        });
        // Where each step gives several words, the degree is a multiple of the state, and how much state there is, is not known.
        let is_interleaved = degree > used_bits as usize && polynomial.square_root().is_some();
        let is_full = is_full.filter(|_| !is_interleaved);
        let has_more_state = !whole_words && !found.found.iter().all(|bit| is_squarefree(&bit.polynomial));
        Some(Self { polynomial, linearity, is_full, has_more_state })
    }

    /// In as many words as the state needs.
    pub fn jump(&self, steps: &BigUint) -> Vec<u64> {
        let mut words = Modulus::new(&self.polynomial).power_of_x(steps).limbs().to_vec();
        words.resize(self.polynomial.degree().div_ceil(64), 0);
        words
    }
}

fn is_squarefree(polynomial: &Polynomial) -> bool {
    polynomial.gcd(&polynomial.derivative()).degree() == 0
}

/// It is `None` if the bits have different polynomials, and there are too few words for their product.
fn equidistribution(words: &[u64], bits: u32, degree: usize, state_bits: usize) -> Option<Equidistribution> {
    let words = words.get(..2 * degree + 2)?;
    // Differences are the same generator from another seed, without the constant.
    let differences: Vec<u64> = words.windows(2).map(|pair| pair[0] ^ pair[1]).collect();
    let words = if state_bits < degree { &differences } else { words };
    Some(Equidistribution { state_bits, dimensions: dimensions(words, bits, state_bits) })
}
