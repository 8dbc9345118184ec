//! What a user can say about how input is to be read.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::alphabet::Alphabet;
use super::declare::{Declaration, Role, options, parse_switch, parse_text};
use super::encoding::Encoding;
use super::law::Law;
use super::range::ValueRange;
use crate::error::{ErrorKind, Result};
use crate::stats::AnyLaw;
use crate::text::{parse_count, quoted};
use crate::words::Format;

options! {
    /// How to read a file or a pipe. What is left unsaid is recognised, where that is certain.
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    #[serde(deny_unknown_fields)]
    pub struct Reading {
        /// u8, u16, u32, u64, f32, f64 (add be for big-endian), packed, bits, dec, hex, float, npy, base64, dump, uuid,
        /// wav or token [default: as recognised, else u32, or packed for nist]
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

        /// The column of a table to read: its title, its number from 1, several such as 2-11 or x,y,z, or `all`. Also a
        /// key of JSON, or a channel of WAV
        #[option(COLUMN, Input, "COLUMN", parse_text)]
        pub(crate) column: Option<String>,

        /// The values follow this law: normal:mean=10,sd=2, normal:min=0, normal:fit, poisson:lambda=4 and so on,
        /// weights:common=70,rare=25,epic=5, dice:2d6+1, draw:6/49, shuffle, sphere, or cdf:@table.csv
        #[option(LAW, Input, "LAW", str::parse::<Law>)]
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
        pub(crate) law: Option<Law>,

        /// The values follow the law of the sample in this file, which is read in the same way
        #[option(LIKE, Input, "PATH", parse_path)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) like: Option<String>,

        /// The characters of tokens, such as a-z0-9, or a name such as base62 [default: as found]
        #[option(ALPHABET, Input, "CHARACTERS", str::parse::<Alphabet>)]
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
        pub(crate) alphabet: Option<Alphabet>,

        /// Take the values for what they plainly are, such as rolls of a die, and refuse those that follow another law
        #[option(GUESS, Input, "", parse_switch)]
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        pub(crate) guess: bool,
        ;
        /// Input of no stated form is a string of bits, and this many divide the part that is wanted.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) string_word: Option<u32>,
        #[serde(skip)]
        pub(crate) rules: Rules,
    }
}

/// The path is made absolute, so that a report finds the file again from another folder.
fn parse_path(text: &str) -> Result<String> {
    let absolute = std::path::absolute(text).ok().and_then(|path| path.into_os_string().into_string().ok());
    absolute.ok_or_else(|| ErrorKind::Usage.because(format!("{} is not a path", quoted(text))))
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

    /// The values follow the law of the sample in this file, which is read in the same way.
    #[must_use]
    pub fn like(self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_string_lossy();
        Self { like: Some(parse_path(&path).unwrap_or(path.into())), ..self }
    }

    /// The input is tokens, which are made of these characters.
    #[must_use]
    pub fn alphabet(self, alphabet: Alphabet) -> Self {
        Self { alphabet: Some(alphabet), ..self }
    }

    /// Reads one column of a table: its title, or its number from 1. `2-11` or `x,y,z` reads several, and `all` all, row by row. A key of JSON
    /// and a channel of WAV audio are chosen in the same way.
    #[must_use]
    pub fn column(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// Takes the values for what they plainly are, where no option says it: whole numbers from 1 to 6 for a die, and
    /// lines of letters and digits for tokens. Values that follow another well-known law are refused with its name.
    #[must_use]
    pub fn guess(self) -> Self {
        Self { guess: true, ..self }
    }

    /// Whether it [guesses](Self::guess).
    pub fn guesses(&self) -> bool {
        self.guess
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

    pub(crate) fn stated_law(&self) -> Option<&AnyLaw> {
        self.law.as_ref().map(|law| &law.0)
    }

    /// Whether the values have a law, be it a named one or that of another sample.
    pub(crate) fn has_law(&self) -> bool {
        self.law.is_some() || self.like.is_some()
    }

    pub(crate) fn are_shuffles(&self) -> bool {
        matches!(self.stated_law(), Some(AnyLaw::Shuffle))
    }

    pub(crate) fn are_tokens(&self) -> bool {
        self.format == Some(Encoding::Token) || self.alphabet.is_some()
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
        let is_string = self.bits.is_none() && self.range.is_none() && !self.has_law();
        Self { string_word: (1..=32).rfind(|&word| is_string && bits.is_multiple_of(word.into())), ..self }
    }
}
