//! Values of a law other than the uniform one. Each becomes a class of exactly known probability, and through the
//! distribution function a part of a word.

use std::io;
use std::sync::Arc;

use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::Packed;
use super::rounding::Rounding;
use super::sample::{Sample, real, whole};
use crate::input::content::Numbers;
use crate::input::options::Reading;
use crate::stats::Distribution;
use crate::words::{Domain, LawClasses, Values};

/// The classes of the body are equally likely. In each tail, eight go to every halving as far as values can be expected.
const BODY_CLASSES: u32 = 256;
/// The last class of a tail has probability 2^-this. At an end that can be reached it is wider, since a generator of
/// single precision gives that very end now and then.
const OPEN_TAIL_BITS: u32 = 72;
const CLOSED_TAIL_BITS: u32 = 24;
/// Words of values with all the digits of a double, and of others. Both stay 8 bits short of the uniform numbers that
/// such values are commonly made of, whose own grid would otherwise show.
const FINE_BITS: u32 = 24;
const COARSE_BITS: u32 = 16;
const MAX_BITS: u32 = 28;

pub(super) fn words<'a>(
    numbers: Box<dyn Numbers + 'a>,
    sample: &Sample,
    law: &Arc<Distribution>,
    reading: &Reading,
    how: &mut String,
) -> Result<Packed<'a>, String> {
    if reading.range.is_some() {
        return Err("give --law or --range, not both".into());
    } else if reading.bits.is_some_and(|bits| bits > MAX_BITS) {
        return Err(format!(
            "--bits: a word that is made through a distribution function has at most {MAX_BITS}"
        ));
    }
    let rounding = if law.is_discrete() { Rounding::WHOLE } else { Rounding::of(sample) };
    let classes = Arc::new(classes(law, rounding));
    let likeliest = classes.masses().into_iter().fold(0.0, f64::max);
    if likeliest > 0.9999 && !sample.reals.is_empty() {
        return Err(format!("its values have too few digits to show the law {law}; print more"));
    }
    let (from, to) = rounding.cell(law.quantile(0.75, 0.25));
    let is_fine = law.split(to).0 - law.split(from).0 < 2f64.powi(-40);
    let bits = reading.bits.unwrap_or(if is_fine { FINE_BITS } else { COARSE_BITS });
    *how += &format!(", of the law {law}, made through its distribution function into words of {bits} bits");
    let domain = Domain {
        kind: Values::Law(Arc::clone(&classes)),
        per_word: Some(most_symbols(bits, likeliest.min(0.9999))),
        hint: None,
    };
    Ok((Box::new(Intervals::new(Shares { numbers, classes, rounding }, bits)), bits, domain))
}

/// Where the two ends of a law stop. Doubles are too coarse just before an end other than 0 for a law that crowds there,
/// so all values beyond these points count as one.
fn inner_ends(law: &Distribution) -> (f64, f64) {
    let (least, most) = law.support();
    let margin = |end: f64| {
        if end.is_finite() && !law.is_discrete() { end.abs().min(most - least) / 2f64.powi(30) } else { 0.0 }
    };
    (least + margin(least), most - margin(most))
}

/// Each edge lies between two numbers that can be given, so that rounding moves no value across it.
fn classes(law: &Arc<Distribution>, rounding: Rounding) -> LawClasses {
    let tail = |end: f64| {
        let bits = if end.is_finite() { CLOSED_TAIL_BITS } else { OPEN_TAIL_BITS };
        let eighths = (8 * BODY_CLASSES.ilog2() + 1..=8 * bits)
            .filter(|&eighths| eighths <= 8 * 28 || eighths % 16 == 0);
        eighths.map(|eighths| (-f64::from(eighths) / 8.0).exp2())
    };
    let body = (1..BODY_CLASSES).map(|class| f64::from(class) / f64::from(BODY_CLASSES));
    let lower = tail(law.support().0).rev().chain(body).map(|below| (below, 1.0 - below));
    let targets = lower.chain(tail(law.support().1).map(|above| (1.0 - above, above)));
    let mut edges: Vec<f64> = Vec::new();
    for (below, above) in targets {
        let (from, to) = rounding.cell(law.quantile(below, above));
        // A number that is likely by itself gets a class of its own.
        edges.extend(
            (law.split(to).0 - law.split(from).0 > below.min(above).min(1.0 / f64::from(BODY_CLASSES)) / 2.0)
                .then_some(from),
        );
        edges.push(to);
    }
    edges.retain(|edge| (inner_ends(law).0..=inner_ends(law).1).contains(edge));
    edges.sort_by(f64::total_cmp);
    let mut classes = LawClasses { law: Arc::clone(law), edges: Vec::new(), splits: Vec::new() };
    for edge in edges {
        let ((below, above), last) = (law.split(edge), classes.splits.last().copied().unwrap_or((0.0, 1.0)));
        let grows = if below < 0.5 { below > last.0 * (1.0 + 1e-6) } else { above < last.1 * (1.0 - 1e-6) };
        if grows && below.min(above) > 2f64.powi(-80) {
            classes.edges.push(edge);
            classes.splits.push((below, above));
        }
    }
    classes
}

struct Shares<'a> {
    numbers: Box<dyn Numbers + 'a>,
    classes: Arc<LawClasses>,
    rounding: Rounding,
}

impl Symbols for Shares<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        let Some(number) = self.numbers.next()? else { return Ok(None) };
        let LawClasses { law, edges, .. } = &*self.classes;
        let (value, (least, most)) = (real(number).value, law.support());
        let (from, to) = self.rounding.cell(value);
        if law.is_discrete() && whole(number).is_none() {
            return Err(self.numbers.error(&format!("is not whole, as a value of the law {law} is")));
        } else if to < least || from > most {
            return Err(self
                .numbers
                .error(&format!("cannot come from the law {law}, which runs from {least} to {most}")));
        }
        values.push(edges.partition_point(|&edge| edge < from.midpoint(to)) as u64);
        let (from, to) = match inner_ends(law) {
            (low, _) if to < low => (least, low),
            (_, high) if from > high => (high, most),
            _ => (from, to),
        };
        let below = law.split(from).0;
        Ok(Some((below, if to - from < 1e-15 * value.abs() { below } else { law.split(to).0.max(below) })))
    }

    fn notes(&mut self) -> Vec<String> {
        self.numbers.notes()
    }
}
