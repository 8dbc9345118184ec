//! Do draws have as many neighbouring numbers, and as much in common with the draw before, as fair ones?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bins::Bins;
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::Scores;
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "draw_patterns",
    summary: "draws with too many or too few neighbouring numbers, or items of the draw before",
    method: "A draw's pairs of neighbouring numbers, and the items that it shares with the draw before, each have a hypergeometric \
             law. `neighbours` and `overlap` are their means, with the tails of the sum by the saddle point. Each also has the most \
             extreme count of draws with one such number, whose binomial tail is multiplied by the number of counts.",
    meaning: "The draws are spread out or bunched more than chance has them, or depend on the draw before. Look for a rule that \
              makes them look random, a repeat that is mended by taking the next item, or an urn that is not refilled or mixed.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<DrawPatterns>,
};

#[derive(Debug, Serialize, Deserialize)]
struct DrawPatterns(AtMost);

impl Test for DrawPatterns {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(9 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["neighbours", "neighbours, worst count", "overlap", "overlap, worst count"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Draws(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Draws(draws) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(Patterns {
            rows: Rows::new(draws.law.picks),
            last_drawn: vec![0; draws.law.items + 1],
            neighbours: Bins::new(draws.law.neighbours()),
            overlaps: Bins::new(draws.law.overlaps()),
        })
    }
}

struct Patterns {
    rows: Rows,
    /// For each item, and one beyond, the last draw that had it, from 1.
    last_drawn: Vec<u64>,
    /// The draws with 0, 1, … of each.
    neighbours: Bins,
    overlaps: Bins,
}

/// The mean number of `things` in a draw, and the worst count.
fn judge(bins: &Bins, things: &str) -> [Statistic; 2] {
    let trials = bins.total();
    let law = Scores::whole(&bins.masses);
    let sum: f64 = (0..).zip(&bins.counts).map(|(number, &count)| f64::from(number) * count as f64).sum();
    let (mean, expected) = (sum / trials as f64, law.moments().0);
    let mean = Statistic::two_sided(mean, law.tails(trials, sum))
        .detail(format!("{expected:.2} expected"))
        .finding(format!("A draw has {mean:.4} {things} on average, where a fair one has {expected:.4}."));
    let mut search = MostSurprising::new();
    for (number, (&count, &chance)) in bins.counts.iter().zip(&bins.masses).enumerate() {
        if count > 0 || chance * trials as f64 > 1e-6 {
            search.offer(Tally { count, trials, chance }, number);
        }
    }
    let worst = search.statistic(|tally, number| {
        let finding = format!(
            "The draws with {number} {things} number {}; {} were expected.",
            tally.count,
            about(tally.expected())
        );
        (format!("draws with {number}"), finding)
    });
    [mean, worst]
}

impl Accumulator for Patterns {
    keeps!(rows, last_drawn, neighbours, overlaps);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { rows, last_drawn, neighbours, overlaps } = self;
        let mut number = rows.count;
        rows.take(values, |draw| {
            if number > 0 {
                overlaps.counts[draw.iter().filter(|&&item| last_drawn[item as usize] == number).count()] +=
                    1;
            }
            number += 1;
            draw.iter().for_each(|&item| last_drawn[item as usize] = number);
            neighbours.counts
                [draw.iter().filter(|&&item| last_drawn[item as usize + 1] == number).count()] += 1;
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.rows.count > 4).then(|| {
            [
                judge(&self.neighbours, "pairs of neighbours"),
                judge(&self.overlaps, "items of the draw before"),
            ]
            .concat()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let draws: Vec<Vec<f64>> = drawn(0, 500, |rng| draw(rng, 6, 49)).collect();
        let rows = line_rows(&KIND, LOTTERY, draws.iter().cloned().map(row));
        let shared = |one: &[f64], other: &[f64], step: f64| {
            one.iter().filter(|&item| other.contains(&(item + step))).count() as f64
        };
        assert_eq!(
            rows[0].value,
            Some(draws.iter().map(|draw| shared(draw, draw, 1.0)).sum::<f64>() / 500.0)
        );
        assert_eq!(
            rows[2].value,
            Some(draws.windows(2).map(|two| shared(&two[0], &two[1], 0.0)).sum::<f64>() / 499.0)
        );
    }

    #[test]
    fn is_calibrated() {
        assert_lines_calibrated(&KIND, LOTTERY, 100, |rng| row(draw(rng, 6, 49)));
    }

    #[test]
    fn catches_a_repeat_that_moves_on_and_an_item_that_is_kept() {
        assert_lines_caught(&KIND, LOTTERY, 1500, "neighbours", |rng| {
            let mut draw = Vec::new();
            for _ in 0..6 {
                let start = below(rng, 49) as u32;
                draw.extend((start..).map(|item| f64::from(item % 49 + 1)).find(|item| !draw.contains(item)));
            }
            row(draw)
        });
        let mut kept = 1.0;
        assert_lines_caught(&KIND, LOTTERY, 200, "overlap", |rng| {
            let mut draw = draw(rng, 6, 49);
            draw[0] = if draw.contains(&kept) { draw[0] } else { kept };
            kept = draw[5];
            row(draw)
        });
    }
}
