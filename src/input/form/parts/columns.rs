//! The columns of a table, and finding the one that is wanted.

use super::notation::is_number;
use super::punctuation::{text_of, unquoted};
use super::survey::{MAX_TITLES, body, most};
use crate::message::{Message, message};
use crate::options::COLUMN;
use crate::text::{counted, quoted, suggest};

#[derive(Clone, Copy)]
pub struct TextColumn {
    /// A blank stands for any run of blanks.
    pub delimiter: u8,
    pub index: usize,
    /// Whether each cell has a label before its number, as in `value=7`.
    pub is_labelled: bool,
}

pub fn fields(row: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let ends_field = move |&byte: &u8| {
        quoted ^= byte == b'"';
        !quoted && (byte == delimiter || delimiter == b' ' && byte == b'\t')
    };
    row.split(ends_field).filter(move |field| delimiter != b' ' || !field.is_empty()).map(unquoted)
}

/// What follows the last `=`, `:`, `]`, `>` or foreign letter of a field. A time of day has no label, nor have thousands
/// between no-break spaces.
fn unlabelled(field: &[u8]) -> &[u8] {
    let field = if let [rest @ .., b',' | b';' | b'!'] = field { rest } else { field };
    let end = field.iter().rposition(|byte| b"=:]>".contains(byte) || !byte.is_ascii());
    let is_label = |label: &str| {
        label.ends_with([']', '>']) || label.contains(|letter: char| letter.is_alphabetic() && letter != 'T')
    };
    let end = end.filter(|&end| is_label(&String::from_utf8_lossy(&field[..=end])) || field[end] == b'=');
    end.map_or(field, |end| unquoted(&field[end + 1..]))
}

impl TextColumn {
    /// The column at `index`, if most of `lines` have a number there.
    pub fn of_numbers(lines: &[(usize, &str)], delimiter: u8, index: usize) -> Option<Self> {
        // A label such as `ADC` is hexadecimal too.
        let has_digit = |cell: &str| cell.contains(|character: char| character.is_ascii_digit());
        let has_numbers = |column: &Self| {
            most(body(lines), |line| is_number(column.text(line.1)))
                && body(lines).iter().any(|line| has_digit(column.text(line.1)))
        };
        [false, true].into_iter().map(|is_labelled| Self { delimiter, index, is_labelled }).find(has_numbers)
    }

    pub fn cell(self, row: &[u8]) -> Option<&[u8]> {
        let field = fields(row, self.delimiter).nth(self.index)?;
        Some(if self.is_labelled { unlabelled(field) } else { field })
    }

    pub fn text(self, row: &str) -> &str {
        self.cell(row.as_bytes()).map_or("", text_of)
    }

    /// The `wanted` column, and if it was found by its title, the number of lines up to that.
    pub fn find(
        lines: &[(usize, &str)],
        wanted: &str,
        decimal_comma: bool,
    ) -> Result<(Self, Option<usize>), Message> {
        let delimiters = delimiters(lines, decimal_comma);
        let delimiter = delimiters[0];
        let plain = |index| Self { delimiter, index, is_labelled: false };
        if let Some(number) = wanted.parse::<usize>().ok().filter(|&number| number > 0) {
            let found =
                delimiters.iter().find_map(|&delimiter| Self::of_numbers(lines, delimiter, number - 1));
            let columns = lines.iter().map(|line| fields(line.1.as_bytes(), delimiter).count()).max();
            if let Some(columns) = columns.filter(|&columns| number > columns && found.is_none()) {
                return Err(message!("{}: it has only {}", COLUMN.with(number), counted(columns, "column")));
            }
            // pandas leaves the title of its index empty, and may call the other columns 0, 1, 2.
            let starts_empty =
                |row: usize| lines.get(row).is_some_and(|line| line.1.as_bytes()[0] == delimiter);
            return Ok((
                found.unwrap_or(plain(number - 1)),
                (starts_empty(0) && !starts_empty(1)).then_some(1),
            ));
        }
        let titles = |line: &str| {
            let titles = fields(line.as_bytes(), delimiter);
            titles.map(|field| text_of(field).trim_matches('\u{a0}').to_lowercase()).collect::<Vec<_>>()
        };
        let find = |(row, line): (usize, &(usize, &str))| {
            let index = titles(line.1).iter().position(|title| *title == wanted.to_lowercase())?;
            Some((plain(index), Some(row + 1)))
        };
        lines.iter().take(MAX_TITLES).enumerate().find_map(find).ok_or_else(|| {
            let known = lines.iter().take(1).flat_map(|line| titles(line.1)).take(20);
            let known: Vec<String> = known.map(|title| quoted(&title).replace('`', "")).collect();
            message!(
                "no column has the title {}{}, or give its number from 1",
                quoted(wanted),
                suggest(wanted, known.iter().map(String::as_str))
            )
        })
    }
}

/// Some columns of a table.
pub struct Chosen {
    /// From 0, ascending.
    pub columns: Vec<usize>,
    /// The rows up to that of the titles, if any title was used.
    pub title_rows: Option<usize>,
}

/// What a `choice` such as `2-4,7` or `x,y,z` names in a table of this `width`, if it names columns of these `first_rows`.
pub fn chosen(choice: &str, first_rows: &[Vec<&str>], width: usize) -> Result<Option<Chosen>, Message> {
    let find = |titles: &[&str]| -> Option<Vec<[usize; 2]>> {
        let titled = |name: &str| {
            titles
                .iter()
                .position(|title| title.trim_matches('\u{a0}').to_lowercase() == name.trim().to_lowercase())
        };
        let one = |name: &str| name.trim().parse().ok().or_else(|| Some(titled(name)? + 1));
        let part = |part: &str| {
            let stretch = || part.split_once('-').and_then(|(first, last)| Some([one(first)?, one(last)?]));
            one(part).map(|only| [only; 2]).or_else(stretch)
        };
        let whole = if choice.parse::<usize>().is_ok() { None } else { titled(choice) };
        whole.map(|only| vec![[only + 1; 2]]).or_else(|| choice.split(',').map(part).collect())
    };
    let has_whole_title =
        first_rows.first().is_some_and(|titles| titles.contains(&choice) && choice.parse::<usize>().is_err());
    let by_number = if has_whole_title { None } else { find(&[]).map(|stretches| (stretches, None)) };
    let by_title = || first_rows.iter().zip(1..).find_map(|(titles, rows)| Some((find(titles)?, Some(rows))));
    let Some((stretches, title_rows)) = by_number.or_else(by_title) else { return Ok(None) };
    if stretches.iter().any(|&[first, last]| first == 0 || first > last || last > width) {
        return Err(message!("{}: its rows have the columns 1 to {width}", COLUMN.with(choice)));
    }
    let mut columns: Vec<usize> = stretches.iter().flat_map(|&[first, last]| first - 1..last).collect();
    columns.sort_unstable();
    columns.dedup();
    Ok(Some(Chosen { columns, title_rows }))
}

/// Ascending `columns` for the report: "column 2", "columns 2-4, 7".
pub fn named(columns: &[usize]) -> String {
    let stretch = |run: &[usize]| match *run {
        [first, .., last] => format!("{}-{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    let stretches = Vec::from_iter(columns.chunk_by(|left, right| left + 1 == *right).map(stretch));
    format!("column{} {}", if columns.len() == 1 { "" } else { "s" }, stretches.join(", "))
}

/// The delimiters that split most of `lines`, the likeliest first. If none does, one that leaves them whole.
pub fn delimiters(lines: &[(usize, &str)], decimal_comma: bool) -> Vec<u8> {
    let splits = |&delimiter: &u8| {
        (delimiter != b',' || !decimal_comma)
            && most(body(lines), |line| fields(line.1.as_bytes(), delimiter).nth(1).is_some())
    };
    let found: Vec<u8> = b";\t,| ".iter().copied().filter(splits).collect();
    if found.is_empty() { vec![b';'] } else { found }
}
