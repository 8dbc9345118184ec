//! Do whole words ever repeat?

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::{
    Accumulator, Bits, DeferredWork, Digester, Intake, Kind, Needs, Refusal, Statistic, Summand, Test,
    TestInput, build,
};
use crate::kernels::bits::{flags, places, top_mask};
use crate::kernels::{Pages, prefetch, vectorized};
use crate::sharing::apart;
use crate::state::{Keep, State, keeps};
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
              which shows only after billions of draws.",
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
/// The table is cut into about so many shards, which threads can work on side by side.
const SHARDS: u64 = 32;
/// The fewest buckets of a shard.
const LEAST_SHARD: u64 = 64;
/// A shard takes its values so many at a time.
const BATCH: usize = 1 << 12;
/// A value's bucket is prefetched so many turns ahead.
const AHEAD: usize = 24;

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

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let each = (self.buckets() / SHARDS).next_power_of_two().max(LEAST_SHARD);
        let shard = |first: u64| {
            let keys = Pages::zeroed(each.min(self.buckets() - first) as usize * SLOTS);
            Arc::new(TableShard {
                batches: Mutex::default(),
                part: Mutex::new(ShardBuckets { test: *self, first, keys, matches: 0 }),
            })
        };
        let shards = Vec::from_iter((0..self.buckets()).step_by(each as usize).map(shard));
        Box::new(ShardedTable {
            test: *self,
            shard_bits: each.ilog2(),
            waiting: vec![Vec::new(); shards.len()],
            shards,
            due: Vec::new(),
            picked: Vec::new(),
        })
    }
}

/// Only the values of one bucket must be taken in order.
struct ShardedTable {
    test: WordCollision,
    /// A shard has 2^this buckets.
    shard_bits: u32,
    shards: Vec<Arc<TableShard>>,
    /// Each shard's next batch, and the shards with a batch that no thread has been asked to take.
    waiting: Vec<Vec<u64>>,
    due: Vec<usize>,
    picked: Vec<u64>,
}

struct TableShard {
    batches: Mutex<VecDeque<Vec<u64>>>,
    part: Mutex<ShardBuckets>,
}

struct ShardBuckets {
    test: WordCollision,
    /// The number of its first bucket.
    first: u64,
    /// Each bucket fills from its start. A key of 0 is passed over, and marks a free slot.
    keys: Pages<u32>,
    matches: u64,
}

impl Keep for ShardBuckets {
    keeps!(keys, matches; test, first);
}

impl TableShard {
    fn batches(&self) -> MutexGuard<'_, VecDeque<Vec<u64>>> {
        self.batches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Its part of the table, once that has taken all batches.
    fn settled(&self) -> MutexGuard<'_, ShardBuckets> {
        let mut part = self.part.lock().unwrap_or_else(PoisonError::into_inner);
        std::iter::from_fn(|| self.batches().pop_front()).for_each(|batch| look_up(&mut part, &batch));
        part
    }
}

impl ShardedTable {
    fn parts(&mut self) -> impl Iterator<Item = MutexGuard<'_, ShardBuckets>> {
        self.shards.iter().zip(&mut self.waiting).map(|(shard, waiting)| {
            shard.batches().push_back(std::mem::take(waiting));
            shard.settled()
        })
    }
}

impl Accumulator for ShardedTable {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        self.parts().try_for_each(|mut part| part.keep(state))
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        let mut picked = std::mem::take(&mut self.picked);
        picked.clear();
        pick(values, self.test.last_kept(), &mut picked);
        self.absorb(values.len(), &picked);
        self.picked = picked;
        Intake::All
    }

    fn digester(&self) -> Option<Digester> {
        let last = self.test.last_kept();
        Some(Arc::new(move |values, picked| {
            pick(values.typed(), last, picked);
            true
        }))
    }

    fn absorb(&mut self, _: usize, picked: &[u64]) {
        let shift = 64 - self.test.index_bits() + self.shard_bits;
        for &value in picked {
            let index = value.unbounded_shr(shift) as usize;
            self.waiting[index].push(value);
            if self.waiting[index].len() == BATCH {
                let mut batches = self.shards[index].batches();
                batches.push_back(std::mem::replace(&mut self.waiting[index], Vec::with_capacity(BATCH)));
                let is_behind = batches.len() > 1;
                drop(batches);
                // If no thread has come for the batch before, it does the work itself.
                if is_behind { drop(self.shards[index].settled()) } else { self.due.push(index) }
            }
        }
    }

    fn deferred_work(&mut self) -> Option<DeferredWork> {
        let due = Vec::from_iter(self.due.drain(..).map(|index| Arc::clone(&self.shards[index])));
        (!due.is_empty()).then(|| {
            Box::new(move || apart(|| due.iter().for_each(|shard| drop(shard.settled())))) as DeferredWork
        })
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        let matches: u64 = self.parts().map(|part| part.matches).sum();
        vec![Summand::Events { mean: self.test.mean(), onward: 0.0 }.at(matches as f64)]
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

    fn look_up(part: &mut ShardBuckets, values: &[u64]) {
        let index_bits = part.test.index_bits();
        let mask = top_mask(part.test.bits);
        let first = part.first;
        let start = |value: u64| ((value >> (64 - index_bits)) - first) as usize * SLOTS;
        let keys = &mut *part.keys;
        for (turn, &value) in values.iter().enumerate() {
            if let Some(&coming) = values.get(turn + AHEAD) {
                prefetch(keys, start(coming));
                prefetch(keys, start(coming) + SLOTS - 1);
            }
            let bucket = &mut keys[start(value)..][..SLOTS];
            let key = ((value & mask) << index_bits >> 32) as u32;
            if key != 0 && bucket.iter().fold(false, |found, &held| found | (held == key)) {
                part.matches += 1;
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
            let mut buckets = HashMap::<u64, HashSet<u64>>::new();
            let mut matches = 0.0;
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
            for threads in [1, 4] {
                let report = battery(&KIND, LONG).runner().threads(threads).run(sound()).unwrap();
                assert_eq!(report.results[0].value, Some(matches));
            }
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
