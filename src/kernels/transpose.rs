//! Turns a square of bits about its diagonal.

/// The columns of 64 `rows`, each with its first bit on top. It swaps the corners of ever smaller squares.
pub(crate) fn transposed(mut rows: [u64; 64]) -> [u64; 64] {
    #[inline(always)]
    fn swap(rows: &mut [u64; 64], side: usize) {
        let right = u64::MAX / ((1 << side) + 1);
        for square in rows.chunks_exact_mut(2 * side) {
            let (upper, lower) = square.split_at_mut(side);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let change = (*upper ^ *lower >> side) & right;
                (*upper, *lower) = (*upper ^ change, *lower ^ change << side);
            }
        }
    }
    swap(&mut rows, 32);
    swap(&mut rows, 16);
    swap(&mut rows, 8);
    swap(&mut rows, 4);
    swap(&mut rows, 2);
    swap(&mut rows, 1);
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_moving_bit_by_bit() {
        let rows: [u64; 64] = crate::kernels::testing::words(0, 64).try_into().unwrap();
        let column = |place| rows.iter().fold(0, |column, row| column << 1 | row << place >> 63);
        assert_eq!(transposed(rows), std::array::from_fn(column));
    }
}
