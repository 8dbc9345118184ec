//! The candidates of a search: number i depends on the seed and on i alone.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Pow};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::super::Limit;
use super::super::factor::Factors;
use super::super::integer::{as_coefficient, as_modulus};
use super::super::primitive::FullCycle;
use super::safe_prime::is_safe_prime;
use super::{Search, SearchFamily};
use crate::error::{Error, ErrorKind, Result};
use crate::generators::{MultipleRecursive, Recipe};

pub(super) struct Candidates {
    pub family: SearchFamily,
    pub modulus: BigInt,
    pub order: usize,
    seed: u64,
    recipe_only: bool,
    shape: MultiplierShape,
    recipe: Option<Recipe>,
}

enum MultiplierShape {
    /// a = 1 + step·x with x coprime to the primes that the modulus has to spare, for the full period and the
    /// highest potency. For a power of two that is a = 5 mod 8.
    Unipotent {
        step: BigInt,
    },
    /// Any a whose order is the `exponent` of the group of units.
    Unit {
        exponent: BigInt,
        primes: Factors,
    },
    Polynomial(FullCycle),
    /// Any a a little below the base, which keeps the carry nearly uniform.
    Carry,
}

pub(super) struct CandidateParameters {
    /// The multiplier, or the coefficients of an `mrg`.
    pub a: Vec<BigInt>,
    pub c: BigInt,
    pub recipe: bool,
}

impl Candidates {
    pub fn new(search: &Search) -> Result<Self> {
        let family = search.family;
        let modulus = search.modulus.0.clone();
        let order = search.order;
        let refuse = |why: &str| -> Error {
            ErrorKind::Usage.because(format!("cannot search modulo {}: {why}", search.modulus.brief()))
        };
        let exponent_of_two = (modulus.magnitude().count_ones() == 1).then(|| modulus.bits() - 1);
        if family == SearchFamily::Int && exponent_of_two.is_none() {
            return Err(refuse("`int` is searched modulo a power of two"));
        }
        if family == SearchFamily::Mwc && !exponent_of_two.is_some_and(|bits| (8..=64).contains(&bits)) {
            return Err(refuse("the base of an `mwc` is a power of two from 2^8 to 2^64"));
        }
        let shape = Self::shape(search, exponent_of_two.is_some()).map_err(|Limit(why)| refuse(&why))?;
        let recipe = exponent_of_two.and_then(|bits| {
            [32, 16]
                .into_iter()
                .filter(|digit| bits >= 4 * digit)
                .find_map(|digit| Recipe::new(bits, digit).ok())
        });
        if search.recipe_only && family == SearchFamily::Mwc {
            return Err(refuse("the paper has no recipe for an `mwc`"));
        } else if search.recipe_only && recipe.is_none() && family != SearchFamily::Mrg {
            return Err(refuse("the paper's recipe is for 2^64, 2^128, 2^256, 2^512 and 2^1024"));
        }
        Ok(Self { family, modulus, order, seed: search.seed, recipe_only: search.recipe_only, shape, recipe })
    }

    fn shape(search: &Search, is_power_of_two: bool) -> Result<MultiplierShape, Limit> {
        let modulus = &search.modulus.0;
        let factorer = search.factoring.start();
        if search.family == SearchFamily::Mrg {
            return FullCycle::new(modulus, search.order, &factorer).map(MultiplierShape::Polynomial);
        } else if search.family == SearchFamily::Mwc {
            return Ok(MultiplierShape::Carry);
        }
        let factors = factorer.factor(modulus)?;
        if search.family != SearchFamily::Mcg || is_power_of_two {
            let step = factors.keys().product::<BigInt>().lcm(&modulus.gcd(&4.into()));
            let none = || {
                Limit("no multiplier but 1 has the full period, as no prime divides it twice; search for an `mcg`".into())
            };
            return if step == *modulus { Err(none()) } else { Ok(MultiplierShape::Unipotent { step }) };
        }
        let mut exponent = BigInt::one();
        let mut primes = factors.clone();
        for (prime, &power) in &factors {
            exponent = exponent
                .lcm(&((prime - 1) * Pow::pow(prime, power - 1 - u32::from(prime.is_even() && power > 2))));
            primes.extend(factorer.factor(&(prime - 1))?);
        }
        primes.retain(|prime, _| exponent.is_multiple_of(prime));
        Ok(MultiplierShape::Unit { exponent, primes })
    }

    pub fn nth(&self, index: u64) -> CandidateParameters {
        let mut rng = SplitMix64::seed_from_u64(SplitMix64::seed_from_u64(self.seed).next_u64() ^ index);
        let mut rng = SplitMix64::seed_from_u64(rng.next_u64());
        let mut below = |bound: &BigInt| {
            let mut bytes = vec![0; bound.bits() as usize / 8 + 8];
            rng.fill_bytes(&mut bytes);
            BigInt::from_bytes_le(Sign::Plus, &bytes) % bound
        };
        let modulus = &self.modulus;
        let recipe = self.recipe_only || index.is_multiple_of(4);
        let with_c =
            |c: BigInt| if self.family == SearchFamily::Int { c | BigInt::one() } else { BigInt::one() };
        let (a, c, recipe) = match (&self.shape, &self.recipe) {
            (MultiplierShape::Carry, _) => {
                let reach = modulus >> (modulus.bits() / 8).min(8);
                (vec![modulus - 1 - below(&reach)], BigInt::one(), false)
            }
            // X' = X_k + a0·X_(k-r+1), with a0 near 2^(1/4)·√P.
            (MultiplierShape::Polynomial(_), _) if recipe => {
                let mut a = vec![BigInt::ZERO; self.order];
                a[0] = BigInt::one();
                a[self.order - 1] = (modulus.sqrt() + below(&modulus.sqrt())) % modulus;
                (a, BigInt::one(), true)
            }
            (MultiplierShape::Polynomial(_) | MultiplierShape::Unit { .. }, _) => {
                ((0..self.order).map(|_| below(modulus)).collect(), BigInt::one(), false)
            }
            (MultiplierShape::Unipotent { .. }, Some(shape)) if recipe => {
                let mut digit = || below(&(BigInt::one() << shape.digit_bits())).into_parts().1;
                let a0 = digit() >> 3u8 << 3u8;
                let c0 = digit() | num_bigint::BigUint::one();
                (vec![shape.multiplier(a0 + 5u8).into()], with_c(shape.increment(c0).into()), true)
            }
            (MultiplierShape::Unipotent { step }, _) => {
                let spare = modulus / step;
                let x = std::iter::repeat_with(|| below(&spare) | BigInt::from(u8::from(spare.is_even())))
                    .find(|x| spare.magnitude().count_ones() == 1 || x.gcd(&spare).is_one());
                let a = step * x.expect("the candidates do not end") + 1;
                (vec![a], with_c(below(modulus)), false)
            }
        };
        CandidateParameters { a, c, recipe }
    }

    /// Whether the period is the longest that the family has. This is slow, so it is asked last.
    pub fn has_full_period(&self, parameters: &CandidateParameters) -> bool {
        let a = &parameters.a[0];
        match &self.shape {
            MultiplierShape::Unipotent { .. } => true,
            MultiplierShape::Carry => is_safe_prime(&(a * Pow::pow(&self.modulus, self.order) - 1)),
            MultiplierShape::Unit { exponent, primes } => {
                a.gcd(&self.modulus).is_one()
                    && !primes.keys().any(|prime| a.modpow(&(exponent / prime), &self.modulus).is_one())
            }
            MultiplierShape::Polynomial(cycle) => cycle.is_reached_by(&MultipleRecursive {
                coefficients: parameters.a.iter().map(|a| a.magnitude().clone()).collect(),
            }),
        }
    }

    /// The period that [`has_full_period`](Self::has_full_period) has proved.
    pub fn period(&self, CandidateParameters { a, .. }: &CandidateParameters) -> BigInt {
        match (&self.shape, self.family) {
            (MultiplierShape::Carry, _) => &a[0] * Pow::pow(&self.modulus, self.order) / 2 - 1,
            (MultiplierShape::Polynomial(cycle), _) => cycle.period.clone(),
            (MultiplierShape::Unit { exponent, .. }, _) => exponent.clone(),
            (_, SearchFamily::Mcg) => &self.modulus / 4,
            (_, SearchFamily::Int) => &self.modulus * 2,
            _ => self.modulus.clone(),
        }
    }

    pub fn spec(&self, CandidateParameters { a, c, .. }: &CandidateParameters) -> String {
        let m = as_modulus(&self.modulus);
        let a = a.iter().map(as_coefficient).collect::<Vec<_>>().join("/");
        match self.family {
            SearchFamily::Lcg => format!("lcg:m={m},a={a},c=1"),
            SearchFamily::Mcg => format!("mcg:m={m},a={a},c=1"),
            SearchFamily::Int => format!("int:m={m},a={a},c={},t=2", as_coefficient(c)),
            SearchFamily::Mwc => format!("mwc:b={m},a={a},lag={}", self.order),
            SearchFamily::Mrg => format!("mrg:m={m},a={a}"),
        }
    }
}
