//! `mixer` and `period`.

use std::sync::atomic::Ordering;
use std::sync::{OnceLock, mpsc};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rng_battery::{FrontEnd, Mixer, MixerWord, PeriodSearch};

use crate::source::Described;
use crate::trouble::{Error, Trouble};
use crate::{Options, TICK, settings};

/// Each is told from the others by the names of its attributes.
#[derive(FromPyObject)]
pub enum DescribedMixer {
    Operations {
        ops: String,
    },
    Plugin {
        plugin: String,
    },
    /// From the bytes of many words to those of their values.
    Function {
        on_bytes: Py<PyAny>,
    },
}

/// The report, as JSON.
#[pyfunction]
pub fn mixer(
    py: Python,
    described: DescribedMixer,
    bits: u32,
    exact: bool,
    name: Option<String>,
    options: Options,
) -> PyResult<String> {
    py.detach(|| {
        let trouble = Trouble::default();
        let stop = trouble.flag();
        let raised = OnceLock::new();
        let call = |function: &Py<PyAny>, bytes: &mut [u8]| {
            if !stop.load(Ordering::Relaxed)
                && let Err(error) = Python::attach(|py| replace(function.bind(py), bytes))
            {
                _ = raised.set(error);
                stop.store(true, Ordering::Relaxed);
            }
        };
        let test = || {
            let mixer = match &described {
                DescribedMixer::Operations { ops } => Mixer::from_ops(ops, bits)?,
                DescribedMixer::Plugin { plugin } => Mixer::from_plugin(plugin, bits)?,
                DescribedMixer::Function { on_bytes } => match bits {
                    16 => of_bytes::<u16>(|bytes| call(on_bytes, bytes)),
                    32 => of_bytes::<u32>(|bytes| call(on_bytes, bytes)),
                    _ => of_bytes::<u64>(|bytes| call(on_bytes, bytes)),
                },
            };
            let mixer =
                mixer.with(&settings(&options)?).front_end(FrontEnd::Python).interrupted_by(stop.clone());
            let mixer = if exact { mixer.exact() } else { mixer };
            Ok(if let Some(name) = &name { mixer.named(name) } else { mixer }.run()?.to_json())
        };
        // Only this thread can run a signal's handler, so the test gets another.
        let (alive, watched) = mpsc::channel::<()>();
        let json = std::thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let _alive = alive;
                test()
            });
            while watched.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
                _ = trouble.attached(|_| Ok(()));
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        raised.into_inner().map_or_else(|| trouble.or(json), Err)
    })
}

fn of_bytes<'a, W: MixerWord + bytemuck::Pod>(function: impl Fn(&mut [u8]) + Send + Sync + 'a) -> Mixer<'a> {
    Mixer::from_slices(move |words: &mut [W]| function(bytemuck::cast_slice_mut(words)))
}

fn replace(function: &Bound<PyAny>, bytes: &mut [u8]) -> PyResult<()> {
    let values = function.call1((PyBytes::new(function.py(), bytes),))?;
    match values.cast::<PyBytes>()?.as_bytes() {
        values if values.len() == bytes.len() => bytes.copy_from_slice(values),
        _ => return Err(Error::new_err("the function must give one value for each input")),
    }
    Ok(())
}

/// The result as JSON, as text, as its summary and as a page.
#[pyfunction]
pub fn period(
    py: Python,
    source: Described,
    jump: Option<String>,
    options: Options,
) -> PyResult<[String; 4]> {
    py.detach(|| {
        let trouble = Trouble::default();
        let period = settings(&options).and_then(|settings| {
            let mut search = PeriodSearch::default().with(&settings).front_end(FrontEnd::Python);
            if let Some(steps) = jump {
                search = search.jump(steps.parse()?);
            }
            search.run(source.input(&trouble)?)
        });
        let forms = period.as_ref().map(|period| [period.to_string(), period.summary(), period.to_html()]);
        let [text, summary, page] = forms.unwrap_or_default();
        Ok([trouble.or(period.map(|period| period.to_json()))?, text, summary, page])
    })
}
