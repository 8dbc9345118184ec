//! How many different values does a hand hold?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::bits_for;
use crate::catalog::parts::limits::within;
use crate::catalog::parts::occupancy::{Occupancy, SeenFaces};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, tally};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "poker",
    summary: "too much or too little variety in short stretches",
    method: "Each value picks one of some equally likely cards, and successive values make a hand. The number of \
             different cards in a hand gets a chi-square test against its exact law (Knuth, section 3.3.2 D).",
    meaning: "Values that are close in the sequence coincide too often or too seldom. Small samples will have \
              the wrong variety.",
    parameters: &[
        ("samples", "the hands dealt"),
        ("cards", "the different cards, 2 to 4096"),
        ("hand_size", "the values in a hand, 2 to 4096"),
        MIN_EXPECTED,
    ],
    example: "samples = 5_000\ncards = 16\nhand_size = 16",
    build: build::<Poker>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Poker {
    samples: u64,
    cards: usize,
    hand_size: usize,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl Poker {
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("cards", self.cards, 2..=4096)?;
        within("hand_size", self.hand_size, 2..=4096)?;
        let mut law = Occupancy::new(self.cards);
        (0..self.hand_size).for_each(|_| law.throw());
        OutcomeLaw::new(Classes::merge_neighbours, law.masses, self.samples, self.min_expected)
    }
}

impl Test for Poker {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law()?;
        Ok(Needs {
            groups: self.samples,
            group: self.hand_size,
            bits: bits_for(self.cards as u64),
            memory: 0,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let cards = self.cards;
        let hand_size = self.hand_size;
        let mut faces = SeenFaces::new(self.cards);
        tally(self.law(), move |values, counts| {
            if cards.is_power_of_two() && cards <= 64 {
                count_in_one_word(values, hand_size, cards.ilog2(), counts);
            } else {
                count(values, hand_size, &mut faces, counts);
            }
            Intake::All
        })
    }
}

fn count(values: &[u64], hand_size: usize, faces: &mut SeenFaces, counts: &mut [u64]) {
    for hand in values.chunks_exact(hand_size) {
        counts[hand.iter().filter(|&&value| faces.is_new(value)).count()] += 1;
        faces.next_round();
    }
}

vectorized! {
    /// For 2^`bits` ≤ 64 cards, where a hand is a set of bits in one word.
    fn count_in_one_word(values: &[u64], hand_size: usize, bits: u32, counts: &mut [u64]) {
        for hand in values.chunks_exact(hand_size) {
            let held = hand.iter().fold(0u64, |held, value| held | 1 << (value >> (64 - bits)));
            counts[held.count_ones() as usize] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 30000; cards = 100; hand_size = 37; view = { skip = 2 }";
        assert_testu01(&KIND, parameters, &[(17.857296, 0.16301339)]);
    }

    #[test]
    fn the_kernel_equals_the_plain_count() {
        on_each_instruction_set(|| {
            for (bits, hand_size) in [(1, 2), (3, 9), (6, 64), (6, 201)] {
                let values = sound_words(300 * hand_size);
                let mut plain = [0; 65];
                let mut tuned = [0; 65];
                count(&values, hand_size, &mut SeenFaces::new(1 << bits), &mut plain);
                count_in_one_word(&values, hand_size, bits, &mut tuned);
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
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(21));
    }
}
