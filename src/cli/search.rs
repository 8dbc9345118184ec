//! `battery search`

use std::ops::RangeInclusive;

use rng_battery::spectral::{Budget, Integer, Search, SearchFamily};

use super::spectral::{FactoringFlags, parse_dimensions};
use super::{Result, Status, parse_count, parse_seed, print_as, progress_bar};

#[derive(clap::Args)]
pub struct Arguments {
    /// lcg, mcg, int, mrg or mwc
    family: SearchFamily,
    /// The modulus, such as 2^64 or 2^31-1; for an mwc, the base
    #[arg(long, short, alias = "m", visible_alias = "base", short_alias = 'b', value_name = "M")]
    modulus: Integer,
    /// The order of an mrg [default: 2], or the lag of an mwc [default: 1]
    #[arg(long, visible_alias = "lag", value_name = "R", value_parser = parse_count::<usize>)]
    order: Option<usize>,
    /// The dimensions to judge [default: 2..8; 2..6 for int; the 8 above an mrg's order; the 6 from 2·lag + 2 for an mwc]
    #[arg(long, value_name = "LO..HI", value_parser = parse_dimensions)]
    dims: Option<RangeInclusive<usize>>,
    /// A time such as 30s or 5m, or a number of candidates
    #[arg(long, default_value = "10s")]
    budget: Budget,
    /// The seed that picks the candidates, or `random`
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_seed)]
    seed: u64,
    /// How many of the best to print
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = parse_count::<usize>)]
    top: usize,
    /// Try only parameters of the paper's shape, which are cheap to multiply by
    #[arg(long)]
    recipe: bool,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    #[command(flatten)]
    factoring: FactoringFlags,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let mut search =
            Search::new(self.family, self.modulus).budget(self.budget).seed(self.seed).keep(self.top);
        search = search.recipe_only(self.recipe).factoring(self.factoring.into());
        if let Some(order) = self.order {
            search = search.order(order);
        }
        if let Some(dimensions) = self.dims {
            search = search.dimensions(dimensions);
        }
        if let Some(threads) = self.threads {
            search = search.threads(threads);
        }
        let bar = progress_bar(1000, "[{bar:32}] {percent}%, {msg}");
        let search = search.on_progress(move |progress| {
            bar.set_position((1000.0 * progress.spent) as u64);
            bar.set_message(format!(
                "{} tried, best merit {:.4}",
                progress.tried,
                progress.best.unwrap_or(0.0)
            ));
        });
        print_as(self.json, &search.run()?)?;
        Ok(Status::Success)
    }
}
