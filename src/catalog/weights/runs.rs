//! Do the bits change as often as they should?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::bits::top_mask;
use crate::kernels::vectorized;
use crate::stats::Binomial;

pub(super) const KIND: Kind = Kind {
    name: "runs",
    summary: "bits that change too seldom or too often",
    method: "The bits of the view form one string, each value from its top. Its number of runs of equal bits is 1 \
             more than the number of changes, whose law is exactly binomial.",
    meaning: "Each bit says something about the next. In a hardware source that is the mark of sampling too fast.",
    parameters: &[("samples", "the words read, 100 or more")],
    example: "samples = 20_000",
    build: build::<Runs>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Runs {
    samples: u64,
}

impl Test for Runs {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 100..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(1), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["runs"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(Changes { bits: field.value_bits(), samples: self.samples, previous: None, changes: 0 })
    }
}

struct Changes {
    bits: u32,
    samples: u64,
    previous: Option<u64>,
    changes: u64,
}

impl Accumulator for Changes {
    fn update(&mut self, values: &[u64]) -> Intake {
        // The very first bit is given an equal one before it.
        let previous = self.previous.unwrap_or(values[0] >> (self.bits - 1));
        self.changes += changes(&[previous, values[0]], self.bits) + changes(values, self.bits);
        self.previous = values.last().copied();
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let places = self.samples * u64::from(self.bits) - 1;
        vec![Statistic::count(
            self.changes + 1,
            places as f64 / 2.0 + 1.0,
            Binomial::fair(places).tails(self.changes),
        )]
    }
}

vectorized! {
    /// The bits, in all values but the first, that differ from the bit before.
    fn changes(values: &[u64], bits: u32) -> u64 {
        let last = bits - 1;
        let mask = top_mask(bits);
        let mut changes = 0u64;
        for [previous, value] in values.array_windows() {
            let delayed = previous.wrapping_shl(last) & top_mask(1) | value >> 1;
            changes = changes.wrapping_add(((value ^ delayed) & mask).count_ones().into());
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        on_each_instruction_set(|| {
            for bits in [1, 13, 64] {
                let words = sound_words(5000);
                let string: Vec<u64> =
                    words.iter().flat_map(|word| (0..bits).rev().map(move |bit| word >> bit & 1)).collect();
                let row = &rows(&KIND, &format!("samples = 5000; view = {{ low = {bits} }}"), sound())[0];
                assert_eq!(row.value, Some(string.chunk_by(|a, b| a == b).count() as f64));
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_bit_that_copies_its_neighbour() {
        assert_catches(&KIND, KIND.example, "runs", flawed(|_, _, fresh| fresh & !1 | fresh >> 1 & 1));
    }
}
