//! A law from a table of values and their cumulative probabilities, which are joined by straight lines.

use super::named::{Definition, NamedLaw};
use super::shape::LawShape;
use super::truncation::Truncation;
use crate::text::{format_real, pairs, quantity, quoted};

const MAX_ROWS: usize = 1 << 16;
/// The first probability is within this of 0, and the last of 1, as a sum of rounded ones may be.
const SLACK: f64 = 1e-6;

pub(super) fn parse(arguments: &str, truncation: Truncation) -> Result<NamedLaw, String> {
    let row = |(value, probability): (String, f64)| {
        let value = quantity(&value)
            .filter(|value| value.abs() < 1e150)
            .ok_or(format!("{} is not a number", quoted(&value)))?;
        Ok((value, probability))
    };
    let rows: Vec<(f64, f64)> = pairs(arguments)?.into_iter().map(row).collect::<Result<_, String>>()?;
    if !(2..=MAX_ROWS).contains(&rows.len()) {
        return Err(format!(
            "it needs 2 to {MAX_ROWS} values with their cumulative probabilities, as in cdf:@table.csv"
        ));
    }
    for [before, row] in rows.array_windows() {
        let value = format_real(row.0);
        if row.0 <= before.0 {
            return Err(format!(
                "its values must rise, and {value} does not; for a law with jumps, give weights"
            ));
        } else if row.1 < before.1 {
            return Err(format!("its probabilities must be cumulative, but fall at the value {value}"));
        }
    }
    let (least, start) = rows[0];
    let (most, end) = rows[rows.len() - 1];
    let whole = if end > 50.0 { 100.0 } else { 1.0 };
    if (start / whole).abs() > SLACK || (end / whole - 1.0).abs() > SLACK {
        return Err(format!(
            "its probabilities run from {start} to {end}, and must run from 0 to 1; add a row for the least or the greatest \
             value. If only the values in the table can come, give their weights"
        ));
    }
    let text: Vec<String> =
        rows.iter().map(|row| format!("{}={}", format_real(row.0), format_real(row.1))).collect();
    let definition = Definition::Table(text.join(","), rows.len());
    let split = Box::new(move |x: f64, offset: f64| {
        let after = rows.partition_point(|row| row.0 <= x + offset).clamp(1, rows.len() - 1);
        let [left, right] = [rows[after - 1], rows[after]];
        let slope = (right.1 - left.1) / (right.0 - left.0);
        let below = (left.1 - start) + slope * ((x - left.0) + offset);
        let above = (end - right.1) + slope * ((right.0 - x) - offset);
        (below / (end - start), above / (end - start))
    });
    let support = (least, most);
    let shape = LawShape {
        split,
        support,
        is_discrete: false,
        location: Some(0.0),
        scale: most.abs().max(least.abs()).min(1.0),
        ln_split: None,
    };
    NamedLaw::new(definition, shape, truncation)
}
