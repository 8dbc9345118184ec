//! What the tests of order have in common.

pub(super) mod aspect;
pub(super) mod search;
pub(super) mod series;
pub(super) mod spectrum;
pub(super) mod subset;
#[cfg(test)]
pub(super) mod testing;
pub(super) mod timeline;
pub(super) mod windowed;
