//! The characters that tokens are made of.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::text::{quoted, suggest};
use crate::words::outcomes::alphabets::{NAMED, spelt_out};

/// Each character of a token has a bit in a `u128`.
const MAX_CHARACTERS: usize = 128;

/// The characters of tokens, read from text: a name such as `base62`, or the characters themselves, as in `a-z0-9_`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Alphabet(String);

impl Alphabet {
    fn named(&self) -> Option<&'static str> {
        NAMED
            .iter()
            .find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(&self.0)))
            .map(|named| named.1)
    }

    /// A name such as `hex` leaves the case of the letters open, which is then that of the `sample`.
    pub(crate) fn characters(&self, sample: &[u8]) -> Vec<char> {
        let Some(text) = self.named() else { return spelt_out(&self.0) };
        let has_both = text.contains(char::is_lowercase) && text.contains(char::is_uppercase);
        let [small, capital] = [u8::is_ascii_lowercase, u8::is_ascii_uppercase]
            .map(|is| sample.iter().filter(|byte| is(byte)).count());
        spelt_out(&match small.cmp(&capital) {
            _ if has_both || !text.contains(|character: char| character.is_ascii_digit()) => text.into(),
            std::cmp::Ordering::Less => text.to_uppercase(),
            _ => text.to_lowercase(),
        })
    }
}

impl FromStr for Alphabet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let alphabet = Self(text.into());
        let why = if alphabet.named().is_none() && text.to_lowercase().starts_with("base") {
            format!(
                "there is no alphabet {}{}",
                quoted(text),
                suggest("", NAMED.iter().map(|named| named.0[0]))
            )
        } else if text.len() > 1024 || !(2..=MAX_CHARACTERS).contains(&alphabet.characters(&[]).len()) {
            format!("an alphabet has 2 to {MAX_CHARACTERS} characters, or a name such as base62")
        } else {
            return Ok(alphabet);
        };
        Err(ErrorKind::Usage.because(why))
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

super::stored_as_text!(Alphabet);
