//! The table of how often each outcome came, with a bar for each, for forms of the report that have no charts.

use super::Report;
use crate::evidence::Bars;
use crate::text::Cells;

/// More outcomes are left to the page.
const MAX_ROWS: usize = 30;
/// The length of the bar of an outcome that comes as often as expected. None is more than twice as long.
const BAR: usize = 16;

impl Report {
    /// It is `None` unless a test has counted a few named outcomes.
    pub(super) fn counts_table(&self) -> Option<Cells> {
        let mut bars = self.results.iter().filter_map(|row| row.bars.as_ref());
        let Bars { labels, observed, expected, .. } =
            bars.find(|bars| bars.total.is_some() && bars.labels.len() <= MAX_ROWS)?;
        let mut table = Cells::new(&["outcome", ">came", ">expected", "against expected"]);
        for ((label, &count), &due) in labels.iter().zip(observed).zip(expected) {
            let length = (BAR as f64 * count as f64 / due).round().min(2.0 * BAR as f64) as usize;
            let bar =
                format!("{:<BAR$}|{}", "#".repeat(length.min(BAR)), "#".repeat(length.saturating_sub(BAR)));
            table.row(&[
                label,
                &count.to_string(),
                &if due < 0.05 { format!("{due:.1e}") } else { format!("{due:.1}") },
                &bar,
            ]);
        }
        Some(table)
    }
}
