//! From what a form holds to values of a known kind, and from those to unbiased words.
//!
//! Where values are not words already, the stream gives both, so that the values can be tested as the user knows them.

mod arrangement;
mod cells;
mod draw;
mod fractions;
mod grid;
mod hints;
mod integers;
mod intervals;
mod last_bits;
mod law;
mod lawless;
mod like;
mod plain_range;
mod range;
mod rounding;
mod sample;
mod shuffle;
mod sphere;
mod tokens;
mod uniform;
mod weights;
mod words;

pub(super) use like::OtherSample;
pub(crate) use words::Words;

use super::content::{Content, List, UuidPart};
use super::doubts::Doubts;
use crate::message::{Message, message};
use crate::options::{BITS, FORMAT, LAW, RANGE, Reading};
use crate::stats::AnyLaw;
use crate::words::{Domain, Values};
use range::RangeWords;
use sample::Sample;

/// The words of `content`. `how` is told what was done.
pub(super) fn words<'a>(
    content: Content<'a>,
    reading: &Reading,
    doubts: &Doubts,
    how: &mut String,
) -> Result<Words<'a>, Message> {
    let plain = |stream, bits, kind| (stream, bits, Domain { kind, ..Domain::default() });
    let mut format = None;
    let (stream, bits, domain) = match (content, reading.stated_law()) {
        (Content::Tokens(list), _) => tokens::words(list, reading, how)?,
        (Content::Raw(stream, stored), None) => {
            if reading.range.is_none() {
                format = Some(stored);
            }
            integers::of_raw(stream, stored.bits(), reading)?.words(how)
        }
        (Content::Bits(stream, bits) | Content::Uuids(stream, UuidPart::Last(bits)), None) => {
            plain(stream, bits, Values::Words)
        }
        (Content::Uuids(stream, UuidPart::Free), None) => plain(stream, 61, Values::Uuids),
        (Content::Numbers(list), None) => lawless::words(list, reading, how)?,
        (Content::Numbers(list), Some(law)) => of_law(list, law, reading, doubts, how)?,
        (Content::Raw(stream, _), Some(law)) if !law.is_continuous() => {
            of_law(integers::as_list(stream), law, reading, doubts, how)?
        }
        (Content::Raw(..), Some(_)) => {
            return Err(message!(
                "{} is for numbers, and this is binary; give {} or f64",
                LAW,
                FORMAT.with("f32")
            ));
        }
        (_, Some(_)) => return Err(message!("{} is for numbers, and this is a string of bits", LAW)),
    };
    Ok(Words { stream, bits, format, domain })
}

fn of_law<'a>(
    list: List<'a>,
    law: &AnyLaw,
    reading: &Reading,
    doubts: &Doubts,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    if reading.range.is_some() && !matches!(law, AnyLaw::Shuffle | AnyLaw::Draw(_)) {
        return Err(message!("give {} or {}, not both", LAW, RANGE));
    } else if reading.bits.is_some() && !matches!(law, AnyLaw::Numbers(_) | AnyLaw::Shuffle) {
        return Err(message!("{} is not for this law; leave it out", BITS));
    }
    match law {
        AnyLaw::Numbers(law) => {
            law::words(list.all, &Sample::of_any(list.sample, list.precision)?, law, reading, how)
        }
        AnyLaw::Open(law) => {
            law::fitted_words(list.all, &Sample::of_any(list.sample, list.precision)?, law, how)
        }
        AnyLaw::Weights(weights) => weights::words(list, weights, how),
        AnyLaw::Draw(law) => draw::words(list, *law, reading, doubts, how),
        AnyLaw::Shuffle => shuffle::words(list, reading, how),
        AnyLaw::Sphere => sphere::words(list, how),
    }
}
