//! Are all orders of a few values equally common?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES, within};
use crate::catalog::parts::orders::{bits_against_ties, factorial};
use crate::catalog::parts::staged::staged;
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::Counters;
use crate::kernels::orders::number_orders;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "permutation",
    summary: "orders of successive values that are not equally common",
    method: "Each disjoint group of t values is in one of t! orders, and their counts get a chi-square test (Knuth, \
             section 3.3.2 F).",
    meaning: super::runs_up::KIND.meaning,
    parameters: &[("samples", "the groups, at least 10 for each order"), ("group_size", "t, 2 to 11")],
    example: "samples = 5_000\ngroup_size = 4",
    build: build::<Permutation>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Permutation {
    samples: u64,
    group_size: usize,
}

impl Test for Permutation {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("group_size", self.group_size, 2..=11)?;
        let orders = factorial(self.group_size);
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 10 * orders..=MAX_SAMPLES, orders)?;
        let bits = bits_against_ties(self.group_size, self.samples, orders as f64);
        leeway.grant(Needs {
            groups: self.samples,
            group: self.group_size,
            bits,
            memory: Counters::memory(orders),
        })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let counts = Counters::new(factorial(self.group_size));
        let t = self.group_size;
        staged(t, move |values, numbers| number_orders(values, t, numbers), PermutationCounts { counts })
    }
}

struct PermutationCounts {
    counts: Counters,
}

impl Accumulator for PermutationCounts {
    fn update(&mut self, numbers: &[u64]) -> Intake {
        self.counts.count(numbers);
        Intake::All
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        vec![Pearson::uniform_over(self.counts.counts().all()).into()]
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
            "samples = 20000; group_size = 3; view = { skip = 5 }",
            &[(9.538713, 0.089412)],
        );
        assert_testu01(
            &KIND,
            "samples = 100000; group_size = 7; view = { skip = 15 }",
            &[(5115.550783, 0.222033)],
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(5));
    }
}
