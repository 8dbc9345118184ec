//! Tokens, such as keys and codes. The values hold one byte for each place that varies at random, eight to a value.
//!
//! The byte is the number of the character among those of its place.

use std::ops::Range;

use super::law::{MAX_CLASSES, Nouns, OutcomeLaw};
use crate::text::printable;

pub(crate) struct Tokens {
    pub places: Vec<RandomPlace>,
    /// All the characters that those places have, in each order that a program may have listed them in, the likeliest first.
    pub orders: Vec<Vec<u8>>,
    pub characters: TokenCharacters,
    /// Between the first random place and the last, the fixed ones that have a character of the alphabet, as the version
    /// of a UUID does. Each is given by the number of random places before it.
    pub fixed_digits: Vec<(usize, u8)>,
    /// The most bits that a token can hold.
    pub bits: f64,
    /// Why no place is tested, if none is.
    pub lack: Option<String>,
}

pub(crate) struct RandomPlace {
    /// Where in the token it is, from 0.
    pub at: usize,
    pub characters: Vec<u8>,
    /// So many of those, from the first, should be equally likely. With fewer than two the place is not tested.
    pub even: usize,
    /// Whether it has the first digit of a number. Its last character then stands for a part of the number's range that
    /// is cut short, so a token that has it says nothing of how even the digits are.
    pub is_leading: bool,
}

impl RandomPlace {
    pub fn is_tested(&self) -> bool {
        self.even > 1
    }
}

/// Each place that has the first digit of a number, with its even digits.
pub(crate) struct Evenness(Vec<(usize, usize)>);

impl Evenness {
    /// Whether the tested places of a token with these `digits` should be even and independent.
    #[inline]
    pub fn holds(&self, digits: &[u8]) -> bool {
        self.0.iter().all(|&(index, even)| usize::from(digits[index]) < even)
    }
}

/// The characters beyond ASCII that tokens have. Each is given a byte from 128 on.
#[derive(Clone, Default)]
pub(crate) struct TokenCharacters(pub Vec<char>);

impl TokenCharacters {
    pub fn text(&self, bytes: &[u8]) -> String {
        let character =
            |&byte: &u8| byte.checked_sub(128).map_or(char::from(byte), |index| self.0[usize::from(index)]);
        printable(&String::from_iter(bytes.iter().map(character)))
    }
}

impl Tokens {
    /// The byte of each random place.
    pub fn digits<'a>(&self, token: &'a [u64]) -> &'a [u8] {
        &bytemuck::cast_slice(token)[..self.places.len()]
    }

    /// The places that are tested, each with its index.
    pub fn tested(&self) -> impl Iterator<Item = (usize, &RandomPlace)> + Clone {
        self.places.iter().enumerate().filter(|(_, place)| place.is_tested())
    }

    pub fn evenness(&self) -> Evenness {
        let leading = self.places.iter().enumerate().filter(|(_, place)| place.is_leading);
        Evenness(leading.map(|(index, place)| (index, place.even)).collect())
    }

    /// The place that a token is classed by, and its classes. The last is furthest from a clock or a first digit.
    fn classed(&self) -> (usize, usize) {
        let index = self.places.iter().rposition(|place| place.is_tested()).unwrap_or(0);
        (index, self.places[index].characters.len().min(MAX_CLASSES))
    }

    fn first_of(&self, class: usize) -> usize {
        let (index, classes) = self.classed();
        (class * self.places[index].characters.len()).div_ceil(classes)
    }
}

impl OutcomeLaw for Tokens {
    fn width(&self) -> usize {
        self.places.len().div_ceil(8).max(1)
    }

    fn class_masses(&self) -> Vec<f64> {
        let (index, classes) = self.classed();
        let size = |class| self.first_of(class + 1) - self.first_of(class);
        (0..classes).map(|class| size(class) as f64 / self.places[index].characters.len() as f64).collect()
    }

    fn class(&self, token: &[u64]) -> usize {
        let (index, classes) = self.classed();
        usize::from(self.digits(token)[index]) * classes / self.places[index].characters.len()
    }

    fn name(&self, classes: Range<usize>) -> String {
        let characters = &self.places[self.classed().0].characters
            [self.first_of(classes.start)..self.first_of(classes.end)];
        format!("among `{}`", self.characters.text(characters))
    }

    fn nouns(&self) -> Nouns {
        Nouns { outcome: "token", classed: Some("last tested characters"), has_order: false }
    }

    fn is_compared_whole(&self) -> bool {
        true
    }

    fn chance_of_equal(&self) -> Option<f64> {
        Some(self.tested().map(|(_, place)| 1.0 / place.even as f64).product())
    }
}
