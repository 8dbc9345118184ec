//! Does the random part of a token come twice, more often than its bits allow?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::parts::{subject, tokens_of};
use crate::catalog::parts::limits::within;
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::whole::{AT_MOST, AtMost, about};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::{Keep, State};
use crate::stats::Collisions;
use crate::words::outcomes::{OutcomeLaw, Tokens};

pub(super) const KIND: Kind = Kind {
    name: "token_duplicates",
    summary: "tokens that come twice",
    method: "`duplicates` counts the tokens whose random part has come before, under the law of collisions among as many values as \
             that part can have. Of short tokens it reads only as many as half that number. Beyond its `capacity` it keeps a \
             subsample that is chosen by value, so that a token and its duplicate are kept or dropped together.",
    meaning: "The tokens come from far fewer values than their length suggests, as when a generator is seeded anew for each from \
              the time or a small number, or its state is copied. Whoever tries all those seeds has every token.",
    parameters: &[AT_MOST, ("capacity", "the most tokens that are kept, 1,024 to 2^28")],
    example: "samples = 100_000\ncapacity = 65_536",
    build: build::<TokenDuplicates>,
};

#[derive(Debug, Serialize, Deserialize)]
struct TokenDuplicates {
    samples: u64,
    capacity: usize,
}

impl Test for TokenDuplicates {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("capacity", self.capacity, 1024..=1 << 28)?;
        AtMost { samples: self.samples }.needs(16 * self.capacity as u64)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["duplicates"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let layout = tokens_of(input);
        // Different tokens can have one digest.
        let cells = 1.0 / (layout.chance_of_equal().unwrap_or(1.0) + 2f64.powi(-64));
        Box::new(Digests {
            rows: Rows::new(layout.width()),
            layout,
            cells,
            capacity: self.capacity,
            kept: Vec::new(),
            halvings: 0,
        })
    }
}

struct Digests {
    layout: Arc<Tokens>,
    rows: Rows,
    /// The fewest values that the random part can be taken to have.
    cells: f64,
    capacity: usize,
    /// Each digest, with the number of its token.
    kept: Vec<[u64; 2]>,
    /// Only digests with so many leading zeros are kept.
    halvings: u32,
}

impl Accumulator for Digests {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        let Self { rows, kept, halvings, layout: _, cells: _, capacity: _ } = self;
        let mut flat = kept.as_flattened().to_vec();
        flat.keep(state)?;
        *kept = flat.as_chunks().0.into();
        rows.keep(state)?;
        halvings.keep(state)
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { layout, rows, cells, capacity, kept, halvings } = self;
        let mut number = rows.count;
        rows.take(values, |token| {
            number += 1;
            let digest = layout.digest(token);
            if digest.leading_zeros() < *halvings || number as f64 > *cells / 2.0 {
                return;
            } else if kept.len() == *capacity && *halvings < 32 {
                *halvings += 1;
                kept.retain(|kept| kept[0].leading_zeros() >= *halvings);
            }
            if kept.len() < *capacity && digest.leading_zeros() >= *halvings {
                kept.push([digest, number]);
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        self.kept.sort_unstable();
        let repeats = || self.kept.array_windows().filter(|[left, right]| left[0] == right[0]);
        let count = repeats().count() as u64;
        let balls = Some(self.kept.len() as f64).filter(|&balls| balls > 1.0)?;
        let law = Collisions { balls, cells: (self.cells / 2f64.powi(self.halvings as i32)).max(balls) };
        let share = if self.halvings > 0 {
            format!(", in a subsample of 1 in {}", 1u64 << self.halvings)
        } else {
            String::new()
        };
        let expected = about(law.mean());
        let statistic = Statistic::upper(count as f64, law.tails(count).ln_upper)
            .detail(format!("{expected} expected{share}"));
        let Some([[_, first], [_, again]]) = repeats().min_by_key(|[_, again]| again[1]) else {
            return Some(vec![statistic]);
        };
        // So many values would give as many duplicates.
        let bits = (balls * balls / 2.0 / count as f64).log2() + f64::from(self.halvings);
        let size = if (3..self.kept.len() as u64 / 4).contains(&count) {
            format!(" That is what tokens of about {bits:.0} bits would give.")
        } else {
            String::new()
        };
        Some(vec![statistic.finding(format!(
            "Of {balls} tokens{share}, {count} had come before, but for any clock or counter; {expected} were expected. The first is token \
             {again}, which repeats token {first}.{size}"
        ))])
    }
}

#[cfg(test)]
mod tests {
    use rand_core::SeedableRng;

    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    fn from_a_small_seed(rng: &mut Sound) -> String {
        sound_key(&mut Sound::seed_from_u64(below(rng, 1 << 20) as u64))
    }

    #[test]
    fn finds_a_small_seed_and_counts_as_a_plain_search_does() {
        let row = assert_lines_caught(&KIND, TOKENS, 10_000, "duplicates", from_a_small_seed);
        let different = std::collections::HashSet::<String>::from_iter(drawn(0, 10_000, from_a_small_seed));
        assert_eq!(row.value, Some((10_000 - different.len()) as f64));
        assert!(row.finding.unwrap().contains("about 20 bits"));
        let beyond_its_capacity =
            assert_lines_caught(&KIND, TOKENS, 150_000, "duplicates", from_a_small_seed);
        assert!(beyond_its_capacity.detail.unwrap().ends_with("1 in 4"));
    }

    #[test]
    fn is_calibrated_on_short_codes() {
        assert_lines_calibrated(&KIND, TOKENS, 400, |rng| key(3, || below(rng, 16) as usize));
    }
}
