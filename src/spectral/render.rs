//! The exact test's results as text.

use std::fmt;

use super::analysis::KNUTH_DIMENSIONS;
use super::{Analysis, Distribution, Grid, Integer, Method, Power, Quality, Site};
use crate::text::{Cells, Table, paragraph, printable};

/// A positive number from its logarithm: plainly if it is of a modest size, and otherwise as a power of two.
pub(super) fn magnitude(log2: f64) -> String {
    match log2 {
        -10.0..20.0 => format!("{:.5}", log2.exp2()).trim_end_matches('0').trim_end_matches('.').into(),
        _ => format!("2^{}", format!("{log2:.3}").trim_end_matches('0').trim_end_matches('.')),
    }
}

fn share(share: f64) -> String {
    if share == 0.0 || share >= 1e-3 { format!("{share:.5}") } else { format!("{share:.2e}") }
}

const NO_DISTRIBUTION: &str = "The distribution of |ĝ|² is beyond the limits here.";

impl fmt::Display for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.preamble().iter().try_for_each(|line| writeln!(formatter, "{}", paragraph(line, 0)))?;
        writeln!(formatter)?;
        self.tables().iter().try_for_each(|table| writeln!(formatter, "{table}"))?;
        self.limits().iter().try_for_each(|line| writeln!(formatter, "{}\n", paragraph(line, 0)))?;
        write!(formatter, "{}", paragraph(&self.summary(), 0))
    }
}

impl Analysis {
    /// What was analysed, in a line or three.
    pub(super) fn preamble(&self) -> Vec<String> {
        let modulus = self.modulus.brief();
        let period = self.known_period().map_or("unknown".into(), Integer::brief);
        let state =
            self.state.iter().map(|state| format!("It is the state that is judged, not the output: {state}"));
        let lags =
            self.lags.iter().map(|lags| lags.iter().map(Integer::brief).collect::<Vec<_>>().join(", "));
        let first = format!("{}: modulus {modulus}, period {period}", printable(&self.generator));
        let equivalent = self.equivalent.iter().map(|equivalent| equivalent.description.clone());
        [first]
            .into_iter()
            .chain(state)
            .chain(equivalent)
            .chain(lags.map(|lags| format!("Tuples at lags {lags}")))
            .collect()
    }

    fn known_period(&self) -> Option<&Integer> {
        Some(&self.period).filter(|period| **period != 0.into())
    }

    /// What could not be computed, and why.
    pub(super) fn limits(&self) -> Vec<String> {
        let unknown: Vec<&Quality> = self.quality.iter().filter(|quality| !quality.is_exact()).collect();
        let why = unknown.first().and_then(|first| first.limit.as_ref()).map(|why| {
            let dimensions: Vec<String> = unknown.iter().map(|quality| quality.n.to_string()).collect();
            format!("Q_n is not known for n = {}, so nu_n is judged there: {why}.", dimensions.join(", "))
        });
        why.into_iter().chain(self.distribution.is_none().then(|| NO_DISTRIBUTION.into())).collect()
    }

    pub(super) fn tables(&self) -> Vec<Cells> {
        let any = |holds: fn(&Quality) -> bool| self.quality.iter().any(holds);
        let generalized = any(|quality| quality.is_exact() || quality.log2_q_at_least.is_some())
            .then(|| self.generalized().0);
        let classical = any(|quality| quality.nu_squared.is_some()).then(|| self.classical().0);
        let distribution = self.distribution.as_ref().map(|distribution| distribution.table().0);
        [generalized, classical, distribution].into_iter().flatten().collect()
    }

    fn generalized(&self) -> Table<9> {
        let mut table = Table::new([
            ">n",
            ">Q_n",
            ">alpha",
            ">bound",
            ">sites",
            ">numbers",
            ">bits",
            "by",
            "worst wave vector",
        ]);
        for quality in &self.quality {
            if !quality.is_exact() {
                let least =
                    quality.log2_q_at_least.map_or("?".into(), |least| format!("≥ {}", magnitude(least)));
                table.row([&quality.n.to_string(), &least, "", "", "", "", "", "a bound only", ""]);
                continue;
            }
            table.row([
                &quality.n.to_string(),
                &magnitude(quality.log2_q),
                &format!("{:.5}", quality.alpha),
                &format!("≈{:.5}", quality.alpha_bound),
                &quality.sites.to_string(),
                &format!("2^{:.1}", quality.log2_reliable_numbers),
                &format!("{:.1}", quality.reliable_bits),
                &quality.method.to_string(),
                &quality.witness.to_string(),
            ]);
        }
        table
    }

    fn classical(&self) -> Table<5> {
        // The other table has the vectors wherever it has Q_n.
        let vectors = if self.quality.iter().all(|quality| quality.is_exact() || quality.n == 1) {
            ""
        } else {
            "shortest vector"
        };
        let mut table = Table::new([">n", ">classical nu_n²", ">mu_n", ">merit", vectors]);
        for quality in &self.quality {
            if let (Some(nu_squared), Some(mu), Some(merit)) =
                (&quality.nu_squared, quality.mu, quality.merit)
            {
                let vector = if quality.is_exact() { String::new() } else { quality.witness.coefficients() };
                table.row([&quality.n.to_string(), &nu_squared.brief(), &share(mu), &share(merit), &vector]);
            }
        }
        table
    }

    /// Whether this is good, in a sentence or two.
    pub fn summary(&self) -> String {
        let least = |key: fn(&Quality) -> f64| {
            let known = self.quality.iter().filter(|quality| !key(quality).is_nan());
            known.min_by(|left, right| key(left).total_cmp(&key(right)))
        };
        let shortfall = |quality: &Quality| quality.log2_q - quality.log2_bound;
        let Some(coarsest) = least(Quality::headroom) else { return String::new() };
        let (verdict, relation) = if !self.adequate {
            ("POOR", "short of")
        } else if self.beyond.is_some() {
            ("GOOD IN THESE DIMENSIONS ONLY", "beyond")
        } else {
            ("GOOD", "beyond")
        };
        let short_period =
            self.known_period().map(Integer::log2).filter(|&bits| bits < self.log2_states - 3.0);
        let parameters =
            match (short_period, least(shortfall), least(|quality| quality.merit.unwrap_or(f64::NAN))) {
                (Some(bits), ..) => {
                    format!(" The period takes in only 2^{bits:.1} of the 2^{:.1} states.", self.log2_states)
                }
                (_, Some(poorest), _) if -shortfall(poorest) < 3.0 => {
                    " The parameters are about as good as this family and modulus allow.".into()
                }
                (_, Some(poorest), _) => format!(
                    " At n = {}, Q_n is 2^{:.1} times below the paper's bound for this family.",
                    poorest.n,
                    -shortfall(poorest)
                ),
                (.., Some(poorest)) => format!(
                    " Its least merit is {}, at n = {}.",
                    share(poorest.merit.unwrap_or(0.0)),
                    poorest.n
                ),
                _ => String::new(),
            };
        let beyond = self.beyond.as_ref().map(|sentence| format!(" {sentence}")).unwrap_or_default();
        let rule = if coarsest.n <= KNUTH_DIMENSIONS {
            "Knuth asks for everyday use"
        } else {
            "a million points can probe"
        };
        format!(
            "{verdict}: the coarsest structure, at n = {}, shows in a grid of 2^{:.1} cells, {relation} the 2^{} \
             that {rule}.{beyond}{parameters}",
            coarsest.n,
            coarsest.resolution_bits,
            coarsest.floor()
        )
    }
}

impl Site {
    fn coefficients(&self) -> String {
        format!("({})", self.s.iter().map(Integer::brief).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Site {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "s0 = {}, s = {}", self.s0.brief(), self.coefficients())
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::ClosedForm => "closed form",
            Self::Fft => "full period",
            Self::Classical => "lattice alone",
        })
    }
}

impl fmt::Display for Power {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.log2_power.map_or("0".into(), magnitude))
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width =
            self.rows.iter().flatten().map(|power| power.to_string().len()).max().unwrap_or(0).max(2) + 2;
        let heading: String = (0..=self.radius).map(|s0| format!("{s0:>width$}")).collect();
        writeln!(formatter, "|ĝ|²   s0{heading}")?;
        for (index, row) in self.rows.iter().enumerate().rev() {
            let cells: String = row.iter().map(|power| format!("{power:>width$}")).collect();
            writeln!(formatter, "s1 = {:>4}{cells}", index as i64 - self.radius as i64)?;
        }
        Ok(())
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table().fmt(formatter)
    }
}

impl Distribution {
    fn table(&self) -> Table<3> {
        let mut table = Table::new(["z = |ĝ|²", ">share of all (s0, s1)", ">exp(-z)"]);
        table.row(["> 0", &share(self.nonzero), &share(1.0)]);
        self.tail.iter().for_each(|point| {
            table.row([&format!("≥ {}", point.z), &share(point.share), &share(point.random)])
        });
        table
    }
}
