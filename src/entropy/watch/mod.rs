//! A noise source in service, read without end and in fixed memory.
//!
//! The first segment is assessed as a capture is. That gives the width, the cut-offs and the standard's figure. From the
//! first sample on, each sample goes through the health tests and each segment gets a quick estimate.

mod device;
mod feed;
mod progress;

use std::time::{Duration, Instant};

use super::{ENOUGH_SAMPLES, Entropy, FEWEST_SAMPLES};
use crate::error::Result;
use crate::input::unreadable;
use crate::options::{Reading, Settings, TimeLimit};
use crate::report::{Report, Segment, WatchEnding};
use crate::request::Input;
use device::{Halt, Halting};
use feed::Feed;
use progress::Progress;

/// The report so far is made no more often.
const BETWEEN_REPORTS: Duration = Duration::from_secs(5);

type Observer<'a, T> = Option<Box<dyn FnMut(&T) + 'a>>;

/// Watches a noise source until it falls short of a [requirement](Entropy::require), or something ends the input.
///
/// ```
/// use rng_battery::{Entropy, Input};
///
/// let watch = Entropy::default().require(6.0).segment(10_000).watch().max_samples(50_000);
/// let report = watch.on_segment(|segment| println!("{segment}")).run(Input::reader(std::io::repeat(7), "stuck"))?;
/// assert!(!report.passed() && report.values == Some(10_000));
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[must_use]
pub struct Watch<'a> {
    entropy: Entropy,
    settings: Settings,
    max_samples: u64,
    patience: Duration,
    is_endless: bool,
    on_segment: Observer<'a, Segment>,
    on_report: Observer<'a, Report>,
}

impl Entropy {
    /// A watch with these options.
    pub fn watch<'a>(self) -> Watch<'a> {
        Watch {
            entropy: self,
            settings: Settings::default(),
            max_samples: u64::MAX,
            patience: Watch::PATIENCE,
            is_endless: false,
            on_segment: None,
            on_report: None,
        }
    }
}

impl<'a> Watch<'a> {
    /// How long a reader may give nothing, unless another time is given.
    pub const PATIENCE: Duration = Duration::from_secs(30);

    /// Takes the reading and the `time` of these `settings`.
    pub fn with(mut self, settings: &Settings) -> Self {
        self.settings.overlay(settings);
        self
    }

    /// Reads the input in this way.
    pub fn reading(mut self, reading: Reading) -> Self {
        self.settings.reading = reading;
        self
    }

    /// Ends after so long.
    pub fn time(mut self, time: Duration) -> Self {
        self.settings.time = Some(TimeLimit(Some(time)));
        self
    }

    /// Ends after so many samples.
    pub fn max_samples(self, max_samples: u64) -> Self {
        Self { max_samples, ..self }
    }

    /// Gives up on a reader that returns only [`Interrupted`](std::io::ErrorKind::Interrupted) for so long.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Takes the end of a reader for a fault. It always does that for a path that is no regular file.
    pub fn endless(self) -> Self {
        Self { is_endless: true, ..self }
    }

    /// Calls the `observer` after each segment.
    pub fn on_segment(self, observer: impl FnMut(&Segment) + 'a) -> Self {
        Self { on_segment: Some(Box::new(observer)), ..self }
    }

    /// Gives the `observer` the report so far, after the first segment and then every few seconds.
    pub fn on_report(self, observer: impl FnMut(&Report) + 'a) -> Self {
        Self { on_report: Some(Box::new(observer)), ..self }
    }

    /// The report on all that was read. [`Input::interrupted_by`] gives a way to stop.
    ///
    /// If the input breaks off, the report is incomplete and has the [cause](crate::Watched::error). That is an error here only if
    /// too few samples came before it for a report.
    pub fn run(mut self, input: Input) -> Result<Report> {
        let output = self.entropy.prepared()?;
        let halting = Halting::new(input.interruption(), self.settings.time_allowed());
        let mut feed = Feed::open(input, &self.settings.reading, &halting, self.patience, self.is_endless)?;
        let length = self.entropy.options.segment.unwrap_or(ENOUGH_SAMPLES as u64);
        let mut values = Vec::with_capacity(length as usize);
        let mut notes = feed.read(length.min(self.max_samples), &mut values, &halting);
        if let Some(Halt::Broken(why)) = halting.cause().filter(|_| values.len() < FEWEST_SAMPLES) {
            return Err(unreadable(&feed.name, why));
        }
        let first = feed.samples(&values, &self.settings.reading)?;
        let assessed =
            self.entropy.in_pool(&first, output.as_ref(), || self.entropy.assess(&first, output.as_ref()))?;
        drop((first, output));

        let is_all = (values.len() as u64) < length && (!feed.has_ended || halting.cause().is_none());
        let mut progress = Progress::new(assessed, length, is_all);
        let mut reported: Option<Instant> = None;
        let ending = loop {
            if !values.is_empty() {
                let segment = progress.take(&values);
                self.on_segment.iter_mut().for_each(|observer| observer(&segment));
            }
            if progress.falls_short(&self.entropy.options) {
                break WatchEnding::Shortfall;
            } else if feed.has_ended {
                break match halting.cause() {
                    Some(Halt::Interrupted) => WatchEnding::Interrupted,
                    Some(Halt::TimeOver) => WatchEnding::Limit,
                    Some(Halt::Broken(_)) => WatchEnding::BrokeOff,
                    None => WatchEnding::InputEnded,
                };
            } else if progress.samples >= self.max_samples {
                break WatchEnding::Limit;
            }
            if let Some(observer) = &mut self.on_report
                && reported.is_none_or(|time| time.elapsed() >= BETWEEN_REPORTS)
            {
                observer(&progress.report(&self.entropy.options, WatchEnding::Running, None));
                reported = Some(Instant::now());
            }
            values.clear();
            notes = feed.read(length.min(self.max_samples - progress.samples), &mut values, &halting);
        };
        progress.assessed.result.notes.extend(notes);
        let error = match halting.cause().filter(|_| feed.has_ended) {
            Some(Halt::Broken(why)) => Some(unreadable(&feed.name, why).worded_for(self.entropy.front_end)),
            _ => None,
        };
        Ok(progress.report(&self.entropy.options, ending, error))
    }
}
