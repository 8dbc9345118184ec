//! How long do the values keep rising?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "runs_up",
    summary: "rising runs of the wrong lengths",
    method: "A run is a stretch of strictly rising values. The value that ends it is dropped, which makes the \
             runs independent, and a run has length r with probability 1/r! - 1/(r+1)! (Knuth, section 3.3.2, \
             exercise 14). A run is cut off at length 16. The lengths get a chi-square test.",
    meaning: "The order of successive values is not random. Sorting, shuffling and ranking will be biased.",
    parameters: &[("samples", "the runs counted"), MIN_EXPECTED],
    example: "samples = 20_000",
    build: build::<RunsUp>,
};

/// A run is cut off here, which bounds the values that are read. Only one run in 16! gets so far.
const LONGEST: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
struct RunsUp {
    samples: u64,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl RunsUp {
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        let at_least =
            |length: usize| if length > LONGEST { 0.0 } else { 1.0 / (1..=length).product::<usize>() as f64 };
        let masses: Vec<f64> = (0..=LONGEST).map(|length| at_least(length) - at_least(length + 1)).collect();
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }
}

impl Test for RunsUp {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law()?;
        // With 30 bits, ties move no probability by as much as 2^-30.
        Ok(Needs { groups: self.samples * LONGEST as u64, group: 1, bits: Bits::AtLeast(30), memory: 0 })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let mut left = self.samples;
        let mut length = 0;
        let mut previous = 0;
        tally(self.law(), move |values, counts| {
            for (index, &value) in values.iter().enumerate() {
                let rises = length == 0 || value > previous;
                length += usize::from(rises);
                previous = value;
                if !rises || length == LONGEST {
                    counts[std::mem::take(&mut length)] += 1;
                    left -= 1;
                    if left == 0 {
                        return Intake::FullAfter(index + 1);
                    }
                }
            }
            Intake::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let words = sound_words(20_000);
        let mut counts = [0.0; 4];
        let mut at = 0;
        for _ in 0..6000 {
            let length = 1 + words[at..].windows(2).take_while(|pair| pair[1] > pair[0]).count();
            counts[length.min(4) - 1] += 1.0;
            at += length + 1;
        }
        let expected: f64 = counts
            .iter()
            .zip([3000.0, 2000.0, 750.0, 250.0])
            .map(|(n, due)| (n - due) * (n - due) / due)
            .sum();
        let row = &rows(&KIND, "samples = 6000; min_expected = 100", sound())[0];
        assert!((row.value.unwrap() - expected).abs() < 1e-9);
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
