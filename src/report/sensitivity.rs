//! What a pass covers: the faintest plain bias that the tests of this run would have shown.

use super::{Report, ValueKind};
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
            Some(values) => (values, ValueKind::unit(self.value_kind)),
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

fn faintest(Sensitivity { trials, unit, event, rarest, .. }: &Sensitivity, ratio: f64) -> String {
    let lead = if 100.0 * (ratio - 1.0) > LARGE { "That says little: " } else { "" };
    let rarest =
        rarest.as_ref().map(|(name, ratio)| format!(", and {name} {}", excess(*ratio))).unwrap_or_default();
    format!(
        "{lead}{} can show {event} {}{rarest}; a fainter bias can pass.",
        counted(*trials as usize, unit),
        excess(ratio)
    )
}

fn excess(ratio: f64) -> String {
    let percent = 100.0 * (ratio - 1.0);
    let places = (1.0 - percent.log10().floor()).max(0.0) as usize;
    if ratio >= 2.0 {
        format!("{ratio:.1} times as often as it should")
    } else {
        format!("{percent:.places$}% too often")
    }
}
