//! `TestU01.h`: its generators, its batteries and single tests, and the places in which they leave their results.
#![allow(non_snake_case, non_upper_case_globals)]

mod apply;
mod batteries;
mod fips;
mod generator;
mod generators;
mod names;
mod output;
mod single;
mod summary;
mod timers;
mod trouble;
mod variables;
