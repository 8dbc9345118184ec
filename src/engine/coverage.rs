//! What a verdict is about: the kind of values, their grid, and the words as the tests read them.

use crate::battery::Pass;
use crate::report::ValueKind;
use crate::source::{Origin, Source};
use crate::text::{counted, format_count};
use crate::words::{FractionPoints, Values};

/// A sentence on a grid that is coarser than the fractions' type or decimals allow.
pub(super) fn grid(source: &Origin) -> Option<String> {
    let Values::Fractions(_, FractionPoints::Coarse { points, room, .. }) = &source.domain.kind else {
        return None;
    };
    let points =
        if *points == 1 { "one point".into() } else { format!("{} points", format_count((*points).into())) };
    Some(format!("The fractions lie on a grid of {points}, coarser than {room} would allow."))
}

/// What the values are, where they are not numbers to compute with.
pub(super) fn value_kind(source: &Source) -> Option<ValueKind> {
    let origin = source.origin();
    match &origin.domain.kind {
        _ if source.provenance.are_identifiers => Some(ValueKind::Identifiers),
        Values::Range(_) | Values::Labels(_) => Some(ValueKind::Draws),
        Values::Law(classes) if classes.law.is_of_dice() => Some(ValueKind::Draws),
        Values::Shuffles(_) => Some(ValueKind::Shuffles),
        Values::Draws(_) => Some(ValueKind::Sets),
        Values::Directions(_) => Some(ValueKind::Directions),
        Values::Tokens(_) => Some(ValueKind::Tokens),
        Values::Like(_) => Some(ValueKind::Compared),
        Values::Words if origin.bits == 1 => Some(ValueKind::Draws),
        Values::Words if origin.reading.is_some() => Some(ValueKind::Bits),
        _ => None,
    }
}

/// A note on narrow words that some test of these `passes` joins into wider ones.
pub(super) fn widening(passes: &[Pass], source: &Origin) -> Option<String> {
    let is_widened = passes.iter().flat_map(|pass| &pass.tests).any(|test| test.field.is_widened());
    // Words that we have made of other outcomes are nothing to the user.
    (is_widened && source.domain.kind.has_telling_words()).then(|| {
        format!(
            "A word has only {}, so for the tests that need more, successive words were joined, the first at the low end.",
            counted(source.bits as usize, "bit")
        )
    })
}
