//! `rng_battery._native`. The Python side turns what the user has into a `Described`, and JSON into reports.

mod source;
mod trouble;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rng_battery::{Entropy, Progress, Report, Samples, Seeds, Settings, Source};

use source::Described;
use trouble::{Error, Trouble, refusal};

/// Taking the GIL makes other threads wait, so signals and progress are attended to only this often.
const TICK: Duration = Duration::from_millis(100);

type Options = Vec<(String, String)>;

fn settings(options: &Options) -> rng_battery::Result<Settings> {
    let mut settings = Settings::default();
    options.iter().try_for_each(|(name, text)| settings.set(name, text)).map(|()| settings)
}

/// The report, as JSON. An `observer` that `may_draw` is the user's, and can use the generator under test.
#[pyfunction]
fn run(
    py: Python,
    battery: PathBuf,
    source: Described,
    options: Options,
    observer: Py<PyAny>,
    may_draw: bool,
) -> PyResult<String> {
    py.detach(|| {
        let (trouble, mut attended) = (Trouble::default(), Instant::now());
        let attend = |Progress { bytes, total_bytes, tests, total_tests, .. }| {
            if attended.elapsed() > TICK {
                _ = trouble.attached(|py| {
                    let observe = || observer.call1(py, (bytes, total_bytes, tests, total_tests));
                    if may_draw { trouble.unlocked(py, observe) } else { observe() }
                });
                attended = Instant::now();
            }
        };
        let report = settings(&options).and_then(|settings| {
            let (battery, opened) = source.open_for(settings.battery(battery)?, &settings, &trouble)?;
            let runner = settings.runner(&battery, opened.origin())?;
            let runner = match source.can_reopen() {
                true => {
                    runner.reopened_by(|| source.open(&battery.reading(settings.reading.clone()), &trouble))
                }
                false => runner,
            };
            runner.interrupted_by(trouble.flag()).on_progress(attend).run(opened)
        });
        trouble.or(report.map(|report| report.to_json()))
    })
}

/// `make` gives a source and how to read it: for each seed, or with a `count` for each index below that.
#[pyfunction]
fn seeds(
    py: Python,
    make: Py<PyAny>,
    count: Option<usize>,
    seed_bits: u32,
    streams: usize,
    words: usize,
    threads: Option<usize>,
) -> PyResult<String> {
    py.detach(|| {
        let (trouble, seeds) =
            (Trouble::default(), Seeds::default().seed_bits(seed_bits).streams(streams).words(words));
        let seeds = threads.into_iter().fold(seeds, Seeds::threads);
        let open = |seed: u64| -> Result<Source, Box<dyn std::error::Error>> {
            let (source, options): (Described, Options) =
                trouble.attached(|py| make.call1(py, (seed,))?.extract(py))?;
            Ok(source.open(&settings(&options)?.reading, &trouble)?)
        };
        let report = match count {
            Some(count) => seeds.run_streams((0..count).map(|index| open(index as u64))),
            None => seeds.run(open),
        };
        trouble.or(report.map(|report| report.to_json()))
    })
}

/// The report on up to the `most` samples, as JSON.
#[pyfunction]
fn entropy(
    py: Python,
    source: Described,
    restart: Option<Described>,
    options: Options,
    iid: bool,
    most: usize,
    threads: Option<usize>,
) -> PyResult<String> {
    py.detach(|| {
        let (trouble, entropy) =
            (Trouble::default(), threads.into_iter().fold(Entropy::default(), Entropy::threads));
        let report = settings(&options).and_then(|Settings { reading, .. }| {
            let samples = source.samples(&reading, most, &trouble)?;
            let matrix =
                restart.map(|matrix| matrix.samples(&reading, Samples::MOST, &trouble)).transpose()?;
            matrix.into_iter().fold(if iid { entropy.iid() } else { entropy }, Entropy::restart).run(&samples)
        });
        trouble.or(report.map(|report| report.to_json()))
    })
}

/// One of the forms of a report that is given as JSON.
#[pyfunction]
fn render(json: &str, form: &str) -> PyResult<String> {
    let report = Report::from_json(json).map_err(refusal)?;
    Ok(match form {
        "text" => report.to_string(),
        "summary" => report.summary(),
        "outcome" => report.outcome().to_string(),
        "html" => report.to_html(),
        "csv" => report.to_csv(),
        "markdown" => report.to_markdown(),
        "junit" => report.to_junit(),
        _ => return Err(Error::new_err(format!("a report has no form {form}"))),
    })
}

/// The `battery` program, which other machines can start as `program`. It returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    py.detach(|| rng_battery::cli::main(arguments, Some(program)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Error, entropy, main, render, run, seeds};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
