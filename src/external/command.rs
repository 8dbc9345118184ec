//! The output of a program, in which its death or its silence is an error.

use std::cell::Cell;
use std::io::{self, Read};
use std::path::{MAIN_SEPARATOR, Path};
use std::process::{ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::group::ProcessGroup;
use super::line::{is_path, program_in};
use crate::error::ErrorKind;
use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::pipes::{MOMENT, is_ready};
use crate::text::{printable, quoted};

const PATIENCE: OptionName = OptionName::new("patience", OptionScope::ProgramAnd(FrontEnd::Campaign));
/// An error quotes the end of stderr.
const KEPT_BYTES: usize = 2000;
const KEPT_LINES: usize = 10;

pub(super) struct Output {
    // The program is killed before its pipe closes, or it might complain of that.
    group: ProcessGroup,
    stdout: ChildStdout,
    last_words: Arc<Mutex<Vec<u8>>>,
    listener: JoinHandle<()>,
    patience: Duration,
    stop: Arc<AtomicBool>,
    has_written: bool,
    has_closed: bool,
    /// The moments since it last wrote.
    silence: u128,
    /// Whether it has died or stalled. Whoever has handed the output on can keep a clone.
    pub has_failed: Rc<Cell<bool>>,
}

impl Output {
    pub fn start(
        words: &[String],
        folder: Option<&Path>,
        patience: Duration,
        stop: Arc<AtomicBool>,
    ) -> Result<Self, String> {
        let mut command = match folder {
            // Windows would look for it from our own folder.
            Some(folder) if cfg!(windows) && is_path(&words[0]) => Command::new(folder.join(&words[0])),
            _ => Command::new(&words[0]),
        };
        command.args(&words[1..]).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        folder.map(|folder| command.current_dir(folder));
        let unstarted = |error: io::Error| {
            let is_here = error.kind() == io::ErrorKind::NotFound
                && !is_path(&words[0])
                && program_in(folder.unwrap_or("".as_ref()), &words[0]).is_some();
            let mend = if is_here {
                format!("; write .{MAIN_SEPARATOR}{}", printable(&words[0]))
            } else {
                String::new()
            };
            format!("cannot start {}: {error}{mend}", quoted(&words[0]))
        };
        let mut group = ProcessGroup::start(command).map_err(unstarted)?;
        let (stdout, stderr) =
            group.child.stdout.take().zip(group.child.stderr.take()).expect("both were piped");
        // Writer and reader then wait for each other less often. If the system refuses, it works as it is.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&stdout, 1 << 20);
        let last_words = Arc::default();
        let kept = Arc::clone(&last_words);
        let listener = std::thread::Builder::new().spawn(move || listen(stderr, &kept)).map_err(unstarted)?;
        Ok(Self {
            group,
            stdout,
            last_words,
            listener,
            patience,
            stop,
            has_written: false,
            has_closed: false,
            silence: 0,
            has_failed: Rc::default(),
        })
    }

    /// What `next` has to give, which it should itself wait a `MOMENT` for. If it has nothing yet, the error is
    /// `Interrupted`, so that the caller can look at its clock.
    fn wait_for<T>(&mut self, next: impl FnOnce(&mut Self) -> io::Result<Option<T>>) -> io::Result<T> {
        if self.stop.load(Ordering::Relaxed) {
            // A clean end would make a whole number of one that is cut short.
            return Err(io::Error::other("it was interrupted"));
        } else if let Some(found) = next(self)? {
            self.silence = 0;
            return Ok(found);
        }
        self.silence += 1;
        if self.silence <= self.patience.as_millis() / MOMENT.as_millis() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let seconds = self.patience.as_secs_f64();
        Err(self.fault(message!(
            "has stalled: it wrote nothing for {seconds} s, and {} allows no more",
            PATIENCE
        )))
    }

    fn next_bytes(&mut self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        if is_ready(&self.stdout) {
            return self.stdout.read(bytes).map(Some);
        }
        // What it has started may keep the pipe open, after it has died itself.
        Ok(self.group.child.try_wait()?.filter(|status| !status.success()).map(|_| 0))
    }

    fn next_status(&mut self) -> io::Result<Option<ExitStatus>> {
        let mut status = Ok(None);
        within(MOMENT, || {
            status = self.group.child.try_wait();
            !matches!(status, Ok(None))
        });
        status
    }

    /// Ends the program, and tells `what` it did and what it last said.
    fn fault(&mut self, what: Message) -> io::Error {
        self.has_failed.set(true);
        self.group.kill();
        within(20 * MOMENT, || self.listener.is_finished());
        let bytes = self.last_words.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&bytes);
        let lines = Vec::from_iter(text.trim().lines().map(|line| format!("\n    {}", printable(line))));
        let quote = lines[lines.len().saturating_sub(KEPT_LINES)..].concat();
        let lead = if quote.is_empty() { "" } else { ". Its stderr ends with:" };
        io::Error::other(ErrorKind::Input.because(message!("the command {}{lead}{quote}", what)))
    }
}

impl Read for Output {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if !self.has_closed {
            let count = self.wait_for(|output| output.next_bytes(bytes))?;
            self.has_written |= count > 0;
            if count > 0 || bytes.is_empty() {
                return Ok(count);
            }
            self.has_closed = true;
        }
        match self.wait_for(Self::next_status)? {
            status if !status.success() => Err(self.fault(message!("died ({status})"))),
            _ if !self.has_written => Err(self.fault("ended, and wrote nothing to stdout".into())),
            _ => Ok(0),
        }
    }
}

/// Keeps the end of all that is written to `stderr`.
fn listen(mut stderr: ChildStderr, kept: &Mutex<Vec<u8>>) {
    let mut block = [0; 1 << 12];
    loop {
        let count = match stderr.read(&mut block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => count,
        };
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend(&block[..count]);
        let excess = kept.len().saturating_sub(KEPT_BYTES);
        kept.drain(..excess);
    }
}

/// Waits about so long for what is usually so at once.
fn within(time: Duration, mut is_so: impl FnMut() -> bool) {
    let mut pause = time / 1024;
    while !is_so() && pause < time {
        std::thread::sleep(pause);
        pause *= 2;
    }
}
