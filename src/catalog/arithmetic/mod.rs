//! Tests that compute with the values.

mod gcd;
mod modular_patterns;
mod sample_correlation;
mod sample_mean;
mod sample_product;
mod savir;
mod sum_collector;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Arithmetic",
    finds: "Sums, products, remainders and divisors of successive values with the wrong law: dependence \
        that a simulation would meet as it computes.",
    kinds: &[
        &sample_mean::KIND,
        &sample_product::KIND,
        &sample_correlation::KIND,
        &sum_collector::KIND,
        &savir::KIND,
        &gcd::KIND,
        &modular_patterns::KIND,
    ],
};
