//! The flags that choose a source.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rng_battery::{
    Battery, Defect, Encoding, External, Generator, Law, Origin, OriginKind, Reading, Source, ValueRange,
};

use super::external::{ExternalFlags, check_given_again};
use super::feed::{self, Feed};
use super::{Result, parse_seed};

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
pub struct Input {
    /// A built-in generator, such as int2 or lcg:m=2^32,a=69069,c=1
    #[arg(long = "gen", value_name = "SPEC", group = "source")]
    generator: Option<String>,
    /// Read stdin (the default when stdin is piped)
    #[arg(long, group = "source")]
    stdin: bool,
    /// Read a file, a device or a named pipe
    #[arg(long, value_name = "PATH", group = "source")]
    file: Option<PathBuf>,
    #[command(flatten)]
    external: ExternalFlags,
    /// The seed of the generator, command or plugin, or `random` [default: 0]
    #[arg(long, value_name = "N", value_parser = parse_seed)]
    seed: Option<u64>,
    /// u8, u16, u32, u64, f32, f64 (add be for big-endian), packed, bits, dec, hex, float, npy, base64, dump, uuid or wav [default: as recognised, else u32, or packed for nist]
    #[arg(long, value_name = "F", conflicts_with = "generator")]
    format: Option<Encoding>,
    /// The bits in each value of the input, such as 31
    #[arg(long, value_name = "N", conflicts_with = "generator")]
    bits: Option<u32>,
    /// The values lie in this range, both ends included, such as 1..6
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, conflicts_with = "generator")]
    range: Option<ValueRange>,
    /// The values follow this law: normal, normal:mean=10,sd=2, exponential:rate=3, poisson:lambda=4 and so on, or shuffle
    #[arg(long, conflicts_with = "generator")]
    law: Option<Law>,
    /// The column of a table to read: its title, its number from 1, several such as 2-11, or `all`. Also a key of JSON, or a channel of WAV
    #[arg(long, conflicts_with = "generator")]
    column: Option<String>,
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

impl Input {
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
        let defects =
            origin.defects.iter().map(|text| text.parse()).collect::<rng_battery::Result<Vec<Defect>>>()?;
        let reading = origin.reading.clone().unwrap_or_default();
        let differences = [
            (self.seed.is_some_and(|seed| origin.seed != Some(seed.to_string())), "--seed"),
            (!self.defects.defect.is_empty() && self.defects.defect != defects, "--defect"),
            (self.laid_over(reading.clone()) != reading, "--format, --bits, --range, --law or --column"),
        ];
        match differences.into_iter().find(|difference| difference.0) {
            Some((_, flag)) => {
                Err(format!("cannot resume: that report is of a run with another {flag}").into())
            }
            None => Ok(()),
        }
    }

    fn reading(&self) -> Reading {
        self.laid_over(Reading::default())
    }

    fn laid_over(&self, reading: Reading) -> Reading {
        let mut reading = self.format.into_iter().fold(reading, Reading::format);
        reading = self.bits.into_iter().fold(reading, Reading::bits);
        reading = self.range.into_iter().fold(reading, Reading::range);
        reading = self.law.iter().cloned().fold(reading, Reading::law);
        self.column.iter().fold(reading, Reading::column)
    }

    /// `battery`, with what it leaves open following from the input, and the source for it. Unless it is going to
    /// be `read`, stdin is left alone.
    pub fn open(
        &self,
        battery: Battery,
        max_bytes: Option<u64>,
        read: bool,
    ) -> Result<(Battery, Source<'static>)> {
        let reading = self.reading();
        let (battery, source) = match (&self.generator, self.seed, &self.file) {
            (_, seed, _) if let Some(external) = self.external()? => {
                seed.map(|_| external.check_takes_seed()).transpose()?;
                let battery =
                    battery.fitted_to_external(&external, seed.unwrap_or(0), &reading, max_bytes)?;
                let source = external.open(seed.unwrap_or(0), &battery.reading(reading))?;
                (battery, source)
            }
            (Some(spec), seed, _) => (battery, Generator::new(spec, seed.unwrap_or(0))?.into()),
            (_, Some(_), _) => {
                return Err("--seed is for a built-in generator, a command or a plugin: add --gen SPEC, or leave it out".into());
            }
            (.., Some(path)) => {
                let battery = battery.fitted_to(path, &reading, max_bytes)?;
                let source = feed::open(&battery.reading(reading), path)?;
                (battery, source)
            }
            _ if read => {
                let (battery, reader) = battery.fitted_to_reader(stdin()?, "stdin", &reading, max_bytes)?;
                let source = battery.reading(reading).open(reader, "stdin")?;
                (battery, source)
            }
            _ => {
                let source = battery.reading(reading).open(io::empty(), "stdin")?;
                (battery, source)
            }
        };
        Ok((battery, self.defects.lay_over(source)?))
    }
}

/// The source that a report records. A command or a plugin is never taken from there, and must be given as `external`.
pub fn reopen(origin: &Origin, external: Option<&External>) -> Result<Source<'static>> {
    check_given_again(origin, external)?;
    let defects = Defects {
        defect: origin.defects.iter().map(|text| text.parse()).collect::<rng_battery::Result<_>>()?,
    };
    defects.lay_over(match (origin.spec.as_ref().zip(origin.seed.as_ref()), &origin.reading_again()) {
        (_, reading) if let Some(external) = external => {
            let seed = origin.seed.as_deref().map_or(Ok(0), str::parse)?;
            external.open(seed, &reading.clone().unwrap_or_default())?
        }
        (Some((spec, seed)), _) => Generator::new(spec, seed.parse()?)?.into(),
        (_, Some(reading)) if origin.kind == OriginKind::Reader && origin.name == "stdin" => {
            reading.open(stdin()?, "stdin")?
        }
        (_, Some(reading)) if origin.kind != OriginKind::Function => {
            feed::open(reading, origin.path.as_ref().unwrap_or(&origin.name).as_ref())?.named(&origin.name)
        }
        _ => {
            return Err(
                "this report was made from Rust, C or Python, on a source that only that program has".into(),
            );
        }
    })
}

pub fn stdin() -> Result<Feed> {
    if io::stdin().is_terminal() {
        return Err(
            "stdin is a terminal: pipe a generator's output in, or give --gen SPEC or --file PATH, --command or --plugin".into()
        );
    }
    #[cfg(target_os = "linux")]
    widen_pipe(io::stdin());
    Ok(Feed::stdin()?)
}

/// Lets a pipe hold more than its default 64 KiB, so that writer and reader wait for each other less often.
#[cfg(target_os = "linux")]
pub fn widen_pipe(end: impl std::os::fd::AsFd) {
    // It may be no pipe, or the system may refuse. Either way it works as it is.
    let _ = rustix::pipe::fcntl_setpipe_size(end, 1 << 20);
}
