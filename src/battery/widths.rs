//! The key `width`, which makes a test on raw bytes that are cut into words of other widths.

use serde_json::Value;

use super::document::Section;
use crate::error::Result;
use crate::source::Recut;

pub(super) const KEY: &str = "width";

/// The words for each copy of a test, and what to add to its name. `None` is the source's own words.
pub(super) fn copies(test: &Section) -> Result<Vec<(Option<Recut>, String)>> {
    let refusal = || test.error(KEY, "`width` is 8, 16, 64 or \"own\", or a list of different ones");
    let read = |width: &Value| match Recut::WIDTHS.into_iter().find(|bits| width == bits) {
        Some(bits) => Ok(Some(Recut { bits })),
        None if width == "own" => Ok(None),
        None => Err(refusal()),
    };
    match &test.parameters(&[KEY])?[KEY] {
        Value::Null => Ok(vec![(None, String::new())]),
        Value::Array(widths) => {
            let has_repeat = (0..widths.len()).any(|index| widths[..index].contains(&widths[index]));
            if widths.is_empty() || has_repeat {
                return Err(refusal());
            }
            let suffix =
                |recut: Option<Recut>| recut.map_or(String::new(), |recut| format!(".u{}", recut.bits));
            widths.iter().map(|width| read(width).map(|recut| (recut, suffix(recut)))).collect()
        }
        width => Ok(vec![(read(width)?, String::new())]),
    }
}
