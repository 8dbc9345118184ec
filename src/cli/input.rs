//! The flags that choose a source.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rng_battery::{Defect, External, Input, Origin, OriginKind, Reading};

use super::external::{ExternalFlags, check_given_again};
use super::feed;
use super::options::{OfReading, OptionFlags};
use super::{Result, parse_seed};

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
pub struct SourceFlags {
    /// A built-in generator, such as int2 or lcg:m=2^32,a=69069,c=1
    #[arg(long = "gen", value_name = "SPEC", group = "source")]
    generator: Option<String>,
    /// Read stdin (the default when stdin is piped)
    #[arg(long, group = "source")]
    stdin: bool,
    /// Read a file, a device or a named pipe
    #[arg(long, value_name = "PATH", group = "source")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    external: ExternalFlags,
    /// The seed of the generator, command or plugin, or `random` [default: 0]
    #[arg(long, value_name = "N", value_parser = parse_seed)]
    seed: Option<u64>,
    #[command(flatten)]
    reading: OptionFlags<OfReading>,
    #[command(flatten)]
    pub defects: Defects,
}

#[derive(clap::Args)]
pub struct Defects {
    /// Lay a fault over the words: bias:rate=,bit= hum:period=,depth= echo:lag=,rate= or replay:words=,every=
    #[arg(long, value_name = "DEFECT")]
    defect: Vec<Defect>,
}

impl Defects {
    pub fn lay_over(&self, input: Input<'static>) -> Input<'static> {
        input.with_defects(self.defect.iter().cloned())
    }
}

impl SourceFlags {
    /// Whether a flag names the source. One that only lets a report's command or plugin run does not count.
    pub fn is_given(&self) -> bool {
        self.generator.is_some() || self.stdin || self.file.is_some()
    }

    /// The command or the plugin, if a flag names one.
    pub fn external(&self) -> Result<Option<External>> {
        self.external.chosen()
    }

    /// Without a source of its own, the flags may only repeat what a report says of its `origin`.
    pub fn check_against(&self, origin: &Origin) -> Result<()> {
        let other = if self.seed.is_some_and(|seed| origin.seed != Some(seed.to_string())) {
            "--seed"
        } else if !self.defects.defect.is_empty() && self.defects.defect != defects_of(origin)? {
            "--defect"
        } else if !self.reading().is_part_of(&origin.reading.clone().unwrap_or_default()) {
            "--format, --bits, --range, --law or --column"
        } else {
            return Ok(());
        };
        Err(format!("cannot resume: that report is of a run with another {other}").into())
    }

    pub fn reading(&self) -> &Reading {
        &self.reading.settings.reading
    }

    /// What the flags name, given their `external`. It is `None` for stdin.
    pub fn input(&self, external: Option<External>) -> Result<Option<Input<'static>>> {
        let seed = self.seed.unwrap_or(0);
        if let Some(external) = external {
            if self.seed.is_some() {
                external.check_takes_seed()?;
            }
            Ok(Some(Input::external(external, seed)))
        } else if let Some(spec) = &self.generator {
            Ok(Some(Input::generator(spec, seed)))
        } else if self.seed.is_some() {
            Err("--seed is for a built-in generator, a command or a plugin: add --gen SPEC, or leave it out"
                .into())
        } else {
            Ok(self.file.as_deref().map(feed::input))
        }
    }
}

fn defects_of(origin: &Origin) -> rng_battery::Result<Vec<Defect>> {
    origin.defects.iter().map(|text| text.parse()).collect()
}

/// The input that a report records, and how it was read. A command or a plugin is never taken from there, and must be
/// given as `external`.
pub fn input_of(origin: &Origin, external: Option<External>) -> Result<(Input<'static>, Reading)> {
    check_given_again(origin, external.as_ref())?;
    let seed = origin.seed.as_deref().map(str::parse).transpose()?;
    let reading = origin.reading_again();
    let input = if let Some(external) = external {
        Input::external(external, seed.unwrap_or(0))
    } else if let (Some(spec), Some(seed)) = (&origin.spec, seed) {
        Input::generator(spec, seed)
    } else if reading.is_none() || origin.kind == OriginKind::Function {
        return Err(
            "this report was made from Rust, C or Python, on a source that only that program has".into()
        );
    } else if origin.kind == OriginKind::Reader && origin.name == "stdin" {
        stdin()?
    } else {
        feed::input(origin.path.as_ref().unwrap_or(&origin.name).as_ref()).named(&origin.name)
    };
    Ok((input.with_defects(defects_of(origin)?), reading.unwrap_or_default()))
}

pub fn stdin() -> Result<Input<'static>> {
    if io::stdin().is_terminal() {
        return Err(
            "stdin is a terminal: pipe a generator's output in, or give --gen SPEC or --file PATH, --command or --plugin".into()
        );
    }
    #[cfg(target_os = "linux")]
    widen_pipe(io::stdin());
    Ok(feed::stdin()?)
}

/// Lets a pipe hold more than its default 64 KiB, so that writer and reader wait for each other less often.
#[cfg(target_os = "linux")]
pub fn widen_pipe(end: impl std::os::fd::AsFd) {
    // It may be no pipe, or the system may refuse. Either way it works as it is.
    let _ = rustix::pipe::fcntl_setpipe_size(end, 1 << 20);
}
