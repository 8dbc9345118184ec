//! How many threads to use.

use std::num::NonZero;

use crate::error::{ErrorKind, Result};
use crate::limits::{SPARE_ADDRESSES, THREAD_ADDRESSES, free_addresses};

const MAX_THREADS: usize = 1024;

/// The threads to use, given the user's wish.
pub(crate) fn count(wish: Option<usize>) -> Result<usize> {
    match wish {
        None => Ok(std::thread::available_parallelism().map_or(1, NonZero::get)),
        Some(threads @ 1..=MAX_THREADS) => Ok(threads),
        Some(threads) => {
            Err(ErrorKind::Usage.because(format!("threads must be from 1 to {MAX_THREADS}, not {threads}")))
        }
    }
}

/// A pool of its own, so that a run leaves no state behind. It has no more threads than `ulimit -v` leaves room for.
pub(crate) fn pool(wish: Option<usize>) -> Result<rayon::ThreadPool> {
    let further = free_addresses().saturating_sub(SPARE_ADDRESSES) / THREAD_ADDRESSES;
    let threads = (count(wish)? as u64).min(1 + further) as usize;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| ErrorKind::Usage.because(format!("cannot start {threads} threads: {error}")))
}
