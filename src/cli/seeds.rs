//! `battery seeds`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rng_battery::{
    Encoding, External, Format, Generator, Origin, OriginKind, Reading, Report, Seeds, Source,
};

use super::destination::Destination;
use super::external::{ExternalFlags, check_given_again};
use super::input::input_of;
use super::options::{OfReading, OptionFlags};
use super::whereabouts::located;
use super::{Result, Status, feed, parse_count, progress_bar, remark};

/// A run that will take longer says so first.
const LONG: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Arguments {
    /// Try only seeds below 2^N
    #[arg(long, value_name = "N", default_value_t = 64, conflicts_with = "file", value_parser = parse_count::<u32>)]
    seed_bits: u32,
    /// About how many seeds to try, from 128 up
    #[arg(long, value_name = "N", default_value_t = 1024, conflicts_with = "file", value_parser = parse_count::<usize>)]
    streams: usize,
    /// The words to read of each stream; more of two seeds, or of few files
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = parse_count::<usize>)]
    words: usize,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    streams_from: StreamFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
struct StreamFlags {
    /// A built-in generator, seeded as its own library seeds it
    #[arg(long = "gen", value_name = "SPEC", group = "source")]
    generator: Option<String>,
    #[command(flatten)]
    external: ExternalFlags,
    /// One file for each stream, neighbours next to each other
    #[arg(long, value_name = "PATH", num_args = 1.., group = "source")]
    file: Vec<PathBuf>,
    #[command(flatten)]
    reading: OptionFlags<OfReading>,
}

impl Arguments {
    pub fn execute(mut self) -> Result<Status> {
        self.destination.check()?;
        let mut seeds = Seeds::default().seed_bits(self.seed_bits).streams(self.streams).words(self.words);
        if let Some(threads) = self.threads {
            seeds = seeds.threads(threads);
        }
        let StreamFlags { generator, external, file, reading } = self.streams_from;
        let reading = reading.settings.reading;
        let report = match (generator, external.chosen()?) {
            (Some(spec), _) => of_generator(&seeds, &spec)?,
            (_, Some(external)) => of_external(&seeds, external, &reading, self.threads)?,
            _ => seeds.run_streams(file.iter().map(|path| feed::input(path).open(&reading)))?,
        };
        Ok(self.destination.deliver(&report))
    }
}

/// The run of the `earlier` report, which lies at `path`, once more.
pub fn again(seeds: &Seeds, path: &Path, earlier: &Report, external: Option<External>) -> Result<Report> {
    let origin = &earlier.source;
    check_given_again(origin, external.as_ref())?;
    match (external, &origin.spec, earlier.battery.get("files")) {
        (Some(external), ..) => {
            of_external(seeds, external, &origin.reading.clone().unwrap_or_default(), None)
        }
        (_, Some(spec), _) if origin.name == *spec => of_generator(seeds, spec),
        (.., Some(files)) => {
            let files: Vec<Origin> = serde_json::from_value(files.clone())?;
            let open = |file| -> Result<Source> {
                let (input, reading) = input_of(&located(file, path), None)?;
                Ok(input.open(&reading)?)
            };
            Ok(seeds.run_streams(files.iter().map(open))?)
        }
        _ => Err("this report was made on streams that cannot be had again from here".into()),
    }
}

fn of_generator(seeds: &Seeds, spec: &str) -> Result<Report> {
    Generator::new(spec, 0)?;
    Ok(seeds.run_in_parallel(|seed| Generator::new(spec, seed))?)
}

fn of_external(
    seeds: &Seeds,
    external: External,
    reading: &Reading,
    threads: Option<usize>,
) -> Result<Report> {
    external.check_takes_seed()?;
    let external = external.with_verbatim_seed();
    let plan = seeds.plan()?;
    let started = Instant::now();
    // The form is settled on an ordinary seed, as a weak one may give nothing but zeros.
    let ordinary = plan
        .iter()
        .copied()
        .filter(|seed| seed >> 31 == 0)
        .max_by_key(|seed| (seed ^ seed >> 1).count_ones());
    let model = StreamForm::of(&external.open(ordinary.unwrap_or(0), reading)?);
    let threads = threads.or(std::thread::available_parallelism().ok().map(usize::from)).unwrap_or(1);
    announce(seeds, started.elapsed(), threads)?;

    let bar = progress_bar(plan.len() as u64, "{bar:40} {pos} of {len} seeds, {eta} to go");
    let open = |seed| {
        bar.inc(1);
        open_like(&model, &external, seed, reading)
    };
    // A plugin may not expect to be called from several threads.
    Ok(if external.kind() == OriginKind::Command { seeds.run_in_parallel(open) } else { seeds.run(open) }?)
}

/// What a stream was taken for.
struct StreamForm {
    bits: u32,
    format: Format,
    is_raw: bool,
}

impl StreamForm {
    fn of(source: &Source) -> Self {
        Self { bits: source.origin().bits, format: source.origin().format, is_raw: source.is_raw() }
    }
}

/// Opens the stream of a `seed`, and again with more said of its form if it is not taken for the `model`'s.
fn open_like(
    model: &StreamForm,
    external: &External,
    seed: u64,
    reading: &Reading,
) -> rng_battery::Result<Source<'static>> {
    let is_like = |source: &Source| source.origin().bits == model.bits && source.is_raw() == model.is_raw;
    let first = external.open(seed, reading);
    if first.as_ref().is_ok_and(is_like) || first.as_ref().is_err_and(|error| error.is_of_command()) {
        return first;
    }
    let forms = if model.is_raw {
        vec![Encoding::Raw(model.format)]
    } else {
        vec![Encoding::Decimal, Encoding::Hex, Encoding::Float]
    };
    let stated = forms.into_iter().map(|form| reading.clone().format(form).bits(model.bits));
    stated.filter_map(|reading| external.open(seed, &reading).ok()).find(is_like).map_or(first, Ok)
}

/// Tells of a long run, given what `each` seed takes.
fn announce(seeds: &Seeds, each: Duration, threads: usize) -> Result<()> {
    let time = |count: usize| each.mul_f64(count.div_ceil(threads) as f64);
    let shown = |count: usize| match time(count).as_secs() {
        seconds @ ..120 => format!("{seconds} s"),
        seconds => format!("{} minutes", (seconds + 30) / 60),
    };
    let count = seeds.plan()?.len();
    let fewest = seeds.clone().streams(128).plan()?.len();
    if time(count) > LONG {
        let smaller =
            format!(" With --streams 128 it takes about {}, and finds gross flaws still.", shown(fewest));
        remark(format_args!(
            "Plan: it takes {:.2} s to start, so {count} seeds, {threads} at a time, will take about {}.{}",
            each.as_secs_f64(),
            shown(count),
            if fewest < count { &smaller } else { "" }
        ));
    }
    Ok(())
}
