//! What several forms share.

pub(super) mod codes;
pub(super) mod columns;
pub(super) mod elements;
pub(super) mod lines;
pub(super) mod notation;
pub(super) mod punctuation;
pub(super) mod survey;
pub(super) mod zeros;
