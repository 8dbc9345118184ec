//! How long does it take to see every value?

use fearless_simd::prelude::*;
use fearless_simd::u8x64;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::{bits_for, part_of};
use crate::catalog::parts::limits::within;
use crate::catalog::parts::occupancy::{Occupancy, SeenFaces};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, waiting_tally};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::{vectorized, with_simd};
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "coupon_collector",
    summary: "complete sets of values that come too soon or too late",
    method: "Each value picks one of some equally likely coupons, and a collection ends when it has them all, or \
             is given up after `max_draws`. The lengths of the collections get a chi-square test against their \
             exact law (Knuth, section 3.3.2 E).",
    meaning: "The values cover their range too quickly or too slowly. Searches and random walks will take the \
              wrong time to visit every state.",
    parameters: &[
        ("samples", "the collections made"),
        ("coupons", "the different coupons, 2 to 1024"),
        (
            "max_draws",
            "the draws after which a collection is given up, from `coupons` to 16384. TestU01 has 61",
        ),
        MIN_EXPECTED,
    ],
    example: "samples = 5_000\ncoupons = 8\nmax_draws = 61",
    build: build::<CouponCollector>,
};

#[derive(Debug, Serialize, Deserialize)]
struct CouponCollector {
    samples: u64,
    coupons: usize,
    max_draws: usize,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl CouponCollector {
    /// Outcome j is a collection that is complete at draw j + 1. The last outcome is one that was given up.
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("coupons", self.coupons, 2..=1024)?;
        within("max_draws", self.max_draws, self.coupons..=16_384)?;
        let mut law = Occupancy::new(self.coupons);
        let mut masses = Vec::new();
        for _ in 0..self.max_draws {
            masses.push(law.masses[self.coupons - 1] / self.coupons as f64);
            law.throw();
        }
        masses.push(law.masses[..self.coupons].iter().sum());
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }
}

impl Test for CouponCollector {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law()?;
        Ok(Needs {
            groups: self.samples * self.max_draws as u64,
            group: 1,
            bits: bits_for(self.coupons as u64),
            memory: 0,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let Self { samples: left, coupons, max_draws, .. } = *self;
        let mut collector = CouponState { left, coupons, max_draws, held: 0, draws: 0 };
        let mut faces = SeenFaces::new(coupons);
        let mut drawn = Vec::new();
        waiting_tally(self.law(), self.samples, move |values, counts| {
            if coupons.is_power_of_two() && max_draws < 64 {
                return with_simd!(simd => collector.collect_short(simd, values, &mut drawn, counts));
            } else if coupons <= 64 {
                return collect_in_one_word(&mut collector, values, counts);
            }
            collector.collect(values, counts, coupons as u64, |held, value, is_first| {
                if is_first {
                    faces.next_round();
                }
                held + u64::from(faces.is_new(value))
            })
        })
    }
}

struct CouponState {
    left: u64,
    coupons: usize,
    max_draws: usize,
    /// What the open collection holds, after so many draws.
    held: u64,
    draws: usize,
}

impl CouponState {
    /// For collections that fit one vector of bytes, and a power of two of coupons. `drawn` keeps those of the open one.
    #[inline(always)]
    fn collect_short<S: Simd>(
        &mut self,
        simd: S,
        values: &[u64],
        drawn: &mut Vec<u8>,
        counts: &mut [u64],
    ) -> Intake {
        let before = drawn.len();
        let shift = 64 - self.coupons.ilog2();
        let length = before + values.len();
        drawn.resize(length + 64, u8::MAX);
        for (coupon, value) in drawn[before..].iter_mut().zip(values) {
            *coupon = (value >> shift) as u8;
        }
        let end = match self.coupons {
            2 => self.close::<S, 2>(simd, drawn, counts),
            4 => self.close::<S, 4>(simd, drawn, counts),
            8 => self.close::<S, 8>(simd, drawn, counts),
            16 => self.close::<S, 16>(simd, drawn, counts),
            _ => self.close::<S, 32>(simd, drawn, counts),
        };
        drawn.truncate(length);
        drawn.drain(..end);
        if self.left == 0 { Intake::FullAfter(end - before) } else { Intake::All }
    }

    /// Counts the collections that end before the last 64 of `drawn`, and returns where they do. Each ends at the latest
    /// of the coupons' first places.
    #[inline(always)]
    fn close<S: Simd, const COUPONS: usize>(&mut self, simd: S, drawn: &[u8], counts: &mut [u64]) -> usize {
        let mut left = self.left;
        let max_draws = self.max_draws;
        let mut start = 0;
        'all: loop {
            let window = u8x64::from_slice(simd, &drawn[start..][..64]);
            let mut places = [0; COUPONS];
            for (coupon, places) in (0..).zip(&mut places) {
                *places = window.simd_eq(coupon).to_bitmask();
            }
            // So many collections nearly always end within one window.
            for turn in 0..(16 / COUPONS).max(1) {
                let needed =
                    places.iter().fold(0, |all, places| all | places ^ places.wrapping_sub(1)).count_ones()
                        as usize;
                let draws = needed.min(max_draws);
                if turn > 0 && needed > max_draws {
                    break;
                } else if left == 0 || start + draws + 64 > drawn.len() {
                    break 'all;
                }
                counts[(needed - 1).min(max_draws)] += 1;
                start += draws;
                left -= 1;
                places.iter_mut().for_each(|places| *places >>= draws);
            }
        }
        self.left = left;
        start
    }

    /// `add` tells what is held after one more value, and whether that is the first. A `complete` set is all.
    #[inline(always)]
    fn collect(
        &mut self,
        values: &[u64],
        counts: &mut [u64],
        complete: u64,
        mut add: impl FnMut(u64, u64, bool) -> u64,
    ) -> Intake {
        let Self { mut held, mut draws, max_draws, .. } = *self;
        for (index, &value) in values.iter().enumerate() {
            held = add(held, value, draws == 0);
            draws += 1;
            if held == complete || draws == max_draws {
                counts[draws - usize::from(held == complete)] += 1;
                held = 0;
                draws = 0;
                self.left -= 1;
                if self.left == 0 {
                    return Intake::FullAfter(index + 1);
                }
            }
        }
        self.held = held;
        self.draws = draws;
        Intake::All
    }
}

vectorized! {
    /// For at most 64 coupons, where a collection is a set of bits.
    fn collect_in_one_word(collector: &mut CouponState, values: &[u64], counts: &mut [u64]) -> Intake {
        let coupons = collector.coupons as u64;
        collector.collect(values, counts, u64::MAX >> (64 - coupons), |held, value, _| {
            held | 1 << part_of(value, coupons)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 40000; coupons = 5; max_draws = 61; view = { skip = 1 }";
        assert_testu01(&KIND, parameters, &[(42.195837, 0.22075029)]);
    }

    #[test]
    fn every_way_of_holding_equals_a_plain_count() {
        let words = sound_words(200_000);
        on_each_instruction_set(|| {
            for (coupons, max_draws, samples) in [
                (3, 400, 400),
                (64, 400, 400),
                (65, 400, 400),
                (2, 5, 9000),
                (4, 61, 9000),
                (4, 7, 9000),
                (8, 63, 3000),
                (16, 61, 3000),
            ] {
                let test = CouponCollector { samples, coupons, max_draws, min_expected: 10 };
                let law = test.law().unwrap();
                let mut draws = words.iter();
                let mut counts = law.no_counts();
                for _ in 0..samples {
                    let mut held = std::collections::HashSet::new();
                    let completes =
                        |value: &u64| held.insert(part_of(*value, coupons as u64)) && held.len() == coupons;
                    counts[draws.by_ref().take(max_draws).position(completes).unwrap_or(max_draws)] += 1;
                }
                let parameters = format!("samples = {samples}; coupons = {coupons}; max_draws = {max_draws}");
                let report = battery(&KIND, &parameters).run(sound()).unwrap();
                assert_eq!(report.results[0].value, Some(law.test(&counts).unwrap().value));
                assert_eq!(report.bytes, 8 * (words.len() - draws.len()) as u64);
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(9));
    }
}
