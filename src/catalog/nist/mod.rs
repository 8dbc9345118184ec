//! The tests of NIST SP 800-22 rev. 1a.
//!
//! Each gives two things for a sequence: the p-value of NIST's program, whose law is often only near the truth,
//! and a share of a statistic over all sequences whose law is right. NIST's verdict rests on the first, and ours on
//! the second.

mod approximate_entropy;
mod block_frequency;
mod cumulative_sums;
mod dft;
mod excursions;
mod excursions_variant;
mod frequency;
mod linear_complexity;
mod longest_run;
mod non_overlapping_template;
mod overlapping_template;
mod rank;
mod runs;
mod serial;
mod universal;

mod parts;
mod summary;
#[cfg(test)]
mod testing;

use crate::catalog::{Family, Suite};
pub(super) use dft::low_peaks;
use parts::cut;

pub(crate) const SUITE: Suite = Suite {
    family: FAMILY,
    owner: "NIST",
    batteries: &[("nist", include_str!("../../../batteries/nist.toml"))],
    options: cut::OPTIONS,
    demand: cut::demand,
    settle: cut::settle,
    has_own_limits: false,
    summary: summary::summary,
    columns: summary::COLUMNS,
};

/// In the order of NIST's report.
const FAMILY: Family = Family {
    name: "NIST SP 800-22",
    finds: "Bias, patterns and periods in each of many sequences of bits, judged both by NIST's rules \
        and by laws that hold over all the sequences.",
    kinds: &[
        &frequency::KIND,
        &block_frequency::KIND,
        &cumulative_sums::KIND,
        &runs::KIND,
        &longest_run::KIND,
        &rank::KIND,
        &dft::KIND,
        &non_overlapping_template::KIND,
        &overlapping_template::KIND,
        &universal::KIND,
        &approximate_entropy::KIND,
        &excursions::KIND,
        &excursions_variant::KIND,
        &serial::KIND,
        &linear_complexity::KIND,
    ],
};
