//! Are the numbers of ones in words of 32 bits binomial?

use crate::catalog::parts::tally::{OutcomeLaw, default_min_expected, tally};
use crate::catalog::{Accumulator, Bits, Intake, Needs, Refusal, Test, TestInput};
use crate::stats::{Binomial, Classes};

#[derive(Debug)]
pub(super) struct RabbitWeights {
    pub samples: u64,
}

impl RabbitWeights {
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        OutcomeLaw::new(
            Classes::merge_neighbours,
            Binomial::fair(32).masses(),
            self.samples,
            default_min_expected(),
        )
    }
}

impl Test for RabbitWeights {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law().map(|_| Needs { groups: self.samples, group: 1, bits: Bits::Top(32), memory: 0 })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        tally(self.law(), |words, counts| {
            words.iter().for_each(|word| counts[word.count_ones() as usize] += 1);
            Intake::All
        })
    }
}
