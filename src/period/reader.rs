//! The words of a source, up to a limit on their number or on the time spent waiting for them.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::input::unreadable;
use crate::message::{Message, message};
use crate::options::MAX_BYTES;
use crate::source::Source;
use crate::text::{format_size, format_time};

/// Unless a limit is given, the search ends at the first of these.
const DEFAULT_BYTES: u64 = 1 << 30;
const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// The words are asked for in portions that start small, for a slow source, and grow to fit the second-level cache.
const PORTIONS: [usize; 2] = [64, 1 << 14];

pub(super) struct WordReader<'a> {
    pub source: Source<'a>,
    /// The words so far.
    pub read: u64,
    most: u64,
    time_left: Option<Duration>,
    portion: Vec<u64>,
    has_ended: bool,
    pub notes: Vec<Message>,
}

impl<'a> WordReader<'a> {
    pub fn new(source: Source<'a>, max_bytes: Option<u64>) -> Self {
        Self {
            most: max_bytes.unwrap_or(DEFAULT_BYTES) / source.origin().bytes(1),
            time_left: max_bytes.is_none().then_some(DEFAULT_TIME),
            notes: source.origin().domain.assumption.iter().cloned().collect(),
            source,
            read: 0,
            portion: Vec::new(),
            has_ended: false,
        }
    }

    /// The words that may be read in all.
    pub fn most(&self) -> u64 {
        self.most
    }

    /// The next words, up to so many. There are none at the end.
    pub fn next(&mut self, wanted: usize) -> Result<&[u64]> {
        if self.has_ended || self.time_left == Some(Duration::ZERO) {
            return Ok(&[]);
        }
        let size = (self.read / 8).clamp(PORTIONS[0] as u64, PORTIONS[1] as u64).min(self.most - self.read);
        self.portion.resize(wanted.min(size as usize), 0);
        let began = Instant::now();
        let filled = self.source.stream().fill(&mut self.portion);
        self.time_left = self.time_left.map(|left| left.saturating_sub(began.elapsed()));
        self.read += filled as u64;
        if filled < self.portion.len() {
            self.has_ended = true;
            let ending = self.source.stream().ending();
            self.notes.extend(ending.map_err(|why| unreadable(&self.source.origin().name, why))?.sentences());
        }
        Ok(&self.portion[..filled])
    }

    /// The first words, up to so many.
    pub fn head(&mut self, wanted: usize) -> Result<Vec<u64>> {
        let mut head = Vec::new();
        loop {
            match self.next(wanted - head.len())? {
                [] => return Ok(head),
                words => head.extend(words),
            }
        }
    }

    /// Why there are no more words, and how to get more.
    pub fn why_it_stopped(&self) -> Message {
        let size = format_size(self.source.origin().bytes(self.read));
        if self.has_ended {
            message!("The input ends after {size}.")
        } else if self.read < self.most {
            let time = format_time(DEFAULT_TIME);
            message!(
                "The source gave {size} in {time}, and the search stopped there; {} sets it a length instead.",
                MAX_BYTES
            )
        } else {
            message!("The search stopped after {size}; a larger {} goes further.", MAX_BYTES)
        }
    }
}
