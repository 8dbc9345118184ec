//! Pages that need no other file and no network: a style, a sortable table, and plots as inline SVG.

mod chart;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::text::{Cells, printable};
pub(crate) use chart::{Axis, Chart, Ink, Point};

pub(crate) fn page(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) }
                (body)
                script { (PreEscaped(include_str!("sort.js"))) }
            }
        }
    };
    page.into_string()
}

/// A chart of one point gets none.
pub(crate) fn figure(title: &str, chart: &Chart, caption: &str) -> Markup {
    figure_with_key(title, chart, &[], caption)
}

/// The same, with the name of each [`Ink::Series`].
pub(crate) fn figure_with_key(title: &str, chart: &Chart, series: &[String], caption: &str) -> Markup {
    html! {
        @if !chart.is_trivial() {
            figure {
                h3 { (title) }
                (PreEscaped(chart.svg()))
                figcaption {
                    @for (index, name) in series.iter().enumerate() {
                        span.key style={ "border-color: " (Ink::Series(index).css()) } { (printable(name)) } " "
                    }
                    @if !series.is_empty() { br; }
                    (caption)
                }
            }
        }
    }
}

/// Tuples seen edge on to the planes of a wave vector.
pub(crate) fn planes(title: &str, [x, y]: [&str; 2], points: Vec<Point>, vector: &str) -> Markup {
    let across = Axis::around(x, points.iter().flat_map(|point| [point.0 - 0.5, point.0 + 0.5]));
    let chart = Chart::new(across, Axis::new(y, 0.0, 1.0)).dots(points, 1, Ink::Alarm);
    figure(
        title,
        &chart,
        &format!(
            "{vector}. Each line is a plane of tuples, seen edge on. Random ones would fill the picture."
        ),
    )
}

/// A table that scrolls by itself where the page is too narrow. `class` is that of each row below the headings.
pub(crate) fn table(cells: &Cells, class: impl Fn(usize) -> Option<&'static str>) -> Markup {
    let columns = |row: usize| cells.rows[row].iter().zip(cells.right_aligned.iter().copied());
    html! {
        .wide { table {
            thead { tr { @for (heading, is_number) in columns(0) { th class=[(!is_number).then_some("text")] { (heading) } } } }
            tbody {
                @for row in 1..cells.rows.len() {
                    tr class=[class(row - 1)] { @for (cell, is_number) in columns(row) { td.number[is_number] { (cell) } } }
                }
            }
        } }
    }
}

/// The same for `rows` that a click on a heading sorts. One that starts with `>` is that of a column of numbers.
pub(crate) fn sortable(headings: &[&str], rows: &Markup) -> Markup {
    html! {
        .wide { table.sortable {
            thead { tr { @for heading in headings { th.text[!heading.starts_with('>')] { button { (heading.trim_start_matches('>')) } } } } }
            tbody { (rows) }
        } }
    }
}
