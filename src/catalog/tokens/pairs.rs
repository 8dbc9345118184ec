//! Does the character at one place of a token tell anything of that at another?

use serde::{Deserialize, Serialize};

use super::parts::{FirstTokens, subject, tokens_of};
use crate::catalog::parts::bins::MIN_EXPECTED;
use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Pearson, Terms};
use crate::words::outcomes::RandomPlace;

pub(super) const KIND: Kind = Kind {
    name: "token_pairs",
    summary: "tokens whose characters depend on each other",
    method: "For each two random places up to 128 apart, the pairs of characters are counted. `worst places` is the chi-square test of independence, \
             with neighbouring characters gathered as the data needs. `worst pair` is the most extreme count of two given characters, \
             or of two equal ones, and `doubled` counts the equal neighbours over all places. Their binomial tails take the characters' \
             odds from the alphabet or from the data, whichever is less surprising. Each tail is multiplied by the number of cases. \
             It reads the first 131,072 tokens, or fewer of long ones.",
    meaning: "Some characters of a token follow from others, so it holds fewer bits than its length suggests. Look for one random \
              number that is used twice, or for characters that are drawn without replacement. A check digit does this too, and is no flaw.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<TokenPairs>,
};

const MAX_TOKENS: usize = 1 << 17;
/// Long tokens have many pairs of places, and no more than so many pairs of characters are counted in all.
const MAX_PAIRS: usize = 1 << 27;
/// Places that are further apart are not paired.
const MAX_APART: usize = 128;

#[derive(Debug, Serialize, Deserialize)]
struct TokenPairs(AtMost);

impl Test for TokenPairs {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(16 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst places", "worst pair", "doubled"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let layout = tokens_of(input);
        let places = layout.places.len();
        let most = MAX_TOKENS.min(2 * MAX_PAIRS / (places * places.min(2 * MAX_APART)));
        Box::new(Pairs { tokens: FirstTokens::new(layout, most) })
    }
}

struct Pairs {
    tokens: FirstTokens,
}

/// The digits of one place, and how often each comes.
struct Column<'a> {
    place: &'a RandomPlace,
    digits: Vec<u8>,
    counts: Vec<u64>,
}

/// The counts of the pairs of digits of two places.
struct PairTable<'a> {
    columns: [&'a Column<'a>; 2],
    cells: Vec<u32>,
}

/// The chi-square statistic of a table, before its tail is worked out.
struct Independence {
    name: String,
    value: f64,
    /// The expected count of each cell, and how many cells follow from the others.
    dues: Vec<f64>,
    fixed: u64,
}

impl Independence {
    /// This ranks tables of different sizes nearly as their tails do.
    fn excess(&self) -> f64 {
        self.value.sqrt() - ((self.dues.len() as u64 - self.fixed) as f64).sqrt()
    }

    fn worst_of(self, tables: usize) -> Statistic {
        let Self { name, value, dues, fixed } = self;
        let fit = Pearson::of_terms(
            value.max(1e-9),
            Terms::multinomial(dues.into_iter().map(|due| (due, 1)), fixed),
        );
        let statistic = worst_of(fit.value, tables, fit.tails.ln_upper)
            .finding(format!("The characters at {name} depend on each other."));
        Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), ..statistic }.detail(name)
    }
}

impl<'a> PairTable<'a> {
    fn new(first: &'a Column, second: &'a Column) -> Self {
        let side = second.counts.len();
        let mut cells = vec![0; first.counts.len() * side];
        first
            .digits
            .iter()
            .zip(&second.digits)
            .for_each(|(&row, &column)| cells[usize::from(row) * side + usize::from(column)] += 1);
        Self { columns: [first, second], cells }
    }

    fn tokens(&self) -> u64 {
        self.columns[0].digits.len() as u64
    }

    /// The probability of two digits by the alphabets, and by the data.
    fn chances(&self, row: usize, column: usize) -> [f64; 2] {
        let [first, second] = self.columns;
        [
            1.0 / self.cells.len() as f64,
            first.counts[row] as f64 * second.counts[column] as f64 / (self.tokens() as f64).powi(2),
        ]
    }

    fn cell(&self, cell: usize) -> Tally {
        let side = self.columns[1].counts.len();
        Tally::cautious(self.cells[cell].into(), self.tokens(), self.chances(cell / side, cell % side))
    }

    /// The tokens with the same character at both places, if those have one alphabet.
    fn equal(&self) -> Option<(u64, [f64; 2])> {
        let [first, second] = self.columns;
        let side = Some(second.counts.len()).filter(|_| {
            first.place.characters == second.place.characters && first.counts.len() == second.counts.len()
        })?;
        let chance = |law: usize| (0..side).map(|digit| self.chances(digit, digit)[law]).sum();
        Some((
            (0..side).map(|digit| u64::from(self.cells[digit * side + digit])).sum(),
            [chance(0), chance(1)],
        ))
    }

    fn independence(&self) -> Option<Independence> {
        let most = ((self.tokens() as f64 / (4.0 * MIN_EXPECTED)).sqrt() as usize).max(1);
        let [rows, columns] = self.columns.map(|column| column.counts.len().min(most));
        let [height, side] = self.columns.map(|column| column.counts.len());
        let mut counts = vec![0.0; rows * columns];
        let groups: Vec<usize> = (0..side).map(|digit| digit * columns / side).collect();
        for (digit, cells) in self.cells.chunks(side).enumerate() {
            let counts = &mut counts[digit * rows / height * columns..];
            cells.iter().zip(&groups).for_each(|(&count, &group)| counts[group] += f64::from(count));
        }
        let across: Vec<f64> =
            (0..columns).map(|column| counts[column..].iter().step_by(columns).sum()).collect();
        let share = |row: &[f64]| row.iter().sum::<f64>() / self.tokens() as f64;
        let dues: Vec<f64> = counts
            .chunks(columns)
            .map(share)
            .flat_map(|share| across.iter().map(move |sum| sum * share))
            .collect();
        let value = counts.iter().zip(&dues).map(|(count, due)| (count - due).powi(2) / due).sum();
        (rows > 1 && columns > 1 && dues.iter().all(|&due| due >= MIN_EXPECTED / 2.0)).then(|| Independence {
            name: self.name(),
            value,
            dues,
            fixed: (rows + columns - 1) as u64,
        })
    }

    fn name(&self) -> String {
        format!("places {} and {}", self.columns[0].place.at + 1, self.columns[1].place.at + 1)
    }
}

impl Accumulator for Pairs {
    keeps!(tokens);

    fn update(&mut self, values: &[u64]) -> Intake {
        self.tokens.take(values)
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let layout = &self.tokens.layout;
        let evenness = layout.evenness();
        let even: Vec<&[u8]> = self.tokens.each().filter(|digits| evenness.holds(digits)).collect();
        let column = |index: usize| {
            let place = &layout.places[index];
            let digits: Vec<u8> = even.iter().map(|digits| digits[index]).collect();
            let mut counts = vec![0; place.even];
            digits.iter().for_each(|&digit| counts[usize::from(digit)] += 1);
            Column { place, digits, counts }
        };
        let columns: Vec<Column> = layout.tested().map(|(index, _)| column(index)).collect();
        if even.is_empty() {
            return None;
        }

        let mut search = MostSurprising::new();
        let mut worst: Option<Independence> = None;
        let mut tables = 0;
        let mut doubled = (0, 0, [0.0; 2]);
        for (first, second) in (0..columns.len())
            .flat_map(|second| (second.saturating_sub(MAX_APART)..second).map(move |first| (first, second)))
        {
            let table = PairTable::new(&columns[first], &columns[second]);
            let all = 0..table.cells.len();
            let ends = [
                all.clone().max_by_key(|&cell| table.cells[cell]),
                all.min_by_key(|&cell| table.cells[cell]),
            ];
            ends.into_iter()
                .flatten()
                .for_each(|cell| search.offer(table.cell(cell), ([first, second], Some(cell))));
            search.count_also(table.cells.len() - 2);
            if let Some((count, chances)) = table.equal() {
                search.offer(Tally::cautious(count, table.tokens(), chances), ([first, second], None));
                if first + 1 == second {
                    doubled =
                        (doubled.0 + count, doubled.1 + 1, [0, 1].map(|law| doubled.2[law] + chances[law]));
                }
            }
            if let Some(fit) = table.independence() {
                tables += 1;
                if worst.as_ref().is_none_or(|worst| fit.excess() > worst.excess() + 1e-9) {
                    worst = Some(fit);
                }
            }
        }

        let places = worst.map(|worst| worst.worst_of(tables));
        let pair = search.statistic(|tally, (pair, cell)| {
            let [first, second] = pair.map(|index| columns[index].place);
            let name = format!("places {} and {}", first.at + 1, second.at + 1);
            let what = cell.map_or("the same character".into(), |cell: usize| {
                let text = |character: u8| layout.characters.text(&[character]);
                format!(
                    "`{}` and `{}`",
                    text(first.characters[cell / second.even]),
                    text(second.characters[cell % second.even])
                )
            });
            (name.clone(), format!("The {name} had {what} {}.", tally.in_words()))
        });
        let mut neighbours = MostSurprising::new();
        let (count, pairs, chances) = doubled;
        neighbours.offer(
            Tally::cautious(count, pairs * even.len() as u64, chances.map(|sum| sum / pairs.max(1) as f64)),
            (),
        );
        let doubled = neighbours.statistic(|tally, ()| {
            ("equal neighbours".into(), format!("A character was followed by itself {}.", tally.in_words()))
        });
        Some(vec![Statistic::or_absent(places), pair, doubled])
    }
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_scipy() {
        let pairs = [("a0", 60), ("a1", 40), ("b0", 45), ("b1", 55)]
            .into_iter()
            .flat_map(|(pair, count)| vec![pair; count]);
        let mut tokens: Vec<(f64, &str)> = drawn(0, 200, fraction).zip(pairs).collect();
        tokens.sort_by(|left, right| left.0.total_cmp(&right.0));
        // A counter after the pair keeps the tokens apart.
        let rows = line_rows(
            &KIND,
            TOKENS,
            tokens.iter().enumerate().map(|(number, token)| format!("{}-{number:03}", token.1)),
        );
        // `chi2_contingency`, with no correction for continuity.
        assert!((rows[0].p.unwrap() - 0.033672068856).abs() < 1e-9, "{rows:?}");
    }

    #[test]
    fn is_calibrated_even_where_the_characters_are_uneven() {
        assert_lines_calibrated(&KIND, TOKENS, 200, sound_key);
        assert_lines_calibrated(&KIND, TOKENS, 200, |rng| key(8, || below(rng, 12) as usize % 8));
    }

    #[test]
    fn catches_a_number_that_is_used_twice_and_characters_that_never_repeat() {
        let row = assert_lines_caught(&KIND, TOKENS, 1000, "worst pair", |rng| {
            let mut picks: Vec<usize> = (0..12).map(|_| below(rng, 62) as usize).collect();
            picks[9] = picks[2] * 27 % 62;
            key(12, || picks.remove(0))
        });
        assert!(row.detail.unwrap().starts_with("places 6 and 13"));
        assert_lines_caught(&KIND, TOKENS, 200, "doubled", |rng| {
            let mut left: Vec<usize> = (0..62).collect();
            key(12, || left.swap_remove(below(rng, left.len() as u64) as usize))
        });
    }
}
