//! Numbers with no stated law: whole ones or fractions, which should be uniform.

use super::range::RangeWords;
use super::sample::{Real, Sample, whole};
use super::{fractions, hints, integers, plain_range};
use crate::input::content::{List, Number, Numbers};
use crate::message::{Message, message};
use crate::options::{LAW, RANGE, Reading, ValueRange};

pub(super) fn words<'a>(
    list: List<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let List { sample, all, bits, precision, row_length, .. } = list;
    let mut sample = Sample::read(sample, precision, reading.range.is_some())?;
    if is_left_to_us(reading) {
        take_for_integers(&mut sample);
    }
    if sample.reals.is_empty() {
        hints::refuse_shuffles(&sample.integers, row_length)?;
        if reading.bits.is_none() {
            hints::refuse_draws(&sample.integers, row_length, reading)?;
            hints::refuse_dice(&sample.integers)?;
        }
        return of_integers(all, &sample.integers, bits, reading, how);
    }
    hints::refuse_directions(&sample.reals, row_length)?;
    let mut other_law = None;
    if is_left_to_us(reading) && sample.outside.is_none() {
        let values: Vec<f64> = sample.reals.iter().map(|real| real.value).collect();
        other_law = hints::refuse_other_law(&values, LAW.with("uniform"))?;
    }
    let (stream, bits, mut domain) = fractions::of_list(all, sample, reading, how)?;
    domain.other_law = other_law;
    Ok((stream, bits, domain))
}

/// Spreadsheets and data frames often hold rolls as 3.0 and 6.0. Values that are all 0.0 or 1.0 may be flawed fractions.
fn take_for_integers(sample: &mut Sample) {
    let of_reals = sample.reals.iter().map(|&Real { value, places }| whole(Number::Real { value, places }));
    let Some(mut integers) = of_reals.collect::<Option<Vec<i128>>>().filter(|_| sample.outside.is_some())
    else {
        return;
    };
    integers.extend(&sample.integers);
    if plain_range::of(&integers).is_some() {
        sample.integers = integers;
        sample.reals.clear();
    }
}

fn is_left_to_us(reading: &Reading) -> bool {
    reading.guess && reading.range.is_none() && reading.bits.is_none()
}

/// Their form may have `stated` a width.
fn of_integers<'a>(
    all: Box<dyn Numbers + 'a>,
    sample: &[i128],
    stated: Option<u32>,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let as_reals: Vec<f64> = sample.iter().map(|&integer| integer as f64).collect();
    let mut guessed = None;
    let mut other_law = None;
    if is_left_to_us(reading) {
        let range = plain_range::of(sample);
        if range.is_none_or(|range| !plain_range::are_of_a_die(sample, range)) {
            other_law = hints::refuse_other_law(&as_reals, message!("their {}", RANGE))?;
        }
        if range.is_none() {
            refuse_unsettled(sample, stated)?;
        }
        // Bytes are words, and so is whatever fills the width that its form states.
        guessed = range.filter(|ValueRange { least, most }| most - least + 1 != 1 << stated.unwrap_or(8));
    }
    let reading = Reading { range: reading.range.or(guessed), ..reading.clone() };
    let (stream, bits, mut domain) = integers::of_list(all, sample, stated, &reading, how)?.words(how);
    domain.assumption = guessed.map(plain_range::assumption);
    domain.other_law = other_law;
    let words = (stream, bits, domain);
    Ok(if reading.range.is_some() { words } else { hints::with_any_law(words, as_reals.into_iter()) })
}

/// For values that settle no range, and that are no words either.
fn refuse_unsettled(sample: &[i128], stated: Option<u32>) -> Result<(), Message> {
    if stated.is_none() {
        hints::refuse_long_tail(sample)?;
    }
    plain_range::one_short(sample).map_or(Ok(()), Err)
}
