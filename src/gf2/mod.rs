//! Algebra over GF(2): polynomials, their factors, and the recurrences that sequences of bits obey.

mod factors;
mod modulus;
mod polynomial;
mod relations;
mod sequence;

pub(crate) use factors::{EqualFactors, factors, squarefree_parts};
pub(crate) use modulus::Modulus;
pub(crate) use polynomial::Polynomial;
pub(crate) use relations::{Relation, relations};
pub(crate) use sequence::Sequence;
