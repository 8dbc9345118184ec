//! A report in a few lines, for someone who has one question: the verdict, what was tested, and what follows from it.

mod failure;
mod layout;
mod pass;

use super::{Job, Report, RowVerdict, ValueKind, Verdict};
use crate::text::{counted, format_size, format_time, listed, paragraph, shortened};
use crate::verdict::Severity;
use layout::{Importance, Part};

impl Report {
    /// The report in at most 18 lines, as `battery check` prints it.
    ///
    /// It gives the verdict and what was tested. For a failure it then gives the flaw and what to do about it, and for a
    /// pass what that covers and the next step.
    pub fn answer(&self) -> String {
        if self.job() != Job::Run {
            return paragraph(&self.summary(), 0);
        }
        let opening = [
            Part::new("").any(Importance::Essential, self.assumption.clone()),
            Part::new("").with(Importance::Essential, self.headline()),
        ];
        layout::fitted(opening.into_iter().chain(self.parts()).collect())
    }

    /// All that follows the headline, as labels and paragraphs, for a page.
    pub(super) fn answer_paragraphs(&self) -> Vec<(&'static str, String)> {
        self.parts().into_iter().filter_map(Part::whole).collect()
    }

    fn parts(&self) -> Vec<Part> {
        let rest = match self.verdict {
            Verdict::Fail => self.parts_on_failure(),
            _ => self.parts_on_pass(),
        };
        [self.what_was_tested()].into_iter().chain(rest).chain([self.notes_on_input()]).collect()
    }

    pub(super) fn headline(&self) -> String {
        let name = self.short_name();
        let figure = self.shown_overall_p().map(|p| format!(" ({p})")).unwrap_or_default();
        match (self.verdict, self.severity) {
            (Verdict::Pass, _) => format!("PASS: no flaw was found in {name}{figure}."),
            (Verdict::Suspect, _) => {
                format!("SUSPECT: {name} may have a flaw, but this run does not prove it{figure}.")
            }
            (Verdict::Fail, Some(Severity::Predictable)) if self.allow.is_some() => {
                format!("FAIL, which is allowed: {name} is predictable{figure}.")
            }
            (Verdict::Fail, Some(Severity::Predictable)) => format!("FAIL: {name} is predictable{figure}."),
            (Verdict::Fail, _) => format!("FAIL: {name} has a harmful flaw{figure}."),
            (Verdict::Incomplete, _) if self.unfinished => {
                format!("INCOMPLETE: the run on {name} was interrupted, with no failure so far.")
            }
            (Verdict::Incomplete, _) => format!("INCOMPLETE: too little of {name} was tested for a verdict."),
        }
    }

    /// A long path is known by its end.
    fn short_name(&self) -> String {
        let name = &self.source.name;
        let is_long_path = self.source.path.is_some() && shortened(name) != *name;
        let file = std::path::Path::new(name).file_name().filter(|_| is_long_path);
        shortened(&file.map_or(name.into(), |file| file.to_string_lossy()))
    }

    fn what_was_tested(&self) -> Part {
        let has_run = |verdict| !matches!(verdict, RowVerdict::NotRun | RowVerdict::NotApplicable);
        let tests = self.tests().filter(|rows| rows.iter().any(|row| has_run(row.verdict))).count();
        let seed = self.source.seed.as_ref().map(|seed| format!(" from seed {seed}")).unwrap_or_default();
        let defects: String = self.source.defects.iter().map(|defect| format!(", with {defect}")).collect();
        let level = self.alpha().map(|alpha| format!("It fails where the overall p is below {alpha}."));
        let amount = format!(
            "{}{seed}{defects}, by {} in {:.2} s.",
            self.amount(),
            counted(tests, "test"),
            self.seconds
        );
        Part::new("Tested")
            .with(Importance::Essential, amount)
            .any(Importance::Essential, self.stop_by_clock())
            .any(Importance::High, self.shortfall())
            .any(Importance::High, self.other_widths().or(self.how_it_was_read()))
            .any(Importance::Middle, self.fitted_law())
            .any(Importance::High, level)
    }

    /// How values are made into words is nothing to the user.
    fn how_it_was_read(&self) -> Option<String> {
        let form = self.source.form.as_ref().filter(|_| self.count_of_values().is_some());
        form.or(self.source.read_as.as_ref()).map(|how| format!("Read as {how}."))
    }

    /// Words of one bit are values to the user too, as the tosses of a coin are.
    fn count_of_values(&self) -> Option<u64> {
        self.values.or((self.source.bits == 1).then(|| self.bytes / self.source.bytes(1)))
    }

    /// As the user would count it.
    fn amount(&self) -> String {
        match self.count_of_values() {
            Some(values) => counted(values as usize, ValueKind::unit(self.value_kind)),
            None if self.other_widths().is_some() => format_size(self.bytes),
            None => format!("{} of {}-bit words", format_size(self.bytes), self.source.bits),
        }
    }

    fn other_widths(&self) -> Option<String> {
        let rows = self.results.iter().filter(|row| row.value.is_some());
        let mut widths: Vec<u32> = rows.map(|row| row.word_bits.unwrap_or(self.source.bits)).collect();
        widths.sort_unstable();
        widths.dedup();
        let widths: Vec<String> = widths.iter().map(u32::to_string).collect();
        (widths.len() > 1)
            .then(|| format!("The bytes were read as little-endian words of {} bits.", listed(&widths)))
    }

    /// A sentence on the clock having ended the run.
    pub(super) fn stop_by_clock(&self) -> Option<String> {
        self.stop?;
        Some(match self.time_allowed() {
            Some(time) => format!("It stopped there because its time of {} was over.", format_time(time)),
            None => "It stopped there, as the run that it repeats did.".into(),
        })
    }

    fn notes_on_input(&self) -> Part {
        let telling = self.notes.iter().filter(|note| Some(*note) != self.note_on_joining.as_ref());
        telling.chain(&self.grid).fold(Part::new("Note"), |part, note| part.with(Importance::High, note))
    }
}
