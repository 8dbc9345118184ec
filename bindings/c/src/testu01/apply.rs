//! Applies one of TestU01's batteries to a generator or a file.

use std::ffi::{c_char, c_int};

use rng_battery::{Battery, Encoding, Reading, Report, Source};

use super::generator::{Gen, Getter, part_of_word, usable};
use super::generators;
use super::names::BatteryNames;
use super::summary::{PrintedSummary, PublishedStatistic, print_details, publish_error};
use crate::boundary::{Result, borrowed, guarded, path};

/// What a battery for bits is told, by TestU01's names nb, r, s and w.
#[derive(Clone, Copy)]
pub struct BitParameters {
    pub count: f64,
    pub skipped: c_int,
    pub kept: c_int,
    pub block: c_int,
}

impl BitParameters {
    pub fn all(count: f64) -> Self {
        Self { count, skipped: 0, kept: 32, block: 32 }
    }

    /// The bits in whole words.
    fn whole(self) -> u64 {
        self.count as u64 / 32 * 32
    }
}

/// How often the test of each number is to be made.
pub type Times = Box<dyn Fn(usize) -> Result<c_int>>;

pub fn once() -> Times {
    Box::new(|_| Ok(1))
}

/// # Safety
///
/// `times` is null, or has an entry at each test's number for as long as the result is used.
pub unsafe fn repeated(times: *const c_int) -> Times {
    // SAFETY: that is the caller's promise.
    Box::new(
        move |number| {
            if times.is_null() { Err("rep is NULL".into()) } else { Ok(unsafe { *times.add(number) }) }
        },
    )
}

impl BatteryNames {
    /// Prints and publishes what `work` finds.
    fn apply(
        &self,
        bits: Option<BitParameters>,
        work: impl FnOnce(&Battery, &mut PrintedSummary) -> Result<Vec<PublishedStatistic>>,
    ) {
        let mut summary = PrintedSummary::begin(self.title);
        let outcome = guarded(|| {
            let mut battery = Battery::builtin(self.battery)?;
            if let Some(BitParameters { count, block, .. }) = bits {
                battery =
                    battery.with_option("length", count as u64)?.with_option("block", block.max(0) as u64)?;
            }
            let statistics = work(&battery, &mut summary)?;
            bits.inspect(|bits| summary.mention("Number of bits", &bits.whole().to_string()));
            summary.end(&statistics);
            Ok(())
        });
        outcome.unwrap_or_else(|error| publish_error(self.title, &error.to_string()));
    }

    /// The tests of one round that call the same function share their words.
    pub fn on_generator(&self, generator: Option<&Gen>, bits: Option<BitParameters>, times: &Times) {
        self.apply(bits, |battery, summary| {
            let generator = usable(generator)?;
            summary.mention("Generator", &generator.name());
            let part = bits.map_or(Ok((0, 32)), |bits| part_of_word(bits.skipped, bits.kept))?;
            let tests = tests_of(battery)?;
            let times = (1..=tests.len()).map(times).collect::<Result<Vec<_>>>()?;
            let mut statistics = Vec::new();
            let getter = |index: usize| generators::getter(generator, self.getter(index));
            // The first test goes first, so that it reads the words that it does in TestU01.
            let getters = if getter(0) == Getter::U01 {
                [Getter::U01, Getter::Bits]
            } else {
                [Getter::Bits, Getter::U01]
            };
            for round in 0..times.iter().copied().max().unwrap_or(0) {
                for called in getters {
                    let is_due = |&index: &usize| round < times[index] && getter(index) == called;
                    let due =
                        Vec::from_iter((0..tests.len()).filter(is_due).map(|index| tests[index].as_str()));
                    if !due.is_empty() {
                        let report = run_round(
                            battery,
                            &due,
                            tests.len(),
                            generators::source(generator, called, part)?,
                        )?;
                        statistics.extend(self.statistics(&report, &tests, bits.map(BitParameters::whole)));
                    }
                }
            }
            statistics.sort_by_key(|statistic| statistic.number);
            Ok(statistics)
        });
    }

    /// A file of `bits` is binary, and any other has fractions as text.
    ///
    /// # Safety
    ///
    /// `file` is null or a C string.
    pub unsafe fn on_file(&self, file: *const c_char, bits: Option<BitParameters>) {
        self.apply(bits, |battery, summary| {
            // SAFETY: that is the caller's promise.
            let file = path(unsafe { borrowed(file, "the file's name") }?);
            summary.mention("File", &file.to_string_lossy());
            let format = if bits.is_some() { Encoding::Packed } else { Encoding::Float };
            let report = battery.run(Reading::default().format(format).open_file(file)?)?;
            // Of a file, TestU01 takes whole groups of columns.
            let length = bits.map(|bits| bits.whole() - bits.whole() % (1024 / bits.block as u64));
            Ok(self.statistics(&report, &tests_of(battery)?, length))
        });
    }

    /// Each has the place that TestU01 gives it on a string of so many `bits`, even if it has no p-value here.
    fn statistics(&self, report: &Report, tests: &[String], bits: Option<u64>) -> Vec<PublishedStatistic> {
        print_details(report);
        let of_test =
            |(index, test): (usize, &String)| {
                let mut rows = Vec::from_iter(report.results.iter().filter(|row| row.test == *test));
                // Rabbit alone has the sizes of the jumps before their number.
                rows.sort_by_key(|row| row.kind == "rabbit" && row.statistic == "jumps");
                let rows = rows.into_iter().enumerate();
                Vec::from_iter(rows.map(|(place, row)| {
                    PublishedStatistic::new(index + 1, self.name(index, place, row), row)
                }))
            };
        let placed = tests
            .iter()
            .enumerate()
            .filter(|(index, _)| bits.is_none_or(|bits| self.has_place(*index, bits)));
        placed.flat_map(of_test).collect()
    }
}

fn tests_of(battery: &Battery) -> Result<Vec<String>> {
    let plan = battery.runner().plan(Source::from_fn(|| 0u32).origin())?;
    Ok(plan.tests.into_iter().map(|test| test.test).collect())
}

/// How far a run reads ahead depends on timing. So all the words that it could need are drawn, and the generator is
/// left in the same state each time.
fn run_round(battery: &Battery, due: &[&str], all: usize, source: Source) -> Result<Report> {
    let runner = if due.len() < all { battery.runner().only(due.join(",")) } else { battery.runner() };
    let bytes = runner.plan(source.origin())?.bytes.unwrap_or(0);
    Ok(runner.min_bytes(bytes).run(source)?)
}
