//! What an archive holds, from the two ends of each file. The rows between them are nearly all of a report.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use memchr::memmem;
use rayon::prelude::*;
use serde::Deserialize;

use super::{Archive, FORMAT_VERSION, Report, Verdict};
use crate::error::{Error, Result};
use crate::text::{Table, format_size};

/// The fields before the rows fit in so many bytes, unless a name is very long.
const HEAD_BYTES: u64 = 4096;
/// The battery is looked for in so many of the last bytes, and then in the next.
const TAIL_BYTES: [u64; 3] = [1 << 14, 1 << 16, 1 << 18];

/// The reports of an archive, oldest first. It prints as a table.
#[derive(Debug)]
pub struct Listing(Vec<(PathBuf, Label)>);

#[derive(Debug, Deserialize)]
struct Label {
    format_version: u32,
    created: String,
    verdict: Verdict,
    source: Named,
    bytes: u64,
    #[serde(skip)]
    battery: String,
}

#[derive(Debug, Deserialize)]
struct Named {
    name: String,
    seed: Option<String>,
}

impl Archive {
    /// Lists the reports without reading their rows. Files that are cut short or are no reports go to `on_error`.
    pub fn list(&self, mut on_error: impl FnMut(Error)) -> Result<Listing> {
        let label = |path: PathBuf| {
            let label =
                Label::skim(&path).map_or_else(|| Report::read(&path).map(|report| Label::of(&report)), Ok);
            label.map(|label| (path, label))
        };
        let paths = self.paths()?;
        let threads = crate::threads::count(None)?.min(paths.len() / 256 + 1).min(8);
        let read: Vec<_> =
            crate::threads::pool(Some(threads))?.install(|| paths.into_par_iter().map(label).collect());
        let mut labels: Vec<_> =
            read.into_iter().filter_map(|label| label.map_err(&mut on_error).ok()).collect();
        labels.sort_by(|(_, left), (_, right)| left.created.cmp(&right.created));
        Ok(Listing(labels))
    }

    /// A table of `reports`, a line each.
    pub fn listing(reports: &[(PathBuf, Report)]) -> String {
        Listing(reports.iter().map(|(path, report)| (path.clone(), Label::of(report))).collect()).to_string()
    }
}

impl Listing {
    /// Where the reports are, oldest first.
    pub fn paths(&self) -> impl DoubleEndedIterator<Item = &Path> {
        self.0.iter().map(|(path, _)| path.as_path())
    }
}

impl Label {
    fn of(report: &Report) -> Self {
        Self {
            format_version: report.format_version,
            created: report.created.clone(),
            verdict: report.verdict,
            source: Named { name: report.source.name.clone(), seed: report.source.seed.clone() },
            bytes: report.bytes,
            battery: report.battery_name().into(),
        }
    }

    /// `None` unless the fields are in the order in which they are written, and the file has its end.
    ///
    /// A quote within a JSON string has a backslash before it, so no text of a user's is taken for a key.
    fn skim(path: &Path) -> Option<Self> {
        let mut file = File::open(path).ok()?;
        let size = file.metadata().ok()?.len();
        let mut read = |from: u64, length: u64| {
            let mut bytes = vec![0; length.min(size) as usize];
            file.seek(SeekFrom::Start(from)).and_then(|_| file.read_exact(&mut bytes)).ok().map(|()| bytes)
        };
        let mut head = read(0, HEAD_BYTES)?;
        head.truncate(memmem::find(&head, b"\"fail_below\":")?);
        head.extend(b"\"\": 0}");
        let label: Self = serde_json::from_slice(&head).ok()?;
        let battery = TAIL_BYTES
            .into_iter()
            .find_map(|length| battery_name(&read(size.saturating_sub(length), length)?))?;
        (1..=FORMAT_VERSION).contains(&label.format_version).then_some(Self { battery, ..label })
    }
}

fn battery_name(tail: &[u8]) -> Option<String> {
    // Only a file that has its end gives a whole table from one of its last keys on.
    let last = &tail[memmem::rfind(tail, b"\"test_seconds\":")?..];
    serde_json::from_slice::<serde::de::IgnoredAny>(&[b"{", last].concat()).ok()?;
    let key = b"\"battery\":";
    memmem::find_iter(tail, key).find_map(|at| {
        let table = tail[at + key.len()..].trim_ascii_start().strip_prefix(b"{")?;
        let name = table.trim_ascii_start().strip_prefix(b"\"name\":")?;
        String::deserialize(&mut serde_json::Deserializer::from_slice(name)).ok()
    })
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(["report", "battery", "source", "seed", ">tested", "verdict"]);
        for (path, label) in &self.0 {
            table.row([
                &path.file_stem().unwrap_or_default().to_string_lossy(),
                &label.battery,
                &label.source.name,
                label.source.seed.as_deref().unwrap_or(""),
                &format_size(label.bytes),
                &label.verdict.to_string(),
            ]);
        }
        table.fmt(formatter)
    }
}
