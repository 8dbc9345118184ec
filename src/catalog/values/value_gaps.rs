//! How long does each value of a range stay away?

use serde::{Deserialize, Serialize};

use super::parts::faces::{more_often, stretch};
use crate::catalog::parts::bins::Bins;
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AlsoOfWords, EVERY_FRACTION, worst_of};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::recency::Recency;
use crate::kernels::{Lane, in_eights, vectorized};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::stats::longest_run;

pub(super) const KIND: Kind = Kind {
    name: "value_gaps",
    summary: "values of a range that come back too soon, or stay away too long",
    method: "A gap is measured as the number of other values that have come since a value last did. Whatever came before, \
             that is uniform, so `gaps` is an exact chi-square test of it. `longest wait` is the longest stretch without some \
             value, under the exact law of runs, with the tail multiplied by the number of values. A range of 128 values \
             or more is cut into 64 to 127 equal parts first. Of plain words beyond 16 bits it reads the first 16,384.",
    meaning: "The values have a memory. Those that have just come are favoured, or those that are \"due\", as when a game \
              smooths its luck; or a value goes missing for a while.",
    parameters: &[AT_MOST, EVERY_FRACTION],
    example: "samples = 100_000\nevery_fraction = true",
    build: build::<ValueGaps>,
};

/// The values that are taken at a time. Among 64 parts, they are soon far fewer than the longest wait.
const CHUNK: usize = 256;

#[derive(Debug, Serialize, Deserialize)]
struct ValueGaps(AlsoOfWords);

impl Test for ValueGaps {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["gaps", "longest wait"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |_| source.domain.kind.has_telling_words())
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let size = (alphabet.span.count / 64).max(1);
        let parts = (alphabet.span.count / size) as usize;
        self.0.limited(
            &alphabet.clone(),
            ValueGapCounts {
                alphabet,
                size: size as u64,
                recency: Recency::new(parts),
                gaps: Bins::new(vec![1.0 / parts as f64; parts]),
                away_since: vec![0; parts],
                longest: Wait { length: 0, start: 0, part: 0 },
                seen: 0,
            },
        )
    }
}

#[derive(Clone, Copy)]
struct Wait {
    length: u64,
    start: u64,
    part: usize,
}

impl Keep for Wait {
    keeps!(length, start, part);
}

struct ValueGapCounts {
    alphabet: Alphabet,
    /// The values in a part. Those beyond the last whole part have no gaps, but lengthen the waits.
    size: u64,
    recency: Recency,
    gaps: Bins,
    away_since: Vec<u64>,
    longest: Wait,
    seen: u64,
}

vectorized! {
    /// For parts of this `size`.
    fn find_parts<L: Lane>(values: &[L], size: u64, parts: &mut [u8]) {
        let pairs = parts.iter_mut().zip(values);
        if size.is_power_of_two() {
            pairs.for_each(|(part, value)| *part = value.shifted_down(size.trailing_zeros()).wide() as u8);
        } else {
            pairs.for_each(|(part, value)| *part = (value.wide() / size) as u8);
        }
    }
}

impl ValueGapCounts {
    fn longer(&self, longest: Wait, part: usize) -> Wait {
        let start = self.away_since[part];
        if self.seen - start > longest.length {
            Wait { length: self.seen - start, start, part }
        } else {
            longest
        }
    }
}

impl ValueGapCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut parts = [0; CHUNK];
        for values in values.chunks(CHUNK) {
            let parts = &mut parts[..values.len()];
            find_parts(values, self.size, parts);
            let count =
                if self.ends_no_long_wait(parts) { self.note_returns(parts) } else { self.note_waits(parts) };
            self.recency.ages(&mut parts[..count]);
            let counts = &mut self.gaps.counts[..];
            in_eights(&parts[..count], |age| counts[usize::from(age)] += 1);
        }
        Intake::All
    }

    /// Whether the next `parts` are all whole, and too few to end a wait that is the longest.
    fn ends_no_long_wait(&self, parts: &[u8]) -> bool {
        let earliest = (self.seen + parts.len() as u64).saturating_sub(self.longest.length);
        let last = parts.iter().fold(0, |last, &part| last.max(part));
        usize::from(last) < self.away_since.len() && self.away_since.iter().all(|&since| since >= earliest)
    }

    /// Does for such `parts` what `note_waits` would.
    fn note_returns(&mut self, parts: &[u8]) -> usize {
        let away_since = &mut self.away_since[..];
        (self.seen + 1..).zip(parts).for_each(|(next, &part)| away_since[usize::from(part)] = next);
        self.seen += parts.len() as u64;
        parts.len()
    }

    /// Moves those of the next `parts` that are whole to the front, and returns their number.
    fn note_waits(&mut self, parts: &mut [u8]) -> usize {
        let away_since = &mut self.away_since[..];
        let mut longest = self.longest;
        let mut count = 0;
        for (now, index) in (self.seen..).zip(0..parts.len()) {
            let part = parts[index];
            if let Some(since) = away_since.get_mut(usize::from(part)) {
                let start = std::mem::replace(since, now + 1);
                if now - start > longest.length {
                    std::hint::cold_path();
                    longest = Wait { length: now - start, start, part: part.into() };
                }
                parts[count] = part;
                count += 1;
            }
        }
        self.longest = longest;
        self.seen += parts.len() as u64;
        count
    }
}

impl Accumulator for ValueGapCounts {
    keeps!(recency, gaps, away_since, longest, seen; alphabet, size);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let parts = self.away_since.len();
        let most = parts.min(self.gaps.total() as usize / 5);
        let with = |classes| {
            Some(self.gaps.gathered(classes)).and_then(|gathered| Some((gathered.test()?, gathered)))
        };
        let (fit, gathered) = [most, most * 3 / 4, most / 2].into_iter().find_map(with)?;
        if !self.alphabet.is_enough(self.seen) {
            return None;
        }
        let top = gathered.extreme(true);
        let which = if 2 * top.bin + 1 < gathered.counts.len() {
            "that came lately"
        } else {
            "that has long been away"
        };
        let finding = if fit.value > fit.degrees_of_freedom as f64 {
            format!(
                "The next value is one {which} up to {} it should be.",
                more_often(top.count as f64 / top.expected)
            )
        } else {
            "The gaps between equal values are spread too evenly.".into()
        };

        let Wait { length, start, part } =
            (0..parts).fold(self.longest, |longest, part| self.longer(longest, part));
        let span = self.alphabet.span;
        let size = u128::from(self.size);
        let name = stretch(span, part as u128 * size, (part as u128 + 1) * size - 1);
        let place = self.alphabet.place(start);
        let wait = worst_of(
            length as f64,
            parts,
            longest_run(self.seen, 1.0 - size as f64 / span.count as f64, length).ln_upper,
        )
        .detail(format!("for {name}, from {place}"))
        .finding(format!("{length} values in a row, from {place} on, go by without {name}."));
        Some(vec![Statistic::from(fit).finding(finding), wait])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_search() {
        // The search starts as if 5, 4, … 0 had just come.
        let rolls: Vec<u64> = (0..6).rev().chain(sound_words(600).iter().map(|word| word % 6)).collect();
        let mut counts = [0.0f64; 6];
        for k in 6..rolls.len() {
            counts[rolls[..k]
                .iter()
                .rev()
                .take_while(|&&roll| roll != rolls[k])
                .collect::<HashSet<_>>()
                .len()] += 1.0;
        }
        let longest =
            (0..6).flat_map(|face| rolls[6..].split(move |&roll| roll == face)).map(<[u64]>::len).max();
        let rows = value_rows(&KIND, "range = '0..5'", rolls[6..].iter().map(|&roll| roll as f64));
        assert!(
            (rows[0].value.unwrap()
                - counts.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum::<f64>())
            .abs()
                < 1e-9
        );
        assert_eq!(rows[1].value, longest.map(|length| length as f64));
    }

    #[test]
    fn is_calibrated() {
        for (count, values) in [(6, 100), (1000, 100), (37, 3000)] {
            assert_values_calibrated(&KIND, &format!("range = '0..{}'", count - 1), values, |rng| {
                below(rng, count)
            });
        }
    }

    #[test]
    fn catches_a_face_that_goes_missing_and_smoothed_luck() {
        let mut k = 0;
        let row = assert_values_caught(&KIND, "range = '1..6'", 100_000, "longest wait", |rng| {
            k += 1;
            below(rng, if (50_000..50_300).contains(&k) { 5 } else { 6 }) + 1.0
        });
        assert!(row.finding.unwrap().ends_with("without 6."));
        let mut by_age = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let row = assert_values_caught(&KIND, "range = '1..6'", 2000, "gaps", |rng| {
            by_age[..=(below(rng, 7) as usize).min(5)].rotate_right(1);
            by_age[0]
        });
        assert!(row.finding.unwrap().contains("long been away"));
    }
}
