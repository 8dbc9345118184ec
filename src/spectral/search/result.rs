//! What a search found, and how that prints.

use std::fmt;

use serde::Serialize;

use super::super::Integer;
use super::SearchFamily;
use crate::text::{Table, paragraph};

/// Parameters that a search found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The generator, as [`Generator::new`](crate::Generator::new) and `--gen` take it.
    pub spec: String,
    /// The least of `merits`.
    pub merit: f64,
    /// The exact merit in each dimension: the normalised ν_n, or for `int`, Q_n over the paper's bound.
    pub merits: Vec<f64>,
    /// Its period, which was proved.
    pub period: Integer,
    /// Whether it has the cheap shape of the paper's recipe.
    pub recipe: bool,
}

/// What a search found, best first. It prints as a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SearchResult {
    /// The family searched.
    pub family: SearchFamily,
    /// The dimensions that the merits are for.
    pub dimensions: Vec<usize>,
    /// The seed, in decimal.
    pub seed: String,
    /// The candidates tried.
    pub tried: u64,
    /// How long that took.
    pub seconds: f64,
    /// The best of them.
    pub best: Vec<Candidate>,
}

impl fmt::Display for SearchResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = (self.dimensions.first().unwrap_or(&0), self.dimensions.last().unwrap_or(&0));
        let mut table =
            Table::new(["merit", &format!("for n = {first} to {last}"), "period", "shape", "spec"]);
        for candidate in &self.best {
            let merits: Vec<String> = candidate.merits.iter().map(|merit| format!("{merit:.3}")).collect();
            table.row([
                &format!("{:.6}", candidate.merit),
                &merits.join(" "),
                &format!("2^{:.3}", candidate.period.log2()),
                if candidate.recipe { "recipe" } else { "" },
                &candidate.spec,
            ]);
        }
        let meaning = match self.family {
            _ if self.best.is_empty() => "None had the full period; give the search a larger budget.",
            SearchFamily::Int => "A merit is the exact Q_n over the paper's bound, and the worst one ranks.",
            _ => {
                "A merit is the exact nu_n over the most that any lattice can have, and the worst one ranks."
            }
        };
        let rate = self.tried as f64 / self.seconds;
        let summary = format!(
            "Tried {} candidates from seed {} in {:.1} s, {rate:.0} a second. {meaning}",
            self.tried, self.seed, self.seconds
        );
        write!(formatter, "{table}\n{}", paragraph(&summary, 0))
    }
}
