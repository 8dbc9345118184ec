//! Tests that look for a peak in a spectrum.

mod bit_periodogram;
mod exact_spectral;
mod periodogram;
mod spectral_sequence;
mod spectral_tuples;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Spectra",
    finds: "Lattices and periods: a wave that the values follow, found in a generator's theory or in its \
        output. Congruential generators have them, and so has a device that picks up a hum.",
    kinds: &[
        &exact_spectral::KIND,
        &spectral_sequence::KIND,
        &spectral_tuples::KIND,
        &periodogram::KIND,
        &bit_periodogram::KIND,
    ],
};
