//! A part of [0, 1) that values may fall in.

use serde::{Deserialize, Serialize};

use super::limits::{Refusal, require};
use crate::catalog::Bits;
use crate::kernels::Lane;

pub(crate) const INTERVAL: (&str, &str) = (
    "interval",
    "[from, to): the values that count as a hit, within [0, 1]. Both ends are rounded to 30 bits",
);

/// Ends are multiples of 2^-30, so that the chance of a hit is exact even for a 31-bit source.
const RESOLUTION: u32 = 30;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Interval([f64; 2]);

impl Interval {
    fn ends(self) -> [u64; 2] {
        self.0.map(|end| (end * f64::from(1 << RESOLUTION)).round() as u64)
    }

    pub fn check(self) -> Result<(), Refusal> {
        let [from, to] = self.ends();
        let valid =
            self.0.iter().all(|end| (0.0..=1.0).contains(end)) && from < to && to - from < 1 << RESOLUTION;
        require(
            valid,
            INTERVAL.0,
            "`interval` must be a part of [0, 1], not empty and not all, such as [0, 0.125]",
        )
    }

    /// The chance that a sound value falls in it.
    pub fn chance(self) -> f64 {
        let [from, to] = self.ends();
        (to - from) as f64 / f64::from(1 << RESOLUTION)
    }

    /// The bits that decide whether a value falls in it.
    pub fn bits(self) -> Bits {
        let [from, to] = self.ends();
        Bits::Top(RESOLUTION - (from | to).trailing_zeros())
    }

    pub fn hits(self) -> Hits {
        let [from, to] = self.ends();
        Hits { from: from << (64 - RESOLUTION), length: (to - from) << (64 - RESOLUTION) }
    }
}

/// An interval as one subtraction and one comparison.
#[derive(Clone, Copy)]
pub(crate) struct Hits {
    from: u64,
    length: u64,
}

impl Hits {
    /// The lane must hold all the bits that decide it.
    #[inline(always)]
    pub fn contains<L: Lane>(self, value: L) -> bool {
        value.minus(L::top(self.from)) < L::top(self.length)
    }
}
