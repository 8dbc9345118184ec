//! How many different faces a die has shown: the law, and a way to count them.

use super::grid::part_of;

/// The law of the number of different faces after each throw of a fair die.
pub(crate) struct Occupancy {
    /// Index j holds P(j different faces so far).
    pub masses: Vec<f64>,
}

impl Occupancy {
    /// Before the first throw.
    pub fn new(faces: usize) -> Self {
        let mut masses = vec![0.0; faces + 1];
        masses[0] = 1.0;
        Self { masses }
    }

    pub fn throw(&mut self) {
        let faces = (self.masses.len() - 1) as f64;
        for seen in (1..self.masses.len()).rev() {
            let old = seen as f64 / faces;
            self.masses[seen] = self.masses[seen] * old + self.masses[seen - 1] * (1.0 - old + 1.0 / faces);
        }
        self.masses[0] = 0.0;
    }
}

/// The faces seen in one round. Each face remembers its last round, so a new round clears nothing.
pub(crate) struct SeenFaces {
    last_round: Vec<u64>,
    round: u64,
}

impl SeenFaces {
    pub fn new(faces: usize) -> Self {
        Self { last_round: vec![0; faces], round: 1 }
    }

    /// Whether `value` shows a face that is new in this round.
    #[inline(always)]
    pub fn is_new(&mut self, value: u64) -> bool {
        let face = part_of(value, self.last_round.len() as u64) as usize;
        std::mem::replace(&mut self.last_round[face], self.round) != self.round
    }

    #[inline(always)]
    pub fn next_round(&mut self) {
        self.round += 1;
    }
}
