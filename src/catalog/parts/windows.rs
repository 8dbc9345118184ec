//! Counts in windows of several sizes along the stream, of which the worst is the statistic. A sum over the whole stream
//! would drown a burst.

use super::whole::{binomial, worst_of};
use crate::catalog::{Statistic, TestInput, WordOf};
use crate::evidence::Profile;
use crate::state::{Keep, keeps};

/// A window is 16 windows of the level below.
const FAN_BITS: u32 = 4;
/// With so many, the longest window is 65,536 of the shortest.
const LEVELS: usize = 5;
/// The profile has from half this many points to this many.
const POINTS: usize = 256;

/// What is counted in each of the shortest windows: successes in so many `trials`, each with at most this `chance`.
#[derive(Clone, Copy)]
pub(crate) struct WindowCount {
    pub trials: u64,
    pub chance: f64,
    /// Whether too few are a flaw too. The chance must then be exact.
    pub is_two_sided: bool,
}

/// The worst window of one count.
pub(crate) struct Burst {
    /// Which count it is.
    pub index: usize,
    pub count: u64,
    pub trials: u64,
    pub is_high: bool,
    /// "from byte offset 4096 to 4608".
    pub place: String,
}

struct WindowLevel<const COUNTS: usize> {
    sums: [u32; COUNTS],
    /// The greatest and the least of each count, and the first window that had it.
    most: [u32; COUNTS],
    least: [u32; COUNTS],
    places: [[u64; 2]; COUNTS],
}

impl<const COUNTS: usize> Keep for WindowLevel<COUNTS> {
    keeps!(sums, most, least, places);
}

pub(crate) struct NestedWindows<const COUNTS: usize> {
    counts: Vec<WindowCount>,
    /// The values in a shortest window.
    length: u64,
    word_of: WordOf,
    word_bytes: u64,
    seen: u64,
    levels: [WindowLevel<COUNTS>; LEVELS],
    /// The largest deviation in each stretch of 2^`stretch_bits` windows of the second level.
    deviations: Vec<f64>,
    stretch_bits: u32,
}

impl<const COUNTS: usize> Keep for NestedWindows<COUNTS> {
    keeps!(seen, levels, deviations, stretch_bits; counts, length, word_of, word_bytes);
}

impl<const COUNTS: usize> NestedWindows<COUNTS> {
    /// Only as many counts are judged as are described.
    pub fn new(
        counts: Vec<WindowCount>,
        length: usize,
        TestInput { origin, word_of, .. }: &TestInput,
    ) -> Self {
        let level = |_| WindowLevel {
            sums: [0; COUNTS],
            most: [0; COUNTS],
            least: [u32::MAX; COUNTS],
            places: [[0; 2]; COUNTS],
        };
        let length = length as u64;
        let word_of = word_of.clone();
        let word_bytes = origin.bytes(1);
        Self {
            counts,
            length,
            word_of,
            word_bytes,
            seen: 0,
            levels: std::array::from_fn(level),
            deviations: Vec::new(),
            stretch_bits: 0,
        }
    }

    /// Takes the counts of the next shortest window.
    #[inline(always)]
    pub fn push(&mut self, counts: [u32; COUNTS]) {
        self.seen += 1;
        self.close(0, counts);
        if self.seen.is_multiple_of(1 << FAN_BITS) {
            self.close_longer();
        }
    }

    #[inline(always)]
    fn close(&mut self, index: usize, counts: [u32; COUNTS]) {
        let level = &mut self.levels[index];
        if (0..COUNTS)
            .fold(false, |is_new, at| is_new | (counts[at] > level.most[at]) | (counts[at] < level.least[at]))
        {
            level.record(counts, (self.seen >> (FAN_BITS * index as u32)) - 1);
        }
        if let Some(next) = self.levels.get_mut(index + 1) {
            (0..COUNTS).for_each(|at| next.sums[at] = next.sums[at].wrapping_add(counts[at]));
        }
    }

    fn close_longer(&mut self) {
        let stretch = (((self.seen >> FAN_BITS) - 1) >> self.stretch_bits) as usize;
        let fair = self.counts.iter().zip(self.levels[1].sums).filter(|(count, _)| count.is_two_sided);
        let largest = fair.map(|(count, sum)| count.squared_deviation(1, sum)).fold(0.0, f64::max);
        self.deviations.resize(stretch + 1, 0.0);
        self.deviations[stretch] = self.deviations[stretch].max(largest);
        if stretch == POINTS {
            self.deviations =
                self.deviations.chunks(2).map(|pair| pair.iter().copied().fold(0.0, f64::max)).collect();
            self.stretch_bits += 1;
        }
        for index in 1..=(LEVELS - 1).min((self.seen.trailing_zeros() / FAN_BITS) as usize) {
            let sums = std::mem::replace(&mut self.levels[index].sums, [0; COUNTS]);
            self.close(index, sums);
        }
    }

    /// The offset of the byte after so many shortest windows.
    fn offset(&self, windows: u64) -> u64 {
        (self.word_of)(windows * self.length) * self.word_bytes
    }

    /// The worst window of all, in standard deviations. Its exact tail is multiplied by all the chances that there were
    /// on its level, and by the levels. `describe` says what was found there.
    pub fn statistic(&self, describe: impl Fn(&Burst) -> String) -> Option<Statistic> {
        let levels = (0..LEVELS).take_while(|&level| self.seen >> (FAN_BITS * level as u32) > 0);
        let sides: usize = self.counts.iter().map(|count| 1 + usize::from(count.is_two_sided)).sum();
        let cases = levels.clone().flat_map(|level| {
            (0..self.counts.len()).flat_map(move |index| [true, false].map(|is_high| (level, index, is_high)))
        });
        let judge = |(level, index, is_high): (usize, usize, bool)| {
            let shift = FAN_BITS * level as u32;
            let count = self.counts[index];
            let extremes = &self.levels[level];
            let sum = if is_high { extremes.most[index] } else { extremes.least[index] };
            let tails = binomial(count.trials << shift, count.chance, sum.into());
            let ln_tail = if is_high { tails.ln_upper } else { tails.ln_lower };
            (is_high || count.is_two_sided)
                .then(|| (ln_tail + ((self.seen >> shift) as f64).ln(), level, index, is_high, sum))
        };
        let (ln_tail, level, index, is_high, sum) =
            cases.filter_map(judge).min_by(|left, right| left.0.total_cmp(&right.0))?;

        let shift = FAN_BITS * level as u32;
        let count = self.counts[index];
        let window = self.levels[level].places[index][usize::from(!is_high)];
        let from = self.offset(window << shift);
        let to = self.offset((window + 1) << shift);
        let deviation = count.squared_deviation(level, sum).sqrt();
        let place = format!("from byte offset {from} to {to}");
        let finding =
            describe(&Burst { index, count: sum.into(), trials: count.trials << shift, is_high, place });
        let along = (0..).zip(&self.deviations).map(|(stretch, squared)| {
            (self.offset(stretch << (self.stretch_bits + FAN_BITS)) as f64, squared.sqrt())
        });
        let mut points: Vec<(f64, f64)> = along.chain([(from as f64, deviation)]).collect();
        points.sort_by(|left, right| left.0.total_cmp(&right.0));
        let statistic = worst_of(deviation, sides * levels.count(), ln_tail)
            .detail(format!("{} bytes at offset {from}", to - from));
        let profile = Profile::new(Profile::OFFSET, "standard deviations", points.into_iter());
        Some(Statistic { offset: Some(from), ..statistic }.finding(finding).with_profile(profile))
    }
}

impl WindowCount {
    /// Of a `sum` in a window of this `level`.
    fn squared_deviation(self, level: usize, sum: u32) -> f64 {
        let mean = (self.trials << (FAN_BITS * level as u32)) as f64 * self.chance;
        (f64::from(sum) - mean).powi(2) / (mean * (1.0 - self.chance)).max(1.0)
    }
}

impl<const COUNTS: usize> WindowLevel<COUNTS> {
    #[cold]
    fn record(&mut self, counts: [u32; COUNTS], window: u64) {
        for (at, count) in counts.into_iter().enumerate() {
            if count > self.most[at] {
                self.most[at] = count;
                self.places[at][0] = window;
            }
            if count < self.least[at] {
                self.least[at] = count;
                self.places[at][1] = window;
            }
        }
    }
}
