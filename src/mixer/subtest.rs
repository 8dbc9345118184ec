//! One counter's stream through the tests of `counters.toml`, to the length at which it fails.
//!
//! A counter's p-value is its least tail times the number of its tails. It fails below its share of the level of a single
//! statistic, of which look j gets 1/(j(j+1)). So all counters together fail a sound mixer no more often than one statistic does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::counter::{Counter, CounterStream};
use super::function::Function;
use crate::battery::Battery;
use crate::error::Result;
use crate::report::{CounterResult, Look, Report, Row, RowVerdict};
use crate::source::{Origin, OriginKind, Source};
use crate::text::format_size;
use crate::verdict::Severity;

const MEANING: &str = "The values of a counter can be told from random. A generator that mixes such a counter has that flaw, \
                       and so have the hashes of keys that count in this way.";
/// A counter that fails at the first look is tried at half the length, and so on down to this.
const SHORTEST: u64 = 1 << 10;

pub(super) struct Subtests<'a> {
    pub function: &'a Function<'a>,
    pub battery: Battery,
    pub revisits: bool,
    /// The logarithm of the p-value below which a counter fails.
    pub log10_level: f64,
    pub stop: &'a AtomicBool,
}

/// How one counter has fared.
#[derive(Clone)]
pub(super) struct Subtest {
    pub counter: Counter,
    pub bytes: u64,
    pub has_failed: bool,
    /// The test with the least tail, unless none had enough words.
    worst: Option<String>,
    log10_p: f64,
}

impl Subtests<'_> {
    pub fn battery() -> Battery {
        Battery::from_toml(include_str!("counters.toml")).expect("the built-in batteries are valid")
    }

    /// Tests up to so many `bytes`. It is `None` after a stop.
    pub fn run(&self, counter: Counter, bytes: u64) -> Result<Option<Subtest>> {
        let Some(mut subtest) = self.looked_at(counter, bytes)?.0 else { return Ok(None) };
        while subtest.has_failed && (2 * SHORTEST..=Report::FIRST_LOOK).contains(&subtest.bytes) {
            match self.looked_at(counter, subtest.bytes.next_power_of_two() / 2)?.0 {
                Some(shorter) if shorter.has_failed => subtest = shorter,
                _ => break,
            }
        }
        Ok(Some(subtest).filter(|_| !self.stop.load(Ordering::Relaxed)))
    }

    /// What the test that failed a `subtest` says that it found.
    pub fn finding(&self, subtest: &Subtest) -> Result<String> {
        let (_, report) = self.looked_at(subtest.counter, subtest.bytes)?;
        let tail = |row: &&Row| row.log10_tail().unwrap_or(0.0);
        let worst = report.results.iter().min_by(|left, right| tail(left).total_cmp(&tail(right)));
        let found = worst.and_then(|row| match (&row.finding, &row.detail) {
            (Some(finding), _) => Some(format!(" {finding}")),
            (None, detail) => {
                let is_even = row.log10_p_lower.is_some_and(|lower| Some(lower) < row.log10_p);
                let how = if is_even { "is more even than chance allows" } else { "stands out" };
                Some(format!(" Its statistic `{}` {how}: {}.", row.statistic, detail.as_ref()?))
            }
        });
        let Counter { family, place } = subtest.counter;
        Ok(format!(
            "None fails sooner than {}, which fails {} after {}.{}",
            family.described(place),
            subtest.worst.as_deref().unwrap_or_default(),
            format_size(subtest.bytes),
            found.unwrap_or_default()
        ))
    }

    fn looked_at(&self, counter: Counter, bytes: u64) -> Result<(Option<Subtest>, Report)> {
        let mut stream =
            CounterStream { function: self.function, counter, revisits: self.revisits, position: 0 };
        let origin = Origin::new(OriginKind::Function, "a counter", self.function.bits);
        let is_over = Arc::new(AtomicBool::new(false));
        let source = Source::endless(origin, |words| {
            stream.fill(words);
            is_over.fetch_or(self.stop.load(Ordering::Relaxed), Ordering::Relaxed);
        });
        let mut looks = 0;
        let mut latest: Option<Subtest> = None;
        let on_look = |look: &Look| {
            looks += 1;
            if latest.as_ref().is_none_or(|latest| !latest.has_failed) {
                let subtest = self.judged(counter, look, looks);
                is_over.fetch_or(subtest.has_failed, Ordering::Relaxed);
                latest = Some(subtest);
            }
        };
        let runner = self.battery.runner().threads(1).max_bytes(bytes).keep_going();
        let report = runner.interrupted_by(Arc::clone(&is_over)).on_look(on_look).run(source)?;
        Ok((latest, report))
    }

    /// By the `look` of this `number`, from 1.
    fn judged(&self, counter: Counter, look: &Look, number: u32) -> Subtest {
        let log10_p =
            look.log10_tail.map_or(0.0, |tail| tail + (2.0 * look.statistics as f64).log10()).min(0.0);
        let over_all_looks = log10_p + f64::from(number * (number + 1)).log10();
        let has_failed = over_all_looks < self.log10_level;
        let log10_p = if has_failed { over_all_looks } else { log10_p.max(self.log10_level + 1e-9) };
        Subtest { counter, bytes: look.bytes, has_failed, worst: look.worst.clone(), log10_p }
    }
}

impl Subtest {
    pub fn result(&self) -> CounterResult {
        let Counter { family, place } = self.counter;
        let failed_test = self.worst.clone().filter(|_| self.has_failed);
        CounterResult { family, place, bytes: self.bytes, failed_test }
    }

    /// The value is the binary logarithm of its bytes.
    pub fn row(&self) -> Row {
        let row = self.counter.row(RowVerdict::NotRun);
        let Some(worst) = &self.worst else { return row };
        let size = format_size(self.bytes);
        Row {
            value: Some((self.bytes as f64).log2()),
            p: Some(10f64.powf(self.log10_p)),
            log10_p: Some(self.log10_p),
            verdict: RowVerdict::Pass,
            detail: Some(if self.has_failed {
                format!("{worst}, after {size}")
            } else {
                format!("tested to {size}")
            }),
            meaning: Some(MEANING.into()),
            severity: Some(Severity::Harmful),
            ..row
        }
    }

    /// The first to fail is the least.
    pub fn order(&self) -> (u64, i64) {
        (self.bytes, self.log10_p as i64)
    }
}

impl Counter {
    pub fn row(self, verdict: RowVerdict) -> Row {
        Row::new("counters", CounterResult::KIND, &format!("{} {}", self.family.name(), self.place), verdict)
    }
}
