//! Tests that wait for one event which a sound source hardly ever has, and say where it was.

mod bit_bursts;
mod blank_words;
mod bursts;
mod byte_run;
mod duplicates;
mod extreme_words;
mod frequent_word;
mod near_repeats;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Rare events",
    finds: "What a person would see at a glance and a sum would drown: a few zero words, a word read twice, a run of \
        one byte, a duplicate among wide words, a burst. Each says where in the input it was.",
    kinds: &[
        &blank_words::KIND,
        &extreme_words::KIND,
        &frequent_word::KIND,
        &near_repeats::KIND,
        &byte_run::KIND,
        &duplicates::KIND,
        &bursts::KIND,
        &bit_bursts::KIND,
    ],
};
