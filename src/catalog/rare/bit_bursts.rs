//! Is any one bit stuck, or biased, for a while?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::parts::windows::{Burst, NestedWindows, WindowCount};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::count_by_position;
use crate::kernels::{Lane, each_width};
use crate::source::Field;
use crate::state::keeps;

pub(super) const KIND: Kind = Kind {
    name: "bit_bursts",
    summary: "one bit that is stuck or biased for a while, anywhere in the stream",
    method: "Each bit's ones are counted in windows of 1,024 words, and in windows 16, 256, 4,096 and 65,536 times as long. \
             The statistic is the worst window of any bit. Its exact binomial tail is multiplied by the number of chances.",
    meaning: "One bit of the word is stuck or leans, at least for a stretch. Look for a loose contact, a line that is \
              shared, or a source that drifts with its temperature or load.",
    parameters: &[("samples", "the windows of 1,024 words")],
    example: "samples = 100",
    build: build::<BitBursts>,
};

/// The values in each of the shortest windows.
const WINDOW: usize = 1024;

#[derive(Debug, Serialize, Deserialize)]
struct BitBursts {
    samples: u64,
}

impl Test for BitBursts {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: WINDOW, bits: Bits::AtLeast(1), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst window"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let coins = vec![
            WindowCount { trials: WINDOW as u64, chance: 0.5, is_two_sided: true };
            input.field.value_bits() as usize
        ];
        Box::new(BitBurstCounts { field: input.field, windows: NestedWindows::new(coins, WINDOW, input) })
    }
}

struct BitBurstCounts {
    field: Field,
    windows: NestedWindows<64>,
}

fn ones<L: Lane>(window: &[L]) -> [u32; 64] {
    let mut ones = [0; 64];
    count_by_position(window, &mut ones);
    ones.map(|count| count as u32)
}

impl BitBurstCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        values.chunks_exact(WINDOW).for_each(|window| self.windows.push(ones(window)));
        Intake::All
    }
}

impl Accumulator for BitBurstCounts {
    keeps!(windows; field);

    in_lanes!();

    fn digester(&self) -> Option<Digester> {
        Some(Arc::new(|values, digest| {
            for window in values.pieces(WINDOW) {
                digest.extend(bytemuck::cast::<_, [u64; 32]>(each_width!(window, window => ones(window))));
            }
            true
        }))
    }

    fn absorb(&mut self, _: usize, digest: &[u64]) {
        bytemuck::cast_slice(digest).as_chunks().0.iter().for_each(|&ones| self.windows.push(ones));
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let describe = |Burst { index, count, trials, place, .. }: &Burst| {
            format!(
                "In the stretch {place}, bit {} is set in {count} of {trials} words.",
                self.field.source_bit(*index as u32)
            )
        };
        Some(vec![self.windows.statistic(describe)?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// The chances are 100 windows, 64 bits, 2 sides and 2 levels.
    #[test]
    fn a_stuck_window_has_its_exact_chance_and_place() {
        let source = flawed(|k, _, fresh| fresh | u64::from((5120..6144).contains(&k)) << 41);
        let row = assert_catches(&KIND, KIND.example, "worst window", source);
        assert!((row.log10_p.unwrap() - (25_600f64.log10() - 1024.0 * 2f64.log10())).abs() < 1e-9);
        assert_eq!(
            row.finding.unwrap(),
            "In the stretch from byte offset 40960 to 49152, bit 41 is set in 1024 of 1024 words."
        );
    }

    #[test]
    fn is_calibrated() {
        assert_no_excess(&KIND, KIND.example);
    }
}
