//! Generator specs: `name`, or `name:key=value,key=value`.

use num_bigint::BigUint;

use super::WordStream;
use super::families::{FAMILIES, ParsedRecurrence, SpecArguments};
use super::recurrence::{Recurrence, position_of};
use super::zoo::{self, NamedGenerator, StartFromSeed, StateRecurrence};
use crate::text::{key_values, suggest};

/// This keeps a jump-ahead within a few seconds.
const MAX_START_BITS: u64 = 1024;

const REFERENCE: &str = "stream=reference";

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
    let seeding = |named: &NamedGenerator| match named.reference {
        Some((_, difference)) => format!("{}\n\n{}:{REFERENCE} {difference}.", named.seeding, named.name),
        None => named.seeding.into(),
    };
    families.chain(zoo::all().map(move |named| (named.name, named.summary, seeding(named))))
}

/// The generator that `spec` names, at the point that `seed` or its own `start` picks.
pub(super) fn start(spec: &str, seed: u64) -> ParsedRecurrence<WordStream> {
    if let Some((_, start)) = named(spec)? {
        return Ok(start(seed));
    }
    let (recurrence, start) = parse(spec)?;
    Ok(recurrence.words_from(&start.unwrap_or_else(|| position_of(seed))))
}

pub(super) fn recurrence_of(spec: &str) -> ParsedRecurrence<(Recurrence, Option<StateRecurrence>)> {
    let refusal = "it is no linear recurrence modulo a number, so it has no exact spectrum; `battery run` tests any generator";
    let state = named(spec)?.map(|(named, _)| named.state.ok_or(refusal)).transpose()?;
    Ok((parse(state.map_or(spec, |state| state.spec))?.0, state))
}

/// Each built-in generator whose words show a recurrence, with that recurrence.
pub(crate) fn known_recurrences() -> impl Iterator<Item = (&'static str, Recurrence)> {
    let named = zoo::all()
        .filter_map(|named| Some((named.name, named.state.filter(|state| state.caveat.is_none())?.spec)));
    let all = named.chain(FAMILIES.iter().map(|family| (family.name, family.name)));
    all.filter_map(|(name, spec)| Some((name, parse(spec).ok()?.0)))
}

/// Whether `spec` picks its own position, so that a seed changes nothing.
pub(crate) fn has_start(spec: &str) -> bool {
    parse(spec).is_ok_and(|(_, start)| start.is_some())
}

pub(super) fn is_complete(spec: &str) -> bool {
    matches!(named(spec), Ok(Some(_))) || parse(spec).is_ok()
}

fn named(spec: &str) -> ParsedRecurrence<Option<(&'static NamedGenerator, StartFromSeed)>> {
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

fn parse(spec: &str) -> ParsedRecurrence<(Recurrence, Option<BigUint>)> {
    let (name, arguments) = split(spec);
    let Some(family) = FAMILIES.iter().find(|family| family.name == name) else {
        return Err(format!("there is none of that name{}", suggest(name, entries().map(|entry| entry.0))));
    };
    let build = || -> ParsedRecurrence<_> {
        let arguments = SpecArguments(key_values(arguments, &[family.keys, &["start"]].concat())?);
        let start = arguments.optional("start")?;
        if start.as_ref().is_some_and(|start| start.bits() > MAX_START_BITS) {
            return Err(format!("`start` must be below 2^{MAX_START_BITS}"));
        }
        Ok(((family.build)(&arguments)?, start))
    };
    build().map_err(|why| format!("{why} (a valid spec: {})", family.example))
}
