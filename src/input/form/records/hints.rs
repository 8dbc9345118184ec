//! Text that is plainly labels, draws or tokens, though no option says so, and the option that would.

use std::collections::{BTreeSet, HashSet};

use super::cells::Splitting;
use super::labels::{deck, repeating};
use super::reader::Head;
use crate::input::advice::likely_draw;
use crate::input::form::parts::notation::{Notation, is_number};
use crate::input::form::parts::survey::{body, most};
use crate::message::{Message, message};
use crate::options::{FORMAT, LAW, LIKE, Reading};
use crate::text::{pair_key, shortened};

/// Fewer cells show nothing plainly.
const ENOUGH_CELLS: usize = 12;

fn is_unstated(reading: &Reading) -> bool {
    reading.format.is_none() && reading.bits.is_none() && !reading.has_law()
}

/// Refuses labels. Some would otherwise be read, as hexadecimal numbers or by a number that is part of them.
pub(in crate::input::form) fn refuse_labels(head: &str, reading: &Reading) -> Result<(), Message> {
    let Some(records) =
        is_unstated(reading).then(|| Head::of(head, reading).ok()).flatten().map(|head| head.records)
    else {
        return Ok(());
    };
    let lines = body(&records);
    let has_digits = lines.iter().any(|line| line.contains(|digit: char| digit.is_ascii_digit()));
    let letters: HashSet<char> =
        lines.iter().flat_map(|line| line.chars()).filter(|letter| letter.is_alphabetic()).collect();
    let are_run_together = !has_digits
        && letters.len() <= 12
        && most(lines, |line| line.len() > 20 && !line.contains([' ', ',']));
    let Some(splitting) =
        if are_run_together { Some(Splitting::Characters) } else { None }.or_else(|| repeating(&records))
    else {
        return Ok(());
    };
    let is_label = |cell: &&&str| {
        let is_coin =
            Notation::Coin.fits(cell) || cell.bytes().all(|side| Notation::Coin.parse(&[side]).is_some());
        let has_number = || cell.split([' ', ',', ';', '\t', ':', '=', '#']).any(is_number);
        let has_letters = cell
            .contains(|letter: char| letter.is_alphabetic() || !letter.is_ascii() && !letter.is_whitespace());
        has_letters && !is_coin && cell.len() <= 64 && !(has_digits && has_number())
    };
    let cells = splitting.all(lines);
    let labels: BTreeSet<&str> = cells.iter().filter(is_label).copied().collect();
    let are_labels =
        2 * cells.iter().filter(is_label).count() > cells.len() && 2 * labels.len() <= cells.len();
    if cells.len() < ENOUGH_CELLS || labels.len() < 2 || !are_labels {
        return Ok(());
    } else if splitting != Splitting::Whole
        && deck(&records)
            .is_some_and(|(_, items)| most(lines, |line| splitting.cells(line).len() == items.len()))
    {
        return Err(message!(
            "each of its rows is a shuffle of labels; test them as such with {}",
            LAW.with("shuffle")
        ));
    }
    let examples: Vec<String> =
        labels.iter().take(2).map(|label| format!("{}=W", pair_key(&shortened(label)))).collect();
    Err(message!(
        "its values are labels. Give the weight of each, as in {}, or a table of them, as in {}. Or compare them with another sample, by {}",
        LAW.with(format_args!("weights:{},…", examples.join(","))),
        LAW.with("weights:@table.csv"),
        LIKE
    ))
}

/// The refusal of text that is no list of numbers, or a better one if it is plainly draws or tokens.
pub(in crate::input::form) fn with_any_hint(why: Message, head: &str, reading: &Reading) -> Message {
    let Ok(Head { records, .. }) = Head::of(head, reading) else { return why };
    let lines = body(&records);
    let is_token = |line: &String| {
        let line = line.trim();
        line.len() >= 6
            && !line.contains([' ', '\t'])
            && line.contains(char::is_alphabetic)
            && !Notation::Float.fits(line)
    };
    let is_table = b",;".iter().any(|delimiter| most(lines, |line| line.as_bytes().contains(delimiter)));
    let are_tokens = lines.len() >= ENOUGH_CELLS / 2 && most(lines, is_token) && !is_table;
    if is_unstated(reading) && are_tokens && !why.names(FORMAT, "token") {
        return message!(
            "{}. If each line is a token, such as a key or a code, give {}",
            why,
            FORMAT.with("token")
        );
    }
    why
}

/// A doubt of lines that are read as bytes, though they start alike, as tokens with a prefix or a clock do.
pub(in crate::input::form) fn doubt_of_prefix(head: &str, reading: &Reading) -> Option<Message> {
    let records = is_unstated(reading).then(|| Head::of(head, reading).ok())??.records;
    let lines: Vec<&str> = body(&records).iter().map(|line| line.trim().trim_start_matches("0x")).collect();
    let start_alike = |[before, after]: &[&str; 2]| {
        let shared = before.bytes().zip(after.bytes()).take_while(|(left, right)| left == right).count();
        let is_token = after.len() > 16 && after.bytes().all(|byte| byte.is_ascii_alphanumeric());
        is_token && (2..=2 * after.len() / 3).contains(&shared) && !after.starts_with("00")
    };
    let alike = lines.array_windows().filter(|pair| start_alike(pair)).count();
    (lines.len() >= ENOUGH_CELLS && 4 * alike > 3 * lines.len()).then(|| {
        message!(
            "Its lines start alike, as tokens with a prefix or a clock do. If they are tokens, give {}; if all of each line should \
             be random, give {}.",
            FORMAT.with("token"),
            FORMAT.with("u8")
        )
    })
}

/// Refuses a column whose every cell holds a whole draw.
pub(in crate::input::form) fn refuse_draws(head: &str, reading: &Reading) -> Result<(), Message> {
    let Some(Ok(Head { records, .. })) =
        (reading.column.is_some() && !reading.has_law()).then(|| Head::of(head, reading))
    else {
        return Ok(());
    };
    let numbers = |cell: &String| {
        let numbers = cell.split([' ', ',', '-', '|', ';', '[', ']']).filter(|number| !number.is_empty());
        numbers.map(|number| number.parse().ok()).collect::<Option<Vec<i128>>>()
    };
    let rows: Vec<Vec<i128>> = body(&records).iter().filter_map(numbers).collect();
    let picks = rows.first().map_or(0, Vec::len);
    if picks < 2 || !most(body(&records), |cell| numbers(cell).is_some_and(|row| row.len() == picks)) {
        return Ok(());
    }
    likely_draw(rows.iter().filter(|row| row.len() == picks).map(Vec::as_slice), reading.range)
        .map_or(Ok(()), Err)
}
