//! Loads a shared library, and finds its functions.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::TempPath;

use crate::text::printable;

/// The first loading of each file. It stays, since one cannot tell whether the system would truly unload it.
static LOADED: Mutex<BTreeMap<PathBuf, Arc<Library>>> = Mutex::new(BTreeMap::new());

pub(super) struct Library {
    handle: libloading::Library,
    /// Where a file that is in use cannot be deleted, it goes after the handle.
    _copy: Option<TempPath>,
}

impl Library {
    /// The library at a canonical `path`, which others may be using.
    pub fn shared(path: &Path) -> Result<Arc<Self>, String> {
        Ok(Self::first(path)?.0)
    }

    /// The same with variables of its own. The system loads a file only once, so after the first time it gets a copy.
    pub fn fresh(path: &Path) -> Result<Arc<Self>, String> {
        if let (library, true) = Self::first(path)? {
            return Ok(library);
        }
        let copy = tempfile::Builder::new().suffix(std::env::consts::DLL_SUFFIX).tempfile();
        let copy = copy.and_then(|copy| std::fs::copy(path, &copy).map(|_| copy.into_temp_path()));
        let copy = copy.map_err(|error| format!("it cannot be copied to be started again: {error}"))?;
        Ok(Arc::new(Self { handle: load(&copy)?, _copy: (!cfg!(unix)).then_some(copy) }))
    }

    /// Also says whether it was loaded just now.
    fn first(path: &Path) -> Result<(Arc<Self>, bool), String> {
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(library) = loaded.get(path) {
            return Ok((Arc::clone(library), false));
        }
        let library = Arc::new(Self { handle: load(path)?, _copy: None });
        loaded.insert(path.into(), Arc::clone(&library));
        Ok((library, true))
    }

    /// # Safety
    ///
    /// `F` must be the function's type, and it must not be called once the library is dropped.
    pub unsafe fn function<F: Copy>(&self, name: &str) -> Option<F> {
        // SAFETY: that is the caller's promise.
        unsafe { self.handle.get::<F>(name).ok().map(|symbol| *symbol) }
    }
}

fn load(path: &Path) -> Result<libloading::Library, String> {
    // SAFETY: the name is a C string, and nothing is called.
    #[cfg(target_os = "linux")]
    if unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"malloc".as_ptr()) }.is_null() {
        // A plugin would bring a second C library into the process, and may crash it.
        let mend = "use the one that pip or cargo installs";
        return Err(format!("this program is linked statically, and so loads no plugin; {mend}"));
    }
    // Lazy binding would end the process at the first call of a function that the library lacks.
    #[cfg(unix)]
    // SAFETY: loading runs the library's own code, which is what the user has asked for.
    let handle = unsafe { libloading::os::unix::Library::open(Some(path), libloading::os::unix::RTLD_NOW) };
    #[cfg(not(unix))]
    // SAFETY: as above.
    let handle = unsafe { libloading::Library::new(path) };
    handle.map(Into::into).map_err(|error| {
        let why = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        format!("it cannot be loaded as a shared library: {}", printable(&why))
    })
}
