//! Do the tokens come from a general-purpose generator, whose next tokens anyone can work out?

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::generators::{self, Recognised};
use super::parts::{FirstTokens, subject, tokens_of};
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::verdict::Severity;
use crate::words::outcomes::RandomPlace;

pub(super) const KIND: Kind = Kind {
    name: "token_generator",
    summary: "tokens from the Mersenne Twister, java.util.Random, JavaScript's Math.random or C's rand",
    method: "The first tokens are read as picks: of each character, byte or 32-bit word, or of the whole token, and in each usual \
             order of the alphabet. Each reading is checked against a relation that a known generator's outputs obey. `evidence` is \
             -log2 of a bound on the chance that sound tokens obey it as well, and the tail is multiplied by the number of checks. \
             The tokens must be in the order of their making, with no other draws between them. Picks that throw draws away, as Python's \
             `random.choice` does, hide the relation. No state is kept or reported.",
    meaning: "This generator is made for simulations, and is not secure. Whoever has seen a few tokens, or some hundred, can work out \
              all others. Use a secure one, and replace the tokens that have been given out.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<TokenGenerator>,
};

/// The Mersenne Twister needs 20,500 picks, and a token may be only one.
const MAX_TOKENS: usize = 24_000;
/// Of long tokens so many characters are enough.
const MAX_CHARACTERS: usize = 1 << 20;

#[derive(Debug, Serialize, Deserialize)]
struct TokenGenerator(AtMost);

impl Test for TokenGenerator {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(16 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["evidence"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let layout = tokens_of(input);
        let most = MAX_TOKENS.min(MAX_CHARACTERS / layout.places.len());
        Box::new(Recognition { tokens: FirstTokens::new(layout, most) })
    }
}

struct Recognition {
    tokens: FirstTokens,
}

impl Accumulator for Recognition {
    keeps!(tokens);

    fn update(&mut self, values: &[u64]) -> Intake {
        self.tokens.take(values)
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let layout = &self.tokens.layout;
        let characters = |digits: &[u8]| {
            let character = |(&digit, place): (&u8, &RandomPlace)| place.characters[usize::from(digit)];
            Vec::from_iter(digits.iter().zip(&layout.places).map(character))
        };
        let tokens: Vec<Vec<u8>> = self.tokens.each().map(characters).collect();
        // A short cycle obeys many relations by chance, and other tests find it.
        let first = &tokens[..tokens.len().min(128)];
        if 2 * first.iter().collect::<HashSet<_>>().len() <= first.len() {
            return (!tokens.is_empty()).then(|| vec![Statistic::absent()]);
        }
        let (best, checks) = generators::recognise(layout, &tokens);
        let Some(Recognised { generator, picked, ln_chance }) = best else {
            return Some(vec![Statistic::upper(0.0, 0.0).detail("no known generator".into())]);
        };
        let statistic = Statistic::upper(-ln_chance / 2f64.ln(), (ln_chance + (checks as f64).ln()).min(0.0));
        let finding =
            format!("The tokens come from {}, with a draw for {picked}. {}", generator.name, generator.mend);
        Some(vec![statistic.detail(generator.short_name.into()).finding(finding)])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use rand_core::Rng;

    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[track_caller]
    fn assert_named(name: &str, mut token: impl FnMut() -> String) {
        let row = assert_lines_caught(&KIND, TOKENS, 2000, "evidence", |_| token());
        assert_eq!(row.detail.as_deref(), Some(name), "{}", token());
    }

    fn scaled(word: u32, size: usize) -> usize {
        (word as usize * size) >> 32
    }

    fn lcg(multiplier: u64, increment: u64, modulus: u64) -> impl FnMut() -> u64 {
        let mut state = 20_240_229u128;
        move || {
            state = (state * u128::from(multiplier) + u128::from(increment)) % u128::from(modulus);
            state as u64
        }
    }

    #[test]
    fn names_the_mersenne_twister() {
        let name = "Mersenne Twister";
        let mut twister = rand_mt::Mt::new(7);
        // As Python's `choices` and `getrandbits` draw, and as `%` and raw bytes do.
        assert_named(name, || key(12, || scaled(twister.next_u64() as u32, 62)));
        assert_named(name, || key(16, || scaled(twister.next_u32(), 57)));
        assert_named(name, || key(12, || twister.next_u32() as usize % 36));
        assert_named(name, || {
            format!("{:x}", u128::from(twister.next_u64()) | u128::from(twister.next_u64()) << 64)
        });
        assert_named(name, || format!("{:08x}", twister.next_u32().swap_bytes()));
        assert_named(name, || twister.next_u64().to_string());
    }

    #[test]
    fn names_javas_random() {
        let name = "java.util.Random";
        let mut next = lcg(0x5_deec_e66d, 11, 1 << 48);
        for size in [62, 57] {
            assert_named(name, || key(8, || (next() >> 17) as usize % size));
        }
        assert_named(name, || key(8, || (next() >> 44) as usize));
        assert_named(name, || key(8, || scaled(([next(), next()][0] >> 16) as u32, 62)));
        assert_named(name, || format!("{:08x}{:08x}", next() >> 16, next() >> 16));
        assert_named(name, || format!("{:06}", (next() >> 17) % 1_000_000));
    }

    #[test]
    fn names_v8() {
        let name = "V8's Math.random";
        let mut state = [0x1234_5678_9abc_def0u64, 0x0fed_cba9_8765_4321];
        let mut cache = Vec::new();
        let mut random = || {
            for _ in 0..if cache.is_empty() { 64 } else { 0 } {
                let mixed = state[0] ^ state[0] << 23;
                state = [state[1], mixed ^ mixed >> 17 ^ state[1] ^ state[1] >> 26];
                cache.push((state[0] >> 12) as f64 / 2f64.powi(52));
            }
            cache.pop().unwrap()
        };
        random();
        for size in [62.0, 55.0] {
            assert_named(name, || key(8, || (random() * size) as usize));
        }
        assert_named(name, || (100_000 + (random() * 900_000.0) as u32).to_string());
    }

    #[test]
    fn names_the_rand_of_three_c_libraries() {
        let mut last = VecDeque::from_iter(sound_words(31).into_iter().map(|word| word as u32));
        let mut glibc = || {
            let next = last.pop_front().unwrap().wrapping_add(last[27]);
            last.push_back(next);
            next >> 1
        };
        assert_named("glibc's rand", || key(8, || glibc() as usize % 62));
        assert_named("glibc's rand", || key(8, || scaled(glibc() << 1, 57)));
        let mut windows = lcg(214_013, 2_531_011, 1 << 31);
        assert_named("Microsoft's rand", || key(8, || (windows() >> 16) as usize % 62));
        let mut apple = lcg(16_807, 0, (1 << 31) - 1);
        assert_named("macOS's rand", || key(8, || apple() as usize % 62));
    }

    #[test]
    fn names_nothing_behind_sound_or_merely_uneven_tokens() {
        let sources: [fn(&mut Sound) -> String; 4] = [
            sound_key,
            |rng| format!("{:016x}", rng.next_u64()),
            |rng| key(12, || below(rng, 57) as usize),
            |rng| key(40, || (below(rng, 62) * fraction(rng).powi(12)) as usize),
        ];
        for (source, seed) in sources.into_iter().flat_map(|source| (0..4).map(move |seed| (source, seed))) {
            assert_eq!(line_rows(&KIND, TOKENS, drawn(seed, 2000, source))[0].p, Some(1.0));
        }
    }
}
