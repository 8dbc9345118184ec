//! The entropy of a noise source, from a capture or in a watch.

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use rng_battery::{Entropy, FrontEnd, Reading, Samples, Segment};

use crate::source::Described;
use crate::trouble::Trouble;
use crate::{Options, settings};

/// What `entropy` was called with, beside its source.
#[derive(FromPyObject)]
pub struct Request {
    /// Those of an assessment, and those of a run that apply to one.
    options: Options,
    iid: bool,
    restart: Option<Described>,
    /// With how it is read.
    conditioned: Option<(Described, Options)>,
    max_samples: Option<u64>,
    threads: Option<usize>,
    /// Whether the source is a device, whose end would be a fault.
    is_endless: bool,
    /// For a watch, what is told of each segment.
    observer: Option<Py<PyAny>>,
}

/// The report, as JSON.
#[pyfunction]
pub fn entropy(py: Python, source: Described, request: Request) -> PyResult<String> {
    py.detach(|| {
        let trouble = Trouble::default();
        let is_watch = request.observer.is_some();
        let json = assess(&source, request, &trouble);
        if is_watch { trouble.or_after::<PyBaseException>(json) } else { trouble.or(json) }
    })
}

fn assess(source: &Described, request: Request, trouble: &Trouble) -> rng_battery::Result<String> {
    let is_own = |(name, _): &(String, String)| Entropy::options().iter().any(|option| option.name == name);
    let (own, others): (Options, Options) = request.options.into_iter().partition(is_own);
    let given = settings(&others)?;
    let mut entropy = Entropy::default().front_end(FrontEnd::Python);
    own.iter().try_for_each(|(name, text)| entropy.set(name, text))?;
    entropy.check()?;
    if let Some(threads) = request.threads {
        entropy = entropy.threads(threads);
    }
    if request.iid {
        entropy = entropy.iid();
    }
    let read = |source: &Described, reading: &Reading, most| {
        Samples::of_input(source.input(trouble)?, reading, most)
    };
    if let Some(matrix) = &request.restart {
        entropy = entropy.restart(read(matrix, &given.reading, Samples::MOST)?);
    }
    if let Some((output, options)) = &request.conditioned {
        entropy = entropy.conditioned(read(output, &settings(options)?.reading, Samples::LIMIT)?);
    }
    let report = match request.observer {
        Some(observer) => {
            let observe = |&Segment { start, samples, min_entropy, alarms, is_bound, .. }: &Segment| {
                let fields = (start, samples, min_entropy, alarms, is_bound);
                _ = trouble.attached(|py| trouble.unlocked(py, || observer.call1(py, fields)));
            };
            let watch = entropy.watch().with(&given).max_samples(request.max_samples.unwrap_or(u64::MAX));
            let watch = if request.is_endless { watch.endless() } else { watch };
            watch.on_segment(observe).run(source.input(trouble)?.interrupted_by(trouble.flag()))
        }
        None => {
            let most =
                request.max_samples.map_or(Samples::MOST, |most| most.try_into().unwrap_or(usize::MAX));
            entropy.run(&read(source, &given.reading, most)?)
        }
    };
    Ok(report?.to_json())
}

/// The name and the help of each option of an assessment.
#[pyfunction]
pub fn entropy_options() -> Vec<(&'static str, &'static str)> {
    Entropy::options().iter().map(|option| (option.name, option.help)).collect()
}
