//! Do early items come to early places, as the late birthdays did in the draft lottery of 1970?

use serde::{Deserialize, Serialize};

use super::parts::deck::{Deck, DeckParameters};
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Tails, normal};

pub(super) const KIND: Kind = Kind {
    name: "shuffle_trend",
    summary: "shuffles, or a single one, in which the items tend to rise or to fall",
    method: "`trend` is Spearman's correlation between place and item, summed over the shuffles, in standard deviations. For n \
             items its variance is 1/(n-1). It has the normal tails, which are heavier than its own far out. One shuffle is enough.",
    meaning: "Some of the order before the shuffle is left, or is reversed, as when an urn is filled in order and hardly mixed, or \
              items are sorted by a key that still depends on their place.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<ShuffleTrend>,
};

#[derive(Debug, Serialize, Deserialize)]
struct ShuffleTrend(AtMost);

impl Test for ShuffleTrend {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["trend"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Deck::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let deck = Deck::new(input.origin, DeckParameters { samples: self.0.samples, relative: false });
        Box::new(Products { deck, sum: 0.0 })
    }
}

struct Products {
    deck: Deck,
    /// Of each item times its place, both counted from the middle.
    sum: f64,
}

impl Accumulator for Products {
    keeps!(deck, sum);

    fn update(&mut self, items: &[u64]) -> Intake {
        let middle = (self.deck.items - 1) as f64 / 2.0;
        self.deck.deal(items, |row| {
            self.sum += (0..)
                .zip(row)
                .map(|(place, &item)| (f64::from(place) - middle) * (item as f64 - middle))
                .sum::<f64>();
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let (n, shuffles) = (self.deck.items as f64, self.deck.shuffles as f64);
        let squares = n * (n * n - 1.0) / 12.0;
        let deviation = squares * (shuffles / (n - 1.0)).sqrt();
        let correlation = self.sum / squares / shuffles;
        // The sum moves in steps of 1, and each tail takes in its own step.
        let tails = Tails {
            ln_upper: normal((self.sum - 0.5) / deviation).ln_upper,
            ln_lower: normal((self.sum + 0.5) / deviation).ln_lower,
        };
        let way = if correlation > 0.0 { "rise" } else { "fall" };
        let finding = format!(
            "The items tend to {way} from the first place to the last: the rank correlation is {correlation:.4}."
        );
        let statistic = Statistic::two_sided(self.sum / deviation, tails)
            .detail(format!("rank correlation {correlation:.4}"));
        (shuffles * n >= 10.0).then(|| vec![statistic.finding(finding)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_scipy() {
        let rows = value_rows(&KIND, SHUFFLES, (1..=100).map(|place| f64::from(place * 37 % 101)));
        // `spearmanr`, times √99.
        assert!((rows[0].value.unwrap() - 0.108544084048).abs() < 1e-9, "{rows:?}");
    }

    #[test]
    fn is_calibrated_on_one_shuffle_and_on_many() {
        assert_values_calibrated(&KIND, SHUFFLES, 366, shuffled(366, |_, place| place + 1));
        assert_values_calibrated(&KIND, SHUFFLES, 300, shuffled(3, |_, place| place + 1));
    }

    #[test]
    fn catches_an_urn_that_was_hardly_mixed() {
        let mut days: Vec<(f64, f64)> = (0..366).map(f64::from).zip(drawn(0, 366, fraction)).collect();
        days.sort_by(|left, right| (550.0 * left.1 - left.0).total_cmp(&(550.0 * right.1 - right.0)));
        let rows = value_rows(&KIND, SHUFFLES, days.into_iter().map(|day| day.0));
        assert!(rows[0].finding.as_ref().unwrap().contains("tend to fall"));
    }
}
