//! Finds a battery's text: in a file, or built in.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::builtin_files;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, OptionName, OptionScope, message};
use crate::text::{decode, format_size, printable, quoted, suggest};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// Where a battery's text is.
#[derive(Clone)]
pub(super) enum Location<'a> {
    File(PathBuf),
    Builtin(&'static (&'static str, &'static str)),
    Text(&'a str),
}

impl Location<'_> {
    pub fn builtin(name: &str) -> Result<Self> {
        let stem = name.strip_suffix(".toml").unwrap_or(name);
        builtin_files().find(|builtin| builtin.0 == stem).map(Self::Builtin).ok_or_else(|| {
            let mend = suggest(stem, builtin_files().map(|builtin| builtin.0));
            ErrorKind::Battery.because(format!("there is no built-in battery {}{mend}", quoted(name)))
        })
    }

    pub fn find(name: &Path, folder: &Path) -> Result<Self> {
        let path = folder.join(name);
        let is_builtin = builtin_files().any(|builtin| name.as_os_str() == builtin.0);
        if path.exists() && !path.is_dir() && (!is_builtin || is_battery(&path)) {
            return Ok(Self::File(path));
        }
        Self::builtin(&name.to_string_lossy()).map_err(|error| {
            let file = quoted(&path.to_string_lossy());
            ErrorKind::Battery.because(format!("there is no file {file}, and {error}"))
        })
    }

    /// What errors call it.
    pub fn label(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Builtin((name, _)) => format!("built-in {name}"),
            Self::Text(_) => "battery".into(),
        }
    }

    /// The same for all paths to one file.
    pub fn identity(&self) -> PathBuf {
        match self {
            Self::File(path) => path.canonicalize().unwrap_or_else(|_| path.clone()),
            _ => self.label().into(),
        }
    }

    pub fn default_name(&self) -> String {
        match self {
            Self::File(path) => printable(&path.file_stem().unwrap_or_default().to_string_lossy()),
            Self::Builtin((name, _)) => name.to_string(),
            Self::Text(_) => "custom".into(),
        }
    }

    pub fn read(&self) -> Result<String> {
        let refuse = |why: Message| {
            ErrorKind::Battery.because(message!("cannot read {}: {}", printable(&self.label()), why))
        };
        let mut bytes = Vec::new();
        match self {
            Self::Builtin((_, text)) => bytes.extend(text.as_bytes()),
            Self::Text(text) => bytes.extend(text.as_bytes()),
            Self::File(path) => {
                let read = |file: File| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
                File::open(path).and_then(read).map_err(|error| refuse(error.into()))?;
            }
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            let limit = format_size(MAX_FILE_BYTES);
            return Err(refuse(message!(
                "a TOML file may have at most {limit}; data to test goes after {}",
                OptionName::new("file", OptionScope::Program)
            )));
        }
        decode(&bytes).map_err(|why| refuse(why.into()))
    }

    /// What `name` means in this battery's `include`. A built-in battery never includes a file.
    pub fn include(&self, name: &str) -> Result<Self> {
        match self {
            Self::File(path) => Self::find(name.as_ref(), path.parent().unwrap_or("".as_ref())),
            Self::Builtin(_) => Self::builtin(name),
            Self::Text(_) => Self::find(name.as_ref(), "".as_ref()),
        }
    }
}

/// Whether a file is meant as a battery, even one with mistakes. A program, a script or a log may share a built-in name.
fn is_battery(path: &Path) -> bool {
    let has_tests = |line: &str| {
        let line: String = line.chars().filter(|c| !c.is_whitespace() && !"'\"".contains(*c)).collect();
        ["[[test]", "[test]", "test=[", "include=["].iter().any(|start| line.starts_with(start))
    };
    path.is_file() && read_text(path).is_ok_and(|text| !text.starts_with("#!") && text.lines().any(has_tests))
}

/// A TOML file's text, however it was saved.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Location::File(path.into()).read()
}
