//! `battery explain`

use super::{Result, Status, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `battery list`, or from a built-in battery's report
    name: String,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        print(rng_battery::manual::explain(&self.name)?)?;
        Ok(Status::Success)
    }
}
