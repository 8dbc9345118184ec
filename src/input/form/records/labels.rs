//! Labels in any script, each read as its number in a list.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use foldhash::HashMap;

use super::cells::{Splitting, is_number, unescaped};
use super::reader::{Head, Records};
use crate::input::bytes::Peeked;
use crate::input::content::{Content, List, Number, Numbers};
use crate::input::form::parts::lines::shown;
use crate::input::form::parts::survey::{body, most};
use crate::message::{Message, message};
use crate::options::{COLUMN, Reading};
use crate::stats::{AnyLaw, MAX_LABELS};
use crate::text::{quoted, suggest};
use crate::words::outcomes::LabelList;

/// No label of a sample is longer.
const MAX_LABEL_BYTES: usize = 1024;

/// Where the labels of a list come from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Table,
    FirstShuffle,
    /// Each new one is added.
    Input,
}

/// The labels of a table of weights, or of a sample.
pub(super) fn read<'a>(
    input: Peeked<'a>,
    head: Head,
    reading: &Reading,
) -> Result<(Content<'a>, String), Message> {
    let Some(AnyLaw::Weights(weights)) = reading.stated_law() else {
        let splitting = repeating(&head.records).unwrap_or(Splitting::Whole);
        // A title comes once. So may a rare label, and to lose that one does no harm.
        let later: HashSet<&str> =
            splitting.all(head.records.get(1..).unwrap_or_default()).into_iter().collect();
        let is_title = |first: &String| {
            !later.is_empty() && !splitting.cells(first).iter().any(|cell| later.contains(cell))
        };
        let titles = usize::from(!head.has_columns() && head.records.first().is_some_and(is_title));
        return list(input, &head, titles, splitting, Vec::new(), Origin::Input);
    };
    let labels: Vec<String> = weights.rows.iter().map(|row| row.0.clone()).collect();
    let known: HashSet<&str> = labels.iter().map(String::as_str).collect();
    let is_known = |cell: &str| known.contains(cell) || known.contains(&*unescaped(cell));
    let share_known = |splitting: Splitting| {
        let cells = splitting.all(body(&head.records));
        cells.iter().filter(|cell| is_known(cell)).count() as f64 / cells.len().max(1) as f64
    };
    let best = Splitting::ALL
        .into_iter()
        .rev()
        .max_by(|&left, &right| share_known(left).total_cmp(&share_known(right)));
    // Where no way finds many, the labels are wrong, and the error should quote a whole one.
    let splitting = best
        .filter(|&best| best != Splitting::Characters || share_known(best) > 0.8)
        .unwrap_or(Splitting::Whole);
    let rows: Vec<Vec<&str>> = body(&head.records).iter().map(|record| splitting.cells(record)).collect();
    let has_labels = |column: usize| most(&rows, |row| row.get(column).is_some_and(|cell| is_known(cell)));
    if !head.has_columns()
        && rows.len() > 2
        && share_known(splitting) < 0.8
        && let Some(column) = (0..rows[0].len()).find(|&column| has_labels(column))
        && rows[0].len() > 1
    {
        return Err(message!(
            "each line has more than its label; choose that with {}",
            COLUMN.with(column + 1)
        ));
    }
    let titles = head.titles(|record| splitting.cells(record).iter().any(|cell| is_known(cell)));
    list(input, &head, titles, splitting, labels, Origin::Table)
}

/// Shuffles, whose items are the labels of the first.
pub(super) fn read_shuffles<'a>(input: Peeked<'a>, head: Head) -> Result<(Content<'a>, String), Message> {
    let (splitting, labels) = deck(&head.records).ok_or("its lines are not shuffles of the same items")?;
    let known: HashSet<&str> = labels.iter().map(String::as_str).collect();
    let titles =
        head.titles(|record| splitting.cells(record).iter().any(|cell| known.contains(&*unescaped(cell))));
    list(input, &head, titles, splitting, labels, Origin::FirstShuffle)
}

/// The items of shuffles, in their natural order: those of a line, or with one to a line those up to the first repeat.
pub(super) fn deck(records: &[String]) -> Option<(Splitting, Vec<String>)> {
    let middle = records.get(records.len() / 2)?;
    let items_of = |splitting: Splitting| {
        let of_line = splitting.cells(middle);
        let mut seen = HashSet::new();
        let from = if splitting == Splitting::Whole { 0 } else { records.len() / 2 };
        let all = splitting.all(&records[from..]);
        // A title never comes again.
        let start = (0..all.len().min(3)).find(|&first| all[first + 1..].contains(&all[first])).unwrap_or(0);
        let items: Vec<&str> = all[start..].iter().copied().take_while(|&item| seen.insert(item)).collect();
        let is_deck = match splitting {
            Splitting::Whole => {
                !middle.contains([',', ';', '\t', '|'])
                    && items.iter().all(|item| item.matches(' ').count() < 3)
            }
            _ => {
                let is_shuffle = |record: &String| {
                    splitting.cells(record).iter().all(|cell| of_line.contains(cell) || items.len() > 1024)
                };
                of_line.len() > 1 && most(body(records), is_shuffle)
            }
        };
        (is_deck && items.len() > 1).then(|| (splitting, natural_order(items)))
    };
    [Splitting::Delimited, Splitting::Spaced, Splitting::Characters, Splitting::Whole]
        .into_iter()
        .find_map(items_of)
}

/// Numbers by their size, and then the other labels, with `item2` before `item10`.
pub(super) fn natural_order(labels: Vec<&str>) -> Vec<String> {
    let mut labels: Vec<String> = labels.into_iter().map(|label| unescaped(label).into()).collect();
    let number = |label: &str| label.parse().unwrap_or(f64::INFINITY);
    let stem = |label: &str| label.trim_end_matches(|digit: char| digit.is_ascii_digit()).to_string();
    labels.sort_by_cached_key(|label| (stem(label), label.len(), label.clone()));
    labels.sort_by(|left, right| number(left).total_cmp(&number(right)));
    labels
}

/// The first way of cutting up the `records` in which at least half the cells repeat others.
pub(super) fn repeating(records: &[String]) -> Option<Splitting> {
    let repeats = |&splitting: &Splitting| {
        let cells = splitting.all(body(records));
        let is_list = splitting == Splitting::Whole
            && most(&cells, |cell| cell.starts_with(['"', '[']) && cell.ends_with(','));
        !cells.is_empty() && !is_list && 2 * cells.iter().collect::<HashSet<_>>().len() <= cells.len()
    };
    let are_words = || {
        most(body(records), |record| {
            !record.contains([',', ';', '\t', ' ']) && record.starts_with(char::is_alphabetic)
        })
    };
    Splitting::ALL[..3].iter().copied().find(repeats).or_else(|| are_words().then_some(Splitting::Whole))
}

/// Whether more of the cells are no numbers than a sign-off or a mistake would explain.
pub(super) fn has_words(records: &[String], splitting: Splitting) -> bool {
    let cells = splitting.all(body(records));
    let is_word = |cell: &&&str| !Splitting::Spaced.cells(cell).iter().all(|part| is_number(part));
    let words = cells.iter().filter(is_word).count();
    words > 2 && 100 * words > cells.len()
}

fn list<'a>(
    input: Peeked<'a>,
    head: &Head,
    titles: usize,
    splitting: Splitting,
    labels: Vec<String>,
    origin: Origin,
) -> Result<(Content<'a>, String), Message> {
    let numbers = |records, list: LabelList| -> Box<dyn Numbers + 'a> {
        list.labels().clone_from(&labels);
        let numbers =
            labels.iter().zip(0..).map(|(label, number)| (label.as_bytes().into(), number)).collect();
        Box::new(LabelNumbers { records, splitting, numbers, list, origin, cell: 0..0, next: usize::MAX })
    };
    let shared = LabelList::default();
    let list = List {
        sample: numbers(head.sample(titles)?, LabelList::default()),
        all: numbers(head.all(input, titles)?, shared.clone()),
        bits: None,
        precision: None,
        row_length: None,
        labels: Some(shared),
    };
    Ok((Content::Numbers(list), head.how("labels", titles)))
}

struct LabelNumbers<'a> {
    records: Records<'a>,
    splitting: Splitting,
    /// For each way in which a label has been written.
    numbers: HashMap<Box<[u8]>, u32>,
    list: LabelList,
    origin: Origin,
    /// Where the last label is in its record, and where the search for the next starts.
    cell: Range<usize>,
    next: usize,
}

impl LabelNumbers<'_> {
    fn cell(&self) -> &[u8] {
        self.records.text().get(self.cell.clone()).unwrap_or_default()
    }

    /// The number of a label that has not been written in this way before, unless the data has ended.
    #[cold]
    fn look_up(&mut self) -> io::Result<Option<u32>> {
        let label = unescaped(String::from_utf8_lossy(self.cell()).trim_matches(['\u{a0}', '\u{feff}', ' ']))
            .into_owned();
        let number = match self.numbers.get(label.as_bytes()).copied() {
            Some(number) => number,
            None if label.is_empty() && !self.records.is_unended() => {
                return Err(self.records.error("this row has no label"));
            }
            None if self.origin == Origin::Input && !label.is_empty() => {
                let mut labels = self.list.labels();
                if labels.len() == MAX_LABELS || label.len() > MAX_LABEL_BYTES {
                    return Err(self.records.error(format!(
                        "it has more than {MAX_LABELS} different labels, or one of more than {MAX_LABEL_BYTES} bytes, which are the limits"
                    )));
                }
                self.numbers.insert(label.as_bytes().into(), labels.len() as u32);
                labels.push(label);
                labels.len() as u32 - 1
            }
            None if self.may_be_the_end(&label) && self.records.ends_here() => return Ok(None),
            None => return Err(self.error(self.unknown(&label))),
        };
        // There are many ways to escape a label, and memory for a few.
        if self.numbers.len() < 4 * MAX_LABELS {
            self.numbers.insert(self.cell().into(), number);
        }
        Ok(Some(number))
    }

    /// A last word with no line end after it was cut off only if a label starts so.
    fn may_be_the_end(&self, label: &str) -> bool {
        let start = label.trim_start_matches(['"', '\'']).trim_end_matches('\u{fffd}');
        !self.records.is_unended()
            || label.contains(' ')
            || self.list.labels().iter().any(|known| known.starts_with(start))
    }

    fn unknown(&self, label: &str) -> Message {
        let labels = self.list.labels();
        if label.contains('\u{fffd}') {
            return "is not UTF-8 text; save the file as UTF-8".into();
        } else if self.origin == Origin::FirstShuffle {
            return "is no item of the other shuffles".into();
        }
        let mend = match labels.iter().find(|known| known.to_lowercase() == label.to_lowercase()) {
            Some(known) => format!("; the table has {}", quoted(known)),
            None if labels.len() <= 12 => suggest(label, labels.iter().map(String::as_str)),
            None => String::new(),
        };
        message!(
            "is not in the table of weights. Add it there, with the weight 0 if it should never come{mend}"
        )
    }
}

impl Numbers for LabelNumbers<'_> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        loop {
            if let Some((cell, next)) = self.splitting.next(self.records.text(), self.next) {
                self.cell = cell;
                self.next = next;
                let number = match self.numbers.get(self.cell()) {
                    Some(&number) => Some(number),
                    None => self.look_up()?,
                };
                self.next = if number.is_some() { next } else { usize::MAX };
                return Ok(number.map(|number| Number::Integer(number.into())));
            } else if !self.records.advance()? {
                return Ok(None);
            }
            self.next = 0;
        }
    }

    fn error(&self, why: Message) -> io::Error {
        self.records.error(message!("{} {}", shown(self.cell()), why))
    }
}
