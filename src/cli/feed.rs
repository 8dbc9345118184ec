//! A pipe or a device, which may be slow or may stall. It is counted as it comes, and ends at a signal.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use rng_battery::Input;

use super::signals;

static BYTES: AtomicU64 = AtomicU64::new(0);

/// The bytes that have come so far, though they may be too few for the tests to have seen them.
pub fn bytes() -> u64 {
    BYTES.load(Ordering::Relaxed)
}

pub struct Feed {
    file: File,
    /// Whether all so far has been plain text.
    is_text: bool,
    /// Of text, what has come and has not been given. The first so many bytes are whole lines.
    held: Vec<u8>,
    whole: usize,
    has_lines: bool,
}

impl Feed {
    pub fn new(file: File) -> Self {
        Self { file, is_text: true, held: Vec::new(), whole: 0, has_lines: false }
    }

    /// It has no buffer of the standard library's, which waiting for more would overlook.
    pub fn stdin() -> io::Result<Self> {
        #[cfg(unix)]
        let own = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
        #[cfg(windows)]
        let own = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
        Ok(Self::new(own.into()))
    }

    /// `None` once a signal has come.
    fn next(&mut self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        while !signals::has_come() {
            if is_ready(&self.file) {
                let count = self.file.read(bytes)?;
                BYTES.fetch_add(count as u64, Ordering::Relaxed);
                // The signal that ends this program has usually ended the writer too.
                return Ok(Some(count).filter(|&count| count > 0 || !signals::has_come()));
            }
        }
        Ok(None)
    }
}

impl Read for Feed {
    /// An unfinished line of text is held back, since a number that a signal cuts short would be another number.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        const LONGEST_HELD: usize = 256;
        while self.whole == 0 && !bytes.is_empty() {
            let Some(count) = self.next(bytes)? else { return Ok(0) };
            if !self.is_text {
                return Ok(count);
            }
            let new = &bytes[..count];
            self.is_text =
                count > 0 && new.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
            self.held.extend(new);
            let lines = self.held.iter().rposition(|&byte| byte == b'\n').map(|end| end + 1);
            self.has_lines |= lines.is_some();
            let is_held =
                self.is_text && self.has_lines && self.held.len() - lines.unwrap_or(0) <= LONGEST_HELD;
            self.whole = if is_held { lines.unwrap_or(0) } else { self.held.len() };
            if count == 0 {
                break;
            }
        }
        let count = (&self.held[..self.whole]).read(bytes)?;
        self.held.drain(..count);
        self.whole -= count;
        Ok(count)
    }
}

/// Waits a moment for something to read. If it cannot be waited for, reading will say why.
#[cfg(unix)]
fn is_ready(file: &File) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let moment = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
    !matches!(
        poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&moment)),
        Ok(0) | Err(rustix::io::Errno::INTR)
    )
}

#[cfg(not(unix))]
fn is_ready(_: &File) -> bool {
    true
}

/// A file as it is, and a device or a named pipe as a feed.
pub fn input(path: &Path) -> Input<'static> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file())
        && let Ok(file) = File::open(path)
    {
        return Input::reader(Feed::new(file), path.to_string_lossy());
    }
    Input::file(path)
}
