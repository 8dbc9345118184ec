//! For tests that need their whole string at hand.

use crate::catalog::{Accumulator, Intake, Statistic};
use crate::kernels::packed::PackedBits;

/// An accumulator that packs its values, and gives the string to `judge` at the end.
pub(super) fn whole(
    bits_per_word: u32,
    judge: impl FnOnce(PackedBits) -> Vec<Statistic> + Send + 'static,
) -> Box<dyn Accumulator> {
    Box::new(WholeString { string: PackedBits::new(bits_per_word), judge })
}

struct WholeString<F> {
    string: PackedBits,
    judge: F,
}

impl<F: FnOnce(PackedBits) -> Vec<Statistic> + Send> Accumulator for WholeString<F> {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.string.extend(values);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        (self.judge)(self.string)
    }
}
