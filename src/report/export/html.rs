//! One self-contained page for a report.

use maud::{Markup, html};

use super::Export;
use super::pictures::{Pictures, Section};
use crate::catalog::Summary;
use crate::plot::{page, sortable, table};
use crate::report::job::JobDetails;
use crate::report::reasons::Flaw;
use crate::report::{Mixing, Report, RowVerdict};
use crate::text::{counted, printable};

pub(super) const EXPORT: Export = Export {
    name: "html",
    extension: "html",
    description: "a self-contained page",
    is_page: true,
    render: Report::to_html,
};

/// In characters.
const LONGEST_UNFOLDED: usize = 400;
const MOST_TITLED: usize = 4;

impl Report {
    /// The report as a page that needs nothing else: the verdict and its reasons, plots, and a sortable table.
    pub fn to_html(&self) -> String {
        let body = html! {
            @match self.details() {
                JobDetails::Entropy(details) => {
                    p class={ "verdict " (self.verdict) } { (self.summary()) }
                    @for flaws in self.flaws() { (reasons(&flaws)) }
                    (self.entropy_sections(details))
                },
                _ => (self.html_of_tests()),
            }
            footer { "Made by battery " (self.program_version) " at " (self.created) ". To run it again: battery report repeat, with its JSON file." }
        };
        page(&self.heading(), &body)
    }

    fn html_of_tests(&self) -> Markup {
        let pictures = Pictures::of(self);
        html! {
            @if self.battery_name() == "check" {
                @if let Some(assumption) = &self.assumption { p.verdict { (printable(assumption)) } }
                p class={ "verdict " (self.verdict) } { (self.headline()) }
                (pictures.section(Section::Opening, None))
                dl { @for (label, paragraph) in self.answer_paragraphs() { dt { (label) } dd { (paragraph) } } }
                details { summary { "In full" } p { (self.summary()) } (self.html_findings()) }
            } @else {
                @for warning in self.warnings() { p.verdict.suspect { (printable(warning)) } }
                p class={ "verdict " (self.verdict) } { (self.summary()) }
                (pictures.section(Section::Opening, None))
                (self.html_findings())
            }
            (pictures.section(Section::Overview, None))
            @for summary in self.summaries().iter().filter(|summary| summary.has_table()) { (self.html_summary(summary)) }
            @if let Some(counters) = self.mixing.as_ref().and_then(Mixing::table) {
                h2 { "Counters" }
                p { (Mixing::EXPLANATION) }
                (table(&counters, |_| None))
            }
            h2 { "Statistics" }
            (self.html_table())
            (pictures.section(Section::Histograms, Some("The distribution of |ĝ|²")))
            (pictures.section(Section::Spectra, Some("Spectra and their peaks")))
        }
    }

    /// The flaws, and the remarks on how the run was made.
    fn html_findings(&self) -> Markup {
        let [main, rest] = self.flaws();
        html! {
            @if let Some((title, naming)) = self.naming() { dl { dt { (title) } (folded(&naming)) } }
            (reasons(&main))
            @if !rest.is_empty() { details { summary { (counted(rest.len(), "more finding")) } (reasons(&rest)) } }
            @for remark in self.remarks(false) { p { (printable(&remark)) } }
        }
    }

    fn html_summary(&self, summary: &Summary) -> Markup {
        let class = |row: usize| match summary.shown[row] {
            (index, _) if self.results[index].verdict == RowVerdict::Fail => Some("fail"),
            (_, is_flagged) => is_flagged.then_some("suspect"),
        };
        html! { h2 { (summary.heading) } (table(&summary.table, class)) }
    }

    fn html_table(&self) -> Markup {
        // The verdict counts those that did not apply. A published suite's still have their p-values.
        let applied =
            self.results.iter().filter(|row| row.verdict != RowVerdict::NotApplicable || row.p.is_some());
        let rows = html! {
            @for row in applied {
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
        dl { @for (title, reason) in flaws.iter().flat_map(Flaw::reasons) { dt { (shortened_list(&title)) } (folded(&reason)) } }
    }
}

/// A `text` that spells out a long relation is shown by its start, and opens to all of it.
fn folded(text: &str) -> Markup {
    let text = printable(text);
    if text.chars().count() <= LONGEST_UNFOLDED {
        return html! { dd { (text) } };
    }
    let start: String = text.chars().take(LONGEST_UNFOLDED / 3).collect();
    let start = start.rsplit_once(' ').map_or(&*start, |(words, _)| words);
    html! { dd { details { summary { (start) " …" } (text) } } }
}

/// A title that lists many tests names the first, since the table has them all.
fn shortened_list(title: &str) -> String {
    let tests: Vec<&str> = title.split(", ").collect();
    match tests.split_at_checked(MOST_TITLED) {
        Some((first, rest)) if rest.len() > 1 => {
            printable(&format!("{} and {} more", first.join(", "), rest.len()))
        }
        _ => printable(title),
    }
}
