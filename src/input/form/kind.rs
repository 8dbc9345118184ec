//! What a form is.

use std::fmt;

use crate::input::bytes::Peeked;
use crate::input::content::Content;
use crate::message::Message;
use crate::options::{Encoding, Reading};
use crate::words::Format;

/// What a form holds, with the words in which the report names the form.
pub(in crate::input) enum FormOutput<'a> {
    /// Bytes, which are read on as a file of them would be.
    Bytes(Peeked<'a>, String),
    Content(Content<'a>, String),
    /// Words with no header, which their layout names.
    Raw(Content<'a>, RawLayout),
}

/// How bare bytes are cut into words.
#[derive(Clone, Copy)]
pub(crate) struct RawLayout {
    pub format: Format,
    pub big_endian: bool,
}

impl fmt::Display for RawLayout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "raw {} words, {}", self.format, byte_order(self.big_endian))
    }
}

pub(super) fn byte_order(big_endian: bool) -> &'static str {
    if big_endian { "big-endian" } else { "little-endian" }
}

/// A binary form that a header announces.
pub(super) struct BinaryForm {
    pub encoding: Encoding,
    pub recognise: fn(&[u8]) -> bool,
    pub read: for<'a> fn(Peeked<'a>, &Reading) -> Result<FormOutput<'a>, Message>,
}

/// A form of text. Its functions are given the first lines.
pub(super) struct TextForm {
    /// The `--format` that asks for it, whether or not it is recognised.
    pub encoding: Option<Encoding>,
    /// The other formats with which it is read if it is recognised.
    pub goes_with: fn(Encoding) -> bool,
    pub recognise: fn(&str, &Reading) -> bool,
    pub read: for<'a> fn(Peeked<'a>, &str, &Reading) -> Result<FormOutput<'a>, Message>,
}
