//! What a user can say about how input is to be read.

use serde::{Deserialize, Serialize};

use super::declare::{Declaration, Role, options, parse_text};
use super::encoding::Encoding;
use super::law::Law;
use super::range::ValueRange;
use crate::text::parse_count;
use crate::words::Format;

options! {
    /// How to read a file or a pipe. What is left unsaid is recognised, where that is certain.
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    #[serde(deny_unknown_fields)]
    pub struct Reading {
        /// u8, u16, u32, u64, f32, f64 (add be for big-endian), packed, bits, dec, hex, float, npy, base64, dump, uuid
        /// or wav [default: as recognised, else u32, or packed for nist]
        #[option(FORMAT, Input, "F", str::parse::<Encoding>)]
        #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
        pub(crate) format: Option<Encoding>,

        /// The bits in each value of the input, such as 31
        #[option(BITS, Input, "N", parse_count::<u32>)]
        pub(crate) bits: Option<u32>,

        /// The values lie in this range, both ends included, such as 1..6
        #[option(RANGE, Input, "LO..HI", str::parse::<ValueRange>)]
        #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
        pub(crate) range: Option<ValueRange>,

        /// The column of a table to read: its title, its number from 1, several such as 2-11, or `all`. Also a key of
        /// JSON, or a channel of WAV
        #[option(COLUMN, Input, "COLUMN", parse_text)]
        pub(crate) column: Option<String>,

        /// The values follow this law: normal, normal:mean=10,sd=2, exponential:rate=3, poisson:lambda=4 and so on, or
        /// shuffle
        #[option(LAW, Input, "LAW", str::parse::<Law>)]
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
        pub(crate) law: Option<Law>,
        ;
        /// Input of no stated form is a string of bits, and this many divide the part that is wanted.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) string_word: Option<u32>,
        #[serde(skip)]
        pub(crate) rules: Rules,
    }
}

/// Which bits of a value are tested. A stored report is repeated under the rules that it was made by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rules {
    /// Every bit of a float, and every UUID. Sound values can fail under these.
    First = 1,
    /// Not the bits that arithmetic rounds, nor a UUID that only continues another.
    #[default]
    Second = 2,
}

impl Reading {
    /// The form of the input. Binary input is otherwise taken as little-endian `u32`.
    #[must_use]
    pub fn format(self, format: Encoding) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The bits in each value. For floats these are the top bits, and for a string of digits those of a word.
    #[must_use]
    pub fn bits(self, bits: u32) -> Self {
        Self { bits: Some(bits), ..self }
    }

    /// The values are uniform over this range, and are turned into unbiased bits.
    #[must_use]
    pub fn range(self, range: ValueRange) -> Self {
        Self { range: Some(range), ..self }
    }

    /// The values follow this law, and are not uniform.
    #[must_use]
    pub fn law(self, law: Law) -> Self {
        Self { law: Some(law), ..self }
    }

    /// Reads one column of a table: its title, or its number from 1. `2-11` reads several, and `all` all, row by row. A key of JSON
    /// and a channel of WAV audio are chosen in the same way.
    #[must_use]
    pub fn column(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// The form that was stated, if any.
    pub fn stated_format(&self) -> Option<Encoding> {
        self.format
    }

    /// Whether `other` says all that this one does, and perhaps more.
    pub fn is_part_of(&self, other: &Self) -> bool {
        Self::DECLARED
            .iter()
            .all(|option| (option.get)(self).is_none_or(|text| (option.get)(other) == Some(text)))
    }

    /// How to read the bytes that base64 or a dump decodes to. If `format` was spent on naming that form, `bits`
    /// chooses the word.
    pub(crate) fn of_decoded(self) -> Self {
        let format = match self.format {
            Some(format) if !format.is_binary() => self.bits.map(|bits| Encoding::Raw(Format::holding(bits))),
            format => format,
        };
        Self { format, ..self }
    }

    /// Unless more is said of it, the input is a string of which so many `bits` are wanted. The word is chosen so that
    /// an input of just that length does not end in the middle of one.
    pub(crate) fn string_of(self, bits: u64) -> Self {
        let is_string = self.bits.is_none() && self.range.is_none() && self.law.is_none();
        Self { string_word: (1..=32).rfind(|&word| is_string && bits.is_multiple_of(word.into())), ..self }
    }
}
