//! Is each character of a token equally likely at each place?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::parts::tokens_of;
use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::bins::Bins;
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Bars;
use crate::source::Origin;
use crate::state::keeps;
use crate::words::Values;
use crate::words::outcomes::alphabets::in_runs;
use crate::words::outcomes::{OutcomeLaw, Tokens};

pub(super) const KIND: Kind = Kind {
    name: "token_places",
    summary: "tokens whose characters are not equally likely",
    method: "`bits` is the most that a token can hold, and fails only if no place varies at random. `characters` is a chi-square test \
             of all places together that have the commonest alphabet. `worst place` is the same for each place, and `worst character` \
             the most extreme count of one character, at one place or at all. Both have the tail multiplied by the number of cases. \
             Where a place is the first digit of a number, the tokens with its largest digit are left out, which makes the rest even.",
    meaning: "Some characters are likelier than others, so a token is easier to guess than its length suggests. Look for a random \
              byte that is taken modulo the size of the alphabet, a bound that is off by one, or a character that is listed twice.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<TokenPlaces>,
};

const NOT_RANDOM: &str = "The tokens have no random part, so whoever has seen one can work out the others.";

#[derive(Debug, Serialize, Deserialize)]
struct TokenPlaces(AtMost);

impl Test for TokenPlaces {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(3 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["bits", "characters", "worst place", "worst character"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Tokens(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let layout = tokens_of(input);
        Box::new(CharacterCounts {
            rows: Rows::new(layout.width()),
            counts: vec![[0; 256]; layout.places.len()],
            layout,
        })
    }
}

struct CharacterCounts {
    layout: Arc<Tokens>,
    rows: Rows,
    /// For each random place, by the digit.
    counts: Vec<[u64; 256]>,
}

/// The counts of some `characters`, at one place or at several.
struct Counted<'a> {
    characters: &'a [u8],
    at: Option<usize>,
    bins: Bins,
}

impl CharacterCounts {
    fn places(&self) -> Vec<Counted<'_>> {
        let counted = |index: usize| {
            let place = &self.layout.places[index];
            let bins = Bins {
                counts: self.counts[index][..place.even].into(),
                masses: vec![1.0 / place.even as f64; place.even],
            };
            Counted { characters: &place.characters[..place.even], at: Some(place.at), bins }
        };
        self.layout.tested().map(|(index, _)| counted(index)).collect()
    }

    fn fit(&self, counted: &Counted, tries: usize) -> Option<Statistic> {
        let fit = counted.bins.test()?;
        let (most, least) = (counted.bins.extreme(true), counted.bins.extreme(false));
        let name = |bin: usize| self.layout.characters.text(&counted.characters[bin..=bin]);
        let place = counted.at.map_or("Over all places".into(), |at| format!("At place {}", at + 1));
        let finding = format!(
            "{place}, the counts run from {} for `{}` to {} for `{}`; {:.1} were expected.{}",
            least.count,
            name(least.bin),
            most.count,
            name(most.bin),
            most.expected,
            self.modulo_bias(counted).unwrap_or_default()
        );
        let statistic = worst_of(fit.value, tries, fit.tails.ln_upper).finding(finding);
        let detail = counted.at.map(|at| format!("place {}", at + 1));
        Some(Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), detail, ..statistic })
    }

    /// A sentence, if the counts are those of a byte modulo the size of the alphabet, which favours its first characters.
    fn modulo_bias(&self, Counted { characters, bins, .. }: &Counted) -> Option<String> {
        let size = characters.len();
        let biased = |order: &Vec<u8>| {
            let favoured = &order[..256 % size];
            let mass =
                |character: &u8| (256 / size + usize::from(favoured.contains(character))) as f64 / 256.0;
            let fit =
                Bins { counts: bins.counts.clone(), masses: characters.iter().map(mass).collect() }.test()?;
            let favoured = self.layout.characters.text(&in_runs(favoured));
            (fit.tails.ln_upper > -9.0)
                .then(|| format!(" That fits a random byte modulo {size}, which favours `{favoured}`."))
        };
        self.layout.orders.iter().filter(|order| order.len() == size && 256 % size > 0).find_map(biased)
    }

    fn worst_character(&self, all: &[Counted]) -> Statistic {
        let mut search = MostSurprising::new();
        for Counted { characters, at, bins } in all {
            let (trials, chance) = (bins.total(), bins.masses[0]);
            bins.counts.iter().zip(*characters).for_each(|(&count, &character)| {
                search.offer(Tally { count, trials, chance }, (*at, character))
            });
        }
        search.statistic(|tally, (at, character)| {
            let place = at.map(|at| format!(" at place {}", at + 1)).unwrap_or_default();
            let name = format!("`{}`{place}", self.layout.characters.text(&[character]));
            (name.clone(), format!("{name} came {}.", tally.in_words()))
        })
    }

    fn bars(&self, Counted { characters, bins, .. }: &Counted) -> Bars {
        Bars {
            labels: characters.iter().map(|&character| self.layout.characters.text(&[character])).collect(),
            observed: bins.counts.clone(),
            expected: bins.masses.iter().map(|mass| mass * bins.total() as f64).collect(),
            total: None,
        }
    }
}

/// All the `places` together that have the commonest alphabet.
fn pooled<'a>(places: &[Counted<'a>]) -> Option<Counted<'a>> {
    let sharing = |characters: &'a [u8]| places.iter().filter(move |place| place.characters == characters);
    let usual = places.iter().max_by_key(|place| sharing(place.characters).count())?;
    let mut bins = Bins::new(usual.bins.masses.clone());
    for place in sharing(usual.characters) {
        bins.counts.iter_mut().zip(&place.bins.counts).for_each(|(sum, count)| *sum += count);
    }
    Some(Counted { characters: usual.characters, at: None, bins })
}

impl Accumulator for CharacterCounts {
    keeps!(rows, counts; layout);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { layout, rows, counts } = self;
        let evenness = layout.evenness();
        rows.take(values, |token| {
            let digits = layout.digits(token);
            if evenness.holds(digits) {
                counts.iter_mut().zip(digits).for_each(|(counts, &digit)| counts[usize::from(digit)] += 1);
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let Tokens { bits, lack, .. } = &*self.layout;
        let bits = Statistic::against_threshold(*bits, lack.is_none()).detail("at most, in a token".into());
        let bits = Statistic { finding: lack.clone(), meaning: Some(NOT_RANDOM.into()), ..bits };
        let mut places = self.places();
        let Some(all) = pooled(&places) else {
            return Some([bits].into_iter().chain(vec![Statistic::absent(); 3]).collect());
        };
        let characters = self.fit(&all, 1).map(|fit| Statistic { bars: Some(self.bars(&all)), ..fit });
        let ln_tail = |place: &&Counted| place.bins.test().map_or(0.0, |fit| fit.limit.ln_upper);
        let worst = places.iter().min_by(|left, right| ln_tail(left).total_cmp(&ln_tail(right)));
        let worst_place = worst.and_then(|place| self.fit(place, places.len()));
        let (trials, chance) = (all.bins.total(), all.bins.masses[0]);
        places.push(all);
        let tries = 2 * places.iter().map(|place| place.characters.len() as u64).sum::<u64>();
        let bias = Bias {
            trials,
            unit: "character".into(),
            event: "one of them coming".into(),
            chance,
            tries,
            effect: Effect::Count,
        };
        let worst_character = self.worst_character(&places).showing(Some(bias));
        Some(vec![bits, Statistic::or_absent(characters), Statistic::or_absent(worst_place), worst_character])
    }
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let keys: Vec<String> = drawn(0, 500, sound_key).collect();
        let count = |character: &u8| {
            keys.iter().flat_map(|key| key[3..].bytes()).filter(|other| other == character).count() as f64
        };
        let plain: f64 =
            BASE62.iter().map(|character| (count(character) - 4000.0 / 62.0).powi(2) * 62.0 / 4000.0).sum();
        let rows = line_rows(&KIND, TOKENS, keys.iter().cloned());
        assert!(
            (rows[0].value.unwrap() - 8.0 * 62f64.log2()).abs() < 1e-9
                && (rows[1].value.unwrap() - plain).abs() < 1e-9
        );
    }

    #[test]
    fn is_calibrated_also_on_numbers() {
        assert_lines_calibrated(&KIND, TOKENS, 100, sound_key);
        assert_lines_calibrated(&KIND, TOKENS, 300, |rng| format!("{:010}", below(rng, 1 << 32) as u64));
    }

    #[test]
    fn names_a_byte_modulo_62_and_an_uneven_place() {
        let row = assert_lines_caught(&KIND, TOKENS, 3000, "characters", |rng| {
            key(20, || below(rng, 256) as usize % 62)
        });
        assert!(row.finding.unwrap().ends_with("modulo 62, which favours `a-h`."));
        let row = assert_lines_caught(&KIND, TOKENS, 8000, "worst place", |rng| {
            let mut place = 0;
            key(20, || {
                place += 1;
                below(rng, 62).min(if place == 9 { below(rng, 200) } else { 62.0 }) as usize
            })
        });
        assert_eq!(row.detail.unwrap(), "place 12");
    }
}
