//! The one place where a job's result becomes a report.

use std::collections::BTreeMap;

use super::job::{EntropyResult, Job, JobHeader, MixerResult, RunResult, SeedsResult};
use super::look::failure_level;
use super::{Estimate, FORMAT_VERSION, Report, Row, RowVerdict, Verdict};
use crate::message::Message;
use crate::text::counted;
use crate::verdict::Severity;

impl Report {
    pub(crate) fn of_run(result: &RunResult) -> Self {
        let findings = &result.findings;
        let assumption = result.header.source.domain.assumption.as_ref();
        let mut report = Self {
            contents: result.contents.clone(),
            value_kind: result.value_kind,
            grid: result.grid.clone(),
            bytes_needed: result.bytes_needed,
            unfinished: !result.is_finished,
            too_short: result.is_too_short,
            stop: result.stop,
            assumption: assumption.map(|assumption| assumption.worded_for(result.header.front_end)),
            note_on_joining: result.note_on_joining.clone(),
            results: findings.tests.iter().flat_map(|(_, rows)| rows).cloned().collect(),
            bytes: findings.bytes,
            values: findings.values,
            seconds: findings.seconds,
            fail_below: failure_level(findings.look),
            looks: findings.looks.clone(),
            waiting: findings.waiting.clone(),
            stages: findings.stages.clone(),
            test_seconds: findings.test_seconds.clone(),
            test_seconds_in_order: findings.test_seconds_in_order.clone(),
            test_bytes: findings.test_bytes.clone(),
            test_sensitivity: findings.test_sensitivity.clone(),
            ..Self::blank(Job::Run, result.header.clone(), &result.notes)
        };
        report.notes.splice(..0, result.note_on_joining.clone());
        report.keep_settings(&result.settings);
        report.judge();
        // The level of `alpha` holds only once it is known that a look is the last.
        if report.verdict == Verdict::Fail
            && result.is_finished
            && let Some(last) = report.looks.last_mut()
        {
            last.verdict = Verdict::Fail;
        }
        report.state_sensitivity();
        if report.verdict == Verdict::Fail {
            report.diagnosis =
                result.diagnosis.as_ref().map(|diagnosis| diagnosis.worded_for(report.front_end));
        }
        report
    }

    pub(crate) fn of_seeds(result: SeedsResult) -> Self {
        let covered = format!(
            "That covers the first {} of each of {} streams, and says little of one stream's own quality, which \
             `battery run` tests.",
            counted(result.length, "word"),
            result.streams
        );
        let mut report = Self {
            results: result.rows,
            avalanche: result.avalanche,
            bytes: result.bytes,
            seconds: result.seconds,
            diagnosis: result.diagnosis,
            sensitivity: Some(covered),
            ..Self::blank(Job::Seeds, result.header, &result.notes)
        };
        report.judge();
        let note = match report.verdict {
            Verdict::Fail => result.note_on_failure,
            Verdict::Suspect => Some(result.note_on_suspicion),
            Verdict::Pass | Verdict::Incomplete => None,
        };
        report.notes.extend(note.map(|note| note.worded_for(report.front_end)));
        report
    }

    pub(crate) fn of_mixer(result: MixerResult) -> Self {
        let MixerResult { header, mixing, .. } = result;
        let covered = mixing.coverage(header.source.bits) + &result.further.worded_for(header.front_end);
        let mut report = Self {
            results: result.rows,
            fail_below: result.fail_below,
            unfinished: !result.is_finished,
            bytes: mixing.counters.iter().map(|counter| counter.bytes).sum(),
            seconds: result.seconds,
            sensitivity: Some(covered),
            bias: mixing.avalanche.as_ref().map(|avalanche| avalanche.bias),
            mixing: Some(mixing),
            ..Self::blank(Job::Mixer, header, &result.notes)
        };
        report.judge();
        if report.verdict == Verdict::Fail {
            report.diagnosis = result.diagnosis.map(|diagnosis| diagnosis.worded_for(report.front_end));
        }
        report
    }

    /// The standard has its own levels, by which the rows were judged. Each failure is harmful.
    pub(crate) fn of_entropy(result: EntropyResult) -> Self {
        let mut rows: Vec<Row> = result.estimates.iter().map(estimate_row).chain(result.tests).collect();
        for row in rows.iter_mut().filter(|row| row.verdict == RowVerdict::Fail) {
            row.severity = Some(Severity::Harmful);
        }
        let severity = rows.iter().find_map(|row| row.severity);
        let unfinished = result.assessment.watch.as_ref().is_some_and(|watch| !watch.ending.is_orderly());
        Self {
            verdict: match severity {
                Some(_) => Verdict::Fail,
                None if unfinished => Verdict::Incomplete,
                None => Verdict::Pass,
            },
            unfinished,
            severity,
            results: rows,
            bytes: result.header.source.bytes(result.samples),
            values: Some(result.samples),
            seconds: result.seconds,
            fail_below: result.level,
            suspect_below: result.level,
            min_entropy: Some(result.min_entropy),
            estimates: result.estimates,
            entropy: Some(result.assessment),
            ..Self::blank(Job::Entropy, result.header, &result.notes)
        }
    }

    pub(super) fn blank(job: Job, header: JobHeader, notes: &[Message]) -> Self {
        let JobHeader { battery, source, threads, front_end, created } = header;
        Self {
            format_version: FORMAT_VERSION,
            program_version: env!("CARGO_PKG_VERSION").into(),
            job: Some(job),
            created,
            battery,
            source,
            threads,
            front_end,
            notes: notes.iter().map(|note| note.worded_for(front_end)).collect(),
            verdict: Verdict::Incomplete,
            fail_below: failure_level(None),
            suspect_below: 0.0,
            overall_p: None,
            stop: None,
            time: None,
            assumption: None,
            odd_finding: None,
            note_on_joining: None,
            severity: None,
            identified: None,
            allow: None,
            keep_going: false,
            nist: None,
            unfinished: false,
            too_short: false,
            diagnosis: None,
            contents: None,
            bytes: 0,
            values: None,
            grid: None,
            value_kind: None,
            sensitivity: None,
            bytes_needed: None,
            results: Vec::new(),
            min_entropy: None,
            estimates: Vec::new(),
            entropy: None,
            avalanche: Vec::new(),
            bias: None,
            mixing: None,
            looks: Vec::new(),
            waiting: Vec::new(),
            stages: Vec::new(),
            only: None,
            shard: None,
            max_bytes: None,
            min_bytes: None,
            options: BTreeMap::new(),
            seconds: 0.0,
            test_seconds: BTreeMap::new(),
            test_seconds_in_order: BTreeMap::new(),
            test_bytes: BTreeMap::new(),
            test_sensitivity: BTreeMap::new(),
        }
    }
}

/// An estimate as a row too, so that reports can be compared and exported. It fails if it leaves no entropy.
fn estimate_row(estimate: &Estimate) -> Row {
    let row = Row {
        value: Some(estimate.min_entropy),
        ..Row::new(&estimate.name, "entropy", estimate.of.name(), RowVerdict::Pass)
    };
    if estimate.min_entropy > 0.0 {
        return row;
    }
    let meaning = "The samples can be predicted outright: the source is stuck, or runs in a cycle.";
    Row { verdict: RowVerdict::Fail, meaning: Some(meaning.into()), ..row }
}
