//! From what a form holds to values of a known kind, and from those to unbiased words.
//!
//! Where values are not words already, the stream gives both, so that the values can be tested as the user knows them.

mod cells;
mod fractions;
mod grid;
mod hints;
mod integers;
mod intervals;
mod last_bits;
mod law;
mod range;
mod rounding;
mod sample;
mod shuffle;
mod uniform;

use super::content::{Content, List, UuidPart};
use crate::message::{Message, message};
use crate::options::{FORMAT, LAW, Reading};
use crate::words::{Domain, Format, Stream, Values};
use sample::Sample;

pub(crate) struct Words<'a> {
    pub stream: Box<dyn Stream + 'a>,
    pub bits: u32,
    /// How they are stored, if as they stand.
    pub format: Option<Format>,
    pub domain: Domain,
}

/// The words of `content`. `how` is told what was done.
pub(super) fn words<'a>(
    content: Content<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<Words<'a>, Message> {
    let plain = |stream, bits, kind| (stream, bits, Domain { kind, ..Domain::default() });
    let mut format = None;
    let (stream, bits, domain) = match (content, &reading.law) {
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
        (Content::Numbers(List { sample, all, bits, precision, row_length }), None) => {
            let sample = Sample::read(sample, precision, reading.range.is_some())?;
            if sample.reals.is_empty() {
                hints::refuse_shuffles(&sample.integers, row_length)?;
                let words = integers::of_list(all, &sample.integers, bits, reading, how)?.words(how);
                let as_reals = sample.integers.iter().map(|&integer| integer as f64);
                if reading.range.is_some() { words } else { hints::with_any_law(words, as_reals) }
            } else {
                fractions::of_list(all, sample, reading, how)?
            }
        }
        (content, Some(law)) => {
            let is_whole = law.distribution.as_ref().is_none_or(|law| law.is_discrete());
            let (all, sample) = match content {
                Content::Numbers(List { sample, all, precision, .. }) => {
                    (all, Sample::of_any(sample, precision)?)
                }
                Content::Raw(stream, _) if is_whole => (integers::as_numbers(stream), Sample::default()),
                Content::Raw(..) => {
                    return Err(message!(
                        "{} is for numbers, and this is binary; give {} or f64",
                        LAW,
                        FORMAT.with("f32")
                    ));
                }
                _ => return Err(message!("{} is for numbers, and this is a string of bits", LAW)),
            };
            match &law.distribution {
                Some(law) => law::words(all, &sample, law, reading, how)?,
                None => shuffle::words(all, reading, how)?,
            }
        }
    };
    Ok(Words { stream, bits, format, domain })
}
