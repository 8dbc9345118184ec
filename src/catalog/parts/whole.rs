//! What tests share that read whole values: the user's own where those lie in a range, and otherwise words.

use serde::{Deserialize, Serialize};

use super::limits::{MAX_SAMPLES, Refusal, within};
use crate::catalog::{Accumulator, Bits, Intake, Needs, Statistic, Subject, TestInput, WordOf};
use crate::kernels::Lanes;
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Binomial, Tails};
use crate::words::{Span, Values};

/// The description of `samples`.
pub(crate) const AT_MOST: (&str, &str) =
    ("samples", "the most values that are read; a shorter input is judged on what it has");
/// The description of `words`.
pub(crate) const WORDS: (&str, &str) =
    ("words", "the most that are read of plain words, 64 or more; the tests of words take over from there");
/// The description of `every_fraction`.
pub(crate) const EVERY_FRACTION: (&str, &str) = (
    "every_fraction",
    "read all fractions and deviates. The default is false: only the first 16,384 are read, as of plain words beyond 16 bits",
);
/// With fewer bits in all, not even a constant input could fail.
const LEAST_BITS: f64 = 60.0;
/// A test that does not read all of its input reads so many words.
const FIRST_WORDS: usize = 1 << 14;

/// The parameters of a test that has no others.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct AtMost {
    pub samples: u64,
}

impl AtMost {
    pub fn needs(self, memory: u64) -> Result<Needs, Refusal> {
        within(AT_MOST.0, self.samples, 1..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::Whole, memory })
    }
}

/// The same, for a test that reads only the first of plain words.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct FirstWords {
    pub samples: u64,
    pub words: u64,
}

impl FirstWords {
    pub fn needs(self, memory: u64) -> Result<Needs, Refusal> {
        within(WORDS.0, self.words, 64..=MAX_SAMPLES)?;
        AtMost { samples: self.samples }.needs(memory)
    }
}

/// The same, for a test of values in a range that takes wider words as such values too.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct AlsoOfWords {
    pub samples: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_fraction: bool,
}

impl AlsoOfWords {
    pub fn needs(self, memory: u64) -> Result<Needs, Refusal> {
        AtMost { samples: self.samples }.needs(memory)
    }

    /// Gives an `accumulator` only the first few words, if words are what there is. A short input has too few for the
    /// tests of words, and a long one needs no more.
    pub fn limited(
        self,
        alphabet: &Alphabet,
        accumulator: impl Accumulator + 'static,
    ) -> Box<dyn Accumulator> {
        let is_fraction = alphabet.span.least.is_none();
        let reads_all = alphabet.word_bits.is_none() || is_fraction && self.every_fraction;
        first(if reads_all { usize::MAX } else { FIRST_WORDS }, accumulator)
    }
}

/// Gives an `accumulator` only so many `values`.
pub(crate) fn first(values: usize, accumulator: impl Accumulator + 'static) -> Box<dyn Accumulator> {
    Box::new(Limited { accumulator, left: values })
}

/// The equally likely things that a test reads, and how to speak of them.
#[derive(Clone)]
pub(crate) struct Alphabet {
    pub span: Span,
    /// The bits of a word, if it reads words.
    word_bits: Option<u32>,
    word_of: WordOf,
}

impl Alphabet {
    /// What to read of a `source` whose number of different values passes `is_wanted`.
    pub fn subject(source: &Origin, is_wanted: impl Fn(u128) -> bool) -> Option<Subject> {
        let (subject, count) =
            source.span().map_or((Subject::Words, 1 << source.bits), |span| (Subject::Values, span.count));
        is_wanted(count).then_some(subject)
    }

    pub fn of(TestInput { origin, word_of, .. }: &TestInput) -> Self {
        let is_fraction = matches!(origin.domain.kind, Values::Fractions(..) | Values::Law(_));
        let least = if is_fraction { None } else { Some(0) };
        let words = Span { least, ..Span::of_words(origin.bits) };
        let (span, word_bits) = origin.span().map_or((words, Some(origin.bits)), |span| (span, None));
        Self { span, word_bits, word_of: word_of.clone() }
    }

    /// The probability of each value.
    pub fn chance(&self) -> f64 {
        1.0 / self.span.count as f64
    }

    pub fn is_enough(&self, values: u64) -> bool {
        values > 1 && values as f64 * (self.span.count as f64).log2() >= LEAST_BITS
    }

    pub fn reads_values(&self) -> bool {
        self.word_bits.is_none()
    }

    pub fn noun(&self) -> &'static str {
        if self.word_bits.is_some() { "word" } else { "value" }
    }

    pub fn name(&self, value: u64) -> String {
        match self.word_bits {
            Some(bits) => format!("0x{value:0digits$x}", digits = bits.div_ceil(4) as usize),
            None => self.span.name(value.into()),
        }
    }

    /// Where in the input the value is that was read after so many others: "word 17".
    pub fn place(&self, read: u64) -> String {
        format!("{} {}", self.noun(), (self.word_of)(read) + 1)
    }
}

struct Limited<A> {
    accumulator: A,
    left: usize,
}

impl<A: Accumulator> Accumulator for Limited<A> {
    keeps!(accumulator, left);

    fn takes_lanes(&self) -> bool {
        self.accumulator.takes_lanes()
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        self.update_lanes(values.into())
    }

    fn update_lanes(&mut self, values: Lanes) -> Intake {
        let taken = values.len().min(self.left);
        self.accumulator.update_lanes(values.slice(0..taken));
        self.left -= taken;
        if self.left == 0 { Intake::FullAfter(taken) } else { Intake::All }
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        self.accumulator.look()
    }
}

/// The exact tails of `count` events in so many `trials`.
pub(crate) fn binomial(trials: u64, chance: f64, count: u64) -> Tails {
    Binomial { trials, chance }.tails(count)
}

/// The worst of so many `tries`, which may depend on each other in any way, and each of which reaches `value` with
/// probability e^`ln_each` (Bonferroni).
pub(crate) fn worst_of(value: f64, tries: usize, ln_each: f64) -> Statistic {
    Statistic::upper(value, (ln_each + (tries as f64).ln()).min(0.0))
}

/// A number that was expected, to three digits or one decimal.
pub(crate) fn about(expected: f64) -> String {
    match expected {
        ..1e-3 => format!("{expected:.1e}"),
        ..1.0 => format!("{expected:.3}"),
        _ => format!("{expected:.1}"),
    }
}

/// "once", "twice", "7 times".
pub(crate) fn times(count: u64) -> String {
    match count {
        1 => "once".into(),
        2 => "twice".into(),
        _ => format!("{count} times"),
    }
}
