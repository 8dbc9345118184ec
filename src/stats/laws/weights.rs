//! Outcomes with weights on any scale, as in a loot table.

use std::collections::HashSet;

use crate::text::{format_real, pair_key, pairs, quoted};

/// The most different labels, in a table or in a sample.
pub(crate) const MAX_LABELS: usize = 1 << 16;
/// The outcomes but the likeliest have at least this share together. With less, one word would take too many values.
const LEAST_REST: f64 = 5e-7;
/// A weight is 0, or at least this share of all.
const LEAST_SHARE: f64 = 1e-100;

pub(crate) struct Weights {
    /// Each label with its weight, in the table's order.
    pub rows: Vec<(String, f64)>,
}

impl Weights {
    /// Reads `common=70,rare=25`, or `@table.csv`.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let rows = pairs(text)?;
        if rows.len() > MAX_LABELS {
            return Err(format!("it has more than {MAX_LABELS} outcomes, which is the limit"));
        }
        let total: f64 = rows.iter().map(|row| row.1.abs()).sum();
        let mut seen = HashSet::new();
        for (label, weight) in &rows {
            if label.is_empty() {
                return Err("one of its outcomes has no label".into());
            } else if !seen.insert(label) {
                return Err(format!("{} is given twice; add up its weights", quoted(label)));
            } else if *weight != 0.0 && weight / total < LEAST_SHARE {
                return Err(format!("the weight of {} must be 0, or at least 1e-100 of all", quoted(label)));
            }
        }
        if rows.iter().filter(|row| row.1 > 0.0).count() < 2 {
            return Err(
                "it needs two outcomes with a weight above 0, as in weights:common=70,rare=25,epic=5".into(),
            );
        } else if let Some((label, _)) = rows.iter().find(|row| row.1 / total > 1.0 - LEAST_REST) {
            return Err(format!(
                "the outcomes other than {} come less than once in two million, which is the limit",
                quoted(label)
            ));
        }
        Ok(Self { rows })
    }

    /// The labels as numbers, if they all are, and different ones.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        let number =
            |row: &(String, f64)| row.0.parse().ok().filter(|number: &f64| number.abs() <= 2f64.powi(53));
        let numbers: Vec<f64> = self.rows.iter().map(number).collect::<Option<_>>()?;
        let different: HashSet<u64> = numbers.iter().map(|number| (number + 0.0).to_bits()).collect();
        (different.len() == numbers.len()).then_some(numbers)
    }

    pub(super) fn spec(&self) -> String {
        let row = |(label, weight): &(String, f64)| format!("{}={}", pair_key(label), format_real(*weight));
        format!("weights:{}", Vec::from_iter(self.rows.iter().map(row)).join(","))
    }
}
