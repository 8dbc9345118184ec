//! Whether a run may go on from an earlier one, and how much of that it keeps.

use super::Runner;

use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::report::{JobHeader, Report, RunFindings, RunResult};
use crate::source::{Contents, Origin, OriginKind};
use crate::text::printable;

impl Runner<'_> {
    /// A result with all that decides this run's findings, and none of those.
    pub(super) fn blank_result(
        &self,
        origin: &Origin,
        contents: Option<Contents>,
        threads: usize,
    ) -> RunResult {
        RunResult {
            header: JobHeader::new(self.battery.resolved(), origin.clone(), threads, self.front_end),
            settings: self.settings.clone(),
            contents,
            value_kind: None,
            grid: None,
            bytes_needed: None,
            findings: RunFindings::default(),
            notes: Vec::new(),
            diagnosis: None,
            is_finished: false,
            is_too_short: false,
            stop: None,
            note_on_joining: None,
        }
    }

    /// Refuses the report of another run. Says whether the words may have changed since, and then keeps none of its results.
    pub(super) fn take_up_earlier(&mut self, origin: &Origin, contents: Option<&Contents>) -> Result<bool> {
        let Some(stored) = self.earlier else { return Ok(false) };
        let now = Report::of_run(&self.blank_result(origin, contents.cloned(), 1));
        // An earlier version knew fewer keys, whose defaults are filled in here.
        let earlier = Report { battery: self.battery.recall(stored)?.resolved(), ..stored.clone() };
        if let Some(what) = earlier.difference(&now)? {
            return Err(ErrorKind::Usage
                .because(message!("cannot resume: that report is of a run with another {}", what)));
        }
        // A copy of a file has a time of its own, and is known by its checksum alone.
        let is_copy = origin.kind == OriginKind::File && earlier.source.path != origin.path;
        if earlier.contents.is_some() && earlier.contents != now.contents && !is_copy {
            let name = printable(&origin.name);
            (self.observers.remark)(&format!(
                "{name} has changed since that report, so every test is run again."
            ));
            self.earlier = None;
            self.finished.clear();
            return Ok(true);
        } else if earlier.program_version != now.program_version && !self.finished.is_empty() {
            let version = printable(&earlier.program_version);
            (self.observers.remark)(&format!(
                "The tests that version {version} has finished are kept as they are."
            ));
        }
        Ok(false)
    }
}
