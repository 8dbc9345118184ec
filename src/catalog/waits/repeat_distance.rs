//! How long is it until each value comes again?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::{lane_flags, places};
use crate::kernels::{Lane, count_few, in_eights, vectorized};
use crate::state::keeps;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "repeat_distance",
    summary: "values that come again at the wrong distances",
    method: "This is a gap test for all symbols at once. After a warm-up, the distance from each symbol back to its \
             last appearance is geometric. `near` is a chi-square test of each of the shortest distances by \
             itself. `shape` tests all of them in wider classes; the distances of one symbol add up to the \
             stream's length, and that one direction is projected out of the statistic.",
    meaning: super::gap::KIND.meaning,
    parameters: &[
        ("samples", "the symbols read, at least 256 for each different one"),
        ("bits", "the top bits that make a symbol, 10 to 20"),
    ],
    example: "samples = 300_000\nbits = 10",
    build: build::<RepeatDistance>,
};

/// Distances up to 1/64 of the mean are near. The wide classes are a quarter of the mean, and reach six times it.
const NEAR_SHIFT: u32 = 6;
const WIDE_SHIFT: u32 = 2;
const WIDE_CLASSES: usize = 24;
/// The symbols that a test needs, for each different one.
const LEAST_ROUNDS: u64 = 256;

/// So many distances are held on the stack at a time.
const CHUNK: usize = 2048;

#[derive(Debug, Serialize, Deserialize)]
struct RepeatDistance {
    samples: u64,
    bits: u32,
}

impl Test for RepeatDistance {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("bits", self.bits, 10..=20)?;
        within("samples", self.samples, LEAST_ROUNDS << self.bits..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::Top(self.bits), memory: 5 << self.bits })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["near", "shape"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let last_seen = vec![u32::MAX; 1 << self.bits];
        let counts = vec![0; (1 << (self.bits - NEAR_SHIFT)) + WIDE_CLASSES + 1];
        Box::new(Distances { bits: self.bits, last_seen, position: 0, counts })
    }
}

struct Distances {
    bits: u32,
    /// Positions modulo 2^32, which a sound source's distances never reach.
    last_seen: Vec<u32>,
    position: u64,
    /// By the symbols in between: each near number, and then the wide classes, of which the first lacks the near.
    counts: Vec<u64>,
}

vectorized! {
    /// Takes up to `CHUNK` values. The two tables are updated in loops of their own, so that neither waits for the other.
    fn count<L: Lane>(distances: &mut Distances, values: &[L]) {
        let Distances { bits, ref mut last_seen, position, ref mut counts } = *distances;
        let last_seen = last_seen.as_mut_slice();
        let counts = counts.as_mut_slice();
        let mut betweens = [0u32; CHUNK];
        let mut index = 0;
        let unused = L::WIDTH - bits;
        in_eights(values, |value| {
            let now = (position as u32).wrapping_add(index as u32);
            let last = std::mem::replace(&mut last_seen[value.wide().wrapping_shr(unused) as usize], now);
            betweens[index % CHUNK] = now.wrapping_sub(last).wrapping_sub(1);
            index += 1;
        });
        let near = 1 << (bits - NEAR_SHIFT);
        let wide_bits = bits - WIDE_SHIFT;
        // Once the last class is as far as the start, a symbol that has not been seen belongs in it.
        let warm_up = ((WIDE_CLASSES as u64) << wide_bits).saturating_sub(position).min(index as u64);
        let betweens = &betweens[warm_up as usize..index];
        let mut wide = [0; CHUNK];
        for (class, between) in wide.iter_mut().zip(betweens) {
            *class = (between >> wide_bits).min(WIDE_CLASSES as u32) as u8;
        }
        count_few(&wide[..betweens.len()], 0..WIDE_CLASSES as u8 + 1, &mut counts[near as usize..]);
        let mut count_near = |between: u32| {
            (counts[between as usize], counts[near as usize]) =
                (counts[between as usize] + 1, counts[near as usize] - 1)
        };
        let (chunks, rest) = betweens.as_chunks::<64>();
        for chunk in chunks {
            places(lane_flags::<u32>(|place| chunk[place] < near)).for_each(|place| count_near(chunk[place]));
        }
        rest.iter().copied().filter(|&between| between < near).for_each(count_near);
        distances.position += index as u64;
    }
}

impl Distances {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        values.chunks(CHUNK).for_each(|values| count(self, values));
        Intake::All
    }
}

impl Accumulator for Distances {
    keeps!(last_seen, position, counts; bits);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.position < LEAST_ROUNDS << self.bits {
            return None;
        }
        let (near, wide) = self.counts.split_at(1 << (self.bits - NEAR_SHIFT));
        let total = self.counts.iter().sum::<u64>();
        let symbols = f64::from(self.bits).exp2();
        let at_least = |between: f64| total as f64 * (between * (-1.0 / symbols).ln_1p()).exp();

        let mut classes: Vec<(u64, f64)> =
            (0..).zip(near).map(|(between, &seen)| (seen, at_least(between.into()) / symbols)).collect();
        classes.push((wide.iter().sum(), at_least(near.len() as f64)));

        let in_class = |beyond: &dyn Fn(f64) -> f64, class: usize| {
            let edge = |class: usize| {
                if class > WIDE_CLASSES { 0.0 } else { beyond((class << (self.bits - WIDE_SHIFT)) as f64) }
            };
            edge(class) - edge(class + 1)
        };
        let seen = |class: usize| wide[class] + if class == 0 { near.iter().sum() } else { 0 };
        let wide = (0..=WIDE_CLASSES).map(|class| {
            (seen(class), in_class(&at_least, class), in_class(&|from| from * at_least(from), class))
        });
        Some(vec![Pearson::new(classes.into_iter()).into(), Pearson::with_fixed_mean(wide).into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_search() {
        on_each_instruction_set(|| {
            let symbols: Vec<u64> = sound_words(300_000).iter().map(|word| word >> 54).collect();
            let mut counts = [0.0; 17];
            for k in 6144..300_000 {
                counts[(0..16).find(|between| symbols[k - 1 - between] == symbols[k]).unwrap_or(16)] += 1.0;
            }
            let due = |between: i32| {
                293_856.0 * (1023.0f64 / 1024.0).powi(between) / if between < 16 { 1024.0 } else { 1.0 }
            };
            let expected: f64 =
                (0..).zip(counts).map(|(between, seen)| (seen - due(between)).powi(2) / due(between)).sum();
            assert!((rows(&KIND, KIND.example, sound())[0].value.unwrap() - expected).abs() < 1e-6);
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_near_repeats_and_a_short_period() {
        assert_catches(&KIND, KIND.example, "near", stuttering(999));
        assert_catches(&KIND, KIND.example, "shape", generator("lcg:m=2^14,a=1589,c=1"));
    }
}
