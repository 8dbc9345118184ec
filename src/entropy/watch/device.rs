//! The reader of a watch. Whatever ends it, it ends as a file does, so that the samples before that are still judged.

use std::cell::OnceCell;
use std::io::{self, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::text::format_time;

const PATIENCE: OptionName = OptionName::new("patience", OptionScope::ProgramAnd(FrontEnd::Campaign));

/// Why a watch was ended from outside.
#[derive(Clone)]
pub(super) enum Halt {
    Interrupted,
    TimeOver,
    Broken(Message),
}

/// What can end a watch, and the first of those that has.
#[derive(Clone)]
pub(super) struct Halting {
    interruption: Arc<AtomicBool>,
    deadline: Option<Instant>,
    cause: Rc<OnceCell<Halt>>,
    /// It is set with the `cause`, so that a last line that is cut short is left out.
    pub flag: Arc<AtomicBool>,
}

impl Halting {
    pub fn new(interruption: Arc<AtomicBool>, time: Option<Duration>) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { interruption, deadline, cause: Rc::default(), flag: Arc::default() }
    }

    pub fn halt(&self, cause: Halt) {
        self.cause.get_or_init(|| cause);
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Looks at the flag and the clock, and says whether the watch is to end.
    pub fn is_due(&self) -> bool {
        if self.interruption.load(Ordering::Relaxed) {
            self.halt(Halt::Interrupted);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.halt(Halt::TimeOver);
        }
        self.cause().is_some()
    }

    pub fn cause(&self) -> Option<&Halt> {
        self.cause.get()
    }
}

pub(super) struct Device<R> {
    pub reader: R,
    pub halting: Halting,
    /// How long it may give nothing.
    pub patience: Duration,
    /// Whether an end is a fault.
    pub is_endless: bool,
}

impl<R: Read> Read for Device<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let asked = Instant::now();
        while !bytes.is_empty() && !self.halting.is_due() {
            let fault = match self.reader.read(bytes) {
                Ok(0) if self.is_endless => "it gives no more samples; was it unplugged?".into(),
                Ok(0) if self.halting.is_due() => break,
                Ok(count) => return Ok(count),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    let may_be_unplugged = self.is_endless && error.kind() != io::ErrorKind::IsADirectory;
                    format!("{error}{}", if may_be_unplugged { "; was it unplugged?" } else { "" }).into()
                }
                Err(_) if asked.elapsed() < self.patience => continue,
                Err(_) => message!(
                    "it has given nothing for {}; {} sets that time",
                    format_time(self.patience),
                    PATIENCE
                ),
            };
            // The signal that ends this program has usually ended the writer too.
            if !self.halting.is_due() {
                self.halting.halt(Halt::Broken(fault));
            }
        }
        Ok(0)
    }
}
