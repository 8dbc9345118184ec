//! The period of a generator, from its words alone.
//!
//! The first words are searched for bits that are linear over GF(2), and then for a congruential, lagged or with-carry
//! generator. Either gives the period by theory. Failing that, the stream is read on in search of a cycle.

mod bits;
mod cycle;
mod equidistribution;
mod linear;
mod named;
mod onward;
mod order;
#[cfg(feature = "export")]
mod page;
mod reader;
mod result;
mod text;
mod width;

use std::time::Instant;

use num_bigint::BigInt;

use crate::error::{ErrorKind, Result};
use crate::input::Stored;
use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::options::{BITS, FORMAT, MAX_BYTES, Reading, Settings};
use crate::request::Input;
use crate::source::Origin;
use crate::spectral::Integer;
use crate::text::{counted, format_size, printable};
use crate::words::{Format, Values};
use bits::LinearBits;
use cycle::CycleFinder;
use linear::Register;
use reader::WordReader;
pub use result::{Cycle, Equidistribution, Factors, Linearity, Period, PeriodOf};

const JUMP: OptionName = OptionName::new("jump", OptionScope::ProgramAnd(FrontEnd::Python));
/// The words that are searched for a recurrence, and that it is confirmed on.
const HEAD_WORDS: usize = 1 << 19;
/// To find nothing in fewer words says nothing.
const FEWEST_WORDS: usize = 1024;
/// The search for a cycle keeps up to 3 words in 8,192, which is 768 MiB of so many bytes.
const MOST_BYTES: u64 = 1 << 40;

/// Finds the period of a source. [`PeriodSearch`] has the options.
///
/// ```
/// use rng_battery::{Generator, period};
///
/// let found = period(Generator::new("xorshift64", 1)?)?;
/// assert_eq!((found.degree, found.full_period), (Some(64), Some(true)));
/// assert_eq!(found.period.unwrap().to_string(), u64::MAX.to_string());
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub fn period<'a>(input: impl Into<Input<'a>>) -> Result<Period> {
    PeriodSearch::default().run(input)
}

/// The options of a search for a period.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PeriodSearch {
    jump: Option<Integer>,
    settings: Settings,
    front_end: FrontEnd,
}

impl PeriodSearch {
    /// Also gives the polynomial of a jump by so many `steps`. A source with no linear bit is then refused.
    pub fn jump(self, steps: Integer) -> Self {
        Self { jump: Some(steps), ..self }
    }

    /// Reads no more than this, which is at most 1 TiB. The default is 1 GiB, or what the source gives in 10 seconds.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_bytes = Some(bytes);
        self
    }

    /// Uses 1 to 1024 threads. The results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Says how the [`Input`] is to be read.
    pub fn reading(mut self, reading: Reading) -> Self {
        self.settings.reading = reading;
        self
    }

    /// Takes `max_bytes`, `threads` and the options of the reading from these `settings`, if they give them.
    pub fn with(mut self, settings: &Settings) -> Self {
        self.settings.overlay(settings);
        self
    }

    /// Makes the notes spell the options that they name as this front end takes them.
    pub fn front_end(self, front_end: FrontEnd) -> Self {
        Self { front_end, ..self }
    }

    /// Opens the `input`, and searches it.
    pub fn run<'a>(&self, input: impl Into<Input<'a>>) -> Result<Period> {
        self.check()?;
        let started = Instant::now();
        let pool = crate::threads::pool(self.settings.threads)?;
        let source = input.into().open(&self.settings.reading)?;
        let origin = source.origin().clone();
        check_has_words(&origin)?;
        let is_of_digits = source.provenance.stored == Stored::Bits
            && matches!(origin.domain.kind, Values::Words)
            && self.settings.reading.bits.is_none();
        let mut reader = WordReader::new(source, self.settings.max_bytes);
        let head = reader.head(HEAD_WORDS)?;
        if head.len() < 2 {
            return Err(too_short(&reader));
        }
        let mut finder = CycleFinder::new(origin.bits);
        finder.push(&head);

        let is_width_open = origin.domain.is_width_unstated;
        let short_cycle = finder.cycle().map(|found| found.distance);
        let words = head.clone();
        let (found, register) = pool.install(|| {
            let found = LinearBits::search(words, origin.bits);
            let found = if is_width_open { width::at_own_width(found) } else { found };
            let found = if is_of_digits { width::bit_by_bit(found) } else { found };
            let register = Register::of(&found, short_cycle);
            (found, register)
        });
        let mut period = self.of_bits(&origin, &found, register.as_ref());
        let mut notes = notes_on_bits(&origin, &found, register.as_ref());
        if is_of_digits && register.is_none() {
            notes.push(message!("If each step of the generator gives one bit, give {}.", BITS.with(1)));
        }
        if !register.as_ref().is_some_and(|register| register.linearity.whole_words) {
            if self.jump.is_some() && register.is_none() {
                return Err(nothing_to_jump(&origin, &found));
            }
            // A constant obeys any rule.
            if short_cycle != Some(1)
                && let Some(named) = named::recover(&head, origin.bits, pool.current_num_threads())?
            {
                period.take_recurrence(named);
            }
            let known =
                period.period.as_ref().or(period.linear.as_ref().and_then(|linear| linear.period.as_ref()));
            if known.is_none_or(|known| known.0 < reader.most().into()) {
                notes.extend(period.seek_cycle(&mut reader, finder)?);
            }
        }
        if head.len() < FEWEST_WORDS && period.period.is_none() && period.linear.is_none() {
            return Err(too_short(&reader));
        }
        period.words = reader.read * u64::from(origin.bits) / u64::from(period.source.bits);
        period.notes =
            notes.iter().chain(&reader.notes).map(|note| note.worded_for(self.front_end)).collect();
        period.seconds = started.elapsed().as_secs_f64();
        Ok(period)
    }

    fn check(&self) -> Result<()> {
        let why = if self.jump.as_ref().is_some_and(|steps| steps.0 < BigInt::ZERO) {
            message!("{} must not be negative; to go back n steps, jump by the period less n", JUMP)
        } else if self.settings.max_bytes.is_some_and(|bytes| bytes > MOST_BYTES) {
            let most = format_size(MOST_BYTES);
            message!("a cycle is sought in at most {most}; give a smaller {}", MAX_BYTES)
        } else {
            return Ok(());
        };
        Err(ErrorKind::Usage.because(why))
    }

    /// What is known once the bits have been searched.
    fn of_bits(&self, origin: &Origin, found: &LinearBits, register: Option<&Register>) -> Period {
        let [degree_sought, xor_degree_sought] = found.reach();
        let telling = register.filter(|register| !register.has_more_state);
        let period = telling.and_then(|register| register.linearity.period.clone());
        let linear = register.map(|register| register.linearity.clone());
        let is_whole = linear.as_ref().is_some_and(|linear| linear.whole_words);
        let mut source = origin.clone();
        if register.is_some() && found.bits != origin.bits {
            source.bits = found.bits;
            source.format = Format::holding(found.bits);
            source.read_as = None;
        }
        Period {
            source,
            words: 0,
            degree: register.map(|register| register.polynomial.degree()),
            weight: register.map(|register| register.polynomial.weight()),
            period_of: period.as_ref().map(|_| if is_whole { PeriodOf::Words } else { PeriodOf::LinearBits }),
            period,
            full_period: telling.and_then(|register| register.is_full),
            dimension_defect: linear
                .as_ref()
                .and_then(|linear| Some(linear.equidistribution.as_ref()?.defect())),
            jump_steps: self.jump.clone(),
            jump: register
                .zip(self.jump.as_ref())
                .map(|(register, steps)| register.jump(steps.0.magnitude())),
            linear,
            identified: None,
            cycle: None,
            period_at_least: None,
            repeating_bits: if register.is_some() { 0 } else { found.found.len() },
            degree_sought,
            xor_degree_sought,
            notes: Vec::new(),
            seconds: 0.0,
        }
    }
}

/// Words that we make of several outcomes, or with a dither, have no period of the user's.
fn check_has_words(origin: &Origin) -> Result<()> {
    match origin.domain.kind {
        Values::Words | Values::Uuids => Ok(()),
        Values::Range(span) if span.count.is_power_of_two() && span.count.ilog2() == origin.bits => Ok(()),
        Values::Fractions(..) => Ok(()),
        _ => Err(ErrorKind::Usage.because(message!(
            "a period is found from a generator's own words, and not from outcomes that have a range or a law; to take \
             whole numbers as they stand, give {} and neither of those",
            BITS
        ))),
    }
}

fn notes_on_bits(origin: &Origin, found: &LinearBits, register: Option<&Register>) -> Vec<Message> {
    let mut notes = Vec::new();
    if register.is_some() && found.bits != origin.bits {
        let bits = counted(found.bits as usize, "bit");
        let option = if origin.domain.is_width_unstated { FORMAT } else { BITS };
        notes.push(message!(
            "The input came with no width, and was taken for words of {bits}, which give the simplest recurrence; {} \
             states another.",
            option
        ));
    }
    if let Some(broken) = found.first_break.filter(|_| register.is_none()) {
        let (degree, word) = (broken.degree, broken.word);
        notes.push(message!(
            "A bit obeys a recurrence of degree {degree} up to word {word}, and not there. A rare carry, a new seed or \
             damaged input would do that. To examine the words before that, give {}.",
            MAX_BYTES.with(word as u64 * u64::from(found.bits.div_ceil(8).next_power_of_two()))
        ));
    }
    notes
}

fn nothing_to_jump(origin: &Origin, found: &LinearBits) -> crate::error::Error {
    let name = printable(&origin.name);
    let words = counted(found.words.len(), "word");
    let [degree, _] = found.reach();
    ErrorKind::Input.because(message!(
        "{} needs a bit that is linear over GF(2), and {name} shows none of degree up to {degree} in {words}. If a scrambler \
         hides a linear state, give a word of that state instead, which has the same jump polynomial",
        JUMP
    ))
}

fn too_short(reader: &WordReader) -> crate::error::Error {
    let name = printable(&reader.source.origin().name);
    let words = counted(reader.read as usize, "word");
    let cause =
        if reader.read == reader.most() { message!(" within {}", MAX_BYTES) } else { Message::default() };
    ErrorKind::Input.because(message!(
        "{name} is too short: no recurrence and no cycle shows in {words}{}, and so few could hide either. Give at least \
         {FEWEST_WORDS}. A linear generator needs two for each bit of its state, which is 40,000 for a Mersenne Twister",
        cause
    ))
}
