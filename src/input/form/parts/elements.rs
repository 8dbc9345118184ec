//! Binary numbers of one type, one after another.

use std::io::{self, Cursor, Read};

use crate::input::bytes::{Peeked, invalid, read_up_to};
use crate::input::content::{List, Number, Numbers};
use crate::message::{Message, message};
use crate::options::Encoding;
use crate::text::counted;

#[derive(Clone, Copy, PartialEq)]
pub enum ElementKind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy)]
pub struct Element {
    pub sort: ElementKind,
    /// In bytes: 1 to 8 for integers, and 2, 4 or 8 for floats.
    pub size: usize,
    pub big_endian: bool,
    /// The low bits of an integer that are only padding, and the high ones.
    pub unused: u32,
    pub unused_above: u32,
}

impl Element {
    pub fn new(sort: ElementKind, size: usize, big_endian: bool) -> Self {
        Self { sort, size, big_endian, unused: 0, unused_above: 0 }
    }

    pub fn of_floats(encoding: Encoding) -> Option<Self> {
        let (size, big_endian) = match encoding {
            Encoding::F32 => (4, false),
            Encoding::F64 => (8, false),
            Encoding::F32BigEndian => (4, true),
            Encoding::F64BigEndian => (8, true),
            _ => return None,
        };
        Some(Self::new(ElementKind::Float, size, big_endian))
    }

    fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }

    pub fn integer(self, bytes: &[u8]) -> i128 {
        let above = 64 - 8 * self.size as u32 + self.unused_above;
        let top = self.bits(bytes) << above;
        let whole: i128 = if self.sort == ElementKind::Signed {
            (top as i64 >> above).into()
        } else {
            (top >> above).into()
        };
        whole >> self.unused
    }

    /// Whether the integers in `data` are of so many `bits`, with their sign repeated above them, and some are negative.
    pub fn are_sign_extended(self, data: &[u8], bits: u32) -> bool {
        let signed = Self { sort: ElementKind::Signed, ..self };
        let all = || data.chunks_exact(self.size).map(|bytes| signed.integer(bytes) >> (bits - 1));
        all().all(|sign| matches!(sign, -1 | 0)) && all().any(|sign| sign == -1)
    }

    pub fn real(self, bytes: &[u8]) -> f64 {
        match (self.size, self.bits(bytes)) {
            #[cfg(feature = "formats")]
            (2, bits) => half::f16::from_bits(bits as u16).into(),
            (4, bits) => f32::from_bits(bits as u32).into(),
            (_, bits) => f64::from_bits(bits),
        }
    }

    /// The numbers that fill `data`.
    pub(in crate::input) fn list(self, data: Peeked) -> List {
        let precision = match self.size {
            #[cfg(feature = "formats")]
            2 => half::f16::MANTISSA_DIGITS,
            4 => f32::MANTISSA_DIGITS,
            _ => f64::MANTISSA_DIGITS,
        };
        List {
            sample: Box::new(Elements::new(Cursor::new(data.head.clone()), self)),
            all: Box::new(Elements::new(data.reader(), self)),
            bits: None,
            precision: (self.sort == ElementKind::Float).then_some(precision),
            row_length: None,
            labels: None,
        }
    }
}

struct Elements<R> {
    reader: R,
    element: Element,
    block: Vec<u8>,
    /// Where the next element starts in the block.
    at: usize,
    count: u64,
}

impl<R> Elements<R> {
    fn new(reader: R, element: Element) -> Self {
        Self { reader, element, block: Vec::new(), at: 0, count: 0 }
    }
}

impl<R: Read> Numbers for Elements<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        let Element { sort, size, .. } = self.element;
        if self.at == self.block.len() {
            self.at = 0;
            self.block.clear();
            read_up_to(&mut self.reader, 4096 * size as u64, &mut self.block)?;
        }
        let Some(bytes) = self.block.get(self.at..self.at + size) else { return Ok(None) };
        self.at += size;
        self.count += 1;
        if sort != ElementKind::Float {
            return Ok(Some(Number::Integer(self.element.integer(bytes))));
        }
        Ok(Some(Number::Real { value: self.element.real(bytes), places: None }))
    }

    fn error(&self, why: Message) -> io::Error {
        invalid(message!("element {} {}", self.count.to_string(), why))
    }

    fn notes(&mut self) -> Vec<Message> {
        let stray = Some(self.block.len() - self.at).filter(|&stray| stray > 0);
        Vec::from_iter(stray.map(|stray| {
            message!("The input ends with {} of an unfinished number, not used.", counted(stray, "byte"))
        }))
    }
}
