//! Is each item equally likely at each place of a shuffle?

use serde::{Deserialize, Serialize};

use super::parts::deck::{Deck, DeckParameters, RELATIVE};
use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::Bins;
use crate::catalog::parts::whole::{AT_MOST, AtMost, about, binomial, times, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Pearson, Terms};

pub(super) const KIND: Kind = Kind {
    name: "shuffle_places",
    summary: "shuffles that favour some places or neighbours for an item",
    method: "`item by place` is a chi-square test of that table, with items and places gathered into 4, 16 and 64 groups as far \
             as the data fills them; the worst counts. Its margins are fixed, so with n items and g groups X²·(n-1)/n has \
             (g-1)² degrees of freedom. Up to 256 items, `worst place` and `worst neighbours` are the most extreme count of one \
             item at one place, and of one item right after another. Each is binomial with chance 1/n, and the tail is multiplied \
             by the number of such counts. Up to 7 items, `orders` is a chi-square test of all n! orders.",
    meaning: "The shuffle is not fair: some orders are likelier than others. Look for a swap with any place where it should be \
              with the remaining ones, a bound that is off by one, or sorting with a random comparison.",
    parameters: &[AT_MOST, RELATIVE],
    example: "samples = 100_000",
    build: build::<ShufflePlaces>,
};

/// The most rows and columns of a table. A larger deck has its items and places gathered.
const MAX_SIDE: usize = 256;
/// Up to so many items each of the n! orders is counted, and 7! is 5,040.
const MAX_ORDERED: usize = 7;

#[derive(Debug, Serialize, Deserialize)]
struct ShufflePlaces(DeckParameters);

impl Test for ShufflePlaces {
    fn needs(&self) -> Result<Needs, Refusal> {
        AtMost { samples: self.0.samples }.needs(3 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["item by place", "worst place", "worst neighbours", "orders"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Deck::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let deck = Deck::new(input.origin, self.0);
        let side = deck.items.min(MAX_SIDE);
        let orders = if deck.items <= MAX_ORDERED { (1..=deck.items).product() } else { 0 };
        Box::new(PlaceCounts {
            bin_of: (0..deck.items).map(|item| item * side / deck.items).collect(),
            deck,
            is_relative: self.0.relative,
            side,
            places: vec![0; side * side],
            neighbours: vec![0; side * side],
            orders: Bins::new(vec![1.0 / orders as f64; orders]),
        })
    }
}

struct PlaceCounts {
    deck: Deck,
    is_relative: bool,
    /// Items and places alike are gathered into so many bins.
    side: usize,
    bin_of: Vec<usize>,
    /// By item, and then by its place, or by the item after it.
    places: Vec<u64>,
    neighbours: Vec<u64>,
    orders: Bins,
}

impl PlaceCounts {
    fn table(&self, groups: usize) -> Option<Pearson> {
        let n = self.deck.items as f64;
        let group_of = |bin: usize| bin * groups / self.side;
        let mut sizes = vec![0.0; groups];
        let mut counts = vec![0; groups * groups];
        self.bin_of.iter().for_each(|&bin| sizes[group_of(bin)] += 1.0);
        for (cell, count) in self.places.iter().enumerate() {
            counts[group_of(cell / self.side) * groups + group_of(cell % self.side)] += count;
        }
        let expected = (0..groups * groups)
            .map(|cell| self.deck.shuffles as f64 * sizes[cell / groups] * sizes[cell % groups] / n);
        let value: f64 =
            counts.iter().zip(expected.clone()).map(|(&count, due)| (count as f64 - due).powi(2) / due).sum();
        let terms = || Terms::multinomial(expected.clone().map(|due| (due, 1)), 2 * groups as u64 - 1);
        expected
            .clone()
            .all(|due| due >= 10.0)
            .then(|| Pearson::of_terms((value * (n - 1.0) / n).max(1e-9), terms()))
    }

    fn item_by_place(&self) -> Option<Statistic> {
        let mut sides: Vec<usize> = [4, 16, 64].map(|groups| self.side.min(groups)).into();
        sides.dedup();
        let fits: Vec<_> =
            sides.into_iter().filter_map(|groups| Some((groups, self.table(groups)?))).collect();
        let (groups, fit) =
            fits.iter().min_by(|left, right| left.1.tails.ln_upper.total_cmp(&right.1.tails.ln_upper))?;
        let statistic = worst_of(fit.value, fits.len(), fit.tails.ln_upper)
            .showing(self.bias_of_quarter(fits.len()))
            .detail(format!("{groups} by {groups} groups"));
        let finding = format!("{}, where an item ends up depends on where it was.", self.deck.against());
        Some(Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), ..statistic }.finding(finding))
    }

    /// What `worst place` shows. Against the shuffle before, the places are not those that the user sees.
    fn bias_of_place(&self) -> Option<Bias> {
        (!self.is_relative).then(|| Bias {
            trials: self.deck.shuffles,
            unit: "shuffle".into(),
            event: "an item that comes to one place".into(),
            chance: 1.0 / self.side as f64,
            tries: 2 * self.places.len() as u64,
            effect: Effect::Count,
        })
    }

    /// What the coarsest of so many `tables` shows, in a deck too long for `worst place`. An excess δ in one of its 16
    /// cells, which expects a 16th of the items, adds at least δ²/9 for each item, as the margins are fixed.
    fn bias_of_quarter(&self, tables: usize) -> Option<Bias> {
        (!self.is_relative && self.side < self.deck.items).then(|| Bias {
            trials: self.deck.shuffles * self.deck.items as u64,
            unit: "shuffled item".into(),
            event: "a quarter of the deck that comes to one quarter of the places".into(),
            chance: 1.0 / 16.0,
            tries: tables as u64,
            effect: Effect::ChiSquare { degrees_of_freedom: 9, gain: 1.0 / 9.0 },
        })
    }

    /// The most extreme count in these `cells` of a `table`. `event` says what one counts, from its row and column.
    fn worst(
        &self,
        table: &[u64],
        cells: impl Iterator<Item = usize> + Clone,
        event: impl Fn(usize, usize) -> String,
    ) -> Option<Statistic> {
        let shuffles = self.deck.shuffles;
        let chance = 1.0 / self.side as f64;
        let ends = [
            cells.clone().min_by_key(|&cell| u64::MAX - table[cell])?,
            cells.clone().min_by_key(|&cell| table[cell])?,
        ];
        let [most, least] = ends.map(|cell| binomial(shuffles, chance, table[cell]));
        let (cell, ln_tail) =
            if most.ln_upper < least.ln_lower { (ends[0], most.ln_upper) } else { (ends[1], least.ln_lower) };
        let event = event(cell / self.side, cell % self.side);
        let expected = about(shuffles as f64 * chance);
        let finding =
            format!("In {shuffles} shuffles, {event} {}, where {expected} are expected.", times(table[cell]));
        (self.side == self.deck.items).then(|| {
            worst_of(table[cell] as f64, 2 * cells.count(), ln_tail)
                .detail(format!("{event}; {expected} expected"))
                .finding(finding)
        })
    }
}

impl Accumulator for PlaceCounts {
    keeps!(deck, places, neighbours, orders; is_relative, side, bin_of);

    fn update(&mut self, items: &[u64]) -> Intake {
        let Self { deck, side, bin_of, places, neighbours, orders, .. } = self;
        deck.deal(items, |row| {
            row.iter().zip(&*bin_of).for_each(|(&item, place)| places[bin_of[item] * *side + place] += 1);
            row.array_windows()
                .for_each(|&[item, next]| neighbours[bin_of[item] * *side + bin_of[next]] += 1);
            if row.len() <= MAX_ORDERED {
                let digit =
                    |place: usize| row[..place].iter().filter(|&&earlier| earlier > row[place]).count();
                orders.counts[(1..row.len()).fold(0, |order, place| order * (place + 1) + digit(place))] += 1;
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let deck = Some(&self.deck).filter(|deck| deck.is_enough())?;
        let cells = 0..self.side * self.side;
        let place = self.worst(&self.places, cells.clone(), |item, place| {
            format!("{} is at place {}", deck.item(item), place + 1)
        });
        let place = place.map(|place| place.showing(self.bias_of_place()));
        let pairs = cells.filter(|cell| cell / self.side != cell % self.side);
        let neighbours = self.worst(&self.neighbours, pairs, |item, next| {
            format!("{} is followed by {}", deck.item(item), deck.item(next))
        });
        let orders = self.orders.test().map(|fit| {
            let (least, most) = (self.orders.extreme(false).count, self.orders.extreme(true).count);
            Statistic::from(fit).finding(format!(
                "{}, the {} possible orders come from {least} to {most} times each.",
                deck.against(),
                self.orders.counts.len()
            ))
        });
        Some([self.item_by_place(), place, neighbours, orders].map(Statistic::or_absent).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// Of 3 items, each rotation 40 times and each swap 20 times fill the table evenly, but not the orders.
    #[test]
    fn agrees_with_a_worked_table() {
        let orders = [
            ([0, 1, 2], 40),
            ([1, 2, 0], 40),
            ([2, 0, 1], 40),
            ([0, 2, 1], 20),
            ([2, 1, 0], 20),
            ([1, 0, 2], 20),
        ];
        let items = orders.into_iter().flat_map(|(order, count)| order.repeat(count)).map(f64::from);
        let values: Vec<f64> = value_rows(&KIND, SHUFFLES, items)
            .iter()
            .map(|row| (row.value.unwrap() * 1e6).round() / 1e6)
            .collect();
        assert_eq!(values, [0.0, 60.0, 40.0, 20.0]);
    }

    #[test]
    fn is_calibrated() {
        for (items, count) in [(3, 100), (5, 700), (52, 100), (300, 5)] {
            assert_values_calibrated(&KIND, SHUFFLES, items * count, shuffled(items, |_, place| place + 1));
        }
    }

    #[test]
    fn catches_a_swap_with_any_place() {
        assert_values_caught(&KIND, SHUFFLES, 52 * 3000, "item by place", shuffled(52, |items, _| items));
        assert_values_caught(&KIND, SHUFFLES, 4 * 10_000, "orders", shuffled(4, |items, _| items));
    }
}
