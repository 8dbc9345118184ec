//! How long does it take to see every value?

use serde::{Deserialize, Serialize};

use super::parts::grid::bits_for;
use super::parts::limits::within;
use super::parts::occupancy::{Faces, Occupancy};
use super::parts::tally::{Law, MIN_EXPECTED, default_min_expected, tally};
use super::{Accumulator, Input, Intake, Kind, Needs, Refusal, Test, build};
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
        let Self { samples: mut left, coupons, max_draws, .. } = *self;
        let (mut faces, mut open) = (Faces::new(coupons), (0, 0));
        tally(self.law(), move |values, counts| {
            let (mut held, mut draws) = open;
            for (index, &value) in values.iter().enumerate() {
                held += usize::from(faces.is_new(value));
                draws += 1;
                if held == coupons || draws == max_draws {
                    counts[draws - usize::from(held == coupons)] += 1;
                    (held, draws) = (0, 0);
                    faces.next_round();
                    left -= 1;
                    if left == 0 {
                        return Intake::FullAfter(index + 1);
                    }
                }
            }
            open = (held, draws);
            Intake::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 40000; coupons = 5; max_draws = 61; view = { skip = 1 }";
        assert_testu01(&KIND, parameters, &[(42.195837, 0.22075029)]);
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
