//! A reader that may be slow or may stall, and that ends at a signal, or with [`CutOff`] when the time is over.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::clock::{Clock, CutOff, Pace};

/// A longer line is given before it has ended.
const LONGEST_HELD: usize = 1 << 12;

/// A reader that has nothing yet can return [`io::ErrorKind::Interrupted`], and is asked again unless it is to end.
///
/// The unfinished end of a text is held back, since a number that is cut short would be another number.
pub(crate) struct Cutoff<R> {
    reader: R,
    clock: Clock,
    pace: Pace,
    stop: Arc<AtomicBool>,
    /// Whether all so far has been plain text.
    is_text: bool,
    /// What has come and has not been given. The first so many bytes are `ready` to be.
    held: Vec<u8>,
    ready: usize,
    has_lines: bool,
}

impl<R: Read> Cutoff<R> {
    pub fn new(reader: R, clock: Clock, stop: Arc<AtomicBool>) -> Self {
        Self {
            reader,
            clock,
            pace: Pace::new(),
            stop,
            is_text: true,
            held: Vec::new(),
            ready: 0,
            has_lines: false,
        }
    }

    /// `None` once it is cut off.
    fn next(&mut self, bytes: &mut [u8]) -> io::Result<Option<usize>> {
        let is_stopped = || self.stop.load(Ordering::Relaxed);
        while !is_stopped() && self.clock.input_allowance() > 0 {
            match self.pace.draw(&self.clock, bytes.len(), |wanted| self.reader.read(&mut bytes[..wanted])) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // The signal that ends this program has usually ended the writer too.
                Ok(0) if is_stopped() => break,
                count => return count.map(Some),
            }
        }
        Ok(None)
    }

    /// How many of the held bytes end with a whole line, or in a text that has no lines with a whole value.
    fn whole_text(&mut self) -> usize {
        let after_last =
            |ends: &[u8]| self.held.iter().rposition(|byte| ends.contains(byte)).map(|end| end + 1);
        let lines = after_last(b"\n");
        self.has_lines |= lines.is_some();
        let of_lines = self.has_lines.then_some(lines.unwrap_or(0));
        let ends = [of_lines, after_last(b" \t\r\n,;").or(Some(0))];
        ends.into_iter()
            .flatten()
            .find(|end| self.held.len() - end <= LONGEST_HELD)
            .unwrap_or(self.held.len())
    }

    fn read_whole(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.ready == 0 && !bytes.is_empty() {
            let Some(count) = self.next(bytes)? else { return Ok(0) };
            if !self.is_text {
                return Ok(count);
            }
            let new = &bytes[..count];
            self.is_text =
                count > 0 && new.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
            self.held.extend(new);
            self.ready = if self.is_text { self.whole_text() } else { self.held.len() };
            if count == 0 {
                break;
            }
        }
        let count = (&self.held[..self.ready]).read(bytes)?;
        self.held.drain(..count);
        self.ready -= count;
        Ok(count)
    }
}

impl<R: Read> Read for Cutoff<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let allowed = self.clock.input_allowance().min(bytes.len() as u64) as usize;
        let count = self.read_whole(&mut bytes[..allowed])?;
        self.clock.count_input(count);
        if count == 0 && self.clock.input_cut().is_some() { Err(io::Error::other(CutOff)) } else { Ok(count) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clock::Stop;

    /// Gives a text three bytes at a time, and sets the flag in place of its end.
    struct Stalling<'a>(&'a [u8], Arc<AtomicBool>);

    impl Read for Stalling<'_> {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            if self.0.is_empty() {
                self.1.store(true, Ordering::Relaxed);
                return Err(io::ErrorKind::Interrupted.into());
            }
            (&mut self.0).take(3).read(bytes)
        }
    }

    fn all_of(mut reader: impl Read) -> Vec<u8> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn no_number_is_cut_short() {
        for (text, whole) in [
            ("10\n20\n3", "10\n20\n"),
            ("1 2\n3 4\n5 6", "1 2\n3 4\n"),
            ("10,20,3", "10,20,"),
            ("\x0112", "\x0112"),
        ] {
            let flag = Arc::<AtomicBool>::default();
            let reader = Cutoff::new(Stalling(text.as_bytes(), flag.clone()), Clock::default(), flag);
            assert_eq!(all_of(reader), whole.as_bytes());
            assert_eq!(
                all_of(Cutoff::new(text.as_bytes(), Clock::default(), Arc::default())),
                text.as_bytes()
            );
        }
    }

    #[test]
    fn a_recorded_cut_is_made_again() {
        let clock = Clock::default();
        clock.replay(Stop { bytes: 0, input_bytes: Some(6) });
        let mut bytes = Vec::new();
        let ending = Cutoff::new(&b"10\n20\n30\n"[..], clock.clone(), Arc::default()).read_to_end(&mut bytes);
        assert!(ending.unwrap_err().downcast::<CutOff>().is_ok() && bytes == b"10\n20\n");
        assert_eq!(clock.input_cut(), Some(6));
    }
}
