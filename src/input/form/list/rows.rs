//! The first lines of a list, cut into tokens, and what the tokens can be.

use crate::input::form::parts::notation::Notation;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    Numbers(Notation),
    /// Values of one character each, with nothing between them.
    Characters(Notation),
    /// One long string of digits of so many bits each.
    Digits(u32),
}

impl Spelling {
    pub fn name(self) -> String {
        match self {
            Self::Numbers(notation) => format!("{} numbers", notation.name()),
            Self::Characters(_) => "values of one character".into(),
            Self::Digits(1) => "bits".into(),
            Self::Digits(_) => "hexadecimal digits".into(),
        }
    }

    pub fn fits(self, token: &str) -> bool {
        match self {
            Self::Numbers(notation) => notation.fits(token),
            Self::Characters(notation) => token.bytes().all(|byte| notation.parse(&[byte]).is_some()),
            Self::Digits(bits) => token.chars().all(|digit| digit.is_digit(1 << bits)),
        }
    }
}

/// A line that is not blank: its index, its text, and the tokens that would be read from it.
pub(super) struct TextRow<'a> {
    pub line: usize,
    pub text: &'a str,
    pub tokens: Vec<&'a str>,
}

/// What programs print for a number that they do not have.
const MISSING: [&str; 9] = ["nan", "ind", "inf", "infinity", "na", "n/a", "null", "none", "undefined"];

/// A title or a sign-off has words in it. A mistyped or missing number, or a row of numbers with a word among them,
/// is left to be an error.
pub(super) fn is_prose(tokens: &[&str], fits: impl Fn(&str) -> bool) -> bool {
    let is_word = |token: &&&str| {
        let unsigned = token.trim_start_matches(['-', '+']);
        !fits(token)
            && !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '#')
            && !MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(unsigned))
    };
    let words = tokens.iter().filter(is_word).count();
    let numbers = tokens.iter().filter(|token| fits(token)).count();
    words > 0 && (numbers < 3 || words >= numbers)
}

/// Whether it is the row in which a spreadsheet sums up those above.
pub(super) fn is_summary(line: &str) -> bool {
    let first = line.split(|character: char| !character.is_alphanumeric()).find(|word| !word.is_empty());
    let names = ["total", "totals", "sum", "mean", "average"];
    first.is_some_and(|first| names.iter().any(|name| name.eq_ignore_ascii_case(first)))
}
