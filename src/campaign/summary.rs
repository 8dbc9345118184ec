//! What a campaign found: each run, and each generator's p-values across its seeds.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use serde::Serialize;

use super::Campaign;
use super::captures::{self, CaptureSummary};
use super::ranking::{self, Reach};
use super::slurm::Ledger;
use crate::error::Result;
use crate::report::{RowVerdict, Standing, Verdict, judge_tail, write_file};
use crate::stats::gamma;
use crate::verdict::Severity;

pub(super) const NOT_FINISHED: &str = "not finished";
/// Most p-values come from a limit law. On short input their mean of -ln p is then up to so much above 1, which no single run
/// can show, but thousands together would.
const LAW_ERROR: f64 = 0.1;

/// The outcome of a campaign. It prints as a table and a verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CampaignSummary {
    /// The campaign's name.
    pub name: String,
    /// The worst verdict of any group.
    pub verdict: Verdict,
    /// For a failure, the worst severity of any group.
    pub severity: Option<Severity>,
    /// The verdict with the allowed failures left aside, which gives the exit status.
    pub outcome: Verdict,
    /// One for each battery and generator, and for each battery and file.
    pub groups: Vec<GroupSummary>,
    /// One for each run.
    pub tasks: Vec<TaskSummary>,
}

/// All runs of one battery on one generator or file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GroupSummary {
    /// The battery's name.
    pub battery: String,
    /// The generator's spec, or the file's name.
    pub source: String,
    /// The number of runs.
    pub runs: usize,
    /// The runs that failed.
    pub failed: usize,
    /// The test and statistic that stand out most when the runs' p-values are combined by Fisher's method.
    pub worst: Option<String>,
    /// The logarithm of that combined tail probability.
    pub log10_tail: Option<f64>,
    /// A failure if any run failed, and otherwise the verdict on the combined p-values.
    pub verdict: Verdict,
    /// For a failure, how much it matters.
    pub severity: Option<Severity>,
    /// Its place among the groups of its battery, from 1 for the one that got furthest or has most entropy. Equal ones share a place.
    pub rank: usize,
    /// For an open-ended battery, the fewest bytes after which a run failed.
    pub failed_after: Option<u64>,
    /// The fewest bytes that a run tested.
    pub bytes: u64,
    #[serde(skip)]
    reach: Reach,
}

/// One run of a campaign.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TaskSummary {
    /// The battery's name.
    pub battery: String,
    /// The generator's spec, or the file's name.
    pub source: String,
    /// A generator's seed, in decimal.
    pub seed: Option<String>,
    /// Its verdict. A task without a report is incomplete.
    pub verdict: Verdict,
    /// For a failure, how much it matters.
    pub severity: Option<Severity>,
    /// Its verdict with the allowed failures left aside.
    pub outcome: Verdict,
    /// The bytes tested.
    pub bytes: u64,
    /// For an open-ended battery, the bytes after which it first failed.
    pub failed_after: Option<u64>,
    /// The tests that failed.
    pub failed_tests: Vec<String>,
    /// The logarithm of its smallest tail probability.
    pub log10_tail: Option<f64>,
    /// For an assessment of entropy, its figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_entropy: Option<f64>,
    /// For an assessment of entropy, how the capture stands among the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capture: Option<CaptureSummary>,
    /// Why it has no report, or the likely cause of its failure.
    pub note: Option<String>,
    /// Slurm's log of a task that has died, which ends the `note`.
    #[serde(skip)]
    pub(super) log: Option<String>,
}

/// For each test, statistic and tail: the runs that had it, the sum of its -ln p, and the worst severity of its failures.
type TailSums = BTreeMap<(String, String, bool), (f64, f64, Option<Severity>)>;

impl Campaign {
    /// Reads the reports that are there, and writes `summary.csv` beside them with a row for each run.
    pub fn summarise(&self) -> Result<CampaignSummary> {
        let mut tasks = Vec::new();
        let mut groups = Vec::new();
        let key = |&index: &usize| (self.plan.tasks[index].battery, self.plan.tasks[index].subject.label().0);
        let indices = self.plan.order();
        let ledger = Ledger::read(&self.folder).unwrap_or_default();
        let grouped: Vec<&[usize]> = indices.chunk_by(|left, right| key(left) == key(right)).collect();
        let batteries = self.batteries()?;
        for indices in &grouped {
            let mut sums = TailSums::new();
            let runs: Vec<TaskSummary> =
                indices.iter().map(|&index| self.task_summary(index, &ledger, &mut sums)).collect();
            let battery = batteries.get(self.plan.tasks[indices[0]].battery).and_then(Option::as_ref);
            groups.push(group_summary(&runs, &sums, grouped.len(), |test| battery?.severity_of(test)));
            tasks.extend(runs);
        }
        let reaches: Vec<(String, Reach)> =
            groups.iter().map(|group| (group.battery.clone(), group.reach)).collect();
        for group in &mut groups {
            let rivals = reaches.iter().filter(|(battery, _)| *battery == group.battery);
            group.rank = ranking::rank(group.reach, rivals.map(|rival| rival.1));
        }
        rank_captures(&mut tasks, &mut groups);
        let has = |verdict| groups.iter().any(|group: &GroupSummary| group.verdict == verdict);
        let verdict = [Verdict::Fail, Verdict::Incomplete, Verdict::Suspect]
            .into_iter()
            .find(|&verdict| has(verdict))
            .unwrap_or(Verdict::Pass);
        let severity = groups.iter().filter_map(|group| group.severity).max();
        let outcome = match severity.zip(self.plan.settings.allow) {
            Some((found, allowed)) if found > allowed => verdict,
            None => verdict,
            _ if tasks.iter().any(|task| task.outcome == Verdict::Incomplete) => Verdict::Incomplete,
            _ if has(Verdict::Suspect) => Verdict::Suspect,
            _ => Verdict::Pass,
        };
        let summary =
            CampaignSummary { name: self.plan.name.clone(), verdict, severity, outcome, groups, tasks };
        write_file(self.folder.join("summary.csv"), &summary.to_csv())?;
        Ok(summary)
    }

    fn task_summary(&self, index: usize, ledger: &Ledger, sums: &mut TailSums) -> TaskSummary {
        let (source, seed) = self.plan.tasks[index].subject.label();
        let missing = TaskSummary {
            battery: self.plan.battery_name(&self.plan.tasks[index]).into(),
            source: source.into(),
            seed: seed.map(|seed| seed.to_string()),
            verdict: Verdict::Incomplete,
            severity: None,
            outcome: Verdict::Incomplete,
            bytes: 0,
            failed_after: None,
            failed_tests: Vec::new(),
            log10_tail: None,
            min_entropy: None,
            capture: None,
            note: None,
            log: None,
        };
        let report = match self.stored_report(index) {
            Ok(report) => report,
            Err(error) => {
                let (note, log) =
                    match (std::fs::read_to_string(self.path(index, "error")), ledger.death(index)) {
                        (Ok(refusal), _) => (refusal, None),
                        (_, Some(death)) => (death.to_string(), death.log.clone()),
                        _ if self.path(index, "json").exists() => (error.to_string(), None),
                        _ => return TaskSummary { note: Some(NOT_FINISHED.into()), ..missing },
                    };
                return TaskSummary { note: Some(note), log, ..missing };
            }
        };
        for row in &report.results {
            for (is_lower, log10_p) in [false, true].into_iter().zip(row.log10_tails()) {
                if let Some(log10_p) = log10_p {
                    let (runs, sum, severity) =
                        sums.entry((row.test.clone(), row.statistic.clone(), is_lower)).or_default();
                    *runs += 1.0;
                    *sum -= log10_p.max(-1e12) * LN_10;
                    *severity = row.severity.max(*severity);
                }
            }
        }
        let mut failed_tests: Vec<String> =
            report.rows(RowVerdict::Fail).map(|row| row.test.clone()).collect();
        failed_tests.dedup();
        let log10_tail = report.results.iter().filter_map(|row| row.log10_tail()).reduce(f64::min);
        let has_more_to_say =
            report.verdict == Verdict::Incomplete || report.job() == crate::report::Job::Entropy;
        let note = report.diagnosis.clone().or(has_more_to_say.then(|| report.summary()));
        TaskSummary {
            verdict: report.verdict,
            severity: report.severity,
            outcome: report.outcome(),
            bytes: report.bytes,
            failed_after: report.first_failure(),
            failed_tests,
            log10_tail,
            min_entropy: report.min_entropy,
            capture: CaptureSummary::of(&report),
            note,
            ..missing
        }
    }
}

/// Captures are ranked by their entropy, and each is a group of its own.
fn rank_captures(tasks: &mut [TaskSummary], groups: &mut [GroupSummary]) {
    let mut lots: BTreeMap<&str, Vec<&mut CaptureSummary>> = BTreeMap::new();
    for TaskSummary { battery, capture, .. } in &mut *tasks {
        capture.iter_mut().for_each(|capture| lots.entry(battery).or_default().push(capture));
    }
    lots.into_values().for_each(captures::compare);
    let mut first = 0;
    for group in groups {
        group.rank = tasks[first].capture.as_ref().map_or(group.rank, |capture| capture.rank);
        first += group.runs;
    }
}

/// Over independent `runs`, the `sum` of -ln p has the gamma law, or a lighter tail if the statistic is discrete. What
/// the error of a law could add beyond one standard deviation is taken off first, which is nothing up to 100 runs.
fn log10_combined(runs: f64, sum: f64) -> f64 {
    let allowance = (LAW_ERROR * runs - runs.sqrt()).max(0.0);
    gamma(runs, (sum - allowance).max(0.0)).ln_upper / LN_10
}

/// All the `groups` share one chance of a false suspicion, as the statistics of a run do.
fn group_summary(
    runs: &[TaskSummary],
    sums: &TailSums,
    groups: usize,
    severity_of: impl Fn(&str) -> Option<Severity>,
) -> GroupSummary {
    let combined = sums.iter().map(|((test, statistic, _), &(runs, sum, _))| {
        (log10_combined(runs, sum), format!("{test}, {statistic}"))
    });
    let (log10_tail, worst) = combined.min_by(|left, right| left.0.total_cmp(&right.0)).unzip();
    let count = |verdict| runs.iter().filter(|run| run.verdict == verdict).count();
    let verdict = match log10_tail.map(|tail| judge_tail(tail, sums.len() * groups)) {
        _ if count(Verdict::Fail) > 0 => Verdict::Fail,
        Some(Verdict::Fail) if runs.len() > 1 => Verdict::Fail,
        _ if count(Verdict::Incomplete) > 0 => Verdict::Incomplete,
        Some(Verdict::Fail | Verdict::Suspect) => Verdict::Suspect,
        _ => Verdict::Pass,
    };
    let combined = sums.iter().filter(|&(_, &(runs, sum, _))| {
        runs > 1.0 && judge_tail(log10_combined(runs, sum), 1) == Verdict::Fail
    });
    let severities = combined.map(|((test, ..), sums)| sums.2.or_else(|| severity_of(test)));
    let severity = if verdict == Verdict::Fail {
        severities.chain(runs.iter().map(|run| run.severity)).max().flatten()
    } else {
        None
    };
    let failed_after = runs.iter().filter_map(|run| run.failed_after).min();
    let failed_tests = runs.iter().map(|run| run.failed_tests.len()).max().unwrap_or(0);
    GroupSummary {
        severity,
        rank: 1,
        failed_after,
        bytes: runs.iter().map(|run| run.bytes).min().unwrap_or(0),
        reach: Reach::new(Standing::of(verdict, severity), failed_after, failed_tests),
        battery: runs[0].battery.clone(),
        source: runs[0].source.clone(),
        runs: runs.len(),
        failed: count(Verdict::Fail),
        worst,
        log10_tail,
        verdict,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_runs_find_a_faint_flaw_but_not_the_error_of_a_law() {
        // NIST's template test has this mean on 16,000 sound bits.
        assert_eq!(judge_tail(log10_combined(1e5, 1.034e5), 1), Verdict::Pass);
        assert_eq!(judge_tail(log10_combined(1e3, 1.3e3), 1), Verdict::Fail);
        // For two runs the tail is (1 + s)·exp(-s).
        assert!((log10_combined(2.0, 9.0) - (1.0 - 9.0 / LN_10)).abs() < 1e-9);
    }

    #[test]
    fn a_tail_that_many_groups_would_show_is_not_suspect() {
        let runs = [TaskSummary {
            battery: "small".into(),
            source: "a file".into(),
            seed: None,
            verdict: Verdict::Suspect,
            severity: None,
            outcome: Verdict::Suspect,
            bytes: 1,
            failed_after: None,
            failed_tests: Vec::new(),
            log10_tail: Some(-4.0),
            min_entropy: None,
            capture: None,
            note: None,
            log: None,
        }];
        let sums =
            TailSums::from([(("serial".into(), "chi-square".into(), false), (1.0, 4.0 * LN_10, None))]);
        assert_eq!(group_summary(&runs, &sums, 1, |_| None).verdict, Verdict::Suspect);
        assert_eq!(group_summary(&runs, &sums, 400, |_| None).verdict, Verdict::Pass);
    }
}
