//! The law of t, the cosine between a given direction and a uniform one.

use std::f64::consts::PI;

use super::beta::beta;
use super::quadratic_form::root;

/// The points of the midpoint rule for a mean over t. It is exact for polynomials where the dimensions are even.
const NODES: usize = 512;

/// P(t > `height`) in so many `dimensions`. (1 + t)/2 follows a beta law.
pub(crate) fn cap_mass(dimensions: usize, height: f64) -> f64 {
    let shape = (dimensions as f64 - 1.0) / 2.0;
    match height {
        ..=-1.0 => 1.0,
        1.0.. => 0.0,
        _ => beta(shape, shape, (1.0 + height) / 2.0, (1.0 - height) / 2.0).ln_upper.exp(),
    }
}

/// The height above which a cap has this `mass`.
pub(crate) fn cap_height(dimensions: usize, mass: f64) -> f64 {
    root(-1.0, 1.0, |height| mass - cap_mass(dimensions, height))
}

/// The mean of a function of t.
pub(crate) fn mean_over(dimensions: usize, function: impl Fn(f64) -> f64) -> f64 {
    let angles = || (0..NODES).map(|node| (node as f64 + 0.5) * PI / NODES as f64);
    let weight = |angle: f64| angle.sin().powi(dimensions as i32 - 2);
    angles().map(|angle| weight(angle) * function(angle.cos())).sum::<f64>()
        / angles().map(weight).sum::<f64>()
}

/// The coefficients of Gegenbauer's polynomial of this `degree`, from that of t^0, scaled to be 1 at t = 1. In three
/// dimensions it is Legendre's.
pub(crate) fn zonal_harmonic(dimensions: usize, degree: usize) -> Vec<f64> {
    let d = dimensions as f64;
    let mut before = vec![1.0];
    let mut current = vec![0.0, 1.0];
    // (l + d - 2)·P_(l+1) = (2l + d - 2)·t·P_l - l·P_(l-1).
    for l in (1..degree).map(|l| l as f64) {
        let mut next: Vec<f64> = [0.0].iter().chain(&current).map(|c| c * (2.0 * l + d - 2.0)).collect();
        next.iter_mut().zip(&before).for_each(|(next, before)| *next -= l * before);
        next.iter_mut().for_each(|next| *next /= l + d - 2.0);
        before = std::mem::replace(&mut current, next);
    }
    current
}

/// The number of independent spherical harmonics of a `degree` from 1 on.
pub(crate) fn harmonics(dimensions: usize, degree: usize) -> u64 {
    let monomials = |degree: usize| num_integer::binomial((dimensions + degree - 1) as u64, degree as u64);
    monomials(degree) - degree.checked_sub(2).map_or(0, monomials)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_sphere_and_the_circle() {
        assert!((cap_mass(3, 0.5) - 0.25).abs() < 1e-12 && (cap_mass(2, 0.5) - 1.0 / 3.0).abs() < 1e-12);
        assert!((cap_height(3, 0.125) - 0.75).abs() < 1e-9);
        assert_eq!(zonal_harmonic(3, 4), [0.375, 0.0, -3.75, 0.0, 4.375]);
        assert_eq!(zonal_harmonic(2, 3), [0.0, -3.0, 0.0, 4.0]);
        assert_eq!([2, 3, 4].map(|dimensions| harmonics(dimensions, 4)), [2, 9, 25]);
        assert!((mean_over(10, |t| t * t) - 0.1).abs() < 1e-12);
    }
}
