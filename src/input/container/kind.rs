//! What a container is.

use crate::input::bytes::Peeked;
use crate::message::Message;

/// A wrapping that says nothing about the bytes in it.
pub(super) struct Container {
    /// What the report puts before the form: "gzipped ".
    pub told: &'static str,
    /// Whether it ends in a checksum of what it holds.
    pub has_checksum: bool,
    pub recognise: fn(&Peeked) -> bool,
    pub unpack: fn(Peeked) -> Result<Peeked, Message>,
}

/// Padding is passed over up to this length, so that an endless stream of it ends the run.
pub(super) const MAX_PADDING: u64 = 1 << 28;
