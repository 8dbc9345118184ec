//! The results of a run: their types, the verdicts, the archive, and the terminal's view of them.

mod answer;
#[cfg(feature = "archive")]
mod archive;
mod build;
mod compare;
mod consequences;
mod counts;
mod entropy;
#[cfg(feature = "export")]
mod export;
mod gate;
mod histogram;
mod job;
#[cfg(feature = "archive")]
mod listing;
mod look;
mod merge;
mod mixer;
mod overall;
mod reasons;
mod sensitivity;
mod settings;
mod stages;
mod suites;
mod terminal;
mod verdict;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::clock::Stop;
use crate::error::{ErrorKind, Result};
use crate::evidence::{
    Avalanche, Bars, Histogram, Identified, Leak, NistLine, NistSummary, Profile, Sensitivity, Timeline,
    WaveVector,
};
use crate::message::FrontEnd;
use crate::options::Shard;
use crate::source::{Contents, Origin, OriginKind};
use crate::text::quoted;
use crate::verdict::Severity;
pub use crate::verdict::{RowVerdict, Verdict};
#[cfg(feature = "archive")]
pub use archive::{Archive, write_file};
pub use entropy::{
    Alarm, Assessment, Conditioning, Drift, Estimate, HealthDesign, HealthOutlook, HealthTest, HealthTests,
    Of, Segment, WatchEnding, Watched,
};
#[cfg(feature = "export")]
pub use export::Export;
#[cfg(feature = "export")]
pub(crate) use export::write_csv;
pub(crate) use gate::Standing;
pub use job::Job;
pub(crate) use job::{EntropyResult, JobHeader, MixerResult, RunFindings, RunResult, SeedsResult};
#[cfg(feature = "archive")]
pub use listing::Listing;
pub(crate) use look::failure_level;
pub use look::{Look, Waiting};
pub use mixer::{CounterFamily, CounterResult, FlipMatrix, Mixing};
pub(crate) use overall::level_of_a_plain_bias;
pub(crate) use stages::Stage;
pub(crate) use verdict::judge_tail;

/// Raised when a reader of the older format would misread the newer. Added fields do not raise it.
const FORMAT_VERSION: u32 = 1;
/// A statistic fails when a tail is below this.
const FAIL_BELOW: f64 = 1e-10;

/// All that a job found, and all that is needed to repeat it. It prints as a table and a verdict.
///
/// Every [`Job`] has this one shape. A field that is not of its job is empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON format.
    pub format_version: u32,
    /// The version of the program that made it.
    pub program_version: String,
    /// What it is a report of. An earlier version did not say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) job: Option<Job>,
    /// When the run began, in UTC, as RFC 3339.
    pub created: String,
    /// The verdict on the whole run.
    pub verdict: Verdict,
    /// One p-value for the whole run, which is valid however the tests depend on each other. It is 0 below about 1e-323.
    /// An assessment of entropy has none, nor has the report of an earlier version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overall_p: Option<f64>,
    /// For a failure, the worst severity among the rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<Severity>,
    /// For a failure, the generator, if it was recovered from its words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identified: Option<Identified>,
    /// The severity up to which failures were allowed, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allow: Option<Severity>,
    /// Whether an open-ended run was to go on after a failure.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_going: bool,
    /// NIST's verdict, if any of NIST's tests was run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nist: Option<NistSummary>,
    /// Whether the run was interrupted, or is still going.
    pub unfinished: bool,
    /// Whether the input ended before `min_bytes`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub too_short: bool,
    /// Where the run stopped because its time was over, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<Stop>,
    /// The time that it was allowed, such as `10s`, if that was stated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) time: Option<String>,
    /// What the values were taken for, where no option said it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumption: Option<String>,
    /// For a run that doubts by its overall p-value, what the test that decides it has found, if that is below 0.05.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) odd_finding: Option<String>,
    /// For a failure, a likely cause in the input itself, such as top bits that are never set.
    pub diagnosis: Option<String>,
    /// What was tested.
    pub source: Origin,
    /// What the source's files held, by which a change is noticed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) contents: Option<Contents>,
    /// The bytes of the stream, from its start, that the results rest on.
    pub bytes: u64,
    /// The values that the results rest on, where they are not plain words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<u64>,
    /// A sentence on the grid that fractions lie on, if that is coarser than their type or their decimals allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<String>,
    /// What the values are, where they are not numbers to compute with. That decides what a flaw means.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) value_kind: Option<ValueKind>,
    /// A sentence on how small a bias the tests that ran could have shown, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<String>,
    /// The bytes that are enough for every test, unless the run is open-ended.
    pub bytes_needed: Option<u64>,
    /// The tail probability below which a statistic fails: 1e-10, or less in an open-ended run or for a mixer.
    pub fail_below: f64,
    /// The tail probability below which a statistic of this run is suspect.
    pub suspect_below: f64,
    /// Remarks on the input.
    pub notes: Vec<String>,
    /// The one of them, if any, that says how narrow words were joined. It is about the tests more than the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) note_on_joining: Option<String>,
    /// One row for each statistic, in the battery's order.
    pub results: Vec<Row>,
    /// For an assessment of entropy, its figure, in bits per sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_entropy: Option<f64>,
    /// The estimates that it rests on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimates: Vec<Estimate>,
    /// How it came about, and what follows from it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entropy: Option<Assessment>,
    /// For a test of seeds, what each bit of the seed does to the first outputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub avalanche: Vec<Avalanche>,
    /// For a mixer, 1000 times the root mean square of 2p - 1 over its avalanche matrix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bias: Option<f64>,
    /// Its matrices, its counters, and whether it is a bijection.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mixing: Option<Mixing>,
    /// For an open-ended run, how it stood at each doubling. The results are those of the last.
    pub looks: Vec<Look>,
    /// For an open-ended run, the tests that more data would add.
    pub waiting: Vec<Waiting>,
    /// For a shard of an open-ended run, what it had found at each look.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stages: Vec<Stage>,
    /// The battery, laid out as its file is, with includes resolved and defaults filled in.
    pub battery: serde_json::Value,
    /// The patterns that chose the tests, if any.
    pub only: Option<String>,
    /// The part of the run that this is, if it is only a part.
    pub shard: Option<Shard>,
    /// The limit on bytes read, if any, in decimal.
    pub max_bytes: Option<String>,
    /// The bytes that the input had to have, if any, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_bytes: Option<String>,
    /// Each option that decides the results, is not part of the battery or the source, and was given.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) options: BTreeMap<String, String>,
    /// Where the options were given, which is how the report's advice spells them.
    #[serde(default, skip_serializing_if = "FrontEnd::is_program")]
    pub(crate) front_end: FrontEnd,
    /// The threads that the run was allowed.
    pub threads: usize,
    /// How long the run took.
    pub seconds: f64,
    /// The time that some thread spent on each test.
    pub test_seconds: BTreeMap<String, f64>,
    /// If a profile was asked for, the part of that time which no number of threads would shorten.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) test_seconds_in_order: BTreeMap<String, f64>,
    /// How many of the `bytes` each test read.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub test_bytes: BTreeMap<String, u64>,
    /// For each test of plain counts, the faintest bias that would have failed it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) test_sensitivity: BTreeMap<String, Sensitivity>,
}

/// One statistic of one test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Row {
    /// The test's name in the battery.
    pub test: String,
    /// The kind of test.
    pub kind: String,
    /// The statistic's name.
    pub statistic: String,
    /// The bits of each word that were read, in that order. Bit 0 is the lowest.
    pub bits: Option<String>,
    /// The bits in a word, if the test read raw bytes as words of another width than the source's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub word_bits: Option<u32>,
    /// The statistic, if the test was run.
    pub value: Option<f64>,
    /// Its degrees of freedom, if it is a chi-square statistic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub degrees_of_freedom: Option<u64>,
    /// P(statistic ≥ value) for a sound source. It is 0 below about 1e-323.
    pub p: Option<f64>,
    /// The logarithm of `p`, which does not underflow.
    pub log10_p: Option<f64>,
    /// The logarithm of P(statistic ≤ value), where too small a value is a flaw too.
    pub log10_p_lower: Option<f64>,
    /// The verdict on this statistic.
    pub verdict: RowVerdict,
    /// For a failure, how much it matters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub severity: Option<Severity>,
    /// The byte of the words, from 0, at which it was found, if it has a place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u64>,
    /// Where it was found, what was expected, or why the test was not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// For a failure, what exactly was found, such as the relation that the values obey.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<String>,
    /// For a failure, what it means for someone who uses the generator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meaning: Option<String>,
    /// Where in the spectrum a peak lies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wave_vector: Option<WaveVector>,
    /// The distribution of |ĝ|² that was tested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub histogram: Option<Histogram>,
    /// The spectrum that a peak stands in, or the figure for each bit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
    /// The counts of the values in a range.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bars: Option<Bars>,
    /// Their counts in successive stretches of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeline: Option<Box<Timeline>>,
    /// If parameters of the law were estimated, the law with those, as `--law` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fitted_law: Option<String>,
    /// The generator, if this test recovered it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identified: Option<Box<Identified>>,
    /// The bits that were found to be related.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub leak: Option<Box<Leak>>,
    /// For one of NIST's tests, its line of the standard's summary.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nist: Option<NistLine>,
    /// Whether it fails by a limit of its standard, whatever its p-value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_beyond_limit: bool,
    /// Whether it is of a lead that was followed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_lead: bool,
}

/// What values are used for, as far as their form shows it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum ValueKind {
    /// Words that were read, and could be for anything.
    Bits,
    /// Values in a range, as of dice, coins and lotteries.
    Draws,
    /// Permutations.
    Shuffles,
    /// UUIDs.
    Identifiers,
    /// Draws of several different items.
    Sets,
    /// Unit vectors.
    Directions,
    /// Keys and codes.
    Tokens,
    /// Values that should be like those of another sample.
    Compared,
}

impl ValueKind {
    /// What a report counts of an input of this `kind`.
    fn unit(kind: Option<Self>) -> &'static str {
        match kind {
            Some(Self::Sets) => "draw",
            Some(Self::Directions) => "direction",
            Some(Self::Tokens) => "token",
            _ => "value",
        }
    }
}

impl Report {
    /// Whether every test that applies was run and none failed. A suspect result counts as a pass, since a
    /// sound generator gives one now and then, and so does a failure that was [allowed](crate::Runner::allow).
    pub fn passed(&self) -> bool {
        matches!(self.outcome(), Verdict::Pass | Verdict::Suspect)
    }

    /// The verdict with the allowed failures left aside, which gives the exit status.
    pub fn outcome(&self) -> Verdict {
        match self.severity.zip(self.allow) {
            Some((found, allowed)) if found <= allowed => self.verdict_but_for_failures(),
            _ => self.verdict,
        }
    }

    /// The share of the [`bytes`](Self::bytes) that a test read, from 0 to 1.
    pub fn share_read(&self, test: &str) -> Option<f64> {
        Some((*self.test_bytes.get(test)? as f64 / self.bytes.max(1) as f64).min(1.0))
    }

    /// The name of the battery that was run.
    pub fn battery_name(&self) -> &str {
        self.battery["name"].as_str().unwrap_or("battery")
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data")
    }

    /// The JSON Schema of a report.
    #[cfg(feature = "schema")]
    pub fn json_schema() -> String {
        serde_json::to_string_pretty(&schemars::schema_for!(Self)).expect("a schema is plain data")
    }

    /// Refuses the report of a run whose words cannot be had again, and of any job that is no run of a battery.
    pub fn check_resumable(&self) -> Result<()> {
        let why = match self.source.kind {
            _ if self.job() == Job::Mixer => {
                "the test of a mixer cannot be resumed; `battery report repeat` makes it again, whole".into()
            }
            _ if self.entropy.as_ref().is_some_and(|assessment| assessment.watch.is_some()) => {
                "a watch cannot be resumed; start another".into()
            }
            _ if self.job() != Job::Run => format!(
                "that is a report of {}, which is always finished, so there is nothing to resume; `battery report \
                 repeat` makes it again",
                quoted(self.battery_name())
            ),
            OriginKind::Reader => {
                "a pipe cannot be resumed, as its words are gone; save them to a file, and run that".into()
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::Usage.because(why))
    }

    /// Reads a report of this or any earlier format version.
    pub fn from_json(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
        }
        let damaged = |error| ErrorKind::Archive.because(format!("it is not a whole report: {error}"));
        let Header { format_version } = serde_json::from_str(json).map_err(damaged)?;
        if !(1..=FORMAT_VERSION).contains(&format_version) {
            let why = format!(
                "it has format version {format_version}, and this program reads 1 to {FORMAT_VERSION}"
            );
            return Err(ErrorKind::Archive.because(why));
        }
        serde_json::from_str(json).map_err(damaged)
    }
}

fn now() -> String {
    format!("{:.3}", jiff::Timestamp::now())
}

impl Row {
    /// The test of the rows that hold a figure of entropy against a requirement.
    pub(crate) const REQUIREMENT: &str = "requirement";

    pub(crate) fn new(test: &str, kind: &str, statistic: &str, verdict: RowVerdict) -> Self {
        Self {
            test: test.into(),
            kind: kind.into(),
            statistic: statistic.into(),
            bits: None,
            word_bits: None,
            value: None,
            degrees_of_freedom: None,
            p: None,
            log10_p: None,
            log10_p_lower: None,
            verdict,
            severity: None,
            offset: None,
            detail: None,
            finding: None,
            meaning: None,
            wave_vector: None,
            histogram: None,
            profile: None,
            bars: None,
            timeline: None,
            fitted_law: None,
            identified: None,
            leak: None,
            nist: None,
            is_beyond_limit: false,
            is_lead: false,
        }
    }

    /// The logarithms of the upper and the lower tail that its verdict rests on. For one sequence of NIST's, `p` is the
    /// standard's and may be off, and ours stands for both tails.
    pub(crate) fn log10_tails(&self) -> [Option<f64>; 2] {
        match &self.nist {
            Some(line) if line.sequences == 1 => [line.log10_p_corrected, None],
            _ => [self.log10_p, self.log10_p_lower],
        }
    }

    /// The logarithm of the smaller of the tails that can fail it.
    pub(crate) fn log10_tail(&self) -> Option<f64> {
        let [upper, lower] = self.log10_tails();
        Some(upper?.min(lower.unwrap_or(0.0)))
    }
}
