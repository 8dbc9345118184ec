//! How many values of a group fall in an interval?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::interval::{Hits, INTERVAL, Interval};
use crate::catalog::parts::limits::within;
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, kept_tally};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::stats::{Binomial, Classes};

pub(super) const KIND: Kind = Kind {
    name: "weight_distribution",
    summary: "skewed counts of hits in long stretches, as sparse recurrences give",
    method: "The weight of a group of successive values is the number that fall in the interval, and its law is \
             binomial. The weights get a chi-square test (Matsumoto and Kurita, 1994).",
    meaning: "The number of events in a stretch of the sequence has the wrong spread. Sums and averages over many \
              values will have the wrong distribution.",
    parameters: &[
        ("samples", "the groups weighed"),
        ("group_size", "the values in a group, 1 to 65536"),
        INTERVAL,
        MIN_EXPECTED,
    ],
    example: "samples = 3_000\ngroup_size = 64\ninterval = [0, 0.25]",
    build: build::<WeightDistribution>,
};

#[derive(Debug, Serialize, Deserialize)]
struct WeightDistribution {
    samples: u64,
    group_size: usize,
    interval: Interval,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl WeightDistribution {
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("group_size", self.group_size, 1..=1 << 16)?;
        self.interval.check()?;
        let law = Binomial { trials: self.group_size as u64, chance: self.interval.chance() };
        OutcomeLaw::new(Classes::merge_neighbours, law.masses(), self.samples, self.min_expected)
    }
}

impl Test for WeightDistribution {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law()?;
        let memory = 24 * self.group_size as u64;
        Ok(Needs { groups: self.samples, group: self.group_size, bits: self.interval.bits(), memory })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let group_size = self.group_size;
        let hits = self.interval.hits();
        kept_tally(self.law(), (), move |(), values, counts| weigh(values, group_size, hits, counts))
    }
}

vectorized! {
    fn weigh(values: &[u64], group_size: usize, hits: Hits, counts: &mut [u64]) -> Intake {
        for group in values.chunks_exact(group_size) {
            counts[group.iter().filter(|&&value| hits.contains(value)).count()] += 1;
        }
        Intake::All
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 20000; group_size = 33; interval = [0.25, 0.625]; view = { skip = 5 }";
        assert_testu01(&KIND, parameters, &[(14.340307, 0.70665285)]);
    }

    #[test]
    fn the_kernel_equals_comparing_fractions() {
        on_each_instruction_set(|| {
            for (size, from, to) in [(1, 0.0, 0.5), (33, 0.25, 0.625), (256, 0.875, 1.0)] {
                let values = sound_words(300 * size);
                let mut plain = [0; 257];
                let mut tuned = [0; 257];
                let is_hit = |value: &&u64| (from..to).contains(&(**value as f64 / 2f64.powi(64)));
                values.chunks(size).for_each(|group| plain[group.iter().filter(is_hit).count()] += 1);
                let interval: Interval = serde_json::from_value([from, to].into()).unwrap();
                weigh(&values, size, interval.hits(), &mut tuned);
                assert_eq!(tuned, plain);
            }
        });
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
