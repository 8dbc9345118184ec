//! Values that are not uniform words, and the option that says what they are.

use std::collections::HashSet;

use super::range::RangeWords;
use super::sample::{CERTAIN, Real};
use crate::input::advice::likely_draw;
use crate::message::{Message, message};
use crate::options::{BITS, LAW, RANGE, Reading};
use crate::stats::{Likeness, likely_dice, likeness};
use crate::words::Domain;

/// Refuses rows that are each a permutation of one range, and not all the same one.
pub(super) fn refuse_shuffles(sample: &[i128], row_length: Option<usize>) -> Result<(), Message> {
    let Some(items) = row_length.filter(|&items| items > 1) else { return Ok(()) };
    let is_permutation = |row: &[i128]| {
        let mut sorted = row.to_vec();
        sorted.sort_unstable();
        (0..=1).contains(&sorted[0]) && sorted.array_windows().all(|[left, right]| left + 1 == *right)
    };
    let rows = || sample.chunks_exact(items);
    // Independent values are all different with probability n!/n^n.
    let bits_each: f64 = (1..=items).map(|item| (items as f64 / item as f64).log2()).sum();
    let is_varied = rows().len() == 1 || rows().any(|row| *row != sample[..items]);
    if rows().len() as f64 * bits_each >= CERTAIN / 2.0 && is_varied && rows().all(is_permutation) {
        return Err(message!(
            "each of its rows is a shuffle of {items} items; test them as such with {}",
            LAW.with("shuffle")
        ));
    }
    Ok(())
}

/// Refuses rows of small numbers that are all different far more often than independent ones would be.
pub(super) fn refuse_draws(
    sample: &[i128],
    row_length: Option<usize>,
    reading: &Reading,
) -> Result<(), Message> {
    let Some(picks) = row_length.filter(|&picks| picks > 1) else { return Ok(()) };
    match likely_draw(sample.chunks_exact(picks), reading.range) {
        Some(advice) => {
            Err(message!("{}. If they should be independent, put each on a line of its own", advice))
        }
        None => Ok(()),
    }
}

pub(super) fn refuse_dice(sample: &[i128]) -> Result<(), Message> {
    match likely_dice(sample) {
        Some(dice) => Err(message!(
            "its values are spread as sums of dice are, and not evenly; give the dice, as in {}",
            LAW.with(format_args!("dice:{dice}"))
        )),
        None => Ok(()),
    }
}

/// Refuses a `sample` that plainly follows a well-known law, and not the uniform one. If it only may, that is the reason to
/// refuse its failure, which is returned. An option can make it count `as_uniform`.
pub(super) fn refuse_other_law(sample: &[f64], as_uniform: Message) -> Result<Option<Message>, Message> {
    let Some(law) = likeness(sample) else { return Ok(None) };
    let advice = message!("{}. If they should be uniform, give {}", advice_on(&law), as_uniform);
    if law.is_plain {
        Err(message!("its values {}", advice))
    } else {
        Ok(Some(message!("The values {}.", advice)))
    }
}

/// Refuses counts of which most are small and a few huge, as those of Zipf's law are. The largest could pass for a word's width.
pub(super) fn refuse_long_tail(sample: &[i128]) -> Result<(), Message> {
    let mut positive: Vec<i128> = sample.iter().copied().filter(|&value| value > 0).collect();
    positive.sort_unstable();
    match (positive.get(positive.len() / 2), positive.last()) {
        (Some(median), Some(most)) if positive.len() >= 32 && 32 * median < *most => Err(message!(
            "half its values are at most {median}, and a few reach {most}. If that is by design, give their {}; if they \
             should be uniform, give their {} or {}",
            LAW,
            BITS,
            RANGE
        )),
        _ => Ok(()),
    }
}

/// It goes on from "The values".
fn advice_on(Likeness { estimate, template, .. }: &Likeness) -> Message {
    message!(
        "are spread as those of the law {estimate} are. If they are meant to follow such a law, give {}",
        LAW.with(template)
    )
}

/// Refuses rows that all have the length 1.
pub(super) fn refuse_directions(sample: &[Real], row_length: Option<usize>) -> Result<(), Message> {
    let Some(dimensions) = row_length.filter(|&dimensions| dimensions > 1) else { return Ok(()) };
    let is_unit =
        |row: &[Real]| (row.iter().map(|real| real.value * real.value).sum::<f64>() - 1.0).abs() < 0.01;
    if sample.len() >= 16 * dimensions && sample.chunks_exact(dimensions).all(is_unit) {
        return Err(message!(
            "each of its rows is a unit vector; test them as directions with {}",
            LAW.with("sphere")
        ));
    }
    Ok(())
}

/// The refusal of integers whose width is not known. The widest has `seen` bits.
pub(super) fn for_integers(sample: &[i128], seen: u32) -> Message {
    let (least, most) =
        sample.iter().fold((i128::MAX, i128::MIN), |ends, &value| (ends.0.min(value), ends.1.max(value)));
    // Sound words leave a gap of 20 times the mean at an end once in e^20 times.
    let size = 2f64.powi(seen as i32);
    let seen = seen.clamp(1, 64);
    let fills = (size - 1.0 - (most as f64 - least as f64)) * sample.len() as f64 <= 20.0 * size;
    // So many different values do not come by chance from so narrow a range, not once in e^40 times.
    let is_shuffled =
        (0..=1 << 16).contains(&most) && least >= 0 && sample.len().pow(2) as i128 > 80 * (most + 1) && {
            let distinct: HashSet<&i128> = sample.iter().collect();
            distinct.len() == sample.len() && !sample.is_sorted()
        };
    let law = likely_law(&sample.iter().map(|&value| value as f64).collect::<Vec<_>>());
    let mend = match law.filter(|law| !law.is_uniform() && most - least > 3) {
        _ if is_shuffled => message!(
            "no value comes twice, so if they are a shuffle give {}, and otherwise their true ends with {}",
            LAW.with("shuffle"),
            RANGE
        ),
        Some(law) => {
            message!("they {}. If they should be uniform, give {} with their true ends", law.advice(), RANGE)
        }
        None if fills && (least <= 0 || seen > 8) => {
            message!("say so with {}, or with {} if they are not whole words", BITS.with(seen), RANGE)
        }
        None => message!(
            "give the true ends, as in {}",
            RANGE.with(format_args!("{least}..{}", most.max(least + 1)))
        ),
    };
    let count = sample.len();
    message!(
        "its first {count} values run from {least} to {most}, which does not show how wide they can be; {}",
        mend
    )
}

/// What to add to the refusal of a real number that is no fraction.
pub(super) fn for_reals(sample: &[f64]) -> Message {
    let strays = sample.iter().filter(|value| !(0.0..=1.0).contains(*value)).count();
    match likely_law(sample) {
        _ if 100 * strays < sample.len() => Message::default(),
        Some(law) => message!(". The values {}", law.advice()),
        None if let Some(law) = likeness(sample) => message!(". The values {}", advice_on(&law)),
        None => {
            message!(
                ". If the values follow another law, name it and its true parameters, as in {}",
                LAW.with("gamma:shape=K,scale=S")
            )
        }
    }
}

/// Notes the law that a `sample` of supposedly uniform values looks like, to be shown if they fail.
pub(super) fn with_any_law(
    (stream, bits, domain): RangeWords,
    sample: impl Iterator<Item = f64>,
) -> RangeWords {
    let law = likely_law(&sample.collect::<Vec<_>>()).filter(|law| !law.is_uniform());
    let hint = law.map(|law| message!("The values {}.", law.advice()));
    (stream, bits, Domain { hint, ..domain })
}

/// A law that values look like, with rough estimates of its parameters.
enum LikelyLaw {
    Uniform { min: f64, max: f64 },
    Normal { mean: f64, sd: f64 },
    Exponential { rate: f64 },
}

impl LikelyLaw {
    fn is_uniform(&self) -> bool {
        matches!(self, Self::Uniform { .. })
    }

    /// It goes on from "The values". The law has letters for its parameters, since enough sound values would fail an estimate.
    fn advice(&self) -> Message {
        let (look, law) = match self {
            Self::Uniform { min, max } => {
                (format!("uniform, from about {min} to {max}"), "uniform:min=A,max=B")
            }
            Self::Normal { mean, sd } => {
                (format!("normal, with a mean near {mean} and an sd near {sd}"), "normal:mean=M,sd=S")
            }
            Self::Exponential { rate } => {
                (format!("exponential, with a rate near {rate}"), "exponential:rate=R")
            }
        };
        let advice = message!(
            "look {look}. If they are meant to be, give {} with the numbers that they were drawn with{}",
            LAW.with(law),
            match self {
                Self::Uniform { .. } => ", since sound values can fail an estimate".into(),
                Self::Normal { .. } => message!(", or {} to have them estimated", LAW.with("normal:fit")),
                Self::Exponential { .. } =>
                    message!(", or {} to have it estimated", LAW.with("exponential:fit")),
            }
        );
        match self {
            Self::Normal { mean: 0.0, sd: 1.0 } => {
                message!("{}. For the standard normal law, {} is enough", advice, LAW.with("normal"))
            }
            _ => advice,
        }
    }
}

/// A common law whose skewness and kurtosis the `sample` has.
fn likely_law(sample: &[f64]) -> Option<LikelyLaw> {
    let n = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / n;
    let moment = |order| sample.iter().map(|value| (value - mean).powi(order)).sum::<f64>() / n;
    let sd = moment(2).sqrt();
    let skewness = moment(3) / sd.powi(3);
    let kurtosis = moment(4) / sd.powi(4);
    let error = 4.0 / n.sqrt();
    let (least, most) =
        sample.iter().fold((f64::MAX, f64::MIN), |ends, &value| (ends.0.min(value), ends.1.max(value)));
    // The roundest number within the error of an estimate is most likely the true one.
    let round = |estimate: f64, error: f64| {
        let to = |places: i32| {
            let digits = (estimate * 10f64.powi(places)).round();
            format!("{digits}e{}", -places).parse().unwrap_or(estimate) + 0.0
        };
        (-20..20).map(to).find(|rounded| (rounded - estimate).abs() <= error).unwrap_or(estimate)
    };
    let is_even = skewness.abs() < 2.5 * error;
    if sample.len() < 32 || !kurtosis.is_finite() {
        None
    } else if is_even && kurtosis < 1.8 + 1.2 * error {
        let error = 10.0 * (most - least) / n;
        Some(LikelyLaw::Uniform { min: round(least, error), max: round(most, error) })
    } else if is_even && (kurtosis - 3.0).abs() < 5.0 * error + 0.1 {
        Some(LikelyLaw::Normal { mean: round(mean, sd * error), sd: round(sd, sd * error) })
    } else {
        (least >= 0.0 && (sd / mean - 1.0).abs() < error)
            .then(|| LikelyLaw::Exponential { rate: round(1.0 / mean, error / mean) })
    }
}
