//! A flag of `battery run` and `battery calibrate` for each option that a published suite brings.

use clap::{Arg, ArgMatches, Command, Error};
use rng_battery::text::parse_integer;
use rng_battery::{Battery, SuiteOption};

/// Those that were given, with their values.
pub struct SuiteOptions(Vec<(&'static str, u64)>);

impl SuiteOptions {
    pub fn set_in(&self, battery: Battery) -> rng_battery::Result<Battery> {
        self.0.iter().try_fold(battery, |battery, &(name, value)| battery.with_option(name, value))
    }
}

impl clap::Args for SuiteOptions {
    fn augment_args(command: Command) -> Command {
        command.args(Battery::options().into_iter().map(|SuiteOption { name, placeholder, help, .. }| {
            Arg::new(name)
                .long(name)
                .value_name(placeholder)
                .help(help)
                .value_parser(parse_integer)
                .requires("battery")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SuiteOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let given = |option: SuiteOption| Some((option.name, *matches.get_one(option.name)?));
        Ok(Self(Battery::options().into_iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}
