//! The repetition count test (4.4.1) and the adaptive proportion test (4.4.2), run on whole samples as they come.
//!
//! A run or a window raises one alarm, at the sample that reaches the cut-off.

use std::hint::select_unpredictable;

use crate::report::{Alarm, HealthTest, HealthTests};

pub(super) struct HealthMonitor {
    run_cut_off: u64,
    count_cut_off: u64,
    window: u64,
    samples: u64,
    previous: u64,
    run: u64,
    /// The first value of this window, and how often it has come.
    first: u64,
    count: u64,
    /// The first alarms, up to the `most_listed`.
    alarms: Vec<Alarm>,
    most_listed: usize,
    /// For each test, all its alarms.
    counts: [u64; 2],
}

impl HealthMonitor {
    pub fn new(cut_offs: &HealthTests, most_listed: usize) -> Self {
        Self {
            run_cut_off: cut_offs.repetition_count,
            count_cut_off: cut_offs.adaptive_proportion.unwrap_or(u64::MAX),
            window: cut_offs.window,
            samples: 0,
            previous: 0,
            run: 0,
            first: 0,
            count: 0,
            alarms: Vec::new(),
            most_listed,
            counts: [0; 2],
        }
    }

    pub fn take(&mut self, mut values: &[u64]) {
        while let Some(&next) = values.first() {
            let place = self.samples % self.window;
            if place == 0 {
                self.first = next;
                self.count = 0;
            }
            let (of_window, rest) = values.split_at(values.len().min((self.window - place) as usize));
            self.take_within_window(of_window);
            values = rest;
        }
    }

    fn take_within_window(&mut self, values: &[u64]) {
        let Self { mut previous, mut run, first, run_cut_off, .. } = *self;
        let equal_to_first = (self.samples..).zip(values).filter(|&(_, &value)| value == first);
        let count = self.count + values.iter().map(|&value| u64::from(value == first)).sum::<u64>();
        let reaching = if self.count < self.count_cut_off && self.count_cut_off <= count {
            equal_to_first.map(|(sample, _)| sample).nth((self.count_cut_off - self.count - 1) as usize)
        } else {
            None
        };
        // No sample has this number.
        let reaching = reaching.unwrap_or(u64::MAX);
        for (sample, &value) in (self.samples..).zip(values) {
            run = 1 + select_unpredictable(value == previous, run, 0);
            previous = value;
            if run == run_cut_off {
                self.raise(HealthTest::RepetitionCount, sample);
            }
            if sample == reaching {
                self.raise(HealthTest::AdaptiveProportion, sample);
            }
        }
        self.previous = previous;
        self.run = run;
        self.count = count;
        self.samples += values.len() as u64;
    }

    #[cold]
    fn raise(&mut self, test: HealthTest, sample: u64) {
        self.counts[test as usize] += 1;
        if self.alarms.len() < self.most_listed {
            self.alarms.push(Alarm { test, sample });
        }
    }

    pub fn alarms(&self) -> &[Alarm] {
        &self.alarms
    }

    pub fn count(&self, test: HealthTest) -> u64 {
        self.counts[test as usize]
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn the_alarms_are_those_of_the_definition_in_any_portions() {
        let values = Vec::from_iter(words(0, 20_000).into_iter().map(|word| word % 3));
        let cut_offs =
            HealthTests { repetition_count: 6, adaptive_proportion: Some(180), window: 512, design: None };
        let mut expected = Vec::new();
        for (place, value) in values.iter().enumerate() {
            let sample = place as u64;
            if values[..=place].iter().rev().take_while(|earlier| *earlier == value).count() == 6 {
                expected.push(Alarm { test: HealthTest::RepetitionCount, sample });
            }
            let window = &values[place / 512 * 512..=place];
            if window[0] == *value && window.iter().filter(|other| *other == value).count() == 180 {
                expected.push(Alarm { test: HealthTest::AdaptiveProportion, sample });
            }
        }
        for portion in [1, 77, 512, 20_000] {
            let mut monitor = HealthMonitor::new(&cut_offs, usize::MAX);
            values.chunks(portion).for_each(|values| monitor.take(values));
            assert_eq!(monitor.alarms(), expected);
            assert!(monitor.counts.iter().all(|&count| count > 3));
        }
    }
}
