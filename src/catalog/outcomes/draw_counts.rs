//! Is each item, and each pair of items, drawn as often as every other?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::{MIN_EXPECTED, group};
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Bars;
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{DrawLaw, Pearson, Terms};
use crate::words::Values;
use crate::words::outcomes::Draws;

pub(super) const KIND: Kind = Kind {
    name: "draw_counts",
    summary: "draws of k out of n that favour some items, pairs of items, or places",
    method: "`items` is a chi-square test of how often each item is drawn. Since a draw has no repeats, X² is multiplied by \
             (n-1)/(n-k) (Joe, 1993). It is made for single items, or as few neighbours as the data needs, and for 8 stretches; the \
             worse counts. `worst item` and, up to 256 items, `worst pair` are the most extreme binomial count, with the tail \
             multiplied by the number of counts. Where the order of drawing is given, `place` is the same for each item at each \
             place, and for the smallest, the second smallest and so on at each place.",
    meaning: "Not every set of items is equally likely, or not every order. Look for a bound that is off by one, as in reservoir \
              sampling, or for a repeat that is mended by taking the next item. If only the order is off and does not matter, sort each draw.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<DrawCounts>,
};

/// Pairs are counted among so many items, and places for so many picks.
const MAX_SIDE: usize = 256;
const STRETCHES: usize = 8;
const MAX_BARS: usize = 100;

#[derive(Debug, Serialize, Deserialize)]
struct DrawCounts(AtMost);

impl Test for DrawCounts {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(24 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["items", "worst item", "worst pair", "place"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Draws(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Draws(draws) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        let DrawLaw { picks, items } = draws.law;
        let table = |is_wanted: bool, cells: usize| vec![0; if is_wanted { cells } else { 0 }];
        Box::new(Inclusions {
            draws: Arc::clone(draws),
            rows: Rows::new(picks),
            items: vec![0; items],
            pairs: table(items <= MAX_SIDE, items * items),
            item_places: table(draws.is_ordered && items <= MAX_SIDE, items * picks),
            rank_places: table(draws.is_ordered && picks <= MAX_SIDE, picks * picks),
        })
    }
}

struct Inclusions {
    draws: Arc<Draws>,
    rows: Rows,
    items: Vec<u64>,
    /// By the item that stands first in the draw, and then by the other. Each table is empty if it is not kept.
    pairs: Vec<u64>,
    /// By the item, or by its rank in the draw, and then by its place.
    item_places: Vec<u64>,
    rank_places: Vec<u64>,
}

impl Inclusions {
    fn tally(&self, count: u64, chance: f64) -> Tally {
        Tally { count, trials: self.rows.count, chance }
    }

    /// The count of each of so many stretches of items, and what it expects.
    fn stretches(&self, stretches: usize) -> Vec<(u64, f64)> {
        let each = self.rows.count as f64 * self.draws.law.chance_of(1);
        let groups = (0..stretches).map(|stretch| group(self.items.len(), stretch, stretches));
        groups.map(|items| (self.items[items.clone()].iter().sum(), each * items.len() as f64)).collect()
    }

    fn fit(&self, stretches: usize) -> Option<Pearson> {
        let DrawLaw { picks, items } = self.draws.law;
        let classes = self.stretches(stretches);
        let plain: f64 = classes.iter().map(|&(count, due)| (count as f64 - due).powi(2) / due).sum();
        // Where most items are drawn, it is those left out that are rare.
        let dues = classes.iter().map(|class| (class.1 * picks.min(items - picks) as f64 / picks as f64, 1));
        let value = (plain * (items - 1) as f64 / (items - picks) as f64).max(1e-9);
        (stretches > 1 && dues.clone().all(|due| due.0 >= MIN_EXPECTED))
            .then(|| Pearson::of_terms(value, Terms::multinomial(dues, 1)))
    }

    fn items(&self) -> Option<Statistic> {
        let DrawLaw { picks, items } = self.draws.law;
        let filled =
            (self.rows.count as usize * picks.min(items - picks) / (2 * MIN_EXPECTED as usize)).min(1 << 14);
        let finest = if items <= 2 * filled && items <= 1 << 14 { items } else { filled };
        let mut sizes = vec![finest, finest.min(STRETCHES)];
        sizes.dedup();
        let fits: Vec<(usize, Pearson)> =
            sizes.into_iter().filter_map(|size| Some((size, self.fit(size)?))).collect();
        let (size, fit) =
            fits.iter().min_by(|left, right| left.1.tails.ln_upper.total_cmp(&right.1.tails.ln_upper))?;
        let distance = |&(count, due): &(u64, f64)| (count as f64 - due).abs() / due.sqrt();
        let classes = self.stretches(*size);
        let worst = (0..*size)
            .max_by(|&left, &right| distance(&classes[left]).total_cmp(&distance(&classes[right])))?;
        let name = self.draws.names.stretch(group(items, worst, *size));
        let (count, due) = classes[worst];
        let finding = format!(
            "The items are not drawn evenly. The worst misfit is {count} that are {name}; {} were expected.",
            about(due)
        );
        let statistic = worst_of(fit.value, fits.len(), fit.tails.ln_upper)
            .detail(format!("{size} classes"))
            .finding(finding);
        Some(Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), ..statistic })
    }

    fn worst_item(&self) -> Statistic {
        let chance = self.draws.law.chance_of(1);
        let mut search = MostSurprising::new();
        self.items
            .iter()
            .enumerate()
            .for_each(|(item, &count)| search.offer(self.tally(count, chance), item));
        let statistic = search.statistic(|tally, item| {
            let name = self.draws.names.name(item);
            (name.clone(), format!("{name} was drawn {}.", tally.in_words()))
        });
        let (trials, tries) = (self.rows.count, 2 * self.items.len() as u64);
        let bias = Bias {
            trials,
            unit: "draw".into(),
            event: "an item that is drawn".into(),
            chance,
            tries,
            effect: Effect::Count,
        };
        Statistic { bars: Some(self.bars()), ..statistic }.showing(Some(bias))
    }

    fn bars(&self) -> Bars {
        let items = self.items.len();
        let bars = if items <= MAX_BARS { items } else { MAX_BARS / 2 };
        let label =
            |bar| self.draws.names.stretch(group(items, bar, bars)).trim_start_matches("from ").to_string();
        let (observed, expected) = self.stretches(bars).into_iter().unzip();
        Bars {
            labels: (0..bars).map(label).collect(),
            observed,
            expected,
            total: (bars == items).then_some(self.rows.count),
        }
    }

    fn worst_pair(&self) -> Statistic {
        let items = if self.pairs.is_empty() { 0 } else { self.items.len() };
        let chance = self.draws.law.chance_of(2);
        let mut search = MostSurprising::new();
        for (low, high) in (0..items).flat_map(|high| (0..high).map(move |low| (low, high))) {
            search.offer(
                self.tally(self.pairs[low * items + high] + self.pairs[high * items + low], chance),
                [low, high],
            );
        }
        search.statistic(|tally, pair| {
            let names = pair.map(|item| self.draws.names.name(item)).join(" and ");
            (names.clone(), format!("{names} were drawn together {}.", tally.in_words()))
        })
    }

    fn place(&self) -> Statistic {
        let picks = self.draws.law.picks;
        let mut search = MostSurprising::new();
        for (is_rank, table) in [(false, &self.item_places), (true, &self.rank_places)] {
            let chance = picks as f64 / table.len() as f64;
            table
                .iter()
                .enumerate()
                .for_each(|(cell, &count)| search.offer(self.tally(count, chance), (is_rank, cell)));
        }
        search.statistic(|tally, (is_rank, cell)| {
            let (row, place) = (cell / picks, cell % picks + 1);
            let name = if is_rank {
                format!("the item of rank {} from the smallest", row + 1)
            } else {
                self.draws.names.name(row)
            };
            (
                format!("{name} at place {place}"),
                format!("Place {place} of a draw had {name} {}.", tally.in_words()),
            )
        })
    }
}

impl Accumulator for Inclusions {
    keeps!(rows, items, pairs, item_places, rank_places; draws);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { rows, items, pairs, item_places, rank_places, .. } = self;
        rows.take(values, |draw| {
            for (place, &item) in draw.iter().enumerate() {
                let index = item as usize;
                items[index] += 1;
                if !pairs.is_empty() {
                    draw[place + 1..]
                        .iter()
                        .for_each(|&other| pairs[index * items.len() + other as usize] += 1);
                }
                if !item_places.is_empty() {
                    item_places[index * draw.len() + place] += 1;
                }
                if !rank_places.is_empty() {
                    rank_places[draw.iter().filter(|&&other| other < item).count() * draw.len() + place] += 1;
                }
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.rows.count > 1).then(|| {
            vec![Statistic::or_absent(self.items()), self.worst_item(), self.worst_pair(), self.place()]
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
        let draws: Vec<Vec<f64>> = drawn(0, 300, |rng| draw(rng, 3, 8)).collect();
        let rows = line_rows(&KIND, "law = 'draw:3/8'", draws.iter().cloned().map(row));
        let count = |item: u8| draws.iter().filter(|draw| draw.contains(&item.into())).count() as f64;
        let plain: f64 = (1..=8).map(|item| (count(item) - 112.5).powi(2) / 112.5).sum();
        assert!((rows[0].value.unwrap() - plain * 7.0 / 5.0).abs() < 1e-9);
    }

    #[test]
    fn is_calibrated() {
        assert_lines_calibrated(&KIND, LOTTERY, 100, |rng| row(draw(rng, 6, 49)));
        assert_lines_calibrated(&KIND, "law = 'draw:9/12'", 60, |rng| row(sorted(draw(rng, 9, 12))));
    }

    #[test]
    fn catches_a_missing_item_a_pair_and_an_order() {
        let found =
            assert_lines_caught(&KIND, LOTTERY, 400, "worst item", |rng| row(sorted(draw(rng, 6, 48))));
        assert!(found.finding.unwrap().starts_with("49 was drawn 0 times"));
        let apart = |rng: &mut Sound| {
            let draws = std::iter::repeat_with(|| draw(rng, 6, 49));
            row(draws.into_iter().find(|draw| !(draw.contains(&7.0) && draw.contains(&31.0))).unwrap())
        };
        assert!(
            assert_lines_caught(&KIND, LOTTERY, 4000, "worst pair", apart)
                .finding
                .unwrap()
                .starts_with("7 and 31")
        );
        assert_lines_caught(&KIND, LOTTERY, 1000, "place", |rng| {
            let mut draw = draw(rng, 6, 49);
            draw[..2].sort_by(f64::total_cmp);
            row(draw)
        });
    }
}
