//! What a form is.

use crate::input::bytes::Peeked;
use crate::input::content::Content;
use crate::input::options::{Encoding, Reading};

/// What a form holds, with the words in which the report names the form.
pub(in crate::input) enum Found<'a> {
    /// Bytes, which are read on as a file of them would be.
    Bytes(Peeked<'a>, String),
    Content(Content<'a>, String),
}

/// A binary form that a header announces.
pub(super) struct BinaryForm {
    pub encoding: Encoding,
    pub recognise: fn(&[u8]) -> bool,
    pub read: for<'a> fn(Peeked<'a>, &Reading) -> Result<Found<'a>, String>,
}

/// A form of text. Its functions are given the first lines.
pub(super) struct TextForm {
    /// The `--format` that asks for it, whether or not it is recognised.
    pub encoding: Option<Encoding>,
    /// The other formats with which it is read if it is recognised.
    pub goes_with: fn(Encoding) -> bool,
    pub recognise: fn(&str, &Reading) -> bool,
    pub read: for<'a> fn(Peeked<'a>, &str, &Reading) -> Result<Found<'a>, String>,
}
