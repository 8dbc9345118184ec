//! Rabbit and Alphabit, TestU01's batteries for a string of bits. Their tests take their sizes from its length.
//!
//! `sizes` chooses each test, mostly from the other families, and `recut` hands it the string as TestU01 would.

mod low_peaks;
mod patterns;
mod recut;
mod sizes;
mod weights;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::catalog::parts::limits::{require, within};
use crate::catalog::parts::whole_string::{self, LENGTH, Length};
use crate::catalog::{
    Accumulator, Bits, Built, Family, Kind, Needs, Refusal, Suite, SuiteOption, Summary, Test, TestInput,
    read_parameters,
};
use crate::verdict::Severity;
pub(super) use low_peaks::LowPeaks;
use recut::Recut;
use sizes::Choice;

pub(crate) const SUITE: Suite = Suite {
    family: Family {
        name: "Rabbit and Alphabit",
        finds: "Bias, patterns, correlation and linearity in one string of bits, by tests that are sized to it.",
        kinds: &[&RABBIT, &ALPHABIT],
    },
    owner: "TestU01",
    batteries: &[
        ("rabbit", include_str!("../../../batteries/rabbit.toml")),
        ("alphabit", include_str!("../../../batteries/alphabit.toml")),
        ("blockalphabit", include_str!("../../../batteries/blockalphabit.toml")),
    ],
    options: &[
        whole_string::OPTION,
        SuiteOption {
            name: BLOCK.0,
            placeholder: "W",
            help: "For alphabit and rabbit: read the words in columns of 1, 2, 4, 8 or 16 bits",
        },
    ],
    demand: |parameters| Length::of(parameters).demand(),
    settle: |parameters, bits| Length::of(parameters).settled(bits, LEAST_BITS),
    has_own_limits: false,
    summary: |findings| Summary::of_remarks(findings, Vec::new()),
    columns: &[],
};

const LEAST_BITS: u64 = 512;
const BLOCK: (&str, &str) = (
    "block",
    "w, a power of two. Each 32/w words are read in columns: the first w bits of each, then the next w. The \
     default, 32, leaves the string as it is",
);

const RABBIT: Kind = Kind {
    name: "rabbit",
    summary: "one of the 26 tests of TestU01's Rabbit, sized to the input",
    method: "The string is cut into words of 32 bits, and the test gets the parameters that TestU01 gives it at this \
             length. It does not apply where TestU01 leaves it out, or where its law would not hold. Most are kinds \
             of their own, which their names in the battery give. Test 7 counts the low peaks as `nist_dft` does, \
             and 11 holds the weights of words against the binomial law.",
    meaning: "The bits are not independent and fair.",
    parameters: &[LENGTH, ("number", "TestU01's number for the test, 1 to 26"), BLOCK],
    example: "length = 65_536\nnumber = 11",
    build: |parameters| Fitted::build(parameters, 26, sizes::rabbit),
};

const ALPHABIT: Kind = Kind {
    name: "alphabit",
    summary: "one of the 9 tests of TestU01's Alphabit, sized to the input",
    method: "As `rabbit`. Tests 1 to 4 count the overlapping patterns of 2, 4, 8 and 16 bits round a circle, with \
             the statistic of `overlapping_serial`.",
    parameters: &[LENGTH, ("number", "TestU01's number for the test, 1 to 9"), BLOCK],
    example: "length = 65_536\nnumber = 3\nblock = 4",
    build: |parameters| Fitted::build(parameters, 9, sizes::alphabit),
    ..RABBIT
};

#[derive(Serialize, Deserialize)]
struct RabbitParameters {
    length: Option<u64>,
    number: u32,
    #[serde(default = "whole_words")]
    block: u32,
}

fn whole_words() -> u32 {
    32
}

#[derive(Debug)]
struct Fitted {
    choice: Choice,
    block: u32,
    /// What the chosen test needs, or why it does not apply.
    inner: Result<Needs, String>,
    /// The bits that are read.
    bits: u64,
}

impl Fitted {
    fn build(parameters: Value, tests: u32, choose: fn(u32, u64) -> Choice) -> Result<Built, Refusal> {
        let parameters: RabbitParameters = read_parameters(&parameters)?;
        let RabbitParameters { length, number, block } = parameters;
        within("number", number, 1..=tests)?;
        require(block.is_power_of_two() && block <= 32, BLOCK.0, "`block` must be 1, 2, 4, 8, 16 or 32")?;
        let length = Length { length }.checked(LEAST_BITS)?;
        // Columns are read from whole groups of words.
        let length = (length - length % u64::from(32 * 32 / block)).max(LEAST_BITS);
        let choice = choose(number, length);
        let bits = |needs: &Needs| needs.groups * needs.group as u64 * u64::from(choice.unit);
        let inner = choice.test.needs().ok().filter(|needs| choice.is_made && bits(needs) <= length);
        let bits = inner.as_ref().map_or(32, |needs| if block < 32 { length } else { bits(needs) });
        let why =
            if choice.is_made { "its law needs more bits" } else { "TestU01 leaves it out at this length" };
        Ok((Arc::new(Self { choice, block, inner: inner.ok_or(why.into()), bits }), json!(parameters)))
    }
}

impl Test for Fitted {
    fn needs(&self) -> Result<Needs, Refusal> {
        let memory = self.inner.as_ref().map_or(0, |needs| needs.memory + 8 * needs.group as u64) + (1 << 21);
        Ok(Needs { groups: self.bits, group: 1, bits: Bits::String, memory })
    }

    fn titles(&self) -> Vec<String> {
        self.choice.test.titles().into_iter().take(self.choice.statistics).collect()
    }

    fn severity(&self) -> Severity {
        self.choice.test.severity()
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        match &self.inner {
            Ok(needs) => Box::new(Recut::new(&self.choice, *needs, self.block, input)),
            Err(why) => recut::not_applicable(why, self.titles().len()),
        }
    }
}
