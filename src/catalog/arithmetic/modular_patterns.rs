//! Patterns in successive residues modulo a small odd number.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Lane, vectorized};
use crate::state::keeps;
use crate::stats::OverlappingTuples;

pub(super) const KIND: Kind = Kind {
    name: "modular_patterns",
    summary: "sums and rotations that keep a residue modulo 3 or 5",
    method: "Each value is taken as a whole number modulo 3 or 5. Overlapping tuples of up to 7 or 5 residues get \
             Good's serial test.",
    meaning: "The remainders of successive values are related, as when a generator only adds and rotates. Dice and \
              other draws by a remainder will show patterns.",
    parameters: &[("samples", "the values read, 2^14 or more"), ("modulus", "3 or 5")],
    example: "samples = 30_000\nmodulus = 3",
    build: build::<ModularPatterns>,
};

#[derive(Debug, Serialize, Deserialize)]
struct ModularPatterns {
    samples: u64,
    modulus: u8,
}

impl Test for ModularPatterns {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1 << 14..=MAX_SAMPLES)?;
        require([3, 5].contains(&self.modulus), "modulus", "`modulus` must be 3 or 5")?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(8), memory: 1 << 19 })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let bits = field.value_bits();
        let modulus = u128::from(self.modulus);
        let mass =
            |residue: u128| ((1u128 << bits) - residue).div_ceil(modulus) as f64 / f64::from(bits).exp2();
        let tuples = OverlappingTuples::new((0..modulus).map(mass).collect(), 15);
        Box::new(Residues { bits, modulus: self.modulus, tuples, symbols: Vec::new() })
    }
}

struct Residues {
    bits: u32,
    modulus: u8,
    tuples: OverlappingTuples,
    symbols: Vec<u8>,
}

vectorized! {
    /// 2^16 is 1 modulo both 3 and 5, so a number has the residue of the sum of its 16-bit digits.
    fn residues<L: Lane>(values: &[L], bits: u32, modulus: u8, residues: &mut [u8]) {
        let unused = L::WIDTH - bits;
        for (residue, value) in residues.iter_mut().zip(values) {
            let number = value.shifted_down(unused).wide();
            // A sum that is carried round keeps its residue, and stays in 16 bits, where vectors divide best.
            let add = |a: u16, b: u16| a.wrapping_add(b).wrapping_add(u16::from(a.wrapping_add(b) < a));
            let sum = (16..L::WIDTH).step_by(16).fold(number as u16, |sum, place| add(sum, (number >> place) as u16));
            *residue = if modulus == 3 { sum % 3 } else { sum % 5 } as u8;
        }
    }
}

impl Residues {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        self.symbols.resize(values.len(), 0);
        residues(values, self.bits, self.modulus, &mut self.symbols);
        self.tuples.extend(&self.symbols);
        Intake::All
    }
}

impl Accumulator for Residues {
    keeps!(tuples; bits, modulus, symbols);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        Some(vec![self.tuples.fit()?.into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn the_kernel_equals_the_remainder() {
        on_each_instruction_set(|| {
            for (bits, modulus) in [(64, 3), (64, 5), (31, 3), (9, 5)] {
                let values = sound_words(100);
                let mut found = [0; 100];
                residues(&values, bits, modulus, &mut found);
                assert!(
                    values.iter().map(|value| ((value >> (64 - bits)) % u64::from(modulus)) as u8).eq(found)
                );
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 200000; modulus = 5; view = { low = 8 }");
    }

    #[test]
    fn catches_a_sum_of_rotations() {
        let mut older = 1u64;
        let source = flawed(move |k, previous, fresh| {
            let sum = std::mem::replace(&mut older, previous)
                .rotate_left(23)
                .wrapping_add(previous.rotate_left(40));
            if k % 8 == 0 { fresh } else { sum }
        });
        assert_catches(&KIND, KIND.example, "chi-square", source);
    }
}
