//! The values as the user knows them, where those are more than plain words.

use std::fmt;
use std::sync::Arc;

use crate::message::Message;
use crate::stats::NamedLaw;
use crate::text::format_real;

/// Words of up to so many bits are also tested as values in a range.
const NARROW_BITS: u32 = 16;

/// What is known of the values behind a stream's words. The default is plain words.
#[derive(Clone, Default)]
pub(crate) struct Domain {
    pub kind: Values,
    /// The most values that go into one word, if the stream gives them beside its words. It is `None` where the
    /// words are the values.
    pub per_word: Option<usize>,
    /// What the first values suggest, should they fail.
    pub hint: Option<Message>,
}

#[derive(Clone, Default)]
pub(crate) enum Values {
    #[default]
    Words,
    Range(Span),
    Fractions(Span, FractionPoints),
    /// A value is the number of its class.
    Law(Arc<LawClasses>),
    /// A value is an item, numbered from 0 where the user's are numbered from `first`.
    Shuffles {
        items: usize,
        first: u64,
    },
    /// Two words make a UUID.
    Uuids,
}

/// Values from 0 to one less than `count`, all equally likely.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub count: u128,
    /// What the user calls value 0. It is `None` for fractions, where value v stands for v/`count`.
    pub least: Option<i128>,
}

/// The points that fractions were found to lie on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FractionPoints {
    /// As many as their type or their printed decimals allow.
    Full,
    /// Single precision, with more digits near 0 than a multiple of 2^-24 has: they were rounded from something wider.
    RoundedToSingle,
    Coarse {
        points: u64,
        /// What would allow more, such as "double precision".
        room: String,
        /// Whether the user has said so, with `--bits`.
        is_stated: bool,
    },
}

/// The real line cut into classes whose probabilities are known exactly, for values as they were rounded.
pub(crate) struct LawClasses {
    pub law: Arc<NamedLaw>,
    /// Ascending. Class i lies between edges i - 1 and i.
    pub edges: Vec<f64>,
    /// The probability below each edge, and above it.
    pub splits: Vec<(f64, f64)>,
}

impl Domain {
    /// The span of values that are to be tested as values in a range, for words of so many `bits`.
    pub fn span(&self, bits: u32) -> Option<Span> {
        match self.kind {
            Values::Range(span) => Some(span),
            Values::Fractions(span, _) => (self.per_word.is_some() || bits <= NARROW_BITS).then_some(span),
            Values::Words => (bits <= NARROW_BITS).then(|| Span::of_words(bits)),
            _ => None,
        }
    }
}

/// A domain follows from the input and from how it is read, so it adds nothing to a comparison of sources.
impl PartialEq for Domain {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Domain").finish_non_exhaustive()
    }
}

impl Span {
    pub fn of_words(bits: u32) -> Self {
        Self { count: 1 << bits, least: Some(0) }
    }

    /// A value as the user would write it.
    pub fn name(self, value: u128) -> String {
        match self.least {
            Some(least) => (least + value as i128).to_string(),
            None => {
                let places = (self.count - 1).max(1).ilog10().min(8) as usize + 1;
                let name = format!("{:.places$}", value as f64 / self.count as f64);
                // Zeros at the end of so many places only get in the way.
                if places > 6 { name.trim_end_matches('0').trim_end_matches('.').into() } else { name }
            }
        }
    }

    /// The first value of the `part`-th of so many `parts`, which are as equal as can be.
    pub fn start_of(self, part: usize, parts: usize) -> u128 {
        (part as u128 * self.count).div_ceil(parts as u128)
    }

    /// The probability of each of so many `parts`.
    pub fn masses(self, parts: usize) -> Vec<f64> {
        let size = |part| self.start_of(part + 1, parts) - self.start_of(part, parts);
        (0..parts).map(|part| size(part) as f64 / self.count as f64).collect()
    }

    /// Which of so many `parts` holds `value`.
    #[inline]
    pub fn part_of(self, value: u64, parts: usize) -> usize {
        if parts as u128 == self.count {
            value as usize
        } else if self.count.is_power_of_two() {
            ((u128::from(value) * parts as u128) >> self.count.trailing_zeros()) as usize
        } else if let (Some(scaled), Ok(count)) = (value.checked_mul(parts as u64), u64::try_from(self.count))
        {
            (scaled / count) as usize
        } else {
            (u128::from(value) * parts as u128 / self.count) as usize
        }
    }

    /// The probability of each remainder after division by `modulus`.
    pub fn residue_masses(self, modulus: usize) -> Vec<f64> {
        let size = |residue: u128| self.count.saturating_sub(residue).div_ceil(modulus as u128);
        (0..modulus as u128).map(|residue| size(residue) as f64 / self.count as f64).collect()
    }
}

impl LawClasses {
    /// An edge between classes, to four digits, or to as many more as show where in a narrow law it is.
    pub fn edge(&self, index: usize) -> String {
        let edge = self.edges[index];
        let spread = self.spread();
        let digits = 3 + (edge.abs() / spread).log10().clamp(0.0, 14.0) as usize;
        let is_far_out = edge.abs() > 1e3 * (spread + self.law.quantile(0.5, 0.5).abs());
        let rounded: f64 = format!("{edge:.*e}", if is_far_out { 3 } else { digits }).parse().unwrap_or(edge);
        format_real(rounded)
    }

    /// The distance between the law's quartiles.
    pub fn spread(&self) -> f64 {
        (self.law.quantile(0.75, 0.25) - self.law.quantile(0.25, 0.75)).max(1e-300)
    }

    /// The classes from one to before another, in words: "from 1.5 to 2", "above 3".
    pub fn stretch(&self, from: usize, end: usize) -> String {
        match (from.checked_sub(1), end <= self.edges.len()) {
            (None, false) => "of any size".into(),
            (None, true) => format!("below {}", self.edge(end - 1)),
            (Some(lower), true) => format!("from {} to {}", self.edge(lower), self.edge(end - 1)),
            (Some(lower), false) => format!("above {}", self.edge(lower)),
        }
    }

    /// The probability of each class, taken from the nearer tail.
    pub fn masses(&self) -> Vec<f64> {
        let ends: Vec<(f64, f64)> =
            [(0.0, 1.0)].into_iter().chain(self.splits.clone()).chain([(1.0, 0.0)]).collect();
        let mass = |&[from, to]: &[(f64, f64); 2]| if to.0 < 0.5 { to.0 - from.0 } else { from.1 - to.1 };
        ends.array_windows().map(mass).collect()
    }
}
