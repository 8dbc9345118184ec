//! The generators that are made here, and their deletion.
//!
//! Each gives the stream of TestU01's function of that name, from the same arguments. They are called once for each
//! number and have their states given in full, so they do not go through the library's families, which fill blocks
//! from a seed.

mod congruential;
mod external;
mod files;
mod filters;
mod made;
mod recursive;
mod shifts;

pub use external::{getter, source};
