//! The program's subcommands.

use std::ffi::OsString;
use std::path::PathBuf;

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
  battery check rolls.txt
  my_rng | battery check --time 1m
  battery run small --gen int2

Exit status: 0 pass or suspect, 1 fail, 2 bad usage or input, 3 incomplete.";

#[derive(Subcommand)]
enum Command {
    /// Say whether a file, a pipe or a generator has a flaw, with no tests to choose. Start here
    Check(Box<super::check::Arguments>),
    /// Run a battery of tests on a generator, a command, a plugin, a pipe or a file
    Run(Box<super::run::Arguments>),
    /// Test whether the streams of different seeds, or of several files, are independent
    Seeds(Box<super::seeds::Arguments>),
    /// Estimate the entropy in the samples of a noise source, by NIST SP 800-90B
    Entropy(Box<super::entropy::Arguments>),
    /// Test a mixing function, such as a hash's finalizer: its avalanche, and its values on counters
    Mixer(Box<super::mixer::Arguments>),
    /// Find a generator's period from its words, and for a linear one its equidistribution and jumps
    Period(Box<super::period::Arguments>),
    /// Write a generator's raw little-endian words to stdout
    Emit(super::emit::Arguments),
    /// Compute the exact generalized spectral test from a generator's formula
    Spectral(super::spectral::Arguments),
    /// Search for good parameters of a linear recurrence
    Search(super::search::Arguments),
    /// Check that a battery's p-values are uniform on a sound source
    Calibrate(Box<super::calibrate::Arguments>),
    /// Run batteries on many generators, seeds or files, here or on Slurm
    Campaign(super::campaign::Arguments),
    /// Read, export, compare, merge or repeat reports
    Report(super::report::Arguments),
    /// List the generators, the kinds of test and the batteries
    List(super::list::Arguments),
    /// Explain a test, a generator or a battery
    Explain(super::explain::Arguments),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// Runs the program, and returns its exit status. `program` starts it on a cluster's nodes, if this executable does not.
pub fn main(arguments: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    super::signals::survive_the_file_size_limit();
    let status = match Arguments::parse_from(arguments).command {
        Command::Check(arguments) => arguments.execute(),
        Command::Run(arguments) => arguments.execute(),
        Command::Seeds(arguments) => arguments.execute(),
        Command::Entropy(arguments) => arguments.execute(),
        Command::Mixer(arguments) => arguments.execute(),
        Command::Period(arguments) => arguments.execute(),
        Command::Emit(arguments) => arguments.execute(),
        Command::Spectral(arguments) => arguments.execute(),
        Command::Search(arguments) => arguments.execute(),
        Command::Calibrate(arguments) => arguments.execute(),
        Command::Campaign(arguments) => arguments.execute(program),
        Command::Completions { shell } => super::help::completions(shell, Arguments::command()),
        Command::Man => super::help::man(Arguments::command()),
        Command::Report(arguments) => arguments.execute(),
        Command::List(arguments) => arguments.execute(),
        Command::Explain(arguments) => arguments.execute(),
    };
    status.unwrap_or_else(|error| super::give_up(&error)) as u8
}
