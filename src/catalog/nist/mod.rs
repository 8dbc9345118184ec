//! The tests of NIST SP 800-22 rev. 1a.

use super::Kind;

pub(super) const KINDS: &[&Kind] = &[];
