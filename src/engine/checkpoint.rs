//! An open-ended run as it stood at a look, in a file, so that it can go on from there.
//!
//! The file is named after all that decides the run's results. So any report of that run leads to it, and no other.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::running_test::RunningTest;
use crate::report::{Report, RunFindings};
use crate::state::State;
use crate::text::slug;

/// The first bytes of the file. A build that lays states out in another way must change them.
const LAYOUT: &[u8] = b"state 3\n";
/// A state is saved once there is so many times as much work to lose as saving it takes.
const WORTH: f64 = if cfg!(test) { 0.0 } else { 20.0 };
/// What saving is taken to cost: the time to write the tests' memory, and at least that to make and rename a file.
const BYTES_PER_SECOND: f64 = 2e9;
const LEAST_SECONDS: f64 = 0.002;
/// After so long, a state is also made safe from a power cut.
const LONG: Duration = Duration::from_secs(60);

pub(super) struct Checkpoints {
    identity: String,
    name: String,
    /// Where it is saved, and where one may be found.
    folder: Option<PathBuf>,
    searched: Vec<PathBuf>,
    interval: Duration,
    since: Instant,
}

/// What there is to a run beside its tests.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct SavedRun {
    pub words: u64,
    pub findings: RunFindings,
    /// For each test, whether its state follows. One that cannot keep it reads its words again.
    pub is_kept: Vec<bool>,
}

impl Checkpoints {
    /// For the run that `report` is of, whose tests hold so much `memory`.
    pub fn new(report: &Report, memory: u64, folder: Option<PathBuf>, searched: Vec<PathBuf>) -> Self {
        let identity = report.identity();
        let checksum = crc32fast::hash(identity.as_bytes());
        Self {
            name: format!(".state-{}-{checksum:08x}", slug(report.battery_name())),
            identity,
            folder,
            searched,
            interval: Duration::from_secs_f64(WORTH * (memory as f64 / BYTES_PER_SECOND).max(LEAST_SECONDS)),
            since: Instant::now(),
        }
    }

    /// For a run that is limited in time. It usually ends unfailed and leaves its state behind, which only a long one is worth.
    pub fn for_timed_run(self) -> Self {
        Self { interval: self.interval.max(if cfg!(test) { Duration::ZERO } else { LONG }), ..self }
    }

    /// Where to save the state now, if that is wanted and worth its time.
    pub fn due(&self) -> Option<PathBuf> {
        if self.since.elapsed() < self.interval {
            return None;
        }
        Some(self.folder.as_ref()?.join(&self.name))
    }

    pub fn save(&mut self, path: &Path, mut saved: SavedRun, tests: &mut [RunningTest]) -> io::Result<()> {
        saved.is_kept =
            tests.iter_mut().map(|test| test.keep(&mut State::Saving(&mut io::sink())).is_ok()).collect();
        let partial = path.with_extension("partial");
        let mut write = || {
            if let Some(folder) = path.parent() {
                fs::create_dir_all(folder)?;
            }
            let mut file = Checksummed::new(BufWriter::new(File::create(&partial)?));
            self.keep(&mut saved, tests, &mut State::Saving(&mut file))?;
            let checksum = file.checksum.finalize();
            let mut file = file.writer.into_inner()?;
            file.write_all(&checksum.to_ne_bytes())?;
            if self.since.elapsed() > LONG {
                file.sync_all()?;
            }
            fs::rename(&partial, path)
        };
        let result = write().inspect_err(|_| _ = fs::remove_file(&partial));
        self.since = Instant::now();
        result
    }

    pub fn saved(&self) -> Option<PathBuf> {
        self.folder.as_ref().map(|folder| folder.join(&self.name)).filter(|path| path.exists())
    }

    /// The files that may hold this run's state, the latest first.
    pub fn found(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> =
            self.searched.iter().filter_map(|folder| folder.join(&self.name).canonicalize().ok()).collect();
        paths.sort_by_key(|path| std::cmp::Reverse(path.metadata().and_then(|file| file.modified()).ok()));
        paths.dedup();
        paths
    }

    /// Brings fresh `tests` to where they were. After an error they are of no use.
    pub fn restore(&self, path: &Path, tests: &mut [RunningTest]) -> io::Result<SavedRun> {
        let mut file = BufReader::new(File::open(path)?);
        let length = file.get_ref().metadata()?.len().saturating_sub(4);
        let mut contents = Checksummed::new(io::sink());
        io::copy(&mut (&mut file).take(length), &mut contents)?;
        let found = contents.checksum.finalize();
        let mut checksum = [0; 4];
        if file.read_exact(&mut checksum).is_err() || checksum != found.to_ne_bytes() {
            return Err(io::Error::other("it is damaged"));
        }
        file.rewind()?;
        let mut saved = SavedRun::default();
        self.keep(&mut saved, tests, &mut State::Restoring(&mut file)).map(|()| saved)
    }

    fn keep(&self, saved: &mut SavedRun, tests: &mut [RunningTest], state: &mut State) -> io::Result<()> {
        state.agree(LAYOUT)?;
        state.agree(self.identity.as_bytes())?;
        state.agree(&tests.len().to_ne_bytes())?;
        state.whole(saved)?;
        for (test, &is_kept) in tests.iter_mut().zip(&saved.is_kept) {
            if is_kept {
                test.keep(state)?;
            }
        }
        state.agree(b"end")
    }

    /// The run is over, and its state of no more use.
    pub fn clear(&self) {
        for path in self.folder.iter().chain(&self.searched).map(|folder| folder.join(&self.name)) {
            _ = fs::remove_file(path.with_extension("partial"));
            _ = fs::remove_file(path);
        }
    }
}

/// A writer that keeps the CRC-32 of all that passes through it.
struct Checksummed<W> {
    writer: W,
    checksum: crc32fast::Hasher,
}

impl<W> Checksummed<W> {
    fn new(writer: W) -> Self {
        Self { writer, checksum: crc32fast::Hasher::new() }
    }
}

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.writer.write(bytes)?;
        self.checksum.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
