//! One self-contained page for a report, and one for an archive.

use maud::{Markup, html};

use super::figures;
use crate::plot::page;
use crate::report::{Archive, Report, RowVerdict, nist};
use crate::text::{format_size, printable};

impl Report {
    /// The report as a page that needs nothing else: the verdict and its reasons, plots, and a sortable table.
    pub fn to_html(&self) -> String {
        let body = html! {
            @if let Some(diagnosis) = &self.diagnosis { p.verdict.suspect { (diagnosis) } }
            p class={ "verdict " (self.verdict) } { (self.summary()) }
            dl { @for (title, reason) in self.reasons() { dt { (printable(&title)) } dd { (printable(&reason)) } } }
            @for remark in self.remarks() { p { (printable(&remark)) } }
            (figures::overview(self))
            @if let Some(heading) = self.nist_heading() { h2 { (heading) } (self.html_nist_table()) }
            h2 { "Statistics" }
            (self.html_table())
            (figures::spectra(self))
            footer { "Made by battery " (self.program_version) " at " (self.created) ". To run it again: battery report repeat, with its JSON file." }
        };
        page(&self.heading(), &body)
    }

    fn html_nist_table(&self) -> Markup {
        let first = self.first_nist_column();
        html! {
            table {
                thead { tr { @for heading in &nist::HEADINGS[first..] { th { (heading.trim_start_matches('>')) } } } }
                tbody {
                    @for (row, line) in self.nist_lines() {
                        tr.fail[row.verdict == RowVerdict::Fail].suspect[row.verdict != RowVerdict::Fail && line.is_starred()] {
                            @for (heading, cell) in nist::HEADINGS.iter().zip(nist::cells(row, line)).skip(first) {
                                td.number[heading.starts_with('>')] { (printable(&cell)) }
                            }
                        }
                    }
                }
            }
        }
    }

    fn html_table(&self) -> Markup {
        html! {
            table.sortable {
                thead { tr { @for heading in ["test", "read", "bits", "statistic", "value", "p", "verdict", "detail"] { th { button { (heading) } } } } }
                tbody {
                    @for row in &self.results {
                        @let [test, bits, statistic, value, p, verdict, detail] = row.cells().map(|cell| printable(&cell));
                        tr.fail[row.verdict == RowVerdict::Fail].suspect[row.verdict == RowVerdict::Suspect] {
                            td { (test) } td.number data-key=[self.share_read(&row.test)] { (self.shown_share(&row.test)) } td { (bits) } td { (statistic) }
                            td.number data-key=[row.value] { (value) }
                            td.number data-key=(row.log10_tail().unwrap_or(1.0)) { (p) }
                            td { (verdict) } td { (detail) }
                        }
                    }
                }
            }
        }
    }
}

impl Archive {
    /// A page that lists `reports`, each linked to the page of the same name beside it.
    pub(in crate::report) fn index_page(reports: &[(std::path::PathBuf, Report)]) -> String {
        let link = |name: &std::ffi::OsStr| {
            name.as_encoded_bytes()
                .iter()
                .map(|&byte| {
                    if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
                        char::from(byte).into()
                    } else {
                        format!("%{byte:02X}")
                    }
                })
                .collect::<String>()
        };
        let body = html! {
            table.sortable {
                thead { tr { @for heading in ["report", "battery", "source", "seed", "tested", "verdict", "when"] { th { button { (heading) } } } } }
                tbody {
                    @for (path, report) in reports.iter().rev() {
                        @let (page, name) = (Self::page_of(path), path.file_name().unwrap_or_default().to_string_lossy());
                        tr class=(report.verdict) {
                            td { a href={ "./" (link(page.file_name().unwrap_or_default())) } { (printable(&name)) } }
                            td { (printable(report.battery_name())) } td { (printable(&report.source.name)) }
                            td.number { (report.source.seed.as_deref().unwrap_or("")) }
                            td.number data-key=(report.bytes) { (format_size(report.bytes)) }
                            td { (report.verdict) } td { (report.created) }
                        }
                    }
                }
            }
        };
        page("Reports", &body)
    }
}
