//! Well-known generators, sound and flawed, each seeded as its own reference code seeds it.

mod carry;
mod congruential;
mod lagged;
mod modern;
mod numpy;
mod physics;
mod shift_register;
mod statistics;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rand_xoshiro::SplitMix64;

use super::WordStream;

/// From a seed.
pub(super) type StartFromSeed = fn(u64) -> WordStream;

pub(super) struct NamedGenerator {
    pub name: &'static str,
    pub summary: &'static str,
    pub seeding: &'static str,
    /// Its state's recurrence, if its words show one.
    pub state: Option<StateRecurrence>,
    pub start: StartFromSeed,
    /// The start of `stream=reference`, where its reference code gives another stream, and what that is.
    pub reference: Option<(StartFromSeed, &'static str)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StateRecurrence {
    pub spec: &'static str,
    /// How the words differ from its top bits, if they do.
    pub caveat: Option<&'static str>,
}

/// The generators that are linear over GF(2), in some bit at least.
pub(crate) fn shift_registers() -> impl Iterator<Item = &'static str> {
    shift_register::ALL.iter().map(|named| named.name).chain(["r250"])
}

pub(super) fn all() -> impl Iterator<Item = &'static NamedGenerator> {
    [
        congruential::ALL,
        carry::ALL,
        lagged::ALL,
        physics::ALL,
        shift_register::ALL,
        modern::ALL,
        numpy::ALL,
        statistics::ALL,
    ]
    .into_iter()
    .flatten()
}

const fn named(
    name: &'static str,
    summary: &'static str,
    seeding: &'static str,
    start: StartFromSeed,
) -> NamedGenerator {
    NamedGenerator { name, summary, seeding, state: None, start, reference: None }
}

impl NamedGenerator {
    const fn with_state(self, spec: &'static str) -> Self {
        Self { state: Some(StateRecurrence { spec, caveat: None }), ..self }
    }

    const fn with_state_near(self, spec: &'static str, caveat: &'static str) -> Self {
        Self { state: Some(StateRecurrence { spec, caveat: Some(caveat) }), ..self }
    }

    const fn with_reference(self, start: StartFromSeed, difference: &'static str) -> Self {
        Self { reference: Some((start, difference)), ..self }
    }
}

/// The words of `step` on some `state`. A local copy of the state can live in registers.
fn stepping<S: Clone + Send + 'static, W: Into<u64>>(
    bits: u32,
    mut state: S,
    step: impl Fn(&mut S) -> W + Send + 'static,
) -> WordStream {
    let fill = move |words: &mut [u64]| {
        let mut local = state.clone();
        words.fill_with(|| step(&mut local).into());
        state = local;
    };
    WordStream::new(bits, fill)
}

fn each<W: Into<u64>>(bits: u32, mut next: impl FnMut() -> W + Send + 'static) -> WordStream {
    WordStream::new(bits, move |words| words.fill_with(|| next().into()))
}

fn narrow(rng: impl Rng + Clone + Send + 'static) -> WordStream {
    stepping(32, rng, |rng| rng.next_u32())
}

fn wide(rng: impl Rng + Clone + Send + 'static) -> WordStream {
    stepping(64, rng, |rng| rng.next_u64())
}

/// The words of a Weyl sequence from `start` + `step` on, through `mix`.
fn mixed_weyl<W: Into<u64>>(
    bits: u32,
    start: u64,
    step: u64,
    mix: impl Fn(u64) -> W + Copy + Send + Sync + 'static,
) -> WordStream {
    WordStream::jumping(move |words| {
        stepping(bits, start.wrapping_add(words.wrapping_mul(step)), move |weyl| {
            *weyl = weyl.wrapping_add(step);
            mix(*weyl)
        })
    })
}

fn pcg64(rng: Pcg64) -> WordStream {
    WordStream::jumping(move |words| {
        let mut rng = rng.clone();
        rng.advance(words.into());
        wide(rng)
    })
}

const SPREAD: &str = "The state comes from SplitMix64 on the seed.";
const PUBLISHED: &str = "Seed 0 gives the state that its author printed. Any other fills it from SplitMix64.";
const AS_STATE: &str = "The seed is the state.";

fn spread<const N: usize>(seed: u64) -> [u64; N] {
    let mut rng = SplitMix64::seed_from_u64(seed);
    std::array::from_fn(|_| rng.next_u64())
}

/// None of the words is zero, or even close to it.
fn published_or_spread<const N: usize>(seed: u64, published: [u32; N]) -> [u32; N] {
    if seed == 0 { published } else { spread(seed).map(|word| (word >> 35) as u32 | 1 << 20) }
}
