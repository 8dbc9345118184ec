//! Works out, from the first lines of a text, where its numbers are and how they are written.

use super::dieharder::DieharderHeader;
use super::refusals::{doubt_digits, refuse_foreign, refuse_misleading};
use super::rows::{Spelling, TextRow, is_prose};
use super::table::{ChosenColumns, refuse_numbered};
use super::{guess, log};
use crate::input::form::parts::columns::TextColumn;
use crate::input::form::parts::lines::MAX_SIGN_OFF_LINES;
use crate::input::form::parts::notation::{Notation, hex_digits, is_number};
use crate::input::form::parts::punctuation::{error_value, is_comment, items, uncommented};
use crate::input::form::parts::survey::{MAX_TITLES, body, most};
use crate::input::form::parts::zeros;
use crate::message::Message;
use crate::options::Reading;

#[derive(Clone)]
pub(super) struct ListLayout {
    pub spelling: Spelling,
    /// The lines before the data, and how many of them are titles.
    pub skipped: usize,
    pub titles: usize,
    pub column: Option<TextColumn>,
    /// The tokens that are read of each row, where several columns were asked for.
    pub places: Option<ChosenColumns>,
    /// The letters that each line of a log has beside its number.
    pub label: Option<Vec<u8>>,
    pub decimal_comma: bool,
    /// The width that a dieharder header states, or that numbers of one length show.
    pub bits: Option<u32>,
    /// How many numbers a dieharder header promises.
    pub count: Option<u64>,
    pub row_length: Option<usize>,
    /// Whether a row is of no use unless it is whole.
    pub are_shuffles: bool,
    pub doubt: Option<Message>,
}

impl ListLayout {
    /// `head` has `\n` for line ends.
    pub fn of(head: &str, reading: &Reading) -> Result<Self, Message> {
        let wanted = reading.column.as_deref().filter(|&column| column != "all");
        let mut lines = lines_of(head, wanted.is_none());
        // In `Roll #7: 4` the mark starts no comment.
        if lines.len() > MAX_TITLES
            && !body(&lines).iter().any(|line| has_number(line.1))
            && reading.column.is_none()
        {
            let whole = lines_of(head, false);
            lines = if log::find(&whole)?.is_some() { whole } else { lines };
        }
        let is_unended = !head.ends_with('\n');
        drop_ending(&mut lines, is_unended);
        let loose: Vec<&str> = body(&lines).iter().flat_map(|line| items(line.1, true)).collect();
        let decimal_comma = guess::has_decimal_comma(&loose, reading);
        let are_shuffles = reading.are_shuffles();
        let places = wanted.map_or(Ok(None), |wanted| ChosenColumns::of(wanted, &lines, decimal_comma))?;
        if wanted.is_none() {
            refuse_numbered(&lines, decimal_comma, reading)?;
        }

        let wanted = if places.is_none() { wanted } else { None };
        let (column, heading) =
            wanted.map(|wanted| TextColumn::find(&lines, wanted, decimal_comma)).transpose()?.unzip();
        let log = if reading.column.is_none() && !decimal_comma { log::find(&lines)? } else { None };
        let (column, label) = log.map_or((column, None), |(column, label)| (Some(column), Some(label)));
        let tokens = |text| match (column, &places) {
            (Some(column), _) => vec![column.text(text)],
            (_, Some(ChosenColumns { wanted, .. })) => {
                let items = items(text, decimal_comma);
                wanted.iter().filter_map(|&place| items.get(place).copied()).collect()
            }
            _ => items(text, decimal_comma),
        };
        let rows: Vec<TextRow> =
            lines.iter().map(|&(line, text)| TextRow { line, text, tokens: tokens(text) }).collect();
        let header = DieharderHeader::of(&rows)?;
        let spelling = match header.notation {
            Some(notation) => Spelling::Numbers(notation),
            None => {
                let tokens: Vec<&str> = body(&rows).iter().flat_map(|row| &row.tokens).copied().collect();
                // Several columns are spelt as a whole list could be.
                let reading = Reading {
                    column: if places.is_none() { reading.column.clone() } else { None },
                    ..reading.clone()
                };
                refuse_foreign(&tokens, &reading)?;
                guess::spelling(&tokens, &reading, column.is_some())?
            }
        };

        let is_title = |row: &&TextRow| match column.zip(label.as_ref()) {
            Some((column, label)) => {
                !log::label(row.text.as_bytes(), column).eq(label) || !is_number(row.tokens[0])
            }
            None => {
                is_prose(&row.tokens, |token| spelling.fits(token))
                    || column.is_some() && row.tokens[0].is_empty()
                    || places.as_ref().is_some_and(|places| {
                        places.is_title(&items(row.text, decimal_comma), row.line == rows[0].line)
                    })
            }
        };
        let titles = match heading.flatten() {
            // Units may stand under the titles.
            Some(titles) => {
                titles
                    + usize::from(rows.get(titles).is_some_and(|row| is_title(&row) && !has_number(row.text)))
            }
            None => rows.iter().take_while(is_title).count(),
        };
        let data = &rows[titles..];
        if !rows.is_empty() && (titles > MAX_TITLES || data.is_empty()) {
            return Err(not_data(&rows, titles, spelling).into());
        } else if let (None, None, Spelling::Numbers(notation)) = (&reading.column, column, spelling) {
            refuse_misleading(rows[..titles].last(), data, notation, reading)?;
        }
        let first = data.first().map_or(0, |row| row.line);
        let tokens: Vec<&str> = data.iter().flat_map(|row| &row.tokens).copied().collect();
        let spelling = match spelling {
            Spelling::Numbers(notation) => Spelling::Numbers(zeros::settled(notation, &tokens, reading)?),
            other => other,
        };
        Ok(Self {
            spelling,
            skipped: if column.is_some() { first } else { first - errors_before(head, first) },
            titles,
            column,
            label,
            decimal_comma,
            bits: header.bits.or_else(|| width(data, spelling, is_unended)),
            count: header.count,
            row_length: match &places {
                Some(places) => Some(places.wanted.len()),
                None if column.is_none() => row_length(head, data, decimal_comma),
                None => None,
            },
            places,
            are_shuffles,
            doubt: doubt_digits(spelling, &tokens, reading),
        })
    }
}

fn has_number(line: &str) -> bool {
    line.contains(|character: char| character.is_ascii_digit())
}

/// The lines that have a token, each with its index.
fn lines_of(head: &str, has_comments: bool) -> Vec<(usize, &str)> {
    let lines = head
        .lines()
        .map(|line| if has_comments || is_comment(line.as_bytes()) { uncommented(line) } else { line });
    lines.enumerate().filter(|(_, line)| !items(line, false).is_empty()).collect()
}

/// Leaves out a sign-off, and a last line that may have been cut off, which say nothing of the rest.
fn drop_ending(lines: &mut Vec<(usize, &str)>, is_unended: bool) {
    let is_prose = |line: &&(usize, &str)| {
        is_prose(&items(line.1, false), |token| {
            is_number(token) || Spelling::Characters(Notation::Coin).fits(token) || Notation::Coin.fits(token)
        })
    };
    let sign_off = lines.iter().rev().take_while(is_prose).count();
    if (1..=MAX_SIGN_OFF_LINES).contains(&sign_off) && sign_off < lines.len() {
        lines.truncate(lines.len() - sign_off);
    } else if is_unended && lines.len() > 2 * MAX_TITLES {
        lines.pop();
    }
}

/// The lines just before the `first` row of data that are a spreadsheet's errors, and so belong to the data. After a
/// comment, a line of `#` is its frame.
fn errors_before(head: &str, first: usize) -> usize {
    let before: Vec<&[u8]> = head.lines().take(first).map(|line| line.as_bytes().trim_ascii()).collect();
    let errors = before.iter().rev().take_while(|line| error_value(line).is_some()).count();
    let is_frame = before[before.len() - errors..].iter().all(|line| line.starts_with(b"##"))
        && before.iter().any(|line| is_comment(line));
    if is_frame { 0 } else { errors }
}

fn not_data(rows: &[TextRow], titles: usize, spelling: Spelling) -> String {
    if titles < rows.len()
        && body(rows).iter().skip(titles).all(|row| row.tokens.iter().all(|token| spelling.fits(token)))
    {
        return format!(
            "it has more than {MAX_TITLES} title lines, which is the limit; take them out, or start them with #"
        );
    }
    let mend = if most(rows, |row| has_number(row.text)) {
        "; if each line has a value among other text, cut that off, as sed does"
    } else {
        ""
    };
    format!("it is text, but line {} and those after it are not {}{mend}", rows[0].line + 1, spelling.name())
}

/// The bits that numbers of one length show, in a base that is a power of two.
fn width(data: &[TextRow], spelling: Spelling, is_unended: bool) -> Option<u32> {
    let widths: &[(usize, u32)] = match spelling {
        Spelling::Numbers(Notation::Coin) | Spelling::Characters(Notation::Coin) => return Some(1),
        Spelling::Numbers(Notation::Hex) => &[(2, 8), (4, 16), (8, 32), (16, 64)],
        Spelling::Numbers(Notation::Octal) => &[(3, 8), (6, 16), (11, 32), (22, 64)],
        _ => return None,
    };
    let mut lengths: Vec<usize> =
        data.iter().flat_map(|row| &row.tokens).map(|token| hex_digits(token).len()).collect();
    if is_unended && lengths.len() > 8 && lengths.last() < lengths.first() {
        lengths.pop();
    }
    widths
        .iter()
        .find(|width| !lengths.is_empty() && lengths.iter().all(|&length| length == width.0))
        .map(|width| width.1)
}

/// Rows are the innermost brackets if there are several, and otherwise lines. The last may be short.
fn row_length(head: &str, data: &[TextRow], decimal_comma: bool) -> Option<usize> {
    let start = head.lines().take(data.first()?.line.saturating_sub(2)).map(|line| line.len() + 1).sum();
    let inner = head[start..].split('[').skip(1).filter_map(|rest| rest.split_once(']'));
    let inner = inner
        .map(|(row, _)| items(row, decimal_comma))
        .filter(|row| row.first().is_some_and(|token| is_number(token)));
    let mut lengths: Vec<usize> = inner.map(|row| row.len()).collect();
    if lengths.len() < 2 {
        lengths = data.iter().map(|row| row.tokens.len()).collect();
    }
    let (last, others) = lengths.split_last()?;
    others.first().copied().filter(|first| last <= first && others.iter().all(|length| length == first))
}
