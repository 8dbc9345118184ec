//! Two reports side by side.

use std::collections::HashMap;

use super::{Report, Row};
use crate::text::{Table, counted, paragraph};

impl Report {
    /// A table of this report's statistics beside those of `other`, and a sentence on how they differ.
    pub fn compare(&self, other: &Self) -> String {
        let [in_left, in_right] = [self, other]
            .map(|report| report.results.iter().map(|row| (row.key(), row)).collect::<HashMap<_, _>>());
        let only_right = other.results.iter().filter(|row| !in_left.contains_key(&row.key()));
        let mut table = Table::new(["test", "statistic", ">p in A", "", ">p in B", "", ""]);
        let (mut shared, mut equal, mut changed) = (0, 0, 0);
        for row in self.results.iter().chain(only_right) {
            let sides = [&in_left, &in_right].map(|rows| rows.get(&row.key()).copied());
            let differs = matches!(sides, [Some(left), Some(right)] if left.verdict != right.verdict);
            if let [Some(left), Some(right)] = sides {
                (shared, equal, changed) = (
                    shared + 1,
                    equal + usize::from(left.agrees_with(right)),
                    changed + usize::from(differs),
                );
            }
            let [(left_p, left), (right_p, right)] = sides.map(|side| {
                side.map_or((String::new(), "absent".into()), |row| (row.shown_p(), row.verdict.to_string()))
            });
            table.row([
                &row.test,
                &row.statistic,
                &left_p,
                &left,
                &right_p,
                &right,
                if differs { "differs" } else { "" },
            ]);
        }
        let summary = format!(
            "A: {}. B: {}. Of {} in both, {equal} have the same value and {changed} another verdict.",
            self.verdict,
            other.verdict,
            counted(shared, "statistic")
        );
        format!("A: {}\nB: {}\n\n{table}\n{}", self.heading(), other.heading(), paragraph(&summary, 0))
    }

    /// Whether both have the same statistics, to the 1e-9 that sums may differ by between processors.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.results.len() == other.results.len()
            && self
                .results
                .iter()
                .zip(&other.results)
                .all(|(left, right)| left.key() == right.key() && left.agrees_with(right))
    }
}

impl Row {
    fn key(&self) -> (&str, &str) {
        (&self.test, &self.statistic)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        match (self.value, other.value) {
            (Some(left), Some(right)) => (left - right).abs() <= 1e-9 * left.abs().max(1.0),
            (left, right) => left == right,
        }
    }
}
