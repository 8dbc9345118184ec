//! Text that cannot be read or would be misread, and what to do about it.

use super::layout::{Content, Row, most};
use super::numbers::{Notation, hex_digits};
use super::{Encoding, Reading};

/// Refuses numbers that are written in a way that is not read, and says how to write them.
pub(super) fn refuse_foreign(tokens: &[&str], reading: &Reading) -> Result<(), &'static str> {
    let is_binary = |token: &&str| {
        token.len() > 6 && token.strip_prefix("0b").is_some_and(|bits| Content::Digits(1).fits(bits))
    };
    let is_decimal = |token: &&str| token.bytes().all(|byte| byte.is_ascii_digit());
    let is_too_long =
        |token: &&str| token.trim_start_matches('0').len() > 20 && !Content::Digits(1).fits(token);
    if tokens.len() > 1 && tokens.iter().all(|token| token.is_empty()) {
        Err("that column is empty; choose another --column")
    } else if most(tokens, is_binary) {
        Err("its numbers are in base 2, after 0b; write them in decimal or hexadecimal")
    } else if 3 * tokens.iter().filter(|token| token.starts_with("np.")).count() > tokens.len() {
        Err(
            "each number has its NumPy type around it; print array.tolist(), or save the array with numpy.save",
        )
    } else if reading.format.is_none_or(|format| format == Encoding::Decimal)
        && tokens.iter().all(is_decimal)
        && most(tokens, is_too_long)
    {
        Err(
            "its numbers have over 20 digits, too many for a word. If each digit is a value, such as a roll of a die, put one on each line, as `fold -w1` does, and give --range",
        )
    } else {
        Ok(())
    }
}

/// Refuses what would be read as a list of numbers, but is something else.
pub(super) fn refuse_misleading(
    title: Option<&Row>,
    data: &[Row],
    content: Content,
    decimal_comma: bool,
) -> Result<(), String> {
    let Some(first) = data.first() else { return Ok(()) };
    let is_grouped =
        |row: &Row| row.tokens[0].len() <= 3 && row.tokens[1..].iter().all(|token| token.len() == 3);
    if first.text.trim_start().starts_with("[1] ") {
        return Err(
            "each line starts with an index, as R prints them; save it with write(x, ncolumns = 1)".into()
        );
    } else if data.len() >= 8
        && data.iter().all(is_grouped)
        && most(data, |row| (2..=7).contains(&row.tokens.len()))
        && !decimal_comma
    {
        return Err("its numbers seem to have thousands separators; save it without, or if they are columns, give --column all".into());
    }
    // The last row may be cut short.
    let (columns, table) = (first.tokens.len(), &data[..data.len() - 1]);
    if columns < 2 || table.len() < 2 || !most(table, |row| row.tokens.len() == columns) {
        return Ok(());
    }
    let is_hex = content == Content::Numbers(Notation::Hex);
    let number = |token: &str| {
        if is_hex {
            u64::from_str_radix(hex_digits(token), 16).ok().map(|word| word as f64)
        } else {
            token.parse().ok()
        }
    };
    let is_orderly = |column: usize| {
        let values: Vec<f64> = table.iter().filter_map(|row| number(row.tokens.get(column)?)).collect();
        values.len() >= 16
            && most(&values.windows(2).collect::<Vec<_>>(), |pair| pair[0] <= pair[1])
            && values.windows(2).filter(|pair| pair[0] > pair[1]).count() <= values.len() / 100
    };
    if is_hex && columns > 2 && is_orderly(0) {
        return Err(
            "it seems to be a dump with offsets; test the dumped file itself, or choose a --column".into()
        );
    } else if title
        .is_some_and(|title| title.tokens.len() > 1 && (columns <= 8 || title.tokens.len() == columns))
        || (0..columns.min(64)).any(is_orderly)
    {
        return Err(format!(
            "it is a table of {columns} columns; choose one with --column, by title or number, or give --column all"
        ));
    }
    Ok(())
}
