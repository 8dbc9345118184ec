//! The multiplicative order of a, modulo any number made of known primes.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow};

use super::Limit;
use super::factor::{Factorer, Factors, least_period, valuation};

pub(super) struct MultiplicativeOrders(Vec<AtPrime>);

struct AtPrime {
    prime: BigInt,
    /// The order of a modulo the prime, or for 2, modulo 4.
    order: BigInt,
    /// How often the prime divides a^order - 1. Each further power in the modulus multiplies the order by it.
    free: u32,
}

impl MultiplicativeOrders {
    /// For the divisors of the number with these `factors`, to which `a` is coprime.
    pub fn new(a: &BigInt, factors: &Factors, factorer: &Factorer) -> Result<Self, Limit> {
        let at_prime = |(prime, &exponent): (&BigInt, &u32)| {
            let (base, multiple): (BigInt, BigInt) =
                if prime.is_even() { (4.into(), 2.into()) } else { (prime.clone(), prime - 1) };
            let is_period = |order: &BigInt| a.modpow(order, &base).is_one();
            let order = if is_period(&BigInt::one()) {
                BigInt::one()
            } else {
                least_period(multiple.clone(), &factorer.factor(&multiple)?, is_period)
            };
            let free = valuation(&(a.modpow(&order, &Pow::pow(prime, exponent)) - 1), prime, exponent);
            Ok(AtPrime { prime: prime.clone(), order, free })
        };
        factors.iter().map(at_prime).collect::<Result<_, _>>().map(Self)
    }

    pub fn modulo(&self, modulus: &BigInt) -> BigInt {
        self.0.iter().fold(BigInt::one(), |order, at| match valuation(modulus, &at.prime, u32::MAX) {
            0 => order,
            1 if at.prime.is_even() => order,
            exponent => order.lcm(&(&at.order * Pow::pow(&at.prime, exponent.saturating_sub(at.free)))),
        })
    }

    /// The primes that divide `number`.
    pub fn primes_of<'a>(&'a self, number: &'a BigInt) -> impl Iterator<Item = &'a BigInt> {
        self.0.iter().map(|at| &at.prime).filter(|prime| number.is_multiple_of(prime))
    }
}
