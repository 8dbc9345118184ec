//! Do the values rise and fall in a rhythm?

use std::f64::consts::{SQRT_2, TAU};

use rustfft::FftPlanner;
use serde::{Deserialize, Serialize};

use super::parts::aspect::{ClassShares, Feature};
use super::parts::search::{CandidateSearch, Measured};
use super::parts::series::Series;
use super::parts::spectrum::{PairedSpectra, graded};
use super::parts::subset::topic;
use super::parts::windowed::{WINDOW, Window, WindowParameters};
use crate::catalog::parts::whole::{AT_MOST, WORDS};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::stats::ln_directions;

pub(super) const KIND: Kind = Kind {
    name: "value_periodogram",
    summary: "values whose level or spread rises and falls with any period",
    method: "The normal scores of the values, and their squares, are Fourier-transformed on a grid that is 1.5 to 3 times as fine \
             as their number asks for. `peak` is the largest amplitude, in standard deviations. Along its own phase it is a sum of \
             independent terms, whose tail comes from the saddle point, and is multiplied by the number of phases and frequencies \
             that could have given it.",
    meaning: "The values follow a clock, as when hum, a daily cycle or a counter leaks into them. Whoever knows the period \
              knows when they are high, and a sample that is taken at regular places is biased.",
    parameters: &[AT_MOST, WORDS, WINDOW],
    example: "samples = 100_000\nwords = 16_384\nwindow = 65_536",
    build: build::<SeriesPeriodogram>,
};

/// The weights of a wave are counted in so many steps of its phase.
const PHASES: usize = 64;
/// A wave that comes round fewer times may be no wave at all.
const FEW_ROUNDS: f64 = 16.0;

#[derive(Debug, Serialize, Deserialize)]
struct SeriesPeriodogram(WindowParameters);

impl Test for SeriesPeriodogram {
    fn needs(&self) -> Result<Needs, Refusal> {
        // Up to three points for each value, in the transform, its scratch and its roots, and the roots of shorter ones.
        self.0.needs(1 + 3 * 4 * 16)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["peak"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let mut planner = FftPlanner::new();
        self.0.start(input, move |window| vec![peak(&mut planner, window)])
    }
}

fn peak(planner: &mut FftPlanner<f64>, Window { series, items, .. }: Window<u8>) -> Statistic {
    let shares = ClassShares::of_classes(&series.masses, items.iter().copied());
    let graded = graded(series, &shares);
    let count = items.len();
    let length = (items.len() * 3 / 2).next_power_of_two();
    let spectra = PairedSpectra::of_scores(planner, &graded, items, length);
    // A wave that does not come round twice is a trend.
    let frequencies = (2 * length).div_ceil(count)..length / 2 + 1;
    // A phase covers both sides of an aspect.
    let ln_tries = (frequencies.len() as f64 / 2.0).ln();
    let scale = SQRT_2 / (count as f64).sqrt();
    let mut search = CandidateSearch::new();
    for frequency in frequencies {
        // At a period of 2 all the variance is in one direction.
        let scale = if 2 * frequency == length { scale / SQRT_2 } else { scale };
        for (&(aspect, moments), wave) in graded.iter().zip(spectra.at(frequency)) {
            let deviations = wave.norm_sqr().sqrt() * scale;
            search.offer(
                (frequency, aspect, moments.variance, wave, deviations),
                deviations,
                0.0,
                ln_tries + aspect.ln_tries,
            );
        }
    }
    search.statistic(|(frequency, aspect, variance, wave, deviations)| {
        let weights = weights(count, frequency as f64 / length as f64, wave.arg() / TAU);
        let period = length as f64 / frequency as f64;
        let how =
            if aspect.feature == Feature::Level { "rise and fall" } else { "spread out and draw together" };
        // It is known to one part in the number of its rounds.
        let rounds = count as f64 / period;
        let places = (rounds / period).log10().ceil().clamp(0.0, 4.0) as usize;
        let doubt =
            if rounds < FEW_ROUNDS { " A drift or a jump can also look like so slow a wave." } else { "" };
        Measured {
            deviations,
            ln_tail: shares.ln_tail(aspect, &weights, wave.norm() * variance.sqrt())
                + ln_directions(deviations),
            detail: format!("{}, period {period:.places$}", topic(series, aspect)),
            finding: format!(
                "{} {how} with a period of about {period:.places$} places.{doubt}",
                series.whole()
            ),
        }
    })
}

/// cos 2π(`frequency`·t + `phase`) less its mean, each with the number of places t below `count` that have it.
fn weights(count: usize, frequency: f64, phase: f64) -> Vec<(f64, u64)> {
    let mut counts = [0; PHASES];
    for place in 0..count {
        counts[((frequency * place as f64 + phase + 1.0) * PHASES as f64 + 0.5) as usize % PHASES] += 1;
    }
    let cosine = |step: usize| (TAU * step as f64 / PHASES as f64).cos();
    let mean = (0..PHASES).map(|step| cosine(step) * counts[step] as f64).sum::<f64>() / count as f64;
    (0..PHASES).map(|step| (cosine(step) - mean, counts[step])).collect()
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_transform_and_with_the_exponential_law() {
        let swaying = by_place(|place, rng| {
            if fraction(rng) < 0.15 { 3.5 + 2.5 * (place as f64 / 3.0).sin().signum() } else { roll(rng) }
        });
        let rolls: Vec<f64> = drawn(0, 1300, swaying).collect();
        let scores = standardized(&rolls);
        let power = |frequency: u32| {
            let part = |wave: fn(f64) -> f64| -> f64 {
                (0..)
                    .zip(&scores)
                    .map(|(place, score)| score * wave(TAU * f64::from(frequency * place) / 2048.0))
                    .sum()
            };
            (part(f64::cos).powi(2) + part(f64::sin).powi(2)) / 1300.0
        };
        let highest = (4..1024).map(power).fold(0.0, f64::max);
        let rows = value_rows(&KIND, DIE, rolls.into_iter());
        assert!((rows[0].value.unwrap().powi(2) / 2.0 - highest).abs() < 1e-7, "{rows:#?}");
        // The level has half of the weight, over 1021 frequencies. A die's tails are a little lighter than the limit's.
        let ratio = rows[0].p.unwrap() / (2.0 * 1021.0 * (-highest).exp());
        assert!((0.4..1.5).contains(&ratio), "{ratio}");
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
    }

    #[test]
    fn catches_a_hum() {
        let hum = by_place(|place, rng| 0.97 * deviate(rng) + 0.35 * (TAU * place as f64 / 50.1).sin());
        let finding = assert_values_caught(&KIND, NORMAL, 2000, "peak", hum).finding.unwrap();
        assert!(finding.contains("rise and fall with a period of about 50 "), "{finding}");
    }
}
