//! Tests that wait for one event which a sound source hardly ever has, and say where it was.

mod blank_words;
mod byte_run;
mod duplicates;
mod frequent_word;
mod near_repeats;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Rare events",
    finds: "What a person would see at a glance and a sum would drown: a few zero words, a word read twice, a run of \
        one byte, a duplicate among wide words. They judge an input of any length.",
    kinds: &[
        &blank_words::KIND,
        &frequent_word::KIND,
        &near_repeats::KIND,
        &byte_run::KIND,
        &duplicates::KIND,
    ],
};
