//! `battery spectral`

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use rng_battery::spectral::{Factoring, Integer, Spectrum, paper_figures, sampled_page};
use rng_battery::write_file;

use super::{Result, Status, parse_count, print_as, remark};

#[derive(clap::Args)]
pub struct Arguments {
    /// A generator that is a linear recurrence, such as int2, randu or lcg:m=2^32,a=69069,c=1
    #[arg(long = "gen", value_name = "SPEC", required_unless_present = "paper")]
    generator: Option<String>,
    /// Also write a page with the paper's pictures of the generator
    #[arg(long, value_name = "PATH", conflicts_with_all = ["at", "grid"])]
    html: Option<PathBuf>,
    /// Redraw the paper's twelve figures, in the page that --html names
    #[arg(long, requires = "html", conflicts_with = "generator")]
    paper: bool,
    /// The dimensions, both ends included [default: 1..8, or with --lags their number]
    #[arg(long, value_name = "LO..HI", value_parser = parse_dimensions, group = "question")]
    dims: Option<RangeInclusive<usize>>,
    /// Give |ĝ|² at this one wave vector
    #[arg(
        long,
        value_name = "S0,S1,..",
        value_delimiter = ',',
        allow_hyphen_values = true,
        group = "question"
    )]
    at: Vec<Integer>,
    /// Give |ĝ|²(s0, s1) near the origin
    #[arg(long, value_name = "RADIUS", num_args = 0..=1, default_missing_value = "4", group = "question", value_parser = parse_count::<usize>)]
    grid: Option<usize>,
    /// Take the tuples (X_(k+T1), X_(k+T2), ..) in place of successive terms
    #[arg(long, value_name = "T1,T2,..", value_delimiter = ',')]
    lags: Vec<Integer>,
    #[command(flatten)]
    factoring: FactoringFlags,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct FactoringFlags {
    /// Known divisors of the numbers that the period rests on
    #[arg(long, value_name = "P,Q,..", value_delimiter = ',')]
    factors: Vec<Integer>,
    /// How long to try to factor them
    #[arg(long, value_name = "N", default_value_t = 5)]
    factor_seconds: u64,
}

impl From<FactoringFlags> for Factoring {
    fn from(flags: FactoringFlags) -> Self {
        Self::default().known(flags.factors).time_limit(Duration::from_secs(flags.factor_seconds))
    }
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let page = |html: &str| self.html.iter().try_for_each(|path| write_file(path, html));
        let Some(spec) = &self.generator else {
            page(&paper_figures()?)?;
            return Ok(Status::Success);
        };
        let mut spectrum = match Spectrum::with_factoring(spec, &self.factoring.into()) {
            Err(why) if self.html.is_some() => {
                page(&sampled_page(spec)?)?;
                remark(format_args!("The page shows only the first words: {why}"));
                return Ok(Status::Success);
            }
            spectrum => spectrum?,
        };
        if !self.lags.is_empty() {
            spectrum = spectrum.with_lags(&self.lags)?;
        }
        match (&self.at[..], self.grid, self.lags.len()) {
            ([_], ..) => return Err("--at takes s0 and then at least one entry of s, as in --at 0,1".into()),
            ([s0, s @ ..], ..) => print_as(self.json, &spectrum.power(s0, s)?)?,
            (_, Some(radius), _) => print_as(self.json, &spectrum.grid(radius)?)?,
            (.., lags) => {
                let analysis =
                    spectrum.analyse(self.dims.unwrap_or(if lags == 0 { 1..=8 } else { lags..=lags }))?;
                print_as(self.json, &analysis)?;
                if self.html.is_some() {
                    page(&spectrum.to_html(&analysis)?)?;
                }
            }
        }
        Ok(Status::Success)
    }
}

pub fn parse_dimensions(text: &str) -> std::result::Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let ends = first.trim().parse().ok().zip(last.trim_start_matches('=').trim().parse().ok());
    ends.map(|(first, last)| first..=last).ok_or("expected a dimension such as 3, or a range such as 2..8")
}
