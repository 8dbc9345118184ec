//! A subcommand of `battery report` for each format that the library exports.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, Error};
use rng_battery::Export;

pub struct ExportCommand {
    pub export: &'static Export,
    pub arguments: ExportArguments,
}

#[derive(Args)]
pub struct ExportArguments {
    /// Its path, its name in the list, or a part of that name [default: the latest]
    pub report: Option<PathBuf>,
    /// The file to write, or - for stdout
    #[arg(long, short, visible_alias = "out", value_name = "PATH")]
    pub output: Option<PathBuf>,
}

fn named(name: &str) -> Option<&'static Export> {
    Export::ALL.iter().find(|export| export.name == name)
}

fn subcommand(export: &Export) -> Command {
    let about = if export.is_page {
        format!("Write a report as {}, by default beside it", export.description)
    } else {
        format!("Print a report as {}", export.description)
    };
    ExportArguments::augment_args(Command::new(export.name)).about(about)
}

impl clap::Subcommand for ExportCommand {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(Export::ALL.iter().map(subcommand))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        named(name).is_some()
    }
}

impl clap::FromArgMatches for ExportCommand {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let (name, matches) = matches.subcommand().ok_or_else(|| Error::new(ErrorKind::MissingSubcommand))?;
        let export = named(name).ok_or_else(|| Error::new(ErrorKind::InvalidSubcommand))?;
        Ok(Self { export, arguments: ExportArguments::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
