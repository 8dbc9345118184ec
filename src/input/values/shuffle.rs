//! Shuffles, one after another. The code of each is the choices with which Fisher and Yates' method would make it,
//! which are independent and uniform exactly if the shuffle is fair.

use std::io;
use std::sync::Arc;

use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::RangeWords;
use super::sample::whole;
use crate::input::content::{List, Numbers};
use crate::message::{Message, message};
use crate::options::BITS;
use crate::options::{RANGE, Reading};
use crate::text::counted;
use crate::words::outcomes::{ItemNames, Shuffles};
use crate::words::{Domain, Values};

const MAX_ITEMS: usize = 1 << 16;
/// The width of the words that the codes of shuffles are made into.
const WORD_BITS: u32 = 24;

pub(super) fn words<'a>(
    List { all: mut numbers, labels, .. }: List<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    if reading.bits.is_some() {
        return Err(message!("{} is not for shuffles; leave it out", BITS));
    }
    let (mut row, ahead) = first_row(&mut *numbers)?;
    let items = row.len();
    let first = row.iter().copied().min().unwrap_or(0);
    let last = (first + items).saturating_sub(1);
    if labels.is_none() && (items == 1 || row.iter().any(|&item| item > last) || first > 1) {
        let why = format!(
            "a shuffle has each number once, from 0 or from 1 on, and its first {} not",
            if items == 1 { "number is".into() } else { format!("{items} numbers are") }
        );
        return Err(match ahead {
            Some(_) => numbers.error(message!("comes a second time, but {why} yet one")).into(),
            None => message!("{why} one"),
        });
    } else if let Some(range) =
        reading.range.filter(|range| items > 0 && (range.least, range.most) != (first as i128, last as i128))
    {
        return Err(message!(
            "its first shuffle has the items {first} to {last}, and {} says {range}",
            RANGE
        ));
    }
    let labels = labels.map(|list| list.labels().clone());
    let of = match &labels {
        Some(labels) if labels.len() != items => {
            return Err(numbers
                .error(message!(
                    "comes twice in a shuffle of {} items, or that lacks one",
                    labels.len().to_string()
                ))
                .into());
        }
        Some(_) => format!("{items} labels"),
        None => format!("the items {first} to {last}"),
    };
    *how += &format!(", as shuffles of {of}, whose codes are made into words of {WORD_BITS} bits");
    row.iter_mut().for_each(|item| *item -= first);
    let items = items.max(2);
    let ahead = ahead.map(|item| item - first);
    let codes = Codes { numbers, items, first, row, ahead, choices: Vec::new(), left_over: 0 };
    let names = labels.map_or(ItemNames::From(first as i128), ItemNames::Labels);
    let kind = Values::Shuffles(Arc::new(Shuffles { items, names }));
    let domain = Domain::beside_words(kind, 2 * most_symbols(WORD_BITS, 0.5));
    Ok((Box::new(Intervals::new(codes, WORD_BITS)), WORD_BITS, domain))
}

/// The numbers up to the first that comes again, which starts the second shuffle, and that one.
fn first_row(numbers: &mut dyn Numbers) -> io::Result<(Vec<usize>, Option<usize>)> {
    let mut row = Vec::new();
    let mut is_seen = vec![false; MAX_ITEMS + 1];
    while let Some(number) = numbers.next()? {
        let item =
            whole(number).and_then(|item| usize::try_from(item).ok()).filter(|&item| item <= MAX_ITEMS);
        let item = item.ok_or_else(|| {
            numbers.error(message!("is no item of a shuffle, which has at most {MAX_ITEMS}, from 0 or 1 on"))
        })?;
        if std::mem::replace(&mut is_seen[item], true) {
            return Ok((row, Some(item)));
        }
        row.push(item);
    }
    Ok((row, None))
}

struct Codes<'a> {
    numbers: Box<dyn Numbers + 'a>,
    items: usize,
    first: usize,
    /// The items of the shuffle that is being read, from 0.
    row: Vec<usize>,
    /// The first item of the second shuffle, until that one is read.
    ahead: Option<usize>,
    /// What is left of the last shuffle's code. The choice at index i is among i + 2.
    choices: Vec<usize>,
    left_over: usize,
}

impl Codes<'_> {
    /// Whether there was a whole shuffle.
    fn read_row(&mut self) -> io::Result<bool> {
        let mut is_seen = vec![false; self.items];
        self.row.iter().for_each(|&item| is_seen[item] = true);
        while self.row.len() < self.items {
            let Some(number) = self.numbers.next()? else {
                self.left_over += std::mem::take(&mut self.row).len();
                return Ok(false);
            };
            let item = whole(number).and_then(|item| usize::try_from(item).ok()?.checked_sub(self.first));
            let (first, last) = (self.first, self.first + self.items - 1);
            let item = item.filter(|&item| item < self.items);
            let item = item.ok_or_else(|| {
                self.numbers
                    .error(message!("is not from {first} to {last}, as the items of the first shuffle are"))
            })?;
            if std::mem::replace(&mut is_seen[item], true) {
                return Err(self.numbers.error(message!(
                    "comes twice in a shuffle of {} items, or the one before lacks an item",
                    self.items.to_string()
                )));
            }
            self.row.push(item);
        }
        Ok(true)
    }

    /// Shuffles an ordered deck into `row`, from its last place down, and notes where each card was taken from.
    fn encode_row(&mut self) {
        let (mut deck, mut place_of): (Vec<usize>, Vec<usize>) =
            (0..self.items).map(|item| (item, item)).unzip();
        self.choices.resize(self.items - 1, 0);
        for place in (1..self.items).rev() {
            let from = place_of[self.row[place]];
            deck[from] = deck[place];
            self.choices[place - 1] = from;
            place_of[deck[from]] = from;
        }
    }
}

impl Symbols for Codes<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        if self.choices.is_empty() && self.read_row()? {
            self.encode_row();
            values.extend(self.row.drain(..).map(|item| item as u64));
            self.row.extend(self.ahead.take());
        }
        let among = self.choices.len() as f64 + 1.0;
        Ok(self.choices.pop().map(|choice| (choice as f64 / among, (choice + 1) as f64 / among)))
    }

    fn notes(&mut self) -> Vec<Message> {
        let cut = (self.left_over > 0).then(|| {
            format!("The last shuffle has only {}, and is passed over.", counted(self.left_over, "item"))
        });
        self.numbers.notes().into_iter().chain(cut.map(Message::from)).collect()
    }
}
