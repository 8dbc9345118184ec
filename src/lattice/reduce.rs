//! LLL reduction in whole numbers only (de Weger, 1987). Every division here is exact.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::{Lattice, Vector, dot};

impl Lattice {
    /// The lattice of an independent `basis`, reduced with δ = 99/100.
    pub fn reduced(basis: Vec<Vector>) -> Self {
        let mut lattice = Self { basis, determinants: vec![BigInt::one()], lambda: Vec::new() };
        let mut k = 0;
        while k < lattice.basis.len() {
            if k == lattice.lambda.len() {
                lattice.orthogonalize(k);
            }
            if k > 0 && lattice.swap_if_shorter(k) {
                k -= 1;
            } else {
                (0..k).rev().for_each(|j| lattice.size_reduce(k, j));
                k += 1;
            }
        }
        lattice
    }

    /// Extends the Gram-Schmidt data to vector k.
    fn orthogonalize(&mut self, k: usize) {
        let d = &self.determinants;
        let mut row = Vector::new();
        for j in 0..=k {
            let other = self.lambda.get(j).unwrap_or(&row);
            let eliminate = |u: BigInt, i: usize| (&d[i + 1] * u - &row[i] * &other[i]) / &d[i];
            row.push((0..j).fold(dot(&self.basis[k], &self.basis[j]), eliminate));
        }
        self.determinants.extend(row.pop());
        self.lambda.push(row);
    }

    /// Makes |μ_kj| at most ½.
    fn size_reduce(&mut self, k: usize, j: usize) {
        let d = &self.determinants[j + 1];
        let twice = &self.lambda[k][j] << 1u8;
        if twice.magnitude() <= d.magnitude() {
            return;
        }
        let q = (twice + d).div_floor(&(d << 1u8));
        self.lambda[k][j] -= &q * d;
        for rows in [&mut self.basis, &mut self.lambda] {
            let (earlier, later) = rows.split_at_mut(k);
            later[0].iter_mut().zip(&earlier[j]).for_each(|(entry, other)| *entry -= &q * other);
        }
    }

    /// Swaps vectors k - 1 and k if that shortens b*_(k-1) enough.
    fn swap_if_shorter(&mut self, k: usize) -> bool {
        self.size_reduce(k, k - 1);
        let d = &self.determinants;
        let lambda = self.lambda[k][k - 1].clone();
        let product = &d[k - 1] * &d[k + 1] + &lambda * &lambda;
        if &product * 100u8 >= &d[k] * &d[k] * 99u8 {
            return false;
        }
        let determinant = product / &d[k];
        for row in &mut self.lambda[k + 1..] {
            let old = std::mem::take(&mut row[k]);
            row[k] = (&d[k + 1] * &row[k - 1] - &lambda * &old) / &d[k];
            row[k - 1] = (&determinant * old + &lambda * &row[k]) / &d[k + 1];
        }
        self.determinants[k] = determinant;
        self.basis.swap(k - 1, k);
        self.lambda.swap(k - 1, k);
        self.lambda[k - 1].pop();
        self.lambda[k].push(lambda);
        true
    }
}
