//! A row for each statistic.

use crate::evidence::NistLine;
use crate::report::{Report, Row};
use crate::text::printable;

/// A spreadsheet takes a cell that starts with one of these for a formula, unless it is a number.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// CSV that a spreadsheet will not run: a cell that it would take for a formula gets a `'` before it.
pub(crate) fn write_csv<const COLUMNS: usize>(
    headings: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let safe = |cell: String| {
        let is_formula =
            cell.trim_start().starts_with(FORMULA_STARTS) && !cell.parse::<f64>().is_ok_and(f64::is_finite);
        format!("{}{}", if is_formula { "'" } else { "" }, printable(&cell))
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(headings.map(String::from)).chain(rows) {
        writer.write_record(row.map(safe)).expect("a vector takes all that is written");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
}

impl Report {
    /// The report as CSV, a row for each statistic.
    pub fn to_csv(&self) -> String {
        let number = |number: Option<f64>| number.map(|number| format!("{number:?}")).unwrap_or_default();
        let row = |row: &Row| {
            let nist = |cell: &dyn Fn(&NistLine) -> String| row.nist.as_ref().map(cell).unwrap_or_default();
            [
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
                nist(&|line| line.passed.to_string()),
                nist(&|line| line.sample.to_string()),
                nist(&|line| number(line.uniformity_p)),
                nist(&|line| (line.uniformity_starred || line.proportion_starred).to_string()),
                nist(&|line| number(line.log10_p_corrected)),
            ]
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
            "nist_passed",
            "nist_sample",
            "nist_uniformity_p",
            "nist_starred",
            "log10_p_corrected",
        ];
        write_csv(headings, self.results.iter().map(row))
    }
}
