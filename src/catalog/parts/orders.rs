//! What the tests of orders share.

use crate::catalog::Bits;

pub(crate) fn factorial(t: usize) -> u64 {
    (1..=t as u64).product()
}

/// Ties favour some orders. With these bits that moves a statistic over so many `samples`, whose standard deviation
/// is as for so many `degrees` of freedom, by a small part of that.
pub(crate) fn bits_against_ties(t: usize, samples: u64, degrees: f64) -> Bits {
    let levels = 4.0 * t as f64 * (samples as f64 / degrees.sqrt()).sqrt();
    Bits::AtLeast((levels.log2().ceil() as u32).clamp(16, 32))
}
