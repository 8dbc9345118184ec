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

pub(super) const NO_DISTRIBUTION: &str = "The distribution of |ĝ|² is beyond the limits here.";

impl fmt::Display for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}\n", self.preamble().join("\n"))?;
        self.tables().iter().try_for_each(|table| writeln!(formatter, "{table}"))?;
        if self.distribution.is_none() {
            writeln!(formatter, "{NO_DISTRIBUTION}\n")?;
        }
        write!(formatter, "{}", paragraph(&self.summary(), 0))
    }
}

impl Analysis {
    /// What was analysed, in a line or three.
    pub(super) fn preamble(&self) -> Vec<String> {
        let (modulus, period) = (self.modulus.brief(), self.period.brief());
        let state =
            self.state.iter().map(|state| format!("It is the state that is judged, not the output: {state}"));
        let lags =
            self.lags.iter().map(|lags| lags.iter().map(Integer::brief).collect::<Vec<_>>().join(", "));
        let first = format!("{}: modulus {modulus}, period {period}", printable(&self.generator));
        [first].into_iter().chain(state).chain(lags.map(|lags| format!("Tuples at lags {lags}"))).collect()
    }

    pub(super) fn tables(&self) -> Vec<Cells> {
        let classical =
            self.quality.iter().any(|quality| quality.nu_squared.is_some()).then(|| self.classical().0);
        let distribution = self.distribution.as_ref().map(|distribution| distribution.table().0);
        [Some(self.generalized().0), classical, distribution].into_iter().flatten().collect()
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

    fn classical(&self) -> Table<4> {
        let mut table = Table::new([">n", ">classical nu_n²", ">mu_n", ">merit"]);
        for quality in &self.quality {
            if let (Some(nu_squared), Some(mu), Some(merit)) =
                (&quality.nu_squared, quality.mu, quality.merit)
            {
                table.row([&quality.n.to_string(), &nu_squared.brief(), &share(mu), &share(merit)]);
            }
        }
        table
    }

    /// Whether this is good, in a sentence or two.
    pub fn summary(&self) -> String {
        let least = |key: fn(&Quality) -> f64| {
            self.quality.iter().min_by(|left, right| key(left).total_cmp(&key(right)))
        };
        let shortfall = |quality: &Quality| quality.log2_q - quality.log2_bound;
        let (Some(coarsest), Some(poorest)) = (least(Quality::headroom), least(shortfall)) else {
            return String::new();
        };
        let (verdict, relation) = if self.adequate { ("GOOD", "beyond") } else { ("POOR", "short of") };
        let parameters = match -shortfall(poorest) {
            _ if self.period.log2() < self.log2_states - 3.0 => {
                format!(
                    "The period takes in only 2^{:.1} of the 2^{:.1} states.",
                    self.period.log2(),
                    self.log2_states
                )
            }
            ..3.0 => "The parameters are about as good as this family and modulus allow.".into(),
            bits => format!(
                "At n = {}, Q_n is 2^{bits:.1} times below the paper's bound for this family.",
                poorest.n
            ),
        };
        let rule = if coarsest.n <= KNUTH_DIMENSIONS {
            "Knuth asks for everyday use"
        } else {
            "a million points can probe"
        };
        format!(
            "{verdict}: the coarsest structure, at n = {}, shows in a grid of 2^{:.1} cells, {relation} the 2^{} \
             that {rule}. {parameters}",
            coarsest.n,
            coarsest.resolution_bits,
            coarsest.floor()
        )
    }
}

impl fmt::Display for Site {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let s: Vec<String> = self.s.iter().map(Integer::brief).collect();
        write!(formatter, "s0 = {}, s = ({})", self.s0.brief(), s.join(", "))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::ClosedForm => "closed form",
            Self::Fft => "full period",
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
