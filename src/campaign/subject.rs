//! What a task tests, with enough of its present state for a change to be noticed.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::external::External;
use crate::source::{Origin, OriginKind, time_of_change};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Subject {
    Generator {
        spec: String,
        seed: u64,
    },
    /// A command or a plugin, with the folder of the campaign file.
    External {
        is_plugin: bool,
        spec: String,
        folder: AnyPath,
        seed: u64,
        /// The checksum of its files.
        #[serde(default)]
        build: String,
    },
    File {
        path: AnyPath,
        /// As the campaign file leads to it.
        name: String,
        /// Its size and its two times, so that a new capture is noticed.
        stamp: (u64, Option<SystemTime>),
        #[serde(default)]
        changed: String,
        /// Whether it is a pipe or a device that only happens to lie in a folder of files. That is never opened.
        #[serde(default)]
        is_stray: bool,
    },
}

/// A path that can be stored in JSON, even if it is not UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum AnyPath {
    Text(String),
    Native(OsString),
}

impl From<PathBuf> for AnyPath {
    fn from(path: PathBuf) -> Self {
        path.into_os_string().into_string().map_or_else(Self::Native, Self::Text)
    }
}

impl std::ops::Deref for AnyPath {
    type Target = Path;

    fn deref(&self) -> &Path {
        match self {
            Self::Text(path) => path.as_ref(),
            Self::Native(path) => path.as_ref(),
        }
    }
}

impl Subject {
    /// The file of this name, or those in the folder of this name that are not hidden, in order.
    pub fn files(name: &str, folder: &Path) -> io::Result<Vec<Self>> {
        let place = folder.join(name).canonicalize()?;
        if !place.is_dir() {
            return Ok(vec![Self::file(place, name.into(), false)]);
        }
        let inner =
            place.read_dir()?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<BTreeSet<_>>>()?;
        let shown = inner
            .iter()
            .filter(|file| !file.as_encoded_bytes().starts_with(b".") && !place.join(file).is_dir());
        Ok(shown
            .map(|file| Self::file(place.join(file), escaped(Path::new(name).join(file).as_os_str()), true))
            .collect())
    }

    fn file(path: PathBuf, name: String, is_in_folder: bool) -> Self {
        let metadata = path.metadata().ok();
        Self::File {
            path: path.into(),
            name,
            stamp: metadata.as_ref().map_or((0, None), |metadata| (metadata.len(), metadata.modified().ok())),
            changed: metadata.as_ref().map(time_of_change).unwrap_or_default(),
            is_stray: is_in_folder && metadata.is_some_and(|metadata| !metadata.is_file()),
        }
    }

    /// The spec or the file's name, and the seed.
    pub fn label(&self) -> (&str, Option<u64>) {
        match self {
            Self::Generator { spec, seed } | Self::External { spec, seed, .. } => (spec, Some(*seed)),
            Self::File { name, .. } => (name, None),
        }
    }

    /// Whether a report with this `origin` is of it.
    pub fn is(&self, origin: &Origin) -> bool {
        let is_its = match self {
            Self::Generator { spec, seed } => {
                origin.kind == OriginKind::Generator
                    && origin.name == *spec
                    && origin.seed == Some(seed.to_string())
            }
            Self::External { is_plugin, spec, seed, .. } => {
                origin.kind == if *is_plugin { OriginKind::Plugin } else { OriginKind::Command }
                    && origin.name == *spec
                    && origin.seed.as_ref().is_none_or(|its| *its == seed.to_string())
            }
            Self::File { path, .. } => {
                matches!(origin.kind, OriginKind::File | OriginKind::Reader)
                    && origin.name == path.to_string_lossy()
            }
        };
        is_its && origin.defects.is_empty()
    }
}

pub(super) fn external(is_plugin: bool, spec: &str, folder: &Path) -> Result<External> {
    if is_plugin {
        External::plugin_in(spec, Some(folder.into()))
    } else {
        External::command_in(spec, Some(folder.into()))
    }
}

/// With `\xff` for a byte that is not UTF-8, so that different names stay different.
fn escaped(name: &OsStr) -> String {
    let chunks = name.as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}
