//! The `battery` program.

mod cli;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Tests random number generators: classical statistics and the generalized spectral test, in one pass.
#[derive(Parser)]
#[command(name = "battery", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  battery run small --gen int2
  my_rng | battery run small --format u64

Exit status: 0 pass or suspect, 1 fail, 2 bad usage or input, 3 incomplete.";

#[derive(Subcommand)]
enum Command {
    /// Run a battery of tests on a generator, a command, a plugin, a pipe or a file
    Run(Box<cli::run::Arguments>),
    /// Write a generator's raw little-endian words to stdout
    Emit(cli::emit::Arguments),
    /// Compute the exact generalized spectral test from a generator's formula
    Spectral(cli::spectral::Arguments),
    /// Search for good parameters of a linear recurrence
    Search(cli::search::Arguments),
    /// Check that a battery's p-values are uniform on a sound source
    Calibrate(cli::calibrate::Arguments),
    /// Run batteries on many generators, seeds or files, here or on Slurm
    Campaign(cli::campaign::Arguments),
    /// Read, export, compare, merge or repeat reports
    Report(cli::report::Arguments),
    /// List the generators, the kinds of test and the batteries
    List(cli::list::Arguments),
    /// Explain a test, a generator or a battery
    Explain(cli::explain::Arguments),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

fn main() -> ExitCode {
    let status = match Arguments::parse().command {
        Command::Run(arguments) => arguments.execute(),
        Command::Emit(arguments) => arguments.execute(),
        Command::Spectral(arguments) => arguments.execute(),
        Command::Search(arguments) => arguments.execute(),
        Command::Calibrate(arguments) => arguments.execute(),
        Command::Campaign(arguments) => arguments.execute(),
        Command::Completions { shell } => cli::help::completions(shell, Arguments::command()),
        Command::Man => cli::help::man(Arguments::command()),
        Command::Report(arguments) => arguments.execute(),
        Command::List(arguments) => arguments.execute(),
        Command::Explain(arguments) => arguments.execute(),
    };
    ExitCode::from(status.unwrap_or_else(|error| cli::give_up(&error)) as u8)
}
