//! From what tests found to the rows of a report.

use std::f64::consts::LN_10;

use crate::battery::{Entry, Placement};
use crate::catalog::{Judgement, Statistic, Subject};
use crate::report::{Row, RowVerdict, Waiting};
use crate::source::Origin;
use crate::verdict::Severity;
use crate::words::{Fault, FaultKind};

/// A row for each of a test's statistics, with no figures yet.
fn blank(entry: &Entry, verdict: RowVerdict, detail: Option<String>) -> impl Iterator<Item = Row> {
    entry.test.titles().into_iter().map(move |statistic| Row {
        detail: detail.clone(),
        word_bits: entry.recut.map(|recut| recut.bits),
        ..Row::new(&entry.name, entry.kind.name, &statistic, verdict)
    })
}

/// Values that are not words have no bits to name.
fn bits(test: &Placement) -> Option<String> {
    (test.subject == Subject::Words).then(|| test.bits())
}

pub(super) fn not_applicable(entry: &Entry, source: &Origin) -> Vec<Row> {
    let why = match entry.subject(source) {
        None if entry.recut.is_some() => "it is for raw bytes whose width is not stated".into(),
        Some(_) => format!("a word of {} bits has none in this test's view", source.bits),
        None => "it is for values of another range or law".into(),
    };
    blank(entry, RowVerdict::NotApplicable, Some(why)).collect()
}

pub(super) fn not_run(test: &Placement, why: String) -> Vec<Row> {
    let bits = bits(test);
    blank(test.entry, RowVerdict::NotRun, Some(why)).map(|row| Row { bits: bits.clone(), ..row }).collect()
}

/// The failure of a source that gave what its law rules out.
pub(super) fn fault(Fault { kind, finding }: &Fault) -> Row {
    let (test, detail, meaning) = match kind {
        FaultKind::NotFinite => (
            "finite_values",
            "a value that is not finite",
            "The generator gave something that is no number, which spoils every sum that it enters. Look for the \
             logarithm of 0, or 0 divided by 0. If it only marks a missing value, take those out.",
        ),
        FaultKind::Impossible => (
            "possible_outcomes",
            "an outcome of probability 0",
            "The program gave an outcome that its law rules out. Look for a bound that is off by one, for `<=` in place \
             of `<`, or for an item that is put back.",
        ),
    };
    Row {
        value: Some(1.0),
        detail: Some(detail.into()),
        finding: Some(format!("{finding}. The run ends there.")),
        meaning: Some(meaning.into()),
        severity: Some(Severity::Harmful),
        ..Row::new(test, test, "faults", RowVerdict::Fail)
    }
}

pub(super) fn waiting(test: &Placement, source: &Origin) -> Waiting {
    Waiting {
        test: test.entry.name.clone(),
        bytes_needed: test
            .entry
            .has_fixed_need()
            .then(|| source.bytes(test.entry.first_word(source) + test.words)),
    }
}

/// The rows of a lead that was followed.
pub(super) fn followed(test: &Placement, statistics: &[Statistic]) -> impl Iterator<Item = Row> {
    measured(test, statistics).into_iter().map(|row| Row {
        statistic: format!("{}, lead", row.statistic),
        is_lead: true,
        ..row
    })
}

/// The verdicts on p-values are left for the report, which sees all rows together.
pub(super) fn measured(test: &Placement, statistics: &[Statistic]) -> Vec<Row> {
    // JSON has no infinity, and no negative zero that every reader keeps.
    let log10 = |ln: f64| (ln / LN_10).clamp(f64::MIN, 0.0) + 0.0;
    let is_present = |(_, statistic): &(Row, Statistic)| !matches!(statistic.judgement, Judgement::Absent);
    let fill = |(row, statistic): (Row, Statistic)| {
        let statistic = test.entry.tails.judge(statistic);
        let row = Row {
            value: Some(statistic.value),
            degrees_of_freedom: statistic.degrees_of_freedom,
            detail: statistic.detail,
            finding: statistic.finding,
            meaning: Some(statistic.meaning.unwrap_or(test.entry.kind.meaning.into()).into()),
            wave_vector: statistic.wave_vector,
            histogram: statistic.histogram,
            profile: statistic.profile,
            bars: statistic.bars,
            timeline: statistic.timeline,
            fitted_law: statistic.fitted_law,
            offset: statistic.offset,
            severity: Some(statistic.severity.unwrap_or(test.entry.test.severity())),
            identified: statistic.identified,
            leak: statistic.leak,
            nist: statistic.nist.map(|line| *line),
            verdict: if statistic.is_beyond_limit { RowVerdict::Fail } else { row.verdict },
            is_beyond_limit: statistic.is_beyond_limit,
            ..row
        };
        match statistic.judgement {
            Judgement::Tails { ln_upper, ln_lower } => Row {
                bits: bits(test),
                p: Some(ln_upper.exp().min(1.0)),
                log10_p: Some(log10(ln_upper)),
                log10_p_lower: ln_lower.map(log10),
                ..row
            },
            Judgement::Threshold { passes: true } => row,
            Judgement::Threshold { passes: false } => Row { verdict: RowVerdict::Fail, ..row },
            Judgement::Invalid => Row { value: None, verdict: RowVerdict::NotRun, ..row },
            Judgement::NotApplicable | Judgement::Absent => {
                Row { value: None, verdict: RowVerdict::NotApplicable, ..row }
            }
        }
    };
    blank(test.entry, RowVerdict::Pass, None)
        .zip(statistics.iter().cloned())
        .filter(is_present)
        .map(fill)
        .collect()
}
