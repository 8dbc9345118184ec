//! What a test is, as apart from the tests: its traits, its replication, a suite of them, one fed by itself, a
//! user's own, and the checks that every kind gets.

pub(crate) mod custom;
pub(super) mod kind;
pub(super) mod needs;
pub(crate) mod replicated;
pub(crate) mod single;
pub(super) mod suite;

#[cfg(test)]
mod drawn;
#[cfg(test)]
mod every_kind;
#[cfg(test)]
mod resumed;
#[cfg(test)]
pub(crate) mod testing;
