//! What a failure means for this kind of values, and how far the run has looked.

use super::{Report, ValueKind};
use crate::message::{Message, message};
use crate::options::ALLOW;
use crate::verdict::Severity;

impl Report {
    /// The sentences on that, each with a space before it.
    pub(super) fn how_much_it_matters(&self) -> String {
        match self.severity {
            None => String::new(),
            Some(Severity::Harmful) => format!(" The flaw is harmful: {}.", harm(self.value_kind)),
            Some(Severity::Predictable) => {
                let allowed = if self.allow.is_some() { " That is allowed." } else { "" };
                format!(
                    " {}. {}{allowed}",
                    prediction(self.value_kind),
                    self.beyond_prediction().worded_for(self.front_end)
                )
            }
        }
    }

    fn beyond_prediction(&self) -> Message {
        if self.has_stopped_at_a_failure() {
            message!(
                "The run stopped there, and has not looked further for a harmful flaw. To do that, give {}.",
                ALLOW.with("predictable")
            )
        } else if matches!(self.value_kind, None | Some(ValueKind::Bits)) {
            "These tests found nothing worse in this much data: only a relation too long or too fine to touch a simulation.".into()
        } else {
            "These tests found nothing worse in this much data.".into()
        }
    }

    /// Whether an open-ended run ended at a failure where it could have read on. Each look but one at the end of the
    /// input is at a power of two.
    fn has_stopped_at_a_failure(&self) -> bool {
        let limit = self.max_bytes.as_ref().and_then(|bytes| bytes.parse().ok()).unwrap_or(u64::MAX);
        let could_go_on = |bytes: u64| bytes.is_power_of_two() && (Self::FIRST_LOOK..limit).contains(&bytes);
        self.allow.is_none()
            && !self.keep_going
            && !self.settles()
            && self.stop.is_none()
            && self.looks.last().is_some_and(|look| could_go_on(look.bytes))
    }
}

fn harm(kind: Option<ValueKind>) -> &'static str {
    match kind {
        None | Some(ValueKind::Directions) => "it can bias a simulation",
        Some(ValueKind::Compared) => "the values are not independent draws from the law of the other sample",
        Some(ValueKind::Tokens) => {
            "the tokens are less random than their length suggests, so they may collide or be guessed"
        }
        Some(ValueKind::Bits) => {
            "it can bias a simulation, and weakens any key or token that is made of these bits"
        }
        Some(ValueKind::Draws | ValueKind::Sets) => {
            "the draws are not fair and independent, so whoever knows the flaw can beat the odds"
        }
        Some(ValueKind::Shuffles) => {
            "the shuffles are not fair and independent, so whoever knows the flaw can beat the odds"
        }
        Some(ValueKind::Identifiers) => {
            "the identifiers are less random than their length suggests, so they may collide or be guessed"
        }
    }
}

fn prediction(kind: Option<ValueKind>) -> &'static str {
    match kind {
        None | Some(ValueKind::Directions | ValueKind::Compared) => "The stream is predictable",
        Some(ValueKind::Tokens) => "The tokens are predictable, and so must not serve as secrets",
        Some(ValueKind::Bits) => "The stream is predictable, and so unfit for keys or tokens",
        Some(ValueKind::Draws | ValueKind::Sets) => {
            "The draws are predictable, and so unfit for a game or a lottery with stakes"
        }
        Some(ValueKind::Shuffles) => "The shuffles are predictable, and so unfit for a game with stakes",
        Some(ValueKind::Identifiers) => "The identifiers are predictable, and so must not serve as secrets",
    }
}
