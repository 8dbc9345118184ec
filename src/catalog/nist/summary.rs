//! NIST's verdict by NIST's rule, and its summary laid out as finalAnalysisReport.txt is.

use crate::catalog::contract::suite::Column;
use crate::catalog::{Finding, Findings, Summary};
use crate::evidence::NistLine;
use crate::message::{OptionName, OptionScope, message};
use crate::text::{Cells, counted};
use crate::verdict::{RowVerdict, Verdict};

const HEADINGS: [&str; 17] = [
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

pub(super) const COLUMNS: &[Column] = &[
    ("nist_passed", |row| Some(row.nist?.passed.to_string())),
    ("nist_sample", |row| Some(row.nist?.sample.to_string())),
    ("nist_uniformity_p", |row| Some(format!("{:?}", row.nist?.uniformity_p?))),
    ("nist_starred", |row| Some(is_starred(row.nist?).to_string())),
    ("log10_p_corrected", |row| Some(format!("{:?}", row.nist?.log10_p_corrected?))),
];

fn is_starred(line: &NistLine) -> bool {
    line.proportion_starred || line.uniformity_starred
}

pub(super) fn summary(run: &Findings) -> Summary {
    let (rows, lines): (Vec<&Finding>, Vec<&NistLine>) =
        run.rows.iter().filter_map(|row| Some((row, row.nist?))).unzip();
    let statistics = lines.iter().filter(|line| line.sample > 0).count();
    let starred = lines.iter().filter(|line| is_starred(line)).count();
    let verdict = match starred {
        0 if !run.is_finished || !run.is_whole || statistics == 0 => Verdict::Incomplete,
        0 => Verdict::Pass,
        _ => Verdict::Fail,
    };

    // A single sequence has no use for C1 to C10.
    let (first, what, flaw) = if lines.iter().all(|line| line.sequences == 1) {
        (10, "P-values", "p < 0.01")
    } else {
        (
            0,
            "Uniformity of p-values and proportion of passing sequences",
            "a star for proportion or uniformity",
        )
    };
    let mut table = Cells::new(&HEADINGS[first..]);
    rows.iter().zip(&lines).for_each(|(row, line)| table.row(&cells(row, line)[first..]));
    let shown = rows.iter().zip(&lines).map(|(row, line)| (row.index, is_starred(line))).collect();

    let caution = if starred > 0 && run.verdict != Verdict::Fail {
        " That rule does not allow for the number of statistics, so sound sources often fail it."
    } else {
        ""
    };
    let mut remarks = pass_rates(&lines);
    if !lines.is_empty() {
        let verdict = verdict.to_string().to_uppercase();
        let statistics = counted(statistics, "statistic");
        remarks
            .push(format!("By NIST's rule: {verdict}, with {flaw} in {starred} of {statistics}.{caution}"));
    }
    if run.is_finished && run.rows.iter().any(|row| row.verdict == RowVerdict::NotRun) {
        let [sequences, length] = ["sequences", "length"].map(|name| OptionName::new(name, OptionScope::Run));
        let advice =
            message!("Fewer {} or a lower {}, of at least 100 bits, may fit this input.", sequences, length);
        remarks.push(advice.worded_for(run.front_end));
    } else if run.is_read && !lines.is_empty() {
        remarks.push("Any bits after the last of these sequences were not tested.".into());
    }
    Summary { verdict, statistics, heading: format!("{what}, for {}", cuts(&lines)), table, shown, remarks }
}

fn cuts(lines: &[&NistLine]) -> String {
    let cut = |line: &&NistLine| {
        format!("{} of {} bits", counted(line.sequences as usize, "sequence"), line.length)
    };
    let mut cuts: Vec<String> = lines.iter().map(cut).collect();
    cuts.dedup();
    cuts.join(", ")
}

/// The minimum pass rate for each size of sample.
fn pass_rates(lines: &[&NistLine]) -> Vec<String> {
    let mut rates = Vec::new();
    for line in lines.iter().filter(|line| line.sequences > 1 && line.sample > 0) {
        let tests = if line.sample < line.sequences { " for the random excursion tests" } else { "" };
        let least = line.minimum_passed;
        let sample = counted(line.sample as usize, "sequence");
        let rate = format!("The minimum pass rate{tests} is {least} for a sample of {sample}.");
        rates.extend(Some(rate).filter(|rate| !rates.contains(rate)));
    }
    rates
}

/// One cell for each of the [`HEADINGS`].
fn cells(row: &Finding, line: &NistLine) -> Vec<String> {
    let starred = |text: String, star: bool| format!("{text} {}", if star { '*' } else { ' ' });
    let p = if line.sequences == 1 { row.p } else { line.uniformity_p };
    let proportion = if line.sample > 0 { format!("{}/{}", line.passed, line.sample) } else { "----".into() };
    let theirs = [
        starred(p.map_or("----".into(), |p| format!("{p:.6}")), line.uniformity_starred),
        starred(proportion, line.proportion_starred),
        line.name.clone(),
    ];
    line.bins.iter().map(u64::to_string).chain(theirs).chain(row.cells.clone()).collect()
}
