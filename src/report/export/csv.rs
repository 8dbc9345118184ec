//! A row for each statistic.

use super::Export;
use crate::catalog::SUITES;
use crate::report::{Report, Row};
use crate::text::printable;

pub(super) const EXPORT: Export =
    Export { name: "csv", extension: "csv", description: "CSV", is_page: false, render: Report::to_csv };

/// A spreadsheet takes a cell that starts with one of these for a formula, unless it is a number.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// CSV that a spreadsheet will not run: a cell that it would take for a formula gets a `'` before it.
pub(crate) fn write_csv<'a>(
    headings: impl IntoIterator<Item = &'a str>,
    rows: impl Iterator<Item = impl IntoIterator<Item = String>>,
) -> String {
    let safe = |cell: String| {
        let is_formula =
            cell.trim_start().starts_with(FORMULA_STARTS) && !cell.parse::<f64>().is_ok_and(f64::is_finite);
        format!("{}{}", if is_formula { "'" } else { "" }, printable(&cell))
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |row: Vec<String>| writer.write_record(row).expect("a vector takes all that is written");
    write(headings.into_iter().map(String::from).collect());
    rows.for_each(|row| write(row.into_iter().map(safe).collect()));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

impl Report {
    /// The report as CSV, a row for each statistic.
    pub fn to_csv(&self) -> String {
        let number = |number: Option<f64>| number.map(|number| format!("{number:?}")).unwrap_or_default();
        let columns =
            || SUITES.iter().flat_map(|suite| suite.columns.iter().map(move |column| (suite, column)));
        let row = |(index, row): (usize, &Row)| {
            let theirs = columns().map(|(suite, column)| column.1(&row.finding_for(suite, index)?));
            let ours = [
                self.battery_name().into(),
                self.source.name.clone(),
                self.source.seed.clone().unwrap_or_default(),
                row.test.clone(),
                row.kind.clone(),
                // Without the word, a spreadsheet reads 7-1 as a date.
                row.bits.as_ref().map(|bits| format!("bits {bits}")).unwrap_or_default(),
                row.statistic.clone(),
                number(row.value),
                number(row.p),
                number(row.log10_p),
                number(row.log10_p_lower),
                row.verdict.to_string().replace(' ', "_"),
                row.detail.clone().unwrap_or_default(),
            ];
            let severity = row.severity.map(|severity| severity.to_string());
            ours.into_iter()
                .chain(theirs.chain([severity]).map(Option::unwrap_or_default))
                .collect::<Vec<_>>()
        };
        let headings = [
            "battery",
            "source",
            "seed",
            "test",
            "kind",
            "bits",
            "statistic",
            "value",
            "p",
            "log10_p",
            "log10_p_lower",
            "verdict",
            "detail",
        ];
        let headings = headings.into_iter().chain(columns().map(|(_, column)| column.0)).chain(["severity"]);
        write_csv(headings, self.results.iter().enumerate().map(row))
    }
}
