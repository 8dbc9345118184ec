//! Text that cannot be read or would be misread, and what to do about it.

use super::guess::are_rolls_run_together;
use super::rows::{Spelling, TextRow};
use crate::input::form::parts::codes::other_code;
use crate::input::form::parts::notation::{Notation, hex_digits, lack_leading_zeros};
use crate::input::form::parts::survey::{is_orderly, most};
use crate::message::{Message, message};
use crate::options::{BITS, COLUMN, Encoding, FORMAT, RANGE, Reading};

/// Refuses numbers that are written in a way that is not read, and says how to write them.
pub(super) fn refuse_foreign(tokens: &[&str], reading: &Reading) -> Result<(), Message> {
    let is_decimal = |token: &&str| token.bytes().all(|byte| byte.is_ascii_digit());
    let is_bits = |token: &&str| Spelling::Digits(1).fits(token);
    let is_long = |token: &&str| token.trim_start_matches('0').len() > if is_bits(token) { 64 } else { 20 };
    let is_wide = |token: &&str| is_long(token) && Spelling::Digits(4).fits(hex_digits(token));
    let are_digits_values = reading.range.is_some_and(|range| range.least >= 0 && range.most <= 9)
        || are_rolls_run_together(tokens, reading);
    let is_code = |token: &&str| {
        token.len() >= 8
            && !Spelling::Characters(Notation::Coin).fits(token)
            && token
                .trim_end_matches(['u', 'U', 'l', 'L'])
                .contains(|letter| matches!(letter, 'g'..='w' | 'G'..='W'))
    };
    let why = if tokens.len() > 1 && tokens.iter().all(|token| token.is_empty()) {
        message!("that column is empty; choose another {}", COLUMN)
    } else if tokens.iter().any(|token| token.ends_with('\x1b')) {
        "its lines have a terminal's colour codes; take them out, as sed 's/\\x1b\\[[0-9;]*m//g' does".into()
    } else if 3 * tokens.iter().filter(|token| token.starts_with("np.")).count() > tokens.len() {
        "each number has its NumPy type around it; print array.tolist(), or save the array with numpy.save"
            .into()
    } else if reading.format.is_none_or(|format| format == Encoding::Decimal)
        && !are_digits_values
        && tokens.iter().all(is_decimal)
        && most(tokens, |token| is_long(token) && !is_bits(token) && !is_octal_word(token))
    {
        message!(
            "its numbers have over 20 digits, too many for a word. If each digit is a value, such as a roll of a die, give their {}. If each is one wide number, print it in hexadecimal at its full width",
            RANGE
        )
    } else if most(tokens, is_wide)
        && (lack_leading_zeros(tokens) && tokens.len() >= 64 || tokens[0].starts_with("0x"))
        && !are_digits_values
    {
        "its numbers are wider than 64 bits, and may lack their leading zeros; print them at their full width, with no prefix".into()
    } else if most(tokens, is_code)
        && most(tokens, |token| {
            token.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=-_".contains(&byte))
        })
        && reading.column.is_none()
    {
        if let Some(why) = other_code(tokens) {
            return Err(message!("it is text in base64's alphabet, but {}", why));
        }
        message!(
            "it is text of letters and digits, in a code that is not certain. If it is base64, give {}; if it is tokens in base32, base62 or another code, give {}",
            FORMAT.with("base64"),
            FORMAT.with("token")
        )
    } else {
        return Ok(());
    };
    Err(why)
}

/// A doubt about `tokens` whose digits are read as values, if they look like whole numbers that never start with 0.
pub(super) fn doubt_digits(spelling: Spelling, tokens: &[&str], reading: &Reading) -> Option<Message> {
    // So many groups of sound digits all lack a leading 0 once in 800 times.
    const ENOUGH: usize = 64;
    let are_digits = spelling == Spelling::Characters(Notation::Decimal) && reading.range?.least == 0;
    (are_digits && tokens.len() >= ENOUGH && lack_leading_zeros(tokens)).then(|| {
        message!("Each digit was taken for a value, but no group starts with 0, so they may be whole numbers. If so, give the \
         {} or {} of those.", RANGE, BITS)
    })
}

fn is_octal_word(token: &str) -> bool {
    token.len() == 22 && Notation::Octal.fits(token) && token.contains('7')
}

/// Refuses what would be read as a list of numbers, but is something else.
pub(super) fn refuse_misleading(
    title: Option<&TextRow>,
    data: &[TextRow],
    notation: Notation,
    reading: &Reading,
) -> Result<(), Message> {
    let Some(first) = data.first() else { return Ok(()) };
    let is_grouped =
        |row: &TextRow| row.tokens[0].len() <= 3 && row.tokens[1..].iter().all(|token| token.len() == 3);
    if first.text.trim_start().starts_with("[1] ") {
        return Err(
            "each line starts with an index, as R prints them; save it with write(x, ncolumns = 1)".into()
        );
    } else if reading.are_shuffles() {
        return Ok(());
    } else if matches!(notation, Notation::Decimal | Notation::Mixed)
        && data.len() >= 8
        && data.iter().all(is_grouped)
        && most(data, |row| (2..=7).contains(&row.tokens.len()))
    {
        return Err(message!(
            "its numbers seem to have thousands separators; save it without, or if they are columns, give {}",
            COLUMN.with("all")
        ));
    }
    // The last row may be cut short.
    let columns = first.tokens.len();
    let table = &data[..data.len() - 1];
    if columns < 2 || table.len() < 2 || !most(table, |row| row.tokens.len() == columns) {
        return Ok(());
    }
    let number = |token: &str| match notation {
        Notation::Hex => u64::from_str_radix(hex_digits(token), 16).ok().map(|word| word as f64),
        _ => token.parse().ok(),
    };
    let is_counter = |column: usize| {
        is_orderly(&table.iter().filter_map(|row| number(row.tokens.get(column)?)).collect::<Vec<_>>())
    };
    if notation == Notation::Hex && columns > 2 && is_counter(0) {
        Err(message!(
            "it seems to be a dump with offsets; test the dumped file itself, or choose a {}",
            COLUMN
        ))
    } else if (0..columns.min(64)).any(is_counter) {
        Err(message!("it is a table of {columns} columns; choose one with {}, by title or number", COLUMN))
    } else if title
        .is_some_and(|title| title.tokens.len() > 1 && (columns <= 8 || title.tokens.len() == columns))
    {
        Err(message!(
            "it is a table of {columns} columns; choose one with {}, by title or number, or if all hold the same kind of value, give {}",
            COLUMN,
            COLUMN.with("all")
        ))
    } else {
        Ok(())
    }
}
