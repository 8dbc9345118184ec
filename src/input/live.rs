//! The samples of a noise source a stretch at a time, from an input that may have no end.

use super::capture::{Captured, SampleContent, SampleInput, whole};
use super::content::{Number, not_finite};
use crate::message::Message;

pub(crate) struct LiveSamples<'a> {
    pub input: SampleInput<'a>,
    /// Whether any has been negative. They are given in two's complement, of 64 bits.
    is_signed: bool,
}

impl<'a> LiveSamples<'a> {
    pub fn new(input: SampleInput<'a>) -> Self {
        Self { input, is_signed: false }
    }

    /// Appends so many samples to `values`, or all that there are before the end or an error.
    pub fn read(&mut self, most: usize, values: &mut Vec<u64>) -> Result<Vec<Message>, Message> {
        let start = values.len();
        let notes = match &mut self.input.content {
            SampleContent::Words(words) => words.read(most, values)?,
            SampleContent::Numbers(numbers) => loop {
                if values.len() == start + most {
                    break Vec::new();
                }
                let integer = match numbers.next()? {
                    None => break numbers.notes(),
                    Some(Number::Integer(integer)) => integer,
                    Some(Number::Real { value, .. }) if !value.is_finite() => {
                        return Err(not_finite(&**numbers, value).into());
                    }
                    Some(Number::Real { value, .. }) => whole(value).ok_or_else(|| {
                        numbers.error(
                            "has a fraction, and a watch takes only a converter's whole numbers".into(),
                        )
                    })?,
                };
                self.is_signed |= integer < 0;
                values.push(integer as u64);
            },
        };
        self.check_width(&values[start..]).map(|()| notes)
    }

    fn check_width(&self, values: &[u64]) -> Result<(), Message> {
        let Some(bits) = self.input.bits else { return Ok(()) };
        let half = if self.is_signed { 1 << (bits - 1) } else { 0 };
        let all = values.iter().fold(0, |all, value| all | value.wrapping_add(half));
        if all.unbounded_shr(bits) == 0 { Ok(()) } else { self.integers(values).map(drop) }
    }

    fn integers(&self, values: &[u64]) -> Result<Captured, Message> {
        let integer =
            |&value: &u64| if self.is_signed { i128::from(value as i64) } else { i128::from(value) };
        Captured::of_integers(values.iter().map(integer), self.input.bits)
    }

    /// Some `values` that have been read, as a capture of their own.
    pub fn captured(&self, values: &[u64]) -> Result<Captured, Message> {
        self.integers(values).map(|captured| self.input.annotated(captured))
    }
}
