//! A report in other formats. A new one is a file here and a line in `ALL`. In all of them the user's text stays text.

mod avalanche;
mod bits;
mod csv;
mod entropy;
mod entropy_plots;
mod figures;
mod html;
#[cfg(feature = "archive")]
mod index;
mod junit;
mod leak;
mod markdown;
mod mixer;
mod pictures;
mod values;

pub(crate) use self::csv::write_csv;
use super::Report;

/// A format that a report can be written in. The program has a subcommand of `report` for each, and Python's
/// `Report.save` knows it by its extension.
///
/// ```
/// use rng_battery::{Battery, Export, Generator};
///
/// let report = Battery::builtin("small")?.runner().only("gap").run(Generator::new("pcg64", 0)?)?;
/// let csv = Export::ALL.iter().find(|export| export.extension == "csv").unwrap();
/// assert!(csv.render(&report).starts_with("battery,source,"));
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[derive(Debug)]
pub struct Export {
    /// Such as `junit`.
    pub name: &'static str,
    /// That of its files, such as `xml`.
    pub extension: &'static str,
    /// What it makes of a report, such as "JUnit XML".
    pub description: &'static str,
    /// Whether it is for a browser, and so goes to a file where the others are printed.
    pub is_page: bool,
    render: fn(&Report) -> String,
}

impl Export {
    /// All that there are.
    pub const ALL: &[Self] = &[html::EXPORT, csv::EXPORT, markdown::EXPORT, junit::EXPORT];

    /// The report in this format.
    pub fn render(&self, report: &Report) -> String {
        (self.render)(report)
    }
}
