//! A campaign's summary as text and as CSV.

use std::collections::HashSet;
use std::fmt;

use super::captures::{self, CaptureSummary, Outlier};
use super::summary::{CampaignSummary, GroupSummary, NOT_FINISHED, TaskSummary};
use crate::report::{Verdict, write_csv};
use crate::text::{Table, counted, format_p, format_size, paragraph, printable};

impl CampaignSummary {
    /// A row for each run.
    pub fn to_csv(&self) -> String {
        let has_entropy = self.tasks.iter().any(|task| task.min_entropy.is_some());
        let has_lot = self.captures().nth(1).is_some();
        let row = |task: &TaskSummary| {
            let number = |number: Option<f64>| number.map(|number| number.to_string()).unwrap_or_default();
            let cells = [
                task.source.clone(),
                task.seed.clone().unwrap_or_default(),
                task.battery.clone(),
                task.verdict.to_string(),
                task.bytes.to_string(),
                number(task.log10_tail),
                task.failed_tests.join(" "),
                task.note.clone().unwrap_or_default(),
                task.severity.map(|severity| severity.to_string()).unwrap_or_default(),
            ];
            let standing = task
                .capture
                .as_ref()
                .map(|capture| [capture.rank.to_string(), capture.outlier.map_or("", Outlier::name).into()]);
            let standing = has_lot.then(|| standing.unwrap_or_default()).into_iter().flatten();
            cells.into_iter().chain(has_entropy.then(|| number(task.min_entropy))).chain(standing)
        };
        let headings =
            "source seed battery verdict bytes log10_smallest_tail failed_tests note severity".split(' ');
        let of_lot = has_lot.then_some(["rank", "outlier"]).into_iter().flatten();
        write_csv(
            headings.chain(has_entropy.then_some("min_entropy")).chain(of_lot),
            self.tasks.iter().map(row),
        )
    }

    fn captures(&self) -> impl Iterator<Item = (&TaskSummary, &CaptureSummary)> {
        self.tasks.iter().filter_map(|task| Some((task, task.capture.as_ref()?)))
    }

    /// The assessments of entropy, the highest first.
    fn write_captures(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut ranked = Vec::from_iter(self.captures());
        if ranked.is_empty() {
            return Ok(());
        }
        ranked.sort_by_key(|(task, capture)| (&task.battery, capture.rank));
        let mut table = Table::new([
            ">rank",
            "source",
            "battery",
            ">samples",
            ">min-entropy",
            ">estimate",
            "by",
            ">alarms",
            "verdict",
            "",
        ]);
        for (task, capture) in &ranked {
            let marks = [
                capture.outlier.map(|outlier| format!("OUTLIER, {}", outlier.name())),
                capture.drift.map(|drift| format!("drifts in {}", drift.place())),
                capture.is_pseudo_random.then(|| "pseudo-random".into()),
            ];
            table.row([
                &capture.rank.to_string(),
                &task.source,
                &task.battery,
                &capture.samples.to_string(),
                &format!("{:.6}", task.min_entropy.unwrap_or_default()),
                &format!("{:.6}", capture.estimate),
                &capture.set_by,
                &capture.alarms.map(|alarms| alarms.to_string()).unwrap_or_default(),
                &task.verdict.to_string(),
                &Vec::from_iter(marks.into_iter().flatten()).join("; "),
            ]);
        }
        writeln!(formatter, "Min-entropy of each capture by SP 800-90B, in bits per sample\n\n{table}")?;
        if ranked.iter().any(|(_, capture)| capture.outlier.is_some()) {
            writeln!(formatter, "{}", paragraph(captures::RULE, 0))?;
        }
        Ok(())
    }

    /// All other groups, by how far they got.
    fn write_groups(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new([
            ">rank",
            "source",
            "battery",
            ">runs",
            ">failed",
            "verdict",
            "how far",
            ">combined tail",
            "in",
        ]);
        let mut ranked: Vec<&GroupSummary> = self.groups.iter().collect();
        let assessed: HashSet<_> = self.captures().map(|(task, _)| (&task.battery, &task.source)).collect();
        ranked.retain(|group| !assessed.contains(&(&group.battery, &group.source)));
        if ranked.is_empty() {
            return Ok(());
        }
        let first_of = |battery: &str| self.groups.iter().position(|group| group.battery == battery);
        ranked.sort_by_cached_key(|group| (first_of(&group.battery), group.rank));
        for group in ranked {
            let how_far = match (group.failed_after, group.verdict) {
                (Some(bytes), _) => format!("fails at {}", format_size(bytes)),
                (None, Verdict::Fail) => format!("fails in {}", format_size(group.bytes)),
                (None, Verdict::Incomplete) => String::new(),
                (None, _) => format!("passes {}", format_size(group.bytes)),
            };
            let tail = group.log10_tail.map(format_p).unwrap_or_default();
            let worst = group.worst.as_deref().unwrap_or("");
            table.row([
                &group.rank.to_string(),
                &group.source,
                &group.battery,
                &group.runs.to_string(),
                &group.failed.to_string(),
                &group.severity.map_or(group.verdict.to_string(), |severity| format!("fail, {severity}")),
                &how_far,
                &tail,
                worst,
            ]);
        }
        writeln!(formatter, "{table}")
    }
}

impl fmt::Display for CampaignSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_groups(formatter)?;
        self.write_captures(formatter)?;
        // The table says all that there is to say of a capture that passes.
        let unexplained =
            self.tasks.iter().filter(|task| task.capture.is_none() || task.verdict != Verdict::Pass);
        let notes = unexplained.filter_map(|task| Some((task, task.note.as_ref()?)));
        for (task, note) in notes.filter(|(_, note)| *note != NOT_FINISHED).take(20) {
            let note = printable(&format!("{}: {note}", task.source));
            // A log's path must not be broken.
            let (sentences, log) =
                note.split_at(note.len() - task.log.as_ref().map_or(0, |log| log.len() + 1));
            writeln!(formatter, "{}{log}", paragraph(sentences, 0))?;
        }
        let count = |verdict| self.tasks.iter().filter(|task| task.verdict == verdict).count();
        let verdict = self.verdict.to_string().to_uppercase();
        let runs = counted(self.tasks.len(), "run");
        write!(
            formatter,
            "{verdict}: of {runs} in {}, {} failed and {} are incomplete.",
            self.name,
            count(Verdict::Fail),
            count(Verdict::Incomplete)
        )?;
        match self.severity {
            Some(severity) if self.outcome != Verdict::Fail => {
                write!(formatter, " The worst is {severity}, which is allowed.")
            }
            Some(severity) => write!(formatter, " The worst is {severity}."),
            None => Ok(()),
        }
    }
}
