//! Which of a campaign's generators got furthest.

use std::cmp::Reverse;

use crate::report::Standing;

/// How far the runs of one battery on one source got. The later is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reach {
    has_no_verdict: bool,
    standing: Standing,
    failed_after: Reverse<u64>,
    /// It counts only for a battery of a fixed length, whose runs all go equally far.
    failed_tests: usize,
}

impl Reach {
    /// Those that do not fail are all equal: how many bytes they had time for says nothing of their quality.
    pub fn new(standing: Standing, failed_after: Option<u64>, failed_tests: usize) -> Self {
        Self {
            has_no_verdict: standing == Standing::Incomplete,
            standing,
            failed_after: Reverse(failed_after.unwrap_or(u64::MAX)),
            failed_tests: if failed_after.is_none() { failed_tests } else { 0 },
        }
    }
}

/// The place of `reach` among `all`, from 1.
pub(super) fn rank(reach: Reach, all: impl Iterator<Item = Reach>) -> usize {
    1 + all.filter(|other| *other < reach).count()
}
