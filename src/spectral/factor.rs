//! Factoring, within a time limit and with the user's help.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_prime::PrimalityTestConfig;
use num_prime::factor::pollard_rho;
use num_prime::nt_funcs::{factorize64, is_prime, primes};
use num_traits::{One, Pow, ToPrimitive, Zero};

use super::Limit;
use crate::text::quoted;

/// Each prime factor with its exponent.
pub(crate) type Factors = BTreeMap<BigInt, u32>;

/// How hard to try, when a period rests on the factors of a large number.
#[derive(Clone, Debug)]
pub struct Factoring {
    time_limit: Duration,
    known: Vec<BigInt>,
}

impl Default for Factoring {
    /// Five seconds, and no known factors.
    fn default() -> Self {
        Self { time_limit: Duration::from_secs(5), known: Vec::new() }
    }
}

impl Factoring {
    /// Gives up after this long.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = limit;
        self
    }

    /// Tries these divisors first. They need not be prime, and one that divides nothing does no harm.
    #[must_use]
    pub fn known(mut self, divisors: impl IntoIterator<Item = super::Integer>) -> Self {
        self.known.extend(divisors.into_iter().map(|divisor| divisor.0));
        self
    }

    pub(super) fn start(&self) -> Factorer<'_> {
        Factorer { settings: self, started: Instant::now(), gave_up: Cell::new(false) }
    }
}

/// Factors numbers until the time is up.
pub(super) struct Factorer<'a> {
    settings: &'a Factoring,
    started: Instant,
    /// Whether the time ran out on some number.
    pub gave_up: Cell<bool>,
}

impl Factorer<'_> {
    pub fn factor(&self, number: &BigInt) -> Result<Factors, Limit> {
        let mut factors = Factors::new();
        let mut rest = number.clone();
        for prime in primes(1 << 12).into_iter().map(BigInt::from) {
            let exponent = valuation(&rest, &prime, u32::MAX);
            if exponent > 0 {
                rest /= Pow::pow(&prime, exponent);
                factors.insert(prime, exponent);
            }
        }
        let mut pending = vec![rest];
        while let Some(number) = pending.pop() {
            if let Some(small) = number.to_u64() {
                for (prime, exponent) in factorize64(small) {
                    *factors.entry(prime.into()).or_default() += exponent as u32;
                }
            } else if is_probable_prime(&number) {
                *factors.entry(number).or_default() += 1;
            } else {
                let divisor = self.divisor(&number)?;
                pending.extend([number / &divisor, divisor]);
            }
        }
        factors.remove(&BigInt::one());
        Ok(factors)
    }

    /// The factors of base^exponent - 1, which first falls into one cyclotomic piece for each divisor.
    pub fn factor_power_less_one(&self, base: &BigInt, exponent: usize) -> Result<Factors, Limit> {
        let mut factors = Factors::new();
        let mut pieces = Vec::<(usize, BigInt)>::new();
        for degree in (1..=exponent).filter(|&degree| exponent.is_multiple_of(degree)) {
            let earlier = pieces.iter().filter(|piece| degree.is_multiple_of(piece.0));
            let piece = earlier.fold(Pow::pow(base, degree) - 1, |rest: BigInt, piece| rest / &piece.1);
            self.factor(&piece)?
                .into_iter()
                .for_each(|(prime, power)| *factors.entry(prime).or_default() += power);
            pieces.push((degree, piece));
        }
        Ok(factors)
    }

    /// A proper divisor of a composite `number` with no small factor.
    fn divisor(&self, number: &BigInt) -> Result<BigInt, Limit> {
        let known = self.settings.known.iter().map(|known| known.gcd(number));
        let roots = (2..=number.bits() as u32 / 12).map(|degree| number.nth_root(degree));
        if let Some(divisor) =
            known.chain(roots).find(|d| !d.is_one() && d != number && number.is_multiple_of(d))
        {
            return Ok(divisor);
        }
        // A round of Pollard's rho cannot be interrupted, so each is sized to the time that is left.
        let target = foreign(number);
        let mut steps = 256usize;
        for offset in 1u32.. {
            let round = Instant::now();
            if let (Some(divisor), _) = pollard_rho(&target, 2u8.into(), offset.into(), steps) {
                return Ok(BigInt::from_bytes_le(Sign::Plus, &divisor.to_bytes_le()));
            }
            let Some(left) = self.settings.time_limit.checked_sub(self.started.elapsed()) else { break };
            steps = ((steps as f64 * left.div_duration_f64(round.elapsed()).min(4.0)) as usize).max(256);
        }
        self.gave_up.set(true);
        Err(Limit(format!(
            "the period rests on the factors of the {}-bit number {}, and none was found in {} s; give known \
             factors with --factors, or more time with --factor-seconds",
            number.bits(),
            if number.bits() <= 1024 { number.to_string() } else { quoted(&number.to_string()) },
            self.settings.time_limit.as_secs_f64()
        )))
    }
}

/// By the Baillie-PSW test, which no known composite passes.
pub(super) fn is_probable_prime(number: &BigInt) -> bool {
    is_prime(&foreign(number), Some(PrimalityTestConfig::bpsw())).probably()
}

/// `num-prime` works on an older version of the big integers.
fn foreign(number: &BigInt) -> num_bigint_04::BigUint {
    num_bigint_04::BigUint::from_bytes_le(&number.magnitude().to_bytes_le())
}

/// How often `prime` divides `number`, up to `most` times.
pub(super) fn valuation(number: &BigInt, prime: &BigInt, most: u32) -> u32 {
    if number.is_zero() {
        return most;
    } else if prime.bits() == 2 && prime.is_even() {
        return most.min(number.trailing_zeros().unwrap_or(0) as u32);
    }
    let divide = |rest: &BigInt| {
        Some(rest.div_rem(prime)).filter(|(_, remainder)| remainder.is_zero()).map(|pair| pair.0)
    };
    std::iter::successors(divide(number), divide).take(most as usize).count() as u32
}

/// The least divisor of `multiple`, whose primes are those of `factors`, that still `is_period`.
pub(crate) fn least_period(
    multiple: BigInt,
    factors: &Factors,
    is_period: impl Fn(&BigInt) -> bool,
) -> BigInt {
    factors.keys().fold(multiple, |mut period, prime| {
        while period.is_multiple_of(prime) && is_period(&(&period / prime)) {
            period /= prime;
        }
        period
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::parse_signed;

    fn listed(factors: Factors) -> String {
        factors
            .iter()
            .map(|(prime, exponent)| format!("{prime}^{exponent} "))
            .collect::<String>()
            .replace("^1 ", " ")
    }

    #[test]
    fn factors_the_period_of_mrg8_as_the_paper_does() {
        let patient = Factoring::default().time_limit(Duration::MAX);
        let factors = patient.start().factor_power_less_one(&i32::MAX.into(), 8).unwrap();
        let expected =
            "2^34 3^2 5 7 11 17 31 41 151 331 733 1709 21529 368140581013 708651694622727115232673724657 ";
        assert_eq!(listed(factors), expected);
    }

    #[test]
    fn a_hard_number_needs_a_hint_and_a_power_does_not() {
        let number = |text| parse_signed(text).unwrap();
        let hard = number("(2^89-1)*(2^107-1)");
        let hasty = Factoring::default().time_limit(Duration::ZERO);
        assert!(hasty.start().factor(&hard).unwrap_err().0.contains("--factors"));
        assert_eq!(
            listed(hasty.start().factor(&number("(2^89-1)^3")).unwrap()),
            "618970019642690137449562111^3 "
        );
        let hints = ["0", "1", "15", "2^89-1"].map(|hint| hint.parse().unwrap());
        assert_eq!(hasty.known(hints).start().factor(&hard).unwrap().len(), 2);
    }
}
