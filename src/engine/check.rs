//! A run that chooses for the user: the battery `check`, and the options that suit the input.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::Runner;
use crate::battery::Battery;
use crate::error::Result;
use crate::input::unreadable;
use crate::options::{Level, TimeLimit};
use crate::report::Report;
use crate::request::{Input, InputLocation};

/// For an input that may never end.
const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// Beside the 1 in 400 that single statistics take, this keeps to the promise of 1 suspect in 100 sound runs.
const DOUBT: Level = Level(0.005);
/// A reader that ends within so many bytes and so much time is known to be finite before its tests are chosen.
const READ_AHEAD: usize = 64 << 20;
const READ_AHEAD_TIME: Duration = Duration::from_millis(500);
/// On two cores, the searches take so many seconds however short the input is, and every test then reads so many bytes in a
/// second. A file that takes longer than it may is read as a pipe is.
const SEARCH_SECONDS: f64 = 3.0;
const THOROUGH_RATE: f64 = 4e6;

/// Tests an input with no choices to make. [`Runner::check`] says what is done, and takes options.
///
/// ```
/// use rng_battery::{Input, check};
///
/// let rolls = "6\n6\n3\n1\n6\n5\n2\n6\n4\n6\n".repeat(30);
/// let report = check(Input::reader(rolls.as_bytes(), "rolls"))?;
/// assert!(!report.passed());
/// assert!(report.answer().starts_with("The values were taken for rolls of a die"));
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub fn check<'a>(input: impl Into<Input<'a>>) -> Result<Report> {
    Runner::check().run_on(input.into())
}

impl Runner<'_> {
    /// The run that `battery check` makes.
    ///
    /// A file gets every test that it is long enough for, on all of it. Any other input gets the tests in the order of
    /// what they catch for their cost, for 10 seconds or the [`time`](Self::time) that is given. The values are
    /// [taken for what they plainly are](crate::Reading::guess). After a predictable flaw the run looks on for a harmful one.
    pub fn check() -> Self {
        let battery = Battery::builtin("check").expect("the built-in batteries are valid");
        let mut runner = Self { is_check: true, ..Self::new(Cow::Owned(battery)) };
        runner.settings.settle = true;
        runner.settings.doubt = Some(DOUBT);
        runner
    }

    /// Sets what follows from the `input`, and gives that back from its first byte.
    pub(super) fn choose_for<'s>(&mut self, mut input: Input<'s>) -> Result<Input<'s>> {
        self.settings.reading.guess = true;
        let size = match &mut input.location {
            InputLocation::File(path) => {
                path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
            }
            InputLocation::Opened(source) => source.backing.size(),
            InputLocation::Reader { reader, name } => {
                let (head, has_ended) = self.read_ahead(reader).map_err(|why| unreadable(name, why))?;
                let size = has_ended.then_some(head.len() as u64);
                let rest = std::mem::replace(reader, Box::new(io::empty()));
                *reader = if has_ended {
                    Box::new(Cursor::new(head))
                } else {
                    Box::new(Cursor::new(head).chain(rest))
                };
                size
            }
            _ => None,
        };
        let has_time_for = |size: u64| {
            let needed = SEARCH_SECONDS + size as f64 / THOROUGH_RATE;
            self.settings.time_allowed().is_none_or(|time| needed <= time.as_secs_f64())
        };
        match size {
            Some(size) if has_time_for(size) => self.battery = Cow::Owned(self.battery.thorough()),
            Some(_) => {}
            None => _ = self.settings.time.get_or_insert(TimeLimit(Some(DEFAULT_TIME))),
        }
        Ok(input)
    }

    /// The first bytes of a `reader`, and whether they are all.
    fn read_ahead(&self, reader: &mut dyn Read) -> io::Result<(Vec<u8>, bool)> {
        let most = self.settings.max_bytes.map_or(READ_AHEAD, |bytes| bytes.min(READ_AHEAD as u64) as usize);
        let time = self.settings.time_allowed().map_or(READ_AHEAD_TIME, |time| READ_AHEAD_TIME.min(time / 4));
        let began = Instant::now();
        let mut head = Vec::new();
        let mut buffer = vec![0; 1 << 16];
        while head.len() <= most && began.elapsed() < time && !self.stop.load(Ordering::Relaxed) {
            match reader.read(&mut buffer) {
                Ok(0) => return Ok((head, true)),
                Ok(count) => head.extend(&buffer[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok((head, false))
    }
}
