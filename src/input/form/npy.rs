//! NumPy's `.npy` files: a short header, and then an array's elements. More arrays of the same type may follow.

use std::io::{self, Read};

use super::kind::{BinaryForm, FormOutput};
use super::parts::elements::{Element, ElementKind};
use crate::input::bytes::{Peeked, invalid, produced, read_block, read_up_to};
use crate::input::content::{Content, List};
use crate::message::{Message, message};
use crate::options::{COLUMN, Encoding, FORMAT, Reading};
use crate::text::quoted;

pub(super) const FORM: BinaryForm =
    BinaryForm { encoding: Encoding::Npy, recognise: |head| head.starts_with(MAGIC), read };

const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: u64 = 1 << 16;
/// An array in Fortran order is turned in memory up to this size.
const MAX_TURNED: u64 = 1 << 28;
const AS_STORED: &str = "column by column as it is stored, since it is in Fortran order and over 256 MiB";
const DAMAGED: &str = "it does not have a whole NumPy header";

struct Array {
    /// NumPy's name for the type, such as `<u4`.
    name: String,
    element: Element,
    bytes: u64,
    row_length: Option<usize>,
    /// Its sides, if it is in Fortran order and that makes a difference.
    fortran_sides: Option<Vec<u64>>,
}

fn read<'a>(input: Peeked<'a>, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    if reading.column.as_ref().is_some_and(|column| column != "all") {
        return Err(message!("{} is for text; save the one column as an array", COLUMN));
    } else if reading.format.is_some_and(Encoding::is_binary) {
        return Err(message!("it is a NumPy file, not raw words; leave out {}", FORMAT));
    }
    let first = header(&mut &input.head[..])?.ok_or(DAMAGED)?;
    let name = first.name.clone();
    let element = first.element;
    let data = input.through(|mut reader, notes| {
        let mut arrays = 0;
        let mut total = 0;
        let mut left = 0;
        produced(move |bytes| {
            if left > 0 {
                return read_block(&mut reader, &mut left, bytes)?.then_some(true).ok_or_else(|| {
                    let size = element.size as u64;
                    let missing = (total - left) / size + 1;
                    let all = total / size;
                    invalid(format!("element {missing} of {all} is missing: the file is cut short"))
                });
            }
            let Some(array) = header(&mut reader)? else {
                if arrays > 1 {
                    notes.add(format!("The {arrays} arrays in the NumPy file were read as one."));
                }
                return Ok(false);
            };
            if array.name != name {
                let first = quoted(&name);
                let next = quoted(&array.name);
                return Err(invalid(format!(
                    "a second NumPy array follows, of {next} after {first}; save each in its own file"
                )));
            }
            arrays += 1;
            total = array.bytes;
            left = array.bytes;
            match array.fortran_sides {
                Some(sides) if array.bytes <= MAX_TURNED => {
                    let mut stored = Vec::new();
                    left -= read_up_to(&mut reader, array.bytes, &mut stored)?;
                    if left == 0 {
                        in_row_order(&stored, &sides, element.size, bytes);
                    }
                }
                Some(_) if arrays > 1 => notes.add(format!("Array {arrays} was read {AS_STORED}.")),
                _ => {}
            }
            Ok(true)
        })
    })?;

    // Signed integers are NumPy's default for any width, so their type says nothing unless some are negative.
    let has_negative = || data.head.chunks_exact(element.size).any(|bytes| element.integer(bytes) < 0);
    let bits = match element.sort {
        _ if first.name == "|b1" => Some(1),
        ElementKind::Unsigned => Some(8 * element.size as u32),
        ElementKind::Signed => (element.size < 8 && has_negative()).then_some(8 * element.size as u32),
        ElementKind::Float => None,
    };
    let list = List { bits, row_length: first.row_length, ..element.list(data) };
    let order = match first.fortran_sides {
        Some(_) if first.bytes <= MAX_TURNED => " in Fortran order, row by row as it prints".into(),
        Some(_) => format!(", {AS_STORED}"),
        None => String::new(),
    };
    Ok(FormOutput::Content(Content::Numbers(list), format!("a NumPy array of {}{order}", first.name)))
}

/// Appends the elements of so many bytes that are `stored` with their first index running fastest, with the last doing so.
fn in_row_order(stored: &[u8], sides: &[u64], size: usize, bytes: &mut Vec<u8>) {
    let strides =
        sides.iter().scan(size, |stride, &side| Some(std::mem::replace(stride, *stride * side as usize)));
    let axes: Vec<(usize, usize)> = sides.iter().map(|&side| side as usize).zip(strides).collect();
    bytes.reserve_exact(stored.len());
    for mut index in 0..stored.len() / size {
        let mut at = 0;
        for (side, stride) in axes.iter().rev() {
            at += index % side * stride;
            index /= side;
        }
        bytes.extend(&stored[at..at + size]);
    }
}

/// The next array's header, unless the input has ended.
fn header(reader: &mut impl Read) -> io::Result<Option<Array>> {
    let mut next = |count: u64| {
        let mut bytes = Vec::new();
        read_up_to(reader, count, &mut bytes).map(|_| bytes)
    };
    let start = next(8)?;
    let length_bytes = match start.strip_prefix(MAGIC) {
        _ if start.is_empty() => return Ok(None),
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        Some(_) => return Err(invalid(DAMAGED)),
        None => return Err(invalid("it has bytes that no NumPy header accounts for")),
    };
    let length = next(length_bytes)?.iter().rfold(0, |length, &byte| length << 8 | u64::from(byte));
    if length > MAX_HEADER {
        return Err(invalid("its NumPy header is longer than 64 KiB, which is the limit"));
    }
    let text =
        Some(next(length)?).filter(|text| text.len() as u64 == length).ok_or_else(|| invalid(DAMAGED))?;
    parse(&String::from_utf8_lossy(&text)).map(Some).map_err(invalid)
}

/// The header is a Python dictionary such as `{'descr': '<u4', 'fortran_order': False, 'shape': (3, 4), }`.
fn parse(header: &str) -> Result<Array, Message> {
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
    let (order, sort, size) = match *name.as_bytes() {
        [order @ (b'<' | b'>' | b'|'), b'u', size @ (b'1' | b'2' | b'4' | b'8')]
        | [order @ b'|', b'b', size @ b'1'] => (order, ElementKind::Unsigned, size),
        [order @ (b'<' | b'>' | b'|'), b'i', size @ (b'1' | b'2' | b'4' | b'8')] => {
            (order, ElementKind::Signed, size)
        }
        [_, b'f', b'2'] if cfg!(not(feature = "formats")) => {
            return Err("its floats have half precision, which needs the feature `formats`".into());
        }
        [order @ (b'<' | b'>'), b'f', size @ (b'2' | b'4' | b'8')] => (order, ElementKind::Float, size),
        _ => {
            return Err(format!(
                "it is a NumPy array of {}, and only integers, floats and booleans are read",
                quoted(name)
            )
            .into());
        }
    };
    let element = Element::new(sort, usize::from(size - b'0'), order == b'>');
    let damaged = "its NumPy header has a damaged shape";
    let (shape, _) =
        after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or(damaged)?;
    let sides = shape.split(',').map(str::trim).filter(|side| !side.is_empty());
    let sides: Vec<u64> =
        sides.map(|side| side.trim_end_matches('L').parse()).collect::<Result<_, _>>().or(Err(damaged))?;
    let bytes = sides.iter().try_fold(element.size as u64, |product, &side| product.checked_mul(side));
    let bytes = bytes.ok_or(damaged)?;
    let long_sides: Vec<u64> = sides.iter().copied().filter(|&side| side > 1).collect();
    let is_turned = after("fortran_order")?.starts_with("True") && long_sides.len() > 1 && bytes > 0;
    let has_rows = sides.len() > 1 && (!is_turned || bytes <= MAX_TURNED);
    let row_length = if has_rows { sides.last().and_then(|&side| side.try_into().ok()) } else { None };
    Ok(Array {
        name: name.into(),
        element,
        bytes,
        row_length,
        fortran_sides: is_turned.then_some(long_sides),
    })
}
