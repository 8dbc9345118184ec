//! Turns a square of bits about its diagonal.

/// Each of 64 rows holds `lanes` words, so that `rows` is that many squares side by side. Afterwards row i holds
/// their columns i, each with its first bit on top. It swaps the corners of ever smaller squares.
#[inline(always)]
pub(crate) fn transpose(rows: &mut [u64], lanes: usize) {
    #[inline(always)]
    fn swap(rows: &mut [u64], lanes: usize, side: usize) {
        let right = u64::MAX / ((1 << side) + 1);
        for square in rows.chunks_exact_mut(2 * side * lanes) {
            let (upper, lower) = square.split_at_mut(side * lanes);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let change = (*upper ^ *lower >> side) & right;
                (*upper, *lower) = (*upper ^ change, *lower ^ change << side);
            }
        }
    }
    swap(rows, lanes, 32);
    swap(rows, lanes, 16);
    swap(rows, lanes, 8);
    swap(rows, lanes, 4);
    swap(rows, lanes, 2);
    swap(rows, lanes, 1);
}

/// The same for one square.
pub(crate) fn transposed(mut rows: [u64; 64]) -> [u64; 64] {
    transpose(&mut rows, 1);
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
