//! Tests that read the stream as one string of bits.

use super::Kind;

pub(super) const KINDS: &[&Kind] = &[];
