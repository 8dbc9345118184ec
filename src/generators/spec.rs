//! Generator specs: `name`, or `name:key=value,key=value`.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::Words;
use super::multiple::Multiple;
use super::recipe::{MAX_EXPONENT, Recipe};
use super::recurrence::{Recurrence, Rule, position_of};
use super::zoo::{self, Named, Start};
use crate::text::{key_values, parse_big, parse_signed, suggest};

// These limits keep every jump-ahead within a few seconds.
const MAX_ORDER: usize = 256;
const MAX_STATE_BITS: u64 = 16_384;
const MAX_START_BITS: u64 = 1024;

const REFERENCE: &str = "stream=reference";

type Parsed<T> = Result<T, String>;

/// A way to name a [`Recurrence`].
struct Family {
    name: &'static str,
    summary: &'static str,
    /// Its keys, beside `start`.
    keys: &'static [&'static str],
    example: &'static str,
    build: fn(&Arguments) -> Parsed<Recurrence>,
}

const FAMILIES: &[Family] = &[
    Family {
        name: "int2",
        summary: "Schnetz's X' = aX + c·int(k/2) mod 2^256, or mod 2^d by his recipe; top 64 bits",
        keys: &["d", "d0"],
        example: "int2:d=512,d0=32",
        build: |arguments| recipe(arguments).map(|(m, a, c)| Recurrence::growing(m, a, c, 2)),
    },
    Family {
        name: "ck256",
        summary: "X' = aX + ck mod 2^256, with the a and c of int2; top 64 bits",
        keys: &[],
        example: "ck256:start=0",
        build: |arguments| recipe(arguments).map(|(m, a, c)| Recurrence::growing(m, a, c, 1)),
    },
    Family {
        name: "lcg256",
        summary: "X' = aX + 1 mod 2^256, with the a of int2; top 64 bits",
        keys: &[],
        example: "lcg256:start=0",
        build: |arguments| {
            recipe(arguments).map(|(m, a, _)| Recurrence::congruential(m, a, BigUint::one(), BigUint::ZERO))
        },
    },
    Family {
        name: "mrg8",
        summary: "Schnetz's X' = X_k + 60045·X_(k-7) mod 2^31-1; 31 bits",
        keys: &[],
        example: "mrg8:start=0",
        build: |_| multiple(&Arguments(BTreeMap::from([("m", "2^31-1"), ("a", "1/0/0/0/0/0/0/60045")]))),
    },
    Family {
        name: "mcg",
        summary: "X' = aX mod m from X_0 = c",
        keys: &["m", "a", "c"],
        example: "mcg:m=2^61-1,a=37,c=1",
        build: |arguments| {
            arguments.m_a_c().map(|(m, a, c)| Recurrence::congruential(m, a, BigUint::ZERO, c))
        },
    },
    Family {
        name: "lcg",
        summary: "X' = aX + c mod m from X_0 = 0",
        keys: &["m", "a", "c"],
        example: "lcg:m=2^32,a=69069,c=1",
        build: |arguments| {
            arguments.m_a_c().map(|(m, a, c)| Recurrence::congruential(m, a, c, BigUint::ZERO))
        },
    },
    Family {
        name: "ck",
        summary: "X' = aX + ck mod m from X_0 = 0",
        keys: &["m", "a", "c"],
        example: "ck:m=1024,a=37,c=129",
        build: |arguments| arguments.m_a_c().map(|(m, a, c)| Recurrence::growing(m, a, c, 1)),
    },
    Family {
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
    Family {
        name: "mrg",
        summary: "X' = a_0·X_k + a_1·X_(k-1) + … mod m from X_0 = 1 and earlier terms 0",
        keys: &["m", "a"],
        example: "mrg:m=31,a=1/0/7",
        build: multiple,
    },
];

/// Each generator's name, a summary, and how it is seeded.
pub(crate) fn entries() -> impl Iterator<Item = (&'static str, &'static str, String)> {
    let families = FAMILIES.iter().map(|family| {
        let seeding = format!(
            "A seed picks a far position on this one sequence, and `start=K` picks position K outright.\n\n\
             Example: --gen {}",
            family.example
        );
        (family.name, family.summary, seeding)
    });
    let seeding = |named: &Named| match named.reference {
        Some((_, difference)) => format!("{}\n\n{}:{REFERENCE} {difference}.", named.seeding, named.name),
        None => named.seeding.into(),
    };
    families.chain(zoo::all().map(move |named| (named.name, named.summary, seeding(named))))
}

/// The generator that `spec` names, at the point that `seed` or its own `start` picks.
pub(super) fn start(spec: &str, seed: u64) -> Parsed<Words> {
    if let Some((_, start)) = named(spec)? {
        return Ok(start(seed));
    }
    let (recurrence, start) = parse(spec)?;
    Ok(recurrence.words_from(&start.unwrap_or_else(|| position_of(seed))))
}

pub(super) fn recurrence_of(spec: &str) -> Parsed<(Recurrence, Option<&'static str>)> {
    let refusal = "it is none of the paper's linear recurrences, so it has no exact spectrum; `battery run` tests any generator";
    let state = named(spec)?.map(|(named, _)| named.state.ok_or(refusal)).transpose()?;
    Ok((parse(state.unwrap_or(spec))?.0, state))
}

pub(super) fn is_complete(spec: &str) -> bool {
    matches!(named(spec), Ok(Some(_))) || parse(spec).is_ok()
}

fn named(spec: &str) -> Parsed<Option<(&'static Named, Start)>> {
    let (name, arguments) = split(spec);
    let Some(named) = zoo::all().find(|named| named.name == name) else { return Ok(None) };
    match named.reference {
        _ if arguments.is_empty() => Ok(Some((named, named.start))),
        Some((start, _)) if arguments.replace(' ', "") == REFERENCE => Ok(Some((named, start))),
        Some(_) => Err(format!("{name} takes only `{REFERENCE}`")),
        None => Err(format!("{name} takes no parameters")),
    }
}

fn split(spec: &str) -> (&str, &str) {
    let (name, arguments) = spec.split_once(':').unwrap_or((spec, ""));
    (name.trim(), arguments.trim())
}

fn parse(spec: &str) -> Parsed<(Recurrence, Option<BigUint>)> {
    let (name, arguments) = split(spec);
    let Some(family) = FAMILIES.iter().find(|family| family.name == name) else {
        return Err(format!("there is none of that name{}", suggest(name, entries().map(|entry| entry.0))));
    };
    let build = || -> Parsed<_> {
        let arguments = Arguments(key_values(arguments, &[family.keys, &["start"]].concat())?);
        let start = arguments.optional("start")?;
        if start.as_ref().is_some_and(|start| start.bits() > MAX_START_BITS) {
            return Err(format!("`start` must be below 2^{MAX_START_BITS}"));
        }
        Ok(((family.build)(&arguments)?, start))
    };
    build().map_err(|why| format!("{why} (a valid spec: {})", family.example))
}

struct Arguments<'a>(BTreeMap<&'a str, &'a str>);

impl<'a> Arguments<'a> {
    fn text(&self, key: &str) -> Parsed<&'a str> {
        self.0.get(key).copied().ok_or_else(|| format!("`{key}` is missing"))
    }

    fn number(&self, key: &str) -> Parsed<BigUint> {
        parse_big(self.text(key)?).map_err(|why| format!("`{key}`: {why}"))
    }

    fn optional(&self, key: &str) -> Parsed<Option<BigUint>> {
        self.0.contains_key(key).then(|| self.number(key)).transpose()
    }

    fn modulus(&self) -> Parsed<BigUint> {
        Some(self.number("m")?)
            .filter(|modulus| modulus.bits() > 1 && *modulus <= BigUint::one() << MAX_EXPONENT)
            .ok_or_else(|| format!("`m` must be from 2 to 2^{MAX_EXPONENT}"))
    }

    fn m_a_c(&self) -> Parsed<(BigUint, BigUint, BigUint)> {
        let m = self.modulus()?;
        let (a, c) = (residue("a", self.text("a")?, &m)?, residue("c", self.text("c")?, &m)?);
        Ok((m, a, c))
    }
}

/// A number, which may be negative, reduced modulo `modulus`.
fn residue(key: &str, text: &str, modulus: &BigUint) -> Parsed<BigUint> {
    let value = parse_signed(text).map_err(|why| format!("`{key}`: {why}"))?;
    Ok(value.mod_floor(&modulus.clone().into()).into_parts().1)
}

fn multiple(arguments: &Arguments) -> Parsed<Recurrence> {
    let modulus = arguments.modulus()?;
    let terms = arguments.text("a")?.split('/');
    let order = terms.clone().count();
    if order > MAX_ORDER || order as u64 * (&modulus - 1u8).bits() > MAX_STATE_BITS {
        return Err(format!("the limits are {MAX_ORDER} coefficients and {MAX_STATE_BITS} bits of state"));
    }
    let coefficients = terms.map(|term| residue("a", term, &modulus)).collect::<Parsed<_>>()?;
    Ok(Recurrence { modulus, rule: Rule::Multiple(Multiple { coefficients }) })
}

fn recipe(arguments: &Arguments) -> Parsed<(BigUint, BigUint, BigUint)> {
    let size = |key, default| -> Parsed<u64> {
        Ok(arguments.optional(key)?.map_or(default, |value| value.to_u64().unwrap_or(u64::MAX)))
    };
    Recipe::new(size("d", 256)?, size("d0", 16)?).map(Recipe::published)
}
