//! Python's exceptions, carried through a run that knows nothing of them.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::PyTypeInfo;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use rng_battery::FrontEnd;

pyo3::create_exception!(rng_battery, Error, PyValueError, "A refusal. A generator that fails is no error.");

pub fn refusal(error: rng_battery::Error) -> PyErr {
    Error::new_err(error.worded_for(FrontEnd::Python))
}

/// Keeps the first exception, which stops the run.
#[derive(Clone, Default)]
pub struct Trouble {
    raised: Rc<RefCell<Option<PyErr>>>,
    stop: Arc<AtomicBool>,
    /// The lock of a NumPy generator that is being drawn from.
    held: Rc<RefCell<Option<Py<PyAny>>>>,
}

impl Trouble {
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.stop)
    }

    /// Holds a `lock` from now on, if it is not held already.
    pub fn hold(&self, lock: &Py<PyAny>) -> io::Result<()> {
        if !self.held.borrow().as_ref().is_some_and(|held| held.is(lock)) {
            self.release();
            self.attached(|py| self.acquire(lock.bind(py)))?;
        }
        Ok(())
    }

    fn acquire(&self, lock: &Bound<PyAny>) -> PyResult<()> {
        lock.call_method0("acquire")?;
        self.held.replace(Some(lock.clone().unbind()));
        Ok(())
    }

    /// Lets go of the lock for some `work` of the user's, which may want it too.
    pub fn unlocked<T>(&self, py: Python, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
        let Some(lock) = self.held.take() else { return work() };
        lock.call_method0(py, "release")?;
        let result = work();
        self.acquire(lock.bind(py)).and(result)
    }

    pub fn release(&self) {
        if let Some(lock) = self.held.take() {
            // It fails only if the lock is not held.
            Python::attach(move |py| _ = lock.call_method0(py, "release"));
        }
    }

    /// Takes the GIL, lets any signal's handler run, and does the `work`.
    pub fn attached<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> io::Result<T> {
        if self.raised.borrow().is_none() {
            match Python::attach(|py| py.check_signals().and_then(|()| work(py))) {
                Ok(result) => return Ok(result),
                Err(error) => _ = self.raised.replace(Some(error)),
            }
            self.stop.store(true, Ordering::Relaxed);
        }
        Err(io::Error::other("Python raised an exception"))
    }

    /// The exception, or else the `json` of the run. After Ctrl-C the first takes the second along.
    pub fn or(&self, json: rng_battery::Result<String>) -> PyResult<String> {
        self.or_after::<PyKeyboardInterrupt>(json)
    }

    /// The same, where any exception of the class `E` takes the `json` along.
    pub fn or_after<E: PyTypeInfo>(&self, json: rng_battery::Result<String>) -> PyResult<String> {
        let Some(raised) = self.raised.take() else { return json.map_err(refusal) };
        Python::attach(|py| {
            if let Ok(json) = json
                && raised.is_instance_of::<E>(py)
            {
                raised.value(py).setattr("_report_json", json)?;
            }
            Err(raised)
        })
    }
}
