//! A [`Period`] as a page.

use maud::{Markup, html};

use super::result::{Equidistribution, Period};
use crate::plot::{Axis, Chart, Ink, figure, page, table};
use crate::text::printable;

impl Period {
    /// A page that needs nothing else, with a chart of k(v) against its bound.
    pub fn to_html(&self) -> String {
        let body = html! {
            p.verdict { (self.summary()) }
            @for sentences in self.findings().into_iter().chain(self.remarks()) { p { (printable(&sentences)) } }
            @if let Some(spread) = self.equidistribution() {
                h2 { "Equidistribution" }
                p { (spread.explained()) }
                .figures { (chart(spread)) }
                (table(&spread.table(false), |_| None))
            }
            @if let Some((explanation, constants)) = self.jump_constants() {
                h2 { "Jump" }
                p { (explanation) }
                .wide { pre { (constants) } }
            }
        };
        page(&self.heading(), &body)
    }
}

fn chart(spread: &Equidistribution) -> Markup {
    let points = |column: usize| -> Vec<_> {
        let positive = spread.rows().filter(|row| row[column] > 0);
        positive.map(|row| (row[0] as f64, (row[column] as f64).log10())).collect()
    };
    let [reached, bound] = [1, 2].map(points);
    let across = Axis::new("v, the top bits of each word", 0.0, spread.dimensions.len() as f64 + 1.0);
    let up = Axis::around("dimensions", reached.iter().chain(&bound).map(|point| point.1)).powers_of_ten();
    let names =
        spread.rows().filter(|row| row[1] > 0).map(|[v, k, bound]| format!("k({v}) = {k}, of {bound}"));
    let chart = Chart::new(across, up).line(bound, Ink::Theory).dots(reached, 3, Ink::Data).named(names);
    figure(
        "k(v) against its bound",
        &chart,
        "Each dot is k(v). The line is the most that a state of this size allows.",
    )
}
