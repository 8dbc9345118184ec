//! What a published suite is to the rest of the program: tests that bring their own options and summary.

use serde_json::Value;

use crate::catalog::Family;
use crate::evidence::NistLine;
use crate::message::FrontEnd;
use crate::text::Cells;
use crate::verdict::{RowVerdict, Verdict};

/// Its tests read the input as one string of bits, and may take their size from it.
pub(crate) struct Suite {
    pub family: Family,
    /// As in "this flag is for NIST's tests".
    pub owner: &'static str,
    /// Its built-in batteries, as (name, TOML).
    pub batteries: &'static [(&'static str, &'static str)],
    pub options: &'static [SuiteOption],
    /// What a test with these parameters wants of the input.
    pub demand: fn(&Value) -> Demand,
    /// Values for those of a test's parameters that may be left open: to fit so many bits, or else the defaults.
    pub settle: fn(&Value, Option<u64>) -> Value,
    /// Whether its statistics fail by the standard's limits alone. A small p-value then makes one suspect.
    pub has_own_limits: bool,
    pub summary: fn(&Findings) -> Summary,
    /// What it adds to a CSV file.
    pub columns: &'static [Column],
}

impl Suite {
    pub fn has(&self, kind: &str) -> bool {
        self.family.kinds.iter().any(|known| known.name == kind)
    }
}

/// A whole number that is set for all tests of a published suite at once, by a flag of `battery run` or by
/// [`Battery::with_option`](crate::Battery::with_option).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SuiteOption {
    /// The name of the flag, and of the tests' parameter.
    pub name: &'static str,
    /// What stands for its value in a usage line.
    pub placeholder: &'static str,
    /// What it sets, in a line.
    pub help: &'static str,
}

pub(crate) struct Demand {
    /// The bits that it reads, with defaults for what is open.
    pub bits: u64,
    /// If something is open, the input beyond which more would change nothing.
    pub open_up_to: Option<u64>,
}

/// A heading, and the cell for one of the suite's statistics.
pub(crate) type Column = (&'static str, fn(&Finding) -> Option<String>);

/// What a suite is told of a run in which it had a test.
pub(crate) struct Findings<'a> {
    pub rows: Vec<Finding<'a>>,
    /// Our verdict on the whole run.
    pub verdict: Verdict,
    /// How advice is to spell the options that it names.
    pub front_end: FrontEnd,
    /// Whether the run ended by itself.
    pub is_finished: bool,
    /// Whether every test of the run had its data.
    pub is_whole: bool,
    /// Whether the source was a file or a pipe.
    pub is_read: bool,
}

/// One of the suite's statistics.
pub(crate) struct Finding<'a> {
    /// Its place among the report's rows.
    pub index: usize,
    pub verdict: RowVerdict,
    pub p: Option<f64>,
    /// The logarithm of the smaller of its tails.
    pub log10_tail: Option<f64>,
    /// Whether it fails by a limit of its standard.
    pub is_beyond_limit: bool,
    /// As our table shows them: its name, the p-value that our verdict rests on, that verdict, and the detail.
    pub cells: [String; 4],
    pub nist: Option<&'a NistLine>,
}

/// What a suite's own rules make of a run.
pub(crate) struct Summary {
    pub verdict: Verdict,
    /// The statistics that those rules could judge.
    pub statistics: usize,
    pub heading: String,
    pub table: Cells,
    /// For each row of `table`, the `index` of the statistic that it stands for, and whether the rules flag it. It
    /// is empty if the rows stand for no statistics.
    pub shown: Vec<(usize, bool)>,
    pub remarks: Vec<String>,
}

impl Summary {
    /// For a suite whose statistics are shown and judged as ours are.
    pub fn of_remarks(findings: &Findings, remarks: Vec<String>) -> Self {
        let verdict = findings.verdict;
        let statistics = findings.rows.len();
        Self {
            verdict,
            statistics,
            heading: String::new(),
            table: Cells::new(&[]),
            shown: Vec::new(),
            remarks,
        }
    }

    pub fn has_table(&self) -> bool {
        self.table.rows.len() > 1
    }
}
