//! The options of an assessment of entropy.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::conditioner::Conditioner;
use super::declare::{Declaration, Role, options};
use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::text::{parse_integer, quantity, quoted};

/// Fewer samples give no useful estimate, and more are no longer a small amount of memory.
const SEGMENTS: RangeInclusive<u64> = 500..=10_000_000;

options! {
    /// What is asked of a noise source, and how it is to be used.
    #[derive(Clone, Debug, Default, Serialize, Deserialize)]
    pub struct EntropyOptions {
        /// The submitter's figure, in bits per sample. It caps the result, and sets the cut-offs of the health tests
        #[option(CLAIM, Results, "H", parse_entropy)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) claim: Option<f64>,

        /// Fail below this figure, in bits per sample
        #[option(REQUIRE, Results, "H", parse_entropy)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) require: Option<f64>,

        /// The chance of a false alarm that the health tests are set for, such as 2^-30 or 1e-9 [default: 2^-20]
        #[option(HEALTH_ALPHA, Results, "A", parse_alpha)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) health_alpha: Option<f64>,

        /// The samples in a second, such as 48000, 1e6 or 2.5MHz, for the false alarms in a day
        #[option(RATE, Results, "RATE", parse_rate)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) rate: Option<f64>,

        /// The function that conditions the samples, with its sizes in bits: vetted:in=512,out=256, or
        /// other:in=64,out=8,output=PATH with a file of its outputs. Add width= if it is narrower inside than its output
        #[option(CONDITIONER, Results, "SPEC", str::parse::<Conditioner>)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) conditioner: Option<Conditioner>,

        /// The samples in each segment [default: a hundredth of a capture, or a million in a watch]
        #[option(SEGMENT, Results, "N", parse_segment)]
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) segment: Option<u64>,
        ;
    }
}

impl EntropyOptions {
    /// Refuses a value that its parser would, however it was set, and a requirement that nothing could meet.
    pub(crate) fn check(&self) -> Result<()> {
        for option in Self::DECLARED {
            if let Some(text) = (option.get)(self) {
                (option.set)(&mut Self::default(), &text).map_err(|error| {
                    error.kind().because(message!("{}: {}", option.role.name(option.name), error))
                })?;
            }
        }
        match self.claim.zip(self.require) {
            Some((claim, require)) if claim < require => Err(ErrorKind::Usage.because(message!(
                "{} caps the result, so that it could never reach {}",
                CLAIM.with(claim),
                REQUIRE.with(require)
            ))),
            _ => Ok(()),
        }
    }
}

fn within(number: Option<f64>, range: RangeInclusive<f64>, text: &str, wanted: &str) -> Result<f64> {
    let refusal = || ErrorKind::Usage.because(format!("{} is not {wanted}", quoted(text)));
    number.filter(|number| range.contains(number)).ok_or_else(refusal)
}

fn parse_entropy(text: &str) -> Result<f64> {
    // A share of the width is not meant.
    let number = quantity(text).filter(|_| !text.contains('%'));
    within(number, 1e-9..=64.0, text, "a number of bits from 1e-9 to 64, such as 3.5")
}

fn parse_alpha(text: &str) -> Result<f64> {
    let exponent = text.trim().strip_prefix("2^").or(text.trim().strip_prefix("2**"));
    let number = match exponent {
        Some(exponent) => exponent.trim_matches(['(', ')']).parse().ok().map(f64::exp2),
        None => quantity(text),
    };
    within(number, 1e-300..=0.5, text, "a probability from 1e-300 to 0.5, such as 2^-30 or 1e-9")
}

fn parse_rate(text: &str) -> Result<f64> {
    let digits = text.trim().trim_end_matches("Hz");
    let scaled = [('k', 1e3), ('M', 1e6), ('G', 1e9)]
        .into_iter()
        .find_map(|(prefix, scale)| Some(scale * quantity(digits.strip_suffix(prefix)?)?));
    let wanted = "a number of samples in a second, up to 1e15, such as 48000, 1e6 or 2.5MHz";
    within(scaled.or(quantity(digits)), 1e-9..=1e15, text, wanted)
}

fn parse_segment(text: &str) -> Result<u64> {
    let samples = parse_integer(text)?;
    if SEGMENTS.contains(&samples) {
        Ok(samples)
    } else {
        Err(ErrorKind::Usage.because(format!(
            "a segment has {} to {} samples",
            SEGMENTS.start(),
            SEGMENTS.end()
        )))
    }
}
