//! The tests, in a folder for each family. A test is one file, which the `mod.rs` beside it lists.

mod ais31;
mod arithmetic;
mod collisions;
mod fips;
mod frequencies;
mod nist;
mod order;
mod outcomes;
mod rabbit;
mod rare;
mod recurrences;
mod series;
mod spectra;
mod strings;
mod tokens;
mod values;
mod waits;
mod weights;

mod contract;
mod parts;
pub(crate) mod precedence;

pub(crate) use contract::custom;
pub use contract::custom::{CustomTest, Measurement};
pub(crate) use contract::kind::{
    Accumulator, Built, Digester, Family, Intake, Kind, Subject, Test, TestInput, WordOf,
};
use contract::kind::{build, in_lanes};
pub(crate) use contract::needs::{Bits, Needs};
pub use contract::suite::SuiteOption;
pub(crate) use contract::suite::{Demand, Finding, Findings, Suite, Summary};
#[cfg(test)]
pub(crate) use contract::testing;
pub(crate) use contract::{replicated, single};
pub use fips::{BLOCK_WORDS, BlockFigure, block_figures};
pub(crate) use nist::SUITE as NIST;
pub(crate) use parts::backlog::DeferredWork;
pub(crate) use parts::limits::ALL_SAMPLES;
pub(crate) use parts::limits::Refusal;
pub(crate) use parts::parameters::read_parameters;
pub(crate) use parts::statistic::{Judgement, Statistic, Summand};
pub(crate) use recurrences::is_wrong_guess;

/// In the order in which they are listed.
const FAMILIES: &[Family] = &[
    spectra::FAMILY,
    recurrences::FAMILY,
    frequencies::FAMILY,
    values::FAMILY,
    outcomes::FAMILY,
    tokens::FAMILY,
    series::FAMILY,
    rare::FAMILY,
    collisions::FAMILY,
    waits::FAMILY,
    order::FAMILY,
    arithmetic::FAMILY,
    weights::FAMILY,
    strings::FAMILY,
];

/// The published suites, which are listed after those.
pub(crate) const SUITES: &[Suite] = &[nist::SUITE, rabbit::SUITE, fips::SUITE, ais31::SUITE];

/// TestU01's batteries for generators, which are made of our own kinds of test.
const CRUSHES: [&str; 3] = ["smallcrush", "crush", "bigcrush"];

/// Whether a battery of this name stands for a published suite.
pub(crate) fn is_published(battery: &str) -> bool {
    CRUSHES.contains(&battery)
        || SUITES.iter().flat_map(|suite| suite.batteries).any(|known| known.0 == battery)
}

/// Whether a kind of test fails by the limits of its standard, and not by its p-values.
pub(crate) fn has_own_limits(kind: &str) -> bool {
    SUITES.iter().any(|suite| suite.has_own_limits && suite.has(kind))
}

/// Whether a kind of test is about the order of values, and not about their distribution.
pub(crate) fn is_of_order(kind: &str) -> bool {
    let others =
        ["value_pairs", "value_gaps", "outcome_pairs", "outcome_gaps", "near_repeats", "repeated_blocks"];
    series::FAMILY.kinds.iter().any(|known| known.name == kind) || others.contains(&kind)
}

pub(crate) fn families() -> impl Iterator<Item = &'static Family> + Clone {
    FAMILIES.iter().chain(SUITES.iter().map(|suite| &suite.family))
}

/// Every kind of test.
pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    families().flat_map(|family| family.kinds).copied()
}
