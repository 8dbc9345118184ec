//! Finds small whole coefficients that make a sum of several sequences nearly constant, by lattice reduction.

use crate::lattice::Growing;
use crate::lattice::rotating::RotatingBasis;

/// A true relation stands out so far that a weak, quick reduction finds it.
const DELTA: f64 = 0.8;
/// The most bits of a value that leave the reduction room to work.
pub(crate) const MAX_KEPT: u32 = 56;

/// With n sequences and t equations, chance gives coefficients near 2^(kept·t/(n+t)). A true relation must be shorter.
pub(crate) struct RelationLattice {
    basis: RotatingBasis,
    kept: u32,
    equations: usize,
    sequences: usize,
}

impl RelationLattice {
    /// For the top `kept` bits of up to so many `sequences`.
    pub fn new(kept: u32, equations: usize, sequences: usize) -> Self {
        let mut basis = RotatingBasis::new(equations + sequences, DELTA);
        (0..equations).for_each(|column| basis.push([(column, 1 << kept)]));
        Self { basis, kept, equations, sequences: 0 }
    }

    /// Adds a sequence, of which it reads one term more than there are equations. Differences cancel the constant.
    pub fn push(&mut self, term: impl Fn(usize) -> u64) {
        let difference = |k: usize| (k, term(k + 1).wrapping_sub(term(k)) as i64 >> (64 - self.kept));
        self.basis.push((0..self.equations).map(difference).chain([(self.equations + self.sequences, 1)]));
        self.sequences += 1;
    }

    /// The best coefficient for each sequence so far.
    pub fn coefficients(&self) -> impl Iterator<Item = i64> {
        let mut rows = self.basis.rows().map(|row| &row[self.equations..][..self.sequences]);
        let best = rows.find(|row| row.iter().any(|&entry| entry != 0));
        best.into_iter().flatten().map(|entry| entry % (1 << 60))
    }
}
