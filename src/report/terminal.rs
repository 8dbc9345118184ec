//! A report as text: a table, what each failure means, and the verdict in a sentence.

use std::collections::BTreeSet;
use std::fmt;

use super::job::JobDetails;
use super::{CounterResult, FAIL_BELOW, Job, Mixing, Report, Row, RowVerdict, ValueKind, Verdict, Waiting};
use crate::catalog::has_own_limits;
use crate::message::message;
use crate::options::{MIN_BYTES, ONLY};
use crate::text::{Table, counted, format_exact_size, format_p, format_size, paragraph, printable};

/// Of more tests that wait for data, only the number is given. `stream` has fewer.
const MOST_NAMED: usize = 60;

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for warning in self.warnings() {
            writeln!(formatter, "{}\n", paragraph(&printable(warning), 0))?;
        }
        writeln!(formatter, "{}\n", self.heading())?;
        let summaries = self.summaries();
        let mut elsewhere: BTreeSet<usize> =
            summaries.iter().flat_map(|summary| &summary.shown).map(|row| row.0).collect();
        // A mixer's counters have a table of their own, which shows only failures.
        let is_in_grid = |row: &Row| row.kind == CounterResult::KIND && row.verdict != RowVerdict::Suspect;
        if self.mixing.is_some() {
            elsewhere.extend((0..self.results.len()).filter(|&index| is_in_grid(&self.results[index])));
        }
        if elsewhere.len() < self.results.len().max(1) {
            writeln!(formatter, "{}", self.table(&elsewhere))?;
        }
        for summary in summaries.iter().filter(|summary| summary.has_table()) {
            writeln!(formatter, "{}\n\n{}", paragraph(&summary.heading, 0), summary.table)?;
        }
        if let Some(counters) = self.mixing.as_ref().and_then(Mixing::table) {
            writeln!(formatter, "{}\n\n{counters}", paragraph(Mixing::EXPLANATION, 0))?;
        }
        if let Some(counts) = self.counts_table() {
            writeln!(formatter, "{counts}")?;
        }
        for (title, reason) in self.brief_reasons() {
            writeln!(
                formatter,
                "{}:\n{}\n",
                paragraph(&printable(&title), 0),
                paragraph(&printable(&reason), 4)
            )?;
        }
        for remark in self.remarks(true) {
            writeln!(formatter, "{}", paragraph(&printable(&remark), 0))?;
        }
        write!(formatter, "{}", paragraph(&self.summary(), 0))
    }
}

impl Report {
    /// What must be read before the verdict: what the values were taken for, and a likely cause of a failure.
    pub(super) fn warnings(&self) -> impl Iterator<Item = &String> {
        self.assumption.iter().chain(&self.diagnosis)
    }

    pub(super) fn heading(&self) -> String {
        let seed = self.source.seed.as_ref().map(|seed| format!(", seed {seed}")).unwrap_or_default();
        let defects: String = self.source.defects.iter().map(|defect| format!(", with {defect}")).collect();
        let words =
            if self.values.is_some() { String::new() } else { format!(" of {}-bit words", self.source.bits) };
        let battery = self.battery_name();
        let name = &self.source.name;
        let length = self.length();
        printable(&format!("{battery} on {name}{seed}{defects}: {length}{words} in {:.2} s", self.seconds))
    }

    /// How much was tested, as the user would count it.
    fn length(&self) -> String {
        self.values.map_or_else(
            || format_size(self.bytes),
            |values| counted(values as usize, ValueKind::unit(self.value_kind)),
        )
    }

    /// The share of the input that a test read, as a table shows it.
    pub(super) fn shown_share(&self, test: &str) -> String {
        match self.share_read(test).map(|share| 100.0 * share) {
            None | Some(0.0) => String::new(),
            Some(percent @ 9.5..) => format!("{:.0}%", percent.floor()),
            Some(percent @ 0.1..) => format!("{percent:.1}%"),
            Some(_) => "<0.1%".into(),
        }
    }

    /// How the input was read and how it ended, what more of it would add, and what the suites' own rules say. The tests that
    /// did not run are counted, unless it `names_tests`.
    pub(super) fn remarks(&self, names_tests: bool) -> Vec<String> {
        let read_as = self.source.read_as.as_ref().map(|how| format!("Read as {how}."));
        let shard = self.shard.map(|shard| {
            format!("This is shard {shard}; `battery report merge` gives the verdict on the whole.")
        });
        let on_input = read_as.into_iter().chain(self.fitted_law()).chain(self.notes.iter().cloned());
        let on_input = on_input.chain(self.more_data(names_tests));
        let by_suites = self.summaries().into_iter().flat_map(|summary| summary.remarks);
        let pointer = self.pointer_to_entropy().map(String::from);
        on_input.chain(pointer).chain(shard).chain(by_suites).chain(self.levels()).collect()
    }

    pub(super) fn fitted_law(&self) -> Option<String> {
        let law = self.results.iter().find_map(|row| row.fitted_law.as_ref())?;
        Some(format!("The law was estimated from these values, as {law}. The p-values allow for that."))
    }

    /// A sentence on fewer bytes having been tested than were asked for.
    pub(super) fn shortfall(&self) -> Option<String> {
        let least = format_exact_size(self.min_bytes.as_ref().filter(|_| self.too_short)?.parse().ok()?);
        let cause = if self.stop.is_some() { "The time was over" } else { "The input ended" };
        Some(message!("{cause} before the {least} of {}.", MIN_BYTES).worded_for(self.front_end))
    }

    /// The levels that the verdicts were given by.
    fn levels(&self) -> Option<String> {
        if self.job() == Job::Entropy || self.results.iter().all(|row| row.log10_tail().is_none()) {
            return None;
        }
        let [fail, suspect] = [self.fail_below, self.suspect_below].map(|level| format_p(level.log10()));
        let shared = if self.fail_below < FAIL_BELOW {
            let holder = if self.job() == Job::Mixer { "each row" } else { "this look" };
            format!(", which is {holder}'s share of {FAIL_BELOW:e},")
        } else {
            String::new()
        };
        let mut levels = match self.alpha() {
            Some(alpha) => {
                format!("An overall p below {alpha} fails, and a tail below {suspect} is suspect.")
            }
            None if self.results.iter().all(|row| has_own_limits(&row.kind)) => {
                format!("The standard's limits decide what fails, and a tail below {suspect} is suspect.")
            }
            None => format!("A tail below {fail}{shared} fails, and one below {suspect} is suspect."),
        };
        levels.extend(self.doubt().map(|doubt| format!(" So is an overall p below {doubt}.")));
        levels.extend(self.shown_overall_p().map(|p| format!(" For all tests together, {p}.")));
        Some(levels)
    }

    fn more_data(&self, names_tests: bool) -> Option<String> {
        let test = |waiting: &Waiting| match waiting.bytes_needed {
            Some(bytes) => format!("{} (at {})", waiting.test, format_size(bytes)),
            None => waiting.test.clone(),
        };
        let tests: Vec<String> = self.waiting.iter().map(test).collect();
        let added = if names_tests && tests.len() <= MOST_NAMED {
            tests.join(", ")
        } else {
            counted(tests.len(), "test")
        };
        (!tests.is_empty() && self.verdict != Verdict::Fail).then(|| format!("More data would add {added}."))
    }

    /// The rows but those that are shown `elsewhere`.
    fn table(&self, elsewhere: &BTreeSet<usize>) -> Table<8> {
        let mut table = Table::new(["test", ">read", "bits", "statistic", ">value", ">p", "verdict", ""]);
        let mut previous = None;
        for (_, row) in self.results.iter().enumerate().filter(|(index, _)| !elsewhere.contains(index)) {
            let [test, bits, statistic, value, p, verdict, detail] = row.cells();
            let mut cells = [test, self.shown_share(&row.test), bits, statistic, value, p, verdict, detail];
            if previous.replace(&row.test) == Some(&row.test) {
                cells[..3].fill(String::new());
            }
            table.row(cells.each_ref().map(String::as_str));
        }
        table
    }

    /// Sentences on the tests that had no part in the verdict, each with a space before it.
    fn left_out(&self) -> String {
        let is_idle = |row: &Row| row.verdict == RowVerdict::NotApplicable;
        let wholly = self.tests().filter(|rows| rows.iter().all(is_idle)).count();
        let partly = self.tests().filter(|rows| rows.iter().any(is_idle)).count() - wholly;
        let mut sentences = match [wholly, partly].map(|count| (count > 0).then(|| counted(count, "test"))) {
            [Some(wholly), Some(_)] => {
                format!(" {wholly} did not apply to this source, and {partly} only in part.")
            }
            [Some(wholly), None] => format!(" {wholly} did not apply to this source."),
            [None, Some(partly)] => format!(" {partly} applied to this source only in part."),
            [None, None] => String::new(),
        };
        if self.lacks_most_of_its_suite() && self.verdict == Verdict::Incomplete {
            sentences += " That is most of the suite, so this is no pass of it.";
        }
        if self.only.is_some() && self.verdict != Verdict::Fail {
            sentences +=
                &message!(" That covers only the tests that {} chose.", ONLY).worded_for(self.front_end);
        }
        sentences
    }

    /// The verdict and its main reason, in a sentence or two.
    pub fn summary(&self) -> String {
        printable(&match self.details() {
            JobDetails::Run { .. } | JobDetails::Seeds { .. } => self.summary_of_tests(),
            JobDetails::Entropy(details) => self.entropy_summary(details),
            JobDetails::Mixer(mixing) => self.mixer_summary(mixing),
        })
    }

    fn summary_of_tests(&self) -> String {
        let tests = |verdicts: &[RowVerdict]| {
            self.tests().filter(|rows| rows.iter().any(|row| verdicts.contains(&row.verdict))).count()
        };
        let run = counted(tests(&[RowVerdict::Pass, RowVerdict::Suspect, RowVerdict::Fail]), "test");
        let worst = |verdict| {
            let tail = |row: &&Row| row.log10_tail().unwrap_or(0.0);
            let row = self.rows(verdict).min_by(|left, right| tail(left).total_cmp(&tail(right)));
            let figure = |row: &Row| match row.p {
                Some(_) => format!("p = {}", row.our_p()),
                None => row.value.map(format_value).unwrap_or_default(),
            };
            row.map(|row| format!("{} ({}, {})", row.test, row.statistic, figure(row))).unwrap_or_default()
        };
        let length = self.length();
        let name = &self.source.name;
        let battery = self.battery_name();
        let mut summary = match self.verdict {
            Verdict::Pass => format!("PASS: {length} tested; {battery} found no flaw in {name} in {run}."),
            Verdict::Fail => {
                let failed = tests(&[RowVerdict::Fail]);
                let worst = worst(RowVerdict::Fail);
                format!(
                    "FAIL: {length} tested; {name} failed {failed} of {run} of {battery}, most clearly {worst}.{}",
                    self.how_much_it_matters()
                )
            }
            Verdict::Suspect => format!(
                "SUSPECT: {length} tested; {name} failed none of {run} of {battery}, but {} is rare for a sound source. Run it again \
                 on another seed or fresh data: a real flaw comes back.",
                worst(RowVerdict::Suspect)
            ),
            Verdict::Incomplete => {
                format!("INCOMPLETE: {length} tested; {battery} ran {run} on {name}, with no failure.")
            }
        };
        for sentence in self.shortfall().into_iter().chain(self.stop_by_clock()) {
            summary += &format!(" {sentence}");
        }
        if self.unfinished {
            summary += " The run did not finish.";
        } else if let starved @ 1.. = tests(&[RowVerdict::NotRun]) {
            let needed = self.bytes_needed.map_or("more".into(), format_exact_size);
            let had = format_exact_size(self.bytes);
            summary += &format!(
                " {} could not run: the battery needs {needed}, and had {had}.",
                counted(starved, "test")
            );
        }
        summary += &self.left_out();
        let sensitivity = if self.passed() { self.sensitivity.as_ref() } else { None };
        for sentence in self.grid.iter().chain(sensitivity) {
            summary += &format!(" {sentence}");
        }
        summary
    }
}

impl Row {
    /// Its test, bits, statistic, value, p, verdict and detail, as a table shows them.
    pub(super) fn cells(&self) -> [String; 7] {
        let verdict = match self.verdict {
            RowVerdict::Fail | RowVerdict::Suspect => self.verdict.to_string().to_uppercase(),
            verdict => verdict.to_string(),
        };
        let [bits, value, detail] = [self.bits.clone(), self.value.map(format_value), self.detail.clone()]
            .map(Option::unwrap_or_default);
        [self.test.clone(), bits, self.statistic.clone(), value, self.shown_p(), verdict, detail]
    }

    /// The p-value that its verdict rests on.
    pub(super) fn our_p(&self) -> String {
        match &self.nist {
            Some(line) if line.sequences == 1 => line.log10_p_corrected.map(format_p).unwrap_or_default(),
            _ => self.shown_p(),
        }
    }

    /// p, or for a value that is remarkably small, "1 - " and the lower tail.
    pub(super) fn shown_p(&self) -> String {
        match (self.log10_p, self.log10_p_lower) {
            (Some(_), Some(lower)) if lower < -3.0 => format!("1 - {}", format_p(lower)),
            (upper, _) => upper.map(format_p).unwrap_or_default(),
        }
    }
}

fn format_value(value: f64) -> String {
    match value.abs() {
        1e10.. => format!("{value:.3e}"),
        size if size >= 1e6 || value.fract() == 0.0 => format!("{value:.0}"),
        _ => format!("{value:.2}"),
    }
}
