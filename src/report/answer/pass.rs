//! The answer where nothing failed: any doubt, what the run covers, and the next step.

use std::f64::consts::LN_10;
use std::time::Duration;

use super::layout::{Importance, Part};
use crate::evidence::Sensitivity;
use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::options::{MAX_BYTES, TIME};
use crate::report::overall::{DOUBTFUL, oddest};
use crate::report::{Report, ValueKind, Verdict};
use crate::source::OriginKind;
use crate::stats::deviations_at;
use crate::text::{counted, format_size, format_time};

const RESUME: OptionName = OptionName::new("resume", OptionScope::Program);
/// A normal deviate exceeds minus this 9 times in 10.
const LIKELY: f64 = 1.28;
/// A pass says how much data would show the first of these biases, in percent, that it cannot.
const BIASES: [f64; 3] = [10.0, 1.0, 0.1];

impl Report {
    pub(super) fn parts_on_pass(&self) -> Vec<Part> {
        let next = |step: Message| step.worded_for(self.front_end);
        let doubt = self.doubt_and_its_data();
        let more_data = match &doubt {
            Some((_, needed)) => Some(needed.clone()),
            None => self.data_for_a_fainter_bias(),
        };
        let limit = self.limit_of_a_pass().filter(|_| self.verdict != Verdict::Incomplete);
        vec![
            Part::new("Doubt").any(Importance::Essential, doubt.map(|doubt| doubt.0)),
            Part::new("Covers")
                .any(Importance::Essential, self.sensitivity.as_ref())
                .any(Importance::Middle, limit),
            Part::new("Next")
                .any(Importance::Essential, more_data)
                .any(Importance::Essential, self.way_to_look_further().map(next))
                .any(Importance::Middle, self.tests_to_come())
                .any(Importance::Low, self.pointer_to_seeds()),
        ]
    }

    /// So many times the data, as the user would count it, to two digits.
    fn times_the_data(&self, factor: f64) -> String {
        let rounded = |count: u64| two_digits(count as f64 * factor, f64::ceil);
        match self.count_of_values() {
            Some(values) => format!("{} more {}s", rounded(values), ValueKind::unit(self.value_kind)),
            None => format!("{} more", format_size(rounded(self.bytes))),
        }
    }

    /// The result that stands out, and how much more data would settle it. Its distance in standard deviations is taken to
    /// grow with the root of the length.
    fn doubt_and_its_data(&self) -> Option<(String, String)> {
        let (place, weighted) = oddest(&self.weighted_rows())?;
        let row = &self.results[place];
        if weighted.log10_p >= DOUBTFUL.log10() && self.verdict != Verdict::Suspect {
            return None;
        }
        let deviations = |log10_tail: f64| deviations_at(LN_10 * log10_tail.min(-1.0));
        let log10_level =
            self.alpha().map_or(self.fail_below.log10(), |alpha| alpha.0.log10() + weighted.log10_weight);
        let factor = ((deviations(log10_level) + LIKELY) / deviations(row.log10_tail()?)).powi(2);
        let kind = crate::catalog::kinds().find(|kind| kind.name == row.kind);
        let subject = kind.map_or(String::new(), |kind| format!(", which looks for {}", kind.summary));
        let found = self
            .odd_finding
            .clone()
            .unwrap_or(format!("The oddest result is that of {}{subject}.", row.test));
        let one_in = two_digits(10f64.powf(-weighted.log10_p), f64::floor);
        let rarity = if one_in < 2 {
            String::new()
        } else {
            format!(" At most 1 sound run in {one_in} has a result as odd.")
        };
        Some((
            found + &rarity,
            format!(
                "If that is a real flaw, and as large as it looks, about {} would settle it.",
                self.times_the_data(factor - 1.0)
            ),
        ))
    }

    /// The faintest bias that shows falls with the root of the length.
    fn data_for_a_fainter_bias(&self) -> Option<String> {
        if self.stop.is_some() || self.unfinished || self.is_at_max_bytes() {
            return None;
        }
        let keenest = Sensitivity::keenest(self.test_sensitivity.values().cloned());
        let Some(percent) = keenest.and_then(|keenest| keenest.normal_excess).map(|excess| 100.0 * excess)
        else {
            return (self.waiting.is_empty() || self.count_of_values().is_some())
                .then(|| "More data would show more.".into());
        };
        let fainter = BIASES.into_iter().find(|&bias| bias < percent / 1.5)?;
        let data = self.times_the_data((percent / fainter).powi(2) - 1.0);
        Some(format!("About {data} would show a bias of {fainter}%."))
    }

    fn is_at_max_bytes(&self) -> bool {
        let limit = self.max_bytes.as_ref().and_then(|bytes| bytes.parse::<u64>().ok());
        limit.is_some_and(|limit| self.bytes + self.source.bytes(1) > limit)
    }

    fn way_to_look_further(&self) -> Option<Message> {
        if self.is_at_max_bytes() {
            return Some(message!("To look further, raise {}.", MAX_BYTES));
        }
        self.stop?;
        let minutes = (self.time_allowed()?.as_secs_f64() / 2.0).ceil().min(1e7);
        let longer = TIME.with(format_time(Duration::from_secs_f64(60.0 * minutes)));
        let can_resume = self.front_end == FrontEnd::Program && self.check_resumable().is_ok();
        let resume =
            if can_resume { message!(", or {} with this run's report", RESUME) } else { Message::default() };
        Some(message!("To look further, give {}{}.", longer, resume))
    }

    /// Of values, the tests that wait are of the words that we make of them, which says nothing to the user.
    fn tests_to_come(&self) -> Option<String> {
        (self.count_of_values().is_none() && !self.waiting.is_empty())
            .then(|| format!("More data would add {}.", counted(self.waiting.len(), "test")))
    }

    fn limit_of_a_pass(&self) -> Option<&'static str> {
        match self.value_kind {
            Some(ValueKind::Tokens | ValueKind::Identifiers) => Some(
                "A pass does not show that they cannot be guessed: only a secure generator ensures that.",
            ),
            None | Some(ValueKind::Bits) if self.values.is_none() => {
                Some("A pass says nothing about cryptographic strength.")
            }
            _ => None,
        }
    }

    fn pointer_to_seeds(&self) -> Option<&'static str> {
        (self.source.seed.is_some() && self.source.kind != OriginKind::Function)
            .then_some("`battery seeds` tests whether its seeds give independent streams.")
    }
}

/// A `number` of at least 1, with all but its first two digits rounded away.
fn two_digits(number: f64, round: fn(f64) -> f64) -> u64 {
    let step = 10f64.powf((number.max(1.0).log10().floor() - 1.0).max(0.0));
    (round(number.max(1.0) / step) * step) as u64
}
