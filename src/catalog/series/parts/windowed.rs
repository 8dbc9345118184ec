//! For tests that need their values side by side: the series is cut into windows, and the worst window counts.

use serde::{Deserialize, Serialize};

use super::series::{LEAST_VALUES, OutcomeReader, Series};
use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole::FirstWords;
use crate::catalog::{Accumulator, Intake, Judgement, Needs, Refusal, Statistic, TestInput};
use crate::state::{Keep, State};

/// The description of `window`.
pub(crate) const WINDOW: (&str, &str) =
    ("window", "the values that are judged together, 64 to 2^24; of several windows the worst counts");
pub(crate) const MAX_WINDOW: usize = 1 << 24;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct WindowParameters {
    samples: u64,
    words: u64,
    window: usize,
}

/// Successive outcomes, or their classes.
pub(crate) struct Window<'a, T> {
    pub series: &'a Series,
    /// The outcomes of the input before it.
    pub start: u64,
    pub items: &'a [T],
}

/// What a window keeps of an outcome.
pub(crate) trait Item: Sized + Send + 'static {
    /// The fewest that are judged.
    const LEAST: usize;

    fn of(series: &Series, outcome: u64) -> Self;
}

/// Its class.
impl Item for u8 {
    const LEAST: usize = LEAST_VALUES;

    fn of(series: &Series, outcome: u64) -> Self {
        series.class(outcome)
    }
}

/// All of it. Two whole shuffles can show a flaw.
impl Item for u64 {
    const LEAST: usize = 2;

    fn of(_: &Series, outcome: u64) -> Self {
        outcome
    }
}

impl WindowParameters {
    /// For a test that holds so many `bytes` for each value of a window.
    pub fn needs(self, bytes: u64) -> Result<Needs, Refusal> {
        within(WINDOW.0, self.window, 64..=MAX_WINDOW)?;
        FirstWords { samples: self.samples, words: self.words }.needs(bytes * self.window as u64 + (2 << 20))
    }

    /// An accumulator whose statistics for one window `judge` gives. Each has only an upper tail.
    pub fn start<T: Item>(
        self,
        input: &TestInput,
        judge: impl FnMut(Window<T>) -> Vec<Statistic> + Send + 'static,
    ) -> Box<dyn Accumulator>
    where
        Vec<T>: Keep,
    {
        let series = Series::of(input.origin);
        let feeder = OutcomeReader::new(&series, input, self.words);
        let length = self.window;
        let judge = Box::new(judge);
        let windows = SeriesWindows {
            series,
            length,
            judge,
            start: 0,
            items: Vec::new(),
            closed: WorstWindows::default(),
        };
        Box::new(Windowed { feeder, windows })
    }
}

struct Windowed<T> {
    feeder: OutcomeReader,
    windows: SeriesWindows<T>,
}

type WindowJudge<T> = Box<dyn FnMut(Window<T>) -> Vec<Statistic> + Send>;

struct SeriesWindows<T> {
    series: Series,
    length: usize,
    judge: WindowJudge<T>,
    /// The window that is being filled.
    start: u64,
    items: Vec<T>,
    closed: WorstWindows,
}

/// The worst of each statistic over so many windows, with the first and the last place of its window.
#[derive(Clone, Default, Serialize, Deserialize)]
struct WorstWindows {
    windows: u64,
    statistics: Vec<(Statistic, [u64; 2])>,
}

fn ln_p(statistic: &Statistic) -> f64 {
    if let Judgement::Tails { ln_upper, .. } = statistic.judgement { ln_upper } else { 0.0 }
}

impl<T: Item> SeriesWindows<T> {
    /// A window also ends where thinning leaves a gap.
    fn take(&mut self, mut place: u64, mut outcomes: &[u64]) {
        while !outcomes.is_empty() {
            if self.items.len() == self.length || place != self.start + self.items.len() as u64 {
                self.closed = self.with_the_open_one();
                self.items.clear();
                self.start = place;
            }
            let room = outcomes.len().min(self.length - self.items.len());
            let fitting = outcomes.split_off(..room).unwrap_or_default();
            self.items.extend(fitting.iter().map(|&outcome| T::of(&self.series, outcome)));
            place += room as u64;
        }
    }

    fn with_the_open_one(&mut self) -> WorstWindows {
        let mut worst = self.closed.clone();
        if self.items.len() < T::LEAST {
            return worst;
        }
        let places = [self.start + 1, self.start + self.items.len() as u64];
        let statistics = (self.judge)(Window { series: &self.series, start: self.start, items: &self.items });
        worst.windows += 1;
        for (index, statistic) in statistics.into_iter().enumerate() {
            match worst.statistics.get_mut(index) {
                None => worst.statistics.push((statistic, places)),
                Some(old) if ln_p(&statistic) < ln_p(&old.0) * (1.0 + 1e-6) => *old = (statistic, places),
                Some(_) => {}
            }
        }
        worst
    }
}

impl<T: Item> Accumulator for Windowed<T>
where
    Vec<T>: Keep,
{
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        let SeriesWindows { start, items, closed, series: _, length: _, judge: _ } = &mut self.windows;
        self.feeder.keep(state)?;
        start.keep(state)?;
        items.keep(state)?;
        state.whole(closed)
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        self.feeder.feed(values, |place, outcomes| self.windows.take(place, outcomes))
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let WorstWindows { windows, statistics } = self.windows.with_the_open_one();
        let noun = self.windows.series.noun();
        let of_all = |(statistic, [first, last]): (Statistic, [u64; 2])| match statistic.judgement {
            Judgement::Tails { ln_upper, .. } if windows > 1 => Statistic {
                judgement: Judgement::Tails {
                    ln_upper: (ln_upper + (windows as f64).ln()).min(0.0),
                    ln_lower: None,
                },
                detail: statistic.detail.map(|detail| format!("{detail}; worst of {windows} windows")),
                finding: statistic
                    .finding
                    .map(|found| format!("{found} That is among {noun}s {first} to {last}.")),
                ..statistic
            },
            _ => statistic,
        };
        (windows > 0).then(|| statistics.into_iter().map(of_all).collect())
    }
}
