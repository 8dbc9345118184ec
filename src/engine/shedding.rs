//! Where memory is short, a run that chooses its own tests leaves out the largest, and says so.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::Runner;
use super::budget::MemoryBudget;
use crate::battery::Entry;
use crate::error::Result;
use crate::source::Origin;
use crate::text::counted;

impl Runner<'_> {
    /// It leaves out only tests that need a fixed number of words. If that is not enough, the run is refused as any other.
    pub(super) fn shed_tests(&mut self, source: &Origin) -> Result<()> {
        let budget = self.budget.unwrap_or_else(|| MemoryBudget::new(self.settings.memory));
        let threads = crate::threads::count(self.settings.threads)?;
        let passes = self.battery.passes(source, &self.selection())?;
        let mut entries: Vec<&Entry> =
            passes.iter().flat_map(|pass| &pass.tests).map(|test| test.entry).collect();
        let mut held: u64 = entries.iter().map(|entry| entry.memory()).sum();
        entries.retain(|entry| entry.has_fixed_need());
        entries.sort_by_key(|entry| Reverse(entry.memory()));
        let mut shed = Vec::new();
        for entry in entries {
            // Threads are given up before tests are, but for a second one.
            if budget.holds(held, threads.min(2)) {
                break;
            }
            held -= entry.memory();
            shed.push(entry.name.clone());
        }
        if !shed.is_empty() {
            let tests = counted(shed.len(), "test");
            self.notes.push(
                format!("To keep within its memory, the run leaves out {tests}: {}.", shed.join(", ")).into(),
            );
            self.battery = Cow::Owned(self.battery.without(&shed)?);
        }
        Ok(())
    }
}
