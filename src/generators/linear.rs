//! Jumps of a state whose step is linear over GF(2), by the powers of the step's matrix.

use std::sync::OnceLock;

pub(super) struct Linear<F, const N: usize> {
    step: F,
    /// What 1, 2, 4, … steps make of each bit.
    powers: Vec<OnceLock<Vec<[u64; N]>>>,
}

impl<F: Fn([u64; N]) -> [u64; N], const N: usize> Linear<F, N> {
    pub fn new(step: F) -> Self {
        Self { step, powers: vec![OnceLock::new(); 64] }
    }

    /// What so many `steps` make of `state`.
    pub fn after(&self, steps: u64, state: [u64; N]) -> [u64; N] {
        (0..64)
            .filter(|level| steps >> level & 1 == 1)
            .fold(state, |state, level| image(self.power(level), state))
    }

    fn power(&self, level: usize) -> &[[u64; N]] {
        let unit = |bit: usize| std::array::from_fn(|word| u64::from(word == bit / 64) << (bit % 64));
        self.powers[level].get_or_init(|| match level.checked_sub(1).map(|lower| self.power(lower)) {
            Some(half) => half.iter().map(|&state| image(half, state)).collect(),
            None => (0..64 * N).map(|bit| (self.step)(unit(bit))).collect(),
        })
    }
}

fn image<const N: usize>(matrix: &[[u64; N]], state: [u64; N]) -> [u64; N] {
    let bits =
        (0..N).flat_map(|word| crate::kernels::bits::places(state[word]).map(move |bit| 64 * word + bit));
    bits.fold([0; N], |sum, bit| std::array::from_fn(|word| sum[word] ^ matrix[bit][word]))
}
