//! The flags that choose a source.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rng_battery::text::printable;
use rng_battery::{Defect, Format, Generator, Source};

use super::{Result, parse_seed};

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
pub struct Input {
    /// A built-in generator, such as int2 or lcg:m=2^32,a=69069,c=1
    #[arg(long = "gen", value_name = "SPEC", group = "source")]
    generator: Option<String>,
    /// Read raw words from stdin (the default when stdin is piped)
    #[arg(long, group = "source")]
    stdin: bool,
    /// Read raw words from a file
    #[arg(long, value_name = "PATH", group = "source")]
    file: Option<PathBuf>,
    /// The generator's seed, or `random` [default: 0]
    #[arg(long, value_name = "N", value_parser = parse_seed)]
    seed: Option<u64>,
    /// The input's little-endian words: u8, u16, u32 or u64 [default: u32]
    #[arg(long, value_name = "F", conflicts_with = "generator")]
    format: Option<Format>,
    /// The low bits in use in each word of the input, if not all
    #[arg(long, value_name = "N", conflicts_with = "generator")]
    bits: Option<u32>,
    #[command(flatten)]
    defects: Defects,
}

#[derive(clap::Args)]
pub struct Defects {
    /// Lay a fault over the words: bias:rate=,bit= hum:period=,depth= echo:lag=,rate= or replay:words=,every=
    #[arg(long, value_name = "DEFECT")]
    defect: Vec<Defect>,
}

impl Defects {
    pub fn lay_over(&self, source: Source<'static>) -> Result<Source<'static>> {
        Ok(self.defect.iter().try_fold(source, Source::with_defect)?)
    }
}

/// Lets a pipe hold more than its default 64 KiB, so that writer and reader wait for each other less often.
pub fn widen_pipe(
    #[cfg(target_os = "linux")] end: impl std::os::fd::AsFd,
    #[cfg(not(target_os = "linux"))] _: impl Sized,
) {
    // It may be no pipe, or the system may refuse. Either way it works as it is.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(end, 1 << 20);
}

impl Input {
    /// The source. A terminal is no source, unless it is not going to be `read`.
    pub fn open(&self, read: bool) -> Result<Source<'static>> {
        if let Some(spec) = &self.generator {
            return self.defects.lay_over(Generator::new(spec, self.seed.unwrap_or(0))?.into());
        }
        if self.seed.is_some() {
            return Err("--seed is for a built-in generator: add --gen SPEC, or leave it out".into());
        }
        let format = self.format.unwrap_or_default();
        let source = match &self.file {
            Some(path) => {
                let name = path.to_string_lossy();
                let file =
                    File::open(path).map_err(|error| format!("cannot open {}: {error}", printable(&name)))?;
                Source::from_reader(file, format).named(name)
            }
            None if read && io::stdin().is_terminal() => {
                return Err(
                    "stdin is a terminal: pipe a generator's output in, or give --gen SPEC or --file PATH"
                        .into(),
                );
            }
            None => {
                widen_pipe(io::stdin());
                Source::from_reader(io::stdin().lock(), format).named("stdin")
            }
        };
        self.defects.lay_over(match self.bits {
            Some(bits) => {
                source.with_bits(bits).map_err(|error| format!("--bits: {error}; --format sets the word"))?
            }
            None => source,
        })
    }
}
