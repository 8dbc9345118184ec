//! Logs, in which each line has a time or a label beside its number.

use crate::input::content::Number;
use crate::input::form::parts::columns::{TextColumn, delimiters, fields};
use crate::input::form::parts::notation::{Notation, is_number};
use crate::input::form::parts::punctuation::{items, span_of};
use crate::input::form::parts::survey::{body, is_numbering, is_orderly, most};
use crate::message::{Message, message};
use crate::options::COLUMN;

const MAX_COLUMNS: usize = 64;

fn beside_text() -> Message {
    message!(
        "each line has a time, a label or other text beside its numbers; choose the values with {}",
        COLUMN
    )
}

/// The letters of a line, but for those of its number. A line with others is about something else.
pub(super) fn label(line: &[u8], column: TextColumn) -> impl Iterator<Item = &u8> {
    let cell = column.cell(line).map_or(0..0, |cell| span_of(cell, line));
    line[..cell.start]
        .iter()
        .chain(&line[cell.end..])
        .filter(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
}

/// If `lines` are a log, the column of its values and their label. It is an error if the column is not certain.
pub(super) fn find(lines: &[(usize, &str)]) -> Result<Option<(TextColumn, Vec<u8>)>, Message> {
    let has_label = |line: &(usize, &str)| {
        items(line.1, false)
            .iter()
            .any(|item| !item.is_empty() && !is_number(item) && !Notation::Coin.fits(item))
    };
    if lines.len() < 8 || 2 * body(lines).iter().filter(|line| has_label(line)).count() <= body(lines).len() {
        return Ok(None);
    }
    let of_numbers = |delimiter| {
        let width = fields(lines[lines.len() / 2].1.as_bytes(), delimiter).take(MAX_COLUMNS).count();
        let columns: Vec<TextColumn> =
            (0..width).filter_map(|index| TextColumn::of_numbers(lines, delimiter, index)).collect();
        (!columns.is_empty()).then_some(columns)
    };
    let Some(columns) = delimiters(lines, false).into_iter().find_map(of_numbers) else { return Ok(None) };
    let varies = |column: &&TextColumn| {
        let value = |line: &(usize, &str)| {
            let cell = column.cell(line.1.as_bytes())?;
            match Notation::Float.parse(cell).or_else(|| Notation::Hex.parse(cell))? {
                Number::Integer(integer) => Some(integer as f64),
                Number::Real { value, .. } => Some(value),
            }
        };
        let values: Vec<f64> = lines.iter().filter_map(value).collect();
        !is_orderly(&values) && !is_numbering(&values)
    };
    let varying: Vec<&TextColumn> = columns.iter().filter(varies).collect();
    let last = columns[columns.len() - 1];
    let usual: Vec<u8> = label(lines[lines.len() / 2].1.as_bytes(), last).copied().collect();
    let is_alike = |line: &(usize, &str)| label(line.1.as_bytes(), last).eq(&usual);
    let has_titles =
        last.delimiter != b' ' && !is_number(last.text(lines[0].1)) && !last.text(lines[0].1).is_empty();
    match varying[..] {
        [only]
            if only.index == last.index && most(body(lines), is_alike) && !(has_titles && last.index > 0) =>
        {
            Ok(Some((last, usual)))
        }
        [only] => Err(message!("{}, such as {}", beside_text(), COLUMN.with(only.index + 1))),
        [] => Err(beside_text()),
        _ => {
            let numbers = Vec::from_iter(varying.iter().map(|column| (column.index + 1).to_string()));
            Err(message!("{}. Those in columns {} vary", beside_text(), numbers.join(", ")))
        }
    }
}
