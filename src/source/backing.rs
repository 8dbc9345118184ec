//! The files that a source's words come from, and how to tell that they have changed.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::words::read_at;

/// A checksum covers so many pieces of so many bytes: all of a file of 16 MiB, and of a larger one parts that are spread
/// evenly. Reading all of that could take far longer than its run.
const PIECES: u64 = 64;
const PIECE_BYTES: u64 = 256 << 10;

#[derive(Default)]
pub(crate) enum Backing {
    #[default]
    Nothing,
    /// The file that is read, and what it was like when it was opened.
    Data(File, Box<Metadata>),
    /// The files of a command or a plugin.
    Program(Vec<PathBuf>),
}

/// What a source's files held when its run began.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) struct Contents {
    /// The CRC-32 of up to 16 MiB of a file, or of each file of a command or a plugin.
    pub checksum: String,
    /// When a file last changed, in seconds since 1970, if the checksum does not cover all of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changed: Option<String>,
}

impl Backing {
    pub fn of_data(file: &File) -> Self {
        match (file.try_clone(), file.metadata()) {
            (Ok(file), Ok(metadata)) if metadata.is_file() => Self::Data(file, Box::new(metadata)),
            _ => Self::Nothing,
        }
    }

    /// The bytes of the file that is read, if there is one.
    pub fn size(&self) -> Option<u64> {
        let Self::Data(_, opened) = self else { return None };
        Some(opened.len())
    }

    pub fn contents(&self) -> Option<Contents> {
        match self {
            Self::Nothing => None,
            Self::Data(file, opened) => Some(Contents {
                checksum: checksum(file, opened.len()).ok()?,
                changed: (!is_covered(opened.len())).then(|| time_of_change(opened)),
            }),
            Self::Program(files) => Some(Contents { checksum: checksum_of_all(files), changed: None }),
        }
    }

    /// Whether the file, which had these `contents`, has been written over since it was opened. To grow is no change.
    pub fn is_rewritten(&self, contents: &Contents) -> bool {
        let Self::Data(file, opened) = self else { return false };
        let Ok(now) = file.metadata() else { return false };
        if time_of_change(&now) == time_of_change(opened) {
            return false;
        }
        let is_written = now.len() <= opened.len() && now.modified().ok() != opened.modified().ok();
        is_written && !is_covered(opened.len())
            || checksum(file, opened.len()).is_ok_and(|checksum| checksum != contents.checksum)
    }
}

fn is_covered(bytes: u64) -> bool {
    bytes <= PIECES * PIECE_BYTES
}

/// Of a file's first so many `bytes`.
fn checksum(file: &File, bytes: u64) -> io::Result<String> {
    let mut crc = crc32fast::Hasher::new();
    let mut buffer = vec![0; PIECE_BYTES.min(bytes) as usize];
    let step = PIECE_BYTES.max(bytes.saturating_sub(PIECE_BYTES).div_ceil(PIECES - 1));
    for start in (0..PIECES).map(|piece| piece * step).take_while(|&start| start < bytes) {
        let mut filled = 0;
        let length = PIECE_BYTES.min(bytes - start) as usize;
        while let count @ 1.. = read_at(file, &mut buffer[filled..length], start + filled as u64)? {
            filled += count;
        }
        crc.update(&buffer[..filled]);
    }
    Ok(format!("{:08x}", crc.finalize()))
}

/// A text that changes when any of these files does. One that is too large for its checksum counts by its time too.
pub(crate) fn checksum_of_all(files: &[PathBuf]) -> String {
    let of_one = |path: &Path| -> io::Result<String> {
        let file = File::open(path)?;
        let metadata = path.metadata()?;
        let time = if is_covered(metadata.len()) { String::new() } else { time_of_change(&metadata) };
        Ok(checksum(&file, metadata.len())? + &time)
    };
    let mut crc = crc32fast::Hasher::new();
    for path in files {
        // A program may be one that can be run but not read.
        let text = of_one(path).or_else(|_| path.metadata().map(|metadata| time_of_change(&metadata)));
        crc.update(text.unwrap_or_default().as_bytes());
    }
    format!("{:08x}", crc.finalize())
}

/// On Unix this is the time that no program can set back, as `cp -p` and `rsync` do with the usual one.
pub(crate) fn time_of_change(metadata: &Metadata) -> String {
    #[cfg(unix)]
    let time = {
        use std::os::unix::fs::MetadataExt;
        SystemTime::UNIX_EPOCH
            + std::time::Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32)
    };
    #[cfg(not(unix))]
    let time = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
    let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    format!("{}.{:09}", time.as_secs(), time.subsec_nanos())
}
