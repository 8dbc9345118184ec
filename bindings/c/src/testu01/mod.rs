//! `TestU01.h`: its generators, its batteries, and the summary and the variables in which they leave their results.
#![allow(non_snake_case, non_upper_case_globals)]

mod apply;
mod batteries;
mod generator;
mod names;
mod summary;
