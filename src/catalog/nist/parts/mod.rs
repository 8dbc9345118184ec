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
pub(super) use method::{Examiner, Method, at_least, build};
pub(super) use outcome::Outcome;
pub(super) use pool::{Pool, deviance};
pub(super) use sequence::Sequence;
