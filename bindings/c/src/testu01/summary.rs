//! TestU01's summary of a battery, and the variables that hold the last one's results.

use std::ffi::{CString, c_int};
use std::fmt::Write;
use std::sync::{Mutex, PoisonError};

use rng_battery::text::printable;
use rng_battery::{Report, Row, RowVerdict};

use super::output::{EPS, NOT_COMPUTED, complain, is_suspect, print, shown};
use super::timers::processor_seconds;
use super::variables::{
    CAPACITY, bbattery_NTests, bbattery_TestNames, bbattery_pVal, is_verbose, suspect_level,
};
use crate::boundary::owned;

const RULE: &str = " ----------------------------------------------\n";

/// What `bbattery_TestNames` points to. Whoever holds it may write the results.
static NAMES: Mutex<Vec<CString>> = Mutex::new(Vec::new());

pub struct PublishedStatistic {
    /// Its test's number, from 1.
    pub number: usize,
    pub name: String,
    pub p: f64,
    /// Whether it has no p-value because our law for it does not hold on so short a string.
    is_without_law: bool,
}

impl PublishedStatistic {
    pub fn plain(number: usize, name: String, p: f64) -> Self {
        Self { number, name, p, is_without_law: false }
    }

    /// A driver takes p near 1 to mean that the statistic is too small. If that is discrete, P(X ≥ x) can be near 1
    /// for quite a likely x, so there the lower tail gives p, as in TestU01.
    pub fn new(number: usize, name: String, row: &Row) -> Self {
        let p = match (row.p, row.log10_p_lower.map(|log| 10f64.powf(log))) {
            (Some(p), Some(lower)) if p > 0.999 && p + lower > 1.0 + 1e-9 => (1.0 - lower).max(0.5),
            (Some(p), _) => p,
            _ if row.verdict == RowVerdict::Fail => 0.0,
            _ => NOT_COMPUTED,
        };
        Self { number, name, p, is_without_law: row.verdict == RowVerdict::NotApplicable }
    }
}

pub fn print_details(report: &Report) {
    if is_verbose() {
        print(&format!("{report}\n"));
    }
}

/// Leaves nothing that a driver could take for a pass.
pub fn publish_error(title: &str, error: &str) {
    complain(&format!("error in {title}: {error}"));
    publish(&[PublishedStatistic::plain(0, error.into(), NOT_COMPUTED)]);
}

pub fn publish(statistics: &[PublishedStatistic]) {
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    *names = statistics.iter().take(CAPACITY).map(|statistic| owned(&statistic.name)).collect();
    // SAFETY: the lock keeps out other batteries, and a driver reads them between batteries.
    unsafe {
        for at in 0..CAPACITY {
            bbattery_pVal[at] = statistics.get(at).map_or(NOT_COMPUTED, |statistic| statistic.p);
            bbattery_TestNames[at] = names.get(at).map_or(c"".as_ptr(), |name| name.as_ptr());
        }
        bbattery_NTests = names.len() as c_int;
    }
}

pub struct PrintedSummary {
    title: &'static str,
    began: f64,
    /// What was tested, line by line.
    about: String,
}

impl PrintedSummary {
    pub fn begin(title: &'static str) -> Self {
        Self { title, began: processor_seconds(), about: String::new() }
    }

    pub fn mention(&mut self, key: &str, value: &str) {
        _ = writeln!(self.about, " {:18}{}", format!("{key}:"), printable(value));
    }

    pub fn end(self, statistics: &[PublishedStatistic]) {
        publish(statistics);
        let computed = Vec::from_iter(statistics.iter().filter(|statistic| statistic.p != NOT_COMPUTED));
        let seconds = processor_seconds() - self.began;
        let hours = (seconds / 3600.0) as u64;
        let minutes = (seconds / 60.0) as u64 % 60;
        let mut text = format!(
            "\n========= Summary results of {} =========\n\n Version:          battery {}\n{} Number of statistics:  {}\n \
             Total CPU time:   {hours:02}:{minutes:02}:{:05.2}\n",
            self.title,
            env!("CARGO_PKG_VERSION"),
            self.about,
            computed.len(),
            (seconds % 60.0).min(59.99),
        );
        let flagged = Vec::from_iter(computed.iter().filter(|found| is_suspect(found.p)));
        text += &if flagged.is_empty() { "\n".into() } else { table(&flagged, suspect_level()) };
        // A few such statistics are no reason to withhold the verdict, but half of them are.
        let mut excused = statistics.iter().filter(|statistic| statistic.is_without_law).count();
        if excused >= computed.len() {
            excused = 0;
        } else if excused > 0 {
            _ = writeln!(
                text,
                " {excused} of the statistics need more bits for a p-value that can be trusted"
            );
        }
        text += &match statistics.len() - computed.len() - excused {
            0 if computed.is_empty() => " No test was made\n".into(),
            0 if flagged.is_empty() => " All tests were passed\n".into(),
            0 if flagged.len() < computed.len() => " All other tests were passed\n".into(),
            0 => String::new(),
            missing => format!(" INCOMPLETE: there were too few numbers for {missing} of the statistics\n"),
        };
        print(&(text + "\n\n\n"));
    }
}

fn table(flagged: &[&&PublishedStatistic], level: f64) -> String {
    let places =
        [(0.01, 2), (1e-4, 4), (1e-6, 6)].into_iter().find(|step| level >= step.0).map_or(14, |step| step.1);
    let [eps, eps1] = EPS.map(|eps| format!("{eps:.1e}"));
    let mut text = format!(
        " The following tests gave p-values outside [{}, {:.places$}]:\n (eps  means a value < {eps}):\n \
         (eps1 means a value < {eps1}):\n\n       Test                          p-value\n{RULE}",
        if level < 1e-4 { format!("{level:e}") } else { level.to_string() },
        1.0 - level,
    );
    for PublishedStatistic { number, name, p, .. } in flagged {
        _ = writeln!(text, " {number:2}  {name:30}{}", shown(*p));
    }
    text + RULE
}
