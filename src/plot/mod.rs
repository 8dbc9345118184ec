//! Pages that need no other file and no network: a style, a sortable table, and plots as inline SVG.

mod chart;

use maud::{DOCTYPE, Markup, PreEscaped, html};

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

pub(crate) fn figure(title: &str, chart: &Chart, caption: &str) -> Markup {
    html! { figure { h3 { (title) } (PreEscaped(chart.svg())) figcaption { (caption) } } }
}
