//! Do fractions have as many different values as they seem to?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole::{AT_MOST, AtMost, binomial};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::text::format_count;
use crate::words::{FractionPoints, Values};

pub(super) const KIND: Kind = Kind {
    name: "fraction_grid",
    summary: "fractions on a coarse grid, or rounded from a wider integer to single precision",
    method: "The grid is found as the input is read. `points` is their number where the type or the printed decimals would \
             allow more. It has no p-value, and fails up to `threshold` unless the width is stated. Rounding to single \
             precision sends ties to an even last bit, so `even last bits` counts those among the values from ½ on, under the \
             exact binomial law. It is counted only where a width of 24 bits is stated.",
    meaning: "The fractions take few different values, whatever their digits suggest. They repeat soon, and an event \
              rarer than one step of the grid gets the wrong probability. If that is by design, state how many bits they have.",
    parameters: &[AT_MOST, ("threshold", "a grid of so many points or fewer fails, 1 to 2^53")],
    example: "samples = 100_000\nthreshold = 65_536",
    build: build::<FractionGrid>,
};

const ROUNDED: &str = "An integer of more than 24 bits was rounded to single precision. That favours an even last bit, and \
                       now and then gives 1.0. Keep the integer's top 24 bits, and multiply those by 2^-24.";

#[derive(Debug, Serialize, Deserialize)]
struct FractionGrid {
    samples: u64,
    threshold: u64,
}

impl Test for FractionGrid {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("threshold", self.threshold, 1..=1 << 53)?;
        AtMost { samples: self.samples }.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["points", "even last bits"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(
            source.domain.kind,
            Values::Fractions(_, FractionPoints::Coarse { .. } | FractionPoints::RoundedToSingle)
        )
        .then_some(Subject::Words)
    }

    fn start(&self, TestInput { origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let Values::Fractions(_, grid) = &origin.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(LastBits { grid: grid.clone(), threshold: self.threshold, counts: [0; 2] })
    }
}

struct LastBits {
    grid: FractionPoints,
    threshold: u64,
    /// Of 24-bit words from 2^23 on, the even and the odd.
    counts: [u64; 2],
}

impl Accumulator for LastBits {
    keeps!(counts; grid, threshold);

    fn update(&mut self, words: &[u64]) -> Intake {
        words.iter().for_each(|&word| self.counts[word as usize & 1] += word >> 23 & 1);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let [even, odd] = self.counts;
        let absent = Statistic::absent();
        Some(match &self.grid {
            FractionPoints::Coarse { points, room, is_stated } => {
                let statistic = Statistic::against_threshold(
                    *points as f64,
                    *points > self.threshold || *is_stated,
                )
                .detail(if *is_stated {
                    "as was stated".into()
                } else {
                    format!("must exceed {}", self.threshold)
                })
                .finding(format!(
                    "All the first fractions lie on a grid of only {}, though {room} would allow more.",
                    match points {
                        1 => "1 point".into(),
                        _ => format!("{} points", format_count((*points).into())),
                    }
                ));
                vec![statistic, absent]
            }
            _ if even + odd == 0 => return None,
            _ => {
                let percent = 100.0 * even as f64 / (even + odd) as f64;
                let statistic =
                    Statistic::count(even, (even + odd) as f64 / 2.0, binomial(even + odd, 0.5, even))
                        .finding(format!(
                            "The last bit of the fractions from 0.5 on is even in {percent:.3}% of them."
                        ));
                vec![absent, Statistic { meaning: Some(ROUNDED.into()), ..statistic }]
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn a_coarse_grid_fails_unless_it_is_stated() {
        let row = assert_values_caught(&KIND, "", 200, "points", |rng| below(rng, 32_768) / 32_767.0);
        assert_eq!(row.value, Some(32_768.0));
        for (options, points) in [("bits = 15", 32_768), ("", 65_539)] {
            let rows = value_rows(&KIND, options, drawn(0, 200, |rng| below(rng, points) / points as f64));
            assert_eq!((rows[0].value, rows[0].verdict), (Some(points as f64), crate::RowVerdict::Pass));
        }
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "bits = 24", 300, |rng| (fraction(rng) as f32).into());
    }

    #[test]
    fn names_the_rounding_of_a_wider_integer() {
        let row = assert_values_caught(&KIND, "bits = 24", 100_000, "even last bits", |rng| {
            (below(rng, 1 << 27) as f32 / 2f32.powi(27)).into()
        });
        assert_eq!(row.meaning.unwrap(), ROUNDED);
    }
}
