//! `battery_report`. All that can be asked of one is worked out when it is made, so that asking cannot fail.

use std::ffi::{CString, c_char, c_int};
use std::ptr::null;

use rng_battery::{FrontEnd, Report, RowVerdict, Verdict};

use crate::boundary::{Result, guarded, owned};

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub enum Code {
    #[default]
    Error = -1,
    Pass,
    Suspect,
    Fail,
    Incomplete,
    NotApplicable,
}

#[repr(C)]
pub struct Row {
    test: *const c_char,
    statistic: *const c_char,
    value: f64,
    p: f64,
    log10_p: f64,
    log10_p_lower: f64,
    verdict: Code,
}

#[derive(Default)]
pub struct Outcome {
    verdict: Code,
    passed: bool,
    text: CString,
    json: Option<CString>,
    rows: Vec<Row>,
    /// What the rows point to.
    _names: Vec<[CString; 2]>,
}

impl Outcome {
    pub fn of(run: impl FnOnce() -> Result<Report>) -> Box<Self> {
        let outcome = guarded(|| Ok(Self::new(&run()?)));
        Box::new(outcome.unwrap_or_else(|error| {
            let text = match error.downcast_ref::<rng_battery::Error>() {
                Some(refusal) => refusal.worded_for(FrontEnd::C),
                None => error.to_string(),
            };
            Self { text: owned(&text), ..Self::default() }
        }))
    }

    fn new(report: &Report) -> Self {
        let names =
            Vec::from_iter(report.results.iter().map(|row| [owned(&row.test), owned(&row.statistic)]));
        let rows = report.results.iter().zip(&names).map(|(row, [test, statistic])| {
            let [value, p, log10_p, log10_p_lower] =
                [row.value, row.p, row.log10_p, row.log10_p_lower].map(|figure| figure.unwrap_or(f64::NAN));
            let verdict = match row.verdict {
                RowVerdict::Pass => Code::Pass,
                RowVerdict::Suspect => Code::Suspect,
                RowVerdict::Fail => Code::Fail,
                RowVerdict::NotApplicable => Code::NotApplicable,
                _ => Code::Incomplete,
            };
            Row {
                test: test.as_ptr(),
                statistic: statistic.as_ptr(),
                value,
                p,
                log10_p,
                log10_p_lower,
                verdict,
            }
        });
        Self {
            verdict: match report.verdict {
                Verdict::Pass => Code::Pass,
                Verdict::Suspect => Code::Suspect,
                Verdict::Fail => Code::Fail,
                _ => Code::Incomplete,
            },
            passed: report.passed(),
            text: owned(&report.to_string()),
            json: Some(owned(&report.to_json())),
            rows: rows.collect(),
            _names: names,
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn battery_passed(report: Option<&Outcome>) -> c_int {
    report.is_some_and(|report| report.passed).into()
}

#[unsafe(no_mangle)]
extern "C" fn battery_verdict_of(report: Option<&Outcome>) -> Code {
    report.map_or(Code::Error, |report| report.verdict)
}

#[unsafe(no_mangle)]
extern "C" fn battery_error(report: Option<&Outcome>) -> *const c_char {
    if matches!(battery_verdict_of(report), Code::Error) { battery_text(report) } else { null() }
}

#[unsafe(no_mangle)]
extern "C" fn battery_text(report: Option<&Outcome>) -> *const c_char {
    report.map_or(c"the report is NULL".as_ptr(), |report| report.text.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn battery_json(report: Option<&Outcome>) -> *const c_char {
    report.and_then(|report| report.json.as_ref()).map_or(null(), |json| json.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn battery_row_at(report: Option<&Outcome>, at: usize) -> Option<&Row> {
    report?.rows.get(at)
}

#[unsafe(no_mangle)]
extern "C" fn battery_free(report: Option<Box<Outcome>>) {
    drop(report);
}
