//! The library's one error type.

use std::fmt::Display;

/// The result of anything in this library that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refusal, with a message for the user that names its cause.
///
/// A generator that fails a test is no error: that is a [`Report`](crate::Report) whose verdict says so.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A generator spec cannot be understood, or is out of range.
    Spec,
    /// A battery is missing or invalid.
    Battery,
    /// The source is empty, unreadable, or not of the stated width.
    Input,
    /// A report cannot be written or read.
    Archive,
    /// An argument is out of range, or selects nothing.
    Usage,
    /// An exact answer is beyond a stated limit.
    Limit,
}

impl Error {
    /// What this error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Display) -> Error {
        Error { kind: self, message: message.to_string() }
    }
}
