//! How the stream of bits is cut into sequences.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole_string;
use crate::catalog::{Demand, Refusal, SuiteOption};

pub(crate) const LENGTH: (&str, &str) = (
    "length",
    "n, the bits in each sequence, 100 to 2^30. The default is 1,000,000, or all of a shorter file",
);
pub(crate) const SEQUENCES: (&str, &str) =
    ("sequences", "the sequences, 1 to 100,000. The default is as many as a file holds, or else 100");

pub(crate) const OPTIONS: &[SuiteOption] = &[
    whole_string::OPTION,
    SuiteOption {
        name: SEQUENCES.0,
        placeholder: "N",
        help: "For nist: the number of sequences [default: as many as the file holds, else 100]",
    },
];

pub(crate) fn demand(parameters: &Value) -> Demand {
    let cut = SequenceSizes::of(parameters);
    let is_open = cut.length.is_none() || cut.sequences.is_none();
    Demand { bits: cut.length() * cut.sequences(), open_up_to: is_open.then(|| cut.most_bits()) }
}

pub(crate) fn settle(parameters: &Value, bits: Option<u64>) -> Value {
    let mut cut = SequenceSizes::of(parameters);
    if let Some(bits) = bits {
        cut = cut.fitted(bits);
    }
    json!(SequenceSizes { length: Some(cut.length()), sequences: Some(cut.sequences()) })
}

/// What is `None` has been left open.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SequenceSizes {
    pub length: Option<u64>,
    pub sequences: Option<u64>,
}

impl SequenceSizes {
    /// The fewest bits that SP 800-22 recommends for any of its tests.
    const MIN_LENGTH: u64 = 100;
    /// The laws that our verdict rests on have been checked up to here.
    const MAX_SEQUENCES: u64 = 100_000;

    fn of(parameters: &Value) -> Self {
        Self::deserialize(parameters).expect("the parameters have been checked")
    }

    pub fn length(self) -> u64 {
        self.length.unwrap_or(1_000_000)
    }

    pub fn sequences(self) -> u64 {
        self.sequences.unwrap_or(100)
    }

    pub fn check(self) -> Result<(), Refusal> {
        within(LENGTH.0, self.length(), Self::MIN_LENGTH..=1 << 30)?;
        within(SEQUENCES.0, self.sequences(), 1..=Self::MAX_SEQUENCES)
    }

    /// Where more bits would change nothing in [`SequenceSizes::fitted`].
    fn most_bits(self) -> u64 {
        self.length() * self.sequences.unwrap_or(Self::MAX_SEQUENCES)
    }

    /// With what is open chosen to fit so many `bits`.
    fn fitted(self, bits: u64) -> Self {
        let room = bits / self.sequences.unwrap_or(1);
        let length = self.length.unwrap_or(room.clamp(Self::MIN_LENGTH, self.length().max(Self::MIN_LENGTH)));
        let sequences = self.sequences.unwrap_or((bits / length).clamp(1, Self::MAX_SEQUENCES));
        Self { length: Some(length), sequences: Some(sequences) }
    }
}
