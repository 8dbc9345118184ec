//! What only the report of a mixer has, and its table of counters.

use serde::{Deserialize, Serialize};

use super::{Report, RowVerdict, Verdict};
use crate::text::{Cells, format_count, format_size, listed};

/// The table has so many counters to a line, as Evensen's have.
const COLUMNS: u32 = 16;

/// What the test of a mixer has found, beside its rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Mixing {
    /// Whether it is a bijection, if that is known.
    pub bijection: Option<bool>,
    /// Whether it sends 0 to 0.
    pub fixes_zero: bool,
    /// Input bit against output bit, unless the test was interrupted before that.
    pub avalanche: Option<FlipMatrix>,
    /// Output bit against output bit: how often just one of the two flips, for the input bit that is worst for them.
    pub bit_pairs: Option<FlipMatrix>,
    /// Each counter that was tested.
    pub counters: Vec<CounterResult>,
}

/// How often flipping a bit of the input flips something in the output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FlipMatrix {
    /// The pairs of inputs that each probability p rests on.
    pub pairs: u64,
    /// 1000 times the root mean square of 2p - 1.
    pub bias: f64,
    /// What a random function has in so many pairs.
    pub random_bias: f64,
    /// 2p - 1, to six places. Each index starts at the lowest bit.
    pub excess: Vec<Vec<f64>>,
}

/// How far one counter got.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CounterResult {
    /// How it counts.
    pub family: CounterFamily,
    /// Its rotation to the right, or the k of its increment.
    pub place: u32,
    /// The length at which it failed, or else to which it was tested.
    pub bytes: u64,
    /// The test that it failed, if any.
    pub failed_test: Option<String>,
}

impl CounterResult {
    /// That of a counter's row.
    pub(crate) const KIND: &str = "counter";
}

/// A way to count. The first five are then rotated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CounterFamily {
    /// 1, 2, 3, …
    Plain,
    /// That with every bit flipped.
    Complemented,
    /// That with its bits in the opposite order.
    Reversed,
    /// Both.
    ReversedComplemented,
    /// Its Gray code, in which one bit changes at a time.
    Gray,
    /// In steps of 1 + 2^k.
    TwoBits,
    /// In steps that have every kth bit set.
    SpacedBits,
}

impl CounterFamily {
    pub(crate) const ALL: [Self; 7] = [
        Self::Plain,
        Self::Complemented,
        Self::Reversed,
        Self::ReversedComplemented,
        Self::Gray,
        Self::TwoBits,
        Self::SpacedBits,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Complemented => "complemented",
            Self::Reversed => "reversed",
            Self::ReversedComplemented => "rev. compl.",
            Self::Gray => "Gray",
            Self::TwoBits => "two bits",
            Self::SpacedBits => "spaced bits",
        }
    }

    /// The counter of this family and `place`, in words.
    pub(crate) fn described(self, place: u32) -> String {
        let kind = match self {
            Self::TwoBits => return format!("the counter with the increment 1 + 2^{place}"),
            Self::SpacedBits => {
                return format!(
                    "the counter with the increment 1 + 2^{place} + 2^{} + …",
                    2 * u64::from(place)
                );
            }
            Self::ReversedComplemented => "reversed and complemented",
            _ => self.name(),
        };
        let rotation = if place == 0 { String::new() } else { format!(" rotated right by {place}") };
        format!("the {kind} counter{rotation}")
    }
}

impl Mixing {
    pub(super) const EXPLANATION: &str = "Each counter that failed has the length at which it did, as 2^n bytes, and a dot has \
        not failed. The number of a counter is its rotation to the right. For `two bits` and `spaced bits` it is the k of an \
        increment 1 + 2^k, or 1 + 2^k + 2^2k + ….";

    pub(super) fn failures(&self) -> impl Iterator<Item = &CounterResult> {
        self.counters.iter().filter(|counter| counter.failed_test.is_some())
    }

    /// It is `None` if no counter has failed.
    pub(super) fn table(&self) -> Option<Cells> {
        self.failures().next()?;
        let headings = (0..COLUMNS).map(|column| format!(">+{column}"));
        let headings: Vec<String> = ["counter".into(), ">from".into()].into_iter().chain(headings).collect();
        let mut table = Cells::new(&headings.iter().map(String::as_str).collect::<Vec<_>>());
        let line_of = |counter: &CounterResult| (counter.family, counter.place / COLUMNS);
        let mut previous = None;
        for line in self.counters.chunk_by(|left, right| line_of(left) == line_of(right)) {
            let (family, number) = line_of(&line[0]);
            let mut cells = vec![String::new(); headings.len()];
            if previous.replace(family) != Some(family) {
                cells[0] = family.name().into();
            }
            cells[1] = (number * COLUMNS).to_string();
            for counter in line {
                cells[2 + (counter.place % COLUMNS) as usize] = match counter.failed_test {
                    Some(_) => format!("{:.0}", (counter.bytes as f64).log2().ceil()),
                    None => ".".into(),
                };
            }
            table.row(&cells);
        }
        Some(table)
    }

    /// What a pass covers.
    pub(super) fn coverage(&self, bits: u32) -> String {
        let inputs = match &self.avalanche {
            Some(avalanche) if avalanche.pairs >> (bits - 1) == 0 => {
                format!("{} pairs of inputs for each bit", format_count(avalanche.pairs.into()))
            }
            _ => "all inputs".into(),
        };
        let shortest = self.counters.iter().map(|counter| counter.bytes).min().unwrap_or(0);
        format!(
            "That covers the avalanche over {inputs}, and {} of each of {} counters.",
            format_size(shortest),
            self.counters.len()
        )
    }
}

impl Report {
    pub(super) fn mixer_summary(&self, mixing: &Mixing) -> String {
        let name = &self.source.name;
        let with = |verdict| {
            let mut parts = Vec::new();
            for (test, part) in
                [("avalanche", "its avalanche"), ("bit_independence", "the independence of its output bits")]
            {
                parts.extend(self.rows(verdict).find(|row| row.test == test).map(|_| part.to_string()));
            }
            let counters = self.rows(verdict).filter(|row| row.kind == CounterResult::KIND).count();
            parts.extend((counters > 0).then(|| format!("{counters} of {} counters", mixing.counters.len())));
            listed(&parts)
        };
        let mut summary = match self.verdict {
            Verdict::Pass => format!("PASS: mixer found no flaw in {name}."),
            Verdict::Fail => {
                format!("FAIL: {name} can be told from a random function by {}.", with(RowVerdict::Fail))
            }
            Verdict::Suspect => format!(
                "SUSPECT: {name} failed no test, but a random function seldom does as badly in {}. A real flaw grows with more data.",
                with(RowVerdict::Suspect)
            ),
            Verdict::Incomplete => format!("INCOMPLETE: {name} failed none of the tests that were run."),
        };
        if let Some(first) = mixing.failures().map(|counter| counter.bytes).min() {
            summary += &format!(" The first counter fails after {}.", format_size(first));
        }
        if let Some(FlipMatrix { bias, random_bias, .. }) = mixing.avalanche {
            // The exact figure is what designers compare, to its last digit.
            let is_exact = mixing
                .avalanche
                .as_ref()
                .is_some_and(|all| all.pairs.checked_ilog2() == self.source.bits.checked_sub(1));
            let bias = if is_exact {
                format!("exact bias is {bias}")
            } else {
                format!("bias in the sample is {bias:.4}")
            };
            summary += &format!(" Its {bias}, and a random function's is about {random_bias:.4}.");
        }
        if self.unfinished {
            summary += " The run did not finish.";
        }
        summary
            .extend(self.sensitivity.iter().filter(|_| self.passed()).map(|covered| format!(" {covered}")));
        summary
    }
}
