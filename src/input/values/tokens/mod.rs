//! Tokens, such as keys and codes. Their parts are worked out from the first ones, and the random characters are tested.
//!
//! `shape` brings them to one length, `clock` finds the places that only count, `places` finds the characters of the
//! others, and `description` says all that to the user.

mod clock;
mod description;
mod places;
mod shape;
mod survey;

use std::io;
use std::sync::Arc;

use super::intervals::{Intervals, Symbols};
use super::range::RangeWords;
use crate::input::bytes::invalid;
use crate::input::content::{TokenLines, TokenList};
use crate::message::{Message, message};
use crate::options::{ALPHABET, Reading};
use crate::text::counted;
use crate::words::outcomes::{Evenness, OutcomeLaw, RandomPlace, Tokens};
use crate::words::{Domain, Values};
use shape::Shape;
use survey::Survey;

const WORD_BITS: u32 = 32;
/// Stands for a character that its place does not have.
const FOREIGN: u8 = u8::MAX;
/// Where so many tokens in a row give no word, the stream ends.
const MAX_IDLE: u64 = 1 << 16;

pub(super) fn words<'a>(
    list: TokenList<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let survey = Survey::of(&list.sample, reading.alphabet.as_ref())?;
    let notes = description::notes(&survey, reading.alphabet.is_some());
    let Survey { shape, tokens, .. } = survey;
    *how += &format!(", whose random characters are made into words of {WORD_BITS} bits");
    let digits_of = |place: &RandomPlace| {
        // A first digit that is larger than any before it is as good as the largest.
        let mut digits = [FOREIGN; 256];
        tokens.orders[0]
            .iter()
            .filter(|_| place.is_leading)
            .for_each(|&character| digits[usize::from(character)] = place.even as u8);
        place
            .characters
            .iter()
            .zip(0..)
            .for_each(|(&character, digit)| digits[usize::from(character)] = digit);
        (place.at, digits)
    };
    let digits = tokens.places.iter().map(digits_of).collect();
    let bits: f64 = tokens.tested().map(|(_, place)| (place.even as f64).log2()).sum();
    let per_word = tokens.width() * (4.0 * f64::from(WORD_BITS) / bits.max(1.0)).ceil() as usize;
    let tokens = Arc::new(tokens);
    let symbols = TokenSymbols {
        lines: list.all,
        shape,
        digits,
        evenness: tokens.evenness(),
        radices: tokens.tested().map(|(index, place)| (index, 1.0 / place.even as f64)).collect(),
        tokens: Arc::clone(&tokens),
        token: Vec::new(),
        packed: vec![0; tokens.width()],
        given: usize::MAX,
        read: 0,
        misfits: (0, 0),
        is_given_up: false,
    };
    let domain = Domain { notes, ..Domain::beside_words(Values::Tokens(tokens), per_word) };
    Ok((Box::new(Intervals::new(symbols, WORD_BITS)), WORD_BITS, domain))
}

struct TokenSymbols<'a> {
    lines: Box<dyn TokenLines + 'a>,
    shape: Shape,
    tokens: Arc<Tokens>,
    /// For each random place, where it is and the digit of each character.
    digits: Vec<(usize, [u8; 256])>,
    evenness: Evenness,
    /// The index of each tested place, and the probability of each of its digits.
    radices: Vec<(usize, f64)>,
    /// The last token in its shape, and its digits as values.
    token: Vec<u8>,
    packed: Vec<u64>,
    /// How many of its tested places have been given.
    given: usize,
    read: u64,
    /// The lines that do not have the shape, and the first of them.
    misfits: (u64, u64),
    is_given_up: bool,
}

impl TokenSymbols<'_> {
    /// Goes to the next token that has the shape, and says whether there is one.
    fn read_token(&mut self) -> io::Result<bool> {
        while let Some((text, line)) = self.lines.next()? {
            if self.shape.fit(text, &mut self.token) {
                let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.packed);
                for (byte, (at, digits)) in bytes.iter_mut().zip(&self.digits) {
                    *byte = digits[usize::from(self.token[*at])];
                }
                let Some(index) = memchr::memchr(FOREIGN, &bytes[..self.digits.len()]) else {
                    self.read += 1;
                    return Ok(true);
                };
                let at = self.digits[index].0;
                let character = self.tokens.characters.text(&self.token[at..=at]);
                return Err(invalid(message!(
                    "line {line}: character {} is `{character}`, which the first tokens do not have there. Test each kind of token \
                     alone, or give their {}",
                    (at + 1).to_string(),
                    ALPHABET
                )));
            }
            let (count, first) = self.misfits;
            self.misfits = (count + 1, if count == 0 { line } else { first });
            if count > 100 + self.read / 5 {
                return Err(invalid(format!(
                    "line {line}: from line {first} on, too many lines do not have the length or the parts of the first tokens; \
                     test each kind of token alone"
                )));
            }
        }
        Ok(false)
    }
}

impl Symbols for TokenSymbols<'_> {
    #[inline]
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        let mut idle = 0;
        while self.given >= self.radices.len() {
            self.is_given_up |= idle == MAX_IDLE;
            if self.is_given_up || !self.read_token()? {
                return Ok(None);
            }
            values.extend(&self.packed);
            self.given = if self.evenness.holds(self.tokens.digits(&self.packed)) { 0 } else { usize::MAX };
            idle += 1;
        }
        let (index, chance) = self.radices[self.given];
        self.given += 1;
        let digit = f64::from(bytemuck::cast_slice::<u64, u8>(&self.packed)[index]);
        Ok(Some((digit * chance, (digit + 1.0) * chance)))
    }

    fn notes(&mut self) -> Vec<Message> {
        let (count, first) = self.misfits;
        let misfits = (count > 0).then(|| {
            format!("The run passed over {} without the length or the parts of the others, the first at line {first}.", counted(count as usize, "line"))
        });
        let given_up = self
            .is_given_up
            .then(|| format!("The run stopped after {MAX_IDLE} tokens in a row that gave nothing to test."));
        self.lines.notes().into_iter().chain(misfits.into_iter().chain(given_up).map(Message::from)).collect()
    }
}
