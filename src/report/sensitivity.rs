//! What a pass covers: the faintest plain bias that the tests of this run would have shown.

use super::Report;
use crate::evidence::Sensitivity;
use crate::text::counted;

/// Fewer words or values than this may be too few for any test that declares what it shows.
const FEW: u64 = 400;
/// A run that shows no fainter bias than this, in percent, says little.
const LARGE: f64 = 20.0;

impl Report {
    /// Sets the sentence on that. There is none if no test that ran has declared what it can show.
    pub(crate) fn state_sensitivity(&mut self) {
        let (count, unit) = match self.values {
            Some(values) => (values, "value"),
            None => (self.bytes / self.source.bytes(1), "word"),
        };
        self.sensitivity = match Sensitivity::keenest(self.test_sensitivity.values().cloned()) {
            Some(sensitivity @ Sensitivity { ratio: Some(ratio), .. }) => Some(faintest(&sensitivity, ratio)),
            Some(Sensitivity { trials, unit, .. }) => Some(gross(trials, &unit)),
            None => (1..FEW).contains(&count).then(|| gross(count, unit)),
        };
    }
}

fn gross(count: u64, unit: &str) -> String {
    let data = counted(count as usize, unit);
    format!("That says little: {data} can show only a gross fault, such as a stuck source.")
}

fn faintest(Sensitivity { trials, unit, event, .. }: &Sensitivity, ratio: f64) -> String {
    let percent = 100.0 * (ratio - 1.0);
    let places = (1.0 - percent.log10().floor()).max(0.0) as usize;
    let excess = if ratio >= 2.0 {
        format!("{ratio:.1} times as often as it should")
    } else {
        format!("{percent:.places$}% too often")
    };
    let lead = if percent > LARGE { "That says little: " } else { "" };
    format!("{lead}{} can show {event} {excess}; a fainter bias can pass.", counted(*trials as usize, unit))
}
