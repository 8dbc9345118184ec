//! Do whole words ever repeat?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Input, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, build,
};
use crate::kernels::bits::{flags, places, top_mask};
use crate::kernels::{Pages, prefetch, vectorized};
use crate::state::keeps;
use crate::stats::poisson;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "word_collision",
    summary: "words that never repeat, as from a generator whose state is no larger than its word",
    method: "The top bits of a value choose a bucket, and the rest, at most 32 bits, are its key. There is memory \
             for only the first buckets, and other values are passed over. A bucket keeps the first 32 keys that \
             come, and compares each later one with them. The number of matches is Poisson, with a mean near \
             samples·slots/2^bits. That must be over 23 for a source that never repeats to fail.",
    meaning: "Words repeat too often or not at all. Random identifiers and hashes will collide at the wrong rate, \
              which a simulation can feel only after billions of draws.",
    parameters: &[
        ("samples", "the values read"),
        ("bits", "the top bits that make a value, 24 to 64"),
        ("slots", "the keys kept, at 4 bytes each: a multiple of 32, and at most 2^(bits - 11) and 2^36"),
    ],
    example: "samples = 60_000\nbits = 24\nslots = 8192",
    build: build::<WordCollision>,
};

/// Two cache lines.
const SLOTS: usize = 32;
/// Values wait until there are so many, and then their buckets are fetched from memory side by side.
const WAITING: usize = 64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct WordCollision {
    samples: u64,
    bits: u32,
    slots: u64,
}

impl WordCollision {
    fn buckets(self) -> u64 {
        self.slots / SLOTS as u64
    }

    fn index_bits(self) -> u32 {
        self.bits.saturating_sub(32).max(self.buckets().next_power_of_two().ilog2()).max(1)
    }

    /// The greatest value that has a bucket.
    fn last_kept(self) -> u64 {
        (self.buckets() << (64 - self.index_bits())).wrapping_sub(1)
    }

    /// Slot s of a bucket is compared with all arrivals after the s-th. Those are Poisson with a mean λ, and
    /// E max(K - s, 0) = λ·P(K ≥ s) - s·P(K > s).
    fn mean(self) -> f64 {
        let arrivals = self.samples as f64 / f64::from(self.index_bits()).exp2();
        let at_least = |count: u64| poisson(arrivals, count).ln_upper.exp();
        let comparisons: f64 =
            (1..=SLOTS as u64).map(|s| arrivals * at_least(s) - s as f64 * at_least(s + 1)).sum();
        self.buckets() as f64 * comparisons / f64::from(self.bits - self.index_bits()).exp2()
    }
}

impl Test for WordCollision {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1000..=MAX_SAMPLES)?;
        within("bits", self.bits, 24..=64)?;
        within("slots", self.slots, SLOTS as u64..=1 << (self.bits - 11).min(36))?;
        require(self.slots.is_multiple_of(SLOTS as u64), "slots", "`slots` must be a multiple of 32")?;
        let mean = self.mean();
        let unfit = format_args!("that expects {mean:.1e} matches, and the law holds from 1e-6 to 1e4");
        require((1e-6..=1e4).contains(&mean), "samples", unfit)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::Top(self.bits), memory: 4 * self.slots })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["matches"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, _: &Input) -> Box<dyn Accumulator> {
        Box::new(Table {
            test: *self,
            keys: Pages::zeroed(self.slots as usize),
            waiting: Vec::new(),
            matches: 0,
        })
    }
}

struct Table {
    test: WordCollision,
    /// Each bucket fills from its start. A key of 0 is passed over, and marks a free slot.
    keys: Pages<u32>,
    waiting: Vec<u64>,
    matches: u64,
}

impl Accumulator for Table {
    keeps!(keys, waiting, matches; test);

    fn update(&mut self, values: &[u64]) -> Intake {
        pick(values, self.test.last_kept(), &mut self.waiting);
        self.absorb(values.len(), &[]);
        Intake::All
    }

    fn digester(&self) -> Option<Digester> {
        let last = self.test.last_kept();
        Some(Arc::new(move |values| {
            let mut picked = Vec::with_capacity(WAITING);
            pick(values, last, &mut picked);
            Some(picked)
        }))
    }

    fn absorb(&mut self, _: usize, picked: &[u64]) {
        self.waiting.extend(picked);
        if self.waiting.len() >= WAITING {
            look_up(self);
        }
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        look_up(&mut self);
        vec![Summand::Events { mean: self.test.mean(), onward: 0.0 }.at(self.matches as f64)]
    }
}

vectorized! {
    /// Appends the values up to `last`.
    fn pick(values: &[u64], last: u64, picked: &mut Vec<u64>) {
        let (chunks, rest) = values.as_chunks::<64>();
        for chunk in chunks {
            for place in places(flags(|place| chunk[place] <= last)) {
                picked.push(chunk[place]);
            }
        }
        picked.extend(rest.iter().filter(|&&value| value <= last));
    }

    fn look_up(table: &mut Table) {
        let (index_bits, mask) = (table.test.index_bits(), top_mask(table.test.bits));
        let buckets = table.keys.as_chunks_mut::<SLOTS>().0;
        let index = |value: u64| (value >> (64 - index_bits)) as usize;
        for &value in &table.waiting {
            [0, SLOTS - 1].into_iter().for_each(|slot| prefetch(&buckets[index(value)], slot));
        }
        for value in table.waiting.drain(..) {
            let (bucket, key) = (&mut buckets[index(value)], ((value & mask) << index_bits >> 32) as u32);
            if key != 0 && bucket.iter().fold(false, |found, &held| found | (held == key)) {
                table.matches += 1;
            } else if bucket[SLOTS - 1] == 0 {
                bucket[bucket.iter().filter(|&&held| held != 0).count()] = key;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::*;
    use crate::catalog::testing::*;

    const LONG: &str = "samples = 300_000; bits = 24; slots = 6400";

    #[test]
    fn agrees_with_a_plain_count() {
        on_each_instruction_set(|| {
            let (mut buckets, mut matches) = (HashMap::<u64, HashSet<u64>>::new(), 0.0);
            for value in sound_words(300_000)
                .iter()
                .map(|word| word >> 40)
                .filter(|v| v >> 16 < 200 && v & 0xffff != 0)
            {
                let bucket = buckets.entry(value >> 16).or_default();
                matches += f64::from(bucket.contains(&value));
                if bucket.len() < SLOTS {
                    bucket.insert(value);
                }
            }
            assert_eq!(rows(&KIND, LONG, sound())[0].value, Some(matches));
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 10_000; bits = 24; slots = 8192");
    }

    #[test]
    fn catches_a_generator_that_never_repeats() {
        let parameters = "samples = 1e6; bits = 32; slots = '2^18'";
        assert_eq!(assert_catches(&KIND, parameters, "matches", generator("xorshift32")).value, Some(0.0));
    }
}
