//! The shortest linear recurrence modulo a prime, where the whole value is shown.

use std::collections::HashSet;
use std::f64::consts::LN_2;

use num_prime::nt_funcs::is_prime64;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::kernels::modular::shortest_recurrence;
use crate::source::Origin;
use crate::spectral::identify;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "prime_complexity",
    summary: "a long linear recurrence modulo a prime, with the whole value shown",
    method: "Berlekamp-Massey finds the order of the shortest recurrence modulo p among the differences of the first \
             values. It tries the largest primes that fit the range, those just above the largest value read, and any \
             prime just below a smaller power of two to which the values fit as a grid scaled up. A recurrence of order \
             L is fixed by 2L values. The statistic is the number of later ones that it predicts, each of which a \
             sound source meets with probability at most 2/p. The p-value is a bound, which allows for every prime.",
    meaning: "Each value is a linear function of earlier ones modulo a prime, as in DX, MIXMAX and other multiple \
              recursive or matrix generators. The stream can be predicted from twice the order's worth of values.",
    parameters: &[
        AT_MOST,
        ("max_order", "the highest order, 1 to 2^16; the work grows as its square"),
        ("primes", "the primes tried below the top of the range, and above the largest value; 1 to 1024"),
    ],
    example: "samples = 1000\nmax_order = 16\nprimes = 1",
    build: build::<PrimeComplexity>,
};

/// The values beyond those that fix the longest recurrence.
const MARGIN: usize = 400;
/// The ways to choose a prime, a shift or a scaling's offset, and an order, in bits.
const CHOICE_BITS: f64 = 64.0 + 65.0 + 17.0;
/// For each of the `primes`, a scaled one is sought this much further below a power of two.
const SCALED_REACH: u64 = 1 << 15;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PrimeComplexity {
    samples: u64,
    max_order: usize,
    primes: usize,
}

impl PrimeComplexity {
    fn kept(self) -> usize {
        2 * self.max_order + MARGIN + 1
    }
}

impl Test for PrimeComplexity {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("max_order", self.max_order, 1..=1 << 16)?;
        within("primes", self.primes, 1..=1024)?;
        within("samples", self.samples, self.kept() as u64..=u64::MAX)?;
        AtMost { samples: self.samples }.needs(48 * self.kept() as u64)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["predicted"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |count| count > 2)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let count = Alphabet::of(input).span.count;
        Box::new(SeenValues {
            test: *self,
            count,
            first: Vec::new(),
            largest: 0,
            read: 0,
            ruled_out: HashSet::new(),
        })
    }
}

struct SeenValues {
    test: PrimeComplexity,
    /// The size of the range.
    count: u128,
    first: Vec<u64>,
    largest: u64,
    read: u64,
    /// The primes that an earlier look has tried in vain, each with the checksum of its residues.
    ruled_out: HashSet<(u64, u32)>,
}

impl Accumulator for SeenValues {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.first.extend(values.iter().take(self.test.kept() - self.first.len()));
        self.largest = values.iter().copied().fold(self.largest, u64::max);
        self.read += values.len() as u64;
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let reach = self.first.len().checked_sub(MARGIN + 1)? / 2;
        let judge = |(prime, values, how): (u64, Vec<u64>, &str)| {
            let step =
                |&[value, next]: &[u64; 2]| (i128::from(next) - i128::from(value)).rem_euclid(prime.into());
            let differences: Vec<u64> = values.array_windows().map(|pair| step(pair) as u64).collect();
            let coefficients = shortest_recurrence(&differences, prime);
            let order = Some(coefficients.len()).filter(|&order| order <= reach)?;
            let predicted = differences.len() - 2 * order;
            let name = name(prime);
            let ln_upper = CHOICE_BITS * LN_2 + predicted as f64 * (2.0 / prime as f64).ln();
            let finding = format!(
                "The values{how} obey a linear recurrence of order {order} modulo the prime {name}. It predicted all \
                 {predicted} that were tried."
            );
            let statistic = Statistic::upper(predicted as f64, ln_upper.min(0.0));
            Some(
                statistic
                    .detail(format!("order {order} modulo {name}"))
                    .finding(finding)
                    .naming(identify::prime(prime, &coefficients, predicted)),
            )
        };
        let nothing = || Statistic::upper(0.0, 0.0).detail(format!("none to order {reach}"));
        let mut ruled_out = std::mem::take(&mut self.ruled_out);
        let found = self.scaled().chain(self.plain()).find_map(|candidate| {
            let key = (candidate.0, crc32fast::hash(bytemuck::cast_slice(&candidate.1)));
            let found = if ruled_out.contains(&key) { None } else { judge(candidate) };
            ruled_out.extend(found.is_none().then_some(key));
            found
        });
        self.ruled_out = ruled_out;
        Some(vec![found.unwrap_or_else(nothing)])
    }
}

impl SeenValues {
    /// Primes of which the values may be the residues, but for low bits that are always 0.
    fn plain(&self) -> impl Iterator<Item = (u64, Vec<u64>, &'static str)> {
        let shift = self.first.iter().fold(0, |all, value| all | value).trailing_zeros() % 64;
        let largest = self.largest >> shift;
        let primes = self.test.primes;
        // A range may leave out 0.
        let top = (u128::from(largest) + 1).next_power_of_two().min(self.count + 1).clamp(3, u64::MAX.into())
            as u64;
        let mut below = (3..=top).rev().filter(|&number| is_prime64(number));
        let mut tried: Vec<u64> = below.next().into_iter().collect();
        tried.extend(below.take(primes - 1).take_while(|&prime| prime > largest));
        // The largest value falls short of the modulus by about one part in the number read.
        if largest / self.read < 64 * primes as u64 {
            let above = (largest.max(3)..tried[tried.len() - 1]).filter(|&number| is_prime64(number));
            tried.extend(above.take(primes));
        }
        tried
            .into_iter()
            .map(move |prime| (prime, self.first.iter().map(|value| value >> shift).collect(), ""))
    }

    /// Primes whose residues may have been scaled up to the word, with those residues.
    fn scaled(&self) -> impl Iterator<Item = (u64, Vec<u64>, &'static str)> {
        let bits = self.count.ilog2();
        let is_likely =
            move |&width: &u32| self.count.is_power_of_two() && (width + 3 >= bits || width == 31);
        (16..bits).filter(is_likely).filter_map(move |width| {
            let reach = (SCALED_REACH * self.test.primes as u64).min(1 << (width - 1));
            let mut odd = (1..reach).step_by(2).map(|short| (1 << width) - short);
            odd.find_map(|points| {
                let offset = self.grid_offset(points, bits)?;
                if !is_prime64(points) {
                    return None;
                }
                let residue = |&value: &u64| {
                    ((u128::from(value << (64 - bits)) * u128::from(points) + u128::from(offset)) >> 64)
                        as u64
                };
                Some((points, self.first.iter().map(residue).collect(), ", scaled down,"))
            })
        })
    }

    /// On a grid of so many `points`, rounded in any way, the fractions of `points`·value lie on a short arc. This
    /// gives what moves that arc to the middle.
    fn grid_offset(&self, points: u64, bits: u32) -> Option<u64> {
        let step = points << (64 - bits);
        let start = self.first[0].wrapping_mul(step);
        let mut least = 0;
        let mut most = 0;
        for value in &self.first {
            let fraction = value.wrapping_mul(step).wrapping_sub(start) as i64;
            (least, most) = (fraction.min(least), fraction.max(most));
            if most.abs_diff(least) > step {
                return None;
            }
        }
        Some((1u64 << 63).wrapping_sub(start.wrapping_add_signed(least.midpoint(most))))
    }
}

/// "2^31-1", or plain digits if it is near no power of two.
fn name(prime: u64) -> String {
    let whole = u128::from(prime).next_power_of_two();
    let short = whole - u128::from(prime);
    if short << 10 < whole { format!("2^{}-{short}", whole.ilog2()) } else { prime.to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// MIXMAX shows 16 of its 17 values, and a power of its matrix moves each of them on by 16 places.
    #[test]
    fn finds_the_known_orders() {
        for (spec, detail) in [("mrg8", "order 8 modulo 2^31-1"), ("mixmax", "order 272 modulo 2^61-1")] {
            let parameters = "samples = 2000; max_order = 272; primes = 1";
            assert_eq!(
                assert_catches(&KIND, parameters, "predicted", generator(spec)).detail.unwrap(),
                detail
            );
        }
    }

    #[test]
    fn raises_no_false_alarm() {
        assert_no_excess(&KIND, KIND.example);
    }
}
