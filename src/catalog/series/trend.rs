//! Do the values stay the same from the first to the last?

use serde::{Deserialize, Serialize};

use super::parts::aspect::ClassShares;
use super::parts::search::{CandidateSearch, Measured};
use super::parts::series::{LEAST_VALUES, MAX_CLASSES, OutcomeReader, Series};
use super::parts::subset::{self, Subset, compared, topic};
use super::parts::timeline::timeline;
use crate::catalog::parts::whole::{AT_MOST, FirstWords, WORDS};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Timeline;
use crate::source::Origin;
use crate::state::keeps;

pub(super) const KIND: Kind = Kind {
    name: "value_trend",
    summary: "values whose level, spread or favourite drifts, jumps, or differs for a while",
    method: "The series is cut into 128 to 256 equal segments. Each value is scored for its level, by its normal score; for \
             its spread, by the square of that; and for each face of up to 64. `trend` weights the scores by their place. \
             `change point` compares those before a cut with the rest, and `stretch` those between two cuts. Each is a sum of \
             independent terms, in standard deviations, with its tail by the saddle point. The clearest has its tail \
             multiplied by the number that were tried.",
    meaning: "The values do not have one law throughout, as when a source warms up or wears, or a program changes its state. \
              A result then depends on which part of them is used.",
    parameters: &[AT_MOST, WORDS],
    example: "samples = 100_000\nwords = 16_384",
    build: build::<Trend>,
};

/// When there would be more segments, each two are joined.
const MAX_SEGMENTS: usize = 256;

#[derive(Debug, Serialize, Deserialize)]
struct Trend(FirstWords);

impl Test for Trend {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs((3 * 8 * MAX_SEGMENTS * MAX_CLASSES) as u64)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["trend", "change point", "stretch"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let series = Series::of(input.origin);
        let feeder = OutcomeReader::new(&series, input, self.0.words);
        Box::new(Segments { series, feeder, counts: Vec::new(), length_bits: 0, end: 0 })
    }
}

struct Segments {
    series: Series,
    feeder: OutcomeReader,
    /// For each segment, the count of each class.
    counts: Vec<u64>,
    /// A segment has 2^this places.
    length_bits: u32,
    /// The places so far.
    end: u64,
}

impl Accumulator for Segments {
    keeps!(feeder, counts, length_bits, end; series);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { series, feeder, counts, length_bits, end } = self;
        let classes = series.masses.len();
        feeder.feed(values, |first, outcomes| {
            *end = first + outcomes.len() as u64;
            while *end > (MAX_SEGMENTS as u64) << *length_bits {
                let joined = |two: &[u64]| {
                    Vec::from_iter(
                        (0..classes).map(|class| two[class..].iter().step_by(classes).sum::<u64>()),
                    )
                };
                *counts = counts.chunks(2 * classes).flat_map(joined).collect();
                *length_bits += 1;
            }
            counts.resize(end.div_ceil(1 << *length_bits) as usize * classes, 0);
            for (place, &outcome) in (first..).zip(outcomes) {
                counts[(place >> *length_bits) as usize * classes + usize::from(series.class(outcome))] += 1;
            }
        })
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let totals = Totals::of(self);
        let series = &self.series;
        let segments = totals.segments();
        let shares = ClassShares::new(&series.masses, totals.between(0, segments).counts());
        if shares.total < LEAST_VALUES as u64 {
            return None;
        }
        let cuts = (1..segments).map(|cut| (totals.between(cut, segments), (segments as f64).ln()));
        Some(vec![
            Statistic { timeline: totals.timeline(series).map(Box::new), ..trend(series, &shares, &totals) },
            subset::clearest(series, &shares, cuts),
            subset::clearest(series, &shares, totals.stretches()),
        ])
    }
}

/// The counts before each cut between segments.
struct Totals {
    before: Vec<Vec<u64>>,
    length_bits: u32,
    end: u64,
}

/// The segments from one cut to another.
#[derive(Clone, Copy)]
struct SegmentRange<'a> {
    totals: &'a Totals,
    from: usize,
    to: usize,
}

impl Totals {
    fn of(Segments { series, counts, length_bits, end, .. }: &Segments) -> Self {
        let mut before = vec![vec![0; series.masses.len()]];
        for segment in counts.chunks(series.masses.len()) {
            before
                .push(before[before.len() - 1].iter().zip(segment).map(|(sum, count)| sum + count).collect());
        }
        Self { before, length_bits: *length_bits, end: *end }
    }

    fn segments(&self) -> usize {
        self.before.len() - 1
    }

    fn between(&self, from: usize, to: usize) -> SegmentRange<'_> {
        SegmentRange { totals: self, from, to }
    }

    fn timeline(&self, series: &Series) -> Option<Timeline> {
        let end = |cut: usize| ((cut as u64) << self.length_bits).min(self.end);
        timeline(series, self.segments(), |from, to| (end(to), self.between(from, to).counts()))
    }

    /// Stretches of 1, 2, 3, 4, 6, 8, 12, … segments, each a quarter of its length after the last, with the logarithm of their
    /// tries. Each length has an equal share of the level.
    fn stretches(&self) -> impl Iterator<Item = (SegmentRange<'_>, f64)> {
        let segments = self.segments();
        let lengths: Vec<usize> =
            (1..=segments * 3 / 4).filter(|&length| length >> length.trailing_zeros() <= 3).collect();
        let kinds = lengths.len();
        lengths.into_iter().flat_map(move |length| {
            let starts = (0..segments - length + 1).step_by((length / 4).max(1));
            let ln_tries = ((kinds * starts.len()) as f64).ln();
            starts.map(move |from| (self.between(from, from + length), ln_tries))
        })
    }
}

impl Subset for SegmentRange<'_> {
    fn counts(self) -> Vec<u64> {
        let before = &self.totals.before;
        before[self.to].iter().zip(&before[self.from]).map(|(to, from)| to - from).collect()
    }

    fn places(self) -> String {
        let [from, to] =
            [self.from, self.to].map(|cut| ((cut as u64) << self.totals.length_bits).min(self.totals.end));
        format!("{} to {to}", from + 1)
    }
}

fn trend(series: &Series, shares: &ClassShares, totals: &Totals) -> Statistic {
    let segments = totals.segments();
    let counts: Vec<Vec<u64>> = (0..segments).map(|from| totals.between(from, from + 1).counts()).collect();
    let sizes = || counts.iter().map(|counts| counts.iter().sum::<u64>());
    let middle = (0..).zip(sizes()).map(|(segment, size)| f64::from(segment) * size as f64).sum::<f64>()
        / shares.total as f64;
    let weights: Vec<(f64, u64)> =
        (0..).zip(sizes()).map(|(segment, size)| (f64::from(segment) - middle, size)).collect();
    let squares: f64 = weights.iter().map(|&(weight, size)| weight * weight * size as f64).sum();
    let mut search = CandidateSearch::new();
    for aspect in &series.aspects {
        let moments = shares.moments(aspect);
        let term = |(&(weight, size), counts): (&(f64, u64), &Vec<u64>)| {
            weight * (aspect.sum(counts) - size as f64 * moments.mean)
        };
        let sum: f64 = weights.iter().zip(&counts).map(term).sum();
        let deviations = sum / (squares * moments.variance).sqrt().max(1e-30);
        search.offer((aspect, sum, deviations), deviations, 0.0, aspect.ln_tries);
    }
    search.statistic(|(aspect, sum, deviations)| {
        let early = totals.between(0, segments / 3);
        let late = totals.between(segments - segments / 3, segments);
        let others = format!("those at {}", early.places());
        let comparison = compared(series, aspect, sum > 0.0, [&late.counts(), &early.counts()], &others);
        Measured {
            deviations,
            ln_tail: shares.ln_tail(aspect, &weights, sum),
            detail: topic(series, aspect),
            finding: format!("{} {comparison}.", series.those_at(&late.places())),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_plain_sums() {
        let rolls: Vec<f64> = drawn(
            0,
            200,
            by_place(
                |place, rng| if place < 120 { roll(rng) } else { roll(rng).max(roll(rng)).max(roll(rng)) },
            ),
        )
        .collect();
        let scores = standardized(&rolls);
        let slope: f64 = (0..).zip(&scores).map(|(place, score)| (f64::from(place) - 99.5) * score).sum();
        let after =
            |cut: usize| scores[cut..].iter().sum::<f64>() / ((cut * (200 - cut)) as f64 / 200.0).sqrt();
        let cut = (1..200).max_by(|&left, &right| after(left).total_cmp(&after(right))).unwrap();
        let rows = value_rows(&KIND, DIE, rolls.into_iter());
        assert!((rows[0].value.unwrap() - slope / 666_650f64.sqrt()).abs() < 1e-8, "{rows:#?}");
        assert!((rows[1].value.unwrap() - after(cut)).abs() < 1e-8, "{rows:#?}");
        assert_eq!(rows[1].detail, Some(format!("level, values {} to 200", cut + 1)));
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
    }

    #[test]
    fn catches_a_drift_a_wider_spread_and_a_favourite_for_a_while() {
        assert_values_caught(
            &KIND,
            NORMAL,
            1000,
            "trend",
            by_place(|place, rng| deviate(rng) + place as f64 / 900.0 - 0.5),
        );
        let wider = by_place(|place, rng| deviate(rng) * if place < 1024 { 0.8 } else { 1.25 });
        let finding = assert_values_caught(&KIND, NORMAL, 2000, "change point", wider).finding.unwrap();
        assert!(finding.contains("to 2000 are spread more widely than the others"), "{finding}");
        let threes =
            by_place(
                |place, rng| {
                    if (2048..2304).contains(&place) && fraction(rng) < 0.4 { 3.0 } else { roll(rng) }
                },
            );
        let finding = assert_values_caught(&KIND, DIE, 5000, "stretch", threes).finding.unwrap();
        assert!(
            finding.starts_with("Values 2049 to 2304 differ") && finding.contains("are 3, against"),
            "{finding}"
        );
    }
}
