//! A page that lists an archive.

use std::path::{Path, PathBuf};

use maud::html;

use crate::error::Result;
use crate::plot::{page, sortable};
use crate::report::{Archive, Report, write_file};
use crate::text::{format_size, printable};

impl Archive {
    /// Writes a page for each of `reports` and an `index.html` that links to them, and returns its path.
    pub fn write_index(&self, reports: &[(PathBuf, Report)]) -> Result<PathBuf> {
        reports.iter().try_for_each(|(path, report)| write_file(Self::page_of(path), &report.to_html()))?;
        let index = self.folder.join("index.html");
        write_file(&index, &Self::index_page(reports)).map(|()| index)
    }

    /// Where the index keeps a report's page: beside it, and never in its own place.
    fn page_of(report: &Path) -> PathBuf {
        match report.file_stem() {
            Some(stem) if stem.eq_ignore_ascii_case("index") => report.with_added_extension("html"),
            _ => report.with_extension("html"),
        }
    }

    /// A page that lists `reports`, each linked to the page of the same name beside it.
    fn index_page(reports: &[(PathBuf, Report)]) -> String {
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
        let rows = html! {
            @for (path, report) in reports.iter().rev() {
                @let page = Self::page_of(path);
                @let name = path.file_name().unwrap_or_default().to_string_lossy();
                tr class=(report.verdict) {
                    td { a href={ "./" (link(page.file_name().unwrap_or_default())) } { (printable(&name)) } }
                    td { (printable(report.battery_name())) } td { (printable(&report.source.name)) }
                    td.number { (report.source.seed.as_deref().unwrap_or("")) }
                    td.number data-key=(report.bytes) { (format_size(report.bytes)) }
                    td { (report.verdict) } td { (report.created) }
                }
            }
        };
        let body = sortable(&["report", "battery", "source", ">seed", ">tested", "verdict", "when"], &rows);
        page("Reports", &body)
    }
}
