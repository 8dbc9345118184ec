//! The page of an entropy assessment, with all that an evaluator needs to follow it on paper.

use maud::{Markup, html};

use super::entropy_plots;
use crate::plot::table;
use crate::report::entropy::{EntropyDetails, EntropyPart};
use crate::report::{Report, Row, RowVerdict};
use crate::source::Origin;
use crate::text::{Cells, counted, printable};

/// The JSON has the rest.
const MOST_ALARMS_SHOWN: usize = 200;

impl Report {
    /// All that follows the verdict and its reasons.
    pub(super) fn entropy_sections(&self, details: EntropyDetails) -> Markup {
        html! {
            h2 { "What was assessed" }
            (self.identification())
            @for note in &self.notes { p { (printable(note)) } }
            @for (part, summary) in self.entropy_parts(details, true) {
                section {
                    h2 { (summary.heading) }
                    @if summary.has_table() {
                        (table(&summary.table, |row| summary.shown.get(row)?.1.then_some("suspect")))
                    }
                    @for remark in &summary.remarks { p { (printable(remark)) } }
                    @match part {
                        EntropyPart::Estimates => .figures { (entropy_plots::of_estimates(details)) },
                        EntropyPart::Health => (alarms(details)),
                        EntropyPart::Segments => .figures.opening { (entropy_plots::over_time(details)) },
                        EntropyPart::Steps => {},
                    }
                }
            }
            (self.standard_s_tests("iid", "The IID tests, by section 5"))
        }
    }

    fn identification(&self) -> Markup {
        let beside = |key: &str| serde_json::from_value::<Origin>(self.battery.get(key)?.clone()).ok();
        let options = self.battery["entropy"].as_object().into_iter().flatten();
        let options = Vec::from_iter(options.filter(|(_, value)| **value != false).map(|(name, value)| {
            format!("{name} = {}", value.as_str().map_or(value.to_string(), String::from))
        }));
        let samples = counted(self.values.unwrap_or(0) as usize, "sample");
        html! {
            dl.facts {
                dt { "Capture" } dd { (input(&self.source, &samples)) }
                @if let Some(origin) = beside("restart") { dt { "Restarts" } dd { (input(&origin, "1,000 × 1,000 samples")) } }
                @if let Some(origin) = beside("conditioned") { dt { "Conditioned output" } dd { (input(&origin, "Values")) } }
                dt { "Standard" } dd { "NIST SP 800-90B (January 2018), to whose sections the numbers refer" }
                dt { "Program" } dd { "battery " (printable(&self.program_version)) }
                dt { "Date" } dd { (printable(&self.created)) }
                @if !options.is_empty() { dt { "Options" } dd { (printable(&options.join("; "))) } }
            }
        }
    }

    fn standard_s_tests(&self, test: &str, heading: &str) -> Markup {
        let rows: Vec<&Row> = self.results.iter().filter(|row| row.test == test).collect();
        let mut cells = Cells::new(&["statistic", ">value", ">p", "verdict", ""]);
        rows.iter().for_each(|row| cells.row(&row.cells()[2..]));
        html! {
            @if !rows.is_empty() {
                section { h2 { (heading) } (table(&cells, |row| (rows[row].verdict == RowVerdict::Fail).then_some("fail"))) }
            }
        }
    }
}

fn input(origin: &Origin, amount: &str) -> Markup {
    html! {
        (printable(&origin.name)) br;
        (amount) " of " (counted(origin.bits as usize, "bit"))
        @if let Some(how) = &origin.read_as { ", read as " (printable(how)) }
        @if let Some(hash) = &origin.sha256 {
            br; "SHA-256"
            @if let Some(bytes) = origin.hashed_bytes { " of the first " (bytes) " bytes" }
            ": " code { (printable(hash)) }
        }
    }
}

fn alarms(EntropyDetails { assessment, .. }: EntropyDetails) -> Markup {
    let listed = assessment.alarms.as_deref().unwrap_or_default();
    let shown = &listed[..listed.len().min(MOST_ALARMS_SHOWN)];
    let mut cells = Cells::new(&[">sample", "test"]);
    shown.iter().for_each(|alarm| cells.row(&[&alarm.sample.to_string(), alarm.test.name()]));
    let is_all = assessment.alarm_count() == Some(shown.len() as u64);
    html! {
        @if !shown.is_empty() {
            details { summary { @if is_all { "All alarms" } @else { "The first " (shown.len()) " alarms" } } (table(&cells, |_| None)) }
        }
    }
}
