//! Values that are not uniform words, and the flag that says what they are.

use std::collections::HashSet;

use super::range::Packed;
use super::sample::CERTAIN;
use crate::words::Domain;

/// Refuses rows that are each a permutation of one range, and not all the same one.
pub(super) fn refuse_shuffles(sample: &[i128], row_length: Option<usize>) -> Result<(), String> {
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
        return Err(format!(
            "each of its rows is a shuffle of {items} items; test them as such with --law shuffle"
        ));
    }
    Ok(())
}

/// The refusal of integers whose width is not known. The widest has `seen` bits.
pub(super) fn for_integers(sample: &[i128], seen: u32) -> String {
    let (least, most) =
        sample.iter().fold((i128::MAX, i128::MIN), |ends, &value| (ends.0.min(value), ends.1.max(value)));
    // Sound words leave a gap of 20 times the mean at an end once in e^20 times.
    let (size, seen) = (2f64.powi(seen as i32), seen.clamp(1, 64));
    let fills = (size - 1.0 - (most as f64 - least as f64)) * sample.len() as f64 <= 20.0 * size;
    // So many different values do not come by chance from so narrow a range, not once in e^40 times.
    let is_shuffled =
        (0..=1 << 16).contains(&most) && least >= 0 && sample.len().pow(2) as i128 > 80 * (most + 1) && {
            let distinct: HashSet<&i128> = sample.iter().collect();
            distinct.len() == sample.len() && !sample.is_sorted()
        };
    let law = likely_law(&sample.iter().map(|&value| value as f64).collect::<Vec<_>>());
    let mend = match law.filter(|law| !law.starts_with("uniform") && most - least > 3) {
        _ if is_shuffled => "no value comes twice, so if they are a shuffle give --law shuffle, and otherwise their true ends with --range".into(),
        Some(law) => format!(
            "they look as if drawn with --law {law}; give that with the true parameters, or --range with their true ends if they should be uniform"
        ),
        None if fills && (least <= 0 || seen > 8) => {
            format!("say so with --bits {seen}, or with --range if they are not whole words")
        }
        None => format!("give the true ends, as in --range {least}..{}", most.max(least + 1)),
    };
    format!(
        "its first {} values run from {least} to {most}, which does not show how wide they can be; {mend}",
        sample.len()
    )
}

/// What to add to the refusal of a real number that is no fraction.
pub(super) fn for_reals(sample: &[f64]) -> String {
    let strays = sample.iter().filter(|value| !(0.0..=1.0).contains(*value)).count();
    match likely_law(sample) {
        _ if 100 * strays < sample.len() => String::new(),
        Some(law) => format!(
            ". The values look as if drawn with --law {law}; give that, with the parameters that they should have"
        ),
        None => {
            ". If the values follow another law, name it with --law, such as normal or gamma:shape=2".into()
        }
    }
}

/// Notes the law that a `sample` of supposedly uniform values looks like, to be shown if they fail.
pub(super) fn with_any_law((stream, bits, domain): Packed, sample: impl Iterator<Item = f64>) -> Packed {
    let law = likely_law(&sample.collect::<Vec<_>>()).filter(|law| !law.starts_with("uniform"));
    let hint = law.map(|law| format!("The values look as if drawn with --law {law}. If that is by design, give it with the true parameters."));
    (stream, bits, Domain { hint, ..domain })
}

/// A common law whose skewness and kurtosis the `sample` has, as `--law` would take it.
fn likely_law(sample: &[f64]) -> Option<String> {
    let n = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / n;
    let moment = |order| sample.iter().map(|value| (value - mean).powi(order)).sum::<f64>() / n;
    let sd = moment(2).sqrt();
    let (skewness, kurtosis, error) = (moment(3) / sd.powi(3), moment(4) / sd.powi(4), 4.0 / n.sqrt());
    let (least, most) =
        sample.iter().fold((f64::MAX, f64::MIN), |ends, &value| (ends.0.min(value), ends.1.max(value)));
    // The roundest number within the error of an estimate is most likely the true one.
    let round = |estimate: f64, error: f64| {
        let to = |places: i32| (estimate * 10f64.powi(places)).round() / 10f64.powi(places) + 0.0;
        (-20..20).map(to).find(|rounded| (rounded - estimate).abs() <= error).unwrap_or(estimate) as f32
    };
    let is_even = skewness.abs() < 2.5 * error;
    if sample.len() < 32 || !kurtosis.is_finite() {
        None
    } else if is_even && kurtosis < 1.8 + 1.2 * error {
        let error = 10.0 * (most - least) / n;
        Some(format!("uniform:min={},max={}", round(least, error), round(most, error)))
    } else if is_even && (kurtosis - 3.0).abs() < 5.0 * error + 0.1 {
        let parameters = (round(mean, sd * error), round(sd, sd * error));
        Some(if parameters == (0.0, 1.0) {
            "normal".into()
        } else {
            format!("normal:mean={},sd={}", parameters.0, parameters.1)
        })
    } else {
        (least >= 0.0 && (sd / mean - 1.0).abs() < error)
            .then(|| format!("exponential:rate={}", round(1.0 / mean, error / mean)))
    }
}
