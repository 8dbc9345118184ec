//! Tests of tokens, such as API keys, session identifiers and voucher codes.

mod duplicates;
mod generator;
mod pairs;
mod places;

mod generators;
mod parts;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Tokens",
    finds: "Uneven characters, places that depend on each other, duplicates, and a general-purpose generator behind the \
        tokens. They join a run only if the input is tokens.",
    kinds: &[&places::KIND, &pairs::KIND, &duplicates::KIND, &generator::KIND],
};
