//! The segments of an input, in fixed memory.

use rayon::prelude::*;

use super::{drift, quick};
use crate::report::{Assessment, Drift, Segment};

/// A capture is cut into so many, unless they would be too short.
const USUAL_COUNT: usize = 100;
const SHORTEST: usize = 500;
/// When there are so many, neighbours are joined.
const MOST_KEPT: usize = 256;

/// Successive segments of one length. Each entry stands for as many of them as the others, and has their mean.
pub(super) struct History {
    entries: Vec<Segment>,
    per_entry: u64,
    /// The entry that is not yet whole, and the segments that it has.
    open: Option<(Segment, u64)>,
    pub lowest: Option<Segment>,
}

impl History {
    pub fn new() -> Self {
        Self { entries: Vec::new(), per_entry: 1, open: None, lowest: None }
    }

    /// That of a capture, cut evenly into segments of about this `length`. Without one, a short capture gets none.
    pub fn of_capture(samples: &[u8], length: Option<u64>) -> Self {
        let count = match length {
            Some(length) => samples.len() / length as usize,
            None if samples.len() < Assessment::FEWEST_SEGMENTS * SHORTEST => 0,
            None => USUAL_COUNT.min(samples.len() / SHORTEST),
        };
        let boundary = |index: usize| (index as u64 * samples.len() as u64 / count as u64) as usize;
        let segment = |index: usize| {
            let part = &samples[boundary(index)..boundary(index + 1)];
            let min_entropy = quick::estimate(part).min_entropy;
            Segment {
                start: boundary(index) as u64,
                samples: part.len() as u64,
                min_entropy,
                ..Segment::default()
            }
        };
        let mut history = Self::new();
        let segments: Vec<Segment> = (0..count).into_par_iter().map(segment).collect();
        segments.into_iter().for_each(|segment| history.push(segment));
        history
    }

    /// One whose estimate is only a bound counts as the lowest, if it is, and for nothing else.
    pub fn push(&mut self, segment: Segment) {
        if self.lowest.is_none_or(|lowest| segment.min_entropy < lowest.min_entropy) {
            self.lowest = Some(segment);
        }
        if segment.is_bound {
            return;
        }
        let (entry, count) = match self.open.take() {
            Some((entry, count)) => (joined(entry, segment), count + 1),
            None => (segment, 1),
        };
        if count < self.per_entry {
            self.open = Some((entry, count));
            return;
        }
        self.entries.push(entry);
        if self.entries.len() == MOST_KEPT {
            self.entries = self.entries.chunks(2).map(|pair| joined(pair[0], pair[1])).collect();
            self.per_entry *= 2;
        }
    }

    pub fn segments(&self) -> Vec<Segment> {
        self.entries.iter().copied().chain(self.open.map(|open| open.0)).collect()
    }

    pub fn drift(&self) -> Option<Drift> {
        drift::find(&self.entries)
    }
}

fn joined(first: Segment, second: Segment) -> Segment {
    let samples = first.samples + second.samples;
    let share = second.samples as f64 / samples as f64;
    Segment {
        samples,
        min_entropy: first.min_entropy + share * (second.min_entropy - first.min_entropy),
        alarms: first.alarms.zip(second.alarms).map(|(first, second)| first + second),
        ..first
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_segments_is_kept_as_few_with_their_means() {
        let mut history = History::new();
        for index in 0..10_001 {
            let min_entropy = (index as f64 - 7000.0).abs();
            history.push(Segment {
                start: 10 * index,
                samples: 10,
                min_entropy,
                alarms: Some(1),
                is_bound: false,
            });
        }
        let kept = history.segments();
        assert!((MOST_KEPT / 2..=MOST_KEPT).contains(&kept.len()));
        assert!(kept.windows(2).all(|pair| pair[0].start + 640 == pair[1].start));
        assert_eq!(kept.iter().filter_map(|entry| entry.alarms).sum::<u64>(), 10_001);
        assert!((kept[0].min_entropy - 6968.5).abs() < 1e-6);
        assert_eq!(history.lowest.unwrap().start, 70_000);
    }
}
