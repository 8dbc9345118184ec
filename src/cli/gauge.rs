//! The bar of a run: how far it is, and how fast the input comes.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use rng_battery::text::format_size;
use rng_battery::{Monitor, Progress};

use super::progress_bar;

/// The rate is that of so long a time, so that a stall shows.
const WINDOW: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Gauge {
    pub bar: ProgressBar,
    progress: Arc<Mutex<Progress>>,
    readings: VecDeque<(Instant, u64)>,
}

impl Gauge {
    pub fn new() -> Self {
        Self { bar: progress_bar(0, "[{bar:32}] {msg}"), progress: Arc::default(), readings: VecDeque::new() }
    }

    pub fn note(&self, progress: Progress) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }

    /// It is drawn by the clock, since a slow device takes minutes to fill a block.
    pub fn draw(&mut self, monitor: &Monitor) {
        let progress = *self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = Some(monitor.input_bytes()).filter(|&bytes| bytes > 0).unwrap_or(progress.bytes);
        self.readings.retain(|&(time, earlier)| time.elapsed() < WINDOW && earlier <= bytes);
        let rate = self
            .readings
            .front()
            .map(|&(time, earlier)| (bytes - earlier) as f64 / time.elapsed().as_secs_f64());
        self.readings.push_back((Instant::now(), bytes));
        let mut message = format!("{} at {}/s", format_size(bytes), format_size(rate.unwrap_or(0.0) as u64));
        let (position, length) = match monitor.time_left() {
            Some((left, allowed)) => {
                message += &format!(", {} s left", left.as_secs_f64().ceil());
                (allowed.saturating_sub(left).as_millis() as u64, allowed.as_millis() as u64)
            }
            None => {
                if progress.total_tests > 0 {
                    message += &format!(", {} of {} tests done", progress.tests, progress.total_tests);
                }
                (progress.bytes, progress.total_bytes.unwrap_or(progress.bytes.next_power_of_two()))
            }
        };
        self.bar.update(|state| {
            state.set_len(length);
            state.set_pos(position);
        });
        self.bar.set_message(message);
    }
}
