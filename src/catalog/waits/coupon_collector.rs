//! How long does it take to see every value?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::{bits_for, part_of};
use crate::catalog::parts::limits::within;
use crate::catalog::parts::occupancy::{Faces, Occupancy};
use crate::catalog::parts::tally::{Law, MIN_EXPECTED, default_min_expected, tally};
use crate::catalog::{Accumulator, Input, Intake, Kind, Needs, Refusal, Test, build};
use crate::kernels::vectorized;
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
    fn law(&self) -> Result<Law, Refusal> {
        within("coupons", self.coupons, 2..=1024)?;
        within("max_draws", self.max_draws, self.coupons..=16_384)?;
        let (mut law, mut masses) = (Occupancy::new(self.coupons), Vec::new());
        for _ in 0..self.max_draws {
            masses.push(law.masses[self.coupons - 1] / self.coupons as f64);
            law.throw();
        }
        masses.push(law.masses[..self.coupons].iter().sum());
        Law::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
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

    fn start(&self, _: &Input) -> Box<dyn Accumulator> {
        let Self { samples: left, coupons, max_draws, .. } = *self;
        let mut collector = Collector { left, coupons, max_draws, held: 0, draws: 0 };
        let mut faces = Faces::new(coupons);
        tally(self.law(), move |values, counts| {
            if coupons <= 64 {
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

struct Collector {
    left: u64,
    coupons: usize,
    max_draws: usize,
    /// What the open collection holds, after so many draws.
    held: u64,
    draws: usize,
}

impl Collector {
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
                (held, draws) = (0, 0);
                self.left -= 1;
                if self.left == 0 {
                    return Intake::FullAfter(index + 1);
                }
            }
        }
        (self.held, self.draws) = (held, draws);
        Intake::All
    }
}

vectorized! {
    /// For at most 64 coupons, where a collection is a set of bits.
    fn collect_in_one_word(collector: &mut Collector, values: &[u64], counts: &mut [u64]) -> Intake {
        let coupons = collector.coupons as u64;
        collector.collect(values, counts, u64::MAX >> (64 - coupons), |held, value, _| held | 1 << part_of(value, coupons))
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
    fn both_ways_of_holding_equal_a_plain_count() {
        let words = sound_words(200_000);
        on_each_instruction_set(|| {
            for coupons in [3, 64, 65] {
                let test = CouponCollector { samples: 400, coupons, max_draws: 400, min_expected: 10 };
                let (law, mut draws) = (test.law().unwrap(), words.iter());
                let mut counts = law.no_counts();
                for _ in 0..400 {
                    let mut held = std::collections::HashSet::new();
                    let completes =
                        |value: &u64| held.insert(part_of(*value, coupons as u64)) && held.len() == coupons;
                    counts[draws.by_ref().take(400).position(completes).unwrap_or(400)] += 1;
                }
                let row =
                    &rows(&KIND, &format!("samples = 400; coupons = {coupons}; max_draws = 400"), sound())[0];
                assert_eq!(row.value, Some(law.test(&counts).unwrap().value));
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
