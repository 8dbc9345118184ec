//! Whether a function is a bijection, as far as trying inputs can tell.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rayon::prelude::*;

use super::function::{Function, scattered};
use crate::kernels::prefetch;

/// The flags of all values of 32 bits take so many bytes.
pub(super) const BYTES_OF_ALL: u64 = 1 << 29;
/// The inputs that one task tries, and how many values ahead it fetches their flags.
const AT_A_TIME: u64 = 1 << 12;
const AHEAD: usize = 32;

/// What some different inputs have given.
pub(super) struct Values {
    pub inputs: u64,
    /// The inputs whose value an earlier one had.
    pub repeats: u64,
    /// Two that have the same value.
    pub collision: Option<[u64; 2]>,
}

impl Values {
    /// Of so many `inputs`, or all. Half are the smallest, where a fault of the design is likeliest, and half are scattered.
    pub fn of_sample(function: &Function, inputs: u64) -> Self {
        let mut tried: Vec<u64> = match inputs > function.mask() {
            true => (0..=function.mask()).collect(),
            false => (0..inputs / 2).flat_map(|index| [index, scattered(index, function.bits)]).collect(),
        };
        tried.par_sort_unstable();
        tried.dedup();
        let mut values = tried.clone();
        values.par_chunks_mut(AT_A_TIME as usize).for_each(|values| function.map(values));
        let mut both: Vec<(u64, u64)> = values.into_iter().zip(tried).collect();
        both.par_sort_unstable();
        let repeats = || both.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let collision = repeats().map(|pair| [pair[0].1, pair[1].1]).min_by_key(|inputs| inputs[1]);
        Self { inputs: both.len() as u64, repeats: repeats().count() as u64, collision }
    }

    /// Of all inputs of 32 bits. It is `None` after a `stop`.
    pub fn of_all(function: &Function, stop: &AtomicBool) -> Option<Self> {
        let flags: Vec<AtomicU64> = (0..BYTES_OF_ALL / 8).map(|_| AtomicU64::new(0)).collect();
        let inputs = function.mask() + 1;
        let tasks = (0..inputs / AT_A_TIME).into_par_iter().filter(|_| !stop.load(Ordering::Relaxed));
        tasks.for_each(|task| {
            let mut values: Vec<u64> = (task * AT_A_TIME..).take(AT_A_TIME as usize).collect();
            function.map(&mut values);
            for (index, &value) in values.iter().enumerate() {
                prefetch(&flags, values[(index + AHEAD) % AT_A_TIME as usize] as usize / 64);
                flags[value as usize / 64].fetch_or(1 << (value % 64), Ordering::Relaxed);
            }
        });
        let distinct: u64 = flags.into_iter().map(|flags| u64::from(flags.into_inner().count_ones())).sum();
        (!stop.load(Ordering::Relaxed)).then_some(Self {
            inputs,
            repeats: inputs - distinct,
            collision: None,
        })
    }

    /// Whether they have come twice less than half as often as a random function's would.
    pub fn avoid_repeats(&self, bits: u32) -> bool {
        let [inputs, size] = [self.inputs as f64, f64::from(bits).exp2()];
        let expected = inputs + size * (-inputs / size).exp_m1();
        self.repeats as f64 <= expected.max(0.0) / 2.0
    }
}
