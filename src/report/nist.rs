//! NIST's verdict by NIST's rule, and its summary laid out as finalAnalysisReport.txt is.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Report, Row, RowVerdict, Verdict};
use crate::evidence::NistLine;
use crate::text::{Table, counted};

/// What SP 800-22 says of a run. Each row has its own part in [`Row::nist`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NistSummary {
    /// By NIST's rule, one star is a failure. Many sound runs have one.
    pub verdict: Verdict,
    /// The statistics that applied to some sequence.
    pub statistics: usize,
    /// Those that have a star, for their proportion or their uniformity.
    pub starred: usize,
}

pub(super) const HEADINGS: [&str; 17] = [
    ">C1",
    ">C2",
    ">C3",
    ">C4",
    ">C5",
    ">C6",
    ">C7",
    ">C8",
    ">C9",
    ">C10",
    ">P-VALUE  ",
    ">PROPORTION",
    "STATISTICAL TEST",
    "statistic",
    ">our p",
    "our verdict",
    "",
];

impl NistLine {
    pub(super) fn is_starred(&self) -> bool {
        self.proportion_starred || self.uniformity_starred
    }
}

impl Report {
    pub(super) fn nist_lines(&self) -> impl Iterator<Item = (&Row, &NistLine)> {
        self.results.iter().filter_map(|row| Some((row, row.nist.as_ref()?)))
    }

    pub(super) fn judge_by_nist(&self) -> Option<NistSummary> {
        self.nist_lines().next()?;
        let statistics = self.nist_lines().filter(|(_, line)| line.sample > 0).count();
        let starred = self.nist_lines().filter(|(_, line)| line.is_starred()).count();
        let is_partial = self.unfinished || statistics == 0 || self.rows(RowVerdict::NotRun).next().is_some();
        let verdict = match starred {
            0 if is_partial => Verdict::Incomplete,
            0 => Verdict::Pass,
            _ => Verdict::Fail,
        };
        Some(NistSummary { verdict, statistics, starred })
    }

    /// The first column that says something. A single sequence has no use for C1 to C10.
    pub(super) fn first_nist_column(&self) -> usize {
        if self.nist_lines().all(|(_, line)| line.sequences == 1) { 10 } else { 0 }
    }

    pub(super) fn nist_heading(&self) -> Option<String> {
        let mut cuts: Vec<(u64, u64)> =
            self.nist_lines().map(|(_, line)| (line.sequences, line.length)).collect();
        cuts.dedup();
        let cut = |&(count, length): &(u64, u64)| {
            format!("{} of {length} bits", counted(count as usize, "sequence"))
        };
        let what = match self.first_nist_column() {
            0 => "Uniformity of p-values and proportion of passing sequences",
            _ => "P-values",
        };
        let cuts: Vec<String> = cuts.iter().map(cut).collect();
        (!cuts.is_empty()).then(|| format!("{what}, for {}", cuts.join(", ")))
    }

    pub(super) fn nist_table(&self) -> String {
        match self.first_nist_column() {
            0 => self.last_nist_columns::<17>().to_string(),
            _ => self.last_nist_columns::<7>().to_string(),
        }
    }

    fn last_nist_columns<const COLUMNS: usize>(&self) -> Table<COLUMNS> {
        let first = HEADINGS.len() - COLUMNS;
        let mut table = Table::new(std::array::from_fn(|column| HEADINGS[first + column]));
        for (row, line) in self.nist_lines() {
            let cells = cells(row, line);
            table.row(std::array::from_fn(|column| cells[first + column].as_str()));
        }
        table
    }

    /// The minimum pass rate for each size of sample and NIST's verdict, or else what to do about short input.
    pub(super) fn nist_remarks(&self) -> Vec<String> {
        let mut rates: Vec<(u64, u64, bool)> = Vec::new();
        for (_, line) in self.nist_lines().filter(|(_, line)| line.sequences > 1 && line.sample > 0) {
            let rate = (line.minimum_passed, line.sample, line.sample < line.sequences);
            rates.extend(Some(rate).filter(|rate| !rates.contains(rate)));
        }
        let sentence = |(least, sample, is_part)| {
            let tests = if is_part { " for the random excursion tests" } else { "" };
            format!(
                "The minimum pass rate{tests} is {least} for a sample of {}.",
                counted(sample as usize, "sequence")
            )
        };
        let is_short =
            !self.unfinished && self.rows(RowVerdict::NotRun).any(|row| row.kind.starts_with("nist_"));
        let is_read = self.nist.is_some() && self.source.reading.is_some();
        let mend = match (is_short, is_read) {
            (true, _) => Some(
                "Fewer --sequences or a lower --length, of at least 100 bits, may fit this input.".into(),
            ),
            (_, true) => Some("Any bits after the last of these sequences were not tested.".into()),
            _ => None,
        };
        rates.into_iter().map(sentence).chain(self.nist_verdict()).chain(mend).collect()
    }

    /// NIST's verdict and its reason, in a sentence or two.
    fn nist_verdict(&self) -> Option<String> {
        let NistSummary { verdict, statistics, starred } = self.nist.as_ref()?;
        let flaw = match self.first_nist_column() {
            0 => "a star for proportion or uniformity",
            _ => "p < 0.01",
        };
        let caution = if *starred > 0 && self.verdict != Verdict::Fail {
            " That rule does not allow for the number of statistics, so sound sources often fail it."
        } else {
            ""
        };
        Some(format!(
            "By NIST's rule: {}, with {flaw} in {starred} of {}.{caution}",
            verdict.to_string().to_uppercase(),
            counted(*statistics, "statistic"),
        ))
    }
}

/// One cell for each of the [`HEADINGS`].
pub(super) fn cells(row: &Row, line: &NistLine) -> [String; 17] {
    let starred = |text: String, star: bool| format!("{text} {}", if star { '*' } else { ' ' });
    let p = if line.sequences == 1 { row.p } else { line.uniformity_p };
    let proportion = if line.sample > 0 { format!("{}/{}", line.passed, line.sample) } else { "----".into() };
    let [_, _, statistic, _, _, verdict, detail] = row.cells();
    let rest = [
        starred(p.map_or("----".into(), |p| format!("{p:.6}")), line.uniformity_starred),
        starred(proportion, line.proportion_starred),
        line.name.clone(),
        statistic,
        row.our_p(),
        verdict,
        detail,
    ];
    std::array::from_fn(|column| {
        line.bins.get(column).map_or_else(|| rest[column - 10].clone(), u64::to_string)
    })
}
