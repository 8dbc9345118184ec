//! Tests of the order in which values come, each written once for every kind of value.

mod autocorrelation;
mod cycle;
mod periodogram;
mod replay;
mod trend;
mod waves;

mod parts;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Values in their order",
    finds: "Correlation, drift, a change point, a rhythm, a replayed stretch, tuples on a few planes. They take rolls, \
        fractions, deviates, shuffles and words alike, from 32 values on.",
    kinds: &[
        &autocorrelation::KIND,
        &trend::KIND,
        &periodogram::KIND,
        &cycle::KIND,
        &replay::KIND,
        &waves::KIND,
    ],
};
