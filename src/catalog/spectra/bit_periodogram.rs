//! A faint hum or echo in any one bit, which the other bits would drown.

use serde::{Deserialize, Serialize};

use super::periodogram::{self, Periodogram, SummedPower};
use crate::catalog::parts::limits::{MAX_STORED, within};
use crate::catalog::{
    Accumulator, Intake, Judgement, Kind, Needs, Refusal, Statistic, Test, TestInput, build,
};
use crate::kernels::transpose::transpose;
use crate::source::Field;
use crate::stats::ln_any_of;

pub(super) const KIND: Kind = Kind {
    name: "bit_periodogram",
    summary: "a faint hum or echo in any one bit of the word",
    method: "This is `periodogram` on each bit of the view by itself. `hum` and `echo` are those of the worst bit, corrected \
             for the number of bits.",
    meaning: periodogram::KIND.meaning,
    parameters: periodogram::KIND.parameters,
    example: periodogram::KIND.example,
    build: build::<BitPeriodogram>,
};

/// The lowest bit of each byte.
const EACH_BYTE: u64 = u64::MAX / 0xff;

#[derive(Debug, Serialize, Deserialize)]
struct BitPeriodogram(Periodogram);

impl Test for BitPeriodogram {
    fn needs(&self) -> Result<Needs, Refusal> {
        let one = self.0.needs()?;
        within("samples", one.groups, 1..=MAX_STORED / one.group as u64)?;
        // It keeps the bits, and works on one of them at a time.
        Ok(Needs {
            groups: one.groups * one.group as u64 / 64,
            group: 64,
            memory: one.memory + 8 * (one.groups + 1) * one.group as u64,
            ..one
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        self.0.statistics()
    }

    fn start(&self, &TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(BitPlanePowers {
            field,
            test: self.0,
            planes: vec![Vec::new(); field.value_bits() as usize],
        })
    }
}

struct BitPlanePowers {
    field: Field,
    test: Periodogram,
    /// For each bit from the top, its sequence, each limb's first value on top.
    planes: Vec<Vec<u64>>,
}

impl Accumulator for BitPlanePowers {
    fn update(&mut self, values: &[u64]) -> Intake {
        for mut square in values.as_chunks::<64>().0.iter().copied() {
            transpose(&mut square, 1);
            self.planes.iter_mut().zip(square).for_each(|(plane, limb)| plane.push(limb));
        }
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let mut power = SummedPower::new(1, self.test);
        let mut pair = vec![0; 2 * self.test.block_length];
        let judge = |plane: &Vec<u64>| {
            power.clear();
            for limbs in plane.chunks_exact(pair.len() / 64) {
                for (weights, limb) in pair.as_chunks_mut::<64>().0.iter_mut().zip(limbs) {
                    // Each bit of a byte is picked out of a copy of it, the top one into the lowest.
                    let spread = |byte: u8| {
                        (((u64::from(byte) * EACH_BYTE) & 0x0102_0408_1020_4080) + 0x7f * EACH_BYTE) >> 7
                            & EACH_BYTE
                    };
                    weights.copy_from_slice(
                        limb.to_be_bytes().map(|byte| spread(byte).to_le_bytes()).as_flattened(),
                    );
                }
                power.add(&pair);
            }
            power.look().expect("`needs` asks for enough data")
        };
        let of_each_bit: Vec<Vec<Statistic>> = self.planes.iter().map(judge).collect();
        let worst = |which: usize| {
            let ln_upper = |index: usize| match of_each_bit[index][which].judgement {
                Judgement::Tails { ln_upper, .. } => ln_upper,
                _ => 0.0,
            };
            // Of bits that differ only by rounding, the first counts.
            let index = (0..of_each_bit.len()).fold(0, |worst, index| {
                if ln_upper(index) < ln_upper(worst) * (1.0 + 1e-9) { index } else { worst }
            });
            let statistic = of_each_bit[index][which].clone();
            let bit = self.field.source_bit(index as u32);
            let place = statistic.detail.clone().unwrap_or_default();
            let judgement = Judgement::Tails {
                ln_upper: ln_any_of(of_each_bit.len() as f64, ln_upper(index)),
                ln_lower: None,
            };
            Statistic { judgement, ..statistic }
                .finding(format!("Bit {bit} has {} of {place}.", ["a hum", "an echo"][which]))
                .detail(format!("bit {bit}, {place}"))
        };
        vec![worst(0), worst(1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn equals_the_periodogram_of_the_worst_bit() {
        let of_bit =
            |bit| rows(&periodogram::KIND, &format!("{}; view = {{ bit = {bit} }}", KIND.example), sound());
        let each = (0..5).map(of_bit).collect::<Vec<_>>();
        let all = rows(&KIND, &format!("{}; view = {{ low = 5 }}", KIND.example), sound());
        for which in 0..2 {
            let least = each.iter().map(|rows| rows[which].p.unwrap()).fold(1.0, f64::min);
            assert!((all[which].p.unwrap() - (1.0 - (1.0 - least).powi(5))).abs() < 1e-9);
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, &format!("{}; view = {{ top = 3 }}", KIND.example));
    }

    #[test]
    fn names_the_bit_and_the_lag() {
        let source =
            generator("pcg64").with_defect(&"echo:lag=77,rate=0.06,bit=37".parse().unwrap()).unwrap();
        assert_eq!(
            assert_catches(&KIND, KIND.example, "echo", source).finding.unwrap(),
            "Bit 37 has an echo of lag 77 or 947."
        );
    }
}
