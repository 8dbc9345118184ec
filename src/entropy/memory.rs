//! The memory that an assessment takes, whatever its samples are.

use crate::engine::MemoryBudget;
use crate::error::{Error, ErrorKind, Result};
use crate::input::MAX_SAMPLES;
use crate::message::{Message, message};

/// The bytes that a sample takes at most while it is read, in a list that grows by doubling.
const READING: u64 = 32;
/// The bytes for each symbol of a sequence: itself, its sorted suffixes, and the counts of their repeats.
const SYMBOL: f64 = 5.7;
/// For a predictor's tables, or a bucket of suffixes. They grow with the symbols until they are full.
const TABLES: u64 = 64 << 20;
const TABLES_PER_SYMBOL: u64 = 1024;

/// How many samples there is the memory to read.
pub(super) fn readable() -> usize {
    (MemoryBudget::new(None).room(1) / READING).try_into().unwrap_or(usize::MAX)
}

/// The refusal of an input that has more than are `readable`.
pub(super) fn too_many(readable: usize) -> Error {
    ErrorKind::Limit
        .because(message!("there is not the memory to read more than {readable} samples; {}", fewer()))
}

/// The threads, up to those `wished`, with which the assessment keeps to its `budget`.
pub(super) fn threads(
    budget: MemoryBudget,
    samples: &[u64],
    bits: u32,
    is_iid: bool,
    wished: usize,
) -> Result<usize> {
    let count = samples.len() as u64;
    let bits = bits.min(8);
    let symbols = count * if bits > 1 { u64::from(bits) + 1 } else { 1 };
    let bytes = |threads: usize| {
        // The IID tests sort the suffixes too, and each thread holds a shuffle and what is made of it.
        let of_iid = if is_iid { (SYMBOL * count as f64) as u64 + 4 * count * threads as u64 } else { 0 };
        // Only the chains and the suffixes have large tables, of the samples and of their bits.
        let tables = TABLES.min(TABLES_PER_SYMBOL * symbols) * threads.min(3) as u64;
        size_of_val(samples) as u64 + 2 * count + (SYMBOL * symbols as f64) as u64 + of_iid + tables
    };
    budget.threads_for(bytes, wished, fewer())
}

/// The same for the output of a conditioner, of so many `bits`.
pub(super) fn threads_for_output(
    budget: MemoryBudget,
    output: &[u64],
    bits: u64,
    wished: usize,
) -> Result<usize> {
    let bytes = |threads: usize| {
        let tables = TABLES.min(TABLES_PER_SYMBOL * bits) * threads.min(3) as u64;
        size_of_val(output) as u64 + bits + (SYMBOL * bits as f64) as u64 + tables
    };
    budget.threads_for(bytes, wished, "give a shorter file of the conditioner's outputs".into())
}

fn fewer() -> Message {
    message!("{} makes it read fewer samples", MAX_SAMPLES)
}
