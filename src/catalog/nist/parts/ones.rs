//! The exact law of runs of ones in a block.

/// P(k windows of `width` bits hold only ones) in a `block` of bits, for each k below `classes`.
pub(crate) fn window_masses(block: usize, width: usize, classes: usize) -> Vec<f64> {
    // For each count of windows so far, the chance of each number of trailing ones, up to `width` - 1.
    let mut states = vec![vec![0.0; width]; classes];
    states[0][0] = 1.0;
    for _ in 0..block {
        let mut completed = 0.0;
        for trailing in &mut states {
            let all = trailing.iter().sum::<f64>();
            let full = trailing[width - 1];
            trailing.copy_within(..width - 1, 1);
            trailing[0] = all;
            trailing[width - 1] += std::mem::replace(&mut completed, full);
            trailing.iter_mut().for_each(|mass| *mass /= 2.0);
        }
    }
    states.iter().map(|trailing| trailing.iter().sum()).collect()
}

/// The masses of some classes, from the chance of reaching each of them or a later one.
pub(crate) fn masses_from_tails(tails: impl Iterator<Item = f64>) -> Vec<f64> {
    let tails: Vec<f64> = tails.chain([0.0]).collect();
    tails.windows(2).map(|pair| pair[0] - pair[1]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures are those of section 3.8 of the standard.
    #[test]
    fn agrees_with_the_published_masses() {
        let published = [0.364091, 0.185659, 0.139381, 0.100571, 0.070432];
        assert!(window_masses(1032, 9, 5).iter().zip(published).all(|(mass, due)| (mass - due).abs() < 1e-6));
    }
}
