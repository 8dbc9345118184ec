//! The outcomes of a table of weights, be they labels or numbers.

use std::io;
use std::sync::Arc;

use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::RangeWords;
use super::sample::real;
use crate::input::content::{List, Numbers, fault};
use crate::message::{Message, message};
use crate::stats::Weights;
use crate::text::{format_real, quoted};
use crate::words::outcomes::Labels;
use crate::words::{Domain, FaultKind, Values};

const WORD_BITS: u32 = 16;

pub(super) fn words<'a>(
    list: List<'a>,
    weights: &Weights,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let rows_by_number = match (&list.labels, weights.numbers()) {
        (Some(_), _) => None,
        (None, Some(numbers)) => {
            // A label such as 0.1 is another number in single precision.
            let stored =
                |number: f64| if list.precision == Some(24) { f64::from(number as f32) } else { number };
            let mut rows: Vec<(f64, usize)> = numbers.into_iter().map(stored).zip(0..).collect();
            rows.sort_by(|left, right| left.0.total_cmp(&right.0));
            Some(rows)
        }
        (None, None) => {
            return Err(message!(
                "it holds numbers, and the table of weights has labels such as {}",
                quoted(&weights.rows[0].0)
            ));
        }
    };
    let total: f64 = weights.rows.iter().map(|row| row.1).sum();
    let mut names = Vec::new();
    let mut masses = Vec::new();
    let mut outcomes = Vec::new();
    let mut below = 0.0;
    for (label, weight) in &weights.rows {
        let share = (below / total, ((below + weight) / total).min(1.0));
        outcomes.push((*weight > 0.0).then_some((names.len() as u64, share)));
        below += weight;
        if *weight > 0.0 {
            names.push(label.clone());
            masses.push(weight / total);
        }
    }
    *how += &format!(", of {} outcomes with weights, made into words of {WORD_BITS} bits", names.len());
    let per_word = most_symbols(WORD_BITS, masses.iter().copied().fold(0.0, f64::max));
    let domain = Domain::beside_words(Values::Labels(Arc::new(Labels::new(names, masses))), per_word);
    let symbols = Outcomes { numbers: list.all, rows_by_number, outcomes };
    Ok((Box::new(Intervals::new(symbols, WORD_BITS)), WORD_BITS, domain))
}

struct Outcomes<'a> {
    numbers: Box<dyn Numbers + 'a>,
    /// Ascending. It is `None` where the form has turned each label into the number of its row.
    rows_by_number: Option<Vec<(f64, usize)>>,
    /// For each row that has a weight, its value and its share of [0, 1).
    outcomes: Vec<Option<(u64, (f64, f64))>>,
}

impl Symbols for Outcomes<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        let Some(number) = self.numbers.next()? else { return Ok(None) };
        let number = real(number).value;
        let row = match &self.rows_by_number {
            None => number as usize,
            Some(rows) => match rows.get(rows.partition_point(|row| row.0 < number)) {
                Some(&(found, row)) if found == number => row,
                _ => {
                    let number = format_real(number);
                    return Err(self.numbers.error(message!(
                        "is not in the table of weights. Add {number} there, with the weight 0 if it should never come"
                    )));
                }
            },
        };
        let Some((value, share)) = self.outcomes[row] else {
            return Err(fault(
                FaultKind::Impossible,
                self.numbers.error("came, though its weight is 0".into()).to_string(),
            ));
        };
        values.push(value);
        Ok(Some(share))
    }

    fn notes(&mut self) -> Vec<Message> {
        self.numbers.notes()
    }
}
