//! The families of recurrences that a spec can name, and their parameters.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::carry::{Carry, Step};
use super::recipe::{MAX_EXPONENT, Recipe};
use super::recurrence::{Equal, Recurrence};
use crate::text::{parse_big, parse_signed};

// These limits keep every jump-ahead within a few seconds.
const MAX_ORDER: usize = 256;
const MAX_STATE_BITS: u64 = 16_384;
const MAX_CARRY_BITS: usize = 150_000;
const MAX_BLOCK: usize = 4096;

pub(super) type ParsedRecurrence<T> = Result<T, String>;

/// A way to name a [`Recurrence`].
pub(super) struct RecurrenceFamily {
    pub name: &'static str,
    pub summary: &'static str,
    /// Its keys, beside `start`.
    pub keys: &'static [&'static str],
    pub example: &'static str,
    pub build: fn(&SpecArguments) -> ParsedRecurrence<Recurrence>,
}

pub(super) const FAMILIES: &[RecurrenceFamily] = &[
    RecurrenceFamily {
        name: "int2",
        summary: "Schnetz's X' = aX + c·int(k/2) mod 2^256, or mod 2^d by his recipe; top 64 bits",
        keys: &["d", "d0"],
        example: "int2:d=512,d0=32",
        build: |arguments| recipe(arguments).map(|(m, a, c)| Recurrence::growing(m, a, c, 2)),
    },
    RecurrenceFamily {
        name: "ck256",
        summary: "X' = aX + ck mod 2^256, with the a and c of int2; top 64 bits",
        keys: &[],
        example: "ck256:start=0",
        build: |arguments| recipe(arguments).map(|(m, a, c)| Recurrence::growing(m, a, c, 1)),
    },
    RecurrenceFamily {
        name: "lcg256",
        summary: "X' = aX + 1 mod 2^256, with the a of int2; top 64 bits",
        keys: &[],
        example: "lcg256:start=0",
        build: |arguments| {
            recipe(arguments).map(|(m, a, _)| Recurrence::congruential(m, a, BigUint::one(), BigUint::ZERO))
        },
    },
    RecurrenceFamily {
        name: "mrg8",
        summary: "Schnetz's X' = X_k + 60045·X_(k-7) mod 2^31-1; 31 bits",
        keys: &[],
        example: "mrg8:start=0",
        build: |_| multiple(&SpecArguments(BTreeMap::from([("m", "2^31-1"), ("a", "1/0/0/0/0/0/0/60045")]))),
    },
    RecurrenceFamily {
        name: "mcg",
        summary: "X' = aX mod m from X_0 = c",
        keys: &["m", "a", "c"],
        example: "mcg:m=2^61-1,a=37,c=1",
        build: |arguments| {
            arguments.m_a_c().map(|(m, a, c)| Recurrence::congruential(m, a, BigUint::ZERO, c))
        },
    },
    RecurrenceFamily {
        name: "lcg",
        summary: "X' = aX + c mod m from X_0 = 0",
        keys: &["m", "a", "c"],
        example: "lcg:m=2^32,a=69069,c=1",
        build: |arguments| {
            arguments.m_a_c().map(|(m, a, c)| Recurrence::congruential(m, a, c, BigUint::ZERO))
        },
    },
    RecurrenceFamily {
        name: "ck",
        summary: "X' = aX + ck mod m from X_0 = 0",
        keys: &["m", "a", "c"],
        example: "ck:m=1024,a=37,c=129",
        build: |arguments| arguments.m_a_c().map(|(m, a, c)| Recurrence::growing(m, a, c, 1)),
    },
    RecurrenceFamily {
        name: "int",
        summary: "X' = aX + c·int(k/t) mod m from X_0 = 0",
        keys: &["m", "a", "c", "t"],
        example: "int:m=1024,a=37,c=129,t=2",
        build: |arguments| {
            let (m, a, c) = arguments.m_a_c()?;
            let t =
                arguments.number("t")?.to_u64().filter(|&t| t > 0).ok_or("`t` must be from 1 to 2^64-1")?;
            Ok(Recurrence::growing(m, a, c, t))
        },
    },
    RecurrenceFamily {
        name: "mrg",
        summary: "X' = a_0·X_k + a_1·X_(k-1) + … mod m from X_0 = 1 and earlier terms 0",
        keys: &["m", "a", "lags"],
        example: "mrg:m=31,a=1/0/7",
        build: multiple,
    },
    RecurrenceFamily {
        name: "combined",
        summary: "the sum, as fractions, of 2 to 4 recurrences like mrg, of one order",
        keys: &["m1", "a1", "m2", "a2", "m3", "a3", "m4", "a4"],
        example: "combined:m1=2147483563,a1=40014,m2=2147483399,a2=40692",
        build: combined,
    },
    RecurrenceFamily {
        name: "mwc",
        summary: "multiply-with-carry, X_k = a·X_(k-lag) + carry in base b",
        keys: &["b", "a", "lag"],
        example: "mwc:b=2^32,a=4294957665,lag=1",
        build: |arguments| multiplying(arguments, Step::Multiply),
    },
    RecurrenceFamily {
        name: "cmwc",
        summary: "complementary multiply-with-carry, X_k = b - 1 - (a·X_(k-lag) + carry)",
        keys: &["b", "a", "lag"],
        example: "cmwc:b=2^32-1,a=987651386,lag=8",
        build: |arguments| multiplying(arguments, Step::Complement),
    },
    RecurrenceFamily {
        name: "swb",
        summary: "subtract-with-borrow in base b; as RANLUX, it may keep part of each block",
        keys: &["b", "lags", "keep", "block"],
        example: "swb:b=2^24,lags=10/24,keep=24,block=223",
        build: borrowing,
    },
];

pub(super) struct SpecArguments<'a>(pub BTreeMap<&'a str, &'a str>);

impl<'a> SpecArguments<'a> {
    fn text(&self, key: &str) -> ParsedRecurrence<&'a str> {
        self.0.get(key).copied().ok_or_else(|| format!("`{key}` is missing"))
    }

    fn number(&self, key: &str) -> ParsedRecurrence<BigUint> {
        parse_big(self.text(key)?).map_err(|why| format!("`{key}`: {why}"))
    }

    pub fn optional(&self, key: &str) -> ParsedRecurrence<Option<BigUint>> {
        self.0.contains_key(key).then(|| self.number(key)).transpose()
    }

    /// The numbers of a list such as `3/31`, which rise from 1 to at most `most`.
    fn lags(&self, most: usize) -> ParsedRecurrence<Vec<usize>> {
        let lag = |text: &str| text.trim().parse().ok().filter(|lag| (1..=most).contains(lag));
        let lags: Option<Vec<usize>> = self.text("lags")?.split('/').map(lag).collect();
        lags.filter(|lags| lags.is_sorted_by(|left, right| left < right))
            .ok_or_else(|| format!("`lags` must rise from 1 to at most {most}"))
    }

    fn within(&self, key: &str, least: u128, most: u128) -> ParsedRecurrence<u128> {
        let number = self.number(key)?.to_u128().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("`{key}` must be from {least} to {most}"))
    }

    /// b, and the longest lag that it allows.
    fn base(&self) -> ParsedRecurrence<(u128, usize)> {
        let base = self.within("b", 2, 1 << 64)?;
        Ok((base, (MAX_CARRY_BITS / base.next_power_of_two().ilog2() as usize).min(1 << 13)))
    }

    fn modulus(&self, key: &str) -> ParsedRecurrence<BigUint> {
        Some(self.number(key)?)
            .filter(|modulus| modulus.bits() > 1 && *modulus <= BigUint::one() << MAX_EXPONENT)
            .ok_or_else(|| format!("`{key}` must be from 2 to 2^{MAX_EXPONENT}"))
    }

    fn m_a_c(&self) -> ParsedRecurrence<(BigUint, BigUint, BigUint)> {
        let m = self.modulus("m")?;
        let a = residue("a", self.text("a")?, &m)?;
        let c = residue("c", self.text("c")?, &m)?;
        Ok((m, a, c))
    }
}

/// A number, which may be negative, reduced modulo `modulus`.
fn residue(key: &str, text: &str, modulus: &BigUint) -> ParsedRecurrence<BigUint> {
    let value = parse_signed(text).map_err(|why| format!("`{key}`: {why}"))?;
    Ok(value.mod_floor(&modulus.clone().into()).into_parts().1)
}

fn coefficients(arguments: &SpecArguments, key: &str, modulus: &BigUint) -> ParsedRecurrence<Vec<BigUint>> {
    let terms: Vec<&str> = arguments.text(key)?.split('/').collect();
    let lags = if arguments.0.contains_key("lags") {
        arguments.lags(MAX_ORDER)?
    } else {
        (1..=terms.len()).collect()
    };
    let order = lags[lags.len() - 1];
    if lags.len() != terms.len() {
        return Err(format!("`{key}` must have a coefficient for each of the `lags`"));
    } else if order > MAX_ORDER || order as u64 * (modulus - 1u8).bits() > MAX_STATE_BITS {
        return Err(format!("the limits are {MAX_ORDER} coefficients and {MAX_STATE_BITS} bits of state"));
    }
    let mut coefficients = vec![BigUint::ZERO; order];
    for (lag, term) in lags.into_iter().zip(terms) {
        coefficients[lag - 1] = residue(key, term, modulus)?;
    }
    Ok(coefficients)
}

fn multiple(arguments: &SpecArguments) -> ParsedRecurrence<Recurrence> {
    let modulus = arguments.modulus("m")?;
    coefficients(arguments, "a", &modulus).map(|coefficients| Recurrence::multiple(modulus, coefficients))
}

/// One recurrence modulo the product, by the Chinese remainder theorem (L'Ecuyer, 1996).
fn combined(arguments: &SpecArguments) -> ParsedRecurrence<Recurrence> {
    let is_given = |&part: &u8| {
        part <= 2 || ["m", "a"].iter().any(|key| arguments.0.contains_key(&*format!("{key}{part}")))
    };
    let parts: Vec<u8> = (1..=4).filter(is_given).collect();
    let moduli: Vec<BigUint> =
        parts.iter().map(|part| arguments.modulus(&format!("m{part}"))).collect::<ParsedRecurrence<_>>()?;
    let product: BigUint = moduli.iter().product();
    if product.bits() > MAX_EXPONENT {
        return Err(format!("the product of the moduli must be below 2^{MAX_EXPONENT}"));
    }
    let mut sums = Vec::new();
    for (part, modulus) in parts.into_iter().zip(&moduli) {
        let own = coefficients(arguments, &format!("a{part}"), &product)?;
        let others = &product / modulus;
        let unit = others.modinv(modulus).ok_or("the moduli must be coprime")? * others;
        if part > 1 && own.len() != sums.len() {
            return Err("each part must have as many coefficients".into());
        }
        sums.resize(own.len(), BigUint::ZERO);
        sums.iter_mut().zip(own).for_each(|(sum, a)| *sum = (&*sum + a * &unit) % &product);
    }
    Ok(Recurrence { equal: Some(Equal::Sum(moduli)), ..Recurrence::multiple(product, sums) })
}

fn multiplying(arguments: &SpecArguments, step: fn(u64) -> Step) -> ParsedRecurrence<Recurrence> {
    let (base, most) = arguments.base()?;
    let a = arguments.within("a", 2, base - 1)? as u64;
    let lag =
        if arguments.0.contains_key("lag") { arguments.within("lag", 1, most as u128)? as usize } else { 1 };
    Ok(Recurrence::of_carry(Carry { base, lag, step: step(a), luxury: None }))
}

fn borrowing(arguments: &SpecArguments) -> ParsedRecurrence<Recurrence> {
    let (base, most) = arguments.base()?;
    let [short, lag] = arguments.lags(most)?[..] else { return Err("there must be two `lags`".into()) };
    let mut luxury = None;
    if arguments.0.contains_key("keep") || arguments.0.contains_key("block") {
        let block = arguments.within("block", 1, MAX_BLOCK as u128)?;
        let kept = arguments.within("keep", 1, block)?;
        luxury = (kept < block).then_some((kept as usize, block as usize));
    }
    Ok(Recurrence::of_carry(Carry { base, lag, step: Step::Borrow(short), luxury }))
}

fn recipe(arguments: &SpecArguments) -> ParsedRecurrence<(BigUint, BigUint, BigUint)> {
    let size = |key, default| -> ParsedRecurrence<u64> {
        Ok(arguments.optional(key)?.map_or(default, |value| value.to_u64().unwrap_or(u64::MAX)))
    };
    Recipe::new(size("d", 256)?, size("d0", 16)?).map(Recipe::published)
}
