//! Does each outcome come as often as its weight says?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::{Bins, Extreme};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about, times, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Bars;
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "outcome_counts",
    summary: "labels, sums of dice or whole numbers that come more or less often than their law says",
    method: "`counts` is a chi-square test, in which the outcomes that expect fewer than 10 share a class. `commonest` and \
             `rarest` are the counts that lie furthest above and below what they expect. Each has its exact binomial tail, however \
             rare the outcome, multiplied by the number of outcomes.",
    meaning: "The odds are not those of the table. Check that the weights are the ones that the program uses, and look for a \
              bound that is off by one, weights that do not add up, or a roll that is made anew for each entry.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<OutcomeCounts>,
};

/// Fewer values are not judged.
const LEAST_VALUES: u64 = 10;
const LEAST_EXPECTED: f64 = 10.0;
/// Of more outcomes, the chart has the so many that are furthest from what they expect.
const MAX_BARS: usize = 64;

#[derive(Debug, Serialize, Deserialize)]
struct OutcomeCounts(AtMost);

impl Test for OutcomeCounts {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(16 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["counts", "commonest", "rarest"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        source.domain.kind.has_known_faces().then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let faces = input.origin.domain.kind.faces();
        Box::new(FaceCounts { names: faces.names, bins: Bins::new(faces.masses) })
    }
}

struct FaceCounts {
    names: Vec<String>,
    bins: Bins,
}

impl FaceCounts {
    fn sentence(&self, Extreme { bin, count, expected, .. }: &Extreme) -> String {
        let came = if *count == 0 { "never came".into() } else { format!("came {}", times(*count)) };
        format!("{} {came}; {} were expected.", self.names[*bin], about(*expected))
    }

    fn fit(&self) -> Option<Statistic> {
        let classes = Classes::pool_rare(&self.bins.masses, self.bins.total(), LEAST_EXPECTED);
        let fit = (classes.degrees_of_freedom() > 0).then(|| classes.test(&self.bins.counts))?;
        let finding = if fit.value > fit.degrees_of_freedom as f64 {
            let [most, least] = [true, false].map(|is_above| self.bins.extreme(is_above));
            self.sentence(&std::cmp::min_by(most, least, |left, right| {
                left.ln_tail.total_cmp(&right.ln_tail)
            }))
        } else {
            "The counts are closer to the weights than chance would leave them, as when outcomes are dealt from a deck.".into()
        };
        Some(Statistic::from(fit).finding(finding))
    }

    fn extreme(&self, is_above: bool) -> Statistic {
        let extreme = self.bins.extreme(is_above);
        worst_of(extreme.count as f64, self.names.len(), extreme.ln_tail)
            .detail(format!("{}; {} expected", self.names[extreme.bin], about(extreme.expected)))
            .finding(self.sentence(&extreme))
    }

    /// What `commonest` shows of the likeliest outcome that can come too often, and of the rarest that is expected at all.
    fn bias(&self) -> Bias {
        let Bins { masses, .. } = &self.bins;
        let total = self.bins.total();
        let by_mass = |left: &usize, right: &usize| masses[*left].total_cmp(&masses[*right]);
        let likeliest = (0..masses.len()).filter(|&face| masses[face] < 0.9).max_by(by_mass).unwrap_or(0);
        let rarest = (0..masses.len()).filter(|&face| masses[face] * total as f64 >= 1.0).min_by(by_mass);
        let rarest = rarest.filter(|&face| masses[face] < 0.9 * masses[likeliest]);
        Bias {
            trials: total,
            unit: "value".into(),
            event: format!("{} coming", self.names[likeliest]),
            chance: masses[likeliest],
            tries: masses.len() as u64,
            effect: match rarest {
                Some(face) => Effect::Counts { rarest: self.names[face].clone(), chance: masses[face] },
                None => Effect::Count,
            },
        }
    }

    fn bars(&self) -> Bars {
        let Bins { counts, masses } = &self.bins;
        let total = self.bins.total() as f64;
        let expected = |face: usize| masses[face] * total;
        let distance =
            |&face: &usize| (counts[face] as f64 - expected(face)).abs() / (expected(face) + 1.0).sqrt();
        let mut shown: Vec<usize> =
            (0..counts.len()).filter(|&face| counts[face] > 0 || expected(face) > 0.001).collect();
        shown.sort_by(|left, right| distance(right).total_cmp(&distance(left)));
        shown.truncate(MAX_BARS);
        shown.sort_unstable();
        Bars {
            labels: shown.iter().map(|&face| self.names[face].clone()).collect(),
            observed: shown.iter().map(|&face| counts[face]).collect(),
            expected: shown.into_iter().map(expected).collect(),
            total: Some(self.bins.total()),
        }
    }
}

impl Accumulator for FaceCounts {
    keeps!(bins; names);

    fn update(&mut self, values: &[u64]) -> Intake {
        values.iter().for_each(|&face| self.bins.counts[face as usize] += 1);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.bins.total() >= LEAST_VALUES).then(|| {
            let commonest =
                Statistic { bars: Some(self.bars()), ..self.extreme(true) }.showing(Some(self.bias()));
            vec![Statistic::or_absent(self.fit()), commonest, self.extreme(false)]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_scipy() {
        let counts = [("common", 2790), ("rare", 1003), ("epic", 197), ("legendary", 10)];
        let rows = line_rows(
            &KIND,
            LOOT,
            counts.into_iter().flat_map(|(label, count)| vec![label.to_string(); count]),
        );
        // `chisquare`, and 4 times `binom.cdf(10, 4000, 0.005)`.
        assert!(
            (rows[0].value.unwrap() - 6.650_269_841).abs() < 1e-8
                && (rows[0].p.unwrap() - 0.083920935687).abs() < 1e-8
        );
        assert!((rows[2].p.unwrap() - 0.042666848017).abs() < 1e-8, "{rows:?}");
    }

    #[test]
    fn is_calibrated() {
        assert_lines_calibrated(&KIND, LOOT, 400, loot);
    }

    #[test]
    fn names_an_outcome_that_comes_half_as_often() {
        let row = assert_lines_caught(&KIND, LOOT, 60_000, "rarest", |rng| match loot(rng) {
            label if label == "legendary" && fraction(rng) < 0.5 => "common".into(),
            label => label,
        });
        let finding = row.finding.unwrap();
        assert!(
            finding.starts_with("legendary came 1") && finding.ends_with("times; 300.0 were expected."),
            "{finding}"
        );
    }
}
