//! Outcomes that are no plain numbers. Each kind is one file, which says how its values are laid out and named.

pub(crate) mod alphabets;
mod directions;
mod draws;
mod items;
mod labels;
mod law;
mod reference;
mod shuffles;
mod tokens;

pub(crate) use directions::Directions;
pub(crate) use draws::Draws;
pub(crate) use items::ItemNames;
pub(crate) use labels::Labels;
pub(crate) use law::{MAX_CLASSES, Nouns, OutcomeLaw, SCATTER, gathered, grouped};
pub(crate) use reference::{LabelList, Reference, ReferenceClasses};
pub(crate) use shuffles::Shuffles;
pub(crate) use tokens::{Evenness, RandomPlace, TokenCharacters, Tokens};
