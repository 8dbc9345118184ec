//! The health tests in a report: their cut-offs, their alarms, and what to expect of them in service.

use serde::{Deserialize, Serialize};

use super::Assessment;
use crate::message::{FrontEnd, message};
use crate::options::RATE;
use crate::text::{Cells, counted, listed};

/// A sentence names so many alarms of a test.
const MOST_NAMED: usize = 5;

/// The counts at which the two continuous health tests raise an alarm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HealthTests {
    /// So many equal samples in a row.
    pub repetition_count: u64,
    /// So many in a window that equal its first. With very little entropy, no count is that rare.
    pub adaptive_proportion: Option<u64>,
    /// The samples in a window.
    pub window: u64,
    /// What they were set for. Without it, that is the report's figure and one false alarm in 2^20.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<HealthDesign>,
}

/// What the health tests were set for, and how they do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HealthDesign {
    /// The claim if there is one, and else the standard's figure.
    pub min_entropy: f64,
    /// The standard's α, the chance of a false alarm.
    pub alpha: f64,
    /// The samples in a second, if that was given.
    pub rate: Option<f64>,
    /// One for each test that has a cut-off.
    pub tests: Vec<HealthOutlook>,
}

/// How one health test did, and how it would do on independent samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HealthOutlook {
    /// Which it is.
    pub test: HealthTest,
    /// All the alarms that it raised, listed or not.
    pub alarms: u64,
    /// The most alarms to expect for each sample, from a source with the entropy that it was set for.
    pub false_alarms_per_sample: f64,
    /// The same for a day, if the rate is known.
    pub false_alarms_per_day: Option<f64>,
    /// The mean wait for an alarm, from a source with half that entropy, unless it is beyond 1e308.
    pub samples_to_notice: Option<f64>,
}

/// The continuous health tests of SP 800-90B.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HealthTest {
    /// Too many equal samples in a row.
    RepetitionCount,
    /// Too many samples in a window that equal its first.
    AdaptiveProportion,
}

/// An alarm of a health test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Alarm {
    /// The test that raised it.
    pub test: HealthTest,
    /// The sample, from 0, that reached the cut-off.
    pub sample: u64,
}

impl HealthTest {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::RepetitionCount => "repetition count",
            Self::AdaptiveProportion => "adaptive proportion",
        }
    }
}

impl HealthOutlook {
    /// Whether chance would give so many alarms in these `samples` less than once in a million.
    fn is_excessive(&self, samples: u64) -> bool {
        let expected = (self.false_alarms_per_sample * samples as f64).max(f64::MIN_POSITIVE);
        self.alarms > 0 && crate::stats::poisson(expected, self.alarms).ln_upper < 1e-6f64.ln()
    }
}

impl Assessment {
    /// All the alarms of both tests, if they were run.
    pub(crate) fn alarm_count(&self) -> Option<u64> {
        Some(self.design()?.tests.iter().map(|outlook| outlook.alarms).sum())
    }

    fn design(&self) -> Option<&HealthDesign> {
        self.health_tests.as_ref()?.design.as_ref()
    }

    /// Whether the health tests raised more alarms in these `samples` than their design explains.
    pub(super) fn has_excessive_alarms(&self, samples: u64) -> bool {
        self.design().is_some_and(|design| design.tests.iter().any(|outlook| outlook.is_excessive(samples)))
    }

    pub(super) fn health_table(&self, samples: u64) -> Cells {
        let Some((tests, design)) = self.health_tests.as_ref().zip(self.design()) else {
            return Cells::new(&[]);
        };
        let in_service = if design.rate.is_some() { ">false alarms a day" } else { ">a false alarm every" };
        let mut table = Cells::new(&[
            "test",
            "section",
            ">cut-off",
            ">alarms",
            ">by chance",
            in_service,
            ">half entropy shows after",
        ]);
        for outlook in &design.tests {
            let (section, cut_off) = match (outlook.test, tests.adaptive_proportion) {
                (HealthTest::AdaptiveProportion, Some(count)) => {
                    ("4.4.2", format!("{count} of {}", tests.window))
                }
                _ => ("4.4.1", tests.repetition_count.to_string()),
            };
            let wait = |samples: Option<f64>| match samples.filter(|samples| samples.is_finite()) {
                Some(samples) => format!("{} samples", rough(samples)),
                None => "over 1e308 samples".into(),
            };
            let time =
                outlook.samples_to_notice.zip(design.rate).map(|(samples, rate)| rough_time(samples / rate));
            table.row(&[
                outlook.test.name(),
                section,
                &cut_off,
                &outlook.alarms.to_string(),
                &rough(outlook.false_alarms_per_sample * samples as f64),
                &outlook
                    .false_alarms_per_day
                    .map_or(wait(Some(1.0 / outlook.false_alarms_per_sample)), rough),
                &(wait(outlook.samples_to_notice)
                    + &time.map(|time| format!(", {time}")).unwrap_or_default()),
            ]);
        }
        table
    }

    pub(super) fn on_health(&self, samples: u64, front_end: FrontEnd) -> Vec<String> {
        let Some(HealthTests { repetition_count, adaptive_proportion, window, design }) = &self.health_tests
        else {
            let is_idle = self.alarms.is_some();
            return Vec::from_iter(
                is_idle
                    .then(|| "With no entropy, the health tests have no cut-offs and were not run.".into()),
            );
        };
        let proportion = match adaptive_proportion {
            Some(count) => format!("the adaptive proportion test at {count} in a window of {window}"),
            None => {
                format!("no count in a window of {window} is rare enough for the adaptive proportion test")
            }
        };
        let odds = design.as_ref().map_or("2^20".into(), |design| match -design.alpha.log2() {
            bits if bits.fract() == 0.0 => format!("2^{bits}"),
            _ => rough(1.0 / design.alpha),
        });
        let claim = self.claim.map(|claim| format!("the claim of {claim} bits and ")).unwrap_or_default();
        let mut cut_offs = format!(
            "For {claim}one false alarm in {odds}, the repetition count test has its cut-off at {repetition_count}, and \
             {proportion}."
        );
        let Some(design) = design else { return vec![cut_offs] };
        cut_offs += " The false alarms are the most that independent samples with that entropy would raise.";
        cut_offs += &match design.rate {
            Some(rate) => format!(" A day has {} samples, at {rate} in a second.", rough(86_400.0 * rate)),
            None => message!(" {} gives them by the day.", RATE).worded_for(front_end),
        };
        [cut_offs]
            .into_iter()
            .chain(design.tests.iter().filter_map(|outlook| self.on_alarms(outlook, samples)))
            .collect()
    }

    fn on_alarms(&self, outlook: &HealthOutlook, samples: u64) -> Option<String> {
        let its = self.alarms.iter().flatten().filter(|alarm| alarm.test == outlook.test);
        let places = Vec::from_iter(its.take(MOST_NAMED).map(|alarm| alarm.sample.to_string()));
        let which = if outlook.alarms > places.len() as u64 { "the first at" } else { "at" };
        let place = match places.len() {
            0 => String::new(),
            1 => format!(", {which} sample {}", places[0]),
            _ => format!(", {which} samples {}", listed(&places)),
        };
        let excess =
            if outlook.is_excessive(samples) { " That is far more than chance explains." } else { "" };
        let alarms = counted(outlook.alarms as usize, "alarm");
        (outlook.alarms > 0)
            .then(|| format!("The {} test raised {alarms}{place}.{excess}", outlook.test.name()))
    }
}

/// To two or three digits: `0.0031`, `4.2`, `250`, `3.1e9`.
fn rough(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        1e-3..10.0 => format!("{number:.*}", (1.0 - number.log10().floor()) as usize),
        10.0..1e5 => format!("{number:.0}"),
        _ => format!("{number:.1e}"),
    }
}

fn rough_time(seconds: f64) -> String {
    let units =
        [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s"), (1e-3, "ms")];
    let (unit, name) = units.into_iter().find(|(unit, _)| seconds >= *unit).unwrap_or((1e-6, "µs"));
    format!("{} {name}", rough(seconds / unit))
}
