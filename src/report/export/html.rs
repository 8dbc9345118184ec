//! One self-contained page for a report.

use maud::{Markup, html};

use super::Export;
use super::figures;
use crate::catalog::Summary;
use crate::plot::{page, sortable, table};
use crate::report::reasons::Flaw;
use crate::report::{Report, RowVerdict};
use crate::text::{counted, printable};

pub(super) const EXPORT: Export = Export {
    name: "html",
    extension: "html",
    description: "a self-contained page",
    is_page: true,
    render: Report::to_html,
};

impl Report {
    /// The report as a page that needs nothing else: the verdict and its reasons, plots, and a sortable table.
    pub fn to_html(&self) -> String {
        let [main, rest] = self.flaws();
        let body = html! {
            @if let Some(diagnosis) = &self.diagnosis { p.verdict.suspect { (diagnosis) } }
            p class={ "verdict " (self.verdict) } { (self.summary()) }
            @if let Some((title, naming)) = self.naming() { dl { dt { (title) } dd { (printable(&naming)) } } }
            (reasons(&main))
            @if !rest.is_empty() { details { summary { (counted(rest.len(), "more finding")) } (reasons(&rest)) } }
            @for remark in self.remarks() { p { (printable(&remark)) } }
            (figures::overview(self))
            @for summary in self.summaries().iter().filter(|summary| summary.has_table()) { (self.html_summary(summary)) }
            h2 { "Statistics" }
            (self.html_table())
            (figures::spectra(self))
            footer { "Made by battery " (self.program_version) " at " (self.created) ". To run it again: battery report repeat, with its JSON file." }
        };
        page(&self.heading(), &body)
    }

    fn html_summary(&self, summary: &Summary) -> Markup {
        let class = |row: usize| match summary.shown[row] {
            (index, _) if self.results[index].verdict == RowVerdict::Fail => Some("fail"),
            (_, is_flagged) => is_flagged.then_some("suspect"),
        };
        html! { h2 { (summary.heading) } (table(&summary.table, class)) }
    }

    fn html_table(&self) -> Markup {
        let rows = html! {
            @for row in &self.results {
                @let [test, bits, statistic, value, p, verdict, detail] = row.cells().map(|cell| printable(&cell));
                tr.fail[row.verdict == RowVerdict::Fail].suspect[row.verdict == RowVerdict::Suspect] {
                    td { (test) } td.number data-key=[self.share_read(&row.test)] { (self.shown_share(&row.test)) }
                    td { (bits) } td { (statistic) }
                    td.number data-key=[row.value] { (value) }
                    td.number data-key=(row.log10_tail().unwrap_or(1.0)) { (p) }
                    td { (verdict) } td { (detail) }
                }
            }
        };
        sortable(&["test", ">read", "bits", "statistic", ">value", ">p", "verdict", "detail"], &rows)
    }
}

fn reasons(flaws: &[Flaw]) -> Markup {
    html! {
        dl { @for (title, reason) in flaws.iter().flat_map(Flaw::reasons) { dt { (printable(&title)) } dd { (printable(&reason)) } } }
    }
}
