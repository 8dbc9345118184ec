//! Which bits of UUIDs of version 7 are random. RFC 9562, section 6.2, lets those of one millisecond ascend.
//!
//! With its method 1 a counter stands above fresh bits, of which there are at least 32. With method 2 the whole field
//! grows by a step of any law, so only the first UUID of a millisecond can be tested. Method 3 leaves the last 62 bits
//! alone. The method shows only where UUIDs share a millisecond, which may be far into the input. Once it has shown, a
//! UUID is passed over by its time and not by its bits, so those that are tested stay unbiased.

use std::collections::{HashMap, HashSet};

use uuid::Uuid;

use crate::input::form::parts::survey::most;

/// The bits after the variant, and the fewest of them that a counter leaves.
const WIDE: u32 = 62;
const NARROW: u32 = 32;
/// With -ln(step / 2^62) less `ALLOWANCE` summed over pairs, random bits reach `CERTAIN` once in 10^10 pairs.
const ALLOWANCE: f64 = 1.5;
const CERTAIN: f64 = 40.0;
/// The milliseconds that are remembered, and the UUIDs that were passed over.
const MAX_TIMES: usize = 1 << 16;
const MAX_PASSED_OVER: usize = 400_000;

pub(super) struct Monotonic {
    /// The last bits of a UUID that make its word.
    pub bits: u32,
    /// The last field in each millisecond.
    latest: HashMap<u64, u128>,
    /// The pairs within a millisecond, and for each bit from `NARROW` on, those in which the bits above it count on by 1.
    pairs: u64,
    counting: [u64; (WIDE - NARROW) as usize],
    /// The evidence for small steps upwards, and downwards as in a list with the newest first.
    evidence: [f64; 2],
    has_steps: bool,
    /// One of these that comes again is still a duplicate.
    passed_over: HashSet<Uuid>,
    pub left_out: usize,
    takes_all: bool,
}

/// The 74 bits that are not the time, the version or the variant.
fn field(uuid: &Uuid) -> u128 {
    (uuid.as_u128() >> 64 & 0xfff) << WIDE | uuid.as_u128() & ((1 << WIDE) - 1)
}

impl Monotonic {
    /// The `first` UUIDs settle the width of a word.
    pub fn of(first: &[Uuid]) -> Self {
        let mut order = Self {
            bits: WIDE,
            latest: HashMap::new(),
            pairs: 0,
            counting: Default::default(),
            evidence: [0.0; 2],
            has_steps: false,
            passed_over: HashSet::new(),
            left_out: 0,
            takes_all: false,
        };
        let starts: Vec<&Uuid> = first.iter().filter(|uuid| order.step_to(uuid).is_none()).collect();
        // A counter may start from zero, have a top bit of zero against overflow, or run on through the milliseconds.
        let tops: Vec<u8> = starts.iter().map(|uuid| (field(uuid) >> (WIDE - 8)) as u8).collect();
        let steps: Vec<u8> = tops.array_windows().map(|[before, after]| before.abs_diff(*after)).collect();
        let starts_low = tops.len() >= 32 && tops.iter().all(|&top| top < 128);
        let runs_on = steps.len() >= 8 && most(&steps, |&step| step <= 1);
        if order.has_counter() || starts_low || runs_on {
            order.bits = NARROW;
        }
        order.latest.clear();
        order
    }

    /// Under these every UUID gives a word, which is narrow if neighbours share all but their last 50 bits.
    pub fn by_the_first_rules(first: &[Uuid]) -> Self {
        let counts =
            |[before, after]: &&[Uuid; 2]| before != after && before.as_u128() >> 50 == after.as_u128() >> 50;
        let bits = if first.array_windows().filter(counts).count() >= 2 { NARROW } else { WIDE };
        Self { bits, takes_all: true, ..Self::of(&[]) }
    }

    /// The words that the next UUID gives: one, or none if it only continues another, or two if it repeats such a one.
    pub fn words(&mut self, uuid: &Uuid) -> impl Iterator<Item = u64> + use<> {
        // A field that stands still is a flaw under every method.
        let step = self.step_to(uuid).filter(|&step| step > 0 && !self.takes_all);
        let continues = step.is_some_and(|step| match self.bits {
            NARROW => self.has_steps && !self.has_counter(),
            _ => self.has_steps || self.has_counter() || step >> NARROW == 0,
        });
        let count = if self.passed_over.remove(uuid) { 2 } else { usize::from(!continues) };
        if count == 0 {
            self.left_out += 1;
            if self.passed_over.len() < MAX_PASSED_OVER {
                self.passed_over.insert(*uuid);
            }
        }
        std::iter::repeat_n(uuid.as_u64_pair().1 & u64::MAX >> (64 - self.bits), count)
    }

    /// How far its last 62 bits are from those of the UUID before it in its millisecond, if there is one.
    fn step_to(&mut self, uuid: &Uuid) -> Option<u64> {
        if self.latest.len() == MAX_TIMES {
            self.latest.clear();
        }
        let after = field(uuid);
        let before = self.latest.insert((uuid.as_u128() >> 80) as u64, after)?;
        let steps =
            [after.wrapping_sub(before), before.wrapping_sub(after)].map(|step| step as u64 & u64::MAX >> 2);
        if steps[0] > 0 {
            self.pairs += 1;
            for (bit, count) in (NARROW..).zip(&mut self.counting) {
                *count += u64::from((after >> bit).abs_diff(before >> bit) == 1);
            }
            for (evidence, step) in self.evidence.iter_mut().zip(steps) {
                *evidence = (*evidence - (step as f64 / 2f64.powi(62)).ln() - ALLOWANCE).max(0.0);
                self.has_steps |= *evidence > CERTAIN;
            }
        }
        Some(steps[0].min(steps[1]))
    }

    /// Whether a counter reaches into the last 62 bits. Chance imitates a short one more easily than a long one.
    fn has_counter(&self) -> bool {
        let enough = |bit: u32| if bit <= 50 { 2 } else { 32 };
        (NARROW..).zip(self.counting).any(|(bit, count)| count >= enough(bit) && 10 * count >= 9 * self.pairs)
    }
}
