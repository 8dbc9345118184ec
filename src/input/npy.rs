//! NumPy's `.npy` files: a short header, and then an array's elements.

use std::io::{self, BufReader, Read};

use super::content::{Content, List, Number, Numbers};
use super::{Peeked, Reading};
use crate::text::quoted;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

#[derive(Clone, Copy)]
struct Array {
    /// NumPy's letter: `u`, `i`, `f` or `b`.
    kind: u8,
    size: usize,
    big_endian: bool,
    elements: u64,
}

pub(super) fn values<'a>(input: Peeked<'a>, reading: &Reading) -> Result<(Content<'a>, String), String> {
    if reading.column.is_some() {
        return Err("--column is for text; save the one column as an array".into());
    }
    let damaged = "it does not have a whole NumPy header";
    let (start, length) = match input.head.strip_prefix(MAGIC).ok_or(damaged)? {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([*a, *b]).into()),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([*a, *b, *c, *d]) as usize),
        _ => return Err(damaged.into()),
    };
    let (header, data) = input.head[start..].split_at_checked(length).ok_or(damaged)?;
    let (array, name) = parse(&String::from_utf8_lossy(header))?;
    let data = data.to_vec();
    let sample = Elements {
        reader: io::Cursor::new(data.clone()),
        array: Array { elements: array.elements.min((data.len() / array.size) as u64), ..array },
        read: 0,
    };

    // Signed integers are NumPy's default for any width, so their type says nothing unless some are negative.
    let has_negative = data
        .chunks_exact(array.size)
        .any(|bytes| bytes[if array.big_endian { 0 } else { array.size - 1 }] >= 0x80);
    let stated = match array.kind {
        b'b' => Some(1),
        b'u' => Some(8 * array.size as u32),
        _ => (has_negative && array.size < 8).then_some(8 * array.size as u32),
    };
    let mut reader = BufReader::new(input.reader());
    reader.read_exact(&mut vec![0; start + length]).map_err(|error| error.to_string())?;
    let list = List {
        sample: Box::new(sample),
        all: Box::new(Elements { reader, array, read: 0 }),
        bits: stated,
        precision: (array.kind == b'f').then_some(if array.size == 4 { 24 } else { 53 }),
        row_length: None,
    };
    Ok((Content::Numbers(list), format!("a NumPy array of {name}")))
}

/// The header is a Python dictionary such as `{'descr': '<u4', 'fortran_order': False, 'shape': (3, 4), }`.
fn parse(header: &str) -> Result<(Array, String), String> {
    let after = |key: &str| {
        header
            .split_once(key)
            .and_then(|(_, rest)| rest.split_once(':'))
            .map(|(_, value)| value.trim_start())
            .ok_or(format!("its NumPy header has no {key}"))
    };
    let name = after("descr")?
        .strip_prefix(['\'', '"'])
        .and_then(|rest| rest.split(['\'', '"']).next())
        .unwrap_or("records");
    let (order, kind, size) = match *name.as_bytes() {
        [order @ (b'<' | b'>' | b'|'), kind @ (b'u' | b'i'), size @ (b'1' | b'2' | b'4' | b'8')]
        | [order @ (b'<' | b'>'), kind @ b'f', size @ (b'4' | b'8')]
        | [order @ b'|', kind @ b'b', size @ b'1'] => (order, kind, usize::from(size - b'0')),
        _ => {
            return Err(format!(
                "it is a NumPy array of {}, and only integers, floats and booleans are read",
                quoted(name)
            ));
        }
    };
    let shape =
        after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).map(|(sides, _)| sides);
    let sides = shape.and_then(|shape| {
        shape
            .split(',')
            .map(str::trim)
            .filter(|side| !side.is_empty())
            .map(|side| side.trim_end_matches('L').parse().ok())
            .collect::<Option<Vec<u64>>>()
    });
    let elements = sides
        .as_ref()
        .and_then(|sides| sides.iter().try_fold(1u64, |product, &side| product.checked_mul(side)))
        .ok_or("its NumPy header has a damaged shape")?;
    if after("fortran_order")?.starts_with("True")
        && sides.iter().flatten().filter(|&&side| side > 1).count() > 1
    {
        return Err(
            "it is a NumPy array in Fortran order, so the order of its values is unclear; save it flattened"
                .into(),
        );
    }
    Ok((Array { kind, size, big_endian: order == b'>', elements }, name.into()))
}

struct Elements<R> {
    reader: R,
    array: Array,
    read: u64,
}

impl<R: Read> Numbers for Elements<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        let Array { kind, size, big_endian, elements } = self.array;
        if self.read == elements {
            return Ok(None);
        }
        self.read += 1;
        let mut bytes = [0; 8];
        self.reader.read_exact(&mut bytes[..size]).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                self.error(&format!("of {elements} is missing: the file is cut short"))
            }
            _ => error,
        })?;
        if big_endian {
            bytes[..size].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * size);
        Ok(Some(match (kind, size) {
            (b'f', 4) => Number::Real { value: f32::from_bits(bits as u32).into(), places: None },
            (b'f', _) => Number::Real { value: f64::from_bits(bits), places: None },
            (b'i', _) => Number::Integer(((bits << unused) as i64 >> unused).into()),
            _ => Number::Integer(bits.into()),
        }))
    }

    fn error(&self, why: &str) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("element {} {why}", self.read))
    }
}
