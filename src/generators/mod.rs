//! The built-in generators: the five families of Schnetz's paper, those that equal one of them, and well-known ones to compare with.

mod affine;
mod carry;
mod digits;
mod families;
mod linear;
mod multiple;
mod recipe;
mod recurrence;
mod ring;
mod spec;
mod twister;
mod zoo;

use std::convert::Infallible;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};
use crate::source::{Endless, Origin, OriginKind, Source};
use crate::text::quoted;
use crate::words::Places;
pub(crate) use affine::Affine;
pub(crate) use carry::{Carry, Step};
pub(crate) use multiple::MultipleRecursive;
pub(crate) use recipe::{MAX_EXPONENT, Recipe};
pub(crate) use recurrence::{Equal, Recurrence, Rule};
pub(crate) use spec::{entries, has_start, known_recurrences};
pub(crate) use zoo::{StateRecurrence, shift_registers};

/// The recurrence that `spec` names. For a named generator that is its state's, whose own spec comes with it.
pub(crate) fn recurrence_of(spec: &str) -> Result<(Recurrence, Option<StateRecurrence>)> {
    spec::recurrence_of(spec).map_err(|why| refusal(spec, &why))
}

/// What a named generator does with its seed, in a sentence or two.
pub(crate) fn seeding(spec: &str) -> Option<&'static str> {
    zoo::all().find(|named| named.name == spec).map(|named| named.seeding)
}

fn refusal(spec: &str, why: &str) -> Error {
    ErrorKind::Spec.because(format!("generator {}: {why}", quoted(spec)))
}

/// Fills a block with a generator's next words.
type FillBlock = Box<dyn FnMut(&mut [u64]) + Send>;

/// A generator at its starting point.
struct WordStream {
    bits: u32,
    fill: FillBlock,
    jump: Option<Jump>,
}

/// Gives a generator's words after so many, in a time that is small beside that of making a block of them.
type Jump = Arc<dyn Fn(u64) -> FillBlock + Send + Sync>;

impl WordStream {
    fn new(bits: u32, fill: impl FnMut(&mut [u64]) + Send + 'static) -> Self {
        Self { bits, fill: Box::new(fill), jump: None }
    }

    /// A generator that can jump, from the generator `after` so many of its words.
    fn jumping(after: impl Fn(u64) -> Self + Send + Sync + 'static) -> Self {
        let first = after(0);
        Self { jump: Some(Arc::new(move |words| after(words).fill)), ..first }
    }
}

/// A built-in generator, chosen by a spec such as `int2` or `lcg:m=2^64,a=6364136223846793005,c=1`.
///
/// It converts into a [`Source`], and is a generator for `rand_core` 0.10, 0.9 and 0.6.
///
/// ```
/// use rand_core::Rng;
/// use rng_battery::Generator;
///
/// let mut rng = Generator::new("splitmix64", 0)?;
/// assert_eq!(rng.next_u64(), 0xe220_a839_7b1d_cdaf);
/// # Ok::<(), rng_battery::Error>(())
/// ```
///
/// Through those traits, a value narrower than the generator's word is that word's top bits. A wider one
/// joins several words, the first in the low bits. So all its bits are random even if the words have 31.
pub struct Generator {
    origin: Origin,
    fill: FillBlock,
    jump: Option<Jump>,
    /// The words that `fill` has made, the last of them, and how many of those have been taken.
    made: u64,
    ahead: [u64; 32],
    taken: usize,
}

impl Generator {
    /// The generator that `spec` names, at the point that `seed` picks.
    pub fn new(spec: &str, seed: u64) -> Result<Self> {
        let WordStream { bits, fill, jump } = spec::start(spec, seed).map_err(|why| refusal(spec, &why))?;
        let origin = Origin {
            spec: Some(spec.into()),
            seed: Some(seed.to_string()),
            ..Origin::new(OriginKind::Generator, spec, bits)
        };
        let ahead = [0; _];
        Ok(Self { origin, fill, jump, made: 0, ahead, taken: ahead.len() })
    }

    /// The names of the generators that need no parameters.
    pub fn names() -> impl Iterator<Item = &'static str> {
        entries().map(|entry| entry.0).filter(|name| spec::is_complete(name))
    }

    /// Its spec, its seed, and the width of its words.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The next word, in the low [`Origin::bits`] bits.
    pub fn next_word(&mut self) -> u64 {
        if self.taken == self.ahead.len() {
            (self.fill)(&mut self.ahead);
            self.made += self.ahead.len() as u64;
            self.taken = 0;
        }
        self.taken += 1;
        self.ahead[self.taken - 1]
    }

    fn fill_words(&mut self, words: &mut [u64]) {
        let (buffered, rest) = words.split_at_mut(words.len().min(self.ahead.len() - self.taken));
        buffered.fill_with(|| self.next_word());
        (self.fill)(rest);
        self.made += rest.len() as u64;
    }

    /// A value whose low `wanted` bits are random.
    fn next_bits(&mut self, wanted: u32) -> u64 {
        let mut value = 0;
        let mut filled = 0;
        while filled < wanted {
            let taken = self.origin.bits.min(wanted - filled);
            value |= self.next_word() >> (self.origin.bits - taken) << filled;
            filled += taken;
        }
        value
    }

    fn next_bytes(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_bits(64).to_le_bytes()[..chunk.len()]);
        }
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Generator").field(&self.origin).finish()
    }
}

impl From<Generator> for Source<'_> {
    fn from(mut generator: Generator) -> Self {
        let jump = generator.jump.take();
        let drawn = generator.made - (generator.ahead.len() - generator.taken) as u64;
        let mut source = Source::endless(generator.origin.clone(), move |words| generator.fill_words(words));
        let format = source.origin().format;
        source.places =
            jump.map(|jump| Places::endless(format, move |words| Box::new(Endless(jump(drawn + words)))));
        source
    }
}

impl rand_core::TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.next_bits(32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.next_bits(64))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.next_bytes(bytes);
        Ok(())
    }
}

/// The methods that `RngCore` has in both older versions.
macro_rules! rng_core_methods {
    () => {
        fn next_u32(&mut self) -> u32 {
            self.next_bits(32) as u32
        }

        fn next_u64(&mut self) -> u64 {
            self.next_bits(64)
        }

        fn fill_bytes(&mut self, bytes: &mut [u8]) {
            self.next_bytes(bytes);
        }
    };
}

impl rand_core_09::RngCore for Generator {
    rng_core_methods!();
}

impl rand_core_06::RngCore for Generator {
    rng_core_methods!();

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), rand_core_06::Error> {
        self.next_bytes(bytes);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_lands_where_stepping_does() {
        let specs = ["lcg:m=2^61-1,a=37,c=5", "int2:start=12345", "int2:d=1024,d0=32"];
        let mut jumping = 0;
        for spec in Generator::names().chain(specs) {
            let mut generator = Generator::new(spec, 3).unwrap();
            // Words that were drawn before do not count.
            (0..37).for_each(|_| _ = generator.next_word());
            let mut source = Source::from(generator);
            let Some(places) = source.places.clone() else { continue };
            let mut stepped = vec![0; 70_100];
            let mut jumped = [0; 100];
            source.stream().fill(&mut stepped);
            for position in [0, 1, 3, 4097, 65_535, 70_000] {
                places.cursor(position as u64).fill(&mut jumped);
                assert_eq!(jumped, stepped[position..][..100], "{spec} at {position}");
            }
            // The later place comes first, so that neither jump can start from the other.
            places.cursor(1 << 45).fill(&mut stepped[..50]);
            places.cursor((1 << 45) - 50).fill(&mut jumped);
            assert_eq!(jumped[50..], stepped[..50], "{spec}");
            jumping += 1;
        }
        assert!(jumping >= 32, "{jumping}");
    }
}
