//! A law of numbers, with all its parameters known.

use std::fmt;

use super::families::LawFamily;
use super::shape::LawShape;
use super::truncation::Truncation;

pub(crate) struct NamedLaw {
    pub(super) definition: Definition,
    truncation: Truncation,
    shape: LawShape,
}

/// What a law is before it is truncated.
pub(super) enum Definition {
    Family(&'static LawFamily, Vec<f64>),
    /// As in `2d6+1`.
    Dice(String),
    /// Each value with its cumulative probability, as in `0=0,1=0.8,2=1`, and how many there are.
    Table(String, usize),
}

impl NamedLaw {
    pub(super) fn new(
        definition: Definition,
        shape: LawShape,
        truncation: Truncation,
    ) -> Result<Self, String> {
        Ok(Self { definition, truncation, shape: truncation.of(shape)? })
    }

    pub(super) fn of_family(
        family: &'static LawFamily,
        parameters: Vec<f64>,
        truncation: Truncation,
    ) -> Result<Self, String> {
        let shape = (family.shape)(&parameters)?;
        Self::new(Definition::Family(family, parameters), shape, truncation)
    }

    /// P(X ≤ x) and P(X > x).
    pub fn split(&self, x: f64) -> (f64, f64) {
        self.split_near(x, 0.0)
    }

    /// The same at x + `offset`, which need not be a double: the point halfway between two is not.
    pub fn split_near(&self, x: f64, offset: f64) -> (f64, f64) {
        let LawShape { split, support: (least, most), is_discrete, .. } = &self.shape;
        let from_least = (x - least) + offset;
        if from_least < 0.0 || from_least == 0.0 && !is_discrete {
            (0.0, 1.0)
        } else if (x - most) + offset >= 0.0 {
            (1.0, 0.0)
        } else {
            let (below, above) = split(x, offset);
            (below.clamp(0.0, 1.0), above.clamp(0.0, 1.0))
        }
    }

    /// The least x with P(X ≤ x) ≥ `below`, where `above` is 1 - `below`. Bisecting the floats in their order
    /// takes 64 steps for any law and any tail.
    pub fn quantile(&self, below: f64, above: f64) -> f64 {
        /// A quantile is first sought within this reach, whose square is still finite.
        const USUAL: f64 = 1e150;
        let usual = self.quantile_within(USUAL, below, above);
        if usual.abs() < USUAL / 2.0 { usual } else { self.quantile_within(f64::MAX, below, above) }
    }

    fn quantile_within(&self, reach: f64, below: f64, above: f64) -> f64 {
        let flip = |bits: i64| bits ^ (bits >> 63) & i64::MAX;
        let value = |rank: i64| f64::from_bits(flip(rank) as u64);
        let [mut low, mut high] = [-reach, reach].map(|end| flip(end.to_bits() as i64));
        while low + 1 < high {
            let middle = low.midpoint(high);
            let split = self.split(value(middle));
            let is_reached = if below < above { split.0 >= below } else { split.1 <= above };
            *(if is_reached { &mut high } else { &mut low }) = middle;
        }
        value(high)
    }

    pub fn support(&self) -> (f64, f64) {
        self.shape.support
    }

    /// The number that is added last in drawing a value, if the family has one.
    pub fn location(&self) -> Option<f64> {
        self.shape.location
    }

    /// The number that a standard value is multiplied by.
    pub fn scale(&self) -> f64 {
        self.shape.scale
    }

    /// How many times its own precision a drawn value can be off by. An exponential magnifies the error of a large argument.
    pub fn roughness(&self) -> f64 {
        self.mean_of_logarithm().map_or(1.0, |mean| mean.abs().max(1.0))
    }

    /// If it is lognormal.
    fn mean_of_logarithm(&self) -> Option<f64> {
        match &self.definition {
            Definition::Family(family, parameters) if family.names[0] == "lognormal" => Some(parameters[0]),
            _ => None,
        }
    }

    /// What a user must know of its parameters, where libraries use their names for different things.
    pub fn caution(&self) -> Option<&'static str> {
        self.mean_of_logarithm().map(
            |_| "the mean and sd of its logarithm; SciPy's scale is another thing, and is taken as such beside its `s`",
        )
    }

    /// Whether its values are whole numbers.
    pub fn is_discrete(&self) -> bool {
        self.shape.is_discrete
    }

    pub fn is_of_dice(&self) -> bool {
        matches!(self.definition, Definition::Dice(_))
    }

    /// Whether a stretch between its ends may have no probability.
    pub fn may_have_gaps(&self) -> bool {
        matches!(self.definition, Definition::Table(..))
    }

    /// Whether it was cut off below, and above.
    pub fn truncated_ends(&self) -> [bool; 2] {
        [self.truncation.min, self.truncation.max].map(|end| end.is_some())
    }

    /// The same as [`spec`](Self::spec), with no more digits than an estimate deserves.
    pub fn rounded_spec(&self) -> String {
        let Definition::Family(family, parameters) = &self.definition else { return self.spec() };
        // A place needs more digits the further it is from 0 beside the scale.
        let rounded = |&value: &f64| {
            let digits = 5 + if Some(value) == self.location() {
                (value / self.scale()).abs().log10().clamp(0.0, 11.0) as usize
            } else {
                0
            };
            format!("{value:.digits$e}").parse().ok()
        };
        let mut arguments = family.arguments(parameters.iter().map(rounded));
        arguments.extend(self.truncation.arguments());
        format!("{}:{}", family.names[0], arguments.join(","))
    }

    /// The text that it is read from. A table stands in it whole, so that it needs no file.
    pub fn spec(&self) -> String {
        let (name, mut arguments) = match &self.definition {
            Definition::Family(family, parameters) => {
                (family.names[0], family.arguments(parameters.iter().copied().map(Some)))
            }
            Definition::Dice(sum) => ("dice", vec![sum.clone()]),
            Definition::Table(rows, _) => ("cdf", vec![rows.clone()]),
        };
        arguments.extend(self.truncation.arguments());
        format!("{name}:{}", arguments.join(","))
    }
}

/// For a message, in which a table would be too long.
impl fmt::Display for NamedLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.definition {
            Definition::Table(_, rows) => write!(formatter, "cdf with {rows} rows"),
            _ => formatter.write_str(&self.spec()),
        }
    }
}
