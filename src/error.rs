//! The library's one error type.

use std::{fmt, io};

use crate::message::{FrontEnd, Message};

/// The result of anything in this library that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refusal, with a message for the user that names its cause.
///
/// A generator that fails a test is no error: that is a [`Report`](crate::Report) whose verdict says so.
///
/// It prints with options spelt as the program's flags.
pub struct Error {
    kind: ErrorKind,
    message: Message,
    is_of_command: bool,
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

    /// The message, with the options that it names spelt as this front end takes them.
    ///
    /// ```
    /// use rng_battery::{FrontEnd, Reading};
    ///
    /// let rolls = "1\n5\n3\n6\n2\n4\n4\n1\n6\n3\n2\n5\n".repeat(30);
    /// let error = Reading::default().open(rolls.as_bytes(), "rolls").unwrap_err();
    /// assert!(error.to_string().contains("--range 1..6"));
    /// assert!(error.worded_for(FrontEnd::Python).contains("range=(1, 6)"));
    /// ```
    pub fn worded_for(&self, front_end: FrontEnd) -> String {
        self.message.worded_for(front_end)
    }

    /// Whether a command died or stalled while it was being [opened](crate::External::open). No other way of
    /// reading its output would help.
    pub fn is_of_command(&self) -> bool {
        self.is_of_command
    }

    pub(crate) fn of_command(self) -> Self {
        Self { is_of_command: true, ..self }
    }
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<Message>) -> Error {
        Error { kind: self, message: message.into(), is_of_command: false }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded_for(FrontEnd::Program))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Error").field("kind", &self.kind).field("message", &self.to_string()).finish()
    }
}

impl std::error::Error for Error {}

impl From<Error> for Message {
    fn from(error: Error) -> Self {
        error.message
    }
}

/// One of our errors keeps its options on its way through a reader.
impl From<io::Error> for Message {
    fn from(error: io::Error) -> Self {
        error.downcast::<Error>().map_or_else(|other| other.to_string().into(), Self::from)
    }
}
