//! The jobs that a report can be of, and what each has found.
//!
//! A job fills in a type of its own. `build.rs` turns that into a [`Report`], and [`Report::details`] gives back the
//! part that only one job has.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::entropy::EntropyDetails;
use super::{Assessment, Estimate, Look, Mixing, Report, Row, Stage, ValueKind, Waiting};
use crate::clock::Stop;
use crate::evidence::{Avalanche, Sensitivity};
use crate::message::{FrontEnd, Message};
use crate::options::Settings;
use crate::source::{Contents, Origin};

/// What a [`Report`] is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Job {
    /// A battery's tests on one stream.
    Run,
    /// Whether the streams of different seeds are independent.
    Seeds,
    /// The entropy of a noise source, by NIST SP 800-90B.
    Entropy,
    /// How well a function mixes its input.
    Mixer,
}

/// What every job knows of itself.
#[derive(Clone, Debug)]
pub(crate) struct JobHeader {
    /// The resolved battery, or the job's options in that shape.
    pub battery: Value,
    pub source: Origin,
    pub threads: usize,
    pub front_end: FrontEnd,
    /// When it began, as RFC 3339.
    pub created: String,
}

impl JobHeader {
    /// For a job that begins now.
    pub fn new(battery: Value, source: Origin, threads: usize, front_end: FrontEnd) -> Self {
        Self { battery, source, threads, front_end, created: super::now() }
    }
}

/// A run of a battery, as far as it has got.
#[derive(Clone, Debug)]
pub(crate) struct RunResult {
    pub header: JobHeader,
    pub settings: Settings,
    pub contents: Option<Contents>,
    pub value_kind: Option<ValueKind>,
    pub grid: Option<String>,
    pub bytes_needed: Option<u64>,
    pub findings: RunFindings,
    pub notes: Vec<Message>,
    /// What the first words suggest. The report has it only if the run fails.
    pub diagnosis: Option<Message>,
    pub is_finished: bool,
    pub is_too_short: bool,
    pub stop: Option<Stop>,
    /// It comes before the other notes.
    pub note_on_joining: Option<String>,
}

/// What the tests of a run have found. An open-ended run saves it with their states. Each field means what it does in
/// a [`Report`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RunFindings {
    /// Each test's name and rows, in the battery's order.
    pub tests: Vec<(String, Vec<Row>)>,
    pub bytes: u64,
    pub values: Option<u64>,
    pub seconds: f64,
    /// The look that the rows are of, from 1. A run that is not open-ended has none.
    pub look: Option<usize>,
    pub looks: Vec<Look>,
    pub waiting: Vec<Waiting>,
    pub stages: Vec<Stage>,
    pub test_seconds: BTreeMap<String, f64>,
    #[serde(default)]
    pub test_seconds_in_order: BTreeMap<String, f64>,
    pub test_bytes: BTreeMap<String, u64>,
    pub test_sensitivity: BTreeMap<String, Sensitivity>,
}

/// A test of seeds.
pub(crate) struct SeedsResult {
    pub header: JobHeader,
    pub rows: Vec<Row>,
    pub avalanche: Vec<Avalanche>,
    /// The streams that were compared, and the words that each had.
    pub streams: usize,
    pub length: usize,
    pub bytes: u64,
    pub seconds: f64,
    /// That of a run on one stream by itself.
    pub diagnosis: Option<String>,
    pub notes: Vec<Message>,
    /// These follow the notes if the verdict is a failure, and if it is suspect.
    pub note_on_failure: Option<Message>,
    pub note_on_suspicion: Message,
}

/// An assessment of entropy.
#[derive(Clone)]
pub(crate) struct EntropyResult {
    pub header: JobHeader,
    pub samples: u64,
    pub min_entropy: f64,
    pub estimates: Vec<Estimate>,
    pub assessment: Assessment,
    /// The rows of the IID and restart tests, which the standard judges at its own `level`, and of any requirement.
    pub tests: Vec<Row>,
    pub level: f64,
    pub seconds: f64,
    pub notes: Vec<Message>,
}

/// A test of a mixer.
pub(crate) struct MixerResult {
    pub header: JobHeader,
    pub rows: Vec<Row>,
    pub fail_below: f64,
    pub mixing: Mixing,
    pub notes: Vec<Message>,
    /// What its operations suggest. The report has it only if the mixer fails.
    pub diagnosis: Option<Message>,
    /// How to test more than a pass covers, with a space before it.
    pub further: Message,
    pub is_finished: bool,
    pub seconds: f64,
}

/// The part of a report that only its job has.
#[derive(Clone, Copy)]
pub(crate) enum JobDetails<'a> {
    Run { looks: &'a [Look] },
    Seeds { avalanche: &'a [Avalanche] },
    Entropy(EntropyDetails<'a>),
    Mixer(&'a Mixing),
}

impl Report {
    /// What it is a report of.
    pub fn job(&self) -> Job {
        match self.job {
            Some(job) => job,
            // A report of an earlier version shows it only by what it has.
            None if self.entropy.is_some() => Job::Entropy,
            None if self.battery.get("seeds").is_some() => Job::Seeds,
            None => Job::Run,
        }
    }

    /// A report that has lost its assessment is shown as the rows that it still has.
    pub(crate) fn details(&self) -> JobDetails<'_> {
        match (self.job(), &self.entropy, self.min_entropy) {
            (Job::Entropy, Some(assessment), Some(min_entropy)) => {
                JobDetails::Entropy(EntropyDetails { min_entropy, estimates: &self.estimates, assessment })
            }
            (Job::Seeds, ..) => JobDetails::Seeds { avalanche: &self.avalanche },
            (Job::Mixer, ..) if let Some(mixing) = &self.mixing => JobDetails::Mixer(mixing),
            (Job::Run | Job::Entropy | Job::Mixer, ..) => JobDetails::Run { looks: &self.looks },
        }
    }
}
