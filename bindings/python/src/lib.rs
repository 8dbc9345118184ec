//! `rng_battery._native`. The Python side turns what the user has into a `Described`, and JSON into reports.

mod design;
mod noise;
mod source;
mod trouble;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rng_battery::{Battery, Export, FrontEnd, Progress, Report, RunOption, Runner, Seeds, Settings, Source};

use source::Described;
use trouble::{Error, Trouble, refusal};

/// Taking the GIL makes other threads wait, so signals and progress are attended to only this often.
const TICK: Duration = Duration::from_millis(100);

type Options = Vec<(String, String)>;

fn settings(options: &Options) -> rng_battery::Result<Settings> {
    let mut settings = Settings::default();
    options.iter().try_for_each(|(name, text)| settings.set(name, text)).map(|()| settings)
}

/// The report, as JSON. With no `battery` it is a check. An `observer` that `may_draw` is the user's, and can use the
/// generator under test.
#[pyfunction]
fn run(
    py: Python,
    battery: Option<PathBuf>,
    source: Described,
    options: Options,
    observer: Py<PyAny>,
    may_draw: bool,
) -> PyResult<String> {
    py.detach(|| {
        let trouble = Trouble::default();
        let mut attended = Instant::now();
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
            let battery = battery.map(Battery::load).transpose()?;
            let runner = battery.as_ref().map_or_else(Runner::check, Battery::runner);
            let runner = runner.with(&settings)?.front_end(FrontEnd::Python);
            runner.interrupted_by(trouble.flag()).on_progress(attend).run_on(source.input(&trouble)?)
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
        let trouble = Trouble::default();
        let mut seeds =
            Seeds::default().front_end(FrontEnd::Python).seed_bits(seed_bits).streams(streams).words(words);
        if let Some(threads) = threads {
            seeds = seeds.threads(threads);
        }
        let open = |seed: u64| -> Result<Source, Box<dyn std::error::Error>> {
            let (source, options): (Described, Options) =
                trouble.attached(|py| make.call1(py, (seed,))?.extract(py))?;
            let opened =
                settings(&options).and_then(|settings| source.input(&trouble)?.open(&settings.reading));
            Ok(opened.map_err(|error| error.worded_for(FrontEnd::Python))?)
        };
        let report = match count {
            Some(count) => seeds.run_streams((0..count).map(|index| open(index as u64))),
            None => seeds.run(open),
        };
        trouble.or(report.map(|report| report.to_json()))
    })
}

/// One of the forms of a report that is given as JSON.
#[pyfunction]
fn render(json: &str, form: &str) -> PyResult<String> {
    let report = Report::from_json(json).map_err(refusal)?;
    Ok(match form {
        "text" => report.to_string(),
        "answer" => report.answer(),
        "summary" => report.summary(),
        "outcome" => report.outcome().to_string(),
        _ => match Export::ALL.iter().find(|export| export.name == form) {
            Some(export) => export.render(&report),
            None => return Err(Error::new_err(format!("a report has no form {form}"))),
        },
    })
}

/// The extension and the name of each form that a report is exported in.
#[pyfunction]
fn exports() -> Vec<(&'static str, &'static str)> {
    Export::ALL.iter().map(|export| (export.extension, export.name)).collect()
}

/// The name and the help of each option of a run, whether it is a switch, and whether it says how input is read.
#[pyfunction]
fn run_options() -> Vec<(&'static str, &'static str, bool, bool)> {
    let described =
        |option: RunOption| (option.name, option.help, option.placeholder.is_none(), option.is_of_reading);
    Settings::options().into_iter().map(described).collect()
}

/// The `battery` program, which other machines can start as `program`. It returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    py.detach(|| rng_battery::cli::main(arguments, Some(program)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Error, exports, main, render, run, run_options, seeds};

    #[pymodule_export]
    use super::design::{mixer, period};

    #[pymodule_export]
    use super::noise::{entropy, entropy_options};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
