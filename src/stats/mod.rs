//! Distributions, their tails, and goodness of fit. Probabilities are natural logarithms throughout.

pub(crate) mod anderson_darling;
mod beta;
mod classes;
mod collisions;
mod count;
mod discrete;
pub(crate) mod equal_classes;
mod gamma;
mod hypergeometric;
mod laws;
mod longest_run;
mod overlapping;
pub(crate) mod quadratic_form;
pub(crate) mod rayleigh;
mod small_classes;
mod smirnov;
mod spacings;
pub(crate) mod sphere;
mod sums;
mod tails;
mod uniform_sum;
mod weighted_sum;

pub(crate) use classes::{Classes, Pearson};
pub(crate) use collisions::Collisions;
pub(crate) use discrete::{Binomial, clumped_poisson, poisson};
pub(crate) use gamma::{chi_square, deviations_at, gamma, normal};
pub(crate) use hypergeometric::Hypergeometric;
pub(crate) use laws::{
    AnyLaw, DrawLaw, Estimate, Likeness, MAX_LABELS, NamedLaw, OpenLaw, Weights, class_masses, likely_dice,
    likeness, mass_between,
};
pub(crate) use longest_run::longest_run;
pub(crate) use overlapping::OverlappingTuples;
pub(crate) use small_classes::{Terms, beyond_the_body, is_beyond_the_body};
pub(crate) use smirnov::smirnov;
pub(crate) use spacings::spacing_moments;
pub(crate) use sums::Scores;
pub(crate) use tails::{Tails, ln_any_of};
pub(crate) use uniform_sum::UniformSum;
pub(crate) use weighted_sum::{WeightedSum, ln_directions};
