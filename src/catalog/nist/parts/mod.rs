//! What NIST's tests have in common.

pub(super) mod cut;
pub(super) mod cycles;
mod line;
mod method;
pub(super) mod ones;
mod outcome;
pub(super) mod patterns;
mod pool;
mod sequence;
pub(super) mod spectrum;

pub(super) use cut::{LENGTH, SEQUENCES};
pub(super) use method::{SequenceEvaluator, SequenceTest, at_least, build};
pub(super) use outcome::SequenceOutcome;
pub(super) use pool::{PooledStatistic, deviance};
pub(super) use sequence::BitSequence;
