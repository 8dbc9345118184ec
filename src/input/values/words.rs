//! What the stage of values gives.

use crate::words::{Domain, Format, Stream};

pub(crate) struct Words<'a> {
    pub stream: Box<dyn Stream + 'a>,
    pub bits: u32,
    /// How they are stored, if as they stand.
    pub format: Option<Format>,
    pub domain: Domain,
}
