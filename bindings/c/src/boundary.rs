//! What crosses between C and Rust: texts do, and panics do not.

use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Every entry point that can fail does its `work` in here, which turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let said = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(format!("libbattery has a bug: {}", said.unwrap_or("it panicked")).into())
    })
}

/// # Safety
///
/// `text` is null, or a C string that outlives the result.
pub unsafe fn borrowed<'a>(text: *const c_char, what: &str) -> Result<&'a CStr> {
    // SAFETY: that is the caller's promise.
    if text.is_null() { Err(format!("{what} is NULL").into()) } else { Ok(unsafe { CStr::from_ptr(text) }) }
}

pub fn path(text: &CStr) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into();
    #[cfg(not(unix))]
    return text.to_string_lossy().into_owned().into();
}

pub fn owned(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}
