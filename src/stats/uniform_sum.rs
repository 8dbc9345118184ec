//! The law of a sum of uniform fractions (Irwin and Hall, 1927).

/// Its distribution function is a polynomial between any two whole numbers. The usual alternating formula loses
/// all its digits by 60 terms. These polynomials come from repeated integration, and lose none.
pub(crate) struct UniformSum {
    /// Index k holds the coefficients of F(k + u) in u, up to the piece on which F is 1.
    pieces: Vec<Vec<f64>>,
}

impl UniformSum {
    pub fn new(terms: usize) -> Self {
        (0..terms).fold(Self { pieces: vec![vec![1.0]] }, |law, _| law.with_one_more())
    }

    /// The new F(x) is the mean of the old over [x - 1, x].
    pub fn with_one_more(&self) -> Self {
        let terms = self.pieces.len();
        let integral = |k: usize, j: usize| self.pieces[k.min(terms - 1)][j] / (j + 1) as f64;
        let piece = |k: usize| {
            let before = |j: usize| k.checked_sub(1).map_or(0.0, |k| integral(k, j));
            let constant: f64 = (0..terms).map(before).sum();
            [constant].into_iter().chain((0..terms).map(|j| integral(k, j) - before(j))).collect()
        };
        Self { pieces: (0..=terms).map(piece).collect() }
    }

    /// P(sum ≤ x), for x ≥ 0.
    pub fn below(&self, x: f64) -> f64 {
        let k = (x as usize).min(self.pieces.len() - 1);
        self.pieces[k].iter().rev().fold(0.0, |sum, coefficient| sum * (x - k as f64) + coefficient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are the alternating formula's, in exact fractions.
    #[test]
    fn agrees_with_exact_arithmetic() {
        for (terms, x, exact) in [
            (1, 0.25, 0.25),
            (3, 7.5, 1.0),
            (20, 0.5, 3.919904349624791e-25),
            (30, 14.75, 0.43749325398542777),
            (64, 10.0, 7.296284877232621e-26),
            (64, 33.125, 0.6865468548388499),
        ] {
            assert!((UniformSum::new(terms).below(x) / exact - 1.0).abs() < 1e-12, "{terms}, {x}");
        }
    }
}
