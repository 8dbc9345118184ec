//! A report in other formats, one file for each. In all of them the user's text stays text.

mod avalanche;
mod csv;
mod entropy;
mod figures;
mod html;
mod junit;
mod markdown;
mod values;

pub(crate) use self::csv::write_csv;
