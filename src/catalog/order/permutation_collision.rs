//! Do the orders of longer groups repeat as often as they should?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::collisions::collisions;
use crate::catalog::parts::limits::{MAX_STORED, within};
use crate::catalog::parts::orders::{bits_against_ties, factorial};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::Repeats;
use crate::kernels::orders::{MAX_GROUP, number_orders};
use crate::stats::Collisions;

pub(super) const KIND: Kind = Kind {
    name: "permutation_collision",
    summary: "orders of successive values that repeat too often or too seldom",
    method: "As `collision`, where the cells are the t! orders that a disjoint group of t values can be in.",
    meaning: "Some orders of successive values never come. Shuffles will reach too few of the arrangements.",
    parameters: &[("samples", "the groups: 64 to 2^31, and at most t!"), ("group_size", "t, 5 to 20")],
    example: "samples = 5_000\ngroup_size = 9",
    build: build::<PermutationCollision>,
};

#[derive(Debug, Serialize, Deserialize)]
struct PermutationCollision {
    samples: u64,
    group_size: usize,
}

impl PermutationCollision {
    fn law(&self) -> Collisions {
        Collisions { balls: self.samples as f64, cells: factorial(self.group_size) as f64 }
    }
}

impl Test for PermutationCollision {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("group_size", self.group_size, 5..=MAX_GROUP)?;
        within("samples", self.samples, 64..=MAX_STORED.min(factorial(self.group_size)))?;
        let bits = bits_against_ties(self.group_size, self.samples, self.law().cells);
        Ok(Needs {
            groups: self.samples,
            group: self.group_size,
            bits,
            memory: Repeats::memory(self.samples),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["collisions"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let group_size = self.group_size;
        collisions(self.law(), group_size, move |values, numbers| number_orders(values, group_size, numbers))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(
            &KIND,
            "samples = 150000; group_size = 12; replications = 5; second_level = 'sum'",
            &[(120.0, 0.41806)],
        );
        assert_testu01(&KIND, "samples = 300000; group_size = 13; view = { skip = 15 }", &[(8.0, 0.434984)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_short_recurrence() {
        let mut before = 0;
        let fibonacci = flawed(move |k, previous, fresh| {
            let older = std::mem::replace(&mut before, previous);
            if k % 9 < 2 { fresh } else { older.wrapping_add(previous) }
        });
        assert_catches(&KIND, KIND.example, "collisions", fibonacci);
    }
}
