//! `bbattery_SmallCrush` and the others.

use std::ffi::{c_char, c_int};

use rng_battery::{Battery, Encoding, Reading, Report, Source};

use super::generator::Gen;
use super::names::{BIG_CRUSH, CRUSH, SMALL_CRUSH, Suite};
use super::summary::{Statistic, Summary, print_details, publish_error};
use crate::boundary::{Result, borrowed, guarded, path};

impl Suite {
    /// Prints and publishes what `work` finds.
    fn apply(&self, work: impl FnOnce(&Battery, &mut Summary) -> Result<Vec<Statistic>>) {
        let mut summary = Summary::begin(self.title);
        let outcome = guarded(|| {
            let statistics = work(&Battery::builtin(self.battery)?, &mut summary)?;
            summary.end(&statistics);
            Ok(())
        });
        outcome.unwrap_or_else(|error| publish_error(self.title, &error.to_string()));
    }

    /// Makes each test as often as `times` says of its number. The tests of one round share their words.
    fn on_generator(&self, generator: Option<&Gen>, times: impl Fn(usize) -> Result<c_int>) {
        self.apply(|battery, summary| {
            let generator = generator.ok_or("the generator is NULL")?;
            summary.mention("Generator", &generator.name());
            let tests = tests_of(battery)?;
            let times = (1..=tests.len()).map(times).collect::<Result<Vec<_>>>()?;
            let mut statistics = Vec::new();
            for round in 0..times.iter().copied().max().unwrap_or(0) {
                let due = tests.iter().zip(&times).filter(|due| round < *due.1).map(|due| due.0.as_str());
                let report = run_round(battery, &Vec::from_iter(due), tests.len(), generator.source()?)?;
                statistics.extend(self.statistics(&report, &tests));
            }
            statistics.sort_by_key(|statistic| statistic.number);
            Ok(statistics)
        });
    }

    /// # Safety
    ///
    /// `file` is null or a C string.
    unsafe fn on_file(&self, file: *const c_char, format: Encoding) {
        self.apply(|battery, summary| {
            // SAFETY: that is the caller's promise.
            let file = path(unsafe { borrowed(file, "the file's name") }?);
            summary.mention("File", &file.to_string_lossy());
            let report = battery.run(Reading::default().format(format).open_file(file)?)?;
            Ok(self.statistics(&report, &tests_of(battery)?))
        });
    }

    fn statistics(&self, report: &Report, tests: &[String]) -> Vec<Statistic> {
        print_details(report);
        let of_test = |(index, test): (usize, &String)| {
            let rows = report.results.iter().filter(|row| row.test == *test).enumerate();
            Vec::from_iter(
                rows.map(|(place, row)| Statistic::new(index + 1, self.name(index, place, row), row)),
            )
        };
        tests.iter().enumerate().flat_map(of_test).collect()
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

macro_rules! batteries {
    ($($once:ident, $repeat:ident: $suite:ident;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $once(generator: Option<&Gen>) {
            $suite.on_generator(generator, |_| Ok(1));
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $repeat(generator: Option<&Gen>, times: *const c_int) {
            $suite.on_generator(generator, |number| match times.is_null() {
                true => Err("rep is NULL".into()),
                // SAFETY: the header asks for an entry at each test's number.
                false => Ok(unsafe { *times.add(number) }),
            });
        }
    )*};
}

batteries! {
    bbattery_SmallCrush, bbattery_RepeatSmallCrush: SMALL_CRUSH;
    bbattery_Crush, bbattery_RepeatCrush: CRUSH;
    bbattery_BigCrush, bbattery_RepeatBigCrush: BIG_CRUSH;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bbattery_SmallCrushFile(file: *const c_char) {
    // SAFETY: the header asks for a C string.
    unsafe { SMALL_CRUSH.on_file(file, Encoding::Float) };
}
