//! The exact upper tail of Pearson's statistic on a small sample in equally likely classes, such as a die's faces.
//!
//! The statistic grows with S = Σ (count - c)², for any whole c. The counts are drawn one class at a time, each binomial
//! given the samples that are left, and the law of (samples left, S so far) is carried along. A state is added to the tail
//! as soon as no way of placing the rest can keep S below the value seen. So only positive terms are summed, and the tail
//! keeps its relative precision however small it is.

use std::collections::BTreeMap;

use statrs::function::factorial::ln_factorial;

/// The most that k^1.5·S² may be for k classes. The work is about a third of that, which is under a tenth of a second.
const MOST_WORK: f64 = 5e8;
/// The states then fit in so many bytes.
pub(crate) const MEMORY: u64 = 24 << 20;

/// ln P(X² ≥ that of these `counts`), unless that would take too long.
pub(crate) fn ln_upper(counts: &[u64]) -> Option<f64> {
    let classes = counts.len() as u64;
    let samples: u64 = counts.iter().sum();
    let centre = samples / classes;
    let rough: f64 = counts.iter().map(|count| (count.abs_diff(centre) as f64).powi(2)).sum();
    // Every count is tried, so a long sample takes long however even it is.
    if (classes as f64).powf(1.5) * rough.max(samples as f64).powi(2) > MOST_WORK {
        return None;
    }
    let seen = rough as usize;
    let ln_factorials: Vec<f64> = (0..=samples).map(ln_factorial).collect();
    let ln_choose = |all: u64, some: u64| {
        ln_factorials[all as usize] - ln_factorials[some as usize] - ln_factorials[(all - some) as usize]
    };

    let mut tail = 0.0;
    // For each number of samples left, the chance of each S so far that may still end below the one seen.
    let mut states = BTreeMap::from([(samples, vec![1.0])]);
    for later_classes in (1..classes).rev() {
        let ln_here = -((later_classes + 1) as f64).ln();
        let ln_later = (later_classes as f64).ln() + ln_here;
        let mut next: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
        for (left, chances) in states {
            let from = sums_from(&chances);
            for count in 0..=left {
                let rest = left - count;
                let chance = (ln_choose(left, count) + count as f64 * ln_here + rest as f64 * ln_later).exp();
                let square = count.abs_diff(centre).pow(2) as usize;
                // The rest add least if they are spread evenly. For the last class that is just what they add.
                let least = rest.abs_diff(later_classes * centre).pow(2).div_ceil(later_classes) as usize;
                let room = seen.saturating_sub(least);
                let open = room.saturating_sub(square).min(chances.len());
                tail += chance * from[open];
                if open > 0 && later_classes > 1 {
                    let sums = &mut next.entry(rest).or_insert_with(|| vec![0.0; room])[square..];
                    for (sum, earlier) in sums.iter_mut().zip(&chances[..open]) {
                        *sum += chance * earlier;
                    }
                }
            }
        }
        states = next;
    }
    (tail > 0.0).then(|| tail.ln().min(0.0))
}

/// The sum of the `terms` from each place on, and then 0.
fn sums_from(terms: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; terms.len() + 1];
    for place in (0..terms.len()).rev() {
        sums[place] = sums[place + 1] + terms[place];
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance that so many `samples` in so many `classes` have counts whose squares sum to at least `squares`.
    fn enumerated(classes: u64, samples: u64, squares: i64) -> f64 {
        if classes == 1 {
            return f64::from((samples * samples) as i64 >= squares);
        }
        let share = 1.0 / classes as f64;
        let with = |count: u64| {
            let chance = statrs::function::factorial::binomial(samples, count)
                * share.powi(count as i32)
                * (1.0 - share).powi((samples - count) as i32);
            chance * enumerated(classes - 1, samples - count, squares - (count * count) as i64)
        };
        (0..=samples).map(with).sum()
    }

    #[test]
    fn agrees_with_all_outcomes_enumerated() {
        let cases: [&[u64]; 7] = [
            &[70, 31],
            &[5, 5, 5],
            &[20, 45, 62],
            &[2, 30, 11, 16],
            &[15, 2, 3, 6, 1, 5],
            &[31, 0, 0, 0, 0, 0],
            &[0, 9, 1, 1, 2, 0, 0, 3],
        ];
        for counts in cases {
            let squares = counts.iter().map(|count| (count * count) as i64).sum();
            let plain = enumerated(counts.len() as u64, counts.iter().sum(), squares);
            assert!((ln_upper(counts).unwrap() - plain.ln()).abs() < 1e-10, "{counts:?}");
        }
    }

    #[test]
    fn a_large_sample_or_a_gross_misfit_is_left_to_the_bound() {
        assert_eq!(ln_upper(&[100_000; 6]), None);
        assert_eq!(ln_upper(&[300, 0, 0, 0, 0, 0]), None);
        assert_eq!(ln_upper(&[u64::MAX / 2, 0]), None);
    }
}
