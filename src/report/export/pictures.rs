//! Which plots the page of a run has, and which of them it opens with.

use maud::{Markup, html};

use super::{bits, figures, leak, values};
use crate::evidence::Profile;
use crate::report::job::JobDetails;
use crate::report::{Report, Row, RowVerdict};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    /// Right below the verdict.
    Opening,
    Overview,
    Histograms,
    Spectra,
}

/// What a plot is about.
#[derive(Clone, Copy)]
enum Topic<'a> {
    Row(&'a Row),
    Length,
    Tails,
    Other,
}

struct Picture<'a> {
    topic: Topic<'a>,
    section: Section,
    figure: Markup,
}

pub(super) struct Pictures<'a>(Vec<Picture<'a>>);

impl<'a> Pictures<'a> {
    pub fn of(report: &'a Report) -> Self {
        let overview = |topic, figure| Picture { topic, section: Section::Overview, figure };
        let mut all = match report.details() {
            JobDetails::Run { looks } => {
                // Words that we have made of the user's values are nothing to look at, unless they alone show something.
                let values_show_it = report.results.iter().any(|row| row.bits.is_none() && stands_out(row));
                let is_telling = |row: &&Row| match (report.values, &row.bits) {
                    (Some(_), Some(_)) if report.is_of_made_words(row) && values_show_it => false,
                    (Some(_), Some(_)) => {
                        stands_out(row) || row.bars.is_some() && !report.is_of_made_words(row)
                    }
                    _ => true,
                };
                let mut all: Vec<Picture> =
                    report.results.iter().filter(is_telling).flat_map(of_row).collect();
                all.push(overview(Topic::Length, figures::against_length(report, looks)));
                all.push(overview(Topic::Other, bits::failed(report)));
                all
            }
            JobDetails::Seeds { avalanche } => {
                vec![overview(Topic::Other, super::avalanche::figures(avalanche))]
            }
            JobDetails::Mixer(mixing) => {
                let figure = super::mixer::figures(mixing);
                return Self(vec![Picture { topic: Topic::Other, section: Section::Overview, figure }]);
            }
            // Its page has them beside their tables.
            JobDetails::Entropy(_) => return Self(Vec::new()),
        };
        all.push(overview(Topic::Other, figures::sorted_p_values(report)));
        all.push(overview(Topic::Tails, figures::tails(report)));
        all.retain(|picture| !picture.figure.0.is_empty());
        if let Some(place) = opening(report, &all) {
            all[place].section = Section::Opening;
        }
        Self(all)
    }

    /// The plots of a `section`, if it has any, under its `heading`.
    pub fn section(&self, section: Section, heading: Option<&str>) -> Markup {
        let pictures: Vec<&Picture> = self.0.iter().filter(|picture| picture.section == section).collect();
        html! {
            @if !pictures.is_empty() {
                @if let Some(heading) = heading { h2 { (heading) } }
                .figures.opening[section == Section::Opening] { @for picture in pictures { (picture.figure) } }
            }
        }
    }
}

fn stands_out(row: &Row) -> bool {
    matches!(row.verdict, RowVerdict::Fail | RowVerdict::Suspect)
}

fn of_row(row: &Row) -> Vec<Picture<'_>> {
    let mut figures = Vec::new();
    figures.extend(row.bars.as_ref().map(|bars| (Section::Overview, values::bar_chart(row, bars))));
    figures.extend(row.timeline.as_ref().map(|timeline| (Section::Overview, values::over_time(timeline))));
    let found = row.leak.as_ref().filter(|_| row.verdict != RowVerdict::Pass);
    figures.extend(found.map(|found| (Section::Overview, leak::window(row, found))));
    figures.extend(
        row.histogram.as_ref().map(|histogram| (Section::Histograms, figures::shape(row, histogram))),
    );
    figures.extend(row.profile.as_ref().and_then(|profile| {
        Some(match &*profile.x {
            Profile::QUANTILE => (Section::Overview, values::quantiles(row, profile)),
            Profile::LAG => (Section::Overview, stands_out(row).then(|| values::correlogram(row, profile))?),
            Profile::OFFSET => (Section::Overview, figures::along(row, profile)),
            Profile::BIT => (Section::Overview, bits::each(row, profile)),
            x if x.starts_with(Profile::PLANES) => (Section::Overview, figures::edge_on(row, profile)),
            _ => (Section::Spectra, figures::spectrum(row, profile)),
        })
    }));
    // Each width has the same plots, and those of one are enough where they show nothing.
    figures.retain(|_| row.word_bits.is_none() || stands_out(row));
    figures.into_iter().map(|(section, figure)| Picture { topic: Topic::Row(row), section, figure }).collect()
}

/// The place of the plot that shows the flaw, or if there is none, what was tested.
fn opening(report: &Report, all: &[Picture]) -> Option<usize> {
    let JobDetails::Run { .. } = report.details() else { return None };
    let find = |is_wanted: &dyn Fn(Topic) -> bool| all.iter().position(|picture| is_wanted(picture.topic));
    let of_rows =
        |is_wanted: &dyn Fn(&Row) -> bool| find(&|topic| matches!(topic, Topic::Row(row) if is_wanted(row)));
    let mut odd: Vec<&Row> = report.results.iter().filter(|row| stands_out(row)).collect();
    odd.sort_by(|left, right| left.log10_tail().unwrap_or(0.0).total_cmp(&right.log10_tail().unwrap_or(0.0)));
    let clearest = report.telling_row().into_iter().chain(odd.iter().copied()).find_map(|row| {
        of_rows(&|other| std::ptr::eq(other, row)).or_else(|| of_rows(&|other| other.test == row.test))
    });
    let length = find(&|topic| matches!(topic, Topic::Length));
    let tails = find(&|topic| matches!(topic, Topic::Tails));
    match (report.values, odd.is_empty()) {
        (None, false) => length.or(clearest).or(tails),
        (None, true) => length,
        (Some(_), false) => clearest.or(tails),
        (Some(_), true) => of_rows(&|row| row.bars.is_some() || row.profile.is_some()).or(of_rows(&|_| true)),
    }
}
