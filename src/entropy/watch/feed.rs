//! The samples of a watch, from any kind of input.

use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use super::device::{Device, Halt, Halting};
use crate::clock::Clock;
use crate::entropy::samples::{Samples, regular_size};
use crate::error::Result;
use crate::input::{LiveSamples, open_file, unreadable};
use crate::message::Message;
use crate::options::Reading;
use crate::request::{Input, InputLocation};
use crate::source::{Cutoff, Source};

pub(super) struct Feed<'a> {
    pub name: String,
    /// A reader may still have samples in hand when its device has halted the watch. This says that it has no more.
    pub has_ended: bool,
    supply: Supply<'a>,
}

enum Supply<'a> {
    /// With the path and the size of a regular file.
    Reader(Box<LiveSamples<'a>>, Option<(PathBuf, u64)>),
    /// Each word is a sample.
    Source(Box<Source<'a>>),
}

impl<'a> Feed<'a> {
    pub fn open(
        input: Input<'a>,
        reading: &Reading,
        halting: &Halting,
        patience: Duration,
        is_endless: bool,
    ) -> Result<Self> {
        let given_name = input.name.clone();
        let (reader, name, path): (Box<dyn Read + 'a>, _, _) = match input.location {
            InputLocation::File(path) => {
                (Box::new(open_file(&path)?), path.to_string_lossy().into(), Some(path))
            }
            InputLocation::Reader { reader, name } => (reader, name, None),
            _ => {
                let source = input.open(reading)?;
                return Ok(Self {
                    name: source.origin().name.clone(),
                    has_ended: false,
                    supply: Supply::Source(Box::new(source)),
                });
            }
        };
        let name = given_name.unwrap_or(name);
        let size = path.as_deref().and_then(regular_size);
        let is_endless = is_endless || path.is_some() && size.is_none();
        let device = Device { reader, halting: halting.clone(), patience, is_endless };
        let reader = Cutoff::new(device, Clock::default(), halting.flag.clone());
        let input = reading.samples(Box::new(reader)).map_err(|why| match halting.cause() {
            Some(Halt::Broken(cause)) => unreadable(&name, cause),
            _ => unreadable(&name, why),
        })?;
        Ok(Self {
            name,
            has_ended: false,
            supply: Supply::Reader(Box::new(LiveSamples::new(input)), path.zip(size)),
        })
    }

    /// Appends so many samples to `values`, or all that there are, and returns any notes on their end. An error halts the watch.
    pub fn read(&mut self, most: u64, values: &mut Vec<u64>, halting: &Halting) -> Vec<Message> {
        let start = values.len();
        let notes = match &mut self.supply {
            Supply::Reader(samples, _) => samples.read(most as usize, values),
            Supply::Source(source) => {
                values.resize(start + most as usize, 0);
                let filled = source.stream().fill(&mut values[start..]);
                values.truncate(start + filled);
                self.has_ended = halting.is_due();
                if self.has_ended || filled as u64 == most {
                    Ok(Vec::new())
                } else {
                    source.stream().ending().map(|_| Vec::new()).map_err(Message::from)
                }
            }
        };
        self.has_ended |= notes.is_err() || ((values.len() - start) as u64) < most;
        notes.unwrap_or_else(|why| {
            halting.halt(Halt::Broken(why));
            Vec::new()
        })
    }

    /// Some `values` that have been read, as a capture.
    pub fn samples(&self, values: &[u64], reading: &Reading) -> Result<Samples> {
        match &self.supply {
            Supply::Reader(live, file) => {
                let captured = live.captured(values).map_err(|why| unreadable(&self.name, why))?;
                let mut samples = Samples::of_reader(captured, &self.name, reading, &live.input);
                file.iter().for_each(|(path, size)| samples.set_file(path, *size));
                Ok(samples)
            }
            Supply::Source(source) => {
                Ok(Samples { values: values.into(), origin: source.origin().clone(), notes: Vec::new() })
            }
        }
    }
}
