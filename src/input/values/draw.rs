//! Draws of k different items out of n, one after another.
//!
//! In the order of drawing, each item is one of those that are left. In a sorted draw, each has a known probability of being the next.

use std::cell::Cell;
use std::io;
use std::rc::Rc;
use std::sync::Arc;

use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::RangeWords;
use super::sample::whole;
use crate::input::content::{List, Numbers, fault};
use crate::input::doubts::Doubts;
use crate::message::{Message, message};
use crate::options::{RANGE, Reading};
use crate::stats::{Binomial, DrawLaw};
use crate::text::counted;
use crate::words::outcomes::{Draws, ItemNames};
use crate::words::{Domain, FaultKind, Values};

const WORD_BITS: u32 = 16;

pub(super) fn words<'a>(
    List { mut sample, all, row_length, labels, .. }: List<'a>,
    law: DrawLaw,
    reading: &Reading,
    doubts: &Doubts,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let DrawLaw { picks, items } = law;
    if let Some(length) = row_length.filter(|&length| length != picks) {
        return Err(message!(
            "its rows have {}, and a draw of the law {law} has {picks}",
            counted(length, "number")
        ));
    } else if reading
        .range
        .is_some_and(|range| range.most - range.least + 1 != items as i128 || labels.is_some())
    {
        return Err(message!("{} must have the {items} numbers that the law {law} draws from", RANGE));
    }
    let mut first_items = Vec::new();
    while let Some(item) = sample.next()?.and_then(whole) {
        first_items.push(item);
    }
    // Labels may be sorted by a rule that we do not know.
    let is_ordered = labels.is_none() && !are_sorted(&first_items, picks);
    let first = if labels.is_some() { 0 } else { reading.range.map_or(1, |range| range.least) };
    let names = labels.map_or(ItemNames::From(first), |list| ItemNames::Labels(list.labels().clone()));
    let order = if is_ordered { "in the order drawn" } else { "whose order is not tested" };
    *how += &format!(", as draws of {picks} out of {items} {order}, made into words of {WORD_BITS} bits");

    let orders = Rc::new(Cell::new(OrderCounts::default()));
    if is_ordered {
        let watched = Rc::clone(&orders);
        doubts.watch(move || watched.get().doubt(picks));
    }
    let per_word = picks * most_symbols(WORD_BITS, law.chance_of(picks).max(1e-9));
    let symbols = DrawSymbols {
        numbers: all,
        law,
        first,
        is_ordered,
        orders,
        row: Vec::new(),
        shares: Vec::new(),
        left_over: 0,
    };
    let domain = Domain::beside_words(Values::Draws(Arc::new(Draws::new(law, names, is_ordered))), per_word);
    Ok((Box::new(Intervals::new(symbols, WORD_BITS)), WORD_BITS, domain))
}

/// Whether the rows are sorted, up or down. Among short rows that is so by chance, unless all are.
fn are_sorted(items: &[i128], picks: usize) -> bool {
    let rows = || items.chunks_exact(picks);
    let sorted = rows()
        .filter(|row| row.is_sorted())
        .count()
        .max(rows().filter(|row| row.iter().rev().is_sorted()).count());
    sorted == rows().len() || picks > 3 && 2 * sorted > rows().len()
}

/// The draws so far, and those of them that ascend.
#[derive(Clone, Copy, Default)]
struct OrderCounts {
    all: u64,
    sorted: u64,
}

impl OrderCounts {
    /// A lottery's records may be sorted for some years, and not for others.
    fn doubt(self, picks: usize) -> Option<Message> {
        let Self { all, sorted } = self;
        let chance = (1..=picks).map(|place| 1.0 / place as f64).product::<f64>().max(1e-100);
        let is_excess = picks > 3 && sorted as f64 > 4.0 * chance * all as f64 + 4.0;
        (is_excess && Binomial { trials: all, chance }.tails(sorted).ln_upper < -12.0).then(|| {
            message!("The draws were taken to be in the order drawn, but {sorted} of {all} are sorted. If some were written so, sort them all.")
        })
    }
}

struct DrawSymbols<'a> {
    numbers: Box<dyn Numbers + 'a>,
    law: DrawLaw,
    /// The number of item 0.
    first: i128,
    is_ordered: bool,
    orders: Rc<Cell<OrderCounts>>,
    row: Vec<u64>,
    /// Those of the last draw that are still to be given, the next one last.
    shares: Vec<(f64, f64)>,
    left_over: usize,
}

impl DrawSymbols<'_> {
    /// Whether there was a whole draw.
    fn read_row(&mut self) -> io::Result<bool> {
        let DrawLaw { picks, items } = self.law;
        self.row.clear();
        while self.row.len() < picks {
            let Some(number) = self.numbers.next()? else {
                self.left_over += self.row.len();
                return Ok(false);
            };
            let item = whole(number)
                .map(|number| number - self.first)
                .filter(|item| (0..items as i128).contains(item));
            let Some(item) = item.map(|item| item as u64) else {
                let (first, last) = (self.first, self.first + items as i128 - 1);
                let mend = if whole(number) == Some(0) && first == 1 {
                    message!(
                        "; if they are numbered from 0, give {}",
                        RANGE.with(format_args!("0..{}", items - 1))
                    )
                } else {
                    Message::default()
                };
                return Err(self.numbers.error(message!("is not from {first} to {last}{}", mend)));
            };
            if self.row.contains(&item) {
                return Err(fault(
                    FaultKind::Impossible,
                    self.numbers.error("comes twice in one draw".into()).to_string(),
                ));
            }
            self.row.push(item);
        }
        Ok(true)
    }

    /// The share of the item at this `place` of the row, given those before it.
    fn share(&self, place: usize) -> (f64, f64) {
        let item = self.row[place];
        let items = self.law.items as u64;
        if self.is_ordered {
            let rank = item - self.row[..place].iter().filter(|&&earlier| earlier < item).count() as u64;
            let left = (items - place as u64) as f64;
            return (rank as f64 / left, (rank + 1) as f64 / left);
        }
        // The chance that none of the `rest` is among the items that were skipped is C(left - skipped, rest) / C(left, rest).
        let start = place.checked_sub(1).map_or(0, |before| self.row[before] + 1);
        let (left, skipped, rest) = (items - start, item - start, (self.row.len() - place) as u64);
        let (few, many) = (skipped.min(rest), skipped.max(rest));
        let beyond: f64 =
            (0..few).map(|taken| (left - many - taken) as f64 / (left - taken) as f64).product();
        (1.0 - beyond, 1.0 - beyond * (1.0 - rest as f64 / (left - skipped) as f64))
    }
}

impl Symbols for DrawSymbols<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        if self.shares.is_empty() && self.read_row()? {
            let OrderCounts { all, sorted } = self.orders.get();
            self.orders.set(OrderCounts { all: all + 1, sorted: sorted + u64::from(self.row.is_sorted()) });
            if !self.is_ordered {
                self.row.sort_unstable();
            }
            values.extend(&self.row);
            for place in (0..self.row.len()).rev() {
                self.shares.push(self.share(place));
            }
        }
        Ok(self.shares.pop())
    }

    fn notes(&mut self) -> Vec<Message> {
        let cut = (self.left_over > 0).then(|| {
            format!("The last draw has only {}, and is passed over.", counted(self.left_over, "number"))
        });
        self.numbers.notes().into_iter().chain(cut.map(Message::from)).collect()
    }
}
