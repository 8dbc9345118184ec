//! The last bits of a float, which arithmetic rounds. They say nothing of the generator, and are left out of its words.

use crate::message::{Message, message};
use crate::options::BITS;
use crate::stats::Binomial;

/// Words stop so many bits above those that may have been rounded. Each then stands for 256 floats, and one float more or
/// less stays unseen for 10^9 values.
const GUARD_BITS: u32 = 8;
/// Fractions that show no rounding may still have been rounded now and then, too seldom for the first ones to show. That
/// moves a value by a float or two, and favours even ones.
const LEAST_GUARD_BITS: u32 = 3;
/// A tail below e^this shows an uneven bit. A sound sample reaches it once in 10^5 times, at the cost of a few bits.
const LN_UNEVEN: f64 = -15.0;
/// Values of each of so many binades are also counted alone, since a sum that wraps round rounds only the smallest.
const BINADES: usize = 12;

/// The top bits that arithmetic cannot have touched, of fractions that lie on no grid coarser than so many `bits`.
/// `numerators` are their places on that grid, or below them if they are not `on_grid`.
///
/// It is `None` if all bits are to be tested: because their grid is too coarse for rounding to move them, or because more
/// are uneven than rounding can account for.
pub(super) fn untouched(numerators: &[u64], bits: u32, precision: u32, on_grid: bool) -> Option<u32> {
    let lost = lost(numerators, bits);
    // That leaves doubles what a 32-bit generator has, and singles what a grid needs to pass.
    let least = if precision > 24 { 32 } else { 17 };
    if lost == 0 && on_grid {
        (bits + 1 >= precision).then(|| bits - LEAST_GUARD_BITS)
    } else {
        (bits >= lost + least).then(|| bits - lost - GUARD_BITS)
    }
}

/// Rounding to a coarser float leaves zeros at the end. This counts the last bits that are all 0 too often.
fn lost(numerators: &[u64], bits: u32) -> u32 {
    let binade = |numerator: u64| (numerator.leading_zeros() + bits).saturating_sub(64) as usize;
    let is_lost = |&bit: &u32| {
        // The zeros of this bit and all below it, among those values whose lower bits are 0.
        let mut counts = [[0; 2]; BINADES];
        for &numerator in numerators.iter().filter(|numerator| numerator.trailing_zeros() >= bit) {
            counts[binade(numerator).min(BINADES - 1)][(numerator >> bit & 1) as usize] += 1;
        }
        let all = [0, 1].map(|side| counts.iter().map(|counts| counts[side]).sum());
        let is_uneven = |&[zeros, ones]: &[u64; 2]| {
            zeros > ones && Binomial::fair(zeros + ones).tails(zeros).ln_upper < LN_UNEVEN
        };
        counts[..BINADES - 1].iter().chain([&all]).any(is_uneven)
    };
    (0..bits).take_while(is_lost).count() as u32
}

/// Cuts numerators down to their top bits, and counts the ones in each bit that is left out.
pub(super) struct LeftOut {
    /// The numerators that there are, and the bits of a word.
    count: u128,
    pub tested: u32,
    values: u64,
    /// From the last bit on.
    ones: Vec<u64>,
}

impl LeftOut {
    pub fn new(count: u128, tested: u32) -> Self {
        Self { count, tested, values: 0, ones: vec![0; (count.ilog2() - tested) as usize] }
    }

    pub fn word(&mut self, numerator: u64) -> u64 {
        if !self.count.is_power_of_two() {
            return ((u128::from(numerator) << self.tested) / self.count) as u64;
        }
        self.values += 1;
        self.ones.iter_mut().enumerate().for_each(|(bit, ones)| *ones += numerator >> bit & 1);
        numerator >> self.ones.len()
    }

    /// A sentence on the highest of them that is uneven, if any is.
    pub fn note(&self) -> Option<Message> {
        let is_uneven = |&ones: &u64| {
            let tails = Binomial::fair(self.values).tails(ones);
            self.values > 0 && tails.ln_upper.min(tails.ln_lower) < LN_UNEVEN
        };
        let highest = self.ones.iter().rposition(is_uneven)?;
        let Self { tested, .. } = self;
        let bits = self.count.ilog2();
        let place = bits as usize - highest;
        let percent = 100.0 * self.ones[highest] as f64 / self.values as f64;
        Some(message!(
            "Bit {place} after the binary point is 1 in {percent:.2}% of the fractions. Rounding can do that, so the \
             verdict is on the top {tested} bits. If no arithmetic was done on them, {} tests all.",
            BITS.with(bits)
        ))
    }
}
