//! The answer to a failure: the flaw, what it does, and what to do about it.

use super::layout::{Importance, Part};
use crate::message::{Message, message};
use crate::options::{ALLOW, LAW};
use crate::report::{Report, Row, ValueKind};
use crate::source::OriginKind;
use crate::verdict::Severity;

const LONG_FINDING: usize = 220;

impl Report {
    pub(super) fn parts_on_failure(&self) -> Vec<Part> {
        let mut flaw = Part::new("Flaw").any(Importance::Essential, self.diagnosis.as_ref());
        // A symptom in the first words says more than any test does.
        let importance = if self.diagnosis.is_some() { Importance::Low } else { Importance::Essential };
        if let Some(row) = self.telling_row() {
            // A long finding explains itself.
            let meaning =
                row.finding.as_ref().filter(|finding| finding.len() < LONG_FINDING).and(row.meaning.as_ref());
            flaw = flaw.with(importance, found_by(row)).any(importance.min(Importance::High), meaning);
        }
        let named = self.identified.as_ref().map(|named| &named.description);
        vec![
            flaw,
            Part::new("Source").any(Importance::Middle, named),
            Part::new("Effect").with(Importance::High, self.how_much_it_matters().trim()),
            Part::new("To do")
                .with(Importance::Essential, self.remedy().worded_for(self.front_end))
                .any(Importance::High, self.pointer_to_entropy().filter(|_| self.identified.is_none())),
        ]
    }

    fn remedy(&self) -> Message {
        let has_law = self.source.reading.as_ref().is_some_and(|reading| reading.law.is_some());
        let is_of_order = self.telling_row().is_some_and(|row| crate::catalog::is_of_order(&row.kind));
        let is_read = matches!(self.source.kind, OriginKind::File | OriginKind::Reader);
        match (self.value_kind, self.severity) {
            (Some(ValueKind::Tokens | ValueKind::Identifiers), _) => {
                "Draw each character with the system's secure generator, such as Python's `secrets`. If those that were \
                 issued are secrets, replace them."
                    .into()
            }
            (None | Some(ValueKind::Bits | ValueKind::Directions), Some(Severity::Predictable)) if self.allow.is_none() => message!(
                "For keys, tokens or games with stakes, use the system's secure generator. For a simulation it can stay, and {} lets it pass.",
                ALLOW.with("predictable")
            ),
            (_, Some(Severity::Predictable)) => {
                "Where anyone could gain by guessing the next values, use the system's secure generator.".into()
            }
            (Some(ValueKind::Compared), _) if !is_of_order => {
                "Check that both samples were made with the same settings. If so, the two programs do not draw from the same law.".into()
            }
            _ if is_of_order && self.values.is_some() => {
                "Check that the values are in the order in which they came, and that none was dropped or logged twice. If so, look \
                 for something that changes during the run, such as a generator that is seeded again."
                    .into()
            }
            _ if has_law => message!(
                "Check that {} says what was meant. If so, mend the code that turns random numbers into these values, or take it from a well-tested library.",
                LAW
            ),
            (Some(ValueKind::Draws), _) => {
                "Do not rely on these values being fair. If a program makes them, have it draw whole numbers with its library's \
                 own function, and not by `%` or by rounding. If a device does, test it again on fresh values."
                    .into()
            }
            _ if self.diagnosis.is_some() => "If that is not by design, mend it first, and check again.".into(),
            _ if is_read && self.identified.is_none() => {
                "Check that nothing but the generator's output is in the input. If so, use another generator, such as PCG64, \
                 xoshiro256++ or ChaCha."
                    .into()
            }
            _ => "Use another generator, such as PCG64, xoshiro256++ or ChaCha.".into(),
        }
    }
}

/// What a `row` has found, or else what its failure means.
fn found_by(row: &Row) -> String {
    let found = row.finding.as_ref().or(row.meaning.as_ref()).cloned().unwrap_or_default();
    match row.word_bits {
        Some(bits) => format!("As words of {bits} bits: {found}"),
        None => found,
    }
}
