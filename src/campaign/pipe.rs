//! A named pipe among a campaign's files. Nobody watches a campaign, so it never waits without end for a writer.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::pipes::{MOMENT, is_ready};

pub(super) struct Pipe {
    file: File,
    patience: Duration,
    stop: Arc<AtomicBool>,
}

impl Pipe {
    pub fn open(path: &Path, patience: Duration, stop: Arc<AtomicBool>) -> io::Result<Self> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK);
        Ok(Self { file: options.read(true).open(path)?, patience, stop })
    }
}

impl Read for Pipe {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        for _ in 0..=self.patience.as_millis() / MOMENT.as_millis() {
            if self.stop.load(Ordering::Relaxed) {
                return Err(io::Error::other("it was interrupted"));
            } else if is_ready(&self.file) {
                return self.file.read(bytes);
            }
        }
        let seconds = self.patience.as_secs();
        Err(io::Error::other(format!(
            "it is a named pipe, to which nothing was written for {seconds} s; `patience` sets that time"
        )))
    }
}

#[cfg(unix)]
pub(super) fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::FileTypeExt::is_fifo(&metadata.file_type()))
}

#[cfg(not(unix))]
pub(super) fn is_pipe(_: &Path) -> bool {
    false
}
