//! The laws that a user's outcomes may follow. Each kind is one file, and `parse` tells them apart.

mod cdf;
mod continuous;
mod dice;
mod discrete;
mod draw;
mod families;
mod fit;
mod guess;
mod likeness;
mod named;
mod parse;
mod shape;
mod truncation;
mod weights;

pub(crate) use dice::likely_dice;
pub(crate) use draw::DrawLaw;
pub(crate) use fit::{Estimate, OpenLaw};
pub(crate) use likeness::{Likeness, likeness};
pub(crate) use named::NamedLaw;
pub(crate) use parse::AnyLaw;
pub(crate) use shape::{class_masses, mass_between};
pub(crate) use weights::{MAX_LABELS, Weights};
