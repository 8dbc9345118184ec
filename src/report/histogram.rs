//! Draws the distribution of |ĝ|² beside exp(-z), in text.

use super::Report;
use crate::evidence::Histogram;
use crate::text::{Table, printable};

const BAR_WIDTH: usize = 48;
/// The bins that share a line of the drawing.
const BINS_PER_LINE: usize = 2;

impl Report {
    /// A drawing of each |ĝ|² histogram beside exp(-z). On its logarithmic scale that law is a straight line.
    pub fn draw_histograms(&self) -> String {
        let drawings = self.results.iter().filter_map(|row| {
            let title = printable(&format!("{}, bits {}", row.test, row.bits.as_deref()?));
            Some(format!(
                "{title}: z = |ĝ|², on a log scale; | marks exp(-z)\n{}",
                draw(row.histogram.as_ref()?)
            ))
        });
        drawings.collect::<Vec<_>>().join("\n")
    }
}

fn draw(histogram: &Histogram) -> Table<5> {
    let observed =
        histogram.observed.chunks(BINS_PER_LINE).map(|bins| bins.iter().map(|&count| count as f64).sum());
    let expected = histogram.expected.chunks(BINS_PER_LINE).map(|bins| bins.iter().sum());
    let lines: Vec<(f64, f64)> = observed.zip(expected).collect();
    let largest = lines.iter().fold(1.0, |largest, &(seen, due)| seen.max(due).max(largest));
    let length = |count: f64| (BAR_WIDTH as f64 * count.ln_1p() / largest.ln_1p()).round() as usize;

    let mut table = Table::new([">z", "", ">observed", ">expected", ">sigma"]);
    for (line, &(seen, due)) in lines.iter().enumerate() {
        let cell = |place| match place {
            _ if place == length(due) => '|',
            _ if place < length(seen) => '#',
            _ => ' ',
        };
        let from = (line * BINS_PER_LINE) as f64 * histogram.bin_width;
        table.row([
            &format!("{}{from:.1}", if line + 1 == lines.len() { "≥ " } else { "" }),
            &(0..=BAR_WIDTH).map(cell).collect::<String>(),
            &format!("{seen:.0}"),
            &format!("{due:.0}"),
            &format!("{:+.1}", (seen - due) / due.sqrt()),
        ]);
    }
    table
}
