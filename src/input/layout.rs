//! Works out, from the first lines of a text, where its numbers are and how they are written.

use super::numbers::{Notation, hex_digits};
use super::refusals::{refuse_foreign, refuse_misleading};
use super::scanner::{fields, is_comment, is_separator, uncommented, unquoted};
use super::{Encoding, Reading};
use crate::text::{counted, quoted, suggest};

const MAX_TITLES: usize = 20;
/// So many digits with no letter among them are not hexadecimal, and with no 2 to 9 they are bits.
const ENOUGH_DIGITS: usize = 128;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Numbers(Notation),
    /// One long string of digits of so many bits each.
    Digits(u32),
}

pub(super) struct Layout {
    pub content: Content,
    /// The lines before the data, and how many of them are titles.
    pub skipped: usize,
    pub titles: usize,
    /// The delimiter, and the index of the field to read.
    pub column: Option<(u8, usize)>,
    pub decimal_comma: bool,
    /// The width that a dieharder header states, or that hexadecimal numbers of one length show.
    pub bits: Option<u32>,
}

/// A line that is not blank: its index, its text, and the tokens that would be read from it.
pub(super) struct Row<'a> {
    line: usize,
    pub text: &'a str,
    pub tokens: Vec<&'a str>,
}

fn text_of(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

fn items(line: &str, decimal_comma: bool) -> Vec<&str> {
    let mut quoted = false;
    let separates = |&byte: &u8| {
        quoted ^= byte == b'"';
        !quoted && is_separator(byte, decimal_comma)
    };
    line.as_bytes()
        .split(separates)
        .filter(|item| !item.is_empty())
        .map(|item| text_of(unquoted(item)))
        .collect()
}

/// Titles are at the start, so what follows them shows best what the data is like.
fn body<T>(rows: &[T]) -> &[T] {
    &rows[(rows.len() / 2).min(MAX_TITLES)..]
}

pub(super) fn most<T>(items: &[T], holds: impl Fn(&T) -> bool) -> bool {
    10 * items.iter().filter(|item| holds(item)).count() > 8 * items.len()
}

impl Layout {
    /// `head` has `\n` for line ends.
    pub fn of(head: &str, reading: &Reading) -> Result<Self, String> {
        let wanted = reading.column.as_deref().filter(|&column| column != "all");
        let lines = head.lines().map(|line| {
            if wanted.is_none() || is_comment(line.as_bytes()) { uncommented(line) } else { line }
        });
        let lines: Vec<(usize, &str)> =
            lines.enumerate().filter(|(_, line)| !items(line, false).is_empty()).collect();
        let is_fraction = |item: &&str| {
            item.split_once(',').is_some_and(|(whole, _)| whole == "0")
                && Notation::Float.parse(item.as_bytes()).is_some()
        };
        let loose: Vec<&str> = body(&lines).iter().flat_map(|line| items(line.1, true)).collect();
        let decimal_comma = most(&loose, |item| is_fraction(item) && item.len() > 3)
            && reading.format.is_none_or(|format| format == Encoding::Float);

        let (column, heading) =
            wanted.map(|wanted| find_column(&lines, wanted, decimal_comma)).transpose()?.unzip();
        let tokens = |text| match column {
            Some((delimiter, index)) => {
                vec![fields(str::as_bytes(text), delimiter).nth(index).map_or("", |field| text_of(field.1))]
            }
            None => items(text, decimal_comma),
        };
        let rows: Vec<Row> =
            lines.iter().map(|&(line, text)| Row { line, text, tokens: tokens(text) }).collect();
        let stated = |key| {
            rows.iter().take(MAX_TITLES).find_map(|row| row.text.trim().strip_prefix(key)).map(str::trim)
        };
        let content = match (stated("type:"), stated("numbit:")) {
            (Some("d"), Some(_)) => Content::Numbers(Notation::Decimal),
            (Some(other), Some(_)) => {
                return Err(format!("of dieharder's types only d is read, not {}", quoted(other)));
            }
            _ => content(&rows, reading)?,
        };

        let titles = heading.flatten().unwrap_or_else(|| {
            rows.iter().take_while(|row| is_title(row, content, column.is_some())).count()
        });
        let data = &rows[titles..];
        if !rows.is_empty() && (titles > MAX_TITLES || data.is_empty()) {
            let mend = "if it is a table, choose the column with --column";
            return Err(format!(
                "it is text, but line {} and those after it are not {}; {mend}",
                rows[0].line + 1,
                content.name()
            ));
        } else if reading.column.is_none() && matches!(content, Content::Numbers(_)) {
            refuse_misleading(rows[..titles].last(), data, content, decimal_comma)?;
        }
        let lengths = || data.iter().flat_map(|row| &row.tokens).map(|token| hex_digits(token).len() as u32);
        let hex_width = lengths().max().filter(|&longest| {
            content == Content::Numbers(Notation::Hex)
                && [2, 4, 8, 16].contains(&longest)
                && lengths().all(|length| length == longest)
        });
        let bits = stated("numbit:")
            .map(|text| {
                text.parse()
                    .ok()
                    .filter(|bits| (1..=64).contains(bits))
                    .ok_or("`numbit` must be from 1 to 64")
            })
            .transpose()?;
        Ok(Self {
            content,
            skipped: data.first().map_or(0, |row| row.line),
            titles,
            column,
            decimal_comma,
            bits: bits.or(hex_width.map(|digits| 4 * digits)),
        })
    }
}

impl Content {
    pub fn name(self) -> String {
        match self {
            Self::Numbers(notation) => format!("{} numbers", notation.name()),
            Self::Digits(1) => "bits".into(),
            Self::Digits(_) => "hexadecimal digits".into(),
        }
    }

    pub fn fits(self, token: &str) -> bool {
        match self {
            Self::Numbers(notation) => notation.parse(token.as_bytes()).is_some(),
            Self::Digits(bits) => token.chars().all(|digit| digit.is_digit(1 << bits)),
        }
    }
}

/// The delimiter and index of the `wanted` column, and if it was found by its title, the rows up to that.
fn find_column(
    lines: &[(usize, &str)],
    wanted: &str,
    decimal_comma: bool,
) -> Result<((u8, usize), Option<usize>), String> {
    let splits = |&delimiter: &u8| {
        (delimiter != b',' || !decimal_comma)
            && most(body(lines), |line| fields(line.1.as_bytes(), delimiter).count() > 1)
    };
    let delimiter =
        [b';', b'\t', b',', b'|'].into_iter().find(splits).or(Some(b' ').filter(splits)).unwrap_or(b';');
    if let Some(number) = wanted.parse::<usize>().ok().filter(|&number| number > 0) {
        let columns = lines.iter().map(|line| fields(line.1.as_bytes(), delimiter).count()).max();
        if let Some(columns) = columns.filter(|&columns| number > columns) {
            return Err(format!("--column {number}: it has only {}", counted(columns, "column")));
        }
        // pandas leaves the title of its index empty, and may call the other columns 0, 1, 2.
        let starts_empty = |row: usize| lines.get(row).is_some_and(|line| line.1.as_bytes()[0] == delimiter);
        return Ok(((delimiter, number - 1), (starts_empty(0) && !starts_empty(1)).then_some(1)));
    }
    let titles = |line: &str| {
        fields(line.as_bytes(), delimiter)
            .map(|field| text_of(field.1).trim_matches('\u{a0}').to_lowercase())
            .collect::<Vec<_>>()
    };
    let find = |(row, line): (usize, &(usize, &str))| {
        Some((
            (delimiter, titles(line.1).iter().position(|title| *title == wanted.to_lowercase())?),
            Some(row + 1),
        ))
    };
    lines.iter().take(MAX_TITLES).enumerate().find_map(find).ok_or_else(|| {
        let known: Vec<String> = lines
            .iter()
            .take(1)
            .flat_map(|line| titles(line.1))
            .take(20)
            .map(|title| quoted(&title).replace('`', ""))
            .collect();
        format!(
            "no column has the title {}{}, or give its number from 1",
            quoted(wanted),
            suggest(wanted, known.iter().map(String::as_str))
        )
    })
}

fn content(rows: &[Row], reading: &Reading) -> Result<Content, String> {
    let tokens: Vec<&str> = body(rows).iter().flat_map(|row| &row.tokens).copied().collect();
    refuse_foreign(&tokens, reading)?;
    let is_dump = most(&tokens, |token| hex_digits(token).len() > 20 && Content::Digits(4).fits(token));
    let hex = if is_dump { Content::Digits(4) } else { Content::Numbers(Notation::Hex) };
    let decimal: Vec<&str> = tokens
        .iter()
        .copied()
        .filter(|token| token.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'))
        .collect();
    let lettered = tokens
        .iter()
        .filter(|token| hex.fits(token) && !token.bytes().all(|byte| byte.is_ascii_digit()))
        .count();
    let digits: usize = decimal.iter().map(|token| token.len()).sum();
    Ok(match reading.format {
        Some(Encoding::Bits) if reading.column.is_none() => Content::Digits(1),
        Some(Encoding::Bits) => return Err("for a column of bits, give --format dec --bits 1".into()),
        Some(Encoding::Hex) => hex,
        Some(Encoding::Float) => Content::Numbers(Notation::Float),
        Some(_) => Content::Numbers(Notation::Decimal),
        None if most(&tokens, |token| {
            token.contains(['.', ','])
                && Notation::Float.parse(token.as_bytes()).is_some()
                && (token.starts_with('0') || Notation::Decimal.parse(token.as_bytes()).is_none())
        }) =>
        {
            Content::Numbers(Notation::Float)
        }
        None if lettered >= if is_dump { 1 } else { 2 } && 20 * lettered >= tokens.len() => hex,
        None if digits >= ENOUGH_DIGITS
            && reading.column.is_none()
            && reading.range.is_none()
            && most(&decimal, |token| Content::Digits(1).fits(token)) =>
        {
            Content::Digits(1)
        }
        None if digits >= ENOUGH_DIGITS
            || reading.range.is_some()
            || decimal.is_empty()
            || decimal.iter().any(|token| token.starts_with('-')) =>
        {
            Content::Numbers(Notation::Decimal)
        }
        None => return Err(
            "so few digits could be decimal, hexadecimal or bits; say which with --format dec, hex or bits"
                .into(),
        ),
    })
}

/// A title has words in it. A mistyped number, or a row of numbers with a word among them, is left to be an error.
fn is_title(row: &Row, content: Content, is_column: bool) -> bool {
    let is_word = |token: &&&str| {
        !content.fits(token) && !token.starts_with(|first: char| first.is_ascii_digit() || first == '-')
    };
    let (words, numbers) = (
        row.tokens.iter().filter(is_word).count(),
        row.tokens.iter().filter(|token| content.fits(token)).count(),
    );
    words > 0 && (numbers < 3 || words >= numbers) || is_column && row.tokens[0].is_empty()
}
