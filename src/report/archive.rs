//! A folder of reports, one JSON file each.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Report;
use crate::error::{Error, ErrorKind, Result};
use crate::text::slug;
use crate::text::{decode, format_size, printable, quoted};

const MAX_REPORT_BYTES: u64 = 256 << 20;

/// A folder of reports.
#[derive(Clone, Debug)]
pub struct Archive {
    pub(super) folder: PathBuf,
}

impl Archive {
    /// The archive in `folder`, which is made when the first report is stored.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// Writes `report` under a new name, and returns its path.
    ///
    /// The file appears whole or not at all, and never replaces another, even if many runs store at once.
    pub fn store(&self, report: &Report) -> Result<PathBuf> {
        self.write(report).map_err(|error| refusal("cannot write a report in", &self.folder, error))
    }

    /// Finds out whether a report could be stored, and leaves no trace.
    pub fn check_writable(&self) -> Result<()> {
        let check = || {
            let folder = std::path::absolute(&self.folder)?;
            let nearest =
                folder.ancestors().find(|place| place.symlink_metadata().is_ok()).unwrap_or(&folder);
            if !nearest.is_dir() {
                return Err(io::Error::other("it is a file, not a folder"));
            }
            staged(nearest, "\n").map(drop)
        };
        check().map_err(|error| refusal("cannot write a report in", &self.folder, error))
    }

    fn write(&self, report: &Report) -> io::Result<PathBuf> {
        if self.folder.is_file() {
            return Err(io::Error::other("it is a file, not a folder"));
        }
        fs::create_dir_all(&self.folder)?;
        let mut file = staged(&self.folder, &(report.to_json() + "\n"))?;
        let time: String = report.created.chars().filter(char::is_ascii_alphanumeric).take(15).collect();
        let name = &report.source.name;
        // A path is known by its last part. A spec or a command may have slashes too, and has a seed.
        let source = match report.source.seed {
            Some(_) => name,
            None => name.rsplit(['/', '\\']).next().unwrap_or(name),
        };
        let stem = format!("{time}Z-{}-{}", slug(report.battery_name()), slug(source));
        let mut path = self.folder.join(format!("{stem}.json"));
        for number in 2u64.. {
            match file.persist_noclobber(&path) {
                Ok(_) => break,
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => file = taken.file,
                Err(other) => return Err(other.error),
            }
            path = self.folder.join(format!("{stem}-{number}.json"));
        }
        Ok(path)
    }

    /// The JSON files in the folder, by name. There are none if the folder does not exist.
    pub fn paths(&self) -> Result<Vec<PathBuf>> {
        let entries =
            fs::read_dir(&self.folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = match entries {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            other => other.map_err(|error| refusal("cannot list", &self.folder, error))?,
        };
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json") && path.is_file());
        paths.sort();
        Ok(paths)
    }

    /// Every report with its path, oldest first. Files that cannot be read go to `on_error`.
    pub fn reports(&self, mut on_error: impl FnMut(Error)) -> Result<Vec<(PathBuf, Report)>> {
        let read =
            |path: PathBuf| Report::read(&path).map_err(&mut on_error).ok().map(|report| (path, report));
        let mut reports: Vec<_> = self.paths()?.into_iter().filter_map(read).collect();
        reports.sort_by(|(_, left), (_, right)| left.created.cmp(&right.created));
        Ok(reports)
    }

    /// The one file that has this name, with or without `.json`, or else the one whose name contains it.
    pub fn find(&self, name: &str) -> Result<PathBuf> {
        let mut paths = self.paths()?;
        let is_named = |path: &&PathBuf| [path.file_name(), path.file_stem()].contains(&Some(name.as_ref()));
        if let Some(path) = paths.iter().find(is_named) {
            return Ok(path.clone());
        }
        paths.retain(|path| path.file_name().is_some_and(|file| file.to_string_lossy().contains(name)));
        match &paths[..] {
            [path] => Ok(path.clone()),
            _ => {
                let count = paths.len();
                let folder = printable(&self.folder.to_string_lossy());
                let why = format!(
                    "{count} reports in {folder} match {}; `battery report list` shows their names",
                    quoted(name)
                );
                Err(ErrorKind::Archive.because(why))
            }
        }
    }
}

impl Report {
    /// Reads a report from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let read = || -> Result<Self, Box<dyn std::error::Error>> {
            let mut bytes = Vec::new();
            File::open(&path)?.take(MAX_REPORT_BYTES + 1).read_to_end(&mut bytes)?;
            if bytes.len() as u64 > MAX_REPORT_BYTES {
                return Err(format!("a report has at most {}", format_size(MAX_REPORT_BYTES)).into());
            }
            Ok(Self::from_json(&decode(&bytes)?)?)
        };
        read().map_err(|error| refusal("cannot read", path.as_ref(), error))
    }
}

/// Writes or replaces a file, which at any moment has either its old contents or all the new.
///
/// A device or a named pipe is written to as it is.
pub fn write_file(path: impl AsRef<Path>, contents: &str) -> Result<()> {
    let path = path.as_ref();
    let write = || match path.canonicalize() {
        _ if path.metadata().is_ok_and(|metadata| !metadata.is_file()) => fs::write(path, contents),
        target => {
            let target = target.or_else(|_| std::path::absolute(path))?;
            staged(target.parent().unwrap_or(&target), contents)?
                .persist(&target)
                .map(drop)
                .map_err(|failure| failure.error)
        }
    };
    write().map_err(|error| refusal("cannot write", path, error))
}

/// A hidden file in `folder` with all of `contents` safely on disk. It is deleted unless it is given a name.
fn staged(folder: &Path, contents: &str) -> io::Result<tempfile::NamedTempFile> {
    // Opened by hand so that the user's umask sets its permissions, as for any other file.
    let file = tempfile::Builder::new().prefix(".partial").make_in(folder, |path| File::create_new(path))?;
    file.as_file().write_all(contents.as_bytes()).map_err(|error| match error.kind() {
        io::ErrorKind::FileTooLarge => io::Error::other(format!(
            "{error}: it has {}; see `ulimit -f`",
            format_size(contents.len() as u64)
        )),
        _ => error,
    })?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn refusal(action: &str, path: &Path, why: impl std::fmt::Display) -> Error {
    ErrorKind::Archive.because(printable(&format!("{action} {}: {why}", path.display())))
}
