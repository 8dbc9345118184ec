//! The values as the user knows them, where those are more than plain words.

use std::fmt;
use std::sync::Arc;

use super::outcomes::{Directions, Draws, Labels, OutcomeLaw, Reference, ReferenceClasses, Shuffles, Tokens};
use crate::message::Message;
use crate::stats::{NamedLaw, OpenLaw, class_masses};
use crate::text::{format_real, shortened};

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
    /// What the report says of them, whatever its verdict.
    pub notes: Vec<Message>,
    /// Another law that they may follow, for which a failure is refused.
    pub other_law: Option<Message>,
    /// What they were taken for, where no option said it.
    pub assumption: Option<Message>,
    /// Whether the words are raw bytes that were cut in the default way, so that the true ones may have another width.
    pub is_width_unstated: bool,
}

#[derive(Clone, Default)]
pub(crate) enum Values {
    #[default]
    Words,
    Range(Span),
    Fractions(Span, FractionPoints),
    /// A value is the number of its class.
    Law(Arc<LawClasses>),
    Labels(Arc<Labels>),
    Like(Arc<Reference>),
    Shuffles(Arc<Shuffles>),
    Draws(Arc<Draws>),
    Directions(Arc<Directions>),
    Tokens(Arc<Tokens>),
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
    /// What the law is an estimate of, if it is one.
    pub open: Option<Arc<OpenLaw>>,
    /// Ascending. Class i lies between edges i - 1 and i.
    pub edges: Vec<f64>,
    /// The probability below each edge, and above it.
    pub splits: Vec<(f64, f64)>,
}

/// Outcomes that each have a name and a probability. Value i is outcome i, and a value beyond them is none of them.
pub(crate) struct Faces {
    pub names: Vec<String>,
    pub masses: Vec<f64>,
}

impl Faces {
    /// The `most` likeliest, and where each value is among those. Any other has the place after the last.
    pub fn likeliest(self, most: usize) -> (Self, Vec<usize>) {
        let mut kept: Vec<usize> = (0..self.masses.len()).collect();
        kept.sort_by(|&left, &right| self.masses[right].total_cmp(&self.masses[left]));
        kept.truncate(most);
        let mut slots = vec![kept.len(); self.masses.len()];
        kept.iter().enumerate().for_each(|(slot, &face)| slots[face] = slot);
        let (names, masses) =
            kept.into_iter().map(|face| (self.names[face].clone(), self.masses[face])).unzip();
        (Self { names, masses }, slots)
    }
}

impl Values {
    /// The law of outcomes that are no plain numbers.
    pub fn outcome_law(&self) -> Option<Arc<dyn OutcomeLaw>> {
        Some(match self {
            Self::Labels(law) => law.clone(),
            Self::Like(law) => law.clone(),
            Self::Shuffles(law) => law.clone(),
            Self::Draws(law) => law.clone(),
            Self::Directions(law) => law.clone(),
            Self::Tokens(law) => law.clone(),
            Self::Words | Self::Range(_) | Self::Fractions(..) | Self::Law(_) | Self::Uuids => return None,
        })
    }

    /// How many values make one of the things that a report counts. Of shuffles it counts the items.
    pub fn per_count(&self) -> u64 {
        match self {
            Self::Shuffles(_) => 1,
            _ => self.outcome_law().map_or(1, |law| law.width() as u64),
        }
    }

    /// Whether the counts, pairs and gaps of its words mean anything to the user. The other kinds have tests of their own for those.
    pub fn has_telling_words(&self) -> bool {
        match self {
            Self::Law(classes) => classes.open.is_none() && !classes.law.is_of_dice(),
            Self::Shuffles(_) => true,
            _ => self.outcome_law().is_none(),
        }
    }

    pub fn has_faces(&self) -> bool {
        match self {
            Self::Labels(_) => true,
            Self::Law(classes) => classes.law.is_discrete(),
            Self::Like(reference) => matches!(reference.classes, ReferenceClasses::Labels(_)),
            _ => false,
        }
    }

    /// The same, where their probabilities are the true ones and not estimates.
    pub fn has_known_faces(&self) -> bool {
        match self {
            Self::Law(classes) => classes.law.is_discrete() && classes.open.is_none(),
            _ => matches!(self, Self::Labels(_)),
        }
    }

    /// For a kind that [has them](Self::has_faces).
    pub fn faces(&self) -> Faces {
        match self {
            Self::Labels(labels) => Faces {
                names: labels.names.iter().map(|name| shortened(name)).collect(),
                masses: labels.masses.clone(),
            },
            Self::Law(classes) => Faces {
                names: (0..=classes.edges.len())
                    .map(|class| classes.whole_numbers(class, class + 1))
                    .collect(),
                masses: classes.masses(),
            },
            Self::Like(reference) => Faces {
                names: (0..reference.counts.len()).map(|class| reference.stretch(class..class + 1)).collect(),
                masses: reference.shares(),
            },
            _ => unreachable!("`has_faces` has agreed"),
        }
    }
}

impl Domain {
    /// Of values of this `kind`, which are given beside the words, at most so many `per_word`.
    pub fn beside_words(kind: Values, per_word: usize) -> Self {
        Self { kind, per_word: Some(per_word), ..Self::default() }
    }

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
        // The median of a law that is centred on 0 is found only to within rounding.
        if self.law.support().0 < 0.0 && edge.abs() < 1e-12 * spread {
            return "0".into();
        }
        let digits = 3 + (edge.abs() / spread).log10().clamp(0.0, 14.0) as usize;
        let is_far_out = edge.abs() > 1e3 * (spread + self.law.quantile(0.5, 0.5).abs());
        let rounded: f64 = format!("{edge:.*e}", if is_far_out { 3 } else { digits }).parse().unwrap_or(edge);
        format_real(rounded)
    }

    /// The distance between the law's quartiles.
    pub fn spread(&self) -> f64 {
        (self.law.quantile(0.75, 0.25) - self.law.quantile(0.25, 0.75)).max(1e-300)
    }

    /// For a discrete law, the classes from one to before another: "7", "3 to 5", "12 or more".
    fn whole_numbers(&self, from: usize, end: usize) -> String {
        let (least, most) = self.law.support();
        let first = from.checked_sub(1).map_or(least, |edge| self.edges[edge].ceil());
        match self.edges.get(end - 1).map_or(most, |edge| edge.floor()) {
            last if last == first => format_real(first + 0.0),
            last if last > 1e18 => format!("{} or more", format_real(first + 0.0)),
            last => format!("{} to {}", format_real(first + 0.0), format_real(last + 0.0)),
        }
    }

    /// The classes from one to before another, in words: "from 1.5 to 2", "above 3".
    pub fn stretch(&self, from: usize, end: usize) -> String {
        if self.law.is_discrete() {
            let numbers = self.whole_numbers(from, end);
            return format!("{} {numbers}", if numbers.contains(" to ") { "from" } else { "equal to" });
        }
        // The class at an end of the law may be narrower than its digits show.
        let (least, most) = self.law.support();
        let is_at =
            |edge: usize, end: f64| end != 0.0 && (self.edges[edge] - end).abs() < 1e-4 * self.spread();
        match (from.checked_sub(1), end <= self.edges.len()) {
            (None, true) if is_at(end - 1, least) => format!("at or just above {}", format_real(least)),
            (Some(lower), false) if is_at(lower, most) => format!("at or just below {}", format_real(most)),
            (None, false) => "of any size".into(),
            (None, true) => format!("below {}", self.edge(end - 1)),
            (Some(lower), true) => format!("from {} to {}", self.edge(lower), self.edge(end - 1)),
            (Some(lower), false) => format!("above {}", self.edge(lower)),
        }
    }

    /// The probability of each class, taken from the nearer tail.
    pub fn masses(&self) -> Vec<f64> {
        class_masses(&self.splits)
    }
}
