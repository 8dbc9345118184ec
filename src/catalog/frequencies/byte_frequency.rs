//! Are the 256 bytes equally common?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Lane, in_eights};
use crate::state::keeps;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "byte_frequency",
    summary: "bytes that are not equally common",
    method: "Each value of the view is cut into whole bytes from the top. The counts of the 256 bytes get a \
             chi-square test with 255 degrees of freedom.",
    meaning: "Some bytes are more common than others, or the counts are more even than chance allows. Text that \
              is read as raw words fails in this way.",
    parameters: &[("samples", "the values read, 25600 or more")],
    example: "samples = 30_000",
    build: build::<ByteFrequency>,
};

#[derive(Debug, Serialize, Deserialize)]
struct ByteFrequency {
    samples: u64,
}

impl Test for ByteFrequency {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 25_600..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(8), memory: 0 })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(ByteCounts { per_value: field.value_bits() / 8, counts: [0; 256] })
    }
}

struct ByteCounts {
    per_value: u32,
    counts: [u64; 256],
}

impl ByteCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let counts = &mut self.counts;
        let mut count = |byte: u8| counts[usize::from(byte)] += 1;
        if self.per_value as usize == size_of::<L>() {
            in_eights(bytemuck::cast_slice(values), count);
        } else {
            for value in values {
                value.on_top().to_be_bytes().into_iter().take(self.per_value as usize).for_each(&mut count);
            }
        }
        Intake::All
    }
}

impl Accumulator for ByteCounts {
    keeps!(counts; per_value);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.counts.iter().sum::<u64>() >= 100 * 256).then(|| vec![Pearson::uniform(&self.counts).into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let bytes: Vec<u8> =
            sound_words(25_600).iter().flat_map(|word| word.to_be_bytes()[..3].to_vec()).collect();
        let deviation = |byte| bytes.iter().filter(|&&other| other == byte).count() as f64 - 300.0;
        let expected: f64 = (0..=255).map(|byte| deviation(byte).powi(2) / 300.0).sum();
        let row = &rows(&KIND, "samples = 25600; view = { top = 31 }", sound())[0];
        assert!((row.value.unwrap() - expected).abs() < 1e-9);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_too_uneven_and_too_even() {
        let zeroed = flawed(|k, _, fresh| if k % 50 == 0 { fresh << 8 } else { fresh });
        assert_catches(&KIND, KIND.example, "chi-square", zeroed);
        assert_catches(&KIND, KIND.example, "chi-square", generator("lcg:m=2^16,a=5,c=1"));
    }
}
