//! Berlekamp-Massey modulo an odd prime.

/// Montgomery's arithmetic, in which a product comes out divided by 2^64.
#[derive(Clone, Copy)]
struct MontgomeryField {
    prime: u64,
    /// Of the prime, modulo 2^64.
    inverse: u64,
}

impl MontgomeryField {
    fn new(prime: u64) -> Self {
        let improve = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(inverse)));
        Self { prime, inverse: (0..5).fold(prime, improve) }
    }

    #[inline(always)]
    fn less(self, left: u64, right: u64) -> u64 {
        let (difference, is_short) = left.overflowing_sub(right);
        difference.wrapping_add(std::hint::select_unpredictable(is_short, self.prime, 0))
    }

    /// `high` must be below the prime.
    #[inline(always)]
    fn reduce(self, (low, high): (u64, u64)) -> u64 {
        self.less(high, low.wrapping_mul(self.inverse).carrying_mul(self.prime, 0).1)
    }

    #[inline(always)]
    fn times(self, left: u64, right: u64) -> u64 {
        self.reduce(left.carrying_mul(right, 0))
    }

    /// By Fermat's little theorem.
    fn reciprocal(self, value: u64) -> u64 {
        let exponent = self.prime - 2;
        (0..exponent.ilog2()).rev().fold(value, |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times(square, value) } else { square }
        })
    }

    fn dot(self, left: &[u64], right: &[u64]) -> u64 {
        let mut sum = 0u128;
        let mut overflows = 0u64;
        for (&left, &right) in left.iter().zip(right) {
            let overflow;
            (sum, overflow) = sum.overflowing_add(u128::from(left) * u128::from(right));
            overflows = overflows.wrapping_add(overflow.into());
        }
        self.reduce((sum as u64, ((u128::from(overflows) << 64 | sum >> 64) % u128::from(self.prime)) as u64))
    }
}

/// The coefficients of the shortest linear recurrence that these residues obey, that of the latest term first.
pub(crate) fn shortest_recurrence(sequence: &[u64], prime: u64) -> Vec<u64> {
    // Every number is taken to be in Montgomery's form, which only scales the sequence and the polynomials.
    let field = MontgomeryField::new(prime);
    let backwards: Vec<u64> = sequence.iter().rev().copied().collect();
    let mut current = vec![1];
    let mut previous = vec![1];
    let mut saved = Vec::new();
    let mut order = 0;
    let mut shift = 0;
    let mut reciprocal = 1;
    for k in 0..sequence.len() {
        shift += 1;
        let miss = field.dot(&current, &backwards[sequence.len() - 1 - k..]);
        if miss == 0 {
            continue;
        }
        let grows = 2 * order <= k;
        if grows {
            saved.clone_from(&current);
        }
        current.resize(current.len().max(previous.len() + shift), 0);
        let factor = field.times(miss, reciprocal);
        for (term, &other) in current[shift..].iter_mut().zip(&previous) {
            *term = field.less(*term, field.times(factor, other));
            super::scalar();
        }
        if grows {
            std::mem::swap(&mut previous, &mut saved);
            (order, shift, reciprocal) = (k + 1 - order, 0, field.reciprocal(miss));
        }
    }
    current.resize(order + 1, 0);
    current[1..].iter().map(|&term| field.less(0, term)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    /// Of the sequences of length n modulo p, (p-1)·p^min(2n-2L, 2L-1) have complexity L > 0.
    #[test]
    fn every_short_sequence_modulo_3_gives_the_known_counts() {
        let mut counts = [0; 8];
        for number in 0..3u64.pow(7) {
            let digits: Vec<u64> = (0..7).map(|place| number / 3u64.pow(place) % 3).collect();
            counts[shortest_recurrence(&digits, 3).len()] += 1;
        }
        assert_eq!(counts, [1, 6, 54, 486, 1458, 162, 18, 2]);
    }

    #[test]
    fn finds_the_order_of_a_drawn_recurrence() {
        for prime in [65_521, (1 << 31) - 1, (1 << 61) - 1, u64::MAX - 58] {
            for order in [1, 2, 37] {
                let draw = |seed| words(seed, order).into_iter().map(|word| word % prime).collect::<Vec<_>>();
                let taps = draw(1);
                let mut sequence = draw(2);
                let wide = u128::from(prime);
                for k in 0..100 {
                    let terms =
                        taps.iter().zip(&sequence[k..]).map(|(&a, &x)| u128::from(a) * u128::from(x) % wide);
                    sequence.push((terms.sum::<u128>() % wide) as u64);
                }
                assert!(shortest_recurrence(&sequence, prime).iter().eq(taps.iter().rev()));
            }
        }
    }
}
