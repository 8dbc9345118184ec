//! Rows of several values beside a line number or a time, and `--column 2-11`, which reads the values alone.

use crate::input::form::parts::columns::{self, Chosen};
use crate::input::form::parts::notation::{Notation, hex_digits, is_number};
use crate::input::form::parts::punctuation::items;
use crate::input::form::parts::survey::{MAX_TITLES, body, is_numbering, most};
use crate::message::{Message, message};
use crate::options::{COLUMN, Reading};

/// Wider rows are no table.
const MAX_WIDTH: usize = 1024;

/// Some of the tokens of each row.
#[derive(Clone)]
pub(super) struct ChosenColumns {
    /// From 0, ascending.
    pub wanted: Vec<usize>,
    /// The tokens that a row has.
    pub width: usize,
    /// Which of those are numbers.
    are_numbers: Vec<bool>,
}

impl ChosenColumns {
    /// What `--column` asks for, if it names several columns and is no title itself.
    pub fn of(column: &str, lines: &[(usize, &str)], decimal_comma: bool) -> Result<Option<Self>, Message> {
        let all = rows(lines, decimal_comma);
        let titles = &all[..all.len().min(MAX_TITLES)];
        let is_title = |title: &&str| title.eq_ignore_ascii_case(column);
        if !column.contains(['-', ',']) || titles.iter().flatten().any(is_title) {
            return Ok(None);
        }
        let width = usual_width(&all);
        let Some(Chosen { columns: wanted, .. }) = columns::chosen(column, titles, width)? else {
            return Ok(None);
        };
        let usual = all.iter().rfind(|row| row.len() == width).into_iter().flatten();
        let are_numbers = usual.map(|token| has_digit(token)).collect();
        Ok(Some(Self { wanted, width, are_numbers }))
    }

    /// Whether a row of these `tokens` is a title, though what is wanted of it may be numbers, as in `n,1,2,3`. A later row
    /// that only lacks a cell is left to be an error.
    pub fn is_title(&self, tokens: &[&str], is_first: bool) -> bool {
        let words = tokens.iter().filter(|token| !has_digit(token)).count();
        if tokens.len() != self.width {
            return is_first || words >= tokens.len().min(2);
        }
        let mut beside = (0..self.width).filter(|place| !self.wanted.contains(place));
        beside.any(|place| self.are_numbers[place] && !has_digit(tokens[place]) && !is_number(tokens[place]))
    }
}

fn has_digit(token: &str) -> bool {
    token.contains(|character: char| character.is_ascii_digit())
}

fn rows<'a>(lines: &[(usize, &'a str)], decimal_comma: bool) -> Vec<Vec<&'a str>> {
    lines.iter().map(|line| items(line.1, decimal_comma)).collect()
}

fn usual_width(rows: &[Vec<&str>]) -> usize {
    let mut widths: Vec<usize> = body(rows).iter().map(Vec::len).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Refuses a table that has a line number or a time beside several values, or beside a string of them.
pub(super) fn refuse_numbered(
    lines: &[(usize, &str)],
    decimal_comma: bool,
    reading: &Reading,
) -> Result<(), Message> {
    let all = rows(lines, decimal_comma);
    let width = usual_width(&all);
    if !(2..=MAX_WIDTH).contains(&width) || !most(body(&all), |row| row.len() == width) {
        return Ok(());
    }
    let column =
        |place: usize| Vec::from_iter(all.iter().filter(|row| row.len() == width).map(|row| row[place]));
    let numbered: Vec<usize> = (0..width).filter(|&place| numbers_its_rows(&column(place))).collect();
    let holds_values = |place: &usize| {
        !numbered.contains(place) && most(&column(*place), |cell| is_number(cell) || is_string_of_sides(cell))
    };
    let Some(number) = numbered.first() else { return Ok(()) };
    // The first items of flawed shuffles may ascend, but never beyond their number.
    let are_shuffles = reading.are_shuffles();
    if are_shuffles && column(*number).iter().all(|cell| cell.parse().is_ok_and(|item: usize| item <= width))
    {
        return Ok(());
    }
    let values: Vec<usize> = (0..width).filter(holds_values).collect();
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Ok(()) };
    let (from, to) = (first + 1, last + 1);
    let mend = if values.len() == 1 && are_strings(&column(first), reading) {
        message!("read the strings alone with {}", COLUMN.with(format_args!("{from}-{to}")))
    } else if values.len() > 1 && values.len() == to - first {
        message!(
            "choose one with {}, or if they all hold the same kind of value, give {}",
            COLUMN,
            COLUMN.with(format_args!("{from}-{to}"))
        )
    } else if reading.column.is_some() {
        message!("choose the values with {}, by title or number", COLUMN)
    } else {
        return Ok(());
    };
    Err(message!(
        "it is a table of {width} columns, and column {} counts its lines or the time; {}",
        (number + 1).to_string(),
        mend
    ))
}

fn numbers_its_rows(cells: &[&str]) -> bool {
    let bare = || cells.iter().map(|cell| cell.trim_matches([':', '.', '#']));
    let decimal: Vec<f64> = bare().filter_map(|cell| cell.parse().ok()).collect();
    let hexadecimal = bare().filter_map(|cell| u64::from_str_radix(hex_digits(cell), 16).ok());
    let hexadecimal: Vec<f64> = hexadecimal.map(|number| number as f64).collect();
    [decimal, hexadecimal].iter().any(|numbers| 2 * numbers.len() > cells.len() && is_numbering(numbers))
}

fn is_string_of_sides(cell: &str) -> bool {
    cell.bytes().all(|side| Notation::Coin.parse(&[side]).is_some())
}

/// Whether each character of these `cells` is a value.
fn are_strings(cells: &[&str], reading: &Reading) -> bool {
    let are_digits = reading.range.is_some_and(|range| range.least >= 0 && range.most <= 9);
    let is_bits = |cell: &str| cell.bytes().all(|byte| b"01".contains(&byte));
    most(cells, |cell| cell.len() >= 4 && (are_digits || is_bits(cell) || is_string_of_sides(cell)))
}
