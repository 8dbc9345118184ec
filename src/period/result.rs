//! What a search for the period finds.

use serde::Serialize;

use crate::evidence::Identified;
use crate::source::Origin;
use crate::spectral::Integer;

/// The period of a stream, and how it is known. It prints as a few paragraphs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Period {
    /// What was read. Its `bits` are those of the words that were examined.
    pub source: Origin,
    /// The words that were read.
    pub words: u64,
    /// The degree of the minimal polynomial over GF(2): that of the words, or else of their plainest linear bit.
    pub degree: Option<usize>,
    /// The number of that polynomial's terms.
    pub weight: Option<usize>,
    /// The period, where it is known.
    pub period: Option<Integer>,
    /// What that is the period of.
    pub period_of: Option<PeriodOf>,
    /// Whether no generator of this form and size has a longer one, where that is known.
    pub full_period: Option<bool>,
    /// The sum over v of floor(degree / v) - k(v), where whole words are linear.
    pub dimension_defect: Option<usize>,
    /// The steps of the jump that was asked for.
    pub jump_steps: Option<Integer>,
    /// The remainder of x to that power by the polynomial, in 64-bit words, the lowest first.
    #[serde(serialize_with = "optional_hexadecimal")]
    pub jump: Option<Vec<u64>>,
    /// What is linear over GF(2), if anything is.
    pub linear: Option<Linearity>,
    /// The congruential, lagged or with-carry generator that was named from the words.
    pub identified: Option<Identified>,
    /// The cycle, if the words were seen to repeat.
    pub cycle: Option<Cycle>,
    /// If none was seen: it and the words before it are at least so many together.
    pub period_at_least: Option<u64>,
    /// If nothing is `linear`, the independent bits or xors of bits that stand still or only repeat, as a counter's do. Those
    /// obey a recurrence too, of about the length of their period, and are not taken for a shift register.
    pub repeating_bits: usize,
    /// The highest degree that would have been found in a single bit.
    pub degree_sought: usize,
    /// The same in an xor of bits.
    pub xor_degree_sought: usize,
    /// Remarks on the input, and on where the search stopped.
    pub notes: Vec<String>,
    /// How long it took.
    pub seconds: f64,
}

impl Period {
    /// All its fields as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a period is plain data")
    }
}

/// What has the period that a [`Period`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PeriodOf {
    /// The words themselves.
    Words,
    /// Those of their bits that are linear. The words have a multiple of it, and the same if they depend on that state alone.
    LinearBits,
    /// The recurrence that was named, in its own steps.
    Recurrence,
}

/// A recurrence over GF(2).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Linearity {
    /// Whether every bit of the words obeys it.
    pub whole_words: bool,
    /// If not, the xors of bits that do, each as a mask.
    #[serde(serialize_with = "hexadecimal")]
    pub masks: Vec<u64>,
    /// The number of further independent ones that obey another recurrence.
    pub others: usize,
    /// The minimal polynomial, in 64-bit words, the lowest first.
    #[serde(serialize_with = "hexadecimal")]
    pub polynomial: Vec<u64>,
    /// The words that come before it holds.
    pub tail: usize,
    /// Its irreducible factors, the highest degree first, unless it is too large to be factored.
    pub factors: Option<Vec<Factors>>,
    /// Whether it is irreducible, if it was factored.
    pub irreducible: Option<bool>,
    /// Whether it is primitive, if the factors of 2^degree - 1 are known too.
    pub primitive: Option<bool>,
    /// The period of what obeys it, from this seed.
    pub period: Option<Integer>,
    /// It is there if whole words are linear and no factor is repeated.
    pub equidistribution: Option<Equidistribution>,
}

/// The irreducible factors that have one degree and one multiplicity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Factors {
    /// That degree.
    pub degree: usize,
    /// How many different ones there are.
    pub count: usize,
    /// How often each divides the polynomial.
    pub multiplicity: usize,
    /// Whether together they have the period 2^degree - 1, if that is known. A single one is then primitive.
    pub longest_period: Option<bool>,
}

/// How evenly the top bits of successive words fill their space.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Equidistribution {
    /// The bits of state. It is the degree, less one if the polynomial has the factor x + 1, which only adds a constant.
    pub state_bits: usize,
    /// k(v) for v = 1, 2, …: the most successive words whose top v bits take all their values equally often, over all states.
    pub dimensions: Vec<usize>,
}

impl Equidistribution {
    /// v, k(v), and the most that k(v) can be.
    pub(super) fn rows(&self) -> impl Iterator<Item = [usize; 3]> {
        (1..).zip(&self.dimensions).map(|(v, &k)| [v, k, self.state_bits / v])
    }

    pub(super) fn defect(&self) -> usize {
        self.rows().map(|[_, k, bound]| bound - k).sum()
    }
}

/// Words that were seen to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cycle {
    /// In words.
    pub length: u64,
    /// At most so many words come before it.
    pub tail_at_most: u64,
    /// The words that were seen to come again.
    pub confirmed_on: u64,
}

fn hexadecimal<S: serde::Serializer>(words: &[u64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(words.iter().map(|word| format!("{word:#018x}")))
}

fn optional_hexadecimal<S: serde::Serializer>(
    words: &Option<Vec<u64>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match words {
        Some(words) => hexadecimal(words, serializer),
        None => serializer.serialize_none(),
    }
}
