//! The short result of a single test.

use std::fmt::Write;

use rng_battery::single::{Figure, Replicates};
use rng_battery::text::printable;

use crate::testu01::generator::Gen;
use crate::testu01::output::{discrete_p, p_value_line, print};

/// A statistic, with the p-value that a driver reads for it.
pub struct Line {
    pub title: String,
    pub value: f64,
    pub p: f64,
    pub detail: Option<String>,
}

impl Line {
    pub fn new(title: impl Into<String>, figure: Figure) -> Self {
        Self { title: title.into(), value: figure.value, p: figure.upper, detail: None }
    }

    /// Of the one replication, or of the sum of all.
    pub fn of_sum(statistic: &Replicates) -> Self {
        let Replicates { title, each, sum, detail, degrees_of_freedom, .. } = statistic;
        let title = if each.len() > 1 { format!("{title}, sum") } else { title.clone() };
        let freedom =
            degrees_of_freedom.map(|degrees| format!("degrees of freedom: {}", degrees * each.len() as u64));
        Self { detail: detail.clone().or(freedom), ..Self::new(title, *sum) }
    }

    pub fn of_count(statistic: &Replicates) -> Self {
        Self { p: discrete_p(statistic.sum), ..Self::of_sum(statistic) }
    }
}

pub fn print_test(function: &str, arguments: &str, generator: &Gen, lines: &[Line], notes: &[String]) {
    let mut text = format!("{function} test of {}\n   {arguments}\n\n", printable(&generator.name()));
    for Line { title, value, p, detail } in lines {
        let places = if value.fract() == 0.0 { 0 } else { 2 };
        let detail = detail.as_ref().map(|detail| format!("    {detail}")).unwrap_or_default();
        _ = write!(text, "{title:38}:{value:8.places$}{detail}\n{}", p_value_line(*p));
    }
    notes.iter().for_each(|note| _ = writeln!(text, "{note}"));
    print(&(text + "\n"));
}
