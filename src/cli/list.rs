//! `battery list`

use rng_battery::manual;

use super::{Result, Status, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// What to list [default: all three]
    topic: Option<Topic>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Topic {
    Generators,
    Tests,
    Batteries,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        print(match self.topic {
            Some(Topic::Generators) => manual::generators(),
            Some(Topic::Tests) => manual::tests(),
            Some(Topic::Batteries) => manual::batteries(),
            None => [manual::batteries(), manual::tests(), manual::generators()].join("\n"),
        })?;
        Ok(Status::Success)
    }
}
