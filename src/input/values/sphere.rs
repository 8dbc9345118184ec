//! Unit vectors, one after another.
//!
//! The angles of a uniform direction's pairs of coordinates are independent and uniform, and each gives a word. Rounding
//! would show in those, so the words of rounded vectors are made of their order.

use std::f64::consts::TAU;
use std::io;
use std::sync::Arc;

use super::arrangement::{self, Keys};
use super::intervals::{Intervals, Symbols};
use super::range::RangeWords;
use super::sample::{Real, real};
use crate::input::content::{List, Numbers, not_finite};
use crate::message::{Message, message};
use crate::options::COLUMN;
use crate::words::outcomes::Directions;
use crate::words::{Domain, Values};

const MAX_DIMENSIONS: usize = 64;
/// This stays 8 bits short of an angle that was drawn in single precision.
const WORD_BITS: u32 = 16;
/// Arithmetic in single precision leaves a length this far from 1.
const SINGLE_ERROR: f64 = 2e-6;
/// Vectors whose lengths are this close to 1 have nearly all the digits of a double.
const DOUBLE_ERROR: f64 = 1e-11;

pub(super) fn words<'a>(list: List<'a>, how: &mut String) -> Result<RangeWords<'a>, Message> {
    let List { mut sample, all, row_length, precision, .. } = list;
    let mut first = Vec::new();
    while let Some(number) = sample.next()? {
        first.push(real(number));
    }
    let dimensions = match row_length {
        Some(dimensions @ 2..=MAX_DIMENSIONS) => dimensions,
        None if first.is_empty() => return Err("it is empty".into()),
        _ => {
            return Err(message!(
                "a direction is a row of 2 to {MAX_DIMENSIONS} coordinates, in text, JSON or a NumPy array"
            ));
        }
    };
    let length = |row: &[Real]| row.iter().map(|real| real.value * real.value).sum::<f64>().sqrt();
    let mut lengths: Vec<f64> =
        first.chunks_exact(dimensions).map(length).filter(|length| length.is_finite()).collect();
    lengths.sort_by(f64::total_cmp);
    refuse_other_lengths(&lengths, &first, dimensions)?;
    let rounding = rounding(&first, dimensions, precision)?;
    let is_fine =
        rounding < 2.0 * SINGLE_ERROR && lengths.iter().all(|length| (length - 1.0).abs() < DOUBLE_ERROR);
    *how += &format!(", as directions in {dimensions} dimensions");
    let kind = Values::Directions(Arc::new(Directions::new(dimensions, rounding)));
    let vectors = Vectors { numbers: all, dimensions, vector: Vec::new(), is_cut_off: false };
    if !is_fine {
        return Ok(arrangement::words(vectors, kind, 0.01, how));
    }
    *how += &format!(", whose angles are made into words of {WORD_BITS} bits");
    let angles = Intervals::new(Angles { vectors, fractions: Vec::new() }, WORD_BITS);
    Ok((Box::new(angles), WORD_BITS, Domain::beside_words(kind, 3)))
}

/// Refuses rows that are something else than directions, which have these sorted `lengths`.
fn refuse_other_lengths(lengths: &[f64], first: &[Real], dimensions: usize) -> Result<(), Message> {
    /// A vector of 64 normal deviates is shorter than this, and is a flaw if it was not scaled.
    const LONGEST: f64 = 12.0;
    let [least, .., most] = *lengths else { return Ok(()) };
    let median = lengths[lengths.len() / 2];
    let counts = |column: usize| {
        let values = Vec::from_iter(first.iter().skip(column).step_by(dimensions).map(|real| real.value));
        values.len() > 3 && values.array_windows().all(|[before, after]| after - before == 1.0)
    };
    Err(if let Some(column) = (0..dimensions).find(|&column| counts(column)) {
        message!(
            "its column {} counts the lines; choose the coordinates with {}",
            (column + 1).to_string(),
            COLUMN
        )
    } else if most - least < 0.005 * median && (median - 1.0).abs() > 0.02 {
        message!("its vectors all have the length {median:.4}; divide them by that")
    } else if median > LONGEST {
        message!(
            "its rows have lengths of about {median:.0}, so they are not unit vectors; turn angles into those, or choose the {}",
            COLUMN
        )
    } else {
        return Ok(());
    })
}

/// The furthest that rounding can have moved a vector. The large coordinates show it, as small ones may have more decimals.
fn rounding(first: &[Real], dimensions: usize, precision: Option<u32>) -> Result<f64, Message> {
    let large = first.iter().filter(|real| (0.1..1.0).contains(&real.value.abs()));
    let places = large.map(|real| real.digits(precision.unwrap_or(53).max(24)).places).max().unwrap_or(17);
    if places < 2 && first.len() > 16 {
        return Err("its coordinates have only one decimal; keep three or more".into());
    }
    let of_type = if precision.is_some_and(|bits| bits < 24) { 2e-3 } else { SINGLE_ERROR };
    Ok(of_type + (dimensions as f64).sqrt() * 0.5 * 10f64.powi(-places))
}

struct Vectors<'a> {
    numbers: Box<dyn Numbers + 'a>,
    dimensions: usize,
    /// The last one.
    vector: Vec<f64>,
    is_cut_off: bool,
}

impl Keys for Vectors<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<f64>> {
        self.vector.clear();
        while self.vector.len() < self.dimensions {
            let Some(number) = self.numbers.next()? else {
                self.is_cut_off |= !self.vector.is_empty();
                return Ok(None);
            };
            let value = real(number).value;
            if !value.is_finite() {
                return Err(not_finite(&*self.numbers, value));
            }
            self.vector.push(value);
        }
        values.extend(self.vector.iter().map(|value| value.to_bits()));
        // The tests of order read the first coordinate.
        Ok(self.vector.last().copied())
    }

    fn notes(&mut self) -> Vec<Message> {
        let cut = self.is_cut_off.then(|| "The last vector was cut off, and is passed over.".into());
        self.numbers.notes().into_iter().chain(cut).collect()
    }
}

struct Angles<'a> {
    vectors: Vectors<'a>,
    /// Those of the last vector that are still to be given, the next one last.
    fractions: Vec<f64>,
}

impl Symbols for Angles<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        if self.fractions.is_empty() && self.vectors.next(values)?.is_some() {
            let vector = &self.vectors.vector;
            // On the ordinary sphere the height is uniform too.
            if let [_, _, height] = vector[..] {
                self.fractions.push((height.clamp(-1.0, 1.0) + 1.0) / 2.0);
            }
            self.fractions.extend(vector.as_chunks().0.iter().rev().map(|[x, y]| y.atan2(*x) / TAU + 0.5));
        }
        Ok(self.fractions.pop().map(|fraction| (fraction, fraction)))
    }

    fn notes(&mut self) -> Vec<Message> {
        self.vectors.notes()
    }
}
