//! Do shuffles have the parity, fixed points, cycles and runs of fair ones?

use serde::{Deserialize, Serialize};

use super::parts::deck::{Deck, DeckParameters, RELATIVE};
use crate::catalog::parts::whole::{AT_MOST, AtMost, binomial};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::Scores;

pub(super) const KIND: Kind = Kind {
    name: "shuffle_patterns",
    summary: "shuffles with the wrong parity, fixed points or cycles, or with some of the old order left",
    method: "`even` counts the even permutations, under the exact binomial law. The others are means over all shuffles: of the \
             items that stay in place, of the cycles, of the items that are still followed by the next one, and up to 1,024 items \
             of the rising sequences, which a riffle leaves. Each has its exact law for one shuffle, from the derangement, Stirling \
             and Eulerian numbers, and the tails of the sum are by the saddle point.",
    meaning: "The shuffle is not fair. With one cycle and no fixed point, an item is never swapped with itself (Sattolo's \
              method). A fixed parity means a fixed number of real swaps. Too much of the old order means too few passes.",
    parameters: &[AT_MOST, RELATIVE],
    example: "samples = 100_000",
    build: build::<ShufflePatterns>,
};

const PATTERNS: [&str; 4] = ["fixed points", "cycles", "successions", "rising sequences"];
/// A larger count of fixed points, cycles or successions is taken as this one, whose chance is below 1e-50.
const MAX_COUNT: usize = 100;
/// The law of the rising sequences is worked out only for decks of up to so many items.
const MAX_RISING: usize = 1024;

#[derive(Debug, Serialize, Deserialize)]
struct ShufflePatterns(DeckParameters);

impl Test for ShufflePatterns {
    fn needs(&self) -> Result<Needs, Refusal> {
        AtMost { samples: self.0.samples }.needs(2 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["even", PATTERNS[0], PATTERNS[1], PATTERNS[2], PATTERNS[3]]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Deck::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let deck = Deck::new(input.origin, self.0);
        Box::new(ShufflePatternSums { laws: laws(deck.items), deck, even: 0, sums: [0; 4] })
    }
}

/// The probability of each count of each pattern, for `n` items. It is empty where that is not worked out.
fn laws(n: usize) -> [Vec<f64>; 4] {
    let inverse_factorials: Vec<f64> = (1..=MAX_COUNT as u32 + 1)
        .scan(1.0, |term, k| Some(std::mem::replace(term, *term / f64::from(k))))
        .collect();
    // The share of the orders of so many items that leave none in place.
    let deranged = |items: usize| {
        inverse_factorials
            .iter()
            .take(items + 1)
            .zip([1.0, -1.0].iter().cycle())
            .map(|(term, sign)| term * sign)
            .sum::<f64>()
    };
    let fixed = (0..=n.min(MAX_COUNT)).map(|k| deranged(n - k) * inverse_factorials[k]);
    let successions = (0..n.min(MAX_COUNT + 1))
        .map(|k| ((n - k) as f64 * deranged(n - k) + deranged(n - k - 1)) / n as f64 * inverse_factorials[k]);
    // Item i adds 1 to a count of k with this chance.
    let grown = |most: usize, chance: fn(f64, f64) -> f64| {
        let mut masses = vec![0.0; most + 1];
        masses[1] = 1.0;
        for item in 2..=n {
            for k in (1..most.min(item)).rev() {
                let moved = masses[k] * chance(item as f64, k as f64);
                masses[k] -= moved;
                masses[k + 1] += moved;
            }
        }
        masses
    };
    let rising = if n <= MAX_RISING { grown(n, |item, k| (item - k) / item) } else { Vec::new() };
    [fixed.collect(), grown(n.min(MAX_COUNT), |item, _| 1.0 / item), successions.collect(), rising]
}

fn patterns(row: &[usize]) -> [usize; 4] {
    let mut place_of = vec![0; row.len()];
    row.iter().enumerate().for_each(|(place, &item)| place_of[item] = place);
    let fixed = row.iter().enumerate().filter(|(place, item)| place == *item).count();
    let successions = row.array_windows().filter(|[item, next]| item + 1 == *next).count();
    let rising = 1 + place_of.array_windows().filter(|[place, next]| place > next).count();
    let mut cycles = 0;
    for start in 0..row.len() {
        cycles += usize::from(place_of[start] != usize::MAX);
        let mut item = start;
        while place_of[item] != usize::MAX {
            item = std::mem::replace(&mut place_of[item], usize::MAX);
        }
    }
    [fixed, cycles, successions, rising]
}

struct ShufflePatternSums {
    deck: Deck,
    laws: [Vec<f64>; 4],
    even: u64,
    sums: [u64; 4],
}

impl Accumulator for ShufflePatternSums {
    keeps!(deck, even, sums; laws);

    fn update(&mut self, items: &[u64]) -> Intake {
        self.deck.deal(items, |row| {
            let counts = patterns(row);
            self.even += u64::from((row.len() - counts[1]).is_multiple_of(2));
            for ((sum, count), law) in self.sums.iter_mut().zip(counts).zip(&self.laws) {
                *sum += count.min(law.len().saturating_sub(1)) as u64;
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if !self.deck.is_enough() {
            return None;
        }
        let shuffles = self.deck.shuffles;
        let against = self.deck.against();
        let even = Statistic::count(self.even, shuffles as f64 / 2.0, binomial(shuffles, 0.5, self.even))
            .finding(format!(
                "{against}, {} of {shuffles} shuffles are even permutations, where half should be.",
                self.even
            ));
        let mean = |((name, law), &sum): ((&&str, &Vec<f64>), &u64)| {
            // Of two items, each pattern only says the parity again.
            let law = Scores::whole(Some(law).filter(|law| !law.is_empty() && self.deck.items > 2)?);
            let mean = sum as f64 / shuffles as f64;
            let expected = law.moments().0;
            let statistic = Statistic::two_sided(mean, law.tails(shuffles, sum as f64))
                .detail(format!("{expected:.2} expected"));
            Some(statistic.finding(format!(
                "{against}, the mean number of {name} is {mean:.3}, where a fair shuffle has {expected:.3}."
            )))
        };
        let means = PATTERNS.iter().zip(&self.laws).zip(&self.sums).map(mean);
        Some([Some(even)].into_iter().chain(means).map(Statistic::or_absent).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn the_laws_equal_a_count_of_all_orders() {
        for n in 2..=6usize {
            let rows = (0..n.pow(n as u32))
                .map(|code| (0..n).map(|place| code / n.pow(place as u32) % n).collect::<Vec<_>>());
            let all: Vec<[usize; 4]> =
                rows.filter(|row| (0..n).all(|item| row.contains(&item))).map(|row| patterns(&row)).collect();
            for (pattern, law) in laws(n).iter().enumerate() {
                let share = |count| {
                    all.iter().filter(|counts| counts[pattern] == count).count() as f64 / all.len() as f64
                };
                assert!(
                    (0..=n).all(|count| (share(count) - law.get(count).unwrap_or(&0.0)).abs() < 1e-12),
                    "{n} {pattern}: {law:?}"
                );
            }
        }
    }

    #[test]
    fn is_calibrated() {
        for (items, count) in [(3, 100), (52, 100), (500, 3)] {
            assert_values_calibrated(&KIND, SHUFFLES, items * count, shuffled(items, |_, place| place + 1));
        }
    }

    #[test]
    fn catches_sattolos_method() {
        for statistic in ["even", "fixed points", "cycles"] {
            assert_values_caught(&KIND, SHUFFLES, 52 * 50, statistic, shuffled(52, |_, place| place.max(1)));
        }
    }
}
