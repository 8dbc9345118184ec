//! Two reports side by side.

use std::collections::{HashMap, HashSet};

use super::{Report, Row, RowVerdict};
use crate::text::{Table, counted, paragraph};

impl Report {
    /// A table of this report's statistics beside those of `other`, and a sentence on how they differ.
    pub fn compare(&self, other: &Self) -> String {
        let [in_left, in_right] = [self, other]
            .map(|report| report.results.iter().map(|row| (row.key(), row)).collect::<HashMap<_, _>>());
        let only_right = other.results.iter().filter(|row| !in_left.contains_key(&row.key()));
        let mut table = Table::new(["test", "statistic", ">p in A", "", ">p in B", "", ""]);
        let mut shared = 0;
        let mut equal = 0;
        let mut changed = 0;
        for row in self.results.iter().chain(only_right) {
            let sides = [&in_left, &in_right].map(|rows| rows.get(&row.key()).copied());
            let differs = matches!(sides, [Some(left), Some(right)] if left.verdict != right.verdict);
            if let [Some(left), Some(right)] = sides {
                shared += 1;
                equal += usize::from(left.agrees_with(right));
                changed += usize::from(differs);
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

    /// Whether both have the same statistics, to the 1e-9 that sums may differ by between processors, with the same
    /// p-values and failures. Tests that an interrupted run did not finish are left aside.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let aside: HashSet<&str> =
            [self, other].into_iter().filter(|report| report.unfinished).flat_map(Self::unsettled).collect();
        let [left, right] = [self, other]
            .map(|report| Vec::from_iter(report.results.iter().filter(|row| !aside.contains(&*row.test))));
        let is_same = |(left, right): (&&Row, &&Row)| {
            left.key() == right.key()
                && left.agrees_with(right)
                && is_near(left.log10_p, right.log10_p, 1e-6)
                && is_near(left.p, right.p, 1e-5)
                && (left.verdict == RowVerdict::Fail) == (right.verdict == RowVerdict::Fail)
        };
        left.len() == right.len() && left.iter().zip(&right).all(is_same)
    }

    /// The tests that were not run, and those that a run makes again where it ends.
    fn unsettled(&self) -> impl Iterator<Item = &str> {
        let tests = self.battery["test"].as_array().into_iter().flatten();
        let again = tests.filter(|test| !self.looks.is_empty() && test.get("again").is_some());
        self.rows(RowVerdict::NotRun)
            .map(|row| &*row.test)
            .chain(again.filter_map(|test| test["name"].as_str()))
    }
}

impl Row {
    fn key(&self) -> (&str, &str) {
        (&self.test, &self.statistic)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        is_near(self.value, other.value, 1e-9)
    }
}

fn is_near(left: Option<f64>, right: Option<f64>, tolerance: f64) -> bool {
    match (left, right) {
        (Some(left), Some(right)) => (left - right).abs() <= tolerance * left.abs().max(1.0),
        _ => left == right,
    }
}
